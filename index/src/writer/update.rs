//! Brings an index up to date with files and folders.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use turnaj_sources::decompressed;
use xxhash_rust::xxh3::Xxh3Default;

use super::exclude::IGNORE_FILE;
use super::feed::Feed;
use super::intake::{Incoming, Intake, Treatment};
use super::listing::{Exclusion, Listed, Lister, root_of};
use super::replay::Stream;
use crate::segment::sources::SourceKind;
use crate::{Error, Progress, Result};

const REPLACED_ANOTHER: &str = "this file replaced one of the same name that came from another \
    path; to keep two such files, index a folder that holds both";
const KEPT_ANOTHER: &str = "--sync kept this file and any others that came from a path not given; \
    if they are gone, drop them with `turnaj delete`";

struct Counted {
    file: File,
    progress: Option<Arc<dyn Progress>>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read(buffer)?;
        if let Some(progress) = &self.progress {
            progress.advance(len as u64);
        }
        Ok(len)
    }
}

fn open(listed: &Listed, progress: Option<Arc<dyn Progress>>) -> Result<Stream> {
    let file = File::open(&listed.path).map_err(Error::io("open", &listed.path))?;
    Ok(Box::new(Counted { file, progress }))
}

/// How a listed file compares with the index's file of its name.
enum Comparison {
    New,
    Changed {
        /// Where the index's version came from.
        old_root: u64,
    },
    Unchanged,
}

/// One update of a flushed feed.
pub struct Update<'a> {
    feed: &'a mut Feed,
    intake: &'a Intake,
    /// The names that the listed files have in the index, and how messages name each.
    names: HashMap<String, String>,
    /// Those of them that were found in a folder, unchanged.
    unchanged: HashSet<String>,
    /// Whether all pages of a segment's archive hold, by its number.
    sound: HashMap<u64, bool>,
}

impl<'a> Update<'a> {
    pub fn new(feed: &'a mut Feed, intake: &'a Intake) -> Update<'a> {
        Update {
            feed,
            intake,
            names: HashMap::new(),
            unchanged: HashSet::new(),
            sound: HashMap::new(),
        }
    }

    pub fn run(
        mut self,
        paths: &[&Path],
        exclusions: &mut [Exclusion],
        sync: bool,
        progress: Option<Arc<dyn Progress>>,
    ) -> Result<()> {
        let failed_before = self.feed.report.summary.failed;
        let files = Lister::list(self.feed, exclusions, paths)?;

        // Everything that goes is dropped before anything comes, so a record may move between files.
        let mut wanted = Vec::new();
        for listed in &files {
            self.feed.workshop.disk().go_on()?;
            match self.consider(listed) {
                Ok(incoming) => wanted.extend(incoming.map(|incoming| (listed, incoming))),
                Err(error @ Error::Damaged(_)) => return Err(error),
                Err(error) => self.feed.report.tolerate(error)?,
            }
        }
        if sync && self.feed.report.summary.failed > failed_before {
            self.feed
                .warn("--sync dropped nothing, because some files could not be read");
        } else if sync {
            self.drop_gone(&Vec::from_iter(paths.iter().map(|path| root_of(path))))?;
        }

        if let Some(progress) = &progress {
            progress.start(wanted.iter().filter_map(|(listed, _)| listed.size).sum());
        }
        for (listed, incoming) in wanted {
            match open(listed, progress.clone()) {
                Ok(content) => self.intake.add(self.feed, incoming, content)?,
                Err(error) if incoming.replaces => return Err(error),
                Err(error) => self.feed.report.tolerate(error)?,
            }
        }
        Ok(())
    }

    /// Drops the old version of `listed` if it has changed. `None` if it need not be read.
    fn consider(&mut self, listed: &Listed) -> Result<Option<Incoming>> {
        let is_kept = self.feed.kind_of(&listed.relative)? == Some(SourceKind::Binary);
        let treatment = if listed.in_folder && listed.path.ends_with(IGNORE_FILE) {
            Treatment::Keep
        } else if is_kept {
            Treatment::ReadOrKeep
        } else {
            self.intake.treatment
        };
        let (name, content) = match listed.size {
            None => (listed.relative.clone(), None),
            // A binary file is archived as it lies, compressed or not.
            Some(_) if is_kept => (listed.relative.clone(), Some(open(listed, None)?)),
            Some(_) => {
                let unpacked = decompressed(&listed.relative, open(listed, None)?);
                let (name, content) =
                    unpacked.map_err(|error| Error::input(&listed.shown(), 1, &error))?;
                (name, Some(content))
            }
        };
        if let Some(first) = self.names.insert(name.clone(), listed.shown()) {
            return Err(Error::DuplicateId {
                id: name,
                first,
                second: listed.shown(),
            });
        }
        let comparison = match content {
            Some(content) => self.compare(listed, &name, content)?,
            None => Comparison::New,
        };
        let replaces = match comparison {
            Comparison::Unchanged => return self.leave(listed, name).map(|()| None),
            // A file that has become binary is skipped, and its old version stays.
            Comparison::Changed { old_root }
                if treatment != Treatment::Read || self.is_text(listed)? =>
            {
                if old_root != listed.root {
                    self.feed.report.warn(REPLACED_ANOTHER, &listed.shown());
                }
                self.feed.drop_file(&name)?
            }
            _ => false,
        };
        Ok(Some(Incoming {
            name: listed.relative.clone(),
            shown: listed.shown(),
            root: listed.root,
            metadata: listed.metadata,
            audience: listed.audience,
            treatment,
            replaces,
        }))
    }

    /// Leaves the content of an unchanged file, and takes in its time and permissions.
    fn leave(&mut self, listed: &Listed, name: String) -> Result<()> {
        self.feed.report.summary.unchanged += 1;
        self.feed.segments.touch(&name, listed.metadata)?;
        self.feed.confine(listed.audience);
        if listed.in_folder {
            self.unchanged.insert(name);
        }
        Ok(())
    }

    fn is_text(&self, listed: &Listed) -> Result<bool> {
        let split = self
            .intake
            .split(self.feed, &listed.relative, open(listed, None)?);
        let split = split.map_err(|error| Error::input(&listed.shown(), 1, &error))?;
        Ok(split.is_some())
    }

    fn compare(&mut self, listed: &Listed, name: &str, mut content: Stream) -> Result<Comparison> {
        let parts = self.feed.segments.parts(name)?;
        let old_root = match parts.first() {
            Some((_, part)) if part.kind != SourceKind::Added => part.root,
            _ => return Ok(Comparison::New),
        };
        let unreadable = |cause| Error::io("read", &listed.path)(cause);
        let mut is_same = true;
        for (live, part) in parts {
            let mut hash = Xxh3Default::new();
            io::copy(&mut (&mut content).take(part.size), &mut hash).map_err(unreadable)?;
            let is_read_alike = [0, part.reading].contains(&self.intake.reading);
            let lacks_no_record = live.count_live(part.docs.clone()) == part.docs.len() as u64;
            is_same &= hash.digest128() == part.hash && is_read_alike && lacks_no_record;
            // A file that the archive can no longer give back is taken in again.
            let is_sound = self.sound.entry(live.entry.number);
            is_same = is_same
                && (*is_sound.or_insert_with(|| live.archive_is_sound())
                    || live.verify(&part).is_ok());
        }
        // Reading to the end shows that the new version is whole before the old one is dropped.
        let rest = io::copy(&mut content, &mut io::sink()).map_err(unreadable)?;
        Ok(if is_same && rest == 0 {
            Comparison::Unchanged
        } else {
            Comparison::Changed { old_root }
        })
    }

    /// Drops the files that were not listed and came from one of `roots`, or from a folder that
    /// has evidently moved there: one with more files found unchanged than missing.
    fn drop_gone(&mut self, roots: &[u64]) -> Result<()> {
        #[derive(Default)]
        struct Tally {
            shares_names: bool,
            unchanged: usize,
            gone: Vec<String>,
        }
        let mut by_root: BTreeMap<u64, Tally> = BTreeMap::new();
        for live in &self.feed.segments.list {
            let sources = &live.segment.catalogue()?.sources;
            for index in 0..sources.count() {
                let source = sources.get(index)?;
                let tally = by_root.entry(source.root).or_default();
                let counts = source.opens && !live.entry.dropped.contains(&index);
                if self.names.contains_key(&source.name) {
                    tally.shares_names = true;
                    tally.unchanged += usize::from(counts && self.unchanged.contains(&source.name));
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
                    self.feed.report.summary.removed += u64::from(self.feed.drop_file(&name)?);
                }
            } else if let (true, Some(name)) = (tally.shares_names, tally.gone.first()) {
                self.feed.report.warn(KEPT_ANOTHER, name);
            }
        }
        Ok(())
    }
}
