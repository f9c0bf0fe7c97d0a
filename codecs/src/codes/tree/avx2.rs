//! The rules of the tree codes on eight nodes at once, and the encoder that uses them.

use std::arch::x86_64::*;

use super::Rule;
use crate::bits::{LsbWriter, low_bits};
use crate::codes::bitmap::PLACES;
use crate::codes::interpolative::Interpolative;
use crate::codes::tournament::Tournament;
use crate::codes::vector::{lanes, widened};

/// A [`Rule`] on eight nodes at once.
pub(in crate::codes) trait VectorRule: Rule {
    /// Whether `last_rank` is twice the parent rather than the parent itself.
    const DOUBLES: bool;

    /// Whether this is the rule that [`narrow`](super::narrow) decodes.
    const HAS_NARROW_DECODER: bool = false;

    /// [`Rule::parent`].
    ///
    /// # Safety
    /// The processor must have AVX2.
    unsafe fn join(left: __m256i, right: __m256i) -> __m256i;

    /// [`Rule::rank`], given also the stems' power of two.
    ///
    /// # Safety
    /// The processor must have AVX2.
    unsafe fn ranks(
        left: __m256i,
        right: __m256i,
        last: __m256i,
        power: __m256i,
        leaves: bool,
    ) -> __m256i;

    /// [`Rule::children`], given also the stems' power of two.
    ///
    /// # Safety
    /// The processor must have AVX2.
    unsafe fn split(
        parent: __m256i,
        rank: __m256i,
        last: __m256i,
        power: __m256i,
        leaves: bool,
    ) -> [__m256i; 2];
}

impl VectorRule for Tournament {
    const DOUBLES: bool = true;
    const HAS_NARROW_DECODER: bool = true;

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn join(left: __m256i, right: __m256i) -> __m256i {
        _mm256_max_epu32(left, right)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn ranks(
        left: __m256i,
        right: __m256i,
        last: __m256i,
        _: __m256i,
        leaves: bool,
    ) -> __m256i {
        let loser = _mm256_min_epu32(left, right);
        let outcome = _mm256_sub_epi32(
            _mm256_add_epi32(loser, loser),
            _mm256_cmpgt_epi32(right, left),
        );
        if leaves {
            outcome
        } else {
            _mm256_sub_epi32(last, outcome)
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn split(
        winner: __m256i,
        rank: __m256i,
        last: __m256i,
        _: __m256i,
        leaves: bool,
    ) -> [__m256i; 2] {
        let outcome = if leaves {
            rank
        } else {
            _mm256_sub_epi32(last, rank)
        };
        let loser = _mm256_castsi256_ps(_mm256_srli_epi32::<1>(outcome));
        let odd = _mm256_castsi256_ps(_mm256_slli_epi32::<31>(rank));
        let winner = _mm256_castsi256_ps(winner);
        [
            _mm256_castps_si256(_mm256_blendv_ps(winner, loser, odd)),
            _mm256_castps_si256(_mm256_blendv_ps(loser, winner, odd)),
        ]
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn first_ranked(count: __m256i, power: __m256i, leaves: bool) -> __m256i {
    let first = _mm256_sub_epi32(count, power);
    if leaves {
        _mm256_add_epi32(first, _mm256_srli_epi32::<1>(count))
    } else {
        first
    }
}

impl VectorRule for Interpolative {
    const DOUBLES: bool = false;

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn join(left: __m256i, right: __m256i) -> __m256i {
        _mm256_add_epi32(left, right)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn ranks(
        _: __m256i,
        right: __m256i,
        last: __m256i,
        power: __m256i,
        leaves: bool,
    ) -> __m256i {
        let count = _mm256_add_epi32(last, _mm256_set1_epi32(1));
        let rank = _mm256_sub_epi32(right, first_ranked(count, power, leaves));
        _mm256_min_epu32(rank, _mm256_add_epi32(rank, count))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn split(
        sum: __m256i,
        rank: __m256i,
        last: __m256i,
        power: __m256i,
        leaves: bool,
    ) -> [__m256i; 2] {
        let count = _mm256_add_epi32(last, _mm256_set1_epi32(1));
        let right = _mm256_add_epi32(rank, first_ranked(count, power, leaves));
        let right = _mm256_min_epu32(right, _mm256_sub_epi32(right, count));
        [_mm256_sub_epi32(sum, right), right]
    }
}

/// For each parent its last rank, its stem's width, and two to the power of that.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn shapes<R: VectorRule>(parents: __m256i) -> [__m256i; 3] {
    let one = _mm256_set1_epi32(1);
    let last = if R::DOUBLES {
        _mm256_add_epi32(parents, parents)
    } else {
        parents
    };
    let float = _mm256_castps_si256(_mm256_cvtepi32_ps(_mm256_add_epi32(last, one)));
    let width = _mm256_sub_epi32(_mm256_srli_epi32::<23>(float), _mm256_set1_epi32(127));
    [last, width, _mm256_sllv_epi32(one, width)]
}

#[inline(always)]
fn words(vector: __m256i) -> [u64; 4] {
    // SAFETY: the types have one size, and any bits are valid numbers.
    unsafe { std::mem::transmute(vector) }
}

/// Writes the stems of `groups` of children, and returns their extra bits and how many they are.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn write_stems<R: VectorRule>(
    writer: &mut LsbWriter,
    groups: &[[u32; 16]],
    leaves: bool,
) -> (u64, u32) {
    let (mut extras, mut count) = (0, 0);
    writer.in_registers(|writer| {
        for group in groups {
            let (halves, sides) = (group.as_chunks().0, lanes([0, 2, 4, 6, 1, 3, 5, 7]));
            let front = _mm256_permutevar8x32_epi32(lanes(halves[0]), sides);
            let back = _mm256_permutevar8x32_epi32(lanes(halves[1]), sides);
            let left = _mm256_permute2x128_si256::<0x20>(front, back);
            let right = _mm256_permute2x128_si256::<0x31>(front, back);
            // SAFETY: this function enables AVX2.
            let [last, width, power] = shapes::<R>(unsafe { R::join(left, right) });
            // SAFETY: as above.
            let rank = unsafe { R::ranks(left, right, last, power, leaves) };
            let short = _mm256_sub_epi32(
                _mm256_add_epi32(power, power),
                _mm256_add_epi32(last, lanes([1; 8])),
            );
            let code = _mm256_add_epi32(rank, _mm256_min_epu32(rank, short));
            let signs = |lanes| _mm256_movemask_ps(_mm256_castsi256_ps(lanes)) as u32;
            let long = signs(_mm256_sub_epi32(rank, short)) ^ 0xFF;
            let long_first = _mm256_permutevar8x32_epi32(code, widened(&PLACES[long as usize]));
            let lowest = signs(_mm256_slli_epi32::<31>(long_first));
            extras |= low_bits(lowest.into(), long.count_ones()) << count;
            count += long.count_ones();

            // Two stems make one write.
            let (stem, even) = (
                _mm256_srli_epi32::<1>(code),
                _mm256_set1_epi64x(u32::MAX.into()),
            );
            let first_width = _mm256_and_si256(width, even);
            let second = _mm256_sllv_epi64(_mm256_srli_epi64::<32>(stem), first_width);
            let stems = words(_mm256_or_si256(_mm256_and_si256(stem, even), second));
            let widths = words(_mm256_add_epi64(
                first_width,
                _mm256_srli_epi64::<32>(width),
            ));
            for (stems, width) in stems.into_iter().zip(widths) {
                writer.write(stems, width as u32);
            }
        }
    });
    (extras, count)
}
