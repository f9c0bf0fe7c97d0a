//! The word model: one alphabet and one set of codes for all the blocks of a segment.
//!
//! Symbols are sorted into buckets of like kind and frequency; the commonest have a bucket each.
//! A token is its bucket, in the prefix code that the token before it selects, then its index in
//! the bucket in plain bits. A repeat of earlier tokens of the block is one of 17 further
//! buckets, for its length, then its distance. So a block needs no tables of its own, and can be
//! small.

use std::ops::Range;

use turnaj_codecs::packing::mask;

use super::speller::Spellings;
use crate::store::column::Parts;
use crate::store::prefix::{MAX_CODES, PrefixTables};
use crate::store::section::{HotPart, Section};
use crate::store::{Checked, varint};

/// The first buckets stand for lengths of repeats.
pub const LENGTH_BUCKETS: usize = 17;
/// The context whose symbols are the widths of distances.
pub const DISTANCE_CONTEXT: u8 = 0;
/// The context of a block's first token.
pub const START_CONTEXT: u8 = 1;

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

/// A decoded token: its symbol (32 bits), then a byte each for the width of its bucket, for whether
/// it is a word, for nothing, and for the context that follows it. So a token is the first of its
/// bucket plus its index there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Coded(u64);

impl Coded {
    /// Stands before a block's first token.
    pub(super) const START: Coded = Coded((START_CONTEXT as u64) << 56);

    fn first_of(bucket: Bucket) -> Coded {
        let [a, b, c, d] = bucket.first.to_le_bytes();
        let (is_word, context) = (bucket.has_words.into(), bucket.context as u8);
        Coded(u64::from_le_bytes([
            a,
            b,
            c,
            d,
            bucket.width,
            is_word,
            0,
            context,
        ]))
    }

    /// Of a bucket's first token, the one whose index `bits` start with.
    #[inline(always)]
    pub(super) fn member(self, bits: u64) -> Coded {
        Coded(self.0 + (bits & mask(self.width())))
    }

    #[inline(always)]
    pub fn symbol(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(super) fn width(self) -> u32 {
        (self.0 >> 32) as u32 % u64::BITS
    }

    #[inline(always)]
    pub fn is_word(self) -> bool {
        self.0 >> 40 & 1 == 1
    }

    #[inline(always)]
    pub(super) fn context(self) -> u8 {
        (self.0 >> 56) as u8
    }
}

/// A stored model.
pub struct Model {
    section: Section,
    end_symbol: u32,
    /// The first token of each.
    buckets: Vec<Coded>,
    code_lengths: HotPart,
    tables: PrefixTables,
    pub spellings: Spellings,
}

/// What blocks are decoded with.
#[derive(Clone, Copy)]
pub struct Codes<'a> {
    pub end_symbol: u32,
    buckets: &'a [Coded],
    code_lengths: &'a [u8],
    tables: &'a PrefixTables,
}

impl Codes<'_> {
    /// The number that `bits` start with in `context`, and the length of its code.
    #[inline(always)]
    pub fn number(&self, context: u8, bits: u64) -> Option<(usize, u32)> {
        self.tables.decode(context, bits, self.code_lengths)
    }

    /// The first token of `bucket`. For a bucket of repeats, its symbol is a length.
    #[inline(always)]
    pub fn first_of(&self, bucket: usize) -> Option<Coded> {
        self.buckets.get(bucket).copied()
    }
}

impl Model {
    /// Opens a model of format `version`.
    pub fn open(section: Section, version: u32) -> Checked<Model> {
        /// Their numbers must fit 12 bits.
        const MAX_BUCKETS: u32 = 4000;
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
        let contexts = next(2..MAX_CODES as u32 + 1)?;
        let mut buckets = Vec::from_iter(length_buckets());
        let mut symbols = 0;
        for _ in 0..next(0..MAX_BUCKETS)? {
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
            code_lengths: HotPart::new(parts.skip(contexts as usize * buckets.len().div_ceil(2))?),
            buckets: buckets.into_iter().map(Coded::first_of).collect(),
            tables: PrefixTables::new(contexts as usize),
            spellings: Spellings::open(&mut parts, ordinal_width, version)?,
            section,
        })
    }

    #[inline]
    pub fn codes(&self) -> Checked<Codes<'_>> {
        Ok(Codes {
            end_symbol: self.end_symbol,
            buckets: &self.buckets,
            code_lengths: self.code_lengths.get(&self.section)?,
            tables: &self.tables,
        })
    }
}
