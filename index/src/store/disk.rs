//! Every operation that changes an index folder, in one place where tests can make it fail.

use std::fs::{self, File};
use std::io::ErrorKind::{InvalidInput, Unsupported};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::audience::Audience;
use crate::{Error, Result};

/// Called with the verb of each operation before it is done; its error becomes the operation's.
pub type Injector = Arc<dyn Fn(&'static str) -> io::Result<()> + Send + Sync>;

/// Called with the verb and the path of each operation after it is done.
pub type Observer = Arc<dyn Fn(&'static str, &Path) + Send + Sync>;

/// An index folder, for writing.
#[derive(Clone)]
pub struct Disk {
    pub folder: PathBuf,
    pub injector: Option<Injector>,
    pub observer: Option<Observer>,
    /// See [`Options::stop`](crate::Options::stop).
    pub stop: Option<Arc<AtomicBool>>,
    /// Who may read new files. Clones share it.
    audience: Arc<Mutex<Audience>>,
}

impl Disk {
    pub fn new(folder: impl Into<PathBuf>) -> Disk {
        Disk {
            folder: folder.into(),
            injector: None,
            observer: None,
            stop: None,
            audience: Arc::new(Mutex::new(Audience::Everyone)),
        }
    }

    /// Does `operation`, and names `action` and `path` if it fails.
    pub fn attempt<T>(
        &self,
        action: &'static str,
        path: &Path,
        operation: impl FnOnce() -> io::Result<T>,
    ) -> Result<T> {
        if let Some(injector) = &self.injector {
            injector(action).map_err(Error::io(action, path))?;
        }
        let value = operation().map_err(Error::io(action, path))?;
        if let Some(observer) = &self.observer {
            observer(action, path);
        }
        Ok(value)
    }

    /// Fails once the writer has been asked to stop.
    #[inline]
    pub fn go_on(&self) -> Result<()> {
        if self.stop.as_ref().is_some_and(|stop| stop.load(Relaxed)) {
            return Err(Error::Interrupted {
                path: self.folder.clone(),
            });
        }
        Ok(())
    }

    /// Who may read new files.
    pub fn audience(&self) -> Audience {
        *self.audience.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps new files from all but `audience`, and tells whether that is fewer than before.
    pub fn narrow(&self, audience: Audience) -> bool {
        let mut own = self.audience.lock().unwrap_or_else(PoisonError::into_inner);
        let is_fewer = audience < *own;
        *own = audience.min(*own);
        is_fewer
    }

    /// Creates a file that must not exist yet.
    pub fn create(&self, name: &str) -> Result<Output> {
        let path = self.folder.join(name);
        let audience = self.audience();
        let file = self.attempt("create", &path, || {
            audience.new_file().write(true).create_new(true).open(&path)
        })?;
        Ok(Output {
            disk: self.clone(),
            path,
            file,
        })
    }

    /// Creates a nameless file, which vanishes with the process.
    pub fn spill(&self) -> Result<Spill> {
        let path = self.folder.clone();
        let file = self.attempt("create a file in", &path, || tempfile::tempfile_in(&path))?;
        Ok(Spill {
            file: Mutex::new(Output {
                disk: self.clone(),
                path,
                file,
            }),
            len: 0,
        })
    }

    pub fn rename(&self, from: &str, to: &str) -> Result<()> {
        let to = self.folder.join(to);
        self.attempt("replace", &to, || fs::rename(self.folder.join(from), &to))
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        self.attempt("remove", &path, || fs::remove_file(&path))
    }

    /// Makes the folder's entries durable.
    pub fn sync(&self) -> Result<()> {
        self.attempt("sync", &self.folder, || sync_folder(&self.folder))
    }
}

/// Makes the entries of `folder` durable, where the system has a call for that.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder)?.sync_all() {
        // Some network file systems have none.
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Creates `folder` and those above it that are missing, durably.
pub fn create_folder(folder: &Path) -> io::Result<()> {
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let new = Vec::from_iter(folder.ancestors().take_while(is_new));
    fs::create_dir_all(folder)?;
    new.iter()
        .try_for_each(|folder| sync_folder(&folder.join("..")))
}

/// A file being written.
pub struct Output {
    disk: Disk,
    path: PathBuf,
    file: File,
}

impl Output {
    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.disk.go_on()?;
        self.disk.attempt("write to", &self.path, || {
            (&self.file).seek(SeekFrom::Start(offset))?;
            (&self.file).write_all(bytes)
        })
    }

    pub fn sync(self) -> Result<()> {
        self.disk
            .attempt("sync", &self.path, || self.file.sync_all())
    }
}

/// Data that waits on disk between the passes of a build.
pub struct Spill {
    file: Mutex<Output>,
    len: u64,
}

impl Spill {
    /// The bytes pushed so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Appends `bytes` and tells where they lie.
    pub fn push(&mut self, bytes: &[u8]) -> Result<Range<u64>> {
        let output = self.file.get_mut().unwrap_or_else(PoisonError::into_inner);
        let start = self.len;
        output.write_at(start, bytes)?;
        self.len += bytes.len() as u64;
        Ok(start..self.len)
    }

    /// Appends the bytes in `range` to `out`.
    pub fn read(&self, range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let mut output = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let Output { file, path, .. } = &mut *output;
        let start = out.len();
        out.resize(start + (range.end - range.start) as usize, 0);
        file.seek(SeekFrom::Start(range.start))
            .and_then(|_| file.read_exact(&mut out[start..]))
            .map_err(Error::io("read a temporary file in", path))
    }

    /// Reports that the bytes read back are not those written.
    pub fn garbled(&self) -> Error {
        let output = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        Error::io("read a temporary file in", &output.path)(io::ErrorKind::InvalidData.into())
    }
}
