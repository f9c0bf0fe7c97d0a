//! What can go wrong, each with its place and its remedy.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use turnaj_sources::ReadError;

/// The result of anything that touches an index.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an index could not be read or changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused an operation.
    #[error("cannot {action} {}: {cause}{}", path.display(), io_remedy(cause))]
    #[non_exhaustive]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// There is no index at the path.
    #[error("{} is not an index: {reason}", path.display())]
    #[non_exhaustive]
    NotAnIndex {
        /// The folder.
        path: PathBuf,
        /// What was found instead, and what to do.
        reason: &'static str,
    },
    /// A file of the index is not as it was written.
    #[error(transparent)]
    Damaged(#[from] Damage),
    /// The index was written by a later release.
    #[error(
        "{} has format version {found}, and this turnaj reads up to version {supported}; \
         upgrade turnaj",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
    /// Another writer holds the index.
    #[error("another process is writing to {}; try again when it has finished", path.display())]
    #[non_exhaustive]
    Locked {
        /// The index folder.
        path: PathBuf,
    },
    /// A setting contradicts the one that the index was made with.
    #[error(
        "{} has {setting} {stored}, not {wanted}; keep the setting or build a new index",
        path.display()
    )]
    #[non_exhaustive]
    Conflict {
        /// The index folder.
        path: PathBuf,
        /// The setting's command-line flag.
        setting: &'static str,
        /// What the index has.
        stored: String,
        /// What was asked for.
        wanted: String,
    },
    /// An option has a value that cannot be used.
    #[error("{setting}: {problem}")]
    #[non_exhaustive]
    Setting {
        /// The option's command-line flag.
        setting: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// A source is malformed or past a limit.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// Where.
        place: Place,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// Two inputs claim one id.
    #[error(
        "{second}: the id \"{id}\" is already taken by {first}; rename one of them, \
         or name another id with --id"
    )]
    #[non_exhaustive]
    DuplicateId {
        /// The id.
        id: String,
        /// The earlier claim.
        first: String,
        /// The later claim.
        second: String,
    },
    /// No live document has the id.
    #[error("{} has no document \"{id}\"; search results show the ids", path.display())]
    #[non_exhaustive]
    NoSuchDocument {
        /// The index folder.
        path: PathBuf,
        /// The id.
        id: String,
    },
    /// Work was stopped on request, as through [`Options::stop`](crate::Options::stop).
    #[error("the work on {} was stopped; the index is as it was at its last commit", path.display())]
    #[non_exhaustive]
    Interrupted {
        /// The index folder.
        path: PathBuf,
    },
    /// A writer was used after one of its operations had failed.
    #[error("an earlier failure stopped this writer of {}; open a new one", path.display())]
    #[non_exhaustive]
    Abandoned {
        /// The index folder.
        path: PathBuf,
    },
}

fn io_remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::NotFound => "; check the path",
        io::ErrorKind::PermissionDenied => "; check its permissions",
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "; free some space",
        io::ErrorKind::AlreadyExists => "; move it away or pass --force",
        _ => "",
    }
}

impl Error {
    /// Wraps a system error, for `map_err`.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io {
            action,
            path: path.to_owned(),
            cause,
        }
    }

    /// Notes, if this is damage, that it keeps the source called `name` from being read.
    pub(crate) fn affecting(mut self, name: &str) -> Error {
        if let Error::Damaged(damage) = &mut self {
            damage.0.affected = Some(name.to_owned());
        }
        self
    }

    /// Places a reader's error in `file`, where the bytes that it saw began on `first_line`.
    pub(crate) fn input(file: &str, first_line: u64, error: &ReadError) -> Error {
        let line = error.line().map(|line| line + first_line - 1);
        let place = Place {
            file: file.to_owned(),
            line: line.or((first_line > 1).then_some(first_line)),
            column: error.column(),
        };
        Error::Input {
            place,
            problem: error.to_string(),
        }
    }
}

/// A place in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file, as it was given.
    pub file: String,
    /// The line, from 1.
    pub line: Option<u64>,
    /// The column, from 1.
    pub column: Option<u64>,
}

impl Place {
    pub(crate) fn new(file: &str, line: Option<u64>) -> Place {
        Place {
            file: file.to_owned(),
            line,
            column: None,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        for number in [self.line, self.column].into_iter().map_while(|n| n) {
            write!(f, ":{number}")?;
        }
        Ok(())
    }
}

/// Damage found in a file of an index.
// Boxed, so that the results of hot reads stay in registers.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Damage(Box<Finding>);

#[derive(Clone, Debug)]
struct Finding {
    path: PathBuf,
    offset: u64,
    what: String,
    affected: Option<String>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, offset, what) = (self.path.display(), self.offset, &self.what);
        write!(f, "{path} is damaged at byte {offset}: {what}")?;
        if let Some(name) = &self.affected {
            return write!(
                f,
                ", so \"{name}\" cannot be read; if `turnaj repair` cannot mend it, index that \
                 file again or delete it, or save its other records with \
                 `turnaj merge --drop-damaged`"
            );
        }
        let ending = self.path.extension().unwrap_or_default();
        if ending == "archive" {
            f.write_str(
                "; `turnaj check` shows the extent, and `turnaj repair` mends what parity covers",
            )
        } else if ending == "postings" || ending == "forms" {
            f.write_str(
                "; `turnaj check` shows the extent, and `turnaj repair` or `turnaj merge` \
                 rebuilds this file from the archive",
            )
        } else {
            // The manifest's findings hold their own remedies.
            Ok(())
        }
    }
}

impl Damage {
    #[cold]
    pub(crate) fn new(path: &Path, offset: u64, what: impl Into<String>) -> Damage {
        Damage(Box::new(Finding {
            path: path.to_owned(),
            offset,
            what: what.into(),
            affected: None,
        }))
    }

    /// The source file whose reading met the damage, where that is known.
    pub fn affected(&self) -> Option<&str> {
        self.0.affected.as_deref()
    }

    /// The damaged file.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Where the damaged part begins, in bytes.
    pub fn offset(&self) -> u64 {
        self.0.offset
    }

    /// What is wrong there.
    pub fn problem(&self) -> &str {
        &self.0.what
    }
}
