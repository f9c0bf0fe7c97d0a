//! A tournament's matches in the lanes of a 64-bit word.
//!
//! A stem is as wide as its winner. So with each winner's bits filled in below its highest, one PDEP
//! deals a word of stems to their lanes, and another their extra bits. The winners `5 0 2` have the
//! masks `111 000 011`, and take the next five bits.

use std::arch::x86_64::*;

use super::roomy::Roomy;

/// Values in lanes of `BITS`, the first lowest: below 8 in lanes of 4, or below 2^12 in lanes of 16.
/// So each leaves its lane's top bit free, and a reader's window holds the stems of all.
#[derive(Clone, Copy)]
pub(super) struct Word<const BITS: u32>(pub u64);

/// The stems of a word of matches.
#[derive(Clone, Copy)]
pub(super) struct Stems {
    winners: u64,
    /// The winners, with zero for one that had no rival.
    matched: u64,
    bits: u64,
    /// Each stem less the first that needs an extra bit, plus the lane's top bit.
    beyond: u64,
}

impl<const BITS: u32> Word<BITS> {
    pub const LANES: usize = (u64::BITS / BITS) as usize;
    const LOWEST_BITS: u64 = u64::MAX / ((1 << BITS) - 1);
    const TOP_BITS: u64 = Self::LOWEST_BITS << (BITS - 1);
    const EVEN_LANES: u64 = u64::MAX / ((1 << BITS) + 1);

    #[inline(always)]
    pub fn of([a, b, c, d]: [u32; 4]) -> Self {
        Word(u64::from(a | b << BITS) | u64::from(c | d << BITS) << (2 * BITS))
    }

    /// Each lane of `word` moved down by `shift` bits.
    #[inline(always)]
    fn down(word: u64, shift: u32) -> u64 {
        word >> shift & (Self::LOWEST_BITS * ((1 << (BITS - shift)) - 1))
    }

    /// Each lane of `word` with ones from its highest one down.
    #[inline(always)]
    fn filled(mut word: u64) -> u64 {
        word |= Self::down(word, 1) | Self::down(word, 2);
        if BITS > 4 {
            word |= Self::down(word, 3) | Self::down(word, 6) | Self::down(word, 9);
        }
        word
    }

    /// Reads the stems of the first `pairs` of these winners.
    ///
    /// # Safety
    /// The processor must have BMI2. That is not declared, or this could not be forced inline.
    #[inline(always)]
    pub unsafe fn read_stems(self, reader: &mut Roomy, pairs: usize) -> Stems {
        // SAFETY: the caller promises BMI2.
        let matched = unsafe { _bzhi_u64(self.0, pairs.min(Self::LANES) as u32 * BITS) };
        let masks = Self::filled(matched);
        // SAFETY: as above.
        let bits = unsafe { _pdep_u64(reader.window(), masks) };
        reader.skip(masks.count_ones());
        let first_long = 2 * (masks - matched) + Self::LOWEST_BITS;
        Stems {
            winners: self.0,
            matched,
            bits,
            beyond: bits + (Self::TOP_BITS - first_long),
        }
    }

    /// Reads the extra bits of `stems`, and returns their players in order.
    ///
    /// # Safety
    /// As for [`read_stems`](Self::read_stems).
    #[inline(always)]
    pub unsafe fn read_players(reader: &mut Roomy, stems: Stems, leaves: bool) -> [Self; 2] {
        let is_long = stems.beyond & Self::TOP_BITS;
        let places = is_long >> (BITS - 1);
        // SAFETY: the caller promises BMI2.
        let extras = unsafe { _pdep_u64(reader.window(), places) };
        reader.skip(is_long.count_ones());
        let ranks = stems.bits + (stems.beyond & (is_long - places)) + extras;
        let outcomes = if leaves {
            ranks
        } else {
            2 * stems.matched - ranks
        };
        let losers = Self::down(outcomes, 1);
        // An odd rank means that the winner is on the right.
        let odd = ranks & Self::LOWEST_BITS;
        let swaps = (stems.winners ^ losers) & (odd << BITS).wrapping_sub(odd);
        let (left, right) = (stems.winners ^ swaps, losers ^ swaps);
        let (even, odd) = (Self::EVEN_LANES, !Self::EVEN_LANES);
        // SAFETY: as above.
        unsafe {
            [
                Word(_pdep_u64(left, even) | _pdep_u64(right, odd)),
                Word(_pdep_u64(left >> 32, even) | _pdep_u64(right >> 32, odd)),
            ]
        }
    }
}

impl Word<4> {
    /// The values of `two` words in lanes of 32 bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn widened([Word(first), Word(second)]: [Self; 2]) -> [__m256i; 4] {
        let shifts = _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
        let eight = |word: u64| {
            let moved = _mm256_srlv_epi32(_mm256_set1_epi32(word as i32), shifts);
            _mm256_and_si256(moved, _mm256_set1_epi32(15))
        };
        [
            eight(first),
            eight(first >> 32),
            eight(second),
            eight(second >> 32),
        ]
    }
}

impl Word<16> {
    /// The values of `two` words in lanes of 32 bits.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn widened([Word(first), Word(second)]: [Self; 2]) -> [__m256i; 1] {
        let both = _mm_set_epi64x(second as i64, first as i64);
        [_mm256_cvtepu16_epi32(both)]
    }
}
