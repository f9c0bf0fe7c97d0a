//! Turns twelve counters into one chance, and learns from the outcome.
//!
//! Each counter gives two log-odds: its own, and those of what has really followed counters that
//! looked like it. They are weighed by the sum of three sets of weights, each chosen by another
//! aspect of the situation. The floats are only added and multiplied, in a fixed order, so all
//! platforms agree.

use std::array::from_fn;

use super::contexts::{BY_SYMBOLS, BY_WORDS, CONTEXTS, FORGETFUL, PLACES};
use super::counter::{Counter, Dice, FORGETFUL_RATE, HISTORY, TARGET, scaled};
use super::matches::GRADES;
use crate::pipeline::coders::cm::mixer::judge;
use crate::pipeline::coders::range::BitCoder;

/// The contexts of the table, the symbol before, and the match.
pub const LANES: usize = CONTEXTS + 2;

/// The counters that a vector holds. Those past the lanes are zero, and so give no log-odds.
pub const VECTOR: usize = 16;

/// How many looks of a counter are told apart: the top four bits of its chance, and its history.
pub const LOOKS: usize = 16 * (HISTORY as usize + 1);

/// The 32,768ths of half the way that a decision moves what is expected of a look.
pub const LOOK_RATE: i16 = 250;

/// A half in 65,536ths, and a little more so that no chance is zero.
pub const HALF: f32 = 32_768.5;

/// Log-odds are differences of the bits of two floats, so one binary digit is this much.
const DIGIT: f32 = (1 << 23) as f32;

/// For the lanes' own log-odds and then for the expected ones, eight at a time.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Weights(pub [[f32; 8]; 4]);

/// What chooses the weights for a decision, and how fast they learn from it.
#[derive(Clone, Copy)]
pub struct Situation {
    pub fork: usize,
    pub slot: usize,
    /// Below [`PLACES`].
    pub place: usize,
    /// Of the match, below [`GRADES`].
    pub grade: usize,
    /// See [`learning_rate`].
    pub rate: f32,
}

/// Weights learn quickly at first, and ever more slowly as `symbols` pass.
#[inline(always)]
pub fn learning_rate(symbols: usize) -> f32 {
    const LASTING: f32 = 0.0003;
    const INITIAL: f32 = 0.0025;
    const HALVED_AFTER: f32 = 50_000.0;
    let rate = LASTING + INITIAL * HALVED_AFTER / (HALVED_AFTER + symbols as f32);
    rate / (65_536.0 * DIGIT)
}

/// The sets of weights.
pub struct Sets {
    by_fork: Vec<Weights>,
    by_evidence: Vec<Weights>,
    by_place: Vec<Weights>,
}

impl Sets {
    /// `unseen` has a bit for each lane whose counter has seen nothing.
    #[inline(always)]
    pub fn choose(&mut self, situation: Situation, unseen: u32) -> [&mut Weights; 3] {
        let missing = 4 * (unseen & BY_SYMBOLS).count_ones() + (unseen & BY_WORDS).count_ones();
        [
            &mut self.by_fork[situation.fork],
            &mut self.by_evidence[16 * situation.grade + missing as usize],
            &mut self.by_place[16 * situation.place + situation.slot],
        ]
    }
}

/// All that is learnt beside the counters.
pub struct Learnt {
    pub sets: Sets,
    /// By lane and look, the chance of a one, less a half.
    pub expected: Box<[[i16; LOOKS]; LANES]>,
    random: u64,
}

impl Learnt {
    pub fn new(forks: usize) -> Self {
        // At first a look is expected to mean what it says, less if it has seen little, and the
        // lanes are trusted alike.
        let expected = from_fn(|look| {
            let counter = Counter(((look >> 5) << 12 | look & 31) as u16);
            let (middle, seen) = (
                i32::from(counter.chance()) + 2048,
                4 * i32::from(counter.level()),
            );
            (middle * seen / (seen + 1)) as i16
        });
        let (zero, alike) = ([0.0; 8], [0.08; 8]);
        Self {
            sets: Sets {
                by_fork: vec![Weights([zero; 4]); forks],
                by_evidence: vec![Weights([zero, zero, alike, alike]); 16 * GRADES],
                by_place: vec![Weights([zero; 4]); 16 * PLACES],
            },
            expected: Box::new([expected; LANES]),
            random: 1,
        }
    }

    #[inline(always)]
    pub fn throw_dice(&mut self) -> Dice {
        self.random = self
            .random
            .wrapping_mul(0x5851_F42D_4C95_7F2D)
            .wrapping_add(1);
        Dice {
            rounding: (self.random >> 59) as i16,
            promotion: (self.random >> 50 & 127) as i16,
        }
    }
}

/// Codes a bit under the weighted `sum`, and returns it with the step of the weights.
#[inline(always)]
pub fn decide(coder: &mut impl BitCoder, bit: bool, sum: f32, rate: f32) -> (bool, f32) {
    let (bit, error) = judge(coder, bit, (sum * (65_536.0 / DIGIT)) as i32, 256);
    (bit, error as f32 * rate)
}

pub trait Mixer: Copy {
    /// Codes a bit under `counters`. Then they and all that is `learnt` take it in.
    fn mix(
        self,
        coder: &mut impl BitCoder,
        bit: bool,
        counters: &mut [u16; VECTOR],
        learnt: &mut Learnt,
        situation: Situation,
    ) -> bool;
}

/// Roughly the log-odds of a chance less a half: the bits of a float rise with its logarithm.
fn stretch(chance: i16) -> f32 {
    let log = |number: f32| number.to_bits() as i32;
    (log(HALF + f32::from(chance)) - log(HALF - f32::from(chance))) as f32
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Mixer for Portable {
    fn mix(
        self,
        coder: &mut impl BitCoder,
        bit: bool,
        counters: &mut [u16; VECTOR],
        learnt: &mut Learnt,
        situation: Situation,
    ) -> bool {
        let looks = counters.map(|counter| usize::from(counter >> 12 << 5 | counter & 31));
        let (mut inputs, mut unseen) = ([[0.0; 8]; 4], 0);
        for (lane, counter) in counters.map(Counter).into_iter().enumerate() {
            inputs[lane / 8][lane % 8] = stretch(counter.chance());
            if counter.level() == 0 {
                unseen |= 1 << lane;
            } else {
                inputs[2 + lane / 8][lane % 8] = stretch(learnt.expected[lane][looks[lane]]);
            }
        }
        let [a, b, c] = learnt.sets.choose(situation, unseen);
        let term =
            |row: usize, i: usize| inputs[row][i] * (a.0[row][i] + b.0[row][i] + c.0[row][i]);
        let eight: [f32; 8] = from_fn(|i| (term(0, i) + term(1, i)) + (term(2, i) + term(3, i)));
        let four: [f32; 4] = from_fn(|i| eight[i] + eight[i + 4]);
        let sum = (four[0] + four[2]) + (four[1] + four[3]);

        let (bit, step) = decide(coder, bit, sum, situation.rate);
        for Weights(weights) in [a, b, c] {
            for (weight, input) in weights
                .as_flattened_mut()
                .iter_mut()
                .zip(inputs.as_flattened())
            {
                *weight += input * step;
            }
        }
        let dice = learnt.throw_dice();
        let target = if bit { TARGET } else { -TARGET };
        for (lane, counter) in counters[..LANES].iter_mut().enumerate() {
            let expected = &mut learnt.expected[lane][looks[lane]];
            *expected = expected.saturating_add(scaled(target - (*expected >> 1), LOOK_RATE));
            let least_rate = if lane == FORGETFUL { FORGETFUL_RATE } else { 0 };
            *counter = Counter(*counter).after(bit, least_rate, dice).0;
        }
        bit
    }
}
