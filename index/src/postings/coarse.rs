//! Which passages of a document hold a term, for a list that has no positions.
//!
//! A passage here is a fixed number of positions. A posting in a document of several says in how
//! many it lies, and then in which by interpolative coding: the middle one within the bounds that
//! the others leave it, then each half. A word that fills a whole stretch of a book costs nothing.

use std::ops::Range;

use turnaj_codecs::packing::Packer;

use super::list::{NO_BLOCK, Postings};
use crate::store::Checked;
use crate::store::bits::{BitReader, put_below, put_gamma};
use crate::{DocId, PostingRank};

/// The number of passages of `1 << shift` positions in a field of `length`.
fn passages(length: u32, shift: u8) -> u32 {
    (length.saturating_sub(1) >> (shift & 31)) + 1
}

/// Appends the passages of the increasing `positions`, which it overwrites.
pub fn write(positions: &mut [u32], length: u32, shift: u8, out: &mut Packer<'_>) {
    let total = passages(length, shift);
    if total == 1 {
        return;
    }
    let most = total.min(positions.len() as u32);
    let mut count = 0;
    for index in 0..positions.len() {
        let passage = positions[index] >> shift;
        if count == 0 || positions[count - 1] != passage {
            positions[count] = passage;
            count += 1;
        }
    }
    // Occurrences scatter in a long document, and in a short one there is little to choose from.
    if most <= FEW_COUNTS {
        put_below(most - count as u32, most, out);
    } else {
        put_gamma((most - count as u32 + 1) as u64, out);
    }
    write_set(&positions[..count], 0..total, out);
}

/// Up to so many possible counts are coded as equally likely.
const FEW_COUNTS: u32 = 8;

fn write_set(set: &[u32], within: Range<u32>, out: &mut Packer<'_>) {
    let room = within.len() - set.len();
    if set.is_empty() || room == 0 {
        return;
    }
    let half = set.len() / 2;
    put_below(set[half] - within.start - half as u32, room as u32 + 1, out);
    write_set(&set[..half], within.start..set[half], out);
    write_set(&set[half + 1..], set[half] + 1..within.end, out);
}

/// Appends a set of `count`, which must fit `within`.
fn read_set(count: u32, within: Range<u32>, bits: &mut BitReader<'_>, out: &mut Vec<u32>) {
    let room = within.len() as u32 - count;
    if count == 0 || room == 0 {
        return out.extend(within.take(count as usize));
    }
    let half = count / 2;
    let middle = within.start + half + bits.below(room + 1);
    read_set(half, within.start..middle, bits, out);
    out.push(middle);
    read_set(count - half - 1, middle + 1..within.end, bits, out);
}

fn read(frequency: u32, total: u32, bits: &mut BitReader<'_>, out: &mut Vec<u32>) -> Option<()> {
    let most = total.min(frequency).max(1);
    let fewer = if most <= FEW_COUNTS {
        bits.below(most)
    } else {
        bits.gamma_u32()? - 1
    };
    read_set(most.checked_sub(fewer)?, 0..total, bits, out);
    Some(())
}

/// The next posting to be read, and where it starts.
#[derive(Clone, Copy)]
pub struct CoarseState {
    block: usize,
    index: usize,
    bit: usize,
}

impl Default for CoarseState {
    fn default() -> Self {
        CoarseState {
            block: NO_BLOCK,
            index: 0,
            bit: 0,
        }
    }
}

impl Postings<'_> {
    /// Appends the stretches of positions within which the posting at `rank` lies, in order.
    /// The list must have no positions.
    pub(super) fn stretches(
        &mut self,
        rank: PostingRank,
        out: &mut Vec<Range<u32>>,
    ) -> Checked<()> {
        let (block, wanted) = (rank.block(), rank.in_block());
        self.load_frequencies(block)?;
        self.docs(block)?;
        let length = self.lengths.of(DocId(self.docs[wanted]));
        let shift = self.source.layout.passage_shift;
        let Some(shift) = shift.filter(|&shift| passages(length, shift) > 1) else {
            out.push(0..length);
            return Ok(());
        };
        let mut state = self.coarse_state;
        if state.block != block || state.index > wanted {
            state = CoarseState {
                block,
                index: 0,
                bit: 0,
            };
        }
        let mut bits = BitReader::at(self.stream(2, block)?, state.bit);
        let mut own = Vec::new();
        for index in state.index..=wanted {
            let total = passages(self.lengths.of(DocId(self.docs[index])), shift);
            own.clear();
            read(self.loaded_frequency(index), total, &mut bits, &mut own)
                .ok_or_else(|| self.malformed())?;
        }
        self.coarse_state = CoarseState {
            block,
            index: wanted + 1,
            bit: bits.position(),
        };
        let start = |passage: u32| ((passage as u64) << (shift & 31)).min(length as u64) as u32;
        out.extend(
            own.into_iter()
                .map(|passage| start(passage)..start(passage + 1)),
        );
        Ok(())
    }
}
