//! The last commit of the index, and the threads that search it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::Semaphore;
use turnaj::{Cancel, Error, Index, Reader, Stats};

use super::failure::Failure;
use turnaj::lab::text::harmless;

/// Tells whoever runs the server.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "turnaj: warning: {}", harmless(message));
}

/// One state of the index, as one request sees it.
pub struct Commit {
    /// Its queries stop when the request's client leaves.
    pub index: Index,
    engine: Arc<Engine>,
}

impl Commit {
    /// The name of the index's folder, without the path to it.
    pub fn name(&self) -> &str {
        &self.engine.name
    }

    /// They take a pass over every list, which is made once a commit, when first asked for.
    pub fn stats(&self) -> Result<Arc<Stats>, Failure> {
        if let Some((index, stats)) = &*lock(&self.engine.stats)
            && index.is_same(&self.index)
        {
            return Ok(stats.clone());
        }
        let stats = Arc::new(self.index.stats()?);
        *lock(&self.engine.stats) = Some((self.index.clone(), stats.clone()));
        Ok(stats)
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
    reader: Reader,
    name: String,
    threads: Arc<Semaphore>,
    single: Arc<Semaphore>,
    /// The last stats, and the commit that they describe.
    stats: Mutex<Option<(Index, Arc<Stats>)>>,
    /// Why the last commit could not be opened; the same reason is not told twice.
    complaint: Mutex<String>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops a request's queries when nobody waits for its answer any more.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Engine {
    /// Follows `index`, which lies in `folder`.
    pub fn new(index: Index, folder: &Path, threads: usize) -> Result<Engine, Error> {
        let reader = Reader::new(index)?;
        let folder = std::path::absolute(folder).unwrap_or_default();
        let name = folder.file_name().unwrap_or("index".as_ref());
        Ok(Engine {
            reader,
            name: name.to_string_lossy().into_owned(),
            threads: Arc::new(Semaphore::new(threads)),
            single: Arc::new(Semaphore::new(1)),
            stats: Mutex::default(),
            complaint: Mutex::default(),
        })
    }

    /// Runs `job` on the last commit once a thread is free. Dropping the future, as happens when
    /// its client leaves, gives up its place in the queue or stops its queries.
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
        let cancel = Cancel::new();
        let _waiting = CancelOnDrop(cancel.clone());
        let work = tokio::task::spawn_blocking(move || {
            let _held = (turn, thread);
            job(&Commit {
                index: self.latest().with_cancel(&cancel),
                engine: self,
            })
        });
        work.await
            .unwrap_or_else(|panic| Err(Failure::internal(&panic)))
    }

    /// The last commit, or the last that could be opened.
    fn latest(&self) -> Index {
        match self.reader.latest() {
            Ok(index) => {
                lock(&self.complaint).clear();
                // Stats of an earlier commit would keep its deleted files on the disk.
                lock(&self.stats).take_if(|(described, _)| !described.is_same(&index));
                index
            }
            Err(error) => {
                let message = format!("still serving the previous commit: {error}");
                let mut complaint = lock(&self.complaint);
                if *complaint != message {
                    warn(&message);
                    *complaint = message;
                }
                self.reader.last_good()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use turnaj::{SearchError, Writer};

    use super::*;

    #[test]
    fn queries_stop_when_nobody_waits_for_them() {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Writer::open(&folder, &Default::default()).unwrap();
        writer.add("a.txt", "most".as_bytes()).unwrap();
        writer.commit().unwrap();
        let index = Index::open(&folder).unwrap();
        let engine = Arc::new(Engine::new(index, folder.path(), 1).unwrap());
        let (started, has_started) = tokio::sync::oneshot::channel();
        let (ended, has_ended) = std::sync::mpsc::channel();
        let endless = move |commit: &Commit| {
            started.send(()).unwrap();
            loop {
                if let Err(error) = commit.index.query("most").and_then(|query| query.count()) {
                    ended.send(error).unwrap();
                    return Ok(());
                }
            }
        };
        let runtime = tokio::runtime::Builder::new_current_thread()
            .build()
            .unwrap();
        runtime.block_on(async {
            let request = tokio::spawn(engine.run(Lane::Common, endless));
            has_started.await.unwrap();
            request.abort();
            assert!(request.await.unwrap_err().is_cancelled());
        });
        runtime.shutdown_background();
        let error = has_ended.recv_timeout(Duration::from_secs(120)).unwrap();
        assert!(matches!(error, SearchError::Cancelled), "{error}");
    }
}
