//! Brings an index up to date with files and folders.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::Writer;
use super::folder::is_index;
use crate::build::Origin;
use crate::{Error, Place, Result};
use turnaj_sources::{Splitter, decompressed};

const VERSION_CONTROL: [&str; 3] = [".git", ".hg", ".svn"];

const REPLACED_ANOTHER: &str = "this file replaced one of the same name that came from another \
    path; to keep two such files, index a folder that holds both";
const KEPT_ANOTHER: &str = "--sync kept this file and any others that came from a path not given; \
    if they are gone, drop them with `turnaj delete`";

/// Hears how far [`Writer::update`] has read.
pub trait Progress: Send + Sync {
    /// The files to read have `total` bytes, as they lie on disk.
    fn start(&self, total: u64);
    /// Another `bytes` have been read.
    fn advance(&self, bytes: u64);
}

struct Counted(File, Option<Arc<dyn Progress>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.0.read(buffer)?;
        self.1
            .iter()
            .for_each(|progress| progress.advance(len as u64));
        Ok(len)
    }
}

/// A file that was given, or found in a folder.
struct Listed {
    path: PathBuf,
    /// Below the folder given, with any suffix of compression.
    relative: String,
    root: u64,
    in_folder: bool,
    /// `None` for a pipe, which can be read only once.
    size: Option<u64>,
}

impl Listed {
    fn shown(&self) -> String {
        self.path.display().to_string()
    }

    /// Its name in the index, and its content.
    fn open(&self, progress: Option<Arc<dyn Progress>>) -> Result<(String, Box<dyn Read + Send>)> {
        let file = File::open(&self.path).map_err(Error::io("open", &self.path))?;
        decompressed(&self.relative, Box::new(Counted(file, progress)))
            .map_err(|error| Error::input(&self.shown(), 1, &error))
    }
}

/// How a listed file compares with the index.
enum State {
    New,
    /// With the root that the index's version came from.
    Changed(u64),
    Unchanged,
}

fn root_of(path: &Path) -> u64 {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    xxh3_64(path.as_os_str().as_encoded_bytes()) >> 16 | 1
}

impl Writer {
    /// Adds the new files among `paths`, replaces the changed ones and skips the rest.
    ///
    /// A file in a folder is named by its path below that folder, any other by its bare name.
    /// With `sync`, files that came from one of these folders and are gone from it are dropped.
    pub fn update(
        &mut self,
        paths: &[impl AsRef<Path>],
        sync: bool,
        progress: Option<Arc<dyn Progress>>,
    ) -> Result<()> {
        self.guarded(|writer| {
            writer.flush()?;
            let failed = writer.summary.failed;
            let mut files = Vec::new();
            paths
                .iter()
                .try_for_each(|path| writer.list(path.as_ref(), &mut files))?;

            // Everything that goes is dropped before anything comes, so a record may move
            // between files.
            let (mut names, mut wanted) = (HashMap::new(), Vec::new());
            let (mut unchanged, mut sound) = (HashSet::new(), HashMap::new());
            for file in &files {
                match writer.compare(file, &mut names, &mut sound) {
                    Ok((name, State::Unchanged)) => {
                        writer.summary.unchanged += 1;
                        unchanged.extend((sync && file.in_folder).then_some(name));
                    }
                    Ok((_, State::New)) => wanted.push((file, false)),
                    Ok((name, State::Changed(root))) => {
                        if root != file.root {
                            writer.warn(REPLACED_ANOTHER, &file.shown());
                        }
                        wanted.push((file, writer.drop_source(&name)?));
                    }
                    Err(error @ Error::Damaged(_)) => return Err(error),
                    Err(error) => writer.tolerate(error)?,
                }
            }
            if sync && writer.summary.failed > failed {
                let index = writer.folder.disk.folder.display().to_string();
                writer.warn(
                    "--sync dropped nothing, because some files could not be read",
                    &index,
                );
            } else if sync {
                let roots = Vec::from_iter(paths.iter().map(|path| root_of(path.as_ref())));
                writer.drop_gone(&roots, &names, &unchanged)?;
            }

            progress.iter().for_each(|progress| {
                progress.start(wanted.iter().filter_map(|(file, _)| file.size).sum())
            });
            for (file, replaces) in wanted {
                let (name, content) = match file.open(progress.clone()) {
                    Err(error) if !replaces => {
                        writer.tolerate(error)?;
                        continue;
                    }
                    opened => opened?,
                };
                let origin = Origin {
                    name,
                    shown: file.shown(),
                    root: file.root,
                    reading: writer.reading(),
                };
                writer.add_source(origin, content, replaces)?;
            }
            Ok(())
        })
    }

    fn list(&mut self, given: &Path, files: &mut Vec<Listed>) -> Result<()> {
        let metadata = given.metadata().map_err(Error::io("read", given))?;
        let root = root_of(given);
        let base = if metadata.is_dir() {
            given
        } else {
            given.parent().unwrap_or(given)
        };
        let mut walk = walkdir::WalkDir::new(given)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        while let Some(entry) = walk.next() {
            let found = entry.and_then(|entry| Ok((entry.metadata()?, entry)));
            let (metadata, path) = match found {
                Ok((metadata, entry)) => (metadata, entry.into_path()),
                Err(error) => {
                    let path = error.path().unwrap_or(given).to_owned();
                    match error.into_io_error() {
                        Some(cause) if cause.kind() != io::ErrorKind::NotFound => {
                            self.tolerate(Error::io("read", &path)(cause))?
                        }
                        // A link that loops or leads nowhere.
                        _ => self.skip(path.display().to_string()),
                    }
                    continue;
                }
            };
            let is_given = path == given;
            if metadata.is_dir() {
                if is_index(&path)
                    || (!is_given && VERSION_CONTROL.iter().any(|name| path.ends_with(name)))
                {
                    walk.skip_current_dir();
                    if root_of(&path) != root_of(&self.folder.disk.folder) {
                        self.skip(path.display().to_string());
                    }
                }
            } else if metadata.is_file() || is_given {
                let parts: Option<Vec<_>> = path
                    .strip_prefix(base)
                    .unwrap_or(&path)
                    .iter()
                    .map(|part| part.to_str())
                    .collect();
                match parts.map(|parts| parts.join("/")) {
                    Some(relative) => files.push(Listed {
                        path,
                        relative,
                        root,
                        in_folder: !is_given,
                        size: metadata.is_file().then_some(metadata.len()),
                    }),
                    None => {
                        let place = Place::new(&path.display().to_string(), None);
                        self.tolerate(Error::Input {
                            place,
                            problem: "its name is not UTF-8; rename it".to_owned(),
                        })?;
                    }
                }
            } else {
                self.skip(path.display().to_string());
            }
        }
        Ok(())
    }

    /// Claims the file's name in `names`, and compares it with the index's file of that name.
    fn compare<'a>(
        &self,
        file: &'a Listed,
        names: &mut HashMap<String, &'a Listed>,
        sound: &mut HashMap<u64, bool>,
    ) -> Result<(String, State)> {
        let opened = file.size.map(|_| file.open(None)).transpose()?;
        let (name, content) = opened.map_or((file.relative.clone(), None), |(name, content)| {
            (name, Some(content))
        });
        if let Some(first) = names.insert(name.clone(), file) {
            return Err(Error::DuplicateId {
                id: name,
                first: first.shown(),
                second: file.shown(),
            });
        }
        let (Some(mut content), true) = (content, self.has_file(&name)?) else {
            return Ok((name, State::New));
        };
        let unreadable = |cause| Error::io("read", &file.path)(cause);
        let (mut same, mut root) = (true, file.root);
        for live in &self.segments {
            let Some((_, part)) = live.source(&name)? else {
                continue;
            };
            let mut hash = Xxh3Default::new();
            io::copy(&mut (&mut content).take(part.size), &mut hash).map_err(unreadable)?;
            let read_alike = [0, part.reading].contains(&self.reading());
            same &= hash.digest128() == part.hash
                && read_alike
                && part.docs.clone().all(|doc| live.is_live(doc))
                // A file that the archive can no longer give back is taken in again.
                && (*sound.entry(live.entry.number).or_insert_with(|| live.archive_is_sound())
                    || live.verify(&part).is_ok());
            root = part.origin;
        }
        // Reading to the end shows that the new version is whole before the old one is dropped.
        if io::copy(&mut content, &mut io::sink()).map_err(unreadable)? == 0 && same {
            return Ok((name, State::Unchanged));
        }
        let splitter = Splitter::open(
            &name,
            file.open(None)?.1,
            &self.read_options,
            self.budget.document,
        );
        let is_text = splitter
            .map_err(|error| Error::input(&file.shown(), 1, &error))?
            .is_some();
        // A file that has become binary is skipped, and its old version stays.
        Ok((
            name,
            if is_text {
                State::Changed(root)
            } else {
                State::New
            },
        ))
    }

    /// Drops the files that are not among `names` and came from one of `roots`, or from a folder
    /// that has evidently moved there: one with more files found `unchanged` than missing.
    fn drop_gone<T>(
        &mut self,
        roots: &[u64],
        names: &HashMap<String, T>,
        unchanged: &HashSet<String>,
    ) -> Result<()> {
        #[derive(Default)]
        struct Tally {
            shares_names: bool,
            unchanged: usize,
            gone: Vec<String>,
        }
        let mut by_root: BTreeMap<u64, Tally> = BTreeMap::new();
        for live in &self.segments {
            let sources = &live.segment.catalogue()?.sources;
            for index in 0..sources.count() {
                let source = sources.get(index)?;
                let tally = by_root.entry(source.origin).or_default();
                let counts = source.opens && !live.entry.dropped.contains(&index);
                if names.contains_key(&source.name) {
                    tally.shares_names = true;
                    tally.unchanged += (counts && unchanged.contains(&source.name)) as usize;
                } else if counts {
                    tally.gone.push(source.name);
                }
            }
        }
        // What came through `add` has no folder to be gone from.
        by_root.remove(&0);
        for (root, tally) in by_root {
            if roots.contains(&root) || tally.unchanged > tally.gone.len() {
                for name in tally.gone {
                    self.summary.removed += self.drop_source(&name)? as u64;
                }
            } else if let (true, Some(name)) = (tally.shares_names, tally.gone.first()) {
                self.warn(KEPT_ANOTHER, name);
            }
        }
        Ok(())
    }
}
