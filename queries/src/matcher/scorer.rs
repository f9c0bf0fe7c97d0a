//! BM25 for one clause in one segment, and the scan of a list by its block bounds.

use turnaj_codecs::cpu::accelerated;
use turnaj_index::postings::score::Saturation;
use turnaj_index::postings::{BLOCK, BlockSink, Lengths, Matches, Postings};

use super::{Batch, Score, Sink, select};
use crate::Deadline;
use crate::error::{Result, SearchError};

#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    /// Zero if no scores are wanted.
    pub weight: f32,
    pub saturation: Saturation,
    /// Under which the segment's levels were taken.
    pub stored: Saturation,
    pub lengths: Lengths<'a>,
}

/// No sound index gives a score outside these limits.
#[inline(always)]
fn fixed(score: f32) -> Score {
    (score as i64).clamp(0, 1 << 50) as Score
}

/// Scores the blocks of a list, and passes on what may reach a sink's floor.
struct Scoring<'s, 'a> {
    scorer: Scorer<'a>,
    deadline: Deadline,
    batch: Batch,
    sink: &'s mut dyn Sink,
}

impl BlockSink for Scoring<'_, '_> {
    type Error = SearchError;

    #[inline(always)]
    fn wants(&self, level: u8) -> bool {
        self.scorer.bound(level) >= self.sink.floor()
    }

    #[inline(always)]
    fn take(&mut self, docs: &[u32], frequencies: &[u32; BLOCK]) -> Result<()> {
        self.deadline.check()?;
        self.scorer
            .fill(docs, frequencies, self.sink.floor(), &mut self.batch);
        if self.batch.len > 0 {
            self.sink.accept(&mut self.batch)?;
        }
        Ok(())
    }
}

impl Scorer<'_> {
    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.weight > 0.0
    }

    #[inline(always)]
    pub fn score(&self, frequency: f32, doc: u32) -> Score {
        fixed(
            self.weight
                * self
                    .saturation
                    .of(frequency, self.lengths.of(doc) as i32 as f32),
        )
    }

    #[inline(always)]
    pub fn bound(&self, level: u8) -> Score {
        fixed(self.weight * self.saturation.bound(self.stored, level))
    }

    /// Fills `batch` with those of `docs` that may reach `floor`.
    #[inline(always)]
    pub fn fill(&self, docs: &[u32], frequencies: &[u32; BLOCK], floor: Score, batch: &mut Batch) {
        let mut lengths = [0u32; BLOCK];
        let mut scores = [0f32; BLOCK];
        let found = &mut Matches::default();
        lengths
            .iter_mut()
            .zip(docs)
            .for_each(|(length, &doc)| *length = self.lengths.of(doc));
        // Whole vectors: what lies past the last document is scored too, and ignored.
        let len = docs.len().next_multiple_of(8).min(BLOCK);
        for ((score, &frequency), &length) in
            scores[..len].iter_mut().zip(frequencies).zip(&lengths)
        {
            *score = self.weight
                * self
                    .saturation
                    .of(frequency as i32 as f32, length as i32 as f32);
        }
        let least = (floor as i64 as f32).next_down();
        select(
            docs.len(),
            found,
            #[inline(always)]
            |index| scores[index] >= least,
        );
        for (kept, &index) in found.indexes[..found.len].iter().enumerate() {
            (batch.docs[kept], batch.scores[kept]) =
                (docs[index as usize], fixed(scores[index as usize % BLOCK]));
        }
        batch.len = found.len;
    }

    /// Gives `sink` the documents of `list` that may reach its floor.
    pub fn scan(
        self,
        list: &mut Postings<'_>,
        deadline: Deadline,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut batch = Batch::new();
        if !self.is_on() {
            return list.for_each_batch(|docs| {
                deadline.check()?;
                batch.set(docs);
                sink.accept(&mut batch)
            });
        }
        let mut scoring = Scoring {
            scorer: self,
            deadline,
            batch,
            sink,
        };
        accelerated(
            #[inline(always)]
            || list.scan_best_first(&mut scoring),
        )
    }
}
