//! When a query gives up: at a time, or when it is told to.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::error::{Result, SearchError};

/// The flags of the [`Cancel`]s that have been dropped.
///
/// A [`Deadline`] is copied into every matcher, so it cannot count references. Its flag is
/// therefore never freed but used again: there are as many as were ever alive at once.
static SPARE_FLAGS: Mutex<Vec<&'static AtomicBool>> = Mutex::new(Vec::new());

fn spare_flags() -> MutexGuard<'static, Vec<&'static AtomicBool>> {
    SPARE_FLAGS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
struct Flag(&'static AtomicBool);

impl Default for Flag {
    fn default() -> Flag {
        let spare = spare_flags().pop();
        Flag(spare.unwrap_or_else(|| Box::leak(Box::default())))
    }
}

impl Drop for Flag {
    fn drop(&mut self) {
        self.0.store(false, Relaxed);
        spare_flags().push(self.0);
    }
}

/// Stops queries from another thread. Its clones are one switch, which stays thrown.
///
/// ```
/// use turnaj_queries::Cancel;
///
/// let cancel = Cancel::new();
/// let elsewhere = cancel.clone();
/// std::thread::spawn(move || elsewhere.cancel()).join().unwrap();
/// assert!(cancel.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<Flag>,
    ask: Option<fn() -> bool>,
}

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Also stops a query when `ask` returns true, for a host that has to poll for signals.
    ///
    /// A query calls it on its own threads, as often as for each block of 128 documents.
    pub fn when(ask: fn() -> bool) -> Cancel {
        Cancel {
            ask: Some(ask),
            ..Cancel::default()
        }
    }

    /// Makes the queries that watch this fail with [`SearchError::Cancelled`].
    pub fn cancel(&self) {
        self.flag.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.flag.0.load(Relaxed)
    }
}

/// When to give up, if ever.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline {
    end: Option<Instant>,
    cancelled: Option<&'static AtomicBool>,
    ask: Option<fn() -> bool>,
}

impl Deadline {
    /// Gives up at `end`.
    #[must_use]
    pub fn until(self, end: Instant) -> Deadline {
        Deadline {
            end: Some(end),
            ..self
        }
    }

    /// Gives up when `cancel` says so. The caller keeps `cancel` for as long as this is checked.
    #[must_use]
    pub fn watching(self, cancel: &Cancel) -> Deadline {
        Deadline {
            cancelled: Some(cancel.flag.0),
            ask: cancel.ask,
            ..self
        }
    }

    /// Fails once the time has come, or the query has been cancelled.
    #[inline(always)]
    pub fn check(self) -> Result<()> {
        if let Some(cancelled) = self.cancelled
            && (cancelled.load(Relaxed) || self.ask.is_some_and(|ask| ask()))
        {
            return Err(SearchError::Cancelled);
        }
        match self.end {
            Some(end) if Instant::now() >= end => Err(SearchError::Timeout),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_stopped(cancel: &Cancel) -> bool {
        let outcome = Deadline::default().watching(cancel).check();
        matches!(outcome, Err(SearchError::Cancelled))
    }

    #[test]
    fn a_switch_stops_only_its_own_queries() {
        for _ in 0..3 {
            // After the first round, these have flags that were thrown before.
            let (first, second) = (Cancel::new(), Cancel::new());
            assert!(!is_stopped(&first) && !is_stopped(&second));
            first.clone().cancel();
            assert!(is_stopped(&first) && !is_stopped(&second));
            second.cancel();
        }
        assert!(is_stopped(&Cancel::when(|| true)));
        assert!(!is_stopped(&Cancel::when(|| false)));
    }
}
