//! The index folder as a writer holds it: created, locked and swept of leftovers.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::path::Path;

use crate::manifest::{self, Manifest};
use crate::store::disk::{Disk, sync_folder};
use crate::store::file::{MAGIC, file_names};
use crate::{Error, Result};

const LOCK: &str = "lock.turnaj";

/// Holds the lock. Dropping it removes whatever the manifest on disk does not list.
pub struct Folder {
    pub disk: Disk,
    /// Whether this writer made the folder.
    created: bool,
    lock: File,
}

pub(crate) fn names(folder: &Path) -> Result<Vec<String>> {
    let entries = fs::read_dir(folder).map_err(Error::io("list", folder))?;
    let names: std::io::Result<_> = entries
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect();
    names.map_err(Error::io("list", folder))
}

/// Whether `folder` is an index, or about to be one.
pub fn is_index(folder: &Path) -> bool {
    folder.join(manifest::NAME).is_file()
}

/// The segment that has a file called `name`.
pub(crate) fn segment_number(name: &str) -> Option<u64> {
    let number = name.strip_prefix("segment-")?.split('.').next()?;
    let number = number.parse().ok()?;
    file_names(number)
        .iter()
        .any(|own| own == name)
        .then_some(number)
}

/// Whether a file that the manifest does not list was written by turnaj: it has one of our
/// names, and as much of our magic number as it has bytes. A power cut may leave zeros there.
fn is_leftover(folder: &Path, name: &str) -> bool {
    let named = name == manifest::NEXT_NAME || segment_number(name).is_some();
    let (path, mut start) = (folder.join(name), Vec::new());
    named
        && path
            .symlink_metadata()
            .is_ok_and(|metadata| metadata.is_file())
        && File::open(&path)
            .and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut start))
            .is_ok()
        && (MAGIC.starts_with(&start)
            || (name == manifest::NEXT_NAME && start.iter().all(|&byte| byte == 0)))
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

/// What to say of a folder without a manifest, if it has segments.
pub(crate) fn lost_manifest(folder: &Path) -> Option<&'static str> {
    let names = names(folder).ok()?;
    names.iter().find_map(|name| segment_number(name))?;
    Some("its manifest.turnaj is missing; `turnaj restore --salvage` recovers the sources")
}

impl Folder {
    /// Locks the folder of `disk`, which must be an index, empty or absent.
    pub fn lock(disk: Disk) -> Result<Folder> {
        let path = &disk.folder;
        let refuse = |reason| {
            Err(Error::NotAnIndex {
                path: path.clone(),
                reason,
            })
        };
        let created = !path.exists();
        if created {
            disk.attempt("create", path, || {
                let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
                let new = Vec::from_iter(path.ancestors().take_while(is_new));
                fs::create_dir_all(path)?;
                new.iter()
                    .try_for_each(|folder| sync_folder(&folder.join("..")))
            })?;
        } else if !path.is_dir() {
            return refuse(
                "it is a file; the index comes first on the command line, and is a folder",
            );
        } else if !names(path)?.iter().all(|name| is_beginning(path, name))
            && Manifest::read(path)?.is_none()
        {
            return refuse(lost_manifest(path).unwrap_or(
                "it holds other files; give a new or empty folder, before the paths to index",
            ));
        }
        let lock_path = path.join(LOCK);
        let lock = File::options()
            .append(true)
            .create(true)
            .open(&lock_path)
            .map_err(Error::io("create", &lock_path))?;
        match lock.try_lock() {
            Ok(()) if is_at(&lock, &lock_path) => {}
            Ok(()) | Err(TryLockError::WouldBlock) => {
                return Err(Error::Locked { path: path.clone() });
            }
            Err(TryLockError::Error(cause)) => return Err(Error::io("lock", &lock_path)(cause)),
        }
        let folder = Folder {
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
            names(folder)?
                .into_iter()
                .filter(|name| unlisted(name) && is_leftover(folder, name)),
        );
        if !leftovers.is_empty() {
            // The manifest that no longer lists them must be durable before they go.
            self.disk.sync()?;
        }
        leftovers
            .iter()
            .try_for_each(|name| self.disk.remove(name))?;
        Ok(manifest.is_some_and(|manifest| manifest.generation > 0))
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
    let identity = |metadata: fs::Metadata| std::os::unix::fs::MetadataExt::ino(&metadata);
    #[cfg(not(unix))]
    let identity = |_: fs::Metadata| ();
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
