//! Keeps the engine working in a forked process, as `multiprocessing` makes them.
//!
//! The engine hands work to rayon's shared threads. A fork copies the pool but not its threads, so
//! that work would wait forever.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{Failure, Outcome};

/// The process that made the first call, and so may have started the shared threads.
static FIRST_CALLER: LazyLock<u32> = LazyLock::new(std::process::id);

/// The pool of a forked process, with the id of that process.
static OWN_POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

fn own_pool(process: u32) -> Outcome<Arc<ThreadPool>> {
    let mut slot = OWN_POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = slot.as_ref().filter(|own| own.0 == process) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().build();
    let pool = Arc::new(pool.map_err(|error| Failure::new("InternalError", error))?);
    // An inherited pool has no threads to stop.
    std::mem::forget(slot.replace((process, pool.clone())));
    Ok(pool)
}

/// Runs `work` on this thread, or in a forked process on one of that process's own pool.
pub fn with_live_threads<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    match std::process::id() {
        process if process == *FIRST_CALLER => work(),
        process => own_pool(process)?.install(work),
    }
}
