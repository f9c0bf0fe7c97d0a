//! Finds the files that some paths stand for.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};
use xxhash_rust::xxh3::xxh3_64;

use super::exclude::{IGNORE_FILE, Rule};
use super::feed::Feed;
use super::folder::is_index;
use crate::segment::sources::FileMetadata;
use crate::store::audience::Audience;
use crate::{Error, Place, Result};

const VERSION_CONTROL: [&str; 3] = [".git", ".hg", ".svn"];

/// A file that was given, or found in a folder.
pub struct Listed {
    pub path: PathBuf,
    /// Below the folder given, with any suffix of compression.
    pub relative: String,
    pub root: u64,
    pub in_folder: bool,
    /// `None` for a pipe, which can be read only once.
    pub size: Option<u64>,
    pub metadata: FileMetadata,
    pub audience: Audience,
}

impl Listed {
    pub fn shown(&self) -> String {
        self.path.display().to_string()
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Stands for a path that was given: 48 bits of its hash, and never zero.
pub fn root_of(path: &Path) -> u64 {
    xxh3_64(canonical(path).as_os_str().as_encoded_bytes()) >> 16 | 1
}

/// A pattern that the writer was given.
pub struct Exclusion {
    text: String,
    rule: Rule,
    has_matched: bool,
}

impl Exclusion {
    pub fn new(text: &str) -> Result<Exclusion> {
        let rule = Rule::new(text).map_err(|error| Error::Setting {
            setting: "--exclude",
            problem: format!(
                "\"{text}\" is no pattern ({}); put \\ before a literal sign",
                error.msg
            ),
        })?;
        Ok(Exclusion {
            text: text.to_owned(),
            rule,
            has_matched: false,
        })
    }
}

/// A folder on the way to the file at hand.
struct Level {
    /// The length of its path below the folder given, with a final `/`.
    prefix: usize,
    /// Of its ignore file.
    rules: Vec<Rule>,
    /// Who can reach what is in it.
    audience: Audience,
}

pub struct Lister<'a> {
    feed: &'a mut Feed,
    exclusions: &'a mut [Exclusion],
    levels: Vec<Level>,
    files: Vec<Listed>,
}

impl Lister<'_> {
    /// The files among and below `paths`, each folder's in the order of their names.
    pub fn list(
        feed: &mut Feed,
        exclusions: &mut [Exclusion],
        paths: &[&Path],
    ) -> Result<Vec<Listed>> {
        let mut lister = Lister {
            feed,
            exclusions,
            levels: Vec::new(),
            files: Vec::new(),
        };
        paths.iter().try_for_each(|path| lister.walk(path))?;
        for Exclusion {
            text, has_matched, ..
        } in &*lister.exclusions
        {
            if !has_matched {
                lister
                    .feed
                    .warn(format!("--exclude {text} matched nothing"));
            }
        }
        Ok(lister.files)
    }

    fn walk(&mut self, given: &Path) -> Result<()> {
        let metadata = given.metadata().map_err(Error::io("read", given))?;
        let base = match given.parent() {
            Some(parent) if !metadata.is_dir() => parent,
            _ => given,
        };
        let (root, outer) = (root_of(given), self.audience_above(given));
        let walk = WalkDir::new(given).follow_links(true);
        let mut entries = walk.sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            self.feed.workshop.disk().go_on()?;
            let (depth, path) = match &entry {
                Ok(entry) => (entry.depth(), entry.path().to_owned()),
                Err(error) => (error.depth(), error.path().unwrap_or(given).to_owned()),
            };
            let was_opened = entry.is_ok();
            let is_link = entry.as_ref().is_ok_and(DirEntry::path_is_symlink);
            // A link that loops has no error of the system.
            let metadata = match entry {
                Ok(_) => path.metadata(),
                Err(error) => Err(error.into_io_error().unwrap_or(ErrorKind::NotFound.into())),
            };
            let is_folder = metadata
                .as_ref()
                .map_or_else(|_| path.is_dir(), Metadata::is_dir);
            let below = path.strip_prefix(base).unwrap_or(&path);
            let relative =
                Vec::from_iter(below.iter().map(|part| part.to_string_lossy())).join("/");
            self.levels.truncate(depth);
            if !relative.is_empty() && self.is_excluded(&relative, is_folder) {
                self.feed.report.summary.excluded += 1;
                if is_folder && was_opened {
                    entries.skip_current_dir();
                }
                continue;
            }
            let metadata = match metadata {
                Ok(metadata) => metadata,
                Err(error) => {
                    self.note_failure(&path, error)?;
                    continue;
                }
            };
            let reaching = match self.levels.last() {
                _ if is_link => self.audience_above(&path),
                Some(level) => level.audience,
                None => outer,
            };
            let audience = reaching.min(self.feed.workshop.folder.audience_of(&metadata));
            if is_folder {
                if !self.enter(&path, &relative, audience)? {
                    entries.skip_current_dir();
                }
            } else if !metadata.is_file() && depth > 0 {
                self.feed.report.skip(path.display().to_string());
            } else if below.to_str().is_none() {
                self.feed.report.tolerate(Error::Input {
                    place: Place::new(&path.display().to_string(), None),
                    problem: "its name is not UTF-8; rename it".to_owned(),
                })?;
            } else {
                let is_file = metadata.is_file();
                self.files.push(Listed {
                    path,
                    relative,
                    root,
                    in_folder: depth > 0,
                    size: is_file.then_some(metadata.len()),
                    metadata: if is_file {
                        FileMetadata::of(&metadata)
                    } else {
                        FileMetadata::default()
                    },
                    audience: if is_file {
                        audience
                    } else {
                        Audience::Everyone
                    },
                });
            }
        }
        Ok(())
    }

    fn note_failure(&mut self, path: &Path, cause: io::Error) -> Result<()> {
        if cause.kind() != ErrorKind::NotFound {
            return self.feed.report.tolerate(Error::io("read", path)(cause));
        }
        // A link that loops or leads nowhere.
        self.feed.report.skip(path.display().to_string());
        Ok(())
    }

    /// Who can pass the folders above `path`, but for those that guard the index as well.
    fn audience_above(&self, path: &Path) -> Audience {
        let (path, index) = (canonical(path), canonical(self.feed.workshop.path()));
        let above = path
            .ancestors()
            .skip(1)
            .filter(|folder| !index.starts_with(folder));
        let metadata = above.flat_map(Path::metadata);
        let audiences = metadata.map(|metadata| self.feed.workshop.folder.audience_of(&metadata));
        audiences.min().unwrap_or(Audience::Everyone)
    }

    /// The last rule that matches decides: an inner ignore file overrules an outer one, and the
    /// writer's own patterns overrule both.
    fn is_excluded(&mut self, relative: &str, is_folder: bool) -> bool {
        let mut is_excluded = false;
        for level in &self.levels {
            for rule in &level.rules {
                if rule.matches(&relative[level.prefix..], is_folder) {
                    is_excluded = !rule.includes;
                }
            }
        }
        for exclusion in &mut *self.exclusions {
            if exclusion.rule.matches(relative, is_folder) {
                is_excluded = !exclusion.rule.includes;
                exclusion.has_matched = true;
            }
        }
        is_excluded
    }

    /// Goes into a folder, unless it holds no sources. Tells whether it did.
    fn enter(&mut self, path: &Path, relative: &str, audience: Audience) -> Result<bool> {
        let is_given = relative.is_empty();
        let is_version_control = VERSION_CONTROL.iter().any(|name| path.ends_with(name));
        if is_index(path) || (is_version_control && !is_given) {
            if canonical(path) != canonical(self.feed.workshop.path()) {
                self.feed.report.skip(path.display().to_string());
            }
            return Ok(false);
        }
        self.levels.push(Level {
            prefix: if is_given { 0 } else { relative.len() + 1 },
            rules: read_rules(&path.join(IGNORE_FILE))?,
            audience,
        });
        Ok(true)
    }
}

/// The rules of the ignore file at `path`. An error here is never skipped: the file may be all
/// that keeps something private out of the index.
fn read_rules(path: &Path) -> Result<Vec<Rule>> {
    if !path.is_file() {
        return Ok(Vec::new());
    }
    let text = fs::read_to_string(path).map_err(Error::io("read", path))?;
    let parse = |(line, number)| {
        let rule = Rule::of_line(line)?;
        Some(rule.map_err(|error| Error::Input {
            place: Place::new(&path.display().to_string(), Some(number)),
            problem: format!(
                "this is no pattern ({}); put \\ before a literal sign",
                error.msg
            ),
        }))
    };
    text.lines().zip(1..).filter_map(parse).collect()
}
