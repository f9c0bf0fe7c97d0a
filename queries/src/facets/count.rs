//! Facets: how many matches have each value.

use std::cmp::Reverse;
use std::collections::HashMap;

use serde::Serialize;
use turnaj_index::columns::{Direction, SetCode, value_key};

use super::ranges::{FacetRange, Quantities};
use super::{Matched, Part};
use crate::error::Result;

/// A value of a field, and how many matches have it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FacetValue {
    /// The whole value.
    pub value: String,
    /// The number of matching documents.
    pub count: u64,
}

/// The matches counted by one field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Facet {
    /// The field, as it was asked for.
    pub field: String,
    /// Its commonest values; of equally common ones, the first in the alphabet.
    pub values: Vec<FacetValue>,
    /// The number of different values, those left out included.
    pub distinct: u64,
    /// If most values are numbers or dates: at most twelve ranges of them, from the least.
    pub ranges: Vec<FacetRange>,
}

/// The matches of one segment, counted.
pub(super) struct Tally<'a> {
    pub part: Part<'a>,
    by_code: Vec<u32>,
    pub by_rank: Vec<u32>,
}

impl<'a> Tally<'a> {
    pub fn new(part: Part<'a>) -> Tally<'a> {
        let column = &part.column;
        let by_code = column.tally(part.docs, part.count);
        let mut by_rank = by_code[..column.values() as usize].to_vec();
        for code in column.values()..column.codes() as u32 {
            for &rank in column.ranks(SetCode(code)) {
                let count = &mut by_rank[rank as usize];
                *count = count.saturating_add(by_code[code as usize]);
            }
        }
        Tally {
            part,
            by_code,
            by_rank,
        }
    }

    /// The matches that have no value.
    pub fn missing(&self) -> u64 {
        u64::from(self.by_code[self.by_rank.len()])
    }

    /// The ranks that some match has, increasing.
    pub fn ranks(&self) -> Vec<u32> {
        let mut ranks = Vec::new();
        for (counts, first) in steps(&self.by_rank) {
            if counts.iter().fold(0, |any, count| any | count) > 0 {
                let own = counts.iter().zip(first..).filter(|(count, _)| **count > 0);
                ranks.extend(own.map(|(_, rank)| rank));
            }
        }
        ranks
    }

    /// The number of values that some match has.
    pub fn distinct(&self) -> usize {
        let found = self.by_rank.iter().map(|&count| u32::from(count > 0));
        found.sum::<u32>() as usize
    }

    pub fn values(&self, ranks: &[u32]) -> Result<Vec<FacetValue>> {
        let texts = self.part.column.texts(self.part.lists, ranks)?;
        let counted = texts
            .into_iter()
            .zip(ranks)
            .map(|(value, &rank)| FacetValue {
                value,
                count: u64::from(self.by_rank[rank as usize]),
            });
        Ok(counted.collect())
    }

    /// Adds the matches that have numbers or dates to `found`.
    fn add_quantities(&self, found: &mut Quantities) -> Result<()> {
        let column = &self.part.column;
        let parsed = column.parsed_quantities(self.part.lists)?;
        for (&count, quantity) in self.by_code.iter().zip(parsed) {
            if let (1.., Some(quantity)) = (count, quantity) {
                found.add([*quantity], count.into());
            }
        }
        for code in column.values()..column.codes() as u32 {
            if let count @ 1.. = self.by_code[code as usize] {
                let ranks = column.ranks(SetCode(code)).iter();
                found.add(
                    ranks.filter_map(|&rank| *parsed.get(rank as usize)?),
                    count.into(),
                );
            }
        }
        Ok(())
    }
}

impl Matched<'_> {
    pub(super) fn tallies(&self, field: &str) -> Result<Vec<Tally<'_>>> {
        Ok(self.parts(field)?.into_iter().map(Tally::new).collect())
    }

    /// The counts of the values of several segments, added up.
    pub(super) fn totals(&self, tallies: &[Tally<'_>]) -> Result<HashMap<String, u64>> {
        let mut totals = HashMap::new();
        for tally in tallies {
            self.deadline.check()?;
            for FacetValue { value, count } in tally.values(&tally.ranks())? {
                *totals.entry(value).or_default() += count;
            }
        }
        Ok(totals)
    }

    /// Counts by `field`, and gives its `limit` commonest values.
    pub fn facet(&self, field: &str, limit: usize) -> Result<Facet> {
        let tallies = self.tallies(field)?;
        let (values, distinct) = self.commonest(&tallies, limit)?;
        Ok(Facet {
            field: field.to_owned(),
            values,
            distinct: distinct as u64,
            ranges: ranges(&tallies)?,
        })
    }

    /// All the values of `field`, as a facet has them.
    pub(super) fn values(&self, field: &str) -> Result<Vec<FacetValue>> {
        Ok(self.commonest(&self.tallies(field)?, usize::MAX)?.0)
    }

    /// The `limit` commonest values, and the number of all.
    fn commonest(&self, tallies: &[Tally<'_>], limit: usize) -> Result<(Vec<FacetValue>, usize)> {
        if let [only] = tallies {
            // Ranks are in order already, so only the values that stay are spelled.
            let ranks = commonest_ranks(&only.by_rank, limit);
            return Ok((only.values(&ranks)?, only.distinct()));
        }
        let totals = self.totals(tallies)?.into_iter();
        let mut values = Vec::from_iter(totals.map(|(value, count)| FacetValue { value, count }));
        let distinct = values.len();
        // Only what may stay is put in the order of the alphabet.
        if limit < distinct {
            let by_count = |value: &FacetValue| Reverse(value.count);
            let least = values.select_nth_unstable_by_key(limit, by_count).1.count;
            values.retain(|value| value.count >= least);
        }
        values.sort_by_cached_key(|FacetValue { value, count }| {
            let key = value_key(Some(value), self.lang(), Direction::Ascending);
            (Reverse(*count), key)
        });
        values.truncate(limit);
        Ok((values, distinct))
    }
}

/// The counts a few at a time, with the rank of the first. Most of a field's many values are of no
/// interest, and one vector test passes a step of them.
fn steps(by_rank: &[u32]) -> impl Iterator<Item = (&[u32], u32)> {
    const STEP: usize = 16;
    by_rank.chunks(STEP).zip((0..).step_by(STEP))
}

/// The `limit` ranks with the highest counts above zero; of equal ones, the first.
fn commonest_ranks(by_rank: &[u32], limit: usize) -> Vec<u32> {
    let key = |&rank: &u32| (Reverse(by_rank[rank as usize]), rank);
    let mut ranks = Vec::new();
    // A later rank must be commoner than the last of the best so far.
    let mut to_beat = 0;
    for (counts, first) in steps(by_rank) {
        if counts.iter().fold(0, |most, &count| most.max(count)) <= to_beat {
            continue;
        }
        let commoner = counts.iter().zip(first..).filter(|own| *own.0 > to_beat);
        ranks.extend(commoner.map(|(_, rank)| rank));
        if ranks.len() / 2 > limit {
            let first_dropped = *ranks.select_nth_unstable_by_key(limit, key).1;
            to_beat = by_rank[first_dropped as usize];
            ranks.truncate(limit);
        }
    }
    ranks.sort_unstable_by_key(key);
    ranks.truncate(limit);
    ranks
}

fn ranges(tallies: &[Tally<'_>]) -> Result<Vec<FacetRange>> {
    let sum = |counts: &[u32]| counts.iter().copied().map(u64::from).sum::<u64>();
    let (mut quantities, mut texts) = (0, 0);
    for tally in tallies {
        let (first, rest) = tally
            .by_rank
            .split_at(tally.part.column.quantities() as usize);
        quantities += sum(first);
        texts += sum(rest);
    }
    let mut found = Quantities::default();
    if quantities > texts {
        for tally in tallies {
            tally.add_quantities(&mut found)?;
        }
    }
    Ok(found.in_ranges())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commonest_are_the_first_of_a_whole_sort() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..500 {
            let (values, most) = (random.usize(..300), random.u32(1..40));
            let counts = Vec::from_iter((0..values).map(|_| random.u32(..=most)));
            let mut all = Vec::from_iter((0..values as u32).filter(|&at| counts[at as usize] > 0));
            all.sort_by_key(|&rank| Reverse(counts[rank as usize]));
            for limit in [0, 1, 10, usize::MAX] {
                assert_eq!(commonest_ranks(&counts, limit), all[..limit.min(all.len())]);
            }
        }
    }
}
