//! One word: usually one list, or else several whose frequencies add up.
//!
//! A word has several where it may mean stems that differ in their accents, and in a segment of
//! version 1. The longest is read as it is stored. The others are mostly tiny: they are probed one
//! by one, and merged in memory for a scan.

use std::ops::Range;

use turnaj_codecs::cpu::accelerated;
use turnaj_index::lists::{Choice, Lists, TermId};
use turnaj_index::postings::{BLOCK, FormTest, Matches, Selection, ranked};
use turnaj_index::{DocId, DocSet};

use super::scorer::Scorer;
use super::{Compiler, DocBatch, Matcher, Score, Sink, scale, select};
use crate::Deadline;
use crate::error::Result;
use crate::plan::PlannedField;

#[derive(Clone, Copy)]
struct Posting {
    doc: DocId,
    frequency: u32,
}

#[derive(Clone)]
pub struct WordMatcher<'a> {
    /// The longest of the lists that count whole, if there is one.
    pub(super) main: Selection<'a>,
    pub(super) others: Vec<Selection<'a>>,
    pub(super) scorer: Scorer<'a>,
    deadline: Deadline,
}

/// One form of a word, and which of its matcher's lists has it: the main one, or another.
pub struct OneForm<'a> {
    other: Option<usize>,
    test: FormTest<'a>,
}

/// Passes on the documents that are not among some postings.
struct Except<'e>(&'e [Posting], &'e mut dyn Sink);

impl Sink for Except<'_> {
    fn floor(&self) -> Score {
        self.1.floor()
    }

    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        let Some((&first, &last)) = batch.docs().first().zip(batch.docs().last()) else {
            return Ok(());
        };
        let start = self.0.partition_point(|posting| posting.doc < first);
        let end = self.0.partition_point(|posting| posting.doc <= last);
        let mut near = self.0.get(start..end).unwrap_or_default();
        // Mostly few are near and none is shared, which a search for each shows soonest.
        let is_shared = |posting: &Posting| batch.docs().binary_search(&posting.doc).is_ok();
        if near.len() > batch.len / 4 || near.iter().any(is_shared) {
            batch.retain(|_, doc, _| {
                while near.first().is_some_and(|posting| posting.doc < doc) {
                    near = &near[1..];
                }
                near.first().is_none_or(|posting| posting.doc != doc)
            });
        }
        if batch.len > 0 {
            self.1.accept(batch)
        } else {
            Ok(())
        }
    }
}

impl<'a> WordMatcher<'a> {
    /// `None` if there are no `choices`.
    pub fn new<'c>(
        compiler: Compiler<'a>,
        field: PlannedField<'_>,
        mut choices: impl Iterator<Item = &'c Choice>,
        weight: f32,
    ) -> Result<Option<Self>> {
        let lists = compiler.live().segment.lists()?;
        let Some((first, own)) = choices.next().zip(lists.field(field.name)) else {
            return Ok(None);
        };
        let lengths = lists.lengths(own)?;
        let mut main = lists.select(first, lengths)?;
        let mut others = Vec::new();
        for choice in choices {
            compiler.deadline.check()?;
            let mut other = lists.select(choice, lengths)?;
            if (other.is_whole(), other.list.count()) > (main.is_whole(), main.list.count()) {
                std::mem::swap(&mut main, &mut other);
            }
            others.push(other);
        }
        let scorer = Scorer {
            weight: if compiler.scored { scale(weight) } else { 0.0 },
            saturation: field.saturation,
            stored: own.saturation(),
            lengths,
        };
        Ok(Some(WordMatcher {
            main,
            others,
            scorer,
            deadline: compiler.deadline,
        }))
    }

    /// The length of the word's field in `doc`, which must have the field.
    pub fn length(&self, doc: DocId) -> u32 {
        self.scorer.lengths.of(doc)
    }

    /// The word's frequency in `doc`.
    pub fn frequency(&mut self, doc: DocId) -> Result<u32> {
        let mut frequency = self.main.frequency_in(doc)?;
        for other in &mut self.others {
            frequency = frequency.saturating_add(other.frequency_in(doc)?);
        }
        Ok(frequency)
    }

    /// The form `term` of its segment's `lists`, if the word has it.
    pub fn form(&self, lists: &'a Lists, term: TermId) -> Result<Option<OneForm<'a>>> {
        let others = self.others.iter().enumerate();
        let others = others.map(|(index, other)| (Some(index), other));
        for (other, selection) in [(None, &self.main)].into_iter().chain(others) {
            if let Some(test) = lists.form_test(selection, term)? {
                return Ok(Some(OneForm { other, test }));
            }
        }
        Ok(None)
    }

    /// Whether `doc` has `form`.
    pub fn has_form(&mut self, form: &mut OneForm<'_>, doc: DocId) -> Result<bool> {
        let selection = form
            .other
            .map_or(&mut self.main, |index| &mut self.others[index]);
        Ok(selection.has_form(&mut form.test, doc)?)
    }

    /// Writes the positions in `doc` over `out`: all, or at least the first `most`. Returns false
    /// if some are not stored.
    pub fn positions(&mut self, doc: DocId, most: usize, out: &mut Vec<u32>) -> Result<bool> {
        out.clear();
        let mut are_stored = self.main.positions_in(doc, most, out)?;
        let of_main = out.len();
        for other in &mut self.others {
            are_stored &= other.positions_in(doc, most, out)?;
        }
        if out.len() > of_main {
            out.sort();
            out.dedup();
        }
        out.truncate(most);
        Ok(are_stored)
    }

    /// Whether it is all the forms in its lists.
    pub fn has_all_forms(&self) -> bool {
        self.main.is_whole() && self.others.iter().all(Selection::is_whole)
    }

    /// Stretches of positions that hold all those in `doc`.
    pub fn stretches(&mut self, doc: DocId) -> Result<Vec<Range<u32>>> {
        let mut stretches = Vec::new();
        for selection in self.others.iter_mut().chain([&mut self.main]) {
            selection.stretches_in(doc, &mut stretches)?;
        }
        Ok(stretches)
    }

    /// Whether the list of one of its stems may have one of `docs`.
    pub(super) fn may_have_any(&mut self, docs: &[DocId]) -> Result<bool> {
        Ok(self.main.list.may_have_any(docs)? || self.others_may_have_any(docs)?)
    }

    /// Whether a list other than the main one may have one of `docs`. Mostly none has.
    #[inline]
    pub(super) fn others_may_have_any(&mut self, docs: &[DocId]) -> Result<bool> {
        for other in &mut self.others {
            if other.list.may_have_any(docs)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What the lists other than the main one have of `docs`.
    pub(super) fn other_frequencies(
        &mut self,
        docs: &[DocId],
        exact: bool,
    ) -> Result<[u32; BLOCK]> {
        let mut sums = [0; BLOCK];
        for other in &mut self.others {
            other.add_frequencies(docs, exact, &mut sums)?;
        }
        Ok(sums)
    }

    /// Lists the documents of `batch` that have the word. If `scored`, `combine` gets the score
    /// of each so far and the word's own.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        batch: &mut DocBatch,
        found: &mut Matches,
        scored: bool,
        combine: impl Fn(Score, Score) -> Score,
    ) -> Result<()> {
        if !self.main.is_whole() || self.others_may_have_any(batch.docs())? {
            return self.find_in_all(batch, found, scored, &combine);
        }
        let (list, scorer) = (&mut *self.main.list, &self.scorer);
        accelerated(
            #[inline(always)]
            || {
                list.intersect(batch.docs(), scored, found)?;
                if !scored {
                    return Ok(());
                }
                for (index, rank) in ranked(found) {
                    let own = scorer.score(list.frequency(rank)? as i32 as f32, batch.docs[index]);
                    batch.scores[index] = combine(batch.scores[index], own);
                }
                Ok(())
            },
        )
    }

    /// [`find`](Self::find), where the main list is not all there is to it.
    #[inline(never)]
    fn find_in_all(
        &mut self,
        batch: &mut DocBatch,
        found: &mut Matches,
        scored: bool,
        combine: &impl Fn(Score, Score) -> Score,
    ) -> Result<()> {
        let mut sums = self.other_frequencies(batch.docs(), scored)?;
        self.main.add_frequencies(batch.docs(), scored, &mut sums)?;
        select(batch.len, found, |index| sums[index] > 0);
        for &index in &found.indexes[..if scored { found.len } else { 0 }] {
            let index = index as usize % BLOCK;
            let own = self
                .scorer
                .score(sums[index] as i32 as f32, batch.docs[index]);
            batch.scores[index] = combine(batch.scores[index], own);
        }
        Ok(())
    }

    /// The postings of all lists but a whole main one, in order.
    fn merge_rest(&mut self) -> Result<Vec<Posting>> {
        let narrowed = (!self.main.is_whole()).then_some(&mut self.main);
        let mut postings = Vec::new();
        let mut lists = 0;
        for selection in self.others.iter_mut().chain(narrowed) {
            self.deadline.check()?;
            postings.reserve(selection.most_documents() as usize);
            selection.for_each(|doc, frequency| postings.push(Posting { doc, frequency }))?;
            lists += 1;
        }
        if lists > 1 {
            postings.sort_by_key(|posting| posting.doc);
            postings.dedup_by(|next, kept| {
                let is_same = next.doc == kept.doc;
                if is_same {
                    kept.frequency = kept.frequency.saturating_add(next.frequency);
                }
                is_same
            });
        }
        Ok(postings)
    }

    /// Gives `sink` the documents of the merged lists.
    fn scan_rest(&mut self, rest: &[Posting], sink: &mut dyn Sink) -> Result<()> {
        let mut batch = DocBatch::new();
        let (mut docs, mut frequencies) = ([DocId::FIRST; BLOCK], [0; BLOCK]);
        for postings in rest.chunks(BLOCK) {
            self.deadline.check()?;
            for (index, posting) in postings.iter().enumerate() {
                docs[index] = posting.doc;
                frequencies[index] = posting.frequency;
            }
            let docs = &docs[..postings.len()];
            if self.scorer.is_on() {
                if self.main.is_whole() {
                    self.main.add_frequencies(docs, true, &mut frequencies)?;
                }
                accelerated(
                    #[inline(always)]
                    || {
                        self.scorer
                            .fill(docs, &frequencies, sink.floor(), &mut batch)
                    },
                );
            } else {
                batch.set(docs);
            }
            if batch.len > 0 {
                sink.accept(&mut batch)?;
            }
        }
        Ok(())
    }
}

impl Matcher for WordMatcher<'_> {
    fn cost(&self) -> u64 {
        let others = self.others.iter().map(|other| other.list.count() as u64);
        self.main.list.count() as u64 + others.sum::<u64>()
    }

    fn most_matches(&self) -> u64 {
        let selections = self.others.iter().chain([&self.main]);
        selections.map(|own| own.most_documents() as u64).sum()
    }

    fn bound(&self) -> Score {
        if !self.scorer.is_on() {
            return 0;
        }
        let level = if self.others.is_empty() {
            self.main.list.top_level()
        } else {
            u8::MAX
        };
        self.scorer.bound(level)
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()> {
        if self.is_list() {
            return self.scorer.scan(&mut self.main.list, self.deadline, sink);
        }
        if self.bound() < sink.floor() {
            return Ok(());
        }
        let rest = self.merge_rest()?;
        if self.main.is_whole() {
            // For the documents that are in no other list, the main list's own bounds hold.
            self.scorer
                .scan(&mut self.main.list, self.deadline, &mut Except(&rest, sink))?;
        }
        self.scan_rest(&rest, sink)
    }

    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()> {
        self.find(batch, found, self.scorer.is_on(), |so_far, own| {
            so_far + own
        })
    }

    #[inline(always)]
    fn is_list(&self) -> bool {
        self.others.is_empty() && self.main.is_whole()
    }

    fn bitmap(&self) -> Option<&[[u8; 8]]> {
        self.main.list.bitmap().filter(|_| self.is_list())
    }

    fn single_marks(&self) -> Option<u64> {
        let selections = self.others.iter().chain([&self.main]);
        let listed = selections.filter(|own| !own.is_whole() || own.list.bitmap().is_none());
        Some(listed.map(|own| u64::from(own.list.count())).sum())
    }

    fn count(&mut self) -> Result<u64> {
        if self.is_list() {
            Ok(self.cost())
        } else {
            super::count_by_scan(self)
        }
    }

    fn mark(&mut self, set: &mut DocSet) -> Result<()> {
        for selection in self.others.iter_mut().chain([&mut self.main]) {
            self.deadline.check()?;
            selection.mark(set)?;
        }
        Ok(())
    }
}
