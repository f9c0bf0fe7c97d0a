//! A word, or in the documents that lack it, the forms that it less likely means.
//!
//! Their scores never add up, so the bound is the higher of the two and not their sum. That
//! keeps a few misspellings of a common word from spoiling its pruning.

use turnaj_index::DocSet;
use turnaj_index::postings::{BLOCK, Matches};

use super::word::WordMatcher;
use super::{DocBatch, Matcher, Score, Sink, select};
use crate::error::Result;

pub struct Fallback<'a> {
    pub first: WordMatcher<'a>,
    pub second: WordMatcher<'a>,
}

/// Passes on the documents that lack a word.
struct Without<'w, 'a>(&'w mut WordMatcher<'a>, &'w mut dyn Sink);

impl Sink for Without<'_, '_> {
    fn floor(&self) -> Score {
        self.1.floor()
    }

    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        let mut found = Matches::default();
        self.0.find(batch, &mut found, false, |score, _| score)?;
        batch.remove(&found);
        if batch.len > 0 {
            self.1.accept(batch)
        } else {
            Ok(())
        }
    }
}

impl Matcher for Fallback<'_> {
    fn cost(&self) -> u64 {
        self.first.cost() + self.second.cost()
    }

    fn bound(&self) -> Score {
        self.first.bound().max(self.second.bound())
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.first.scan(sink)?;
        self.second.scan(&mut Without(&mut self.first, sink))
    }

    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()> {
        self.first.probe(batch, found)?;
        if !self.second.may_have_any(batch.docs())? {
            return Ok(());
        }
        let mut any = [false; BLOCK];
        for &index in &found.indexes[..found.len] {
            any[index as usize] = true;
        }
        let mut others = DocBatch::of(batch.docs());
        self.second.probe(&mut others, found)?;
        for index in found.indexes[..found.len]
            .iter()
            .map(|&index| index as usize)
        {
            if !std::mem::replace(&mut any[index], true) {
                batch.scores[index] += others.scores[index];
            }
        }
        select(batch.len, found, |index| any[index]);
        Ok(())
    }

    fn mark(&mut self, set: &mut DocSet) -> Result<()> {
        self.first.mark(set)?;
        self.second.mark(set)
    }
}
