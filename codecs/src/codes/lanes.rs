//! The blocks of SIMD-BP128: 128 values of one width, in four interleaved lanes.
//!
//! Value `i` belongs to lane `i % 4`. Each lane packs its 32 values, lowest bit first, into `width`
//! words of 32 bits, and the lanes take turns word by word. So the four values of a *row* have the
//! same place in four neighbouring words, and one shift serves them all.
//!
//! Each width has its own decoder, in which every shift is a constant.

use crate::bits::low_bits;

/// The values in a block.
pub(super) const BLOCK: usize = 128;

const LANES: usize = 4;

/// One word of each lane.
type Words = [u8; 4 * LANES];

/// The bytes of a block of that `width`.
pub(super) fn size(width: u8) -> usize {
    usize::from(width) * size_of::<Words>()
}

/// Appends `block`, whose values must fit in `width` bits, at most 32.
pub(super) fn pack(block: &[u32; BLOCK], width: u8, out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + size(width), 0);
    pack_rows::<Tuned>(block, out[start..].as_chunks_mut().0);
}

/// Undoes [`pack`]. The width follows from the length of `bytes`, which must be a [`size`].
#[inline]
pub(super) fn unpack(bytes: &[u8], block: &mut [u32; BLOCK]) {
    macro_rules! by_width {
        ($($width:literal)*) => { [$(unpack_rows::<Tuned, $width>),*] };
    }
    type Routine = fn(&[Words], &mut [u32; BLOCK]);
    static ROUTINES: [Routine; 32] = by_width!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
    );
    match bytes.as_chunks().0 {
        [] => block.fill(0),
        words => ROUTINES[words.len() - 1](words, block),
    }
}

fn pack_rows<R: Row>(block: &[u32; BLOCK], words: &mut [Words]) {
    let width = words.len();
    let mut rows = block.as_chunks().0.iter().map(|&values| R::of(values));
    let (mut pending, mut filled) = (R::of([0; LANES]), 0);
    for word in words {
        for values in rows.by_ref() {
            pending = pending.or(values.left(filled));
            filled += width;
            if filled >= 32 {
                word.copy_from_slice(pending.numbers().map(u32::to_le_bytes).as_flattened());
                filled -= 32;
                pending = values.right(width - filled);
                break;
            }
        }
    }
}

fn unpack_rows<R: Row, const WIDTH: usize>(words: &[Words], block: &mut [u32; BLOCK]) {
    let (words, rows) = (&words[..WIDTH], block.as_chunks_mut::<LANES>().0);
    let mask = R::of([low_bits(u64::MAX, WIDTH as u32) as u32; LANES]);
    // The compiler would not unroll one loop over all the rows.
    unpack_eight::<R, WIDTH>(0, words, mask, rows);
    unpack_eight::<R, WIDTH>(8, words, mask, rows);
    unpack_eight::<R, WIDTH>(16, words, mask, rows);
    unpack_eight::<R, WIDTH>(24, words, mask, rows);
}

#[inline(always)]
fn unpack_eight<R: Row, const WIDTH: usize>(
    first: usize,
    words: &[Words],
    mask: R,
    rows: &mut [[u32; LANES]],
) {
    for (row, values) in (first..).zip(&mut rows[first..first + 8]) {
        let (word, shift) = (row * WIDTH / 32, row * WIDTH % 32);
        let mut bits = R::load(&words[word]).right(shift);
        if shift + WIDTH > 32 {
            bits = bits.or(R::load(&words[word + 1]).left(32 - shift));
        }
        *values = bits.and(mask).numbers();
    }
}

/// A number for each lane. A shift by 32 leaves zeros.
trait Row: Copy {
    fn of(numbers: [u32; LANES]) -> Self;
    fn numbers(self) -> [u32; LANES];
    fn load(words: &Words) -> Self;
    fn left(self, shift: usize) -> Self;
    fn right(self, shift: usize) -> Self;
    fn or(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
}

impl Row for [u32; LANES] {
    fn of(numbers: Self) -> Self {
        numbers
    }

    fn numbers(self) -> Self {
        self
    }

    fn load(words: &Words) -> Self {
        std::array::from_fn(|lane| u32::from_le_bytes(words.as_chunks().0[lane]))
    }

    fn left(self, shift: usize) -> Self {
        self.map(|lane| lane.unbounded_shl(shift as u32))
    }

    fn right(self, shift: usize) -> Self {
        self.map(|lane| lane.unbounded_shr(shift as u32))
    }

    fn or(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane] | other[lane])
    }

    fn and(self, other: Self) -> Self {
        std::array::from_fn(|lane| self[lane] & other[lane])
    }
}

#[cfg(not(target_arch = "x86_64"))]
type Tuned = [u32; LANES];
#[cfg(target_arch = "x86_64")]
type Tuned = std::arch::x86_64::__m128i;

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{LANES, Row, Words};

    impl Row for __m128i {
        #[inline(always)]
        fn of(numbers: [u32; LANES]) -> Self {
            // SAFETY: the types have one size, and any bits are valid in both.
            unsafe { transmute(numbers) }
        }

        #[inline(always)]
        fn numbers(self) -> [u32; LANES] {
            // SAFETY: as in `of`.
            unsafe { transmute(self) }
        }

        #[inline(always)]
        fn load(words: &Words) -> Self {
            // SAFETY: as in `of`.
            unsafe { transmute(*words) }
        }

        #[inline(always)]
        fn left(self, shift: usize) -> Self {
            // SAFETY: every x86-64 processor has SSE2.
            unsafe { _mm_sll_epi32(self, _mm_cvtsi64_si128(shift as i64)) }
        }

        #[inline(always)]
        fn right(self, shift: usize) -> Self {
            // SAFETY: as in `left`.
            unsafe { _mm_srl_epi32(self, _mm_cvtsi64_si128(shift as i64)) }
        }

        #[inline(always)]
        fn or(self, other: Self) -> Self {
            // SAFETY: as in `left`.
            unsafe { _mm_or_si128(self, other) }
        }

        #[inline(always)]
        fn and(self, other: Self) -> Self {
            // SAFETY: as in `left`.
            unsafe { _mm_and_si128(self, other) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::LsbWriter;

    #[test]
    fn blocks_are_four_interleaved_lanes_and_read_back() {
        let mut random = fastrand::Rng::with_seed(6);
        for width in 0..=32 {
            let block = [0; BLOCK].map(|_| low_bits(random.u64(..), width) as u32);
            let lanes = [0, 1, 2, 3].map(|lane| {
                let mut bytes = Vec::new();
                let mut writer = LsbWriter::new(&mut bytes);
                for &value in block.iter().skip(lane).step_by(4) {
                    writer.write(value.into(), width);
                }
                writer.finish();
                bytes
            });
            let mut expected = Vec::<u8>::new();
            for word in 0..width as usize {
                expected.extend(lanes.iter().flat_map(|lane| &lane[4 * word..][..4]));
            }
            let mut bytes = Vec::new();
            pack(&block, width as u8, &mut bytes);
            assert_eq!(bytes, expected);

            let mut found = [u32::MAX; BLOCK];
            unpack(&bytes, &mut found);
            assert_eq!(found, block);
        }
    }

    #[test]
    fn portable_rows_equal_tuned_ones() {
        let mut random = fastrand::Rng::with_seed(7);
        let block = [0; BLOCK].map(|_| random.u32(..1 << 13));
        let (mut words, mut found) = ([Words::default(); 13], [0; BLOCK]);
        pack_rows::<[u32; LANES]>(&block, &mut words);
        unpack_rows::<[u32; LANES], 13>(&words, &mut found);
        let mut tuned = Vec::new();
        pack(&block, 13, &mut tuned);
        assert_eq!((words.as_flattened(), found), (&tuned[..], block));
    }
}
