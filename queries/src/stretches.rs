//! Which positions of a document have to be read, where its lists only know the passages.

use std::ops::Range;

use turnaj_index::DocId;

use crate::error::Result;
use crate::matcher::WordMatcher;
use crate::plan::Phrase;

/// All positions of a document.
pub const WHOLE: Range<u32> = 0..u32::MAX;

/// A document of up to so many words lies in one passage, and is read whole.
pub const ONE_PASSAGE: u32 = 512;

/// `positions` and `margin` more on each side.
pub fn widened(positions: &Range<u32>, margin: u32) -> Range<u32> {
    positions.start.saturating_sub(margin)..positions.end.saturating_add(margin)
}

/// Sorts `ranges`, and makes one of those that overlap.
pub fn join_overlaps<T: Ord + Copy>(ranges: &mut Vec<Range<T>>) {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
}

/// Makes one of those sorted `stretches` that only a short gap divides, and likewise starts the first
/// at zero. Such a gap is decoded anyway.
pub fn close_gaps(stretches: &mut Vec<Range<u32>>) {
    const SHORT_GAP: u32 = ONE_PASSAGE / 2;
    if let Some(first) = stretches
        .first_mut()
        .filter(|first| first.start <= SHORT_GAP)
    {
        first.start = 0;
    }
    stretches.dedup_by(|next, kept| {
        let is_near = next.start <= kept.end.saturating_add(SHORT_GAP);
        if is_near {
            kept.end = next.end;
        }
        is_near
    });
}

/// What lies within `margin` of any of `stretches`, sorted and apart.
fn around(stretches: &[Range<u32>], margin: u32) -> Vec<Range<u32>> {
    let mut wider = Vec::from_iter(stretches.iter().map(|stretch| widened(stretch, margin)));
    join_overlaps(&mut wider);
    wider
}

/// Of two sorted lists of ranges that do not overlap.
fn intersection(mut a: &[Range<u32>], mut b: &[Range<u32>]) -> Vec<Range<u32>> {
    let mut common = Vec::new();
    while let ([one, later_a @ ..], [other, later_b @ ..]) = (a, b) {
        let both = one.start.max(other.start)..one.end.min(other.end);
        if !both.is_empty() {
            common.push(both);
        }
        if one.end <= other.end {
            a = later_a;
        } else {
            b = later_b;
        }
    }
    common
}

/// Wherever one of the `words` of a clause may stand in `doc`, or for an exact `phrase`, wherever
/// all may.
pub fn of_clause<'w, 'a: 'w>(
    words: impl Iterator<Item = &'w mut WordMatcher<'a>>,
    phrase: Option<&Phrase<'_>>,
    doc: DocId,
) -> Result<Vec<Range<u32>>> {
    let reach = phrase.and_then(Phrase::exact_reach);
    let mut found: Option<Vec<Range<u32>>> = None;
    for word in words {
        if word.length(doc) <= ONE_PASSAGE {
            return Ok(vec![WHOLE]);
        }
        let own = around(&word.stretches(doc)?, reach.unwrap_or(0));
        found = Some(match (found, reach) {
            (None, _) => own,
            (Some(so_far), Some(_)) => intersection(&so_far, &own),
            (Some(so_far), None) => [so_far, own].concat(),
        });
    }
    let mut found = found.unwrap_or_default();
    join_overlaps(&mut found);
    Ok(found)
}

/// How often a word stands in one document, and roughly where.
pub struct Spread {
    count: usize,
    stretches: Vec<Range<u32>>,
    /// Whether each stretch has the word, and not perhaps only other forms of its stem.
    is_tight: bool,
}

impl Spread {
    /// Of the word that has these `senses`.
    pub fn of<'w, 'a: 'w>(
        senses: impl IntoIterator<Item = &'w mut WordMatcher<'a>>,
        doc: DocId,
    ) -> Result<Spread> {
        let (mut count, mut stretches, mut is_tight) = (0, Vec::new(), true);
        for sense in senses {
            count += sense.frequency(doc)? as usize;
            stretches.extend(sense.stretches(doc)?);
            is_tight &= sense.has_all_forms();
        }
        join_overlaps(&mut stretches);
        Ok(Spread {
            count,
            stretches,
            is_tight,
        })
    }
}

/// The index of the greatest of `counts`, and the last of equals.
pub fn commonest(counts: impl IntoIterator<Item = usize>) -> Option<usize> {
    let greatest = counts.into_iter().zip(0..).max();
    greatest.map(|(_, index)| index)
}

/// What holds each word's first occurrence, and all that are within `distance` of another word.
///
/// It also holds all of a word that occurs over `most` times and is not the [`commonest`], so that
/// its first `most` can be told from the rest.
pub fn of_meetings(words: &[Spread], distance: u32, most: usize) -> Vec<Range<u32>> {
    let commonest = commonest(words.iter().map(|word| word.count));
    let (mut found, mut earlier) = (Vec::new(), Vec::new());
    for (index, word) in words.iter().enumerate() {
        let is_cut = word.count > most && Some(index) != commonest;
        if is_cut || !word.is_tight {
            found.extend_from_slice(&word.stretches);
        } else {
            found.extend(word.stretches.first().cloned());
        }
        let near = around(&word.stretches, distance);
        found.extend(intersection(&earlier, &near));
        earlier.extend(near);
        join_overlaps(&mut earlier);
    }
    join_overlaps(&mut found);
    found
}
