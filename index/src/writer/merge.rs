//! Merges segments, and takes in other indexes.
//!
//! A merge indexes the live entries of the archive again. That is about as fast as merging
//! lists would be, since the word model must be refitted anyway; it gives exactly the segment
//! that one build would, and it mends damaged postings.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::Writer;
use super::repair::{Unreadable, walk};
use crate::build::{Batch, Id, Origin, Role};
use crate::manifest::SegmentEntry;
use crate::segment::Source;
use crate::snapshot::{self, LiveSegment};
use crate::store::file::file_names;
use crate::{Error, Result, Snapshot};

/// So many neighbours of like size make a tier, which is merged.
const TIER: usize = 6;

/// Smaller segments count as this large.
const FLOOR: u64 = 1 << 20;

/// The segments to merge next: one that is mostly deleted, or a tier of at most `limit` bytes.
/// Only neighbours merge, which keeps the documents in the order of the input. The segments
/// numbered in `stuck` are left alone.
fn due(segments: &[LiveSegment], limit: u64, stuck: &[u64]) -> Option<Range<usize>> {
    let is_free = |live: &LiveSegment| !stuck.contains(&live.entry.number);
    let mostly_deleted =
        |live: &LiveSegment| is_free(live) && live.live_documents() < live.entry.documents / 2;
    if let Some(index) = segments.iter().position(mostly_deleted) {
        return Some(index..index + 1);
    }
    let is_tier = |tier: &[LiveSegment]| {
        let sizes = tier.iter().map(|live| live.entry.bytes.max(FLOOR));
        let (total, largest) = (sizes.clone().sum::<u64>(), sizes.max().unwrap_or(0));
        total <= limit
            && largest <= total / 2
            && tier.iter().all(|live| is_free(live) && !live.entry.full)
    };
    segments
        .windows(TIER)
        .position(is_tier)
        .map(|first| first..first + TIER)
}

impl Writer {
    /// Merges all segments into as few as the memory allows, and frees what was deleted.
    ///
    /// It reads only the archive, so it also mends damage to the other files.
    pub fn compact(&mut self) -> Result<()> {
        self.guarded(|writer| {
            writer.flush()?;
            writer.merge(0..writer.segments.len(), Unreadable::Fails)
        })
    }

    /// Adds every file of the index in `other`, which is only read.
    ///
    /// Its segments are copied if they are sound and analysed as this index's are; else their
    /// sources are indexed again. A file name or an id that both indexes have is an error.
    pub fn absorb(&mut self, other: impl AsRef<Path>) -> Result<()> {
        self.guarded(|writer| {
            writer.flush()?;
            let other = Snapshot::open(other.as_ref(), writer.options.tokenizer.as_ref())?;
            writer.admit_all(&other)?;
            let settings = Arc::make_mut(&mut writer.recipe.settings);
            settings.lang = settings.lang.or(other.settings.lang);
            writer.recipe.analyzer = settings.analyzer(writer.options.tokenizer.as_ref())?;
            if !settings.analyses_like(&other.settings) || !other.verify_pages().is_empty() {
                return writer.reindex(&other.segments, Unreadable::Fails);
            }
            other
                .segments
                .iter()
                .try_for_each(|live| writer.copy(&other.folder, live))
        })
    }

    /// Counts what `other` brings, and refuses names and ids that are taken.
    fn admit_all(&mut self, other: &Snapshot) -> Result<()> {
        let taken = |id: &str, first: &str, second: &str| Error::DuplicateId {
            id: id.to_owned(),
            first: format!("{first} in {}", self.folder.disk.folder.display()),
            second: format!("{second} in {}", other.folder.display()),
        };
        for live in &other.segments {
            for source in live.sources()? {
                let source = source?;
                if self.has_file(&source.name)? {
                    return Err(taken(&source.name, "a file", "a file"));
                }
                for doc in source.docs.filter(|&doc| live.is_live(doc)) {
                    let id = live.segment.catalogue()?.id(doc)?;
                    if let Some(address) = snapshot::find(&self.segments, &id)? {
                        return Err(taken(
                            &id,
                            &snapshot::source_of(&self.segments, address)?.name,
                            &source.name,
                        ));
                    }
                }
                self.summary.added += source.opens as u64;
                self.summary.bytes += source.size;
            }
            self.summary.documents += live.live_documents() as u64;
        }
        Ok(())
    }

    fn copy(&mut self, folder: &Path, live: &LiveSegment) -> Result<()> {
        let number = self.take_number();
        let mut buffer = vec![0; 1 << 20];
        let names = file_names(live.entry.number)
            .into_iter()
            .zip(file_names(number));
        for (from, to) in names.take(live.entry.stamps.len()) {
            let from = folder.join(from);
            let mut input = File::open(&from).map_err(Error::io("open", &from))?;
            let (output, mut offset) = (self.folder.disk.create(&to)?, 0);
            while let len @ 1.. = input.read(&mut buffer).map_err(Error::io("read", &from))? {
                output.write_at(offset, &buffer[..len])?;
                offset += len as u64;
            }
            output.sync()?;
        }
        // Shards were built apart because of their size; only `compact` merges them.
        let full = live.entry.full || live.entry.bytes > 64 * FLOOR;
        self.append_segment(SegmentEntry {
            number,
            full,
            ..live.to_entry()
        })
    }

    /// Segments that cannot be merged, as when one is damaged, do not stop the commit.
    pub(super) fn merge_by_policy(&mut self) -> Result<()> {
        let mut stuck = Vec::new();
        while let Some(range) = due(&self.segments, self.budget.segment, &stuck) {
            match self.merge(range.clone(), Unreadable::Fails) {
                Err(error @ (Error::Damaged(_) | Error::Input { .. })) => {
                    stuck.extend(self.segments[range].iter().map(|live| live.entry.number));
                    let index = self.folder.disk.folder.display().to_string();
                    self.warn(format!("some segments were left unmerged: {error}"), &index);
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// If it fails, the segments are as they were.
    pub(super) fn merge(&mut self, range: Range<usize>, unreadable: Unreadable) -> Result<()> {
        // The others stand aside: their ids need no second check.
        let all = std::mem::take(&mut self.segments);
        let outcome = self.reindex(&all[range.clone()], unreadable);
        let merged = std::mem::replace(&mut self.segments, all);
        if outcome.is_ok() {
            self.segments.splice(range, merged);
            self.changed = true;
        } else {
            (self.batch, self.builder, self.merging) = (Batch::default(), None, false);
            self.in_flight.clear();
            self.unflushed.clear();
        }
        outcome
    }

    fn reindex(&mut self, segments: &[LiveSegment], unreadable: Unreadable) -> Result<()> {
        let first = self.segments.len();
        self.merging = true;
        for live in segments {
            // One whose files have all been dropped need not be readable any more.
            if live.live_files() == 0 {
                continue;
            }
            let (catalogue, mut reader) = (live.segment.catalogue()?, live.segment.reader()?);
            for source in live.sources()? {
                let source = source?;
                let origin = Arc::new(Origin {
                    name: source.name.clone(),
                    shown: source.name.clone(),
                    root: source.origin,
                    reading: source.reading,
                });
                let (mut opens, mut empty) = (source.opens, true);
                walk(
                    catalogue,
                    &mut reader,
                    &source,
                    unreadable,
                    |reader, bytes, doc| {
                        let role = match doc {
                            Some(doc) if !live.is_live(doc) => return Ok(()),
                            Some(doc) => Role::Document {
                                context: reader.context(doc)?,
                                id: Id::Known(catalogue.id(doc)?),
                                line: None,
                            },
                            None => Role::Gap,
                        };
                        self.make_room()?;
                        self.batch.bytes.extend_from_slice(bytes);
                        self.batch.push(&origin, role, std::mem::take(&mut opens));
                        empty = false;
                        Ok(())
                    },
                )?;
                if empty {
                    self.batch.push(&origin, Role::Gap, opens);
                }
                if source.closes {
                    self.close(&origin, false);
                }
            }
        }
        self.flush()?;
        self.merging = false;
        self.read_back(first)
    }

    /// Decodes the segments from `first` on, which are about to be the only copy of their files.
    fn read_back(&self, first: usize) -> Result<()> {
        for live in &self.segments[first..] {
            let sources: Vec<_> = live.sources()?.collect::<Result<_, _>>()?;
            let share = sources.len().div_ceil(8 * self.workers.threads()).max(1);
            let read = |sources: &[Source]| {
                let mut reader = live.segment.reader()?;
                sources
                    .iter()
                    .try_for_each(|source| reader.entries(source, |_, _, _| Ok::<_, Error>(())))
            };
            self.workers
                .install(|| sources.par_chunks(share).try_for_each(read))?;
        }
        Ok(())
    }
}
