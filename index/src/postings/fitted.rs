//! The positions of one posting, coded within the document's length.
//!
//! Up to three positions take fixed-width fields as wide as the length needs; more take
//! Elias-Fano: all low parts, then the high parts in unary. Either way the size follows from the
//! frequency and the length alone, so a posting is skipped without being read.

use std::hint::select_unpredictable;

use turnaj_codecs::packing::{BLOCK, MAX_WIDTH, Packer, bits_at, mask};

/// The most positions that get fixed-width fields.
const FEW: u32 = 3;

#[inline(always)]
fn width_of(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

/// [`width_of`] a value below 2^31, from the exponent of a float. Vector units have no other way
/// to count leading zeros.
#[inline(always)]
fn width_by_exponent(value: u32) -> u32 {
    /// The stored exponent of 0.5.
    const BIAS: u32 = 126;
    // With a zero after the leading one, rounding cannot carry into the exponent.
    let float = (value & !(value >> 1)) as i32 as f32;
    (float.to_bits() >> (f32::MANTISSA_DIGITS - 1)).max(BIAS) - BIAS
}

/// The width of a position's fixed field, or of its low part.
#[inline(always)]
fn field_width(count: u32, length: u32) -> u32 {
    field_width_by(width_of, count, length)
}

#[inline(always)]
fn field_width_by(width_of: impl Fn(u32) -> u32, count: u32, length: u32) -> u32 {
    let width = width_of(length.wrapping_sub(1) & i32::MAX as u32);
    width.saturating_sub(select_unpredictable(count <= FEW, 0, width_of(count)))
}

/// The size of `count` positions below `length`. A document has under 2^30 positions, and they
/// take under four bits each where they are that many.
#[inline(always)]
pub fn bits(count: u32, length: u32) -> u32 {
    bits_at_width(field_width(count, length), count, length)
}

/// The [`bits`] of each of a block's postings.
#[inline(always)]
pub fn bits_of_each(counts: &[u32; BLOCK], lengths: &[u32; BLOCK]) -> [u32; BLOCK] {
    let mut sizes = [0; BLOCK];
    for ((size, &count), &length) in sizes.iter_mut().zip(counts).zip(lengths) {
        *size = bits_at_width(
            field_width_by(width_by_exponent, count, length),
            count,
            length,
        );
    }
    sizes
}

#[inline(always)]
fn bits_at_width(width: u32, count: u32, length: u32) -> u32 {
    let unary = count.wrapping_add(length.wrapping_sub(1).wrapping_shr(width));
    count
        .wrapping_mul(width)
        .wrapping_add(select_unpredictable(count <= FEW, 0, unary))
}

#[inline]
pub fn write(positions: &[u32], length: u32, out: &mut Packer<'_>) {
    let count = positions.len() as u32;
    let (width, end) = (
        field_width(count, length),
        out.bits() + bits(count, length) as u64,
    );
    positions
        .iter()
        .for_each(|&position| out.put(position as u64 & mask(width), width));
    if count > FEW {
        let mut previous = 0;
        for &position in positions {
            let high = (position >> width) as u64;
            out.put_zeros(high - std::mem::replace(&mut previous, high));
            out.put(1, 1);
        }
        out.put_zeros(end - out.bits());
    }
}

/// Where the positions of one word in one document lie.
#[derive(Clone, Copy, Default)]
pub struct Spot<'a> {
    pub(super) bytes: &'a [u8],
    /// Their first bit.
    pub(super) at: usize,
    pub(super) count: u32,
    pub(super) length: u32,
    /// The word's place in a phrase.
    pub(super) offset: u32,
}

/// Reads an Elias-Fano spot forwards.
struct Reader<'a> {
    bytes: &'a [u8],
    lows: usize,
    width: u32,
    count: usize,
    /// The first bit of the unary part, its length, and the offset of `word` in it.
    highs: usize,
    len: usize,
    offset: usize,
    /// The ones of this stretch that have not been passed.
    word: u64,
    /// How many have been.
    index: usize,
}

impl Reader<'_> {
    /// Loads the stretch at `offset`, if there is one.
    #[inline(always)]
    fn load(&mut self, offset: usize) -> Option<()> {
        let width = self
            .len
            .checked_sub(offset)
            .filter(|&left| left > 0)?
            .min(MAX_WIDTH as usize);
        (self.offset, self.word) = (
            offset,
            bits_at(self.bytes, self.highs + offset) & mask(width as u32),
        );
        Some(())
    }

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        while self.word == 0 {
            self.load(self.offset + MAX_WIDTH as usize)?;
        }
        let high =
            (self.offset + self.word.trailing_zeros() as usize).wrapping_sub(self.index) as u32;
        let low =
            bits_at(self.bytes, self.lows + self.index * self.width as usize) & mask(self.width);
        self.word &= self.word - 1;
        self.index += 1;
        (self.index <= self.count).then_some(high << self.width | low as u32)
    }

    /// The first position from `target` on. Those with lower high parts are passed unread.
    #[inline(always)]
    fn seek(&mut self, target: u32) -> Option<u32> {
        let high = (target >> self.width) as usize;
        while (self.offset + MAX_WIDTH as usize)
            .wrapping_sub(self.index + self.word.count_ones() as usize)
            < high
        {
            self.index += self.word.count_ones() as usize;
            self.load(self.offset + MAX_WIDTH as usize)?;
        }
        // Every one before bit `index + high` has a lower high part. Passing some moves that bit
        // on, so this repeats.
        loop {
            let before = (self.index + high).saturating_sub(self.offset).min(63);
            let passed = self.word & mask(before as u32);
            if passed == 0 {
                break;
            }
            self.index += passed.count_ones() as usize;
            self.word ^= passed;
        }
        loop {
            let position = self.next()?;
            if position >= target {
                return Some(position);
            }
        }
    }
}

impl<'a> Spot<'a> {
    /// The fixed fields, with `filler` in place of those that it does not have.
    #[inline(always)]
    fn few(&self, filler: u32) -> [u32; FEW as usize] {
        let width = field_width(1, self.length);
        let word = bits_at(self.bytes, self.at);
        std::array::from_fn(
            #[inline(always)]
            |index| {
                let skipped = index as u32 * width;
                let field = if width * FEW <= MAX_WIDTH {
                    word >> skipped
                } else {
                    bits_at(self.bytes, self.at + skipped as usize)
                };
                select_unpredictable(
                    (index as u32) < self.count,
                    (field & mask(width)) as u32,
                    filler,
                )
            },
        )
    }

    #[inline(always)]
    fn reader(&self) -> Reader<'a> {
        let (width, count) = (field_width(self.count, self.length), self.count as usize);
        let len = count + (self.length.wrapping_sub(1) >> width) as usize;
        let highs = self.at + count * width as usize;
        let mut reader = Reader {
            bytes: self.bytes,
            lows: self.at,
            width,
            count,
            highs,
            len,
            offset: 0,
            word: 0,
            index: 0,
        };
        reader.load(0);
        reader
    }

    /// Appends the positions: all, or at least the first `most`.
    #[inline(always)]
    pub(super) fn read(&self, most: usize, out: &mut Vec<u32>) {
        if self.count <= FEW {
            out.extend_from_slice(&self.few(0));
            return out.truncate(out.len() - (FEW - self.count) as usize);
        }
        let mut reader = self.reader();
        reader.count = reader.count.min(most);
        while let Some(position) = reader.next() {
            out.push(position);
        }
    }

    /// Keeps those of the increasing `starts` that have a position `shift` after them; only the
    /// first, unless `all`.
    #[inline(always)]
    fn keep(&self, shift: u32, all: bool, starts: &mut Vec<u32>) {
        let mut kept = 0;
        if self.count <= FEW {
            let own = self.few(NOWHERE);
            for next in 0..starts.len() {
                starts[kept] = starts[next];
                kept += is_among(starts[next].wrapping_add(shift), own) as usize;
            }
            return starts.truncate(kept);
        }
        let (mut reader, mut position) = (self.reader(), None);
        for next in 0..starts.len() {
            let wanted = starts[next].wrapping_add(shift);
            if (wanted as i32) < 0 {
                continue;
            }
            if position < Some(wanted) {
                position = reader.seek(wanted);
            }
            starts[kept] = starts[next];
            kept += (position == Some(wanted)) as usize;
            if position.is_none() || (!all && kept > 0) {
                break;
            }
        }
        starts.truncate(kept);
    }
}

/// Further from every position than a phrase is long.
const NOWHERE: u32 = 3 << 29;

#[inline(always)]
fn is_among(position: u32, few: [u32; FEW as usize]) -> bool {
    few.iter()
        .fold(false, |found, &own| found | (own == position))
}

/// How often the words of `spots` stand at their offsets from one another. Unless `all`, any
/// number above zero may stand for the true one. `starts` is scratch space.
#[inline(always)]
pub fn count_sequences(spots: &[Spot<'_>], all: bool, starts: &mut Vec<u32>) -> usize {
    let (mut anchor, mut most) = (0, 0);
    for (index, spot) in spots.iter().enumerate() {
        anchor = select_unpredictable(spot.count < spots[anchor].count, index, anchor);
        most = spot.count.max(most);
    }
    if most <= FEW {
        let (first, mut alive) = (spots[0].few(1 << 31), [true; FEW as usize]);
        for spot in &spots[1..] {
            let (own, shift) = (spot.few(NOWHERE), spot.offset.wrapping_sub(spots[0].offset));
            alive
                .iter_mut()
                .zip(first)
                .for_each(|(alive, start)| *alive &= is_among(start.wrapping_add(shift), own));
        }
        return alive.iter().map(|&alive| alive as usize).sum();
    }
    starts.clear();
    spots[anchor].read(usize::MAX, starts);
    for (index, spot) in spots.iter().enumerate() {
        if index != anchor && !starts.is_empty() {
            spot.keep(
                spot.offset.wrapping_sub(spots[anchor].offset),
                all || spots.len() > 2,
                starts,
            );
        }
    }
    starts.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_to_a_width_agree() {
        for power in (0..31).map(|bit| 1u32 << bit) {
            for value in [power - 1, power, power + power / 2, power + (power - 1)] {
                assert_eq!(width_by_exponent(value), width_of(value), "{value}");
            }
        }
    }
}
