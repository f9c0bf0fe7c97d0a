//! Decodes blocks of the word model, up to three at a time.
//!
//! Each item selects the code of the next, so one block keeps the processor waiting for its tables.
//! The items of other blocks fill those waits.

use std::cmp::Ordering;

use turnaj_codecs::cpu::accelerated;
use turnaj_codecs::packing::{bits_at, mask};

use super::model::{Coded, Codes, DISTANCE_CONTEXT, LENGTH_BUCKETS};
use super::{MAX_BLOCK_TOKENS, MIN_MATCH};
use crate::store::varint;

/// The blocks that are decoded beside a needed one. More no longer fit the registers, and gain nothing.
pub const COMPANIONS: usize = 2;

/// A repeat is copied so many tokens at a time, whatever its length. Few are longer.
const WIDE_COPY: usize = 8;

/// How far a block is to be decoded. Later goals are greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Goal {
    /// The index of an entry in the block.
    pub entry: usize,
    /// So many of that entry's tokens, or up to its end.
    pub tokens: usize,
}

impl Goal {
    pub const WHOLE_BLOCK: Goal = Goal::end_of(usize::MAX);

    pub const fn end_of(entry: usize) -> Goal {
        Goal {
            entry,
            tokens: usize::MAX,
        }
    }
}

/// How far a block has been decoded, and how far it is to be.
#[derive(Default)]
struct Progress {
    bit: usize,
    /// The tokens so far, and those of the whole block.
    len: usize,
    total: usize,
    /// The tokens that have ended an entry.
    ends: Vec<usize>,
    goal: Goal,
    is_malformed: bool,
}

impl Progress {
    /// The tokens to decode at most, as far as the known ends tell.
    #[inline(always)]
    fn limit(&self) -> usize {
        match self.ends.len().cmp(&self.goal.entry) {
            Ordering::Less => self.total,
            Ordering::Equal => {
                let start = self.ends.last().map_or(0, |end| end + 1);
                start.saturating_add(self.goal.tokens).min(self.total)
            }
            Ordering::Greater => 0,
        }
    }

    /// Notes the ends among `tokens`, which start at `first`, and returns the new limit.
    #[inline(never)]
    fn find_ends(&mut self, tokens: &[Coded], first: usize, end_symbol: u32) -> usize {
        for (token, at) in tokens.iter().zip(first..) {
            if token.symbol() == end_symbol {
                self.ends.push(at);
            }
        }
        self.limit()
    }
}

/// A block that is decoded as far as it has been needed.
#[derive(Default)]
pub struct Decoding<'a> {
    bytes: &'a [u8],
    /// Room for all its tokens and a wide copy.
    tokens: Vec<Coded>,
    progress: Progress,
}

impl<'a> Decoding<'a> {
    /// Forgets its block for the one in `bytes`.
    pub fn start(&mut self, mut bytes: &'a [u8]) {
        let total = varint::take(&mut bytes).filter(|&total| total <= MAX_BLOCK_TOKENS as u64);
        let progress = &mut self.progress;
        progress.is_malformed = total.is_none();
        progress.total = total.unwrap_or(0) as usize;
        progress.bit = 0;
        progress.len = 0;
        progress.ends.clear();
        self.bytes = bytes;
        let room = self.tokens.len().max(progress.total + WIDE_COPY);
        self.tokens.resize(room, Coded::default());
    }

    pub fn goal_mut(&mut self) -> &mut Goal {
        &mut self.progress.goal
    }

    pub fn is_malformed(&self) -> bool {
        self.progress.is_malformed
    }

    /// Whether every token of the block has been decoded.
    pub fn is_complete(&self) -> bool {
        self.progress.len >= self.progress.total
    }

    /// Whether it is short of its goal, and can go on.
    #[inline]
    pub fn is_busy(&self) -> bool {
        self.progress.len < self.progress.limit() && !self.is_malformed()
    }

    /// The tokens so far of the entry at `index` in the block, and whether it ends with them.
    #[inline]
    pub fn entry(&self, index: usize) -> Option<(&[Coded], bool)> {
        let Progress { len, ends, .. } = &self.progress;
        let start = match index.checked_sub(1) {
            Some(previous) => ends.get(previous)? + 1,
            None => 0,
        };
        let end = ends.get(index);
        Some((self.tokens.get(start..*end.unwrap_or(len))?, end.is_some()))
    }

    /// Decodes this block and the `others` by turns, until one of them stops being busy. All must be.
    pub fn advance(&mut self, others: [Option<&mut Decoding<'a>>; COMPANIONS], codes: Codes<'_>) {
        match others {
            [Some(second), Some(third)] => accelerated(
                #[inline(always)]
                move || {
                    let (mut a, mut b, mut c) = (self.lane(), second.lane(), third.lane());
                    while a.step(codes) && b.step(codes) && c.step(codes) {}
                },
            ),
            [Some(second), None] | [None, Some(second)] => accelerated(
                #[inline(always)]
                move || {
                    let (mut a, mut b) = (self.lane(), second.lane());
                    while a.step(codes) && b.step(codes) {}
                },
            ),
            [None, None] => accelerated(
                #[inline(always)]
                move || {
                    let mut only = self.lane();
                    while only.step(codes) {}
                },
            ),
        }
    }

    #[inline(always)]
    fn lane(&mut self) -> Lane<'_> {
        let Progress { bit, len, .. } = self.progress;
        Lane {
            bytes: self.bytes,
            bit,
            len,
            last: self.tokens[..len].last().copied().unwrap_or(Coded::START),
            limit: self.progress.limit(),
            tokens: &mut self.tokens,
            progress: &mut self.progress,
        }
    }
}

/// Copies `count` tokens from `from` to `to`, and tells whether one may be an end.
#[inline(always)]
fn copy(tokens: &mut [Coded], from: usize, to: usize, count: usize, end_symbol: u32) -> bool {
    let copy_wide = |tokens: &mut [Coded], offset: usize| {
        let mut wide = [Coded::default(); WIDE_COPY];
        wide.copy_from_slice(&tokens[from + offset..from + offset + WIDE_COPY]);
        tokens[to + offset..to + offset + WIDE_COPY].copy_from_slice(&wide);
        let is_end = |token: &Coded| token.symbol() == end_symbol;
        wide.iter().fold(false, |any, token| any | is_end(token))
    };
    if count <= WIDE_COPY.min(to - from) {
        return copy_wide(tokens, 0);
    }
    if to - from < WIDE_COPY {
        // It runs into itself.
        for offset in 0..count {
            tokens[to + offset] = tokens[from + offset];
        }
        return true;
    }
    let (mut offset, mut has_end) = (0, false);
    while offset < count {
        has_end |= copy_wide(tokens, offset);
        offset += WIDE_COPY;
    }
    has_end
}

/// A block with copies of what every item needs, which can stay in registers.
struct Lane<'d> {
    bytes: &'d [u8],
    bit: usize,
    tokens: &'d mut [Coded],
    len: usize,
    last: Coded,
    limit: usize,
    progress: &'d mut Progress,
}

impl Lane<'_> {
    /// Decodes one item, and tells whether the block is still busy.
    #[inline(always)]
    fn step(&mut self, codes: Codes<'_>) -> bool {
        if self.item(codes).is_none() {
            std::hint::cold_path();
            self.progress.is_malformed = true;
            return false;
        }
        self.len < self.limit
    }

    #[inline(always)]
    fn item(&mut self, codes: Codes<'_>) -> Option<()> {
        let bits = bits_at(self.bytes, self.bit);
        let (bucket, length) = codes.number(self.last.context(), bits)?;
        let first = codes.first_of(bucket)?;
        let token = first.member(bits >> length);
        self.bit += length as usize + first.width() as usize;
        if bucket < LENGTH_BUCKETS {
            return self.repeat(token.symbol() as usize + MIN_MATCH, codes);
        }
        *self.tokens.get_mut(self.len)? = token;
        if token.symbol() == codes.end_symbol {
            std::hint::cold_path();
            self.find_ends(self.len + 1, codes);
        }
        self.len += 1;
        self.last = token;
        Some(())
    }

    #[inline(always)]
    fn repeat(&mut self, count: usize, codes: Codes<'_>) -> Option<()> {
        let bits = bits_at(self.bytes, self.bit);
        let (width, length) = codes.number(DISTANCE_CONTEXT, bits)?;
        let end = self.len + count;
        if width > MAX_BLOCK_TOKENS.ilog2() as usize || end > self.progress.total {
            return None;
        }
        self.bit += length as usize + width;
        let distance = 1 << width | (bits >> length & mask(width as u32)) as usize;
        let from = self.len.checked_sub(distance)?;
        if copy(self.tokens, from, self.len, count, codes.end_symbol) {
            self.find_ends(end, codes);
        }
        self.last = *self.tokens.get(from + count - 1)?;
        self.len = end;
        Some(())
    }

    /// Looks for ends among the new tokens, which reach up to `end`.
    #[inline(always)]
    fn find_ends(&mut self, end: usize, codes: Codes<'_>) {
        let new = &self.tokens[self.len..end];
        self.limit = self.progress.find_ends(new, self.len, codes.end_symbol);
    }
}

impl Drop for Lane<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.progress.bit = self.bit;
        self.progress.len = self.len;
        self.progress.is_malformed |= self.bit > 8 * self.bytes.len();
    }
}
