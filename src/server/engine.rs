//! The last commit of the index, and the threads that search it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use tokio::sync::Semaphore;
use turnaj::{Error, Index, Stats};

use super::failure::Failure;
use crate::cli::output::harmless;

/// Tells whoever runs the server.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "turnaj: warning: {}", harmless(message));
}

/// One state of the index. A request sees only one.
pub struct Commit {
    pub index: Index,
    /// The name of the index's folder, without the path to it.
    pub name: String,
    stats: OnceLock<Result<Stats, Failure>>,
}

impl Commit {
    fn open(folder: &Path, time_limit: Duration) -> Result<Arc<Commit>, Error> {
        let index = Index::open(folder)?.with_time_limit(time_limit);
        // Every query starts with this, so a commit where it fails is of no use.
        index.fields()?;
        let folder = std::path::absolute(folder).unwrap_or_default();
        let name = folder.file_name().unwrap_or("index".as_ref());
        Ok(Arc::new(Commit {
            index,
            name: name.to_string_lossy().into_owned(),
            stats: OnceLock::new(),
        }))
    }

    /// They take a pass over every list, which is made when they are first asked for.
    pub fn stats(&self) -> Result<&Stats, Failure> {
        let stats = self.stats.get_or_init(|| Ok(self.index.stats()?));
        stats.as_ref().map_err(Failure::clone)
    }
}

/// Where a request waits for a thread.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    Common,
    /// One request at a time, so that long jobs together hold only one thread.
    Single,
}

pub struct Engine {
    folder: PathBuf,
    time_limit: Duration,
    threads: Arc<Semaphore>,
    single: Arc<Semaphore>,
    last_good: Mutex<Arc<Commit>>,
    /// Held while reopening; it keeps the last complaint, which is not repeated.
    reopening: Mutex<String>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Engine {
    pub fn open(folder: &Path, time_limit: Duration, threads: usize) -> Result<Engine, Error> {
        Ok(Engine {
            folder: folder.to_owned(),
            time_limit,
            threads: Arc::new(Semaphore::new(threads)),
            single: Arc::new(Semaphore::new(1)),
            last_good: Mutex::new(Commit::open(folder, time_limit)?),
            reopening: Mutex::default(),
        })
    }

    /// Runs `job` on the last commit once a thread is free. Dropping the future, as happens when
    /// its client leaves, gives up its place in the queue.
    pub async fn run<T: Send + 'static>(
        self: Arc<Self>,
        lane: Lane,
        job: impl FnOnce(&Commit) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let turn = match lane {
            Lane::Single => Some(self.single.clone().acquire_owned().await),
            Lane::Common => None,
        };
        let thread = self.threads.clone().acquire_owned().await;
        let work = tokio::task::spawn_blocking(move || {
            let _held = (turn, thread);
            job(&self.latest())
        });
        work.await
            .unwrap_or_else(|panic| Err(Failure::internal(&panic)))
    }

    /// The last commit, or the last that could be opened.
    fn latest(&self) -> Arc<Commit> {
        let known = lock(&self.last_good).clone();
        if known.index.is_current().unwrap_or(false) {
            return known;
        }
        let mut complaint = lock(&self.reopening);
        // Another request may have reopened it meanwhile.
        let known = lock(&self.last_good).clone();
        if known.index.is_current().unwrap_or(false) {
            return known;
        }
        match Commit::open(&self.folder, self.time_limit) {
            Ok(commit) => {
                complaint.clear();
                *lock(&self.last_good) = commit.clone();
                commit
            }
            Err(error) => {
                let message = format!("still serving the previous commit: {error}");
                if *complaint != message {
                    warn(&message);
                    *complaint = message;
                }
                known
            }
        }
    }
}
