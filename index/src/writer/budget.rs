//! How `--memory` is shared out.

use crate::{Error, Options, Result};

const MIB: u64 = 1 << 20;
const DEFAULT: u64 = 1024 * MIB;
const LEAST: u64 = 16 * MIB;

/// What no share counts: stacks, buffers, and the tables that finishing a segment adds.
const RESERVE: u64 = 16 * MIB;

/// A batch in flight takes up to this many times its size, most of it 20 bytes for each word.
const BATCH_FACTOR: u64 = 15;

/// Larger batches raise the peak memory, and smaller ones leave more runs to merge.
const LARGEST_BATCH: u64 = 9 * MIB / 4;

/// A thread is worth starting only if it can have this many source bytes in flight.
const LEAST_FOR_A_THREAD: u64 = MIB / 8;

/// One batch is being filled and one taken in while each worker has its own.
const SPARE_BATCHES: u64 = 2;

/// Enough for a worker to remember the 200,000 words of 20 MB of Czech prose.
const MOST_KNOWN_TERMS: u64 = 12 * MIB;

pub struct Budget {
    pub threads: usize,
    /// The source bytes of a batch.
    pub batch: usize,
    /// The source bytes of all batches in flight; a single one may exceed it.
    pub in_flight: usize,
    /// What each worker may keep between batches.
    pub known_terms: usize,
    /// The largest document.
    pub document: usize,
    /// The tables of the segment being built.
    pub tables: usize,
    /// The source bytes of a segment, which bound its longest list.
    pub segment: u64,
}

impl Budget {
    pub fn new(options: &Options) -> Result<Budget> {
        let refuse = |setting, problem: &str| {
            Err(Error::Setting {
                setting,
                problem: problem.to_owned(),
            })
        };
        let memory = options.memory.unwrap_or(DEFAULT);
        if memory < LEAST {
            return refuse("--memory", "indexing needs at least 16M");
        }
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = options.threads.unwrap_or_else(cores) as u64;
        if !(1..=1024).contains(&threads) {
            return refuse("--threads", "give a number from 1 to 1024");
        }
        let half = (memory - RESERVE.min(memory / 4)) / 2;
        let in_flight = half / BATCH_FACTOR;
        let threads = threads.min(in_flight / LEAST_FOR_A_THREAD);
        let batch = (in_flight / (threads + SPARE_BATCHES)).min(LARGEST_BATCH);
        let unused = half - BATCH_FACTOR * batch * (threads + SPARE_BATCHES);
        let size = |bytes: u64| usize::try_from(bytes).unwrap_or(usize::MAX);
        Ok(Budget {
            threads: threads as usize,
            batch: size(batch),
            in_flight: size(in_flight),
            known_terms: size((unused / threads).min(MOST_KNOWN_TERMS)),
            document: size((memory / 8).min(1024 * MIB)),
            tables: size(half.min(2048 * MIB)),
            segment: memory.saturating_mul(4).min(4096 * MIB),
        })
    }
}
