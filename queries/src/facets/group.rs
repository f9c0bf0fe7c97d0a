//! One hit for each value of a field.
//!
//! The counts come from the column. The hits come from the ordinary ranking or sort, which is
//! read further and further until it has shown enough different values: any order can be grouped,
//! and the ranking still skips what cannot come first.

use std::collections::{HashMap, HashSet};

use serde::Serialize;
use turnaj_index::{Address, SegmentId};

use super::Matched;
use super::count::Tally;
use crate::error::Result;

/// The first reading of the order takes so many matches for each group that is wanted. For a page
/// of ten, that is no more than the ranking looks at anyway.
const MATCHES_A_GROUP: usize = 3;

/// Each further one goes this many times further than the last.
const GROWTH: usize = 8;

/// The matches that share a value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// The value; `None` for the matches that lack the field.
    pub value: Option<String>,
    /// The number of matches that have it.
    pub count: u64,
}

/// A group and its first match, with what the order says of that match.
type Led<T> = (Group, (Address, T));

/// The size of each group.
struct Sizes<'a> {
    tallies: Vec<Tally<'a>>,
    /// Across several segments, where only the text tells that two values are the same.
    totals: Option<HashMap<String, u64>>,
    missing: u64,
}

impl Sizes<'_> {
    fn groups(&self) -> usize {
        let values = match &self.totals {
            Some(totals) => totals.len(),
            None => self.tallies.iter().map(Tally::distinct).sum(),
        };
        values + usize::from(self.missing > 0)
    }

    /// The groups of the match at `address`, but for those whose ranks in its segment are `seen`.
    fn groups_of(
        &self,
        address: Address,
        seen: &mut HashSet<(SegmentId, u32)>,
    ) -> Result<Vec<Group>> {
        let mut tallies = self.tallies.iter();
        let Some(tally) = tallies.find(|tally| tally.part.segment == address.segment) else {
            return Ok(Vec::new());
        };
        let ranks = tally.part.column.ranks_of(address.doc);
        if ranks.is_empty() {
            let (value, count) = (None, self.missing);
            return Ok(vec![Group { value, count }]);
        }
        let new = ranks
            .iter()
            .copied()
            .filter(|&rank| seen.insert((address.segment, rank)));
        let values = tally.values(&Vec::from_iter(new))?.into_iter();
        let groups = values.map(|own| {
            let total = self
                .totals
                .as_ref()
                .and_then(|totals| totals.get(&own.value));
            Group {
                count: total.copied().unwrap_or(own.count),
                value: Some(own.value),
            }
        });
        Ok(groups.collect())
    }
}

impl Matched<'_> {
    /// The `limit` first groups by `field`, each with its first match, and the number of groups.
    ///
    /// `first(n)` gives the first n matches in the wanted order. A match with several values is
    /// in the group of each.
    pub fn grouped<T: Clone>(
        &self,
        field: &str,
        limit: usize,
        mut first: impl FnMut(usize) -> Result<Vec<(Address, T)>>,
    ) -> Result<(Vec<Led<T>>, u64)> {
        let tallies = self.tallies(field)?;
        let sizes = Sizes {
            totals: (tallies.len() > 1)
                .then(|| self.totals(&tallies))
                .transpose()?,
            missing: tallies.iter().map(Tally::missing).sum(),
            tallies,
        };
        let total = sizes.groups();
        let (wanted, mut groups) = (limit.min(total), Vec::new());
        let (mut seen_ranks, mut seen_values) = (HashSet::new(), HashSet::new());
        let mut read = 0usize;
        while groups.len() < wanted {
            let depth = read
                .saturating_mul(GROWTH)
                .max(wanted.saturating_mul(MATCHES_A_GROUP));
            let matches = first(depth)?;
            for found in matches.iter().skip(read) {
                if groups.len() >= wanted {
                    break;
                }
                for group in sizes.groups_of(found.0, &mut seen_ranks)? {
                    if seen_values.insert(group.value.clone()) {
                        groups.push((group, found.clone()));
                    }
                }
            }
            if matches.len() < depth {
                break;
            }
            read = depth;
        }
        groups.truncate(wanted);
        Ok((groups, total as u64))
    }
}
