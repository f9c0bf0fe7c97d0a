//! Times queries and fetches, with the engines taking turns.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::engines::Engine;
use crate::queries::Kind;
use crate::table::{median, print_row};

const FETCHES: usize = 4000;

/// A cell is repeated until it has run so long, so that the clock's grain does not matter.
const LEAST_TIME: Duration = Duration::from_millis(4);

/// What is asked of an engine for each query.
pub type Task = fn(&dyn Engine, &str) -> Result<()>;

pub struct Race<'a> {
    pub engines: &'a [Box<dyn Engine>],
    pub rounds: u32,
}

impl Race<'_> {
    /// Each engine's microseconds an item, where `pass` does `items` of them.
    fn run(&self, items: usize, pass: impl Fn(&dyn Engine, u32) -> Result<()>) -> Result<Vec<f64>> {
        let mut times = vec![Vec::new(); self.engines.len()];
        for round in 0..self.rounds {
            for (engine, times) in self.engines.iter().zip(&mut times) {
                let (start, mut passes) = (Instant::now(), 0);
                while start.elapsed() < LEAST_TIME {
                    pass(engine.as_ref(), round)?;
                    passes += 1;
                }
                times.push(start.elapsed().as_secs_f64() * 1e6 / (passes * items) as f64);
            }
        }
        Ok(times.into_iter().map(median).collect())
    }

    pub fn print_fetches(&self, ids: &[String]) -> Result<()> {
        let times = self.run(FETCHES, |engine, round| {
            let mut random = fastrand::Rng::with_seed(round.into());
            (0..FETCHES)
                .map(|_| random.usize(..ids.len()))
                .try_for_each(|number| engine.fetch(number as u32, &ids[number]))
        })?;
        print_row("fetch, µs", &times);
        Ok(())
    }

    /// Prints a row for each task and kind of query, and then their geometric mean.
    pub fn print_queries(&self, tasks: &[(&str, Task)], kinds: &[Kind]) -> Result<()> {
        let mut log_sums = vec![0.0; self.engines.len()];
        for (label, task) in tasks {
            for Kind { name, queries } in kinds {
                let times = self.run(queries.len(), |engine, _| {
                    queries
                        .iter()
                        .try_for_each(|(query, _)| task(engine, query))
                })?;
                for (sum, time) in log_sums.iter_mut().zip(&times) {
                    *sum += time.ln();
                }
                print_row(&format!("{label} {name}, µs"), &times);
            }
        }
        let cells = (tasks.len() * kinds.len()) as f64;
        let means = Vec::from_iter(log_sums.iter().map(|sum| (sum / cells).exp()));
        print_row("geometric mean, µs", &means);
        Ok(())
    }
}
