//! What [`words`](super::words) does, for sixteen matches in a vector. That takes fewer instructions
//! and longer to finish, so it suits the wide levels of a block.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::roomy::Roomy;
use super::words::Word;

/// Values below 2^12 in lanes of 16 bits.
#[derive(Clone, Copy)]
pub(super) struct Sixteen(__m256i);

/// The stems of sixteen matches.
#[derive(Clone, Copy)]
pub(super) struct Stems {
    winners: __m256i,
    /// The winners, with zero for one that had no rival.
    matched: __m256i,
    /// The highest stem that needs no extra bit.
    last_short: __m256i,
    bits: __m256i,
}

#[inline(always)]
fn vector(words: [u64; 4]) -> __m256i {
    // SAFETY: the types have one size, and any bits are a valid vector.
    unsafe { transmute(words) }
}

impl Sixteen {
    pub const LANES: usize = 16;

    #[inline(always)]
    pub fn of([[a, b], [c, d]]: [[Word<16>; 2]; 2]) -> Sixteen {
        Sixteen(vector([a.0, b.0, c.0, d.0]))
    }

    /// Reads the stems of the first `pairs` of these winners.
    ///
    /// # Safety
    /// The processor must have AVX2 and BMI2. That is not declared, or this could not be forced inline.
    #[inline(always)]
    pub unsafe fn read_stems(self, reader: &mut Roomy, pairs: usize) -> Stems {
        // SAFETY: the caller promises both.
        unsafe {
            let lanes = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let is_paired = _mm256_cmpgt_epi16(_mm256_set1_epi16(pairs as i16), lanes);
            let matched = _mm256_and_si256(self.0, is_paired);
            let mut masks = _mm256_or_si256(matched, _mm256_srli_epi16::<1>(matched));
            masks = _mm256_or_si256(masks, _mm256_srli_epi16::<2>(masks));
            let further = _mm256_srli_epi16::<8>(masks);
            masks = _mm256_or_si256(masks, _mm256_srli_epi16::<4>(masks));
            masks = _mm256_or_si256(masks, further);
            let mut words: [u64; 4] = transmute(masks);
            for word in &mut words {
                let mask = *word;
                *word = _pdep_u64(reader.window(), mask);
                reader.skip(mask.count_ones());
            }
            let spare = _mm256_sub_epi16(masks, matched);
            Stems {
                winners: self.0,
                matched,
                last_short: _mm256_add_epi16(spare, spare),
                bits: vector(words),
            }
        }
    }

    /// Reads the extra bits of `stems`, and returns their players in order.
    ///
    /// # Safety
    /// As for [`read_stems`](Self::read_stems).
    #[inline(always)]
    pub unsafe fn read_players(reader: &mut Roomy, stems: Stems, leaves: bool) -> [Sixteen; 2] {
        /// Of the bits for a vector's bytes, one for each lane.
        const LOW_BYTES: u32 = 0x5555_5555;
        // SAFETY: the caller promises AVX2 and BMI2.
        unsafe {
            let (zero, one) = (_mm256_setzero_si256(), _mm256_set1_epi16(1));
            let is_long = _mm256_cmpgt_epi16(stems.bits, stems.last_short);
            let long = _pext_u32(_mm256_movemask_epi8(is_long) as u32, LOW_BYTES);
            let extras = _mm256_set1_epi16(_pdep_u32(reader.window() as u32, long) as i16);
            reader.skip(long.count_ones());
            let own_bits = [0, 4, 8, 12].map(|first| 0x0008_0004_0002_0001 << first);
            let extra = _mm256_min_epu16(_mm256_and_si256(extras, vector(own_bits)), one);
            let beyond = _mm256_subs_epu16(stems.bits, _mm256_add_epi16(stems.last_short, one));
            let rank = _mm256_add_epi16(_mm256_add_epi16(stems.bits, beyond), extra);
            let (loser, margin);
            if leaves {
                loser = _mm256_srli_epi16::<1>(rank);
                margin = _mm256_sub_epi16(stems.matched, loser);
            } else {
                margin = _mm256_avg_epu16(rank, zero);
                loser = _mm256_sub_epi16(stems.matched, margin);
            }
            // An odd rank means that the winner is on the right.
            let moved = _mm256_sign_epi16(margin, _mm256_and_si256(rank, one));
            let left = _mm256_sub_epi16(stems.winners, moved);
            let right = _mm256_add_epi16(loser, moved);
            let low = _mm256_unpacklo_epi16(left, right);
            let high = _mm256_unpackhi_epi16(left, right);
            [
                Sixteen(_mm256_permute2x128_si256::<0x20>(low, high)),
                Sixteen(_mm256_permute2x128_si256::<0x31>(low, high)),
            ]
        }
    }

    /// The values of two vectors in lanes of 32 bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn widened([Sixteen(first), Sixteen(second)]: [Sixteen; 2]) -> [__m256i; 4] {
        [
            _mm256_cvtepu16_epi32(_mm256_castsi256_si128(first)),
            _mm256_cvtepu16_epi32(_mm256_extracti128_si256::<1>(first)),
            _mm256_cvtepu16_epi32(_mm256_castsi256_si128(second)),
            _mm256_cvtepu16_epi32(_mm256_extracti128_si256::<1>(second)),
        ]
    }
}
