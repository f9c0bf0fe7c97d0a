//! Seeded random sequences.

use std::f64::consts::{E, PI, TAU};

use turnaj_codecs::codes::zigzag;

use crate::entropy::{self, entropy_of_counts};
use crate::error::{Error, Result};

/// What random values are drawn from.
///
/// ```
/// use turnaj_lab::synthetic::{Distribution, Experiment};
///
/// let mut experiment = Experiment::default();
/// experiment.distributions = vec![Distribution::Normal, Distribution::Laplace];
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Distribution {
    /// From 0 to the range.
    Uniform,
    /// Around 0; the scale is the standard deviation.
    Normal,
    /// From 0; the scale is the mean before rounding down.
    Exponential,
    /// Around 0; the scale is the mean distance from it.
    Laplace,
}

/// How signed values become unsigned.
///
/// ```
/// use turnaj_lab::synthetic::{Experiment, Mapping};
///
/// let mut experiment = Experiment::default();
/// experiment.mapping = Mapping::Zigzag;
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum Mapping {
    /// Subtract the minimum.
    #[default]
    Shift,
    /// 0, -1, 1, -2, ... become 0, 1, 2, 3, ...
    Zigzag,
}

/// The largest scale. No draw is 38 scales from zero, so with this one all fit in `i32`.
pub const MAX_SCALE: f64 = 5e7;

/// All that fixes a sequence.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub distribution: Distribution,
    pub count: usize,
    /// The largest value of a uniform sequence, or the scale of another.
    pub parameter: f64,
    pub mapping: Mapping,
    pub seed: u64,
}

impl Distribution {
    /// The name that `--distribution` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Normal => "normal",
            Self::Exponential => "exponential",
            Self::Laplace => "laplace",
        }
    }

    fn is_signed(self) -> bool {
        matches!(self, Self::Normal | Self::Laplace)
    }
}

impl Recipe {
    /// Replaces `values` with the sequence, made unsigned.
    pub fn draw(&self, values: &mut Vec<u32>) {
        let (mut random, scale) = (fastrand::Rng::with_seed(self.seed), self.parameter);
        let exponential = |random: &mut fastrand::Rng| -(1.0 - random.f64()).ln();
        let signed = |value: f64| ((scale * value).round() as i32).cast_unsigned();
        values.clear();
        values.extend((0..self.count).map(|_| match self.distribution {
            Distribution::Uniform => random.u32(..=scale as u32),
            Distribution::Exponential => (scale * exponential(&mut random)) as u32,
            Distribution::Laplace => signed(exponential(&mut random).copysign(random.f64() - 0.5)),
            // The Box-Muller transform.
            Distribution::Normal => {
                signed((2.0 * exponential(&mut random)).sqrt() * (TAU * random.f64()).cos())
            }
        }));
        if self.distribution.is_signed() {
            let least = values
                .iter()
                .map(|value| value.cast_signed())
                .min()
                .unwrap_or(0);
            for value in values {
                *value = match self.mapping {
                    Mapping::Shift => value.cast_signed().abs_diff(least),
                    Mapping::Zigzag => zigzag(value.cast_signed()),
                };
            }
        }
    }

    /// Sets the parameter so that `measure`, the entropy of what is drawn, comes near `target`.
    pub fn solve(&mut self, target: f64, mut measure: impl FnMut(&Self) -> f64) -> Result<()> {
        let most = (self.count as f64).log2();
        if target >= most {
            return Err(Error::Setting(format!(
                "{} values have an entropy of {most:.2} bits at most; lower --entropy or raise --count",
                self.count
            )));
        }
        // A wide distribution has the entropy log2(spread * scale); a sample of it has less.
        let spread = match self.distribution {
            Distribution::Uniform => 1.0,
            Distribution::Normal => (2.0 * PI * E).sqrt(),
            Distribution::Exponential => E,
            Distribution::Laplace => 2.0 * E,
        };
        let (mut bits, mut slope, mut before) = (target, 1.0, None);
        let mut best = (f64::INFINITY, 0.0);
        for _ in 0..24 {
            self.parameter = match self.distribution {
                Distribution::Uniform => (bits.exp2().round() - 1.0).clamp(0.0, u32::MAX.into()),
                _ => (bits.exp2() / spread).min(MAX_SCALE),
            };
            let miss = measure(self) - target;
            if miss.abs() < best.0 {
                best = (miss.abs(), self.parameter);
            }
            if miss.abs() < 0.002 {
                break;
            }
            if let Some((old_bits, old_miss)) = before.replace((bits, miss)) {
                slope = ((miss - old_miss) / (bits - old_bits)).clamp(0.1, 3.0);
            }
            bits -= miss / slope;
        }
        self.parameter = best.1;
        Ok(())
    }
}

/// The order-0 entropy of `values`. Wide ones are sorted in `spare` rather than tabulated.
pub fn entropy(values: &[u32], spare: &mut Vec<u32>) -> f64 {
    if values.iter().all(|&value| value < 1 << 21) {
        return entropy::entropy(values.iter().copied());
    }
    values.clone_into(spare);
    spare.sort_unstable();
    entropy_of_counts(spare.chunk_by(u32::eq).map(|run| run.len() as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_have_their_distributions_moments() {
        // The mean of a zigzagged value is twice that of its magnitude, less a half.
        for (distribution, mean) in [
            (Distribution::Uniform, 500.0),
            (Distribution::Exponential, 999.5),
            (Distribution::Laplace, 1999.5),
            (Distribution::Normal, 2000.0 * (2.0 / PI).sqrt() - 0.5),
        ] {
            let mut recipe = Recipe {
                distribution,
                count: 50_000,
                parameter: 1000.0,
                mapping: Mapping::Zigzag,
                seed: 1,
            };
            let mut values = Vec::new();
            recipe.draw(&mut values);
            let found = values.iter().copied().map(f64::from).sum::<f64>() / 5e4;
            assert!(
                (found / mean - 1.0).abs() < 0.02,
                "{distribution:?}: {found}"
            );

            let mut measure = |recipe: &Recipe| {
                recipe.draw(&mut values);
                entropy(&values, &mut Vec::new())
            };
            recipe.solve(14.0, &mut measure).unwrap();
            assert!((measure(&recipe) - 14.0).abs() < 0.01, "{distribution:?}");
        }
    }
}
