//! Reads the positions of single postings.
//!
//! A block's positions lie in groups, and the block starts with the offset of every group but
//! the first. Within a group, fitted postings are skipped by their computed sizes; under a
//! codec the group is decoded whole.

use std::ops::Range;

use turnaj_codecs::codes::Codec;
use turnaj_codecs::cpu::accelerated;
use turnaj_codecs::packing::{Packed, running_sums};

use super::fitted::{self, Spot};
use super::list::{NO_BLOCK, Postings};
use super::{BLOCK, Matches};
use crate::store::Checked;
use crate::{DocId, PostingRank};

/// No sound group has more positions: documents are limited to a gigabyte.
const MAX_GROUP_POSITIONS: usize = 1 << 31;

/// With so many postings of one block to find, it is cheaper to size them all.
const DENSE: usize = 8;

/// Below so many bytes of positions in a block, the place of each bit fits 32 bits.
const NARROW_BYTES: usize = 1 << 29;

/// What is remembered between reads.
#[derive(Clone)]
pub struct PositionState<'a> {
    block: usize,
    group_starts: Packed<'a>,
    groups: &'a [u8],
    /// A posting of the block, and where its positions start in `groups` or in `gaps`.
    known: (usize, usize),
    /// The decoded group that holds the `known` posting.
    gaps: Vec<u32>,
}

impl Default for PositionState<'_> {
    fn default() -> Self {
        PositionState {
            block: NO_BLOCK,
            group_starts: Packed::default(),
            groups: &[],
            known: (BLOCK, 0),
            gaps: Vec::new(),
        }
    }
}

impl<'a> Postings<'a> {
    /// Appends the positions of the posting at `rank`, whose document is `doc`: all, or at least
    /// the first `most`.
    pub fn positions(
        &mut self,
        rank: PostingRank,
        doc: DocId,
        most: usize,
        out: &mut Vec<u32>,
    ) -> Checked<()> {
        let Some(codec) = self.source.layout.codec else {
            return accelerated(
                #[inline(always)]
                || {
                    self.locate_fitted(rank, doc).map(
                        #[inline(always)]
                        |spot| spot.read(most, out),
                    )
                },
            );
        };
        let (own, mut position) = (self.locate_coded(codec, rank)?, u32::MAX);
        out.extend(self.position_state.gaps[own].iter().map(|&gap| {
            position = position.wrapping_add(gap).wrapping_add(1);
            position
        }));
        Ok(())
    }

    /// Whether [`spots`](Self::spots) can be asked for.
    pub fn has_spots(&self) -> bool {
        self.has_positions() && self.source.layout.codec.is_none()
    }

    /// Finds the positions in each of the increasing `docs`, all of which the list must hold,
    /// for a word at `offset` in its phrase. `found` is scratch space.
    #[inline(always)]
    pub fn spots<'s>(
        &mut self,
        mut docs: &[DocId],
        offset: u32,
        found: &mut Matches,
        mut out: impl Iterator<Item = &'s mut Spot<'a>>,
    ) -> Checked<()>
    where
        'a: 's,
    {
        self.prefetch_positions(docs);
        while let Some(&doc) = docs.first() {
            let rank = self.rank(doc)?.ok_or_else(|| self.malformed())?;
            let block = rank.block();
            let last = self.last_doc(block);
            self.enter(rank)?;
            let bytes = self.position_state.groups;
            let is_sparse = docs.get(DENSE - 1).is_none_or(|&later| later.0 > last);
            if is_sparse || bytes.len() >= NARROW_BYTES {
                let spot = Spot {
                    offset,
                    ..self.locate_fitted(rank, doc)?
                };
                out.next().into_iter().for_each(|slot| *slot = spot);
                docs = &docs[1..];
                continue;
            }
            let mut counts = [0; BLOCK];
            self.frequencies(block, &mut counts)?;
            let of_field = self.lengths;
            let lengths = of_field.of_each(self.docs(block)?);
            let sizes = fitted::bits_of_each(&counts, &lengths);
            let own_sizes = sizes[..self.block_len(block)].iter();
            if own_sizes.map(|&size| size as u64).sum::<u64>() > 8 * bytes.len() as u64 {
                return Err(self.malformed());
            }
            let mut ends = sizes;
            running_sums(0, &mut ends);
            found.len = 0;
            let run = self.intersect_block(docs, 0, found)?;
            if found.len != run {
                return Err(self.malformed());
            }
            for (&rank, slot) in found.ranks[..run].iter().zip(&mut out) {
                let index = PostingRank(rank).in_block();
                *slot = Spot {
                    bytes,
                    at: ends[index].wrapping_sub(sizes[index]) as usize,
                    count: counts[index].min(lengths[index]),
                    length: lengths[index],
                    offset,
                };
            }
            docs = &docs[run..];
        }
        Ok(())
    }

    /// Loads the block of `rank`. Returns the posting's index in it and its group's first index.
    #[inline(always)]
    fn enter(&mut self, rank: PostingRank) -> Checked<(usize, usize)> {
        let (block, index) = (rank.block(), rank.in_block());
        let group = self.group;
        self.load_frequencies(block)?;
        if block != self.position_state.block {
            let mut groups = self.stream(2, block)?;
            let later_groups = self.block_len(block).saturating_sub(1) >> group.trailing_zeros();
            if later_groups > 0 {
                let width = *groups.split_off_first().ok_or_else(|| self.malformed())?;
                self.position_state.group_starts = Packed::new(groups, width as u32);
                let header = (later_groups * width as usize).div_ceil(8);
                groups = groups.get(header..).ok_or_else(|| self.malformed())?;
            }
            let state = &mut self.position_state;
            (state.block, state.groups, state.known) = (block, groups, (BLOCK, 0));
        }
        Ok((index, index & !(group - 1)))
    }

    #[inline(always)]
    fn group_start(&self, first: usize) -> usize {
        let group = first >> self.group.trailing_zeros();
        group.checked_sub(1).map_or(0, |entry| {
            self.position_state.group_starts.get(entry) as usize
        })
    }

    #[inline(always)]
    fn locate_fitted(&mut self, rank: PostingRank, doc: DocId) -> Checked<Spot<'a>> {
        let (index, first) = self.enter(rank)?;
        let (from, mut at) = match self.position_state.known {
            known if (first..=index).contains(&known.0) => known,
            _ => (first, self.group_start(first)),
        };
        if let Some(bitmap) = self.bitmap {
            for (earlier, doc) in (from..index).rev().zip(bitmap.before(doc)) {
                at += fitted::bits(self.loaded_frequency(earlier), self.lengths.of(doc)) as usize;
            }
        } else if from < index {
            self.docs(rank.block())?;
            for earlier in from..index {
                at += fitted::bits(
                    self.loaded_frequency(earlier),
                    self.lengths.of(DocId(self.docs[earlier])),
                ) as usize;
            }
        }
        let (bytes, count, length) = (
            self.position_state.groups,
            self.loaded_frequency(index),
            self.lengths.of(doc),
        );
        let end = at + fitted::bits(count, length) as usize;
        if count > length || end > bytes.len() * 8 {
            return Err(self.malformed());
        }
        self.position_state.known = (index + 1, end);
        Ok(Spot {
            bytes,
            at,
            count,
            length,
            offset: 0,
        })
    }

    /// Where the posting's gaps lie in the decoded group.
    fn locate_coded(&mut self, codec: Codec, rank: PostingRank) -> Checked<Range<usize>> {
        let (index, first) = self.enter(rank)?;
        let sum = |list: &Self, postings: Range<usize>| -> usize {
            postings
                .map(|posting| list.loaded_frequency(posting) as usize)
                .sum()
        };
        if !(first..=index).contains(&self.position_state.known.0) {
            let end = self.block_len(rank.block()).min(first + self.group);
            let count = sum(self, first..end);
            if index >= end || count > MAX_GROUP_POSITIONS {
                return Err(self.malformed());
            }
            let start = self.group_start(first);
            let state = &mut self.position_state;
            state.known = (BLOCK, 0);
            state.gaps.resize(count, 0);
            if codec
                .decode(
                    state.groups.get(start..).unwrap_or_default(),
                    &mut state.gaps,
                )
                .is_err()
            {
                return Err(self.malformed());
            }
            state.known = (first, 0);
        }
        let (from, at) = self.position_state.known;
        let at = at + sum(self, from..index);
        let end = at + self.loaded_frequency(index) as usize;
        if end > self.position_state.gaps.len() {
            return Err(self.malformed());
        }
        self.position_state.known = (index, at);
        Ok(at..end)
    }
}
