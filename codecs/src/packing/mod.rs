//! Fixed-width fields, lowest bit first, that can be read in any order.
//!
//! Value `i` of width `w` starts at bit `i * w`, so one load finds it. The values 5, 1, 2 at
//! width 3 are the bits `010 001 101`, read from the right. Bytes past the end of the input
//! read as zeros: no read can fail.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;

/// The most values that [`unpack`] and [`unpack_gaps`] produce in one call.
pub const BLOCK: usize = 128;

/// The widest field that [`bits_at`] returns whole.
pub const MAX_WIDTH: u32 = 56;

/// The number of bits that `value` needs; none for zero.
#[inline(always)]
pub fn width_of(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// A word with its lowest `width` bits set, for a width below 64.
#[inline(always)]
pub fn mask(width: u32) -> u64 {
    1u64.wrapping_shl(width).wrapping_sub(1)
}

/// The little-endian word that starts at byte `at`.
#[inline(always)]
pub fn word_at(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    #[inline(never)]
    fn near_end(bytes: &[u8], at: usize) -> u64 {
        let rest = bytes.get(at..).unwrap_or_default();
        rest.iter().rev().fold(0, |word, &b| word << 8 | b as u64)
    }
    match bytes.get(at..at.wrapping_add(8)).map(<[u8; 8]>::try_from) {
        Some(Ok(word)) => u64::from_le_bytes(word),
        _ => near_end(bytes, at),
    }
}

/// At least [`MAX_WIDTH`] bits, starting at bit `at`.
#[inline(always)]
pub fn bits_at(bytes: &[u8], at: usize) -> u64 {
    word_at(bytes, at >> 3) >> (at & 7)
}

/// A view of fields of one width.
#[derive(Clone, Copy, Default)]
pub struct Packed<'a> {
    bytes: &'a [u8],
    width: usize,
    mask: u64,
}

impl<'a> Packed<'a> {
    /// Views `bytes` as fields of `width` bits, at most [`MAX_WIDTH`].
    #[inline(always)]
    pub fn new(bytes: &'a [u8], width: u32) -> Self {
        let width = width.min(MAX_WIDTH);
        Packed {
            bytes,
            width: width as usize,
            mask: mask(width),
        }
    }

    /// The field numbered `index`.
    #[inline(always)]
    pub fn get(&self, index: usize) -> u64 {
        bits_at(self.bytes, index.wrapping_mul(self.width)) & self.mask
    }

    /// Reads the field of each of `numbers`, which count from `first`, into the start of `out`.
    #[inline]
    pub fn gather(&self, first: u32, mut numbers: &[u32], mut out: &mut [u32]) {
        #[cfg(target_arch = "x86_64")]
        if numbers.len() >= 8 && crate::cpu::has_avx2() {
            let (whole, rest) = numbers.as_chunks();
            let (width, slots) = (self.width as u32, out.as_chunks_mut().0);
            // SAFETY: `has_avx2` vouches for the one feature that the kernel enables.
            if unsafe { avx2::gather(self.bytes, width, first, whole, slots) } {
                out = &mut out[numbers.len() - rest.len()..];
                numbers = rest;
            }
        }
        for (slot, number) in out.iter_mut().zip(numbers) {
            *slot = self.get(number.wrapping_sub(first) as usize) as u32;
        }
    }
}

/// Appends fields to a byte vector; dropping it pads the last byte with zeros.
pub struct Packer<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
    pending: u64,
    filled: u32,
}

impl<'a> Packer<'a> {
    /// Starts at the end of `out`.
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Packer {
            start: out.len(),
            out,
            pending: 0,
            filled: 0,
        }
    }

    /// Appends `value`, which must fit in `width` bits, at most [`MAX_WIDTH`].
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: u32) {
        debug_assert!(width <= MAX_WIDTH && value >> width == 0);
        self.pending |= value << self.filled;
        self.filled += width;
        if self.filled >= 64 {
            self.out.extend_from_slice(&self.pending.to_le_bytes());
            self.filled -= 64;
            self.pending = value >> (width - self.filled);
        }
    }

    /// Appends `count` zero bits.
    #[inline(always)]
    pub fn put_zeros(&mut self, mut count: u64) {
        while count > 0 {
            let step = count.min(MAX_WIDTH as u64);
            self.put(0, step as u32);
            count -= step;
        }
    }

    /// The number of bits appended so far.
    pub fn bits(&self) -> u64 {
        (self.out.len() - self.start) as u64 * 8 + self.filled as u64
    }
}

impl Drop for Packer<'_> {
    fn drop(&mut self) {
        let bytes = self.filled.div_ceil(8) as usize;
        self.out
            .extend_from_slice(&self.pending.to_le_bytes()[..bytes]);
    }
}

/// Appends `values` as fields of `width` bits.
pub fn pack(values: impl IntoIterator<Item = u64>, width: u32, out: &mut Vec<u8>) {
    let mut packer = Packer::new(out);
    for value in values {
        packer.put(value, width);
    }
}

/// Reads `count` fields, each plus `add`, into the start of `out`; the rest may be overwritten.
#[inline]
pub fn unpack(bytes: &[u8], width: u32, add: u32, count: usize, out: &mut [u32; BLOCK]) {
    dispatch::<false, false>(bytes, width, add, count, out);
}

/// Like [`unpack`] for increasing values from `low` up, stored as the numbers that each skips.
#[inline]
pub fn unpack_gaps(bytes: &[u8], width: u32, low: u32, count: usize, out: &mut [u32; BLOCK]) {
    dispatch::<true, false>(bytes, width, low, count, out);
}

/// Like [`unpack_gaps`], where each gap is its field plus what `out` has in its place.
#[inline]
pub fn unpack_gaps_onto(bytes: &[u8], width: u32, low: u32, count: usize, out: &mut [u32; BLOCK]) {
    dispatch::<true, true>(bytes, width, low, count, out);
}

#[inline(always)]
fn dispatch<const GAPS: bool, const ONTO: bool>(
    bytes: &[u8],
    width: u32,
    base: u32,
    count: usize,
    out: &mut [u32; BLOCK],
) {
    let count = count.min(BLOCK);
    #[cfg(target_arch = "x86_64")]
    if crate::cpu::has_avx2() {
        // SAFETY: `has_avx2` vouches for the one feature that the kernel enables.
        let unpacked = unsafe { avx2::unpack::<GAPS, ONTO>(bytes, width, base, count, out) };
        if unpacked {
            return;
        }
    }
    portable::<GAPS, ONTO>(bytes, width, base, &mut out[..count]);
}

fn portable<const GAPS: bool, const ONTO: bool>(
    bytes: &[u8],
    width: u32,
    mut base: u32,
    out: &mut [u32],
) {
    let fields = Packed::new(bytes, width);
    for (index, value) in out.iter_mut().enumerate() {
        let more = if ONTO { *value } else { 0 };
        *value = base
            .wrapping_add(fields.get(index) as u32)
            .wrapping_add(more);
        if GAPS {
            base = value.wrapping_add(1);
        }
    }
}

/// Replaces each value by `base` plus the sum of the values up to it, modulo 2^32.
#[inline]
pub fn running_sums(mut base: u32, values: &mut [u32; BLOCK]) {
    #[cfg(target_arch = "x86_64")]
    if crate::cpu::has_avx2() {
        // SAFETY: `has_avx2` vouches for the one feature that the kernel enables.
        return unsafe { avx2::running_sums(base, values) };
    }
    for value in values {
        base = base.wrapping_add(*value);
        *value = base;
    }
}

/// The first place in the sorted `block` whose value is at least `wanted`, or else the last.
#[inline(always)]
pub fn place_in(block: &[u32; BLOCK], wanted: u32) -> usize {
    let mut at = 0;
    for step in [64, 32, 16, 8, 4, 2, 1] {
        at = std::hint::select_unpredictable(block[at + step - 1] < wanted, at + step, at);
    }
    at
}

/// A block of a sorted list.
#[derive(Clone, Copy)]
pub struct SortedBlock<'a> {
    /// Padded with `u32::MAX`.
    pub values: &'a [u32; BLOCK],
    /// The index of the first in the whole list.
    pub first_rank: u32,
    /// It answers for the values below this.
    pub end: u32,
}

/// Those of at most [`BLOCK`] wanted values that a list holds.
pub struct Matches {
    /// How many there are.
    pub len: usize,
    /// The index of each among the wanted.
    pub indexes: [u8; BLOCK],
    /// The index of each in the list.
    pub ranks: [u32; BLOCK],
}

impl Default for Matches {
    #[inline]
    fn default() -> Self {
        Matches {
            len: 0,
            indexes: [0; BLOCK],
            ranks: [0; BLOCK],
        }
    }
}

/// Adds to `found` those of the increasing `wanted`, from index `next` on, that `block` holds.
/// Returns the index of the first that it does not answer for.
#[inline]
pub fn intersect(
    block: SortedBlock<'_>,
    wanted: &[u32],
    next: usize,
    found: &mut Matches,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if crate::cpu::has_avx2() {
        // SAFETY: `has_avx2` vouches for both features that the kernel enables.
        return unsafe { avx2::intersect(block, wanted, next, found) };
    }
    intersect_portably(block, wanted, next, found)
}

fn intersect_portably(
    block: SortedBlock<'_>,
    wanted: &[u32],
    mut next: usize,
    found: &mut Matches,
) -> usize {
    while let Some(&value) = wanted.get(next).filter(|&&value| value < block.end) {
        let place = place_in(block.values, value);
        found.indexes[found.len % BLOCK] = next as u8;
        found.ranks[found.len % BLOCK] = block.first_rank + place as u32;
        found.len += usize::from(block.values[place] == value);
        next += 1;
    }
    next
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_every_width_read_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in 0..=MAX_WIDTH {
            let values: Vec<u64> = (0..70).map(|_| random.u64(..) & mask(width)).collect();
            let mut bytes = Vec::new();
            pack(values.iter().copied(), width, &mut bytes);
            assert_eq!(bytes.len(), (70 * width as usize).div_ceil(8));
            let fields = Packed::new(&bytes, width);
            assert_eq!((0..70).map(|i| fields.get(i)).collect::<Vec<_>>(), values);
        }
    }

    #[test]
    fn gathering_equals_reading_one_by_one() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..3000 {
            let bytes = Vec::from_iter((0..random.usize(..300)).map(|_| random.u8(..)));
            let (fields, first) = (Packed::new(&bytes, random.u32(..=32)), random.u32(..));
            let (count, reach) = (
                random.usize(..=BLOCK),
                1 << random.u32(..32).min(random.u32(..9)),
            );
            let indexes = Vec::from_iter((0..count).map(|_| random.u32(..reach)));
            let numbers = Vec::from_iter(indexes.iter().map(|index| index.wrapping_add(first)));
            let mut out = [0; BLOCK];
            fields.gather(first, &numbers, &mut out);
            let expected = indexes
                .iter()
                .map(|&index| fields.get(index as usize) as u32);
            assert_eq!(out[..count], Vec::from_iter(expected));
        }
    }

    #[test]
    fn sums_and_intersections_equal_their_definitions() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..1000 {
            let (base, step) = (
                random.u32(..3 << 30),
                1 << random.u32(1..23).min(random.u32(1..23)),
            );
            let gaps: [u32; BLOCK] = std::array::from_fn(|_| random.u32(..step));
            let mut block = gaps;
            running_sums(base, &mut block);
            for (index, &sum) in block.iter().enumerate() {
                assert_eq!(sum, base + gaps[..=index].iter().sum::<u32>());
            }
            let mut near = || random.u32(base..base + step * BLOCK as u32 / 2);
            let mut wanted = Vec::from_iter((0..40).map(|_| near()));
            wanted.sort_unstable();
            let sorted = SortedBlock {
                values: &block,
                first_rank: 256,
                end: near(),
            };
            let stop = wanted.partition_point(|&value| value < sorted.end).max(3);
            let rank = |index: usize| block.iter().position(|&own| own == wanted[index]);
            let expected =
                (3..stop).filter_map(|index| Some((index as u8, 256 + rank(index)? as u32)));
            for routine in [intersect, intersect_portably] {
                let mut found = Matches::default();
                assert_eq!(routine(sorted, &wanted, 3, &mut found), stop);
                let found = found.indexes.into_iter().zip(found.ranks).take(found.len);
                assert!(found.eq(expected.clone()));
            }
        }
    }

    #[test]
    fn kernels_equal_their_portable_twins() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..5000 {
            let bytes: Vec<u8> = (0..random.usize(..600)).map(|_| random.u8(..)).collect();
            let (width, base, count) = (random.u32(..=32), random.u32(..), random.usize(..=BLOCK));
            let (mut tuned, mut plain) = ([0; BLOCK], vec![0; count]);
            unpack(&bytes, width, base, count, &mut tuned);
            portable::<false, false>(&bytes, width, base, &mut plain);
            assert_eq!(tuned[..count], plain);
            unpack_gaps(&bytes, width, base, count, &mut tuned);
            portable::<true, false>(&bytes, width, base, &mut plain);
            assert_eq!(tuned[..count], plain);
            unpack_gaps_onto(&bytes, width, base, count, &mut tuned);
            portable::<true, true>(&bytes, width, base, &mut plain);
            assert_eq!(tuned[..count], plain);
        }
    }
}
