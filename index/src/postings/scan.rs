//! Walks a whole list a block at a time: in order, or the most promising blocks first.

use super::{BLOCK, Postings};
use crate::{Damage, DocId};

/// Takes the blocks of [`Postings::scan_best_first`].
pub trait BlockSink {
    /// What can go wrong.
    type Error: From<Damage>;

    /// Whether a block at this [level](Postings::levels) is still worth reading. Once a level is
    /// refused, so are all lower ones, for good.
    fn wants(&self, level: u8) -> bool;

    /// Takes increasing documents, whose frequencies start `frequencies`.
    fn take(&mut self, docs: &[DocId], frequencies: &[u32; BLOCK]) -> Result<(), Self::Error>;
}

/// The levels that are tested at once, as a bit mask.
const LEVELS_A_STEP: usize = 32;

impl Postings<'_> {
    /// Calls `visit` with all the documents in order, at most [`BLOCK`] at a time.
    #[inline(always)]
    pub fn for_each_batch<E: From<Damage>>(
        &mut self,
        mut visit: impl FnMut(&[DocId]) -> Result<(), E>,
    ) -> Result<(), E> {
        for block in 0..self.blocks() {
            visit(self.docs(block)?)?;
        }
        Ok(())
    }

    /// Gives `sink` the blocks that it wants. They go by in bands of levels, each twice as wide
    /// as the one above it, so that the best come first and spare most of the others.
    #[inline(always)]
    pub fn scan_best_first<S: BlockSink>(&mut self, sink: &mut S) -> Result<(), S::Error> {
        let mut frequencies = [0; BLOCK];
        let mut high = self.top_level();
        let mut width = 1u8;
        while sink.wants(high) {
            let span = width.min(high);
            for (step, levels) in self.levels().chunks(LEVELS_A_STEP).enumerate() {
                let mut in_band = 0u32;
                for (index, &level) in levels.iter().enumerate() {
                    in_band |= u32::from(high.wrapping_sub(level) <= span) << index;
                }
                while in_band != 0 {
                    let index = in_band.trailing_zeros() as usize;
                    in_band &= in_band - 1;
                    if sink.wants(levels[index]) {
                        let block = step * LEVELS_A_STEP + index;
                        self.frequencies(block, &mut frequencies)?;
                        sink.take(self.docs(block)?, &frequencies)?;
                    }
                }
            }
            if span == high {
                break;
            }
            high -= span + 1;
            width = width.saturating_mul(2);
        }
        Ok(())
    }
}
