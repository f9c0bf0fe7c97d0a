//! One commit of an index, for reading.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::Analyzer;
use crate::manifest::{Manifest, SegmentEntry};
use crate::segment::{Segment, Source};
use crate::store::Checked;
use crate::store::file::SegmentFiles;
use crate::writer::folder::lost_manifest;
use crate::{Damage, DocSet, Error, Result, Settings};

/// A document of a snapshot. Addresses sort in the order of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// The index of its segment.
    pub segment: u32,
    /// Its number there.
    pub doc: u32,
}

/// A segment, less what has been deleted from it.
#[derive(Clone)]
pub struct LiveSegment {
    /// The files' content.
    pub segment: Arc<Segment>,
    pub(crate) entry: SegmentEntry,
    deleted: Option<DocSet>,
}

impl LiveSegment {
    pub(crate) fn open(
        folder: &Path,
        mut entry: SegmentEntry,
        analyzer: &Analyzer,
    ) -> Result<LiveSegment> {
        let files = SegmentFiles::open(folder, entry.number, &entry.stamps)?;
        let segment = Arc::new(Segment::open(files, entry.documents, analyzer));
        let ranges = std::mem::take(&mut entry.deleted);
        let mut live = LiveSegment {
            segment,
            entry,
            deleted: None,
        };
        ranges
            .into_iter()
            .for_each(|(start, end)| live.delete(start..end));
        Ok(live)
    }

    /// The deleted documents, if there are any.
    pub fn deleted(&self) -> Option<&DocSet> {
        self.deleted.as_ref()
    }

    /// Whether `doc` has not been deleted.
    pub fn is_live(&self, doc: u32) -> bool {
        self.deleted
            .as_ref()
            .is_none_or(|deleted| !deleted.contains(doc))
    }

    /// The number of documents that have not been deleted.
    pub fn live_documents(&self) -> u32 {
        self.entry.documents - self.deleted.as_ref().map_or(0, DocSet::count)
    }

    pub(crate) fn live_files(&self) -> u32 {
        self.entry
            .files
            .saturating_sub(self.entry.dropped.len() as u32)
    }

    /// The sources that have not been dropped.
    pub fn sources(&self) -> Checked<impl Iterator<Item = Checked<Source>>> {
        let sources = &self.segment.catalogue()?.sources;
        Ok((0..sources.count())
            .filter(|index| !self.entry.dropped.contains(index))
            .map(|index| sources.get(index)))
    }

    /// The live source called `name`, with its number.
    pub(crate) fn source(&self, name: &str) -> Checked<Option<(u32, Source)>> {
        let sources = &self.segment.catalogue()?.sources;
        let index = sources
            .find(name)?
            .filter(|index| !self.entry.dropped.contains(index));
        index
            .map(|index| Ok((index, sources.get(index)?)))
            .transpose()
    }

    pub(crate) fn delete(&mut self, docs: std::ops::Range<u32>) {
        let documents = self.entry.documents;
        if docs.start < docs.end.min(documents) {
            self.deleted
                .get_or_insert_with(|| DocSet::new(documents))
                .insert_range(docs.start..docs.end.min(documents));
        }
    }

    pub(crate) fn to_entry(&self) -> SegmentEntry {
        SegmentEntry {
            deleted: self
                .deleted
                .as_ref()
                .map(DocSet::ranges)
                .unwrap_or_default(),
            ..self.entry.clone()
        }
    }
}

/// The live document of `segments` that has `id`.
pub(crate) fn find(segments: &[LiveSegment], id: &str) -> Checked<Option<Address>> {
    let mut damage = None;
    for (live, segment) in segments.iter().zip(0..) {
        match live
            .segment
            .catalogue()
            .and_then(|catalogue| catalogue.find(id))
        {
            Ok(Some(doc)) if live.is_live(doc) => return Ok(Some(Address { segment, doc })),
            Ok(_) => {}
            Err(found) => damage = Some(found),
        }
    }
    damage.map_or(Ok(None), Err)
}

/// The source that holds the document at `address`.
pub(crate) fn source_of(segments: &[LiveSegment], address: Address) -> Checked<Source> {
    let sources = &segments[address.segment as usize]
        .segment
        .catalogue()?
        .sources;
    sources.get(sources.of(address.doc)?)
}

/// An index as it was at one commit. Later commits do not affect it.
pub struct Snapshot {
    pub(crate) folder: PathBuf,
    pub(crate) generation: u64,
    pub(crate) settings: Settings,
    pub(crate) analyzer: Analyzer,
    pub(crate) segments: Vec<LiveSegment>,
    pub(crate) manifest_damage: Option<Damage>,
}

impl Snapshot {
    /// Opens the last commit in `folder`. An index built with a custom `tokenizer` needs it again.
    pub fn open(folder: &Path, tokenizer: Option<&Analyzer>) -> Result<Snapshot> {
        loop {
            let (manifest, manifest_damage) = committed(folder)?;
            let Manifest {
                generation,
                settings,
                segments,
                ..
            } = manifest;
            let analyzer = settings.analyzer(tokenizer)?;
            let segments = segments
                .into_iter()
                .map(|entry| LiveSegment::open(folder, entry, &analyzer))
                .collect::<Result<_>>()?;
            let snapshot = Snapshot {
                folder: folder.to_owned(),
                generation,
                settings,
                analyzer,
                segments,
                manifest_damage,
            };
            // A writer may have merged segments away since the manifest was read.
            if snapshot.segments.iter().all(|live| live.segment.is_whole())
                || snapshot.is_current()?
            {
                return Ok(snapshot);
            }
        }
    }

    /// Whether this is still the last commit.
    pub fn is_current(&self) -> Result<bool> {
        let (manifest, _) = committed(&self.folder)?;
        let stamps = self.segments.iter().map(|live| &live.entry.stamps);
        Ok(manifest.generation == self.generation
            && stamps.eq(manifest.segments.iter().map(|entry| &entry.stamps)))
    }

    /// The index folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What the index was made with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What turns its text into terms.
    pub fn analyzer(&self) -> &Analyzer {
        &self.analyzer
    }

    /// The segments, in the order of the input.
    pub fn segments(&self) -> &[LiveSegment] {
        &self.segments
    }

    /// The names of the fields, sorted, the body's among them.
    pub fn fields(&self) -> Checked<Vec<&str>> {
        let mut names = std::collections::BTreeSet::new();
        for live in &self.segments {
            names.extend(
                live.segment
                    .lists()?
                    .fields()
                    .iter()
                    .map(|field| field.name.as_str()),
            );
        }
        Ok(Vec::from_iter(names))
    }

    /// The segment of `address`.
    pub fn segment(&self, address: Address) -> &Segment {
        &self.segments[address.segment as usize].segment
    }

    /// The live document that has `id`.
    pub fn find(&self, id: &str) -> Result<Address> {
        find(&self.segments, id)?.ok_or_else(|| Error::NoSuchDocument {
            path: self.folder.clone(),
            id: id.to_owned(),
        })
    }

    /// The file of the document at `address`.
    pub fn source(&self, address: Address) -> Checked<Source> {
        source_of(&self.segments, address)
    }
}

/// The manifest of a finished commit, or the reason why `folder` has none.
pub(crate) fn committed(folder: &Path) -> Result<(Manifest, Option<Damage>)> {
    let reason = match Manifest::read(folder)? {
        Some(found) if found.0.generation > 0 => return Ok(found),
        Some(_) => "its first build has not finished; wait for it, or run `turnaj index` again",
        None if folder.is_dir() => lost_manifest(folder)
            .unwrap_or("it has no manifest.turnaj; give the folder that `turnaj index` made"),
        None if folder.exists() => "it is a file; give the folder that `turnaj index` made",
        None => "it does not exist; check the path, or create it with `turnaj index`",
    };
    Err(Error::NotAnIndex {
        path: folder.to_owned(),
        reason,
    })
}
