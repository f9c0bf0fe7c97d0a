//! Posting lists: which documents hold a term, how often, and where.
//!
//! A list is cut into blocks of 128 postings. Its documents, frequencies and positions are three
//! streams, and a list of several blocks starts with a skip entry for each: its last document,
//! where it ends in each stream, and the best score in it. The list of a stem ends with
//! which of its forms each occurrence is. `docs/file-format.md` has the bytes.

use crate::{DocId, PostingRank};

mod bitmap;
mod coarse;
mod find;
mod fitted;
mod forms;
mod frequencies;
mod layout;
mod list;
mod patched;
mod positions;
mod prefetch;
mod scan;
pub mod score;
mod selection;
#[cfg(test)]
mod tests;
mod tiny;
mod write;

pub use fitted::{Spot, count_sequences};
pub(crate) use forms::{FormFilter, FormWriter};
pub(crate) use layout::SegmentSize;
pub use layout::{DocCode, Layout};
pub(crate) use list::{ListSource, document_count};
pub use list::{Postings, StreamBytes};
pub use scan::BlockSink;
pub use selection::{FormTest, ListId, Selection};
pub use turnaj_codecs::packing::{BLOCK, Matches};
pub(crate) use write::ListWriter;

use turnaj_codecs::packing::Packed;

/// A flag in a list's first varint: some frequency is above one.
const HAS_FREQUENCIES: u64 = 2;
/// A flag in a list's first varint.
const HAS_POSITIONS: u64 = 1;

/// What [`Postings::intersect`] found: the index of each document that the list holds, and its
/// posting there.
#[inline(always)]
pub fn ranked(found: &Matches) -> impl Iterator<Item = (usize, PostingRank)> {
    let pairs = found.indexes[..found.len].iter().zip(&found.ranks);
    pairs.map(|(&index, &rank)| (index as usize % BLOCK, PostingRank(rank)))
}

/// The length of one field, in positions, in every document of a segment.
#[derive(Clone, Copy, Default)]
pub struct Lengths<'a> {
    pub(crate) values: Packed<'a>,
    /// The first document that has the field.
    pub(crate) first: DocId,
}

impl Lengths<'_> {
    /// The length in `doc`, which must have the field.
    #[inline(always)]
    pub fn of(&self, doc: DocId) -> u32 {
        self.values.get(doc.0.wrapping_sub(self.first.0) as usize) as u32
    }

    /// The lengths in at most [`BLOCK`] `docs`, followed by zeros.
    #[inline(always)]
    pub fn of_each(&self, docs: &[DocId]) -> [u32; BLOCK] {
        let mut lengths = [0; BLOCK];
        self.values
            .gather(self.first.0, DocId::numbers(docs), &mut lengths);
        lengths
    }
}
