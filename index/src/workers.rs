//! A thread pool whose results are taken in the order that the work was given.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, sync_channel};

use crate::{Error, Result};

/// The result of work that may still be running.
pub struct Pending<T>(Receiver<std::thread::Result<T>>);

impl<T: Send> Pending<T> {
    /// The work as a task to run, and its future result.
    fn new(work: impl FnOnce() -> T + Send) -> (impl FnOnce() + Send, Pending<T>) {
        let (sender, receiver) = sync_channel(1);
        // Nobody waits any more after an earlier failure.
        (
            move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))),
            Pending(receiver),
        )
    }

    pub fn wait(self) -> T {
        self.0
            .recv()
            .expect("a task always sends its result")
            .unwrap_or_else(|panic| resume_unwind(panic))
    }
}

pub struct Workers(rayon::ThreadPool);

impl Workers {
    pub fn new(threads: usize) -> Result<Workers> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Workers).map_err(|error| Error::Setting {
            setting: "--threads",
            problem: format!("cannot start {threads} threads ({error}); ask for fewer"),
        })
    }

    pub fn threads(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Runs `work` so that its parallel iterators use this pool.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.0.install(work)
    }

    pub fn spawn<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Pending<T> {
        let (task, pending) = Pending::new(work);
        self.0.spawn_fifo(task);
        pending
    }

    /// Does `work` on all `items` in parallel, a few ahead of `consume`, which sees them in order.
    pub fn in_order<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        work: impl Fn(I) -> Result<T> + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let work = &work;
        self.0.in_place_scope_fifo(|scope| {
            let mut queue = VecDeque::new();
            for item in items {
                let (task, pending) = Pending::new(move || work(item));
                scope.spawn_fifo(|_| task());
                queue.push_back(pending);
                if queue.len() > 2 * self.threads() {
                    queue
                        .drain(..1)
                        .try_for_each(|pending| consume(pending.wait()?))?;
                }
            }
            queue
                .into_iter()
                .try_for_each(|pending| consume(pending.wait()?))
        })
    }
}
