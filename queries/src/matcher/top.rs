//! Keeps the best matches.

use std::collections::BinaryHeap;

use turnaj_index::{Address, DocId, SegmentId};

use super::{DocBatch, Score, Sink};
use crate::error::Result;

/// A number that sorts matches best first: the complement of the score, the segment, the document.
#[inline(always)]
pub fn best_first(Address { segment, doc }: Address, score: Score) -> u128 {
    (!score as u128) << 64 | (segment.0 as u128) << 32 | doc.0 as u128
}

/// The `limit` best so far; ties go to the earlier document.
pub struct Top {
    limit: usize,
    /// By [`best_first`], so the worst is on top.
    heap: BinaryHeap<u128>,
    floor: Score,
    /// The segment that matches come from.
    pub segment: SegmentId,
}

impl Top {
    /// `limit` must not be zero.
    pub fn new(limit: usize) -> Top {
        Top {
            limit,
            heap: BinaryHeap::with_capacity(limit.min(1024)),
            floor: 0,
            segment: SegmentId::default(),
        }
    }

    /// Best first.
    pub fn finish(self) -> impl Iterator<Item = (Address, Score)> {
        let unpack = |key: u128| {
            (
                Address {
                    segment: SegmentId((key >> 32) as u32),
                    doc: DocId(key as u32),
                },
                !(key >> 64) as Score,
            )
        };
        let mut keys = self.heap.into_vec();
        keys.sort_unstable();
        keys.into_iter().map(unpack)
    }
}

impl Sink for Top {
    fn floor(&self) -> Score {
        self.floor
    }

    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        if batch.len / 2 > self.limit {
            // Selecting has no branches to mispredict, and spares the heap most of a first batch.
            let mut scores = batch.scores;
            let (_, &mut least, _) =
                scores[..batch.len].select_nth_unstable(batch.len - self.limit);
            batch.prune(least);
        }
        for (&doc, &score) in batch.docs().iter().zip(&batch.scores) {
            if score < self.floor {
                continue;
            }
            let key = best_first(
                Address {
                    segment: self.segment,
                    doc,
                },
                score,
            );
            if self.heap.len() < self.limit {
                self.heap.push(key);
            } else if let Some(mut worst) = self.heap.peek_mut().filter(|worst| key < **worst) {
                *worst = key;
            }
            if let Some(worst) = self.heap.peek().filter(|_| self.heap.len() == self.limit) {
                self.floor = !(worst >> 64) as Score;
            }
        }
        Ok(())
    }
}
