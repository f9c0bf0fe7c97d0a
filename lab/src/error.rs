//! Why a benchmark gave no report.

use std::io;
use std::path::{Path, PathBuf};

/// Why a benchmark gave no report.
///
/// ```
/// use turnaj_lab::Error;
/// use turnaj_lab::postings::{Collection, Design};
///
/// let mut collection = Collection::new(10, Design::default());
/// let unsorted = collection.add(&[5, 2], &[1, 1], &[]);
/// assert!(matches!(unsorted, Err(Error::Input(_))));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder could not be read.
    #[error("cannot read {}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The lists or files are malformed, or there are none.
    #[error("{0}")]
    Input(String),
    /// The settings ask for something that cannot be measured.
    #[error("{0}")]
    Setting(String),
    /// A code or a pipeline gave a wrong result, so its figures would mean nothing.
    #[error("{name} {problem}")]
    #[non_exhaustive]
    Wrong {
        /// The code or pipeline.
        name: String,
        /// What it did.
        problem: String,
    },
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Wraps the failure to read `path`.
    #[doc(hidden)]
    pub fn read(path: &Path, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Read {
            path: path.to_owned(),
            source: Box::new(cause),
        }
    }

    /// [`Self::read`], for `map_err`.
    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::read(path, cause)
    }

    pub(crate) fn wrong(name: &str, problem: impl Into<String>) -> Self {
        Self::Wrong {
            name: name.to_owned(),
            problem: problem.into(),
        }
    }
}
