//! Merges segments.
//!
//! A merge indexes the live entries of the archive again. That is about as fast as merging
//! lists would be, since the word model must be refitted anyway; it gives exactly the segment
//! that one build would, it mends damaged postings, and it upgrades an older format.

use std::ops::Range;
use std::sync::Arc;

use super::feed::Feed;
use super::walk::{Unreadable, walk};
use crate::build::{Id, Origin, Purpose};
use crate::segment::sources::SourceKind;
use crate::segment::{DocumentReader, Source};
use crate::{Error, LiveSegment, Result, check};

/// So many neighbours of like size make a tier, which is merged.
const TIER: usize = 6;

/// Smaller segments count as this large.
pub const FLOOR: u64 = 1 << 20;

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

/// Rewrites segments for a feed, which must be flushed.
pub struct Merger<'a> {
    owner: &'a mut Feed,
    unreadable: Unreadable,
}

impl<'a> Merger<'a> {
    pub fn new(owner: &'a mut Feed, unreadable: Unreadable) -> Merger<'a> {
        Merger { owner, unreadable }
    }

    pub fn merge_all(&mut self) -> Result<()> {
        self.merge(0..self.owner.segments.list.len())
    }

    /// Merges what is due. Segments that cannot be merged, as when one is damaged, get a warning.
    pub fn merge_by_policy(&mut self) -> Result<()> {
        let (limit, mut stuck) = (self.owner.workshop.budget.segment, Vec::new());
        while let Some(range) = due(&self.owner.segments.list, limit, &stuck) {
            match self.merge(range.clone()) {
                Err(error @ (Error::Damaged(_) | Error::Input { .. })) => {
                    let segments = &self.owner.segments.list[range];
                    stuck.extend(segments.iter().map(|live| live.entry.number));
                    self.owner
                        .warn(format!("some segments were left unmerged: {error}"));
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// If it fails, the segments are as they were.
    fn merge(&mut self, range: Range<usize>) -> Result<()> {
        let old = self.owner.segments.list[range.clone()].to_vec();
        let workshop = self.owner.workshop.clone();
        let analyzer = self.owner.recipe.analyzer.clone();
        let mended = old
            .iter()
            .map(|live| live.mended(workshop.path(), &analyzer));
        let merged = self.rewrite(mended)?;
        self.owner.segments.list.splice(range, merged);
        self.owner.segments.changed = true;
        Ok(())
    }

    /// New segments with all that is live in `segments`, read back and found whole.
    pub fn rewrite(
        &mut self,
        segments: impl IntoIterator<Item = Result<LiveSegment>>,
    ) -> Result<Vec<LiveSegment>> {
        let mut feed = self.owner.sibling();
        for live in segments {
            let live = live?;
            // One whose files have all been dropped need not be readable any more.
            if live.live_files() == 0 {
                continue;
            }
            let mut reader = live.segment.reader()?;
            for source in live.sources()? {
                self.copy_source(&live, &mut reader, &source?, &mut feed)?;
            }
        }
        feed.flush()?;
        // They are about to be the only copy of their files.
        for live in &feed.segments.list {
            let losses = feed.workshop.workers.install(|| check::losses(live));
            losses.into_iter().next().map_or(Ok(()), Err)?;
        }
        // The language may have been detected only now.
        self.owner.recipe = feed.recipe;
        Ok(feed.segments.list)
    }

    fn copy_source(
        &self,
        live: &LiveSegment,
        reader: &mut DocumentReader<'_>,
        source: &Source,
        feed: &mut Feed,
    ) -> Result<()> {
        if source.kind == SourceKind::Added && live.count_live(source.docs.clone()) == 0 {
            return Ok(());
        }
        let (catalogue, origin) = (live.segment.catalogue()?, Arc::new(Origin::of(source)));
        let mut is_empty = true;
        walk(
            catalogue,
            reader,
            source,
            self.unreadable,
            |reader, bytes, doc| {
                let purpose = match doc {
                    Some(doc) if !live.is_live(doc) => return Ok(()),
                    Some(doc) => Purpose::Document {
                        context: reader.context(doc)?,
                        id: Id::Known(catalogue.id(doc)?),
                        line: None,
                    },
                    None if source.kind == SourceKind::Binary => Purpose::Binary,
                    None => Purpose::Gap,
                };
                let batch = feed.batch_with_room()?;
                batch.bytes.extend_from_slice(bytes);
                batch.push(&origin, purpose, source.opens && is_empty);
                // Text that is damaged can still be extracted from its source.
                if let Some(Ok(Some(document))) = doc.map(|doc| reader.unpacked(doc)) {
                    batch.attach(document);
                }
                is_empty = false;
                Ok(())
            },
        )?;
        if is_empty {
            feed.batch_with_room()?
                .push(&origin, Purpose::Gap, source.opens);
        }
        if source.closes {
            feed.close(&origin, false);
        }
        Ok(())
    }
}
