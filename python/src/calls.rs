//! How the engine is called: without the interpreter's lock, awake to Ctrl-C, and past panics.
//!
//! Python runs a signal's handler only when its main thread asks for that. A query runs on the
//! caller's thread, since handing it over would cost more than most queries take, and asks now
//! and then from inside. Other work runs on a thread of its own while the caller asks.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::errors::{Failure, Outcome};
use crate::forks;

/// How often signals are looked at, and progress is shown. Each look takes the lock.
const PAUSE: Duration = Duration::from_millis(50);

/// A query asks whether to stop far more often than reading the clock would be free.
const ASKS_A_READING: u32 = 16;

/// The call that this thread is in.
#[derive(Clone, Copy, Default)]
struct Running {
    asks: u32,
    next_look: Option<Instant>,
}

thread_local! {
    static RUNNING: Cell<Option<Running>> = const { Cell::new(None) };
    /// What a signal's handler raised during that call.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Whether a signal's handler has raised an exception, for [`turnaj::Cancel::when`].
pub fn is_interrupted() -> bool {
    let Some(mut running) = RUNNING.get() else {
        return false;
    };
    running.asks = running.asks.wrapping_add(1);
    let mut is_time = false;
    if running.asks.is_multiple_of(ASKS_A_READING) {
        let now = Instant::now();
        is_time = running.next_look.is_some_and(|next| now >= next);
        if is_time || running.next_look.is_none() {
            running.next_look = Some(now + PAUSE);
        }
    }
    RUNNING.set(Some(running));
    if is_time && let Err(raised) = Python::attach(|py| py.check_signals()) {
        RAISED.set(Some(raised));
        return true;
    }
    false
}

fn past_panics<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    let work = AssertUnwindSafe(|| forks::with_live_threads(work));
    catch_unwind(work).unwrap_or_else(|panic| Err(Failure::of_panic(panic)))
}

/// Runs `work` on this thread: a query, or something short.
pub fn direct<T: Send>(py: Python<'_>, work: impl FnOnce() -> Outcome<T> + Send) -> PyResult<T> {
    // A signal's handler may itself make a call.
    let outer = RUNNING.replace(Some(Running::default()));
    let outcome = py.detach(|| past_panics(work));
    RUNNING.set(outer);
    match RAISED.take() {
        Some(raised) => Err(raised),
        None => Ok(outcome?),
    }
}

/// What long work shares with its caller.
#[derive(Default)]
pub struct Job {
    pub stop: Arc<AtomicBool>,
    done: AtomicU64,
    total: AtomicU64,
}

impl turnaj::Progress for Job {
    fn start(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    fn advance(&self, bytes: u64) {
        self.done.fetch_add(bytes, Relaxed);
    }
}

/// Work on a thread of its own.
struct Task<T>(mpsc::Receiver<Outcome<T>>);

impl<T: Send + 'static> Task<T> {
    fn start(work: impl FnOnce() -> Outcome<T> + Send + 'static) -> PyResult<Task<T>> {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().spawn(move || drop(sender.send(past_panics(work))))?;
        Ok(Task(receiver))
    }

    /// Waits for the outcome, and gives up if a signal's handler or `meanwhile` raises.
    fn wait(
        &mut self,
        py: Python<'_>,
        meanwhile: impl Fn() -> PyResult<()>,
    ) -> PyResult<Outcome<T>> {
        loop {
            let receiver = &mut self.0;
            match py.detach(move || receiver.recv_timeout(PAUSE)) {
                Ok(outcome) => return Ok(outcome),
                Err(mpsc::RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(lost) => return Ok(Err(Failure::new("InternalError", lost))),
            }
            meanwhile()?;
        }
    }
}

/// Runs `work` that only reads. On Ctrl-C it is left to finish unseen.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    Ok(Task::start(work)?.wait(py, || Ok(()))??)
}

/// Runs `work` that watches `job.stop`, and calls `progress` with the bytes done and in all.
pub fn stoppable<T: Send + 'static>(
    py: Python<'_>,
    job: &Job,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let show = || match progress {
        Some(progress) => {
            let (done, total) = (job.done.load(Relaxed), job.total.load(Relaxed));
            progress.call1((done, total)).map(drop)
        }
        None => Ok(()),
    };
    let mut task = Task::start(work)?;
    match task.wait(py, show) {
        Ok(outcome) => {
            let value = outcome?;
            show()?;
            Ok(value)
        }
        Err(raised) => {
            job.stop.store(true, Relaxed);
            // Nothing may still be writing when the exception arrives, unless Ctrl-C comes again.
            let _stopped = task.wait(py, || Ok(()))?;
            Err(raised)
        }
    }
}
