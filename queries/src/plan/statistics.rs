//! The counts that weights rest on, gathered so that shards can score as one index would.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use turnaj_index::lists::Lists;

/// What one query needs to know of a whole collection.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    fields: BTreeMap<String, FieldTotals>,
    /// For each sense of a word, the documents of each of its stems or forms.
    senses: BTreeMap<String, BTreeMap<u64, u64>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldTotals {
    pub documents: u64,
    pub positions: u64,
}

impl FieldTotals {
    pub fn add(&mut self, documents: u64, positions: u64) {
        self.documents = self.documents.saturating_add(documents);
        self.positions = self.positions.saturating_add(positions);
    }
}

impl Statistics {
    /// The totals of every field of some segments, and nothing yet of any word.
    pub(super) fn of_fields(segments: &[&Lists]) -> Statistics {
        let mut statistics = Statistics::default();
        for field in segments.iter().flat_map(|lists| lists.fields()) {
            let totals = statistics.fields.entry(field.name.clone()).or_default();
            totals.add(field.documents as u64, field.positions);
        }
        statistics
    }

    /// Adds those of another shard for the same query.
    pub fn add(&mut self, other: &Statistics) {
        for (name, totals) in &other.fields {
            self.fields
                .entry(name.clone())
                .or_default()
                .add(totals.documents, totals.positions);
        }
        for (sense, counts) in &other.senses {
            let own = self.senses.entry(sense.clone()).or_default();
            for (&identity, &documents) in counts {
                let sum = own.entry(identity).or_default();
                *sum = sum.saturating_add(documents);
            }
        }
    }

    /// The names of the fields that any shard has.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.fields.keys().map(String::as_str)
    }
}

/// The documents that have a stem or a form in one segment.
#[derive(Clone, Copy)]
pub struct Holders {
    /// The same in every segment.
    pub identity: u64,
    pub documents: u64,
}

/// Where a planner's counts come from.
pub enum Weigher<'a> {
    /// From the snapshot.
    Local,
    /// Likewise, and they are noted.
    Recording(Statistics),
    /// From all shards.
    Given(&'a Statistics),
}

impl Weigher<'_> {
    /// The totals of `field`, which the snapshot has at `local`.
    pub fn field(&self, field: &str, local: FieldTotals) -> FieldTotals {
        match self {
            Weigher::Given(statistics) => statistics.fields.get(field).copied().unwrap_or(local),
            _ => local,
        }
    }

    /// The documents of the commonest among `counts`, which make up the sense called `name`.
    #[inline]
    pub fn commonest(&mut self, name: [&str; 3], counts: &mut [Holders]) -> u64 {
        match (&*self, &*counts) {
            (Weigher::Local, []) => 0,
            (Weigher::Local, [only]) => only.documents,
            _ => self.commonest_of_any(name, counts),
        }
    }

    fn commonest_of_any(&mut self, name: [&str; 3], counts: &mut [Holders]) -> u64 {
        counts.sort_unstable_by_key(|count| count.identity);
        let sums = counts
            .chunk_by(|a, b| a.identity == b.identity)
            .map(|same| {
                (
                    same[0].identity,
                    same.iter().map(|count| count.documents).sum::<u64>(),
                )
            });
        let local = sums.clone().map(|(_, documents)| documents).max();
        match self {
            Weigher::Local => local,
            Weigher::Recording(statistics) => {
                statistics.senses.insert(name.join(" "), sums.collect());
                local
            }
            Weigher::Given(statistics) => match statistics.senses.get(&name.join(" ")) {
                Some(counts) => counts.values().copied().max(),
                None => local,
            },
        }
        .unwrap_or(0)
    }
}
