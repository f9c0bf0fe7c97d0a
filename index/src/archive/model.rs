//! The word model: one alphabet and one set of codes for all the blocks of a segment.
//!
//! Symbols are sorted into buckets of like kind and frequency; the commonest have a bucket each.
//! A token is its bucket, in the prefix code that the token before it selects, then its index in
//! the bucket in plain bits. A repeat of earlier tokens of the block is one of 17 further
//! buckets, for its length, then its distance. So a block needs no tables of its own, and can be
//! small.

use std::ops::Range;
use std::sync::OnceLock;

use turnaj_codecs::packing::{bits_at, mask};

use super::speller::Spellings;
use super::{MAX_BLOCK_TOKENS, MIN_MATCH};
use crate::store::column::Parts;
use crate::store::prefix::PrefixTable;
use crate::store::section::Section;
use crate::store::{Checked, varint};

/// The first buckets stand for lengths of repeats.
pub const LENGTH_BUCKETS: usize = 17;
/// The context whose symbols are the widths of distances.
pub const DISTANCE_CONTEXT: usize = 0;
/// The context of a block's first token.
pub const START_CONTEXT: u32 = 1;
/// From this length on, a repeat is sooner copied whole than token by token.
const LONG_REPEAT: usize = 6;
/// The symbols, or lengths, from `first` on that `width` bits tell apart.
#[derive(Clone, Copy)]
pub struct Bucket {
    pub first: u32,
    pub width: u8,
    /// The context of the token that follows.
    pub context: u16,
    /// Whether its symbols are words, which take a position each.
    pub has_words: bool,
}

/// Lengths over the minimum: one bucket each below 8, then one for each power of two.
pub fn length_buckets() -> impl Iterator<Item = Bucket> {
    let bucket = |first, width| Bucket {
        first,
        width,
        context: 0,
        has_words: false,
    };
    let exact = (0..8).map(move |first| bucket(first, 0));
    exact.chain((3..12).map(move |width| bucket(1 << width, width)))
}

/// A decoded token.
#[derive(Clone, Copy)]
pub struct Coded {
    pub symbol: u32,
    context: u16,
    pub is_word: bool,
}

/// A stored model.
pub struct Model {
    section: Section,
    end_symbol: u32,
    buckets: Vec<Bucket>,
    code_lengths: Range<usize>,
    decoders: Vec<OnceLock<Box<PrefixTable>>>,
    pub spellings: Spellings,
}

/// How far a block is to be decoded: until so many entries have ended, or there are so many tokens.
#[derive(Clone, Copy)]
pub struct Goal {
    pub entries: usize,
    pub tokens: usize,
}

/// A block that is decoded as far as it has been needed.
#[derive(Default)]
pub struct Decoding<'a> {
    bytes: &'a [u8],
    bit: usize,
    total: usize,
    pub tokens: Vec<Coded>,
    /// Where the entries found so far end in `tokens`.
    pub ends: Vec<usize>,
}

impl<'a> Decoding<'a> {
    pub fn start(&mut self, mut bytes: &'a [u8]) -> Option<()> {
        self.tokens.clear();
        self.ends.clear();
        self.total =
            varint::take(&mut bytes).filter(|&total| total <= MAX_BLOCK_TOKENS as u64)? as usize;
        self.tokens.reserve(self.total);
        (self.bytes, self.bit) = (bytes, 0);
        Some(())
    }

    /// Whether every token of the block has been decoded.
    pub fn is_complete(&self) -> bool {
        self.tokens.len() >= self.total
    }
}

impl Model {
    /// Opens a model of format `version`.
    pub fn open(section: Section, version: u32) -> Checked<Model> {
        /// Numbers of contexts and buckets must fit 12 bits.
        const LIMIT: u32 = 4000;
        let mut parts = Parts::new(section);
        let section = parts.section.clone();
        let malformed = || section.damage(0, "the header is malformed");
        let mut header = section.get(parts.blob()?)?;
        let mut next = |allowed: Range<u32>| {
            let number = varint::take_u32(&mut header);
            number
                .filter(|number| allowed.contains(number))
                .ok_or_else(malformed)
        };
        let end_symbol = next(0..u32::MAX)?;
        let ordinal_width = next(0..33)?;
        let contexts = next(2..LIMIT)?;
        let mut buckets = Vec::from_iter(length_buckets());
        let mut symbols = 0;
        for _ in 0..next(0..LIMIT)? {
            let size = next(0..(1 << 31) - symbols)?;
            buckets.push(Bucket {
                first: symbols,
                width: size.next_power_of_two().ilog2() as u8,
                context: next(0..contexts)? as u16,
                has_words: version > 1 && next(0..2)? == 1,
            });
            symbols += size;
        }
        Ok(Model {
            end_symbol,
            code_lengths: parts.skip(contexts as usize * buckets.len().div_ceil(2))?,
            buckets,
            decoders: (0..contexts).map(|_| OnceLock::new()).collect(),
            spellings: Spellings::open(&mut parts, ordinal_width, version)?,
            section,
        })
    }

    #[inline(always)]
    fn decoder(&self, context: usize, code_lengths: &[u8]) -> &PrefixTable {
        match self.decoders[context].get() {
            Some(decoder) => decoder,
            None => self.build_decoder(context, code_lengths),
        }
    }

    #[cold]
    #[inline(never)]
    fn build_decoder(&self, context: usize, code_lengths: &[u8]) -> &PrefixTable {
        self.decoders[context].get_or_init(|| {
            let row = self.buckets.len().div_ceil(2);
            let mut lengths = vec![[0; 2]; row];
            for (two, pair) in lengths.iter_mut().zip(&code_lengths[context * row..]) {
                *two = [pair & 15, pair >> 4];
            }
            Box::new(PrefixTable::new(lengths.as_flattened()))
        })
    }

    /// Decodes until the goal is reached or the block ends. `None` means malformed bytes.
    pub fn decode(&self, block: &mut Decoding<'_>, goal: Goal) -> Checked<Option<()>> {
        let code_lengths = self.section.get(self.code_lengths.clone())?;
        Ok(turnaj_codecs::cpu::accelerated(
            #[inline(always)]
            || self.decode_with(code_lengths, block, goal),
        ))
    }

    #[inline(always)]
    fn decode_with(&self, code_lengths: &[u8], block: &mut Decoding<'_>, goal: Goal) -> Option<()> {
        let Decoding {
            bytes,
            total,
            ref mut tokens,
            ref mut ends,
            mut bit,
        } = *block;
        let mut context = tokens
            .last()
            .map_or(START_CONTEXT, |token| token.context as u32);
        let enough = goal.tokens.min(total);
        while tokens.len() < enough && ends.len() < goal.entries {
            let bits = bits_at(bytes, bit);
            let (index, length) = self.decoder(context as usize, code_lengths).decode(bits)?;
            let bucket = self.buckets.get(index)?;
            let value = bucket
                .first
                .wrapping_add((bits >> length & mask(bucket.width as u32)) as u32);
            bit += length as usize + bucket.width as usize;
            if index >= LENGTH_BUCKETS {
                context = bucket.context as u32;
                if value == self.end_symbol {
                    ends.push(tokens.len());
                }
                tokens.push(Coded {
                    symbol: value,
                    context: bucket.context,
                    is_word: bucket.has_words,
                });
                continue;
            }
            let bits = bits_at(bytes, bit);
            let (width, length) = self.decoder(DISTANCE_CONTEXT, code_lengths).decode(bits)?;
            let count = value as usize + MIN_MATCH;
            if width > 30 || tokens.len() + count > total {
                return None;
            }
            bit += length as usize + width;
            let distance = 1 << width | (bits >> length & mask(width as u32)) as usize;
            let from = tokens.len().checked_sub(distance)?;
            let has_end = || {
                let next = ends.get(ends.partition_point(|&end| end < from));
                next.is_some_and(|&end| end < from + count)
            };
            if (LONG_REPEAT..=distance).contains(&count) && !has_end() {
                tokens.extend_from_within(from..from + count);
                context = tokens[from + count - 1].context as u32;
                continue;
            }
            for at in from..from + count {
                let token = tokens[at];
                if token.symbol == self.end_symbol {
                    ends.push(tokens.len());
                }
                context = token.context as u32;
                tokens.push(token);
            }
        }
        block.bit = bit;
        (bit <= bytes.len() * 8).then_some(())
    }
}
