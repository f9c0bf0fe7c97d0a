//! AVX2 pieces that several decoders share.

use std::arch::x86_64::*;

use crate::packing::avx2::lane_sums;

#[inline(always)]
pub(super) fn vector(bytes: [u8; 32]) -> __m256i {
    // SAFETY: the types have one size, and any bits are a valid vector.
    unsafe { std::mem::transmute(bytes) }
}

#[inline(always)]
pub(super) fn numbers(vectors: &[__m256i]) -> &[u32] {
    // SAFETY: a vector is eight initialised `u32`s, and more strictly aligned.
    unsafe { std::slice::from_raw_parts(vectors.as_ptr().cast(), 8 * vectors.len()) }
}

#[inline(always)]
pub(super) fn lanes(numbers: [u32; 8]) -> __m256i {
    // SAFETY: the types have one size, and any bits are a valid vector.
    unsafe { std::mem::transmute(numbers) }
}

/// A lane for each of `bytes`.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn widened(bytes: &[u8; 8]) -> __m256i {
    _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(*bytes)))
}

/// In each lane, the 32 bits of `bytes` from that lane's bit in `starts`, which is below 224.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn bits_at(bytes: [u8; 32], starts: __m256i) -> __m256i {
    let word = _mm256_srli_epi32::<5>(starts);
    let shift = _mm256_and_si256(starts, _mm256_set1_epi32(31));
    let low = _mm256_permutevar8x32_epi32(vector(bytes), word);
    let high =
        _mm256_permutevar8x32_epi32(vector(bytes), _mm256_add_epi32(word, _mm256_set1_epi32(1)));
    let rest = _mm256_sub_epi32(_mm256_set1_epi32(32), shift);
    _mm256_or_si256(_mm256_srlv_epi32(low, shift), _mm256_sllv_epi32(high, rest))
}

/// Turns eight gaps into the values after `last`, which is in every lane and moves on.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn add_up_eight(gaps: __m256i, last: &mut __m256i) -> __m256i {
    let sums = lane_sums(_mm256_add_epi32(gaps, _mm256_set1_epi32(1)));
    let values = _mm256_add_epi32(*last, sums);
    *last = _mm256_add_epi32(
        *last,
        _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7)),
    );
    values
}

/// As [`code::add_up`](super::code::add_up).
#[target_feature(enable = "avx2")]
pub(super) fn add_up(gaps: &mut [u32], next: u64) -> u64 {
    let (groups, rest) = gaps.as_chunks_mut::<8>();
    let whole = groups.as_flattened();
    let end = next + super::code::sum(whole) + whole.len() as u64;
    let mut last = _mm256_set1_epi32(next.wrapping_sub(1) as i32);
    for group in groups {
        let gaps = lanes(*group);
        group.copy_from_slice(numbers(&[add_up_eight(gaps, &mut last)]));
    }
    super::code::add_up(rest, end)
}
