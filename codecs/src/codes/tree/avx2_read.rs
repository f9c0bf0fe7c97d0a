//! Decodes a block eight parents at a time.
//!
//! A block is widened to a power of two with parents of zero, which take no bits. So there is one
//! routine for each depth, and no branch in it depends on the data.

use std::arch::x86_64::*;

use super::avx2::{VectorRule, shapes};
use super::roomy::{Roomy, copy_ends, read_top};
use super::{depth, nodes};
use crate::bits::LsbReader;
use crate::codes::vector::{add_up_eight, bits_at, lanes, numbers, widened};
use crate::packing::avx2::lane_sums;

/// From `64 - n` on, a mask of the first `n` nodes of a level.
static FIRST: [u32; 128] = {
    let mut masks = [0; 128];
    masks.split_at_mut(64).0.copy_from_slice(&[u32::MAX; 64]);
    masks
};

/// By which of eight stems are short, the place of each one's extra bit; for a short one, a shift
/// that leaves nothing. PDEP would do the same, but AMD's processors before Zen 3 take some
/// hundred cycles over it.
static EXTRA_PLACES: [[u8; 8]; 256] = {
    let mut places = [[32; 8]; 256];
    let mut i = 0;
    while i < 256 * 8 {
        let (is_short, lane) = (i / 8usize, i % 8);
        if is_short >> lane & 1 == 0 {
            places[is_short][lane] = (!is_short & ((1 << lane) - 1)).count_ones() as u8;
        }
        i += 1;
    }
    places
};

/// The stems of eight parents.
#[derive(Clone, Copy)]
struct Stems {
    parents: __m256i,
    last: __m256i,
    power: __m256i,
    bits: __m256i,
}

/// Reads the stems of the `parents` that are `paired`.
///
/// # Safety
/// The processor must have AVX2. That is not declared, or this could not be forced inline.
#[inline(always)]
unsafe fn read_stems<R: VectorRule>(
    reader: &mut Roomy,
    parents: __m256i,
    paired: [u32; 8],
) -> Stems {
    // SAFETY: the caller promises AVX2.
    unsafe {
        let one = _mm256_set1_epi32(1);
        let [last, width, power] = shapes::<R>(_mm256_and_si256(parents, lanes(paired)));
        let ends = lane_sums(width);
        let first = _mm256_set1_epi32((reader.position % 8) as i32);
        let bits = bits_at(
            reader.next_bytes(),
            _mm256_add_epi32(ends, _mm256_sub_epi32(first, width)),
        );
        reader.skip(_mm256_extract_epi32::<7>(ends) as u32);
        Stems {
            parents,
            last,
            power,
            bits: _mm256_and_si256(bits, _mm256_sub_epi32(power, one)),
        }
    }
}

/// Reads the extra bits of `stems`, and returns their sixteen children in order. With `before`,
/// the children are gaps, and become the values after it.
///
/// # Safety
/// The processor must have AVX2 and BMI2.
#[inline(always)]
unsafe fn read_children<R: VectorRule>(
    reader: &mut Roomy,
    Stems {
        parents,
        last,
        power,
        bits,
    }: Stems,
    leaves: bool,
    before: Option<&mut __m256i>,
) -> [__m256i; 2] {
    // SAFETY: the caller promises AVX2 and BMI2.
    unsafe {
        let one = _mm256_set1_epi32(1);
        let short = _mm256_sub_epi32(_mm256_add_epi32(power, power), _mm256_add_epi32(last, one));
        let beyond = _mm256_sub_epi32(bits, short);
        let is_short = _mm256_movemask_ps(_mm256_castsi256_ps(beyond)) as u8;
        let places = widened(&EXTRA_PLACES[usize::from(is_short)]);
        let extras = _mm256_srlv_epi32(_mm256_set1_epi32(reader.window() as i32), places);
        reader.skip(is_short.count_zeros());
        let rank = _mm256_add_epi32(
            _mm256_add_epi32(bits, _mm256_max_epi32(beyond, _mm256_setzero_si256())),
            _mm256_and_si256(extras, one),
        );
        let [mut left, mut right] = R::split(parents, rank, last, power, leaves);
        if let Some(before) = before {
            let step = _mm256_add_epi32(right, one);
            right = add_up_eight(_mm256_add_epi32(left, step), before);
            left = _mm256_sub_epi32(right, step);
        }
        let (low, high) = (
            _mm256_unpacklo_epi32(left, right),
            _mm256_unpackhi_epi32(left, right),
        );
        [
            _mm256_permute2x128_si256::<0x20>(low, high),
            _mm256_permute2x128_si256::<0x31>(low, high),
        ]
    }
}

/// As the portable `read_block` for 3 to 128 leaves, followed by `add_up` if `GAPS`.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn read_block<R: VectorRule, const GAPS: bool>(
    source: &mut LsbReader,
    root: u32,
    count: usize,
    next: u64,
    out: &mut [u32],
) -> u64 {
    let mut padded = None;
    let mut reader = Roomy::new(source, &mut padded);
    let depth = depth(count);
    let top = read_top::<R>(&mut reader, root, nodes(count, depth - 2), depth == 2);
    if depth == 2 {
        let mut values = top;
        let end = if GAPS {
            crate::codes::code::add_up(&mut values, next)
        } else {
            0
        };
        reader.finish(source);
        copy_ends::<2>(&values, out);
        return end.wrapping_sub(4 - count as u64);
    }

    // Reads the level `$depth` below the root from the vectors `$i` of `$parents`, and returns
    // if that is the last. It is spelled out for each vector, because loops cost a third more.
    macro_rules! descend {
        ($parents:expr, $depth:literal, $($i:literal)*) => {{
            let pairs = (nodes(count, depth - $depth) / 2).min(64);
            let paired = FIRST[64 - pairs..][..64].as_chunks().0;
            // SAFETY: this function enables AVX2 and BMI2.
            let stems = unsafe { [$(read_stems::<R>(&mut reader, $parents[$i], paired[$i])),*] };
            if depth == $depth {
                let mut last = _mm256_set1_epi32((next as u32).wrapping_sub(1) as i32);
                // SAFETY: as above.
                let values = unsafe {
                    [$(read_children::<R>(&mut reader, stems[$i], true, GAPS.then_some(&mut last))),*]
                };
                let values = numbers(values.as_flattened());
                reader.finish(source);
                copy_ends::<{ 1 << ($depth - 1) }>(values, out);
                // A block adds up to less than 2^32, so the difference is exact.
                let span = (_mm256_cvtsi256_si32(last) as u32).wrapping_sub(next as u32);
                return (next + u64::from(span) + 1 + count as u64).wrapping_sub(values.len() as u64);
            }
            // SAFETY: as above.
            unsafe { [$(read_children::<R>(&mut reader, stems[$i], false, None)),*] }
        }};
    }
    let [a, b, c, d] = top;
    let level = descend!([lanes([a, b, c, d, 0, 0, 0, 0])], 3, 0);
    let level = descend!(level.as_flattened(), 4, 0);
    let level = descend!(level.as_flattened(), 5, 0 1);
    let level = descend!(level.as_flattened(), 6, 0 1 2 3);
    descend!(level.as_flattened(), 7, 0 1 2 3 4 5 6 7);
    unreachable!("a block has at most seven levels")
}
