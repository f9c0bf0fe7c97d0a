//! One commit of an index, for reading.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::Analyzer;
use crate::lists::keys::FILE_NAME;
use crate::manifest::{Manifest, SegmentEntry, committed};
use crate::segment::{Segment, Source};
use crate::store::Checked;
use crate::store::file::{SegmentFile, SegmentFiles};
use crate::{Damage, DocId, DocRange, DocSet, Error, Result, SegmentId, Settings};

/// A document of a snapshot. Addresses sort in the order of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    /// The index of its segment.
    pub segment: SegmentId,
    /// Its number there.
    pub doc: DocId,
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
    pub(crate) fn new(
        files: SegmentFiles,
        mut entry: SegmentEntry,
        analyzer: &Analyzer,
    ) -> LiveSegment {
        let segment = Arc::new(Segment::open(files, entry.documents, analyzer));
        let ranges = std::mem::take(&mut entry.deleted);
        let mut live = LiveSegment {
            segment,
            entry,
            deleted: None,
        };
        for (start, end) in ranges {
            live.delete(DocRange {
                start: DocId(start),
                end: DocId(end),
            });
        }
        live
    }

    /// The deleted documents, if there are any.
    pub fn deleted(&self) -> Option<&DocSet> {
        self.deleted.as_ref()
    }

    /// Whether `doc` has not been deleted.
    pub fn is_live(&self, doc: DocId) -> bool {
        self.deleted
            .as_ref()
            .is_none_or(|deleted| !deleted.contains(doc))
    }

    /// The number of documents that have not been deleted.
    pub fn live_documents(&self) -> u32 {
        self.entry.documents - self.deleted.as_ref().map_or(0, DocSet::count)
    }

    /// How many of `docs` have not been deleted.
    pub(crate) fn count_live(&self, docs: DocRange) -> u64 {
        let docs = docs.within(self.entry.documents);
        match &self.deleted {
            Some(deleted) => docs.filter(|&doc| !deleted.contains(doc)).count() as u64,
            None => docs.len() as u64,
        }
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
            .map(|index| Ok(self.as_touched(index, sources.get(index)?))))
    }

    /// The live sources called `name`, with their numbers. Only added documents make several.
    pub(crate) fn sources_named(&self, name: &str) -> Checked<Vec<(u32, Source)>> {
        let named = self.segment.catalogue()?.sources.named(name)?.into_iter();
        let live = named.filter(|(index, _)| !self.entry.dropped.contains(index));
        Ok(Vec::from_iter(live.map(|(index, source)| {
            (index, self.as_touched(index, source))
        })))
    }

    /// `source`, which has the number `index`, with its latest time and permissions.
    fn as_touched(&self, index: u32, mut source: Source) -> Source {
        if let Some(&metadata) = self.entry.touched.get(&index) {
            source.metadata = metadata;
        }
        source
    }

    /// Whether every page of the archive file has its checksum.
    pub(crate) fn archive_is_sound(&self) -> bool {
        let archive = self.segment.files().archive.as_ref();
        archive.is_ok_and(SegmentFile::is_sound)
    }

    /// Decodes `source` and compares it with its hash.
    pub(crate) fn verify(&self, source: &Source) -> Checked<()> {
        self.segment.reader()?.entries(source, |_, _, _| Ok(()))
    }

    pub(crate) fn delete(&mut self, docs: DocRange) {
        let documents = self.entry.documents;
        let docs = docs.within(documents);
        if !docs.is_empty() {
            self.deleted
                .get_or_insert_with(|| DocSet::new(documents))
                .insert_range(docs);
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
    for (live, segment) in segments.iter().zip(SegmentId::all()) {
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
    let sources = &segments[address.segment.index()]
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
    /// Whether `analyzer` only stands in for a custom tokenizer.
    pub(crate) lacks_tokenizer: bool,
    pub(crate) segments: Vec<LiveSegment>,
    pub(crate) manifest_damage: Option<Damage>,
}

impl Snapshot {
    /// Opens the last commit in `folder`. An index built with a custom `tokenizer` needs it again.
    pub fn open(folder: &Path, tokenizer: Option<&Analyzer>) -> Result<Snapshot> {
        Snapshot::open_with(folder, |settings| settings.analyzer(tokenizer))
    }

    /// Opens any index for its documents and files. See [`require_tokenizer`](Self::require_tokenizer).
    pub fn open_without_tokenizer(folder: &Path) -> Result<Snapshot> {
        let mut snapshot = Snapshot::open_with(folder, Settings::analyzer_or_stand_in)?;
        snapshot.lacks_tokenizer = snapshot.settings.custom_tokenizer;
        Ok(snapshot)
    }

    /// Fails if this snapshot cannot be searched, for want of the index's custom tokenizer.
    pub fn require_tokenizer(&self) -> Result<()> {
        if self.lacks_tokenizer {
            self.settings.analyzer(None)?;
        }
        Ok(())
    }

    fn open_with(
        folder: &Path,
        analyzer: impl Fn(&Settings) -> Result<Analyzer>,
    ) -> Result<Snapshot> {
        loop {
            let (manifest, manifest_damage) = committed(folder)?;
            let Manifest {
                generation,
                settings,
                segments,
                ..
            } = manifest;
            let analyzer = analyzer(&settings)?;
            let open = |entry: SegmentEntry| {
                let files = SegmentFiles::open(folder, entry.number, &entry.stamps)?;
                Ok(LiveSegment::new(files, entry, &analyzer))
            };
            let segments = segments.into_iter().map(open).collect::<Result<_>>()?;
            let snapshot = Snapshot {
                folder: folder.to_owned(),
                generation,
                settings,
                analyzer,
                lacks_tokenizer: false,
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
        names.remove(FILE_NAME);
        Ok(Vec::from_iter(names))
    }

    /// One of the segments.
    pub fn live(&self, segment: SegmentId) -> &LiveSegment {
        &self.segments[segment.index()]
    }

    /// The numbers of the segments, in order.
    pub fn segment_ids(&self) -> impl Iterator<Item = SegmentId> + use<> {
        SegmentId::all().take(self.segments.len())
    }

    /// The segment of `address`.
    pub fn segment(&self, address: Address) -> &Segment {
        &self.segments[address.segment.index()].segment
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
