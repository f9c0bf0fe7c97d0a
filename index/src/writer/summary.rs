//! What a writer tells of its work.

use std::collections::BTreeMap;

use crate::{Error, Place, Result};

/// At most this many skipped files, errors and warnings are kept for a summary.
const LISTED: usize = 10_000;

/// What a commit did.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// let mut writer = turnaj::Writer::open(&folder, &turnaj::Options::default())?;
/// writer.add("veze.csv", "id,text\n1,Petřín\n2,Ještěd\n".as_bytes())?;
/// let summary = writer.commit()?;
/// assert_eq!((summary.added, summary.documents), (1, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Documents added.
    pub documents: u64,
    /// Files added that the index did not have.
    pub added: u64,
    /// Files that replaced one of the same name.
    pub replaced: u64,
    /// Files that the index already had as they are.
    pub unchanged: u64,
    /// Files dropped because they were deleted by name, or gone.
    pub removed: u64,
    /// Documents deleted by id.
    pub deleted: u64,
    /// The bytes of the files added and replaced.
    pub bytes: u64,
    /// Binary and special files, and folders of indexes and version control: not archived.
    pub skipped: u64,
    /// The first 10,000 of those.
    pub skipped_paths: Vec<String>,
    /// Files among those added and replaced that are archived but not searchable; see
    /// [`Options::keep_binary`](crate::Options::keep_binary).
    pub kept: u64,
    /// Files and folders that a pattern or a `.turnajignore` file left out.
    pub excluded: u64,
    /// Bad documents and unreadable files that [`Options::skip_errors`](crate::Options::skip_errors)
    /// went past, and what
    /// [`Writer::repair`](crate::Writer::repair) gave up.
    pub failed: u64,
    /// The first 10,000 of those.
    pub errors: Vec<Error>,
    /// Oddities of the sources that were no errors, each with the first place that showed it.
    pub warnings: BTreeMap<String, Place>,
    /// For each of those, the first place in every file that showed it, up to 10,000 in all.
    pub warned_places: BTreeMap<String, Vec<Place>>,
}

/// Collects a summary, and decides which errors are only listed in it.
pub struct Report {
    pub summary: Summary,
    pub skips_errors: bool,
    warned_places: usize,
}

impl Report {
    pub fn new(skips_errors: bool) -> Report {
        Report {
            summary: Summary::default(),
            skips_errors,
            warned_places: 0,
        }
    }

    /// Hands the summary over, and starts the next.
    pub fn take(&mut self) -> Summary {
        std::mem::replace(self, Report::new(self.skips_errors)).summary
    }

    /// Lists `error` if errors are to be skipped, and else returns it.
    pub fn tolerate(&mut self, error: Error) -> Result<()> {
        if !self.skips_errors {
            return Err(error);
        }
        self.list_error(error);
        Ok(())
    }

    pub fn list_error(&mut self, error: Error) {
        self.summary.failed += 1;
        if self.summary.errors.len() < LISTED {
            self.summary.errors.push(error);
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>, file: &str) {
        self.warn_at(warning.into(), Place::new(file, None));
    }

    pub fn warn_at(&mut self, warning: String, place: Place) {
        let Summary {
            warnings,
            warned_places,
            ..
        } = &mut self.summary;
        if warnings.len() >= LISTED && !warnings.contains_key(&warning) {
            return;
        }
        let places = warned_places.entry(warning.clone()).or_default();
        let is_new_file = places.last().is_none_or(|last| last.file != place.file);
        if places.is_empty() || (is_new_file && self.warned_places < LISTED) {
            places.push(place.clone());
            self.warned_places += 1;
        }
        warnings.entry(warning).or_insert(place);
    }

    pub fn skip(&mut self, path: String) {
        self.summary.skipped += 1;
        if self.summary.skipped_paths.len() < LISTED {
            self.summary.skipped_paths.push(path);
        }
    }
}
