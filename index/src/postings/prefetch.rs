//! Asks for the blocks that a batch of documents will need, so that their misses of the cache
//! overlap. Nothing here changes a result.

use super::Postings;
use crate::{DocId, PostingRank};

/// A block's positions mostly lie within so many bytes.
const POSITION_BYTES: usize = 192;

impl Postings<'_> {
    /// For the frequencies and the positions in the increasing `docs`.
    #[inline(always)]
    pub(super) fn prefetch_positions(&self, docs: &[DocId]) {
        if self.blocks() == 1 {
            return;
        }
        let mut next_block_starts = 0;
        for &doc in docs {
            if doc.0 < next_block_starts {
                continue;
            }
            let block = match self.bitmap {
                Some(bitmap) => PostingRank(bitmap.rank(doc)).block(),
                None => self.block_of(doc),
            };
            next_block_starts = self.last_doc(block).saturating_add(1);
            let section = &self.source.section;
            section.prefetch(self.start_of(1, block));
            section.prefetch_all(self.start_of(2, block), POSITION_BYTES);
        }
    }
}
