//! The limits that keep any corpus query short and small.

use crate::Deadline;
use crate::error::{Result, SearchError};

/// The steps that any query may take, and those that each token of the corpus adds. A step is
/// one test of a token, or one way to go on; `[]{1,8}` takes ten steps a token.
const BASE_STEPS: u64 = 20_000_000;
const STEPS_A_TOKEN: u64 = 20;

/// The clock is read once in so many steps.
const STEPS_A_CHECK: u64 = 1 << 16;

/// The most matches, or rows of a table, that are held in memory.
pub const MAX_HELD: usize = 10_000_000;

/// The work that is left for one pass over the corpus.
pub struct WorkLeft {
    limit: u64,
    spent: u64,
    next_check: u64,
    deadline: Deadline,
}

impl WorkLeft {
    pub fn new(tokens: u64, deadline: Deadline) -> WorkLeft {
        WorkLeft {
            limit: BASE_STEPS + STEPS_A_TOKEN * tokens,
            spent: 0,
            next_check: 0,
            deadline,
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.spent += steps;
        if self.spent >= self.next_check {
            self.check()?;
        }
        Ok(())
    }

    /// Fails if the steps or the time have run out.
    #[cold]
    pub fn check(&mut self) -> Result<()> {
        self.next_check = self.spent + STEPS_A_CHECK;
        if self.spent > self.limit {
            return Err(self.exhausted());
        }
        self.deadline.check()
    }

    pub fn exhausted(&self) -> SearchError {
        SearchError::Query(format!(
            "the query needs more than the limit of {} million steps; bound its repeats, as in \
             []{{0,5}}, or keep it within a structure, as in `within <s/>`",
            self.limit / 1_000_000
        ))
    }
}

/// Fails if `held` things of the kind `what` are too many.
#[inline]
pub fn check_held(held: usize, what: &str) -> Result<()> {
    if held > MAX_HELD {
        return Err(SearchError::Query(format!(
            "there are more than the limit of {} million {what}; make the query narrower",
            MAX_HELD / 1_000_000
        )));
    }
    Ok(())
}
