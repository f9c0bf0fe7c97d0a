//! Which form of a stem each occurrence in its list is.
//!
//! Each block of the list has a stream to itself. A list with positions names the form of every
//! occurrence ([`wavelet`]). One without has no order of occurrences to keep, and codes only how
//! many of each form a document has ([`counted`]).

mod counted;
mod range_coder;
#[cfg(test)]
mod tests;
mod wavelet;

use std::ops::Range;

use turnaj_codecs::cpu::accelerated;
use turnaj_codecs::packing::{Packed, running_sums};

use super::list::NO_BLOCK;
use super::write::pack_tightly;
use super::{BLOCK, Postings};
use crate::PostingRank;
use crate::store::Checked;
use counted::{CountReader, CountWriter};
use range_coder::MAX_TOTAL;
use wavelet::{TreeReader, TreeWriter};

/// Codes the forms of one list after another.
#[derive(Default)]
pub struct FormWriter {
    is_ordered: bool,
    tree: TreeWriter,
    counts: CountWriter,
    /// The forms of the coming posting, unless they are ordered.
    forms: Vec<u32>,
    postings: usize,
    blocks: Vec<u8>,
    block_ends: Vec<u64>,
}

impl FormWriter {
    /// Starts a list whose two or more forms occur `counts` times. Only one with positions
    /// `is_ordered`.
    pub fn begin(&mut self, counts: impl Iterator<Item = u64>, is_ordered: bool) {
        if is_ordered {
            self.tree.begin(counts);
        } else {
            self.counts.begin(counts);
        }
        self.is_ordered = is_ordered;
        self.postings = 0;
        self.blocks.clear();
        self.block_ends.clear();
    }

    /// Adds an occurrence of the coming posting, by its form's place among the counts.
    #[inline(always)]
    pub fn occurrence(&mut self, form: u32) {
        if self.is_ordered {
            self.tree.push(form);
        } else {
            self.forms.push(form);
        }
    }

    /// Ends a posting.
    #[inline(always)]
    pub fn posting(&mut self) {
        if !self.is_ordered {
            self.counts.posting(&mut self.forms);
            self.forms.clear();
        }
        self.postings += 1;
        if self.postings.is_multiple_of(BLOCK) {
            self.end_block();
        }
    }

    fn end_block(&mut self) {
        if self.is_ordered {
            self.tree.end_block(&mut self.blocks);
        } else {
            self.counts.end_block(&mut self.blocks);
        }
        self.block_ends.push(self.blocks.len() as u64);
    }

    /// Appends where each block but the first starts, if there are several, and the blocks.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if !self.postings.is_multiple_of(BLOCK) {
            self.end_block();
        }
        self.block_ends.pop();
        if !self.block_ends.is_empty() {
            pack_tightly(self.block_ends.iter().copied(), out);
        }
        out.extend_from_slice(&self.blocks);
    }
}

#[derive(Clone)]
enum Reader<'a> {
    Tree(TreeReader<'a>),
    Counts(CountReader<'a>),
}

/// Tells which occurrences of a list are of some of its forms.
#[derive(Clone)]
pub struct FormFilter<'a> {
    reader: Reader<'a>,
    block_starts: Packed<'a>,
    /// The blocks, which end at `len`, and some bytes more for wide loads.
    bytes: &'a [u8],
    len: usize,
    block: usize,
    /// False if the block is known to have none of the forms.
    may_have_any: bool,
    /// Where each posting of the block ends among its occurrences.
    ends: [u32; BLOCK],
}

/// The occurrences of the posting at `index`, by the `ends` of all.
#[inline(always)]
fn occurrences(ends: &[u32; BLOCK], index: usize) -> Range<u32> {
    index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]
}

impl<'a> FormFilter<'a> {
    /// Over the last `len` bytes of `list`, whose forms occur `counts` times.
    pub fn new(
        list: &Postings<'a>,
        mut len: usize,
        counts: impl ExactSizeIterator<Item = u64> + Clone,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Checked<Self> {
        let total = counts.clone().fold(0, u64::saturating_add);
        if counts.len() < 2 || total > MAX_TOTAL {
            return Err(list.malformed());
        }
        let mut bytes = list.last_bytes(len)?;
        let mut block_starts = Packed::default();
        if list.blocks() > 1 {
            let width = bytes.first().copied().unwrap_or(0);
            let header = 1 + ((list.blocks() - 1) * width as usize).div_ceil(8);
            len = len.checked_sub(header).ok_or_else(|| list.malformed())?;
            block_starts = Packed::new(&bytes[1..], width as u32);
            bytes = &bytes[header..];
        }
        let reader = if list.has_positions() {
            Reader::Tree(TreeReader::new(counts, is_wanted))
        } else {
            let wanted = (0..counts.len()).map(is_wanted).collect();
            Reader::Counts(CountReader::new(counts, wanted))
        };
        Ok(FormFilter {
            reader,
            block_starts,
            bytes,
            len,
            block: NO_BLOCK,
            may_have_any: true,
            ends: [0; BLOCK],
        })
    }

    /// Whether `block` of `list` may have one of the forms.
    #[inline(always)]
    fn may_be_in(&mut self, list: &mut Postings<'_>, block: usize) -> Checked<bool> {
        if block != self.block {
            self.block = NO_BLOCK;
            list.frequencies(block, &mut self.ends)?;
            self.may_have_any = self.enter(list, block).ok_or_else(|| list.malformed())?;
            self.block = block;
        }
        Ok(self.may_have_any)
    }

    /// Starts on `block`, whose frequencies are in `ends`.
    fn enter(&mut self, list: &Postings<'_>, block: usize) -> Option<bool> {
        let start = block
            .checked_sub(1)
            .map_or(0, |entry| self.block_starts.get(entry) as usize);
        let end = if block + 1 == list.blocks() {
            self.len
        } else {
            self.block_starts.get(block) as usize
        };
        let own = self.bytes[..self.len].get(start..end)?;
        let postings = list.block_len(block);
        accelerated(
            #[inline(always)]
            || {
                let total = self.ends[..postings]
                    .iter()
                    .map(|&own| own as u64)
                    .sum::<u64>();
                let total = u32::try_from(total).ok()?;
                running_sums(0, &mut self.ends);
                self.ends[postings..].fill(total);
                match &mut self.reader {
                    Reader::Tree(tree) => tree.enter(&self.bytes[start..], total),
                    Reader::Counts(counts) => {
                        counts.enter(own);
                        Some(true)
                    }
                }
            },
        )
    }

    /// How many occurrences of the posting at `rank` of `list` are of the forms.
    #[inline]
    pub fn frequency(&mut self, list: &mut Postings<'_>, rank: PostingRank) -> Checked<u32> {
        let (block, index) = (rank.block(), rank.in_block());
        if !self.may_be_in(list, block)? {
            return Ok(0);
        }
        match &mut self.reader {
            Reader::Tree(tree) => Ok(accelerated(
                #[inline(always)]
                || {
                    let own = occurrences(&self.ends, index);
                    tree.seek(own.start);
                    tree.pass(own.end - own.start)
                },
            )),
            Reader::Counts(counts) => {
                let frequency = |index| occurrences(&self.ends, index).len() as u32;
                counts
                    .count(index, frequency)
                    .ok_or_else(|| list.malformed())
            }
        }
    }

    /// Like [`frequency`](Self::frequency) for all postings of `block`, at the start of `out`.
    /// Returns false, and leaves `out` as it is, if that is known to give only zeros.
    pub fn frequencies(
        &mut self,
        list: &mut Postings<'_>,
        block: usize,
        out: &mut [u32; BLOCK],
    ) -> Checked<bool> {
        /// Up to so many occurrences are sooner walked one by one than counted.
        const FEW: usize = 4;
        if !self.may_be_in(list, block)? {
            return Ok(false);
        }
        let out = &mut out[..list.block_len(block)];
        let Reader::Tree(tree) = &mut self.reader else {
            for (index, frequency) in out.iter_mut().enumerate() {
                let rank = PostingRank::new(block, index);
                *frequency = self.frequency(list, rank)?;
            }
            return Ok(true);
        };
        accelerated(
            #[inline(always)]
            || {
                tree.seek(0);
                for (index, frequency) in out.iter_mut().enumerate() {
                    let own = occurrences(&self.ends, index);
                    *frequency = match own.len() {
                        ..=FEW => own.map(|_| u32::from(tree.next_is_wanted())).sum(),
                        all => tree.pass(all as u32),
                    };
                }
            },
        );
        Ok(true)
    }

    /// Moves the forms' own among the `positions` of the posting at `rank` of `list` to the front,
    /// and returns their number.
    pub fn keep(
        &mut self,
        list: &mut Postings<'_>,
        rank: PostingRank,
        positions: &mut [u32],
    ) -> Checked<usize> {
        if !self.may_be_in(list, rank.block())? {
            return Ok(0);
        }
        let Reader::Tree(tree) = &mut self.reader else {
            return Err(list.malformed());
        };
        tree.seek(occurrences(&self.ends, rank.in_block()).start);
        let mut kept = 0;
        for next in 0..positions.len() {
            positions[kept] = positions[next];
            kept += usize::from(tree.next_is_wanted());
        }
        Ok(kept)
    }
}
