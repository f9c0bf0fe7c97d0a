//! The index folder as a writer holds it: created, locked and swept of leftovers.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, TryLockError};
use std::io::Read;
use std::path::Path;

use crate::manifest::{self, Manifest};
use crate::store::audience::Audience;
use crate::store::disk::{Disk, create_folder};
use crate::store::file::{MAGIC, file_names};
use crate::store::names::{self, lost_manifest, segment_number};
use crate::{Error, Options, Result};

const LOCK: &str = "lock.turnaj";

/// A mended archive file, until it is renamed.
pub const MENDED_NAME: &str = "mended.turnaj.new";

/// Holds the lock. Dropping it removes whatever the manifest on disk does not list.
pub struct Folder {
    pub disk: Disk,
    /// Whether this writer made the folder.
    created: bool,
    lock: File,
    /// Of the lock, whose group the other files have too.
    ownership: Metadata,
}

/// Whether `folder` is an index, or about to be one.
pub fn is_index(folder: &Path) -> bool {
    folder.join(manifest::NAME).is_file()
}

/// Whether a file that the manifest does not list was written by turnaj: it has one of our
/// names, and as much of our magic number as it has bytes. A power cut may leave zeros there.
fn is_leftover(folder: &Path, name: &str) -> bool {
    let is_ours =
        [manifest::NEXT_NAME, MENDED_NAME].contains(&name) || segment_number(name).is_some();
    let (path, mut start) = (folder.join(name), Vec::new());
    if !is_ours || !path.symlink_metadata().is_ok_and(|found| found.is_file()) {
        return false;
    }
    let read =
        File::open(&path).and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut start));
    read.is_ok() && (MAGIC.starts_with(&start) || start.iter().all(|&byte| byte == 0))
}

/// Whether a writer may have made this file before its first manifest.
fn is_beginning(folder: &Path, name: &str) -> bool {
    let is_empty = || {
        folder
            .join(name)
            .metadata()
            .is_ok_and(|metadata| metadata.len() == 0)
    };
    (name == LOCK && is_empty()) || (name == manifest::NEXT_NAME && is_leftover(folder, name))
}

impl Folder {
    /// Locks the folder at `path`, which must be an index, empty or absent.
    pub fn lock(path: &Path, options: &Options) -> Result<Folder> {
        let mut disk = Disk::new(path);
        disk.injector = options.fault.clone();
        disk.observer = options.observer.clone();
        disk.stop = options.stop.clone();
        let refuse = |reason| {
            Err(Error::NotAnIndex {
                path: path.to_owned(),
                reason,
            })
        };
        let created = !path.exists();
        if created {
            disk.attempt("create", path, || create_folder(path))?;
        } else if !path.is_dir() {
            return refuse(
                "it is a file; the index comes first on the command line, and is a folder",
            );
        } else if !names::list(path)?
            .iter()
            .all(|name| is_beginning(path, name))
            && Manifest::read(path)?.is_none()
        {
            return refuse(lost_manifest(path).unwrap_or(
                "it holds other files; give a new or empty folder, before the paths to index",
            ));
        }
        let lock_path = path.join(LOCK);
        if let Ok(manifest) = path.join(manifest::NAME).metadata() {
            // An index remembers who may read it in the permissions of its manifest.
            disk.narrow(Audience::of(&manifest, &manifest));
        }
        // Windows cannot lock a file that is open for appending only.
        let lock = disk
            .audience()
            .new_file()
            .read(true)
            .write(true)
            .create(true)
            .open(&lock_path)
            .map_err(Error::io("create", &lock_path))?;
        match lock.try_lock() {
            Ok(()) if is_at(&lock, &lock_path) => {}
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Error::Locked {
                    path: path.to_owned(),
                });
            }
            Err(TryLockError::Error(cause)) => return Err(Error::io("lock", &lock_path)(cause)),
        }
        let folder = Folder {
            ownership: lock.metadata().map_err(Error::io("read", &lock_path))?,
            disk,
            created,
            lock,
        };
        folder.sweep()?;
        Ok(folder)
    }

    /// Removes the leftovers of crashes and merges. Returns whether there is a commit.
    pub fn sweep(&self) -> Result<bool> {
        let folder = &self.disk.folder;
        let manifest = Manifest::read(folder)?.map(|found| found.0);
        let listed: BTreeSet<_> = manifest
            .iter()
            .flat_map(|manifest| &manifest.segments)
            .flat_map(|entry| file_names(entry.number))
            .collect();
        // Without a manifest, nothing shows that a segment is not somebody's only copy.
        let unlisted = |name: &String| {
            if manifest.is_some() {
                !listed.contains(name)
            } else {
                name == manifest::NEXT_NAME
            }
        };
        let leftovers = Vec::from_iter(
            names::list(folder)?
                .into_iter()
                .filter(|name| unlisted(name) && is_leftover(folder, name)),
        );
        if !leftovers.is_empty() {
            // The manifest that no longer lists them must be durable before they go.
            self.disk.sync()?;
        }
        for name in leftovers {
            let removed = self.disk.remove(&name);
            // Windows keeps a segment that a reader has mapped. A later writer removes it.
            if segment_number(&name).is_none() {
                removed?;
            }
        }
        Ok(manifest.is_some_and(|manifest| manifest.generation > 0))
    }

    /// Who may read the file or enter the folder that has `metadata`.
    pub fn audience_of(&self, metadata: &Metadata) -> Audience {
        Audience::of(metadata, &self.ownership)
    }

    /// Closes the folder and its files, present and future, to all but `audience`.
    pub fn confine(&self, audience: Audience) -> Result<()> {
        if !self.disk.narrow(audience) {
            return Ok(());
        }
        let folder = &self.disk.folder;
        let confine = |path: &Path| audience.confine(path).map_err(Error::io("restrict", path));
        confine(folder)?;
        for name in names::list(folder)? {
            if [manifest::NAME, LOCK].contains(&&*name) || segment_number(&name).is_some() {
                confine(&folder.join(name))?;
            }
        }
        Ok(())
    }

    /// A number from `least` up that no file of the folder has.
    pub fn free_number(&self, mut least: u64) -> u64 {
        while file_names(least)
            .iter()
            .any(|name| self.disk.folder.join(name).symlink_metadata().is_ok())
        {
            least += 1;
        }
        least
    }
}

/// Whether `file` is still the one at `path`: a first build that fails removes its lock.
fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |metadata: Metadata| std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let identity = |_: Metadata| ();
    file.metadata().ok().map(identity) == path.metadata().ok().map(identity)
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What cannot be removed now is swept by the next writer.
        if let Ok(false) = self.sweep() {
            let _ = self.disk.remove(manifest::NAME);
            let _ = self.disk.remove(LOCK);
            if self.created {
                let _ = fs::remove_dir(&self.disk.folder);
            }
        }
        // Closing is not enough while another thread's new child process shares the file.
        let _ = self.lock.unlock();
    }
}
