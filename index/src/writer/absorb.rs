//! Takes in another index.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use super::feed::Feed;
use super::merge::{FLOOR, Merger};
use super::walk::Unreadable;
use crate::analysis::Analyzer;
use crate::manifest::{self, SegmentEntry};
use crate::segment::sources::SourceKind;
use crate::store::file::file_names;
use crate::{Error, LiveSegment, Result, Snapshot};

/// A copied segment with more source bytes was built apart because of its size, and is merged
/// only on request.
const SHARD_BYTES: u64 = 64 * FLOOR;

const COPY_BUFFER: usize = 1 << 20;

/// Adds every file of `other` to `feed`, which must be flushed.
pub fn absorb(feed: &mut Feed, other: &Snapshot, tokenizer: Option<&Analyzer>) -> Result<()> {
    let mend = |live: &LiveSegment| live.mended(&other.folder, &other.analyzer);
    let mended: Vec<_> = other.segments.iter().map(mend).collect::<Result<_>>()?;
    admit(feed, other, &mended)?;
    for path in [other.folder.clone(), other.folder.join(manifest::NAME)] {
        let metadata = path.metadata().map_err(Error::io("read", &path))?;
        feed.confine(feed.workshop.folder.audience_of(&metadata));
    }
    let settings = Arc::make_mut(&mut feed.recipe.settings);
    settings.lang = settings.lang.or(other.settings.lang);
    feed.recipe.analyzer = settings.analyzer(tokenizer)?;

    let is_sound = |live: &LiveSegment| {
        let mut sections = live.segment.files().sections();
        sections.all(|section| section.is_ok_and(|section| section.all().is_ok()))
    };
    if settings.analyses_like(&other.settings) && other.segments.iter().all(is_sound) {
        return other
            .segments
            .iter()
            .try_for_each(|live| copy(feed, other, live));
    }
    let rewritten = Merger::new(feed, Unreadable::Fails).rewrite(mended.into_iter().map(Ok))?;
    feed.segments.list.extend(rewritten);
    feed.segments.changed = true;
    Ok(())
}

/// Counts what the `segments` of `other` bring, and refuses names and ids that are taken.
fn admit(feed: &mut Feed, other: &Snapshot, segments: &[LiveSegment]) -> Result<()> {
    let own_folder = feed.workshop.path().to_owned();
    let taken = |id: &str, first: &str, second: &str| Error::DuplicateId {
        id: id.to_owned(),
        first: format!("{first} in {}", own_folder.display()),
        second: format!("{second} in {}", other.folder.display()),
    };
    for live in segments {
        for source in live.sources()? {
            let source = source?;
            match (feed.kind_of(&source.name)?, source.kind) {
                (None, _) | (Some(SourceKind::Added), SourceKind::Added) => {}
                _ => return Err(taken(&source.name, "a file", "a file")),
            }
            for doc in source.docs.filter(|&doc| live.is_live(doc)) {
                let id = live.segment.catalogue()?.id(doc)?;
                if let Some(file) = feed.segments.file_of(&id)? {
                    return Err(taken(&id, &file, &source.name));
                }
            }
            feed.report.summary.added += u64::from(source.opens);
            feed.report.summary.bytes += source.size;
        }
        feed.report.summary.documents += u64::from(live.live_documents());
    }
    Ok(())
}

fn copy(feed: &mut Feed, other: &Snapshot, live: &LiveSegment) -> Result<()> {
    let number = feed.workshop.take_number();
    let names = file_names(live.entry.number)
        .into_iter()
        .zip(file_names(number));
    let mut buffer = vec![0; COPY_BUFFER];
    for (from, to) in names.take(live.entry.stamps.len()) {
        let from = other.folder.join(from);
        let mut input = File::open(&from).map_err(Error::io("open", &from))?;
        let (output, mut offset) = (feed.workshop.disk().create(&to)?, 0);
        while let len @ 1.. = input.read(&mut buffer).map_err(Error::io("read", &from))? {
            output.write_at(offset, &buffer[..len])?;
            offset += len as u64;
        }
        output.sync()?;
    }
    feed.append(SegmentEntry {
        number,
        full: live.entry.full || live.entry.bytes > SHARD_BYTES,
        ..live.to_entry()
    })
}
