//! BM25 as in Lucene, and the one-byte bounds on it that blocks store.

/// The parameters of BM25.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bm25 {
    /// How slowly further occurrences lose their worth; not negative.
    pub k1: f32,
    /// How much a field's length counts, from 0 to 1.
    pub b: f32,
}

impl Default for Bm25 {
    /// Lucene's. The levels of blocks are taken under them, so they are part of the format.
    fn default() -> Self {
        Bm25 { k1: 1.2, b: 0.75 }
    }
}

/// Covers the rounding of 32-bit floats, so that a bound is never below a score.
const MARGIN: f32 = 1.0 + 1e-5;

/// The rarity of a term that `count` of `documents` hold.
pub fn idf(count: u64, documents: u64) -> f32 {
    let count = count.min(documents) as f64;
    (1.0 + (documents as f64 - count + 0.5) / (count + 0.5)).ln() as f32
}

/// The part of BM25 that depends on the document, between 0 and 1.
#[derive(Clone, Copy)]
pub struct Saturation {
    constant: f32,
    per_position: f32,
}

impl Saturation {
    /// For a field of `positions` in all, in the `documents` that have it.
    pub fn new(positions: u64, documents: u64) -> Saturation {
        Saturation::under(Bm25::default(), positions, documents)
    }

    /// Like [`new`](Self::new), with other parameters.
    pub fn under(Bm25 { k1, b }: Bm25, positions: u64, documents: u64) -> Saturation {
        let average = positions.max(1) as f64 / documents.max(1) as f64;
        Saturation {
            constant: k1 * (1.0 - b),
            per_position: k1 * b / average as f32,
        }
    }

    /// Of a term that occurs `frequency` times in a field of `length`.
    #[inline(always)]
    pub fn of(self, frequency: f32, length: f32) -> f32 {
        frequency / (frequency + (self.constant + self.per_position * length))
    }

    /// The most that a posting at `level` under `stored` can reach under these statistics.
    ///
    /// Levels are taken with the segment's own average length and the default parameters. Others
    /// shrink what the denominator adds to the frequency by at most the greater ratio of its terms.
    #[inline]
    pub fn bound(self, stored: Saturation, level: u8) -> f32 {
        /// Stands for infinity where a parameter is zero; the bound is then as good as one.
        const HUGE: f32 = 1e12;
        let ratio = (stored.per_position / self.per_position)
            .max(stored.constant / self.constant)
            .clamp(1.0, HUGE);
        let value = level as f32 / 255.0;
        value * ratio / (value * ratio + (1.0 - value)) * MARGIN
    }
}

/// Rounds a saturation up to a byte.
pub(super) fn level(saturation: f32) -> u8 {
    (saturation * MARGIN * 255.0).ceil() as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_holds_under_any_other_average_and_parameters() {
        let mut random = fastrand::Rng::with_seed(5);
        for round in 0..100_000 {
            let other = Bm25 {
                k1: random.u8(..4) as f32 * 0.7,
                b: random.u8(..=4) as f32 / 4.0,
            };
            let bm25 = if round % 2 == 0 {
                Bm25::default()
            } else {
                other
            };
            let mut magnitude = || 1 + (random.u64(..1 << 24) >> random.u32(..24));
            let (stored, now) = (
                Saturation::new(magnitude(), 1),
                Saturation::under(bm25, magnitude(), 1),
            );
            let frequency = magnitude() as f32;
            let length = frequency + magnitude() as f32 - 1.0;
            let level = level(stored.of(frequency, length));
            assert!(now.of(frequency, length) <= now.bound(stored, level));
        }
    }
}
