//! Prepares one batch of entries for the archive, on a worker thread.
//!
//! Under a pipeline the blocks are final. Under the word model they are tokens and repeats in
//! the batch's own vocabulary, which wait for the statistics of the whole segment.

use turnaj_codecs::pipeline::Pipeline;

use super::repeats::{Parsed, RepeatFinder};
use super::symbols::{END, Symbols, is_word};
use crate::Profile;
use crate::store::interner::Interner;
use crate::store::varint;

/// Marks a repeat among the items; its length and distance follow in the same word, and the id
/// of its last token in the next.
pub const REPEAT: u32 = 1 << 31;
pub const DISTANCE_BITS: u32 = 18;

/// The tokens of an entry that is a whole text, and no paragraph or section of one.
const LONG_ENTRY: usize = 1024;

/// One block of a draft.
#[derive(Clone, Copy)]
pub struct DraftBlock {
    /// Where it ends in the draft's items, or in its bytes.
    pub end: usize,
    pub tokens: usize,
    /// How many entries end in it.
    pub entries: u64,
    /// Whether it starts inside an entry.
    pub inside: bool,
    /// How many words of that entry precede it.
    pub words_before: u32,
}

/// A size that blocks of the word model may have.
#[derive(Clone, Copy)]
pub struct BlockSize {
    /// It takes no further entry after so many items.
    pub gathered: usize,
    /// It cuts an entry after so many, unless the rest is no longer than what it has.
    pub items: usize,
    /// What it must save on a sample to be preferred to the best smaller size.
    pub percent_saved: u64,
}

/// A fetch decodes half a block on average, at about 10 ns an item. Prose gains 5% from the largest
/// blocks, and statutes or pages with boilerplate a third and more. Blocks that are large only
/// inside long entries slow down snippets, but no fetch.
fn block_sizes(profile: Profile, has_long_entries: bool) -> &'static [BlockSize] {
    const fn size(items: usize, percent_saved: u64) -> BlockSize {
        BlockSize {
            gathered: items,
            items,
            percent_saved,
        }
    }
    const LARGE_INSIDE_ENTRIES: BlockSize = BlockSize {
        gathered: 256,
        ..size(1024, 3)
    };
    /// Inside an entry it holds about one passage of the lists.
    const PASSAGE_INSIDE_ENTRIES: BlockSize = BlockSize {
        gathered: 512,
        ..size(1536, 0)
    };
    match profile {
        Profile::Fast => const { &[size(256, 0), size(4096, 40)] },
        Profile::Balanced if has_long_entries => {
            const { &[size(256, 0), size(1024, 6), size(8192, 30)] }
        }
        Profile::Balanced => {
            const {
                &[
                    size(256, 0),
                    LARGE_INSIDE_ENTRIES,
                    size(1024, 6),
                    size(8192, 40),
                ]
            }
        }
        Profile::Small if has_long_entries => {
            const { &[size(512, 0), size(2048, 3), size(8192, 5)] }
        }
        // A phrase decodes a block for each short document that has its words.
        Profile::Small => const { &[PASSAGE_INSIDE_ENTRIES, size(2048, 8), size(8192, 30)] },
    }
}

/// A fetch decodes a whole block of a pipeline.
pub fn block_bytes(profile: Profile) -> usize {
    match profile {
        Profile::Fast => 16 << 10,
        Profile::Balanced => 64 << 10,
        Profile::Small => 512 << 10,
    }
}

#[derive(Default)]
pub struct Draft {
    pub(super) blocks: Vec<DraftBlock>,
    pub(super) vocabulary: Interner,
    /// How often each token stands outside repeats.
    pub(super) counts: Vec<u32>,
    /// Little-endian items, or the blocks of a pipeline.
    pub(super) bytes: Vec<u8>,
}

impl Draft {
    /// A block is its length, the lengths of the entries that end in it, and its coded bytes.
    pub fn through<'a>(
        pipeline: &Pipeline,
        entries: impl Iterator<Item = &'a [u8]>,
        size: usize,
    ) -> Draft {
        let mut draft = Draft::default();
        let (mut raw, mut lengths, mut inside) = (Vec::new(), Vec::new(), false);
        let mut end_block = |raw: &mut Vec<u8>, lengths: &mut Vec<usize>, next_inside: bool| {
            let out = &mut draft.bytes;
            for &number in [raw.len(), lengths.len()].iter().chain(&*lengths) {
                varint::put(out, number as u64);
            }
            let coded = pipeline.encode(raw);
            out.extend_from_slice(if coded.len() < raw.len() { &coded } else { raw });
            draft.blocks.push(DraftBlock {
                end: out.len(),
                tokens: 0,
                words_before: 0,
                entries: lengths.len() as u64,
                inside,
            });
            inside = next_inside;
            raw.clear();
            lengths.clear();
        };
        for mut entry in entries {
            while raw.len() + entry.len() > 2 * size {
                let (head, rest) = entry.split_at(size - raw.len());
                raw.extend_from_slice(head);
                end_block(&mut raw, &mut lengths, true);
                entry = rest;
            }
            raw.extend_from_slice(entry);
            lengths.push(entry.len());
            if raw.len() >= size {
                end_block(&mut raw, &mut lengths, false);
            }
        }
        if !lengths.is_empty() {
            end_block(&mut raw, &mut lengths, false);
        }
        draft
    }

    pub fn of_symbols(symbols: Symbols, profile: Profile) -> Draft {
        let Symbols {
            vocabulary, text, ..
        } = symbols;
        let parser = RepeatFinder::new(&text, vocabulary.len());
        let entries = text.iter().filter(|&&symbol| symbol == END).count();
        let has_long_entries = text.len() >= LONG_ENTRY * entries;
        let size = parser.block_size(block_sizes(profile, has_long_entries));
        let Parsed {
            mut blocks,
            counts,
            bytes,
        } = parser.parse(size);

        let are_words =
            Vec::from_iter((0..vocabulary.len() as u32).map(|id| is_word(vocabulary.tag(id))));
        let (mut rest, mut words) = (&text[..], 0);
        for block in &mut blocks {
            block.words_before = words;
            let own;
            (own, rest) = rest.split_at(block.tokens);
            if block.entries > 0 {
                words = 0;
            }
            let unfinished = own.iter().rev().take_while(|&&symbol| symbol != END);
            words += unfinished
                .filter(|&&symbol| are_words[symbol as usize])
                .count() as u32;
        }
        Draft {
            blocks,
            vocabulary,
            counts,
            bytes,
        }
    }
}
