//! Gives up what a damaged archive cannot give back, and keeps the rest.

use super::feed::Feed;
use super::merge::Merger;
use super::walk::{Unreadable, walk};
use crate::{Damage, Error, LiveSegment, Place, Result};

/// Deletes the documents that cannot be read, lists each loss, and merges all that is left.
pub fn drop_damaged(feed: &mut Feed) -> Result<()> {
    for segment in 0..feed.segments.list.len() {
        let live = &feed.segments.list[segment];
        if live.live_files() == 0 || live.archive_is_sound() {
            continue;
        }
        // Nothing that parity can bring back is given up.
        let mended = live.mended(feed.workshop.path(), &feed.recipe.analyzer)?;
        feed.segments.list[segment] = mended.clone();
        give_up_unreadable(feed, &mended)?;
    }
    Merger::new(feed, Unreadable::IsPassedOver).merge_all()
}

fn give_up_unreadable(feed: &mut Feed, live: &LiveSegment) -> Result<()> {
    let (catalogue, mut reader) = (live.segment.catalogue()?, live.segment.reader()?);
    for source in live.sources()? {
        let source = source?;
        let lost = |what: &str, damage: Damage| Error::Input {
            place: Place::new(&source.name, None),
            problem: format!("gave up {what} ({})", damage.problem()),
        };
        let (mut between, mut read) = (None, 0);
        let lossy = Unreadable::IsPassedOver;
        let passed = walk(catalogue, &mut reader, &source, lossy, |_, bytes, _| {
            read += bytes.len() as u64;
            Ok(())
        })?;
        for (doc, damage) in passed {
            match doc {
                None => between = Some(damage),
                Some(doc) if live.is_live(doc) => {
                    let id = catalogue.id(doc)?;
                    feed.report
                        .list_error(lost(&format!("the document \"{id}\""), damage));
                    feed.delete_document(&id)?;
                }
                Some(_) => {}
            }
        }
        // A file may end in an empty entry, which is no loss.
        if let Some(damage) = between
            && read < source.size
            && feed.has_file(&source.name)?
        {
            feed.report
                .list_error(lost("some bytes outside its documents", damage));
        }
    }
    Ok(())
}
