//! Fetches entries from the archive, whole or by the positions of their words.

use std::ops::Range;
use std::sync::Arc;

use turnaj_codecs::pipeline::Pipeline;

use super::ahead::ReadAhead;
use super::blocks::{Blocks, Place};
use super::decoding::Goal;
use super::model::{Coded, Model};
use super::speller::{Side, Speller};
use super::{MAX_BLOCK_BYTES, SectionNames};
use crate::store::column::Parts;
use crate::store::dictionary::Dictionary;
use crate::store::file::SegmentFile;
use crate::store::{Checked, varint};

enum Coding {
    Words(Box<Model>, Arc<Dictionary>),
    Pipeline(Pipeline),
}

/// A stored archive.
pub struct Archive {
    coding: Coding,
    blocks: Blocks,
}

impl Archive {
    pub fn open(
        file: &SegmentFile,
        names: &SectionNames,
        terms: Checked<Arc<Dictionary>>,
    ) -> Checked<Archive> {
        let mut parts = Parts::new(file.section(names.table)?);
        let name = parts.blob()?;
        let coding = match parts.section.get(name)? {
            [] => {
                let model = Model::open(file.section(names.model)?, file.version())?;
                Coding::Words(Box::new(model), terms?)
            }
            name => {
                let pipeline = str::from_utf8(name).ok().and_then(|name| name.parse().ok());
                let unknown = || parts.section.damage(0, "the pipeline is unknown");
                Coding::Pipeline(pipeline.ok_or_else(unknown)?)
            }
        };
        Ok(Archive {
            coding,
            blocks: Blocks::open(file.section(names.blocks)?, &mut parts, file.version())?,
        })
    }

    /// Whether it has the text of its documents, beside their sources.
    pub fn has_text(&self) -> bool {
        self.blocks.are_passages() && matches!(self.coding, Coding::Words(..))
    }

    pub fn reader(&self) -> ArchiveReader<'_> {
        let state = match &self.coding {
            Coding::Words(model, terms) => State::Words(Box::new(WordState {
                ahead: ReadAhead::new(model, &self.blocks),
                speller: model.spellings.speller(terms),
            })),
            Coding::Pipeline(pipeline) => State::Bytes {
                pipeline,
                loaded: None,
            },
        };
        ArchiveReader {
            blocks: &self.blocks,
            state,
            place: Place::default(),
            last_expected: Place::default(),
            bookmarks: [None; 2],
        }
    }
}

struct WordState<'a> {
    ahead: ReadAhead<'a>,
    speller: Speller<'a>,
}

enum State<'a> {
    Words(Box<WordState<'a>>),
    Bytes {
        pipeline: &'a Pipeline,
        loaded: Option<(usize, PlainBlock)>,
    },
}

/// A decoded block of a pipeline.
struct PlainBlock {
    bytes: Vec<u8>,
    /// Where its entries end.
    ends: Vec<usize>,
}

impl PlainBlock {
    fn decode(pipeline: &Pipeline, mut block: &[u8]) -> Option<PlainBlock> {
        let len = varint::take(&mut block).filter(|&len| len <= MAX_BLOCK_BYTES as u64)? as usize;
        let (mut ends, mut end) = (Vec::new(), 0usize);
        for _ in 0..varint::take(&mut block)? {
            end = end
                .checked_add(varint::take_u32(&mut block)? as usize)
                .filter(|&end| end <= len)?;
            ends.push(end);
        }
        let bytes = if block.len() == len {
            block.to_vec()
        } else {
            pipeline.decode(block, len).ok()?
        };
        (bytes.len() == len).then_some(PlainBlock { bytes, ends })
    }

    /// The bytes of the entry at `index` in the block, and whether it ends with them.
    fn entry(&self, index: usize) -> Option<(&[u8], bool)> {
        let start = match index.checked_sub(1) {
            Some(previous) => *self.ends.get(previous)?,
            None => 0,
        };
        let end = self.ends.get(index).copied();
        Some((
            &self.bytes[start..end.unwrap_or(self.bytes.len())],
            end.is_some(),
        ))
    }
}

/// Where a word stands among the tokens that its entry has in a block.
#[derive(Clone, Copy)]
struct Bookmark {
    block: usize,
    entry: u64,
    token: usize,
    position: u32,
}

/// Keeps the last block decoded, so that neighbouring entries and positions cost little.
pub struct ArchiveReader<'a> {
    blocks: &'a Blocks,
    state: State<'a>,
    /// The last block that was read.
    place: Place,
    last_expected: Place,
    /// Where the last read by positions ended, and where it began.
    bookmarks: [Option<Bookmark>; 2],
}

/// How many of `tokens` precede their word numbered `word`, or else how many words they have.
#[inline]
fn before_word(tokens: &[Coded], word: u32) -> Result<usize, u32> {
    /// So many are counted without a branch.
    const STRIDE: usize = 16;
    let (mut index, mut passed) = (0, 0);
    for stride in tokens.as_chunks::<STRIDE>().0 {
        let words: u64 = stride.iter().map(|token| u64::from(token.is_word())).sum();
        if passed + words as u32 > word {
            break;
        }
        passed += words as u32;
        index += STRIDE;
    }
    for (token, index) in tokens[index..].iter().zip(index..) {
        passed += u32::from(token.is_word());
        if passed > word {
            return Ok(index);
        }
    }
    Err(passed)
}

/// Fewer tokens than so many `words` mostly take: prose has about five for four.
fn tokens_for(words: u32) -> usize {
    words as usize + words as usize / 8 + 4
}

impl<'a> ArchiveReader<'a> {
    /// What spells the tokens of the word model.
    pub fn speller(&mut self) -> Checked<&mut Speller<'a>> {
        match &mut self.state {
            State::Words(words) => Ok(&mut words.speller),
            State::Bytes { .. } => Err(self.blocks.malformed(0)),
        }
    }

    /// Appends the source of `entry` to `out`, and returns the place there where its document's id
    /// has been left out, if it has.
    pub fn source(&mut self, entry: u64, out: &mut Vec<u8>) -> Checked<Option<usize>> {
        self.take_id_place();
        self.read(entry, Side::Source, out)?;
        Ok(self.take_id_place())
    }

    fn take_id_place(&mut self) -> Option<usize> {
        match &mut self.state {
            State::Words(words) => words.speller.id_place.take(),
            State::Bytes { .. } => None,
        }
    }

    /// Appends the text of `entry` to `out`. The archive must [have text](Archive::has_text).
    pub fn text(&mut self, entry: u64, out: &mut Vec<u8>) -> Checked<()> {
        self.read(entry, Side::Text, out)
    }

    /// Announces that all of `entries` will be read, after what has been announced so far. If their
    /// blocks cannot be found, it is for that read to say so, and only when it gets there.
    pub fn expect_entries(&mut self, entries: Range<u64>) {
        if let State::Words(words) = &mut self.state
            && !entries.is_empty()
            && let Ok(first) = self.blocks.first_of(entries.start, &self.place)
            && let Ok(last) = self.blocks.last_of(entries.end - 1, &first)
        {
            let goal = Goal::end_of(last.index_of(entries.end - 1).unwrap_or(0));
            words.ahead.expect(first.block..last.block + 1, goal);
        }
    }

    /// Announces the same of the words of `entry` at `positions`.
    pub fn expect_words(&mut self, entry: u64, positions: Range<u32>) -> Checked<()> {
        let (blocks, State::Words(words)) = (self.blocks, &mut self.state) else {
            return Ok(());
        };
        let first = blocks.of_word(entry, positions.start, &self.last_expected)?;
        let last = blocks.of_word(entry, positions.end, &first)?;
        let before = blocks.words_before(entry, &last)?;
        let goal = Goal {
            entry: last.index_of(entry).unwrap_or(0),
            tokens: tokens_for(positions.end.saturating_sub(before)),
        };
        words.ahead.expect(first.block..last.block + 1, goal);
        self.last_expected = last;
        Ok(())
    }

    fn read(&mut self, entry: u64, side: Side, out: &mut Vec<u8>) -> Checked<()> {
        self.place = self.blocks.first_of(entry, &self.place)?;
        if let State::Words(words) = &mut self.state
            && self.place.goes_on(entry)
            && !words.ahead.spans(self.place.block + 1)
        {
            self.expect_entries(entry..entry.saturating_add(1));
        }
        while !self.read_here(entry, side, out)? {
            self.place = self.blocks.place(self.place.block + 1)?;
        }
        Ok(())
    }

    /// Appends the part of `entry` that lies in the current block, and tells whether it ends there.
    fn read_here(&mut self, entry: u64, side: Side, out: &mut Vec<u8>) -> Checked<bool> {
        let (blocks, block) = (self.blocks, self.place.block);
        let malformed = || blocks.malformed(block);
        let index = self.place.index_of(entry).ok_or_else(malformed)?;
        match &mut self.state {
            State::Words(words) => {
                let decoding = words.ahead.decode(block, Goal::end_of(index))?;
                let (tokens, ends) = decoding.entry(index).ok_or_else(malformed)?;
                words.speller.spell(tokens, side, out)?;
                Ok(ends)
            }
            State::Bytes { pipeline, loaded } => {
                let plain = match loaded.take().filter(|known| known.0 == block) {
                    Some((_, plain)) => plain,
                    None => {
                        PlainBlock::decode(pipeline, blocks.bytes(block)?).ok_or_else(malformed)?
                    }
                };
                let (_, plain) = loaded.insert((block, plain));
                let (bytes, ends) = plain.entry(index).ok_or_else(malformed)?;
                out.extend_from_slice(bytes);
                Ok(ends)
            }
        }
    }

    /// Calls `visit` with the tokens of the words of `entry` at `positions`, some at a time. Each
    /// word has the separators after it, and the first of all also those before it. Tells whether
    /// the entry ends there.
    #[inline]
    pub fn tokens(
        &mut self,
        entry: u64,
        positions: Range<u32>,
        mut visit: impl FnMut(&[Coded]),
    ) -> Checked<bool> {
        self.place = self.blocks.of_word(entry, positions.start, &self.place)?;
        loop {
            if let Some(ends) = self.tokens_here(entry, &positions, &mut visit)? {
                return Ok(ends);
            }
            self.place = self.blocks.place(self.place.block + 1)?;
        }
    }

    /// The nearest known word of the current block that is not after `position` of `entry`.
    fn bookmark_before(&self, entry: u64, position: u32) -> Checked<Bookmark> {
        let block = self.place.block;
        let fits = |mark: &Bookmark| {
            (mark.block, mark.entry) == (block, entry) && (1..=position).contains(&mark.position)
        };
        match self.bookmarks.into_iter().flatten().find(fits) {
            Some(mark) => Ok(mark),
            None => Ok(Bookmark {
                block,
                entry,
                token: 0,
                position: self.blocks.words_before(entry, &self.place)?,
            }),
        }
    }

    /// The share of [`tokens`](Self::tokens) that lies in the current block; `None` if more follows.
    fn tokens_here(
        &mut self,
        entry: u64,
        wanted: &Range<u32>,
        visit: &mut dyn FnMut(&[Coded]),
    ) -> Checked<Option<bool>> {
        let (blocks, block) = (self.blocks, self.place.block);
        let malformed = || blocks.malformed(block);
        let index = self.place.index_of(entry).ok_or_else(malformed)?;
        let mut at = self.bookmark_before(entry, wanted.start)?;
        let State::Words(words) = &mut self.state else {
            return Err(malformed());
        };
        let mut has_begun = wanted.start == 0 || at.position > wanted.start;
        loop {
            let goal = Goal {
                entry: index,
                tokens: at.token + tokens_for(wanted.end.saturating_sub(at.position)),
            };
            let decoding = words.ahead.decode(block, goal)?;
            let (tokens, ends) = decoding.entry(index).ok_or_else(malformed)?;
            let tokens = tokens.get(at.token..).ok_or_else(malformed)?;
            let stop = if has_begun { wanted.end } else { wanted.start };
            let found = before_word(tokens, stop.saturating_sub(at.position));
            let passed = &tokens[..found.unwrap_or(tokens.len())];
            if has_begun {
                visit(passed);
            }
            at.token += passed.len();
            match found {
                Ok(_) if has_begun => {
                    at.position = at.position.max(stop);
                    self.bookmarks[0] = Some(at);
                    return Ok(Some(false));
                }
                Ok(_) => {
                    at.position = stop;
                    self.bookmarks[1] = Some(at);
                    has_begun = true;
                }
                Err(_) if ends => return Ok(Some(true)),
                Err(_) if decoding.is_complete() => return Ok(None),
                Err(words) => at.position = at.position.saturating_add(words),
            }
        }
    }
}
