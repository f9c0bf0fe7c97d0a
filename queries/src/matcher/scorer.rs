//! BM25 for one clause in one segment, and the scan of a list by its block bounds.

use turnaj_codecs::cpu::accelerated;
use turnaj_index::DocId;
use turnaj_index::postings::score::Saturation;
use turnaj_index::postings::{BLOCK, BlockSink, Lengths, Postings};

use super::{DocBatch, Score, Sink};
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

/// The nearest whole number. No sound index gives a score that is negative or has over 50 bits;
/// any other becomes some number that has not.
#[inline(always)]
fn fixed(score: f32) -> Score {
    /// From here on a double has no fraction, so its lowest bits are the number that was added.
    const WHOLE: f64 = (1u64 << 52) as f64;
    (f64::from(score) + WHOLE).to_bits() % (1 << 50)
}

/// The scores that are compared with a floor at once, as a bit mask.
const SCORES_A_STEP: usize = 32;

/// Scores the blocks of a list, and passes on what may reach a sink's floor.
struct Scoring<'s, 'a> {
    scorer: Scorer<'a>,
    deadline: Deadline,
    batch: DocBatch,
    sink: &'s mut dyn Sink,
}

impl BlockSink for Scoring<'_, '_> {
    type Error = SearchError;

    #[inline(always)]
    fn wants(&self, level: u8) -> bool {
        self.scorer.bound(level) >= self.sink.floor()
    }

    #[inline(always)]
    fn take(&mut self, docs: &[DocId], frequencies: &[u32; BLOCK]) -> Result<()> {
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
    pub fn score(&self, frequency: f32, doc: DocId) -> Score {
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

    /// The scores of `docs`, before rounding. What follows them means nothing.
    #[inline(always)]
    fn unrounded(&self, docs: &[DocId], frequencies: &[u32; BLOCK]) -> [f32; BLOCK] {
        let lengths = self.lengths.of_each(docs);
        let mut scores = [0f32; BLOCK];
        let steps = scores.as_chunks_mut::<SCORES_A_STEP>().0;
        for (step, scores) in steps.iter_mut().enumerate() {
            let first = step * SCORES_A_STEP;
            if first >= docs.len() {
                break;
            }
            for (index, score) in (first..).zip(scores) {
                // Vector units convert only signed numbers.
                let (frequency, length) = (frequencies[index] as i32, lengths[index] as i32);
                *score = self.weight * self.saturation.of(frequency as f32, length as f32);
            }
        }
        scores
    }

    /// Fills `batch` with those of `docs` that may reach `floor`.
    #[inline(always)]
    pub fn fill(
        &self,
        docs: &[DocId],
        frequencies: &[u32; BLOCK],
        floor: Score,
        batch: &mut DocBatch,
    ) {
        let scores = self.unrounded(docs, frequencies);
        if floor == 0 {
            batch.len = docs.len();
            batch.docs[..docs.len()].copy_from_slice(docs);
            for (slot, &score) in batch.scores[..docs.len()].iter_mut().zip(&scores) {
                *slot = fixed(score);
            }
            return;
        }
        let least = ((floor - 1) as i64 as f32).next_down();
        let mut kept = 0;
        for (docs, scores) in docs
            .chunks(SCORES_A_STEP)
            .zip(scores.as_chunks::<SCORES_A_STEP>().0)
        {
            let mut passing = 0u32;
            for (index, &score) in scores.iter().enumerate() {
                passing |= u32::from(score >= least) << index;
            }
            passing &= u32::MAX >> (SCORES_A_STEP - docs.len());
            while passing != 0 {
                let index = passing.trailing_zeros() as usize;
                passing &= passing - 1;
                batch.docs[kept % BLOCK] = docs[index];
                batch.scores[kept % BLOCK] = fixed(scores[index]);
                kept += 1;
            }
        }
        batch.len = kept;
    }

    /// Gives `sink` the documents of `list` that may reach its floor.
    pub fn scan(
        self,
        list: &mut Postings<'_>,
        deadline: Deadline,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let mut batch = DocBatch::new();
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
