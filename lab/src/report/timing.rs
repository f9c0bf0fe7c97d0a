//! Repeated timing.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// A run repeats its work until this has passed, so that tiny inputs are timed well too.
const SHORTEST_RUN: Duration = Duration::from_millis(2);

/// The median of some runs, and how much they differ.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Measured {
    pub median: f64,
    /// Half the distance between the quartiles, as a fraction of the median; not a number for one run.
    pub spread: f64,
}

impl Measured {
    /// Sums up `samples`, of which there is at least one.
    pub fn of(mut samples: Vec<f64>) -> Self {
        samples.sort_by(f64::total_cmp);
        let quantile = |share: f64| {
            let place = share * (samples.len() - 1) as f64;
            let (below, above) = (samples[place as usize], samples[place.ceil() as usize]);
            below + (above - below) * place.fract()
        };
        let median = quantile(0.5);
        let spread = (quantile(0.75) - quantile(0.25)) / 2.0 / median.max(f64::MIN_POSITIVE);
        let spread = if samples.len() > 1 { spread } else { f64::NAN };
        Self { median, spread }
    }

    /// Turns seconds into `amount` a second.
    pub fn rate(self, amount: f64) -> Self {
        Self {
            median: amount / self.median,
            ..self
        }
    }

    /// Changes the unit, as from seconds a pass to nanoseconds a step.
    pub fn times(self, factor: f64) -> Self {
        Self {
            median: self.median * factor,
            ..self
        }
    }
}

/// The seconds that one call of `work` takes, over `runs` runs (at least one).
pub fn time<T>(runs: usize, mut work: impl FnMut() -> T) -> Measured {
    let run = |_| {
        let (start, mut calls) = (Instant::now(), 0u64);
        loop {
            // The clock is read less and less often, or it would outweigh the briefest work.
            for _ in 0..calls.max(1) {
                black_box(work());
                calls += 1;
            }
            let elapsed = start.elapsed();
            if elapsed >= SHORTEST_RUN {
                return elapsed.as_secs_f64() / calls as f64;
            }
        }
    };
    Measured::of((0..runs.max(1)).map(run).collect())
}
