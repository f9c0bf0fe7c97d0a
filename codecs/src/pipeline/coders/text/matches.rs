//! Predicts the next symbol from the last place where the text ran the same way.

use crate::pipeline::pages;

/// The symbols that a short and a long match begin with. The short one finds the latest likeness,
/// and the long one is not distracted by it.
const SHORT: usize = 5;
const LONG: usize = 16;

/// A match is followed until more than so many of its last eight predictions have failed.
const MOST_MISSES: u32 = 4;

/// How far back a new match is compared to learn its length.
const COMPARED: usize = 48;

/// How many values [`Prediction::grade`] and [`Prediction::kind`] have.
pub const GRADES: usize = 6;
pub const KINDS: usize = 27 * 4 * 3;

#[derive(Clone, Copy)]
pub struct Prediction {
    pub symbol: u8,
    /// Roughly how sure it is; zero is for no prediction.
    pub grade: usize,
    /// The same in detail: its length, its misses and what the other match says.
    pub kind: usize,
}

pub struct MatchModel {
    short: Match<SHORT>,
    long: Match<LONG>,
}

impl MatchModel {
    pub fn for_symbols(count: usize) -> Self {
        Self {
            short: Match::new(count),
            long: Match::new(count),
        }
    }

    /// Takes in the last symbol of `text`, and predicts the next.
    #[inline(always)]
    pub fn advance(&mut self, text: &[u8]) -> Option<Prediction> {
        let (short, long) = (self.short.advance(text), self.long.advance(text));
        let (best, other) = match (short, long) {
            (Some(short), Some(long)) if short.length > long.length.max(7) => (short, Some(long)),
            (_, Some(long)) => (long, short),
            (short, None) => (short?, None),
        };
        let agrees = other.map(|other| other.symbol == best.symbol);
        let grade = match best.length {
            _ if agrees == Some(false) => 5,
            0..10 => 1,
            10..16 => 2,
            16..32 => 3,
            _ => 4,
        };
        let length = match best.length {
            0..16 => best.length,
            16..100 => (12 + best.length / 4).min(24),
            100..400 => 25,
            _ => 26,
        };
        let misses = best.misses.count_ones().min(3) as usize;
        let second_opinion = agrees.map_or(0, |agrees| 1 + usize::from(agrees));
        Some(Prediction {
            symbol: best.symbol,
            grade,
            kind: (length * 4 + misses) * 3 + second_opinion,
        })
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    symbol: u8,
    length: usize,
    misses: u8,
}

/// Follows an earlier occurrence of the last `MIN` symbols.
struct Match<const MIN: usize> {
    /// By the hash of `MIN` symbols, the place two after their latest occurrence.
    places: Vec<u32>,
    /// A rolling hash of the last `MIN` symbols.
    hash: u64,
    /// The entry for the symbols before the last. It is used a symbol late, when it is in the cache.
    entry: usize,
    /// Where the predicted symbol is; zero if there is none.
    place: usize,
    /// How many symbols in a row were as predicted.
    length: usize,
    /// A bit for each of the last predictions, set if it failed.
    misses: u8,
}

impl<const MIN: usize> Match<MIN> {
    fn new(symbols: usize) -> Self {
        let places = pages::zeroed(symbols.next_power_of_two().clamp(1 << 8, 1 << 23));
        Self {
            places,
            hash: 0,
            entry: 0,
            place: 0,
            length: 0,
            misses: 0,
        }
    }

    #[inline(always)]
    fn advance(&mut self, text: &[u8]) -> Option<Candidate> {
        let now = text.len();
        let symbol = text[now - 1];
        if self.place > 0 {
            let missed = text.get(self.place) != Some(&symbol);
            self.misses = self.misses << 1 | u8::from(missed);
            self.length = if missed { 0 } else { self.length + 1 };
            self.place += 1;
            if self.misses.count_ones() > MOST_MISSES {
                (self.place, self.length) = (0, 0);
            }
        }
        let earlier = std::mem::replace(&mut self.places[self.entry], now as u32) as usize;
        if self.length < MIN && earlier > 0 && earlier != self.place {
            let pairs = text[..earlier].iter().rev().zip(text.iter().rev());
            let length = pairs.take(COMPARED).take_while(|(a, b)| a == b).count();
            if length > MIN {
                (self.place, self.length, self.misses) = (earlier, length, 0);
            }
        }

        const FACTOR: u64 = 0x2F0B_4A87_9E37_79B1;
        if now > MIN {
            let weight = const { FACTOR.wrapping_pow(MIN as u32) };
            self.hash = self
                .hash
                .wrapping_sub(weight.wrapping_mul(text[now - 1 - MIN].into()));
        }
        self.hash = self.hash.wrapping_add(symbol.into()).wrapping_mul(FACTOR);
        self.entry = (self.hash >> 40) as usize & (self.places.len() - 1);
        crate::cpu::prefetch(&self.places[self.entry]);

        let &symbol = text.get(self.place).filter(|_| self.place > 0)?;
        Some(Candidate {
            symbol,
            length: self.length,
            misses: self.misses,
        })
    }
}
