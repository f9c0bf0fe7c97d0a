//! An index that follows its commits.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::{Error, Index};

/// Hands out the last commit of an index to any number of threads.
///
/// ```
/// use turnaj::{Options, Reader, Writer};
///
/// # let folder = tempfile::tempdir()?;
/// let mut writer = Writer::open(&folder, &Options::default())?;
/// writer.commit()?;
/// let reader = Reader::open(&folder)?;
/// let before = reader.latest()?;
///
/// writer.add("a.txt", "Praha".as_bytes())?;
/// writer.commit()?;
/// assert_eq!((before.documents(), reader.latest()?.documents()), (0, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reader {
    last_good: Mutex<Index>,
    /// Held while a commit is opened, so that it is opened once.
    reopening: Mutex<()>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Reader {
    /// Follows the index in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Reader, Error> {
        Reader::new(Index::open(folder)?)
    }

    /// Follows `index`. Later commits get its tokenizer, its ranking and its limits.
    pub fn new(index: Index) -> Result<Reader, Error> {
        Ok(Reader {
            last_good: Mutex::new(searchable(index)?),
            reopening: Mutex::new(()),
        })
    }

    /// The last commit. This reads the manifest, and opens the index only if that has changed.
    ///
    /// If it fails, [`last_good`](Self::last_good) still answers.
    pub fn latest(&self) -> Result<Index, Error> {
        if let Some(index) = self.unchanged() {
            return Ok(index);
        }
        let _turn = lock(&self.reopening);
        // Another thread may have opened it meanwhile.
        if let Some(index) = self.unchanged() {
            return Ok(index);
        }
        let index = searchable(self.last_good().reopen()?)?;
        *lock(&self.last_good) = index.clone();
        Ok(index)
    }

    /// The commit that was last opened, with no look at the disk.
    pub fn last_good(&self) -> Index {
        lock(&self.last_good).clone()
    }

    fn unchanged(&self) -> Option<Index> {
        let known = self.last_good();
        known.is_current().unwrap_or(false).then_some(known)
    }
}

/// Every query starts with the fields, so a commit that cannot list them is of no use.
fn searchable(index: Index) -> Result<Index, Error> {
    index.fields()?;
    Ok(index)
}
