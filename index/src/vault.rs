//! One commit of an index, opened for checking, restoring and repairing.
//!
//! Unlike a [`Snapshot`], it needs no tokenizer, reads files into memory and mends them there from
//! their parity. To bound that memory, its users take one segment at a time.

use std::path::{Path, PathBuf};

use crate::analysis::Analyzer;
use crate::manifest::{self, SegmentEntry};
use crate::store::file::{FileKind, Inspected, Inspector, Pinned, SegmentFiles};
use crate::{Damage, LiveSegment, Result, Snapshot};

pub struct Vault {
    pub folder: PathBuf,
    pub generation: u64,
    pub analyzer: Analyzer,
    /// Whether `analyzer` only stands in for a custom tokenizer.
    pub lacks_tokenizer: bool,
    pub manifest_damage: Option<Damage>,
    pub segments: Vec<(SegmentEntry, Pinned)>,
}

/// A segment with all its files in memory.
pub struct Loaded {
    pub live: LiveSegment,
    pub archive: Inspected,
    /// The files that can be rebuilt from the archive.
    pub derived: Vec<Inspected>,
}

impl Vault {
    /// Opens the last commit in `folder`, and reads only its manifest.
    pub fn open(folder: &Path) -> Result<Vault> {
        loop {
            let (manifest, manifest_damage) = manifest::committed(folder)?;
            let pin = |entry: SegmentEntry| {
                let pinned = Pinned::new(folder, entry.number);
                (entry, pinned)
            };
            let vault = Vault {
                folder: folder.to_owned(),
                generation: manifest.generation,
                analyzer: manifest.settings.analyzer_or_stand_in()?,
                lacks_tokenizer: manifest.settings.custom_tokenizer,
                manifest_damage,
                segments: manifest.segments.into_iter().map(pin).collect(),
            };
            // A writer may have merged segments away since the manifest was read.
            let mut segments = vault.segments.iter();
            if segments.all(|(entry, pinned)| pinned.count() >= entry.stamps.len())
                || vault.is_current()
            {
                return Ok(vault);
            }
        }
    }

    /// The commit that `snapshot` has open.
    pub fn of(snapshot: &Snapshot) -> Vault {
        let pin = |live: &LiveSegment| (live.to_entry(), Pinned::of(live.segment.files()));
        Vault {
            folder: snapshot.folder.clone(),
            generation: snapshot.generation,
            analyzer: snapshot.analyzer.clone(),
            lacks_tokenizer: snapshot.lacks_tokenizer,
            manifest_damage: snapshot.manifest_damage.clone(),
            segments: snapshot.segments.iter().map(pin).collect(),
        }
    }

    /// Whether this is still the last commit.
    pub fn is_current(&self) -> bool {
        manifest::committed(&self.folder).is_ok_and(|last| last.0.generation == self.generation)
    }

    fn inspector(&self, segment: usize) -> Inspector<'_> {
        let (entry, pinned) = &self.segments[segment];
        Inspector {
            folder: &self.folder,
            number: entry.number,
            stamps: &entry.stamps,
            pinned,
        }
    }

    /// The segment of this index with its archive alone, and what was wrong with that.
    pub fn load_archive(&self, segment: usize) -> Result<(LiveSegment, Vec<Damage>)> {
        let entry = &self.segments[segment].0;
        let Inspected { file, flaws, .. } = self.inspector(segment).archive()?;
        let files = SegmentFiles::of_archive(file, &self.folder, entry.number);
        let live = LiveSegment::new(files, entry.clone(), &self.analyzer);
        Ok((live, flaws))
    }

    /// The segment of this index with all its files.
    pub fn load(&self, segment: usize) -> Result<Loaded> {
        let inspector = self.inspector(segment);
        let (archive, postings) = (inspector.archive()?, inspector.postings()?);
        let forms = inspector.forms()?;
        let files = SegmentFiles {
            archive: archive.file.clone(),
            postings: postings.file.clone(),
            forms: forms.as_ref().map(|forms| forms.file.clone()),
        };
        Ok(Loaded {
            live: LiveSegment::new(files, self.segments[segment].0.clone(), &self.analyzer),
            archive,
            derived: [postings].into_iter().chain(forms).collect(),
        })
    }
}

impl LiveSegment {
    /// A segment of the index in `folder` that is only to be listed in a manifest.
    pub(crate) fn unread(folder: &Path, entry: SegmentEntry, analyzer: &Analyzer) -> LiveSegment {
        let path = folder.join(FileKind::Archive.name(entry.number));
        let unopened = Err(Damage::new(&path, 0, "the file was not opened"));
        let files = SegmentFiles::of_archive(unopened, folder, entry.number);
        LiveSegment::new(files, entry, analyzer)
    }

    /// This segment of the index in `folder`, with what parity can mend of its archive mended.
    pub(crate) fn mended(&self, folder: &Path, analyzer: &Analyzer) -> Result<LiveSegment> {
        if self.archive_is_sound() {
            return Ok(self.clone());
        }
        let inspector = Inspector {
            folder,
            number: self.entry.number,
            stamps: &self.entry.stamps,
            pinned: &Pinned::of(self.segment.files()),
        };
        let files = SegmentFiles::of_archive(inspector.archive()?.file, folder, self.entry.number);
        Ok(LiveSegment::new(files, self.to_entry(), analyzer))
    }
}
