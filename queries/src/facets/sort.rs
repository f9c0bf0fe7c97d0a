//! The first matches in the order of a field.

use std::collections::BinaryHeap;

use turnaj_index::columns::{Column, Direction, value_key};
use turnaj_index::{Address, DocId};

use super::{Matched, Part};
use crate::error::Result;

/// The place of a document that has no value.
const LAST: u32 = u32::MAX;

/// Where `rank` comes among the ranks of `column`; and, given such a place, its rank.
fn place(column: &Column, direction: Direction, rank: u32) -> u32 {
    let quantities = column.quantities();
    match direction {
        Direction::Ascending => rank,
        Direction::Descending if rank < quantities => quantities - 1 - rank,
        Direction::Descending => quantities + (column.values() - 1 - rank),
    }
}

/// The `limit` first matches of one segment, each as its place and its number.
fn first(part: &Part<'_>, direction: Direction, limit: usize) -> Vec<(u32, DocId)> {
    let column = &part.column;
    let mut kept = BinaryHeap::new();
    column.for_each_run(part.docs, |code, base, mut members| {
        let places = column.ranks(code).iter();
        let place = places.map(|&rank| place(column, direction, rank)).min();
        while members != 0 {
            let doc = base + members.trailing_zeros();
            let entry = (place.unwrap_or(LAST), doc);
            members &= members - 1;
            if kept.len() < limit {
                kept.push(entry);
            } else if let Some(mut worst) = kept.peek_mut().filter(|worst| entry < **worst) {
                *worst = entry;
            } else {
                // The rest of the run has the same place and comes later.
                break;
            }
        }
    });
    kept.into_sorted_vec()
}

impl Matched<'_> {
    /// The `limit` first matches by `field`, each with the value that put it there.
    ///
    /// Of several values, the one that comes first counts. Ties go to the earlier document.
    pub fn sorted(
        &self,
        field: &str,
        direction: Direction,
        limit: usize,
    ) -> Result<Vec<(Address, Option<String>)>> {
        let (parts, mut sorted) = (self.parts(field)?, Vec::new());
        for part in &parts {
            self.deadline.check()?;
            let first = first(part, direction, limit);
            let places = first.iter().map(|entry| entry.0).filter(|&at| at != LAST);
            let ranks = Vec::from_iter(places.map(|at| place(&part.column, direction, at)));
            // Those without a value come last, when the texts have run out.
            let mut texts = part.column.texts(part.lists, &ranks)?.into_iter();
            for (_, doc) in first {
                let segment = part.segment;
                sorted.push((Address { segment, doc }, texts.next()));
            }
        }
        if parts.len() > 1 {
            sorted.sort_by_cached_key(|(address, value)| {
                (
                    value_key(value.as_deref(), self.lang(), direction),
                    *address,
                )
            });
            sorted.truncate(limit);
        }
        Ok(sorted)
    }
}
