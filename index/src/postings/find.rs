//! Finds given documents in a list, and decodes only the blocks that would hold them.

use std::hint::select_unpredictable;

use turnaj_codecs::packing::{Matches, SortedBlock, intersect, place_in};

use super::{BLOCK, Postings};
use crate::store::Checked;
use crate::{DocId, PostingRank};

impl Postings<'_> {
    /// The first block whose last document is at least `doc`, or else the last block.
    #[inline(always)]
    pub(super) fn block_of(&self, DocId(doc): DocId) -> usize {
        let next = self.doc_block.wrapping_add(1);
        let (mut low, mut len) = (0, self.blocks());
        if doc >= self.covered.end && next < len {
            if doc as u64 <= self.last_docs.get(next) {
                return next;
            }
            (low, len) = (next, len - next);
        }
        while len > 1 {
            let half = len / 2;
            low = select_unpredictable(
                self.last_docs.get(low + half - 1) < doc as u64,
                low + half,
                low,
            );
            len -= half;
        }
        low
    }

    /// Loads the block that would hold `doc`, and returns the index where it would be.
    #[inline(always)]
    fn seek(&mut self, doc: DocId) -> Checked<usize> {
        if !self.covered.contains(&doc.0) {
            self.docs(self.block_of(doc))?;
        }
        Ok(place_in(&self.docs, doc.0))
    }

    /// Loads the block that would hold `docs[next]`, and adds to `found` those of the increasing
    /// `docs` from there on that it holds. Returns the index of the first that lies beyond it.
    #[inline(always)]
    pub(super) fn intersect_block(
        &mut self,
        docs: &[DocId],
        next: usize,
        found: &mut Matches,
    ) -> Checked<usize> {
        if !self.covered.contains(&docs[next].0) {
            self.docs(self.block_of(docs[next]))?;
        }
        let block = SortedBlock {
            values: &self.docs,
            first_rank: (self.doc_block * BLOCK) as u32,
            end: self.covered.end,
        };
        // Damage may send a document to a block that does not answer for it.
        Ok(intersect(block, DocId::numbers(docs), next, found).max(next + 1))
    }

    /// The rank of `doc`, if the list holds it.
    #[inline(always)]
    pub fn rank(&mut self, doc: DocId) -> Checked<Option<PostingRank>> {
        if let Some(bitmap) = self.bitmap {
            return Ok(bitmap.contains(doc).then(
                #[inline(always)]
                || PostingRank(bitmap.rank(doc)),
            ));
        }
        let at = self.seek(doc)?;
        Ok((self.docs[at] == doc.0).then_some(PostingRank::new(self.doc_block, at)))
    }

    /// Finds which of at most [`BLOCK`] increasing `docs` the list holds.
    /// Their ranks are found only if `ranked`.
    #[inline(always)]
    pub fn intersect(
        &mut self,
        docs: &[DocId],
        ranked: bool,
        matches: &mut Matches,
    ) -> Checked<()> {
        let mut len = 0;
        if let Some(bitmap) = self.bitmap {
            for (index, &doc) in docs.iter().enumerate() {
                matches.indexes[len % BLOCK] = index as u8;
                len += bitmap.contains(doc) as usize;
            }
            if ranked {
                for (rank, &index) in matches.ranks.iter_mut().zip(&matches.indexes[..len]) {
                    *rank = bitmap.rank(docs[index as usize]);
                }
            }
        } else if 2 * self.count() as usize <= docs.len() {
            // A tiny list is looked up among the documents, not they in it.
            for (&doc, rank) in self.docs(0)?.iter().zip(0..) {
                if let Ok(index) = docs.binary_search(&doc) {
                    matches.indexes[len % BLOCK] = index as u8;
                    matches.ranks[len % BLOCK] = rank;
                    len += 1;
                }
            }
        } else {
            let mut next = 0;
            matches.len = 0;
            while next < docs.len() {
                next = self.intersect_block(docs, next, matches)?;
            }
            return Ok(());
        }
        matches.len = len;
        Ok(())
    }

    /// Whether the list may hold one of the increasing `docs`. Only a short list ever denies it.
    #[inline]
    pub fn may_have_any(&mut self, docs: &[DocId]) -> Checked<bool> {
        let (Some(&first), Some(&last)) = (docs.first(), docs.last()) else {
            return Ok(false);
        };
        if self.blocks() > 1 {
            return Ok(true);
        }
        let from = self.seek(first)?;
        let mut near = DocId::of_numbers(&self.docs[from..])
            .iter()
            .take_while(|&&doc| doc <= last);
        Ok(near.any(|doc| docs.binary_search(doc).is_ok()))
    }
}
