//! The numbers of documents, postings and segments, each a type of its own.
//!
//! All are 32 bits and often meet in one call, so only their types keep them apart. The bare
//! number is for the codes, which store it.

use std::ops::{Add, AddAssign, Sub};

use bytemuck::TransparentWrapper;
use serde::{Deserialize, Serialize};
use turnaj_codecs::packing::BLOCK;

/// A document of one segment. They are numbered from zero in the order of the input.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[repr(transparent)]
pub struct DocId(pub u32);

// SAFETY: `DocId` is `repr(transparent)` over one `u32`, every value of which is valid.
unsafe impl TransparentWrapper<u32> for DocId {}

impl DocId {
    /// The first document of any segment.
    pub const FIRST: DocId = DocId(0);

    /// Its entry in a table of all the segment's documents.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The documents that a decoder gave as `numbers`.
    #[inline(always)]
    pub(crate) fn of_numbers(numbers: &[u32]) -> &[DocId] {
        DocId::wrap_slice(numbers)
    }

    /// The numbers of `docs`, for an encoder or a vector kernel.
    #[inline(always)]
    pub(crate) fn numbers(docs: &[DocId]) -> &[u32] {
        DocId::peel_slice(docs)
    }
}

impl From<u32> for DocId {
    #[inline(always)]
    fn from(number: u32) -> DocId {
        DocId(number)
    }
}

impl From<DocId> for u32 {
    #[inline(always)]
    fn from(doc: DocId) -> u32 {
        doc.0
    }
}

/// The document that is so many later.
impl Add<u32> for DocId {
    type Output = DocId;

    #[inline(always)]
    fn add(self, documents: u32) -> DocId {
        DocId(self.0 + documents)
    }
}

impl AddAssign<u32> for DocId {
    #[inline(always)]
    fn add_assign(&mut self, documents: u32) {
        self.0 += documents;
    }
}

/// How many documents later than another it is.
impl Sub for DocId {
    type Output = u32;

    #[inline(always)]
    fn sub(self, earlier: DocId) -> u32 {
        self.0 - earlier.0
    }
}

/// Consecutive documents of one segment.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DocRange {
    /// The first.
    pub start: DocId,
    /// The one after the last.
    pub end: DocId,
}

impl DocRange {
    /// So many `documents` from `start` on.
    pub fn new(start: DocId, documents: u32) -> DocRange {
        let end = DocId(start.0.saturating_add(documents));
        DocRange { start, end }
    }

    /// Whether it has no document.
    pub fn is_empty(&self) -> bool {
        self.start >= self.end
    }

    /// Whether `doc` is one of them.
    pub fn contains(&self, doc: DocId) -> bool {
        self.start <= doc && doc < self.end
    }

    /// Those that a segment of so many `documents` has.
    pub(crate) fn within(self, documents: u32) -> DocRange {
        let end = self.end.min(DocId(documents));
        DocRange { end, ..self }
    }
}

impl Iterator for DocRange {
    type Item = DocId;

    #[inline]
    fn next(&mut self) -> Option<DocId> {
        if self.start >= self.end {
            return None;
        }
        let doc = self.start;
        self.start += 1;
        Some(doc)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.start.0..self.end.0).size_hint()
    }
}

impl ExactSizeIterator for DocRange {}

/// A posting of one list: how many come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PostingRank(pub(crate) u32);

impl PostingRank {
    /// The posting at `index` of `block`.
    #[inline(always)]
    pub(crate) fn new(block: usize, index: usize) -> PostingRank {
        PostingRank((block * BLOCK + index) as u32)
    }

    /// The block that has it.
    #[inline(always)]
    pub(crate) fn block(self) -> usize {
        self.0 as usize / BLOCK
    }

    /// Its index in that block.
    #[inline(always)]
    pub(crate) fn in_block(self) -> usize {
        self.0 as usize % BLOCK
    }
}

/// A segment of one snapshot, by its place in the order of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentId(pub u32);

impl SegmentId {
    /// The first, the second and so on, to pair with anything that is kept for each segment.
    pub fn all() -> impl Iterator<Item = SegmentId> {
        (0..).map(SegmentId)
    }

    /// Its entry in a table of all the snapshot's segments.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_documents_is_a_range_of_their_numbers() {
        for (start, documents, bound) in [(0, 0, 5), (2, 3, 9), (2, 3, 4), (7, 3, 4)] {
            let docs = DocRange::new(DocId(start), documents).within(bound);
            let numbers = start..(start + documents).min(bound);
            assert_eq!(docs.len(), numbers.len());
            assert!((0..12).all(|n| docs.contains(DocId(n)) == numbers.contains(&n)));
            assert!(docs.eq(numbers.map(DocId)));
        }
    }
}
