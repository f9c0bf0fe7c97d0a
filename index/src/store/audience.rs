//! Who may read a file, so that an index is no more readable than its sources.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
use std::path::Path;

/// The users who may read something, from the fewest. Only Unix tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Audience {
    Owner,
    Group,
    Everyone,
}

#[cfg(unix)]
impl Audience {
    /// Who may read a file or enter a folder. Its group counts only if `index` has the same one.
    pub fn of(source: &Metadata, index: &Metadata) -> Audience {
        use std::os::unix::fs::MetadataExt;
        let others: u32 = if source.is_dir() { 0o001 } else { 0o004 };
        let group = others << 3;
        if source.mode() & group == 0 {
            Audience::Owner
        } else if source.mode() & others != 0 {
            Audience::Everyone
        } else if source.gid() == index.gid() {
            Audience::Group
        } else {
            Audience::Owner
        }
    }

    /// The permission bits that may be set.
    fn mask(self) -> u32 {
        match self {
            Audience::Owner => 0o700,
            Audience::Group => 0o770,
            Audience::Everyone => 0o777,
        }
    }

    /// How to create a file that nobody else can read.
    pub fn new_file(self) -> OpenOptions {
        let mut options = File::options();
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o666 & self.mask());
        options
    }

    /// Takes all permissions on `path` away from everybody else.
    pub fn confine(self, path: &Path) -> io::Result<()> {
        use std::os::unix::fs::PermissionsExt;
        let mode = path.metadata()?.permissions().mode();
        let confined = mode & (self.mask() | !0o777);
        std::fs::set_permissions(path, PermissionsExt::from_mode(confined))
    }
}

#[cfg(not(unix))]
impl Audience {
    pub fn of(_: &Metadata, _: &Metadata) -> Audience {
        Audience::Everyone
    }

    pub fn new_file(self) -> OpenOptions {
        File::options()
    }

    pub fn confine(self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}
