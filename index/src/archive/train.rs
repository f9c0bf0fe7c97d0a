//! Fits the word model to a segment, and codes blocks with it.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;
use turnaj_codecs::packing::{Packer, mask, pack, width_of};
use turnaj_codecs::pipeline::code_lengths;

use super::draft::{DISTANCE_BITS, DraftBlock, REPEAT};
use super::model::{Bucket, DISTANCE_CONTEXT, LENGTH_BUCKETS, START_CONTEXT, length_buckets};
use super::speller::slot;
use super::spelling::{Case, Spelling, push_term};
use super::symbols::{END, is_word, role};
use super::tokens::{KINDS, kind};
use crate::analysis::Analyzer;
use crate::lists::keys;
use crate::store::column::{Aim, ColumnWriter, write_blob};
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::interner::{Interner, KeyList};
use crate::store::prefix::{self, MAX_LENGTH};
use crate::store::{Checked, varint};

/// A privilege of the commonest symbols: how many may have it, and how often each must occur to
/// repay the bytes that it takes.
struct Privilege {
    most: usize,
    least_count: u64,
}

/// A bucket of its own takes half a byte in every context.
const OWN_BUCKET: Privilege = Privilege {
    most: 512,
    least_count: 24,
};

/// A context of its own takes half a byte for every bucket, and 2 KB of cache when decoding.
const OWN_CONTEXT: Privilege = Privilege {
    most: 192,
    least_count: 1500,
};

/// Being stored spelled out takes 16 bytes, and spares a reader the dictionary.
const OWN_SLOT: Privilege = Privilege {
    most: 1 << 16,
    least_count: 32,
};

/// The same where size matters most. It takes about a tenth of the bytes.
const OWN_SLOT_SPARINGLY: Privilege = Privilege {
    most: 1 << 12,
    least_count: 768,
};

/// Literals are read one at a time, and are few.
const LITERAL_BLOCK_SHIFT: u8 = 4;

/// So many words are looked up together, and their keys stay in the first-level cache meanwhile.
const WORDS_A_STEP: u32 = 512;

/// What symbols are spelled with.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub dictionary: &'a Dictionary,
    /// What found the words among the symbols.
    pub analyzer: &'a Analyzer,
    /// What the table of spellings is coded for.
    pub aim: Aim,
}

/// The context after a token of kind zero; those of single tokens follow the kinds.
const KIND_CONTEXTS: usize = START_CONTEXT as usize + 1;

/// Where a token stands in the alphabet.
#[derive(Clone, Copy, Default)]
pub struct Seat {
    index: u32,
    bucket: u16,
    context: u16,
}

/// A token as the alphabet sorts it: the commonest first, and of equally common ones those that
/// are neighbours in the dictionary together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    count: Reverse<u64>,
    spelling: u64,
    id: u32,
    kind: u8,
}

/// The tokens of one bucket, and the context that follows them.
struct Group<'m> {
    members: &'m mut [Member],
    context: usize,
}

/// How many of the `members` have `privilege`.
fn entitled(members: &[Member], privilege: Privilege) -> usize {
    let is_common = |member: &&Member| member.count.0 >= privilege.least_count;
    members.iter().filter(is_common).count().min(privilege.most)
}

/// Divides the `members` among buckets, in the order in which symbols are numbered.
fn divide(members: &mut [Member]) -> Vec<Group<'_>> {
    let single_count = entitled(members, OWN_BUCKET);
    let own_contexts = entitled(members, OWN_CONTEXT);
    if single_count < members.len() {
        members.select_nth_unstable(single_count);
    }
    let (singles, others) = members.split_at_mut(single_count);
    singles.sort_unstable();
    others.par_sort_unstable_by_key(|member| (member.kind, *member));
    let mut groups = Vec::new();
    for (rank, members) in singles.chunks_mut(1).enumerate() {
        let context = if rank < own_contexts {
            KIND_CONTEXTS + KINDS + rank
        } else {
            KIND_CONTEXTS + members[0].kind as usize
        };
        groups.push(Group { members, context });
    }
    for mut rest in others.chunk_by_mut(|a, b| a.kind == b.kind) {
        let context = KIND_CONTEXTS + rest[0].kind as usize;
        let mut placed = 0usize;
        while !rest.is_empty() {
            // Under Zipf's law, counts within a bucket then differ by half at most.
            let size = 1 << ((placed + 16) / 2).min(rest.len() * 4 / 3).ilog2();
            let members;
            (members, rest) = rest.split_at_mut(rest.len().min(size));
            placed += members.len();
            groups.push(Group { members, context });
        }
    }
    groups.sort_by_key(|group| group.members[group.members.len() / 2].count);
    groups.par_iter_mut().for_each(|group| {
        let key = |member: &Member| (member.spelling, *member);
        group.members.sort_unstable_by_key(key);
    });
    groups
}

/// The symbols of a segment in their buckets.
pub struct Alphabet {
    /// By token id.
    pub seats: Vec<Seat>,
    buckets: Vec<Bucket>,
    contexts: usize,
    header: Vec<u8>,
    /// What follows the code lengths in the stored model.
    spellings: Vec<u8>,
}

/// The words of the body, numbered as `dictionary` has them. A hash finds one without a scan.
fn words_of(dictionary: &Dictionary) -> Checked<Interner> {
    let count = dictionary.rank(&[keys::WORDS])?;
    let (mut cursor, mut words) = (dictionary.cursor(), Interner::default());
    words.reserve(count as usize);
    for ordinals in steps(count) {
        let mut keys = KeyList::default();
        for ordinal in ordinals {
            keys.push(&[], cursor.key(ordinal)?);
        }
        keys.numbers_in(&mut words);
    }
    Ok(words)
}

/// The numbers below `count`, some at a time.
fn steps(count: u32) -> Vec<Range<u32>> {
    let starts = (0..count).step_by(WORDS_A_STEP as usize);
    starts
        .map(|start| start..count.min(start + WORDS_A_STEP))
        .collect()
}

/// Spells every token, and collects those that are no terms in a dictionary.
fn spell(vocabulary: &Interner, terms: Terms<'_>) -> Checked<(Vec<Spelling>, DictionaryWriter)> {
    let words = words_of(terms.dictionary)?;
    let literal = |id: u32| Spelling {
        role: role(vocabulary.tag(id)),
        case: Case::Literal,
        spaced: vocabulary.key(id).starts_with(b" "),
        ordinal: 0,
    };
    let count = vocabulary.len() as u32;
    let mut spellings = Vec::from_iter((0..count).map(literal));
    let by_terms = |(spellings, ids): (&mut [Spelling], Range<u32>)| {
        let mut keys = KeyList::default();
        let case = |(spelling, id): (&Spelling, u32)| {
            let word = &vocabulary.key(id)[usize::from(spelling.spaced)..];
            push_term(word, terms.analyzer, &mut keys)
        };
        let cases = Vec::from_iter(spellings.iter().zip(ids).map(case));
        let found = cases.into_iter().zip(keys.found_in(&words));
        for (spelling, found) in spellings.iter_mut().zip(found) {
            if let (Some(case), Some(ordinal)) = found {
                spelling.case = case;
                spelling.ordinal = ordinal;
            }
        }
    };
    let chunks = spellings.par_chunks_mut(WORDS_A_STEP as usize);
    chunks.zip(steps(count)).for_each(by_terms);
    drop(words);
    let mut others: Vec<(&[u8], &mut Spelling)> = (spellings.iter_mut().zip(0..))
        .filter(|(spelling, _)| spelling.case == Case::Literal)
        .map(|(spelling, id)| (&vocabulary.key(id)[spelling.spaced as usize..], spelling))
        .collect();
    others.par_sort_unstable_by_key(|other| other.0);
    let mut literals = DictionaryWriter::default();
    for (same, ordinal) in others.chunk_by_mut(|a, b| a.0 == b.0).zip(0..) {
        literals.push(same[0].0);
        same.iter_mut().for_each(|other| other.1.ordinal = ordinal);
    }
    Ok((spellings, literals))
}

impl Alphabet {
    /// `counts` tells how often each token of `vocabulary` is coded.
    pub fn new(vocabulary: &Interner, counts: &[u64], terms: Terms<'_>) -> Checked<Alphabet> {
        let (spellings, literals) = spell(vocabulary, terms)?;
        let width = width_of(
            spellings
                .iter()
                .map(|spelling| spelling.ordinal)
                .max()
                .unwrap_or(0) as u64,
        );
        let member = |(spelling, id): (Spelling, u32)| {
            let tag = vocabulary.tag(id);
            Member {
                count: Reverse(counts[id as usize]),
                spelling: spelling.pack(width),
                id,
                kind: kind(vocabulary.key(id), is_word(tag), role(tag).is_shown()) as u8,
            }
        };
        let ids = 0..vocabulary.len() as u32;
        let mut members: Vec<Member> = spellings.into_par_iter().zip(ids).map(member).collect();
        let contexts = KIND_CONTEXTS + KINDS + entitled(&members, OWN_CONTEXT);
        let slots = match terms.aim {
            Aim::Speed => entitled(&members, OWN_SLOT),
            Aim::Size => entitled(&members, OWN_SLOT_SPARINGLY),
        };
        let (groups, literals) = rayon::join(
            || divide(&mut members),
            || literals.in_pieces(LITERAL_BLOCK_SHIFT),
        );

        let mut seats = vec![Seat::default(); vocabulary.len()];
        let mut buckets = Vec::from_iter(length_buckets());
        let (mut first, mut listed) = (0, Vec::new());
        for Group { members, context } in &groups {
            let (bucket, context) = (buckets.len() as u16, *context as u16);
            for (member, index) in members.iter().zip(0..) {
                seats[member.id as usize] = Seat {
                    index,
                    bucket,
                    context,
                };
            }
            let has_words = is_word(vocabulary.tag(members[0].id));
            buckets.push(Bucket {
                has_words,
                first,
                width: members.len().next_power_of_two().ilog2() as u8,
                context,
            });
            first += members.len() as u32;
            listed.extend([members.len() as u64, context as u64, has_words as u64]);
        }
        let end = seats[END as usize];
        let end_symbol = buckets[end.bucket as usize].first + end.index;
        let mut header = Vec::new();
        for number in [
            end_symbol as u64,
            width as u64,
            contexts as u64,
            groups.len() as u64,
        ]
        .into_iter()
        .chain(listed)
        {
            varint::put(&mut header, number);
        }

        let symbols = groups.iter().flat_map(|group| &*group.members);
        let slot = |own: &Member| slot(vocabulary.key(own.id), role(vocabulary.tag(own.id)));
        let mut stored = Vec::new();
        write_blob(
            &Vec::from_iter(symbols.clone().take(slots).flat_map(slot)),
            &mut stored,
        );
        let mut column = ColumnWriter::new(terms.aim);
        symbols.for_each(|member| column.push(member.spelling));
        column.finish(&mut stored);
        stored.extend(literals);
        Ok(Alphabet {
            seats,
            buckets,
            contexts,
            header,
            spellings: stored,
        })
    }

    /// The number of pairs of a context and a bucket.
    pub fn cells(&self) -> usize {
        self.contexts * self.buckets.len()
    }

    /// Calls `emit` with the cell of each code of a block, and the plain bits that follow it.
    #[inline(always)]
    pub fn walk(
        &self,
        items: &[[u8; 4]],
        seats: &[Seat],
        mut emit: impl FnMut(usize, u32, u32),
    ) -> Option<()> {
        let row = self.buckets.len();
        let mut items = items.iter().map(|item| u32::from_le_bytes(*item));
        let mut context = START_CONTEXT as usize;
        while let Some(item) = items.next() {
            if item & REPEAT == 0 {
                let seat = seats.get(item as usize)?;
                let bucket = seat.bucket as usize;
                emit(
                    context * row + bucket,
                    seat.index,
                    self.buckets[bucket].width as u32,
                );
                context = seat.context as usize;
                continue;
            }
            let (length, distance) = (
                (item ^ REPEAT) >> DISTANCE_BITS,
                item & mask(DISTANCE_BITS) as u32,
            );
            let bucket = if length < 8 {
                length
            } else {
                length.ilog2() + 5
            } as usize;
            let Bucket { first, width, .. } = self.buckets[..LENGTH_BUCKETS].get(bucket)?;
            emit(context * row + bucket, length - first, *width as u32);
            let width = distance.checked_ilog2()?;
            emit(
                usize::from(DISTANCE_CONTEXT) * row + width as usize,
                distance ^ 1 << width,
                width,
            );
            context = seats.get(items.next()? as usize)?.context as usize;
        }
        Some(())
    }
}

/// An alphabet with its codes.
pub struct CodedAlphabet {
    pub alphabet: Alphabet,
    lengths: Vec<u8>,
    codes: Vec<u16>,
}

impl CodedAlphabet {
    /// `counts` tells how often each cell is coded; a cell with none gets no code.
    pub fn new(alphabet: Alphabet, counts: &[u32]) -> CodedAlphabet {
        let (mut lengths, mut codes) = (Vec::new(), Vec::new());
        for counts in counts.chunks(alphabet.buckets.len()) {
            let mut row = code_lengths(counts, MAX_LENGTH);
            row.iter_mut()
                .zip(counts)
                .for_each(|(length, &count)| *length = (*length).max((count > 0) as u8));
            codes.extend(prefix::codes(&row));
            lengths.extend(row);
        }
        CodedAlphabet {
            alphabet,
            lengths,
            codes,
        }
    }

    /// The model as it is stored.
    pub fn model(&self) -> Vec<u8> {
        let mut out = Vec::new();
        write_blob(&self.alphabet.header, &mut out);
        for row in self.lengths.chunks(self.alphabet.buckets.len()) {
            pack(row.iter().map(|&length| length as u64), 4, &mut out);
        }
        out.extend_from_slice(&self.alphabet.spellings);
        out
    }

    /// Appends one block.
    pub fn encode(
        &self,
        block: &DraftBlock,
        items: &[[u8; 4]],
        seats: &[Seat],
        out: &mut Vec<u8>,
    ) -> Option<()> {
        varint::put(out, block.tokens as u64);
        let mut packer = Packer::new(out);
        self.alphabet.walk(
            items,
            seats,
            #[inline(always)]
            |cell, plain, width| {
                let length = self.lengths[cell] as u32;
                packer.put(
                    self.codes[cell] as u64 | (plain as u64) << length,
                    length + width,
                );
            },
        )
    }
}
