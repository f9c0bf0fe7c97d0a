//! Reads several sorted runs as one, a family of lists at a time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::run::{Entry, Key};
use crate::DocId;
use crate::lists::stems;

/// One run, read up to its `next` entry.
struct RunCursor<'a> {
    next: Entry<'a>,
    first_doc: DocId,
    rest: &'a [u8],
}

/// The key of a cursor's next entry. The least key of the earliest run is the greatest.
struct Turn<'a> {
    key: Key<'a>,
    cursor: usize,
}

impl Ord for Turn<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let by_run = other.cursor.cmp(&self.cursor);
        other.key.order(&self.key).then(by_run)
    }
}

impl PartialOrd for Turn<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Turn<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Turn<'_> {}

/// Its functions return `None` if a run is garbled.
pub struct Families<'a> {
    cursors: Vec<RunCursor<'a>>,
    turns: BinaryHeap<Turn<'a>>,
    high: Option<Key<'a>>,
    family: Vec<Entry<'a>>,
}

impl<'a> Families<'a> {
    /// Those from the key `low` up to `high`, in `runs` that each have their first document.
    pub fn new(
        runs: impl Iterator<Item = (DocId, &'a [u8])>,
        low: &[u8],
        high: Option<&'a [u8]>,
    ) -> Option<Self> {
        let (mut cursors, mut turns) = (Vec::new(), BinaryHeap::new());
        let low = Key::new(low);
        for (first_doc, mut rest) in runs {
            while !rest.is_empty() {
                let next = Entry::take(&mut rest, first_doc)?;
                if next.key.order(&low).is_ge() {
                    turns.push(Turn {
                        key: next.key,
                        cursor: cursors.len(),
                    });
                    cursors.push(RunCursor {
                        next,
                        first_doc,
                        rest,
                    });
                    break;
                }
            }
        }
        Some(Families {
            cursors,
            turns,
            high: high.map(Key::new),
            family: Vec::new(),
        })
    }

    /// The entries of the next family, by key and then by run; none after the last.
    pub fn next(&mut self) -> Option<&[Entry<'a>]> {
        self.family.clear();
        while let Some(mut turn) = self.turns.peek_mut() {
            let cursor = &mut self.cursors[turn.cursor];
            let belongs = match self.family.last() {
                Some(last) => are_akin(last, &cursor.next),
                None => self.high.is_none_or(|high| turn.key.order(&high).is_lt()),
            };
            if !belongs {
                break;
            }
            self.family.push(cursor.next);
            if cursor.rest.is_empty() {
                PeekMut::pop(turn);
            } else {
                cursor.next = Entry::take(&mut cursor.rest, cursor.first_doc)?;
                turn.key = cursor.next.key;
            }
        }
        Some(&self.family)
    }
}

/// Whether `later` has the key of `entry`, or is a stem that differs from it only in accents.
fn are_akin(entry: &Entry<'_>, later: &Entry<'_>) -> bool {
    let is_stem = entry.form_count > 0;
    entry.has_key_of(later)
        || is_stem && stems::is_in_family(later.key.bytes, stems::family_of(entry.key.bytes))
}
