//! Documents that are known in advance and all score alike.

use std::borrow::Cow;

use turnaj_index::DocSet;
use turnaj_index::postings::{BLOCK, Matches};

use super::{DocBatch, Matcher, Score, Sink, select};
use crate::error::Result;

pub struct SetMatcher<'a> {
    set: Cow<'a, DocSet>,
    score: Score,
}

impl<'a> SetMatcher<'a> {
    pub fn new(set: Cow<'a, DocSet>, score: Score) -> Self {
        SetMatcher { set, score }
    }
}

impl Matcher for SetMatcher<'_> {
    fn cost(&self) -> u64 {
        self.set.count() as u64
    }

    fn bound(&self) -> Score {
        self.score
    }

    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let (mut docs, mut batch) = (self.set.iter().peekable(), DocBatch::new());
        while docs.peek().is_some() && sink.floor() <= self.score {
            batch.len = batch
                .docs
                .iter_mut()
                .zip(&mut docs)
                .map(|(slot, doc)| *slot = doc)
                .count();
            batch.scores = [self.score; BLOCK];
            sink.accept(&mut batch)?;
        }
        Ok(())
    }

    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()> {
        let set = &*self.set;
        select(batch.len, found, |index| set.contains(batch.docs[index]));
        found.indexes[..found.len]
            .iter()
            .for_each(|&index| batch.scores[index as usize] += self.score);
        Ok(())
    }

    fn count(&mut self) -> Result<u64> {
        Ok(self.cost())
    }

    fn mark(&mut self, set: &mut DocSet) -> Result<()> {
        set.insert_all(&self.set);
        Ok(())
    }
}
