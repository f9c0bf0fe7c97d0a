//! The finished segments that the next commit will list, and what is deleted from them.

use std::path::Path;

use crate::analysis::Analyzer;
use crate::manifest::SegmentEntry;
use crate::segment::Source;
use crate::segment::sources::FileMetadata;
use crate::snapshot::{self, LiveSegment};
use crate::store::file::SegmentFiles;
use crate::{DocRange, Result};

#[derive(Default)]
pub struct Segments {
    pub list: Vec<LiveSegment>,
    /// Whether there is anything to commit.
    pub changed: bool,
}

impl Segments {
    /// Opens a segment of the index in `folder` as the last.
    pub fn append(
        &mut self,
        folder: &Path,
        entry: SegmentEntry,
        analyzer: &Analyzer,
    ) -> Result<()> {
        let files = SegmentFiles::open_archive(folder, entry.number, &entry.stamps)?;
        self.list.push(LiveSegment::new(files, entry, analyzer));
        self.changed = true;
        Ok(())
    }

    /// The parts of the file called `name`, each with its segment.
    pub fn parts(&self, name: &str) -> Result<Vec<(&LiveSegment, Source)>> {
        let mut parts = Vec::new();
        for live in &self.list {
            let named = live.sources_named(name)?;
            parts.extend(named.into_iter().map(|(_, source)| (live, source)));
        }
        Ok(parts)
    }

    /// The name of the file that holds the document with `id`.
    pub fn file_of(&self, id: &str) -> Result<Option<String>> {
        let Some(address) = snapshot::find(&self.list, id)? else {
            return Ok(None);
        };
        Ok(Some(snapshot::source_of(&self.list, address)?.name))
    }

    /// Deletes the document with `id`, and returns the name of its file.
    pub fn delete(&mut self, id: &str) -> Result<Option<String>> {
        let Some(address) = snapshot::find(&self.list, id)? else {
            return Ok(None);
        };
        self.list[address.segment.index()].delete(DocRange::new(address.doc, 1));
        self.changed = true;
        Ok(Some(snapshot::source_of(&self.list, address)?.name))
    }

    /// Drops every part of the file called `name`, and tells whether there was any.
    pub fn drop_file(&mut self, name: &str) -> Result<bool> {
        let mut dropped = false;
        for live in &mut self.list {
            for (index, source) in live.sources_named(name)? {
                live.entry.dropped.insert(index);
                live.entry.touched.remove(&index);
                live.delete(source.docs);
                dropped = true;
            }
        }
        self.changed |= dropped;
        Ok(dropped)
    }

    /// Notes that the file called `name` now has `metadata`.
    pub fn touch(&mut self, name: &str, metadata: FileMetadata) -> Result<()> {
        for live in &mut self.list {
            for (index, source) in live.sources_named(name)? {
                if source.metadata != metadata {
                    live.entry.touched.insert(index, metadata);
                    self.changed = true;
                }
            }
        }
        Ok(())
    }
}
