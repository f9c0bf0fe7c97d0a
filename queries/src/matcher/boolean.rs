//! Required, optional and excluded clauses.
//!
//! A disjunction is MaxScore taken a clause at a time: it scans its clauses rarest and weightiest
//! first, probes the later ones for each match, and stops when those left cannot reach the floor
//! together. So the floor is high before a common word is read.

use std::cmp::Reverse;

use turnaj_codecs::cpu::accelerated;
use turnaj_index::postings::{BLOCK, Matches};
use turnaj_index::{DocId, DocSet};

use super::{Boxed, DocBatch, Matcher, Score, Sink, count_by_scan, mark_by_scan, select};
use crate::error::Result;

/// In the time that a document takes to be marked: a look-up in a bitmap and in a packed list, and the
/// documents that a pass over a set covers.
const BITMAP_LOOK_UP: u64 = 4;
const PACKED_LOOK_UP: u64 = 8;
const DOCUMENTS_A_STEP: u64 = 128;

pub struct Boolean<'a> {
    /// Rarest first.
    required: Vec<Boxed<'a>>,
    /// Highest bound for its cost first.
    optional: Vec<Boxed<'a>>,
    excluded: Vec<Boxed<'a>>,
    documents: u32,
}

fn total_bound(clauses: &[Boxed<'_>]) -> Score {
    clauses.iter().map(|clause| clause.bound()).sum()
}

/// The clauses that a batch of one clause's matches still has to pass.
struct Rest<'r, 'a> {
    required: &'r mut [Boxed<'a>],
    optional: &'r mut [Boxed<'a>],
    excluded: &'r mut [Boxed<'a>],
    /// The most that they add.
    bound: Score,
    found: Matches,
}

impl<'r, 'a> Rest<'r, 'a> {
    fn new(
        required: &'r mut [Boxed<'a>],
        optional: &'r mut [Boxed<'a>],
        excluded: &'r mut [Boxed<'a>],
    ) -> Self {
        let bound = total_bound(required) + total_bound(optional);
        Rest {
            required,
            optional,
            excluded,
            bound,
            found: Matches::default(),
        }
    }

    /// Completes the scores, and leaves the documents that match and reach `floor`.
    fn apply(&mut self, batch: &mut DocBatch, floor: Score) -> Result<()> {
        let (mut to_come, required) = (self.bound, self.required.len());
        for (index, clause) in self
            .required
            .iter_mut()
            .chain(&mut *self.optional)
            .enumerate()
        {
            if batch.len == 0 {
                return Ok(());
            }
            clause.probe(batch, &mut self.found)?;
            if index < required {
                batch.keep(&self.found);
            }
            to_come -= clause.bound();
            batch.prune(floor.saturating_sub(to_come));
        }
        if self.bound == 0 {
            batch.prune(floor);
        }
        for clause in &mut *self.excluded {
            if batch.len > 0 {
                clause.probe(batch, &mut self.found)?;
                batch.remove(&self.found);
            }
        }
        Ok(())
    }
}

/// Stands between the clause being scanned and the real sink.
struct Filter<'f, 'r, 'a> {
    rest: Rest<'r, 'a>,
    /// What the earlier clauses of a disjunction have given. A document that one of them
    /// skipped was below the floor even with that clause, so it is dropped again.
    seen: Option<&'f mut DocSet>,
    sink: &'f mut dyn Sink,
}

impl Sink for Filter<'_, '_, '_> {
    fn floor(&self) -> Score {
        self.sink.floor().saturating_sub(self.rest.bound)
    }

    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        if let Some(seen) = &mut self.seen {
            batch.retain(|_, doc, _| {
                let is_new = !seen.contains(doc);
                seen.insert(doc);
                is_new
            });
        }
        self.rest.apply(batch, self.sink.floor())?;
        if batch.len > 0 {
            self.sink.accept(batch)
        } else {
            Ok(())
        }
    }
}

/// The number of ones in all `bitmaps` combined by `combine`.
fn count_ones(bitmaps: &[Boxed<'_>], combine: impl Fn(u64, u64) -> u64) -> u64 {
    const CHUNK: usize = 128;
    let bitmaps = Vec::from_iter(bitmaps.iter().filter_map(|clause| clause.bitmap()));
    let word = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes);
    accelerated(
        #[inline(always)]
        || {
            let (mut count, mut words) = (0, [0; CHUNK]);
            for (chunk, first) in bitmaps[0].chunks(CHUNK).enumerate() {
                let words = &mut words[..first.len()];
                words
                    .iter_mut()
                    .zip(first)
                    .for_each(|(all, one)| *all = word(one));
                for other in &bitmaps[1..] {
                    words
                        .iter_mut()
                        .zip(&other[chunk * CHUNK..])
                        .for_each(|(all, one)| *all = combine(*all, word(one)));
                }
                count += words
                    .iter()
                    .map(|word| word.count_ones() as u64)
                    .sum::<u64>();
            }
            count
        },
    )
}

impl<'a> Boolean<'a> {
    /// There must be a required or an optional clause.
    pub fn new(
        mut required: Vec<Boxed<'a>>,
        mut optional: Vec<Boxed<'a>>,
        excluded: Vec<Boxed<'a>>,
        documents: u32,
    ) -> Self {
        required.sort_by_key(|clause| clause.cost());
        optional.sort_by_cached_key(|clause| Reverse(clause.bound() / clause.cost().max(1)));
        Boolean {
            required,
            optional,
            excluded,
            documents,
        }
    }

    /// Whether marking every required clause beats looking up the rarest in the next. Few documents
    /// are left for those after it.
    fn is_cheaper_to_intersect(&self) -> bool {
        let [rarest, next, ..] = &self.required[..] else {
            return false;
        };
        // Each set is cleared, and then combined or counted.
        let passes = 2 * self.documents as u64 / DOCUMENTS_A_STEP;
        let marking = self
            .required
            .iter()
            .map(|clause| Some(clause.single_marks()? + passes));
        let look_up = match next.single_marks() {
            Some(single) if single < next.cost() / 2 => BITMAP_LOOK_UP,
            _ => PACKED_LOOK_UP,
        };
        let is_cheaper = |marking| marking < rarest.cost() * look_up;
        self.excluded.is_empty() && marking.sum::<Option<u64>>().is_some_and(is_cheaper)
    }

    /// What all required clauses match.
    fn intersection(&mut self) -> Result<DocSet> {
        let mut common = DocSet::new(self.documents);
        self.required[0].mark(&mut common)?;
        for clause in &mut self.required[1..] {
            let mut own = DocSet::new(self.documents);
            clause.mark(&mut own)?;
            for (word, own) in common.words_mut().iter_mut().zip(own.words()) {
                *word &= own;
            }
        }
        Ok(common)
    }

    fn count_conjunction(&mut self) -> Result<u64> {
        let is_bitmap = |clause: &Boxed<'_>| clause.bitmap().is_some();
        if self.excluded.is_empty() && self.required.iter().all(is_bitmap) {
            return Ok(count_ones(&self.required, |a, b| a & b));
        }
        if self.is_cheaper_to_intersect() {
            return Ok(self.intersection()?.count() as u64);
        }
        count_by_scan(self)
    }

    /// Whether marking all alternatives beats looking up the `shorter` first in the others.
    fn is_cheaper_to_mark(&self, shorter: usize) -> bool {
        let (short, long) = self.optional.split_at(shorter);
        if !long.iter().all(|clause| clause.is_list()) {
            return true;
        }
        let pass = self.documents as u64 / DOCUMENTS_A_STEP;
        let few: u64 = short.iter().map(|clause| clause.most_matches()).sum();
        let (mut marking, mut looking) = (few + 2 * pass, 0);
        for clause in long {
            let is_bitmap = clause.bitmap().is_some();
            marking += if is_bitmap { pass } else { clause.cost() };
            looking += few
                * if is_bitmap {
                    BITMAP_LOOK_UP
                } else {
                    PACKED_LOOK_UP
                };
        }
        marking < looking
    }

    fn is_plain_union(&self) -> bool {
        self.required.is_empty() && self.excluded.is_empty()
    }
}

/// Scans the union of `clauses`. Probes for the later ones are needless without scores.
fn scan_union<'a>(
    clauses: &mut [Boxed<'a>],
    excluded: &mut [Boxed<'a>],
    documents: u32,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut seen = (clauses.len() > 1).then(|| DocSet::new(documents));
    let (mut left, mut clauses) = (total_bound(clauses), clauses);
    while let Some((clause, later)) = clauses.split_first_mut().filter(|_| left >= sink.floor()) {
        left -= clause.bound();
        let rest = Rest::new(&mut [], if left > 0 { later } else { &mut [] }, excluded);
        clause.scan(&mut Filter {
            rest,
            seen: seen.as_mut(),
            sink,
        })?;
        clauses = later;
    }
    Ok(())
}

impl Matcher for Boolean<'_> {
    fn cost(&self) -> u64 {
        self.required.first().map_or_else(
            || self.optional.iter().map(|clause| clause.cost()).sum(),
            |rarest| rarest.cost(),
        )
    }

    fn bound(&self) -> Score {
        total_bound(&self.required) + total_bound(&self.optional)
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let Some((rarest, others)) = self.required.split_first_mut() else {
            return scan_union(&mut self.optional, &mut self.excluded, self.documents, sink);
        };
        let rest = Rest::new(others, &mut self.optional, &mut self.excluded);
        rarest.scan(&mut Filter {
            rest,
            seen: None,
            sink,
        })
    }

    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()> {
        let mut own = DocBatch::of(batch.docs());
        if self.required.is_empty() {
            let mut any = [false; BLOCK];
            for clause in &mut self.optional {
                clause.probe(&mut own, found)?;
                found.indexes[..found.len]
                    .iter()
                    .for_each(|&index| any[index as usize] = true);
            }
            select(own.len, found, |index| any[index]);
            own.keep(found);
            Rest::new(&mut [], &mut [], &mut self.excluded).apply(&mut own, 0)?;
        } else {
            Rest::new(&mut self.required, &mut self.optional, &mut self.excluded)
                .apply(&mut own, 0)?;
        }
        batch.credit(&own, found);
        Ok(())
    }

    fn count(&mut self) -> Result<u64> {
        let is_bitmap = |clause: &Boxed<'_>| clause.bitmap().is_some();
        if !self.is_plain_union() {
            return self.count_conjunction();
        }
        self.optional
            .sort_by_key(|clause| (clause.is_list(), clause.cost()));
        let bitmaps = self
            .optional
            .iter()
            .rev()
            .take_while(|clause| is_bitmap(clause))
            .count();
        let shorter = self.optional.len() - bitmaps.max(1);
        if self.is_cheaper_to_mark(shorter) {
            let mut set = DocSet::new(self.documents);
            self.mark(&mut set)?;
            return Ok(set.count() as u64);
        }
        // The longest lists are counted without being decoded; only the rest are looked up in them.
        let (short, long) = self.optional.split_at_mut(shorter);
        let mut count = if bitmaps > 1 {
            count_ones(long, |a, b| a | b)
        } else {
            long[0].cost()
        };
        scan_union(short, long, self.documents, &mut |docs: &[DocId]| {
            count += docs.len() as u64
        })?;
        Ok(count)
    }

    fn mark(&mut self, set: &mut DocSet) -> Result<()> {
        if self.is_plain_union() {
            self.optional
                .iter_mut()
                .try_for_each(|clause| clause.mark(set))
        } else if self.is_cheaper_to_intersect() {
            set.insert_all(&self.intersection()?);
            Ok(())
        } else {
            mark_by_scan(self, set)
        }
    }
}
