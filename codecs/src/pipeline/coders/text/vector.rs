//! The mixer's arithmetic with its lanes in one AVX2 register.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::contexts::FORGETFUL;
use super::counter::{Dice, FORGETFUL_RATE, HISTORY, PROMOTIONS, RATES, TARGET};
use super::mixer::{
    HALF, LANES, LOOK_RATE, LOOKS, Learnt, Mixer, Situation, VECTOR, Weights, decide,
};
use crate::cpu::has_avx2;
use crate::pipeline::coders::range::BitCoder;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

const LEAST_RATES: [u16; VECTOR] = {
    let mut rates = [0; VECTOR];
    rates[FORGETFUL] = FORGETFUL_RATE as u16;
    rates
};

impl Avx2 {
    pub fn detect() -> Option<Self> {
        has_avx2().then_some(Self(()))
    }

    #[inline(always)]
    fn load(self, lanes: [u16; VECTOR]) -> __m256i {
        // SAFETY: both types are 32 bytes, and any bits are valid in both.
        unsafe { transmute(lanes) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i) -> [u16; VECTOR] {
        // SAFETY: as in `load`.
        unsafe { transmute(vector) }
    }

    #[inline(always)]
    fn rows(self, weights: &mut Weights) -> &mut [__m256; 4] {
        // SAFETY: both types are 32 floats, aligned to 32 bytes.
        unsafe { &mut *std::ptr::from_mut(weights).cast() }
    }

    #[inline(always)]
    fn all(self, number: i16) -> __m256i {
        self.load([number as u16; VECTOR])
    }

    /// The entry of `table` for each of `levels`.
    #[inline(always)]
    fn by_level(self, table: [u8; 8], levels: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        unsafe {
            let table = _mm256_set1_epi64x(i64::from_le_bytes(table));
            _mm256_and_si256(_mm256_shuffle_epi8(table, levels), self.all(0xFF))
        }
    }

    #[inline(always)]
    fn stretch_eight(self, chances: __m128i) -> __m256 {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        unsafe {
            let chances = _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(chances));
            let one = _mm256_castps_si256(_mm256_add_ps(_mm256_set1_ps(HALF), chances));
            let zero = _mm256_castps_si256(_mm256_sub_ps(_mm256_set1_ps(HALF), chances));
            _mm256_cvtepi32_ps(_mm256_sub_epi32(one, zero))
        }
    }

    #[inline(always)]
    fn inputs(self, own: __m256i, expected: __m256i) -> [__m256; 4] {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        unsafe {
            [
                self.stretch_eight(_mm256_castsi256_si128(own)),
                self.stretch_eight(_mm256_extracti128_si256::<1>(own)),
                self.stretch_eight(_mm256_castsi256_si128(expected)),
                self.stretch_eight(_mm256_extracti128_si256::<1>(expected)),
            ]
        }
    }

    #[inline(always)]
    fn weigh(self, mut terms: [__m256; 4], [a, b, c]: [&[__m256; 4]; 3]) -> f32 {
        // SAFETY: `self` proves AVX2, and no intrinsic here touches memory.
        unsafe {
            for row in 0..4 {
                let weights = _mm256_add_ps(_mm256_add_ps(a[row], b[row]), c[row]);
                terms[row] = _mm256_mul_ps(terms[row], weights);
            }
            let eight = _mm256_add_ps(
                _mm256_add_ps(terms[0], terms[1]),
                _mm256_add_ps(terms[2], terms[3]),
            );
            let four = _mm_add_ps(
                _mm256_castps256_ps128(eight),
                _mm256_extractf128_ps::<1>(eight),
            );
            let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
        }
    }

    /// `Counter::after` in every lane.
    #[inline(always)]
    fn learn(self, counters: __m256i, bit: bool, target: __m256i, dice: Dice) -> __m256i {
        // SAFETY: `self` proves AVX2, and nothing here touches memory.
        unsafe {
            let chances = _mm256_and_si256(counters, self.all(!HISTORY));
            let levels = _mm256_and_si256(_mm256_srli_epi16::<2>(counters), self.all(7));
            let rates = _mm256_max_epi16(self.by_level(RATES, levels), self.load(LEAST_RATES));
            let way = _mm256_sub_epi16(target, _mm256_srai_epi16::<1>(chances));
            let step = _mm256_mulhrs_epi16(way, _mm256_slli_epi16::<7>(rates));
            let moved = _mm256_add_epi16(chances, _mm256_add_epi16(step, step));
            let rounded = _mm256_and_si256(
                _mm256_adds_epi16(moved, self.all(dice.rounding)),
                self.all(!HISTORY),
            );
            let promoted =
                _mm256_cmpgt_epi16(self.by_level(PROMOTIONS, levels), self.all(dice.promotion));
            let levels = _mm256_slli_epi16::<2>(_mm256_sub_epi16(levels, promoted));
            let before = _mm256_and_si256(_mm256_add_epi16(counters, counters), self.all(2));
            _mm256_or_si256(
                _mm256_or_si256(rounded, levels),
                _mm256_or_si256(before, self.all(bit.into())),
            )
        }
    }
}

impl Mixer for Avx2 {
    #[inline(always)]
    fn mix(
        self,
        coder: &mut impl BitCoder,
        bit: bool,
        counters: &mut [u16; VECTOR],
        learnt: &mut Learnt,
        situation: Situation,
    ) -> bool {
        // SAFETY: `self` proves AVX2, and no intrinsic here touches memory.
        unsafe {
            let all = self.load(*counters);
            let tops = _mm256_slli_epi16::<5>(_mm256_srli_epi16::<12>(all));
            let looks = self.store(_mm256_or_si256(
                tops,
                _mm256_and_si256(all, self.all(HISTORY)),
            ));
            let mut expected = [0; VECTOR];
            for lane in 0..LANES {
                expected[lane] = learnt.expected[lane][usize::from(looks[lane]) % LOOKS] as u16;
            }
            let expected = self.load(expected);
            let unseen = _mm256_cmpeq_epi16(_mm256_and_si256(all, self.all(7 << 2)), self.all(0));
            let inputs = self.inputs(
                _mm256_and_si256(all, self.all(!HISTORY)),
                _mm256_andnot_si256(unseen, expected),
            );
            let unseen = _mm_packs_epi16(
                _mm256_castsi256_si128(unseen),
                _mm256_extracti128_si256::<1>(unseen),
            );
            let [a, b, c] = learnt
                .sets
                .choose(situation, _mm_movemask_epi8(unseen) as u32);
            let (a, b, c) = (self.rows(a), self.rows(b), self.rows(c));

            let (bit, step) = decide(coder, bit, self.weigh(inputs, [a, b, c]), situation.rate);
            for row in 0..4 {
                let change = _mm256_mul_ps(inputs[row], _mm256_set1_ps(step));
                a[row] = _mm256_add_ps(a[row], change);
                b[row] = _mm256_add_ps(b[row], change);
                c[row] = _mm256_add_ps(c[row], change);
            }
            let target = self.all(std::hint::select_unpredictable(bit, TARGET, -TARGET));
            let way = _mm256_sub_epi16(target, _mm256_srai_epi16::<1>(expected));
            let expected = self.store(_mm256_adds_epi16(
                expected,
                _mm256_mulhrs_epi16(way, self.all(LOOK_RATE)),
            ));
            for lane in 0..LANES {
                learnt.expected[lane][usize::from(looks[lane]) % LOOKS] = expected[lane] as i16;
            }
            *counters = self.store(self.learn(all, bit, target, learnt.throw_dice()));
            bit
        }
    }
}
