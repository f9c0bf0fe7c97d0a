//! The folder that is restored into. A file gets its name there only once it is whole and synced.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::{self, BufWriter, ErrorKind};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::NamedTempFile;
use unicode_normalization::UnicodeNormalization;

use crate::segment::sources::FileMetadata;
use crate::store::disk::{create_folder, sync_folder};
use crate::store::names;
use crate::{Error, Result};

/// How the name of a file starts while it is being written.
const PARTIAL_PREFIX: &str = ".turnaj-";

const BUFFER: usize = 1 << 16;

pub struct Target {
    folder: PathBuf,
    overwrite: bool,
    /// Names that this disk cannot tell from an earlier one.
    shadowed: HashSet<String>,
}

/// A file being written, which vanishes if it is dropped.
pub struct Partial {
    pub out: BufWriter<NamedTempFile>,
    /// Where it belongs.
    pub path: PathBuf,
    pub len: u64,
    metadata: FileMetadata,
}

impl Target {
    /// Creates `folder` for files called `names`. Unless `overwrite`, none of them may exist.
    pub fn prepare(folder: &Path, names: &[&str], overwrite: bool) -> Result<Target> {
        let mut paths = names.iter().map(|name| folder.join(name));
        if let Some(path) = paths.find(|path| !overwrite && path.symlink_metadata().is_ok()) {
            let cause = io::Error::new(ErrorKind::AlreadyExists, "it exists");
            return Err(Error::io("write", &path)(cause));
        }
        create_folder(folder).map_err(Error::io("create", folder))?;
        let mut shadowed = lookalikes(names);
        if !shadowed.is_empty() && !ignores_case(folder) {
            shadowed.clear();
        }
        Ok(Target {
            folder: folder.to_owned(),
            overwrite,
            shadowed,
        })
    }

    /// Starts the file called `name`.
    pub fn begin(&self, name: &str, metadata: FileMetadata) -> Result<Partial> {
        let path = self.folder.join(name);
        let refusal = if !names::is_safe(name) {
            Some("its name leads out of the folder")
        } else if cfg!(windows) && !suits_windows(name) {
            Some("Windows does not allow its name; `turnaj get` prints the file")
        } else if self.shadowed.contains(name) {
            Some("this disk cannot tell its name from another's; `turnaj get` prints the file")
        } else {
            None
        };
        if let Some(why) = refusal {
            return Err(Error::io("write", &path)(io::Error::other(why)));
        }
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(permissions(metadata.mode().unwrap_or(0o666)));
        let created = builder
            .prefix(PARTIAL_PREFIX)
            .tempfile_in(self.make_parents(name)?);
        Ok(Partial {
            out: BufWriter::with_capacity(BUFFER, created.map_err(Error::io("write", &path))?),
            path,
            len: 0,
            metadata,
        })
    }

    /// Makes the folders on the way to `name`, through no link, and returns the last.
    fn make_parents(&self, name: &str) -> Result<PathBuf> {
        let mut parent = self.folder.clone();
        for part in Path::new(name).parent().into_iter().flatten() {
            parent.push(part);
            if let Err(error) = fs::create_dir(&parent)
                && error.kind() != ErrorKind::AlreadyExists
            {
                return Err(Error::io("create", &parent)(error));
            }
            if !parent.symlink_metadata().is_ok_and(|found| found.is_dir()) {
                let why = "a link or a file is in the way; restore into an empty folder";
                let path = self.folder.join(name);
                return Err(Error::io("write", &path)(io::Error::other(why)));
            }
        }
        Ok(parent)
    }

    /// Gives the file its time, its permissions and its name. Returns its length.
    pub fn finish(&self, partial: Partial) -> Result<u64> {
        let Partial { out, path, .. } = partial;
        let placed = out
            .into_inner()
            .map_err(|error| error.into_error())
            .and_then(|file| self.place(file, &path, partial.metadata));
        placed.map_err(Error::io("write", &path))?;
        Ok(partial.len)
    }

    fn place(&self, file: NamedTempFile, path: &Path, metadata: FileMetadata) -> io::Result<()> {
        // A disk that has no permissions or no such times still gets the content.
        #[cfg(unix)]
        if let Some(mode) = metadata.mode() {
            let _ = file.as_file().set_permissions(permissions(mode));
        }
        if let Some(time) = metadata.modified() {
            let _ = file.as_file().set_modified(time);
        }
        file.as_file().sync_all()?;
        let file = if self.overwrite {
            file
        } else {
            match file.persist_noclobber(path) {
                Ok(_) => return Ok(()),
                Err(refused) if refused.error.kind() == ErrorKind::AlreadyExists => {
                    return Err(refused.error);
                }
                // Not every disk can refuse to replace.
                Err(unable) => unable.file,
            }
        };
        file.persist(path)?;
        Ok(())
    }

    /// Makes `names` durable, as far as they have been written.
    pub fn sync_folders(&self, names: &[&str]) -> Result<()> {
        let safe = names.iter().filter(|name| names::is_safe(name));
        let parents =
            BTreeSet::from_iter(safe.flat_map(|name| Path::new(name).ancestors().skip(1)));
        parents.into_par_iter().try_for_each(|parent| {
            let folder = self.folder.join(parent);
            if !folder.is_dir() {
                return Ok(());
            }
            sync_folder(&folder).map_err(Error::io("sync", &folder))
        })
    }
}

#[cfg(unix)]
fn permissions(mode: u32) -> fs::Permissions {
    std::os::unix::fs::PermissionsExt::from_mode(mode)
}

/// The names that differ from an earlier one only in case or in how accents are composed.
fn lookalikes(names: &[&str]) -> HashSet<String> {
    let mut seen = HashSet::new();
    let is_repeated = |name: &&&str| !seen.insert(String::from_iter(name.to_lowercase().nfd()));
    let repeated = names.iter().filter(is_repeated);
    repeated.map(|name| name.to_string()).collect()
}

/// Whether `folder` finds a file by its name in another case, as on macOS and Windows.
fn ignores_case(folder: &Path) -> bool {
    let probe = tempfile::Builder::new()
        .prefix(PARTIAL_PREFIX)
        .tempfile_in(folder);
    probe.is_ok_and(|probe| {
        let name = probe.path().file_name().unwrap_or_default();
        folder.join(name.to_ascii_uppercase()).exists()
    })
}

/// Whether Windows would take `name` for an ordinary file of just that name, and not for a device,
/// a stream of another file or a shorter name.
fn suits_windows(name: &str) -> bool {
    let is_device = |stem: &str| match stem.split_at_checked(3) {
        Some(("CON" | "PRN" | "AUX" | "NUL", "")) | Some(("CON", "IN$" | "OUT$")) => true,
        Some(("COM" | "LPT", digit)) => {
            digit.chars().count() == 1 && "123456789¹²³".contains(digit)
        }
        _ => false,
    };
    name.split('/').all(|part| {
        let stem = part.split('.').next().unwrap_or(part).trim_end();
        !part.contains(|c: char| c < ' ' || "<>:\"\\|?*".contains(c))
            && !part.ends_with(['.', ' '])
            && !is_device(&stem.to_ascii_uppercase())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_windows_would_misread_are_known() {
        for name in [
            "nul",
            "a/Con.txt",
            "com1.tar.gz",
            "a:b",
            "a?",
            "a./b",
            "a ",
            "a\\b",
        ] {
            assert!(!suits_windows(name), "{name}");
        }
        for name in ["console.txt", "com10", "com", "a.b/.c", "žena a muž.txt"] {
            assert!(suits_windows(name), "{name}");
        }
    }

    #[test]
    fn the_later_of_two_like_names_is_set_apart() {
        let found = lookalikes(&["a/Žena", "b", "A/z\u{30C}ena", "zena"]);
        assert_eq!(found, HashSet::from(["A/z\u{30C}ena".to_owned()]));
    }
}
