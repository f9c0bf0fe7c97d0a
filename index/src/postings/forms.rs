//! Which form of a stem each occurrence in its list is.
//!
//! The stem's row has each form's count, so a range coder needs no model of its own: with `ženy`
//! 6 times and `ženám` twice, an occurrence of `ženám` takes two bits. Each block of the list has
//! a stream to itself. A list without positions has no order of occurrences to keep, and codes
//! only how many of each form a document has.

use std::ops::Range;

use turnaj_codecs::packing::Packed;

use super::BLOCK;
use super::range_coder::{Decoder, Encoder, MAX_TOTAL};
use super::write::pack_tightly;

/// The running sums of the forms' counts, from zero to their total.
#[derive(Clone, Default)]
struct Shares(Vec<u64>);

impl Shares {
    fn fill(&mut self, counts: impl Iterator<Item = u64>) {
        self.0.clear();
        self.0.push(0);
        for count in counts {
            self.0.push(self.total().saturating_add(count));
        }
    }

    #[inline]
    fn total(&self) -> u64 {
        self.0[self.0.len() - 1]
    }

    fn forms(&self) -> usize {
        self.0.len() - 1
    }

    #[inline]
    fn of(&self, form: usize) -> Range<u64> {
        self.0[form]..self.0[form + 1]
    }

    #[inline]
    fn put(&self, form: usize, encoder: &mut Encoder) {
        encoder.put(self.of(form), self.total());
    }

    #[inline]
    fn take(&self, decoder: &mut Decoder<'_>) -> usize {
        let point = decoder.peek(self.total());
        let form = self.0.partition_point(|&sum| sum <= point) - 1;
        decoder.take(self.of(form));
        form
    }

    /// The chances that 0 to `left` of as many occurrences are of `form`, when none is of an
    /// earlier one. They are beta-binomial, because a document tends to repeat its forms.
    fn split(&self, form: usize, left: u32, weights: &mut Vec<f64>, out: &mut Shares) {
        /// The stem's overall shares count as much as so many occurrences in the document.
        const PRIOR_STRENGTH: f64 = 12.0;
        const SCALE: f64 = (1u64 << 32) as f64;
        let Range { start, end } = self.of(form);
        let unit = PRIOR_STRENGTH / (self.total() - start) as f64;
        let own = (end - start) as f64 * unit;
        let later = (self.total() - end) as f64 * unit;
        let (mut weight, mut sum) = (1.0, 1.0);
        weights.clear();
        weights.push(weight);
        for taken in 0..left {
            let (others, taken) = ((left - taken) as f64, taken as f64);
            weight *= others * (taken + own) / ((taken + 1.0) * (others - 1.0 + later));
            weights.push(weight);
            sum += weight;
        }
        let scale = SCALE / sum;
        out.fill(weights.iter().map(|weight| 1 + (weight * scale) as u64));
    }
}

/// Codes the forms of one list after another.
#[derive(Default)]
pub struct FormWriter {
    shares: Shares,
    is_ordered: bool,
    encoder: Encoder,
    postings: usize,
    blocks: Vec<u8>,
    block_starts: Vec<u64>,
    weights: Vec<f64>,
    split: Shares,
}

impl FormWriter {
    /// Starts a list whose forms occur `counts` times. Only one with positions `is_ordered`.
    pub fn begin(&mut self, counts: impl Iterator<Item = u64>, is_ordered: bool) {
        self.shares.fill(counts);
        self.is_ordered = is_ordered;
        self.postings = 0;
        self.blocks.clear();
        self.block_starts.clear();
    }

    /// Adds the `forms` of a posting, by their places among the counts. It may reorder them.
    #[inline]
    pub fn posting(&mut self, forms: &mut [u32]) {
        if self.postings > 0 && self.postings.is_multiple_of(BLOCK) {
            self.encoder.finish(&mut self.blocks);
            self.block_starts.push(self.blocks.len() as u64);
        }
        self.postings += 1;
        if self.is_ordered || forms.len() == 1 {
            for &form in &*forms {
                self.shares.put(form as usize, &mut self.encoder);
            }
            return;
        }
        forms.sort_unstable();
        let mut rest = &forms[..];
        for form in 0..self.shares.forms() - 1 {
            if rest.is_empty() {
                break;
            }
            let count = rest.partition_point(|&own| own as usize == form);
            self.shares
                .split(form, rest.len() as u32, &mut self.weights, &mut self.split);
            self.split.put(count, &mut self.encoder);
            rest = &rest[count..];
        }
    }

    /// Appends where each block but the first starts, if there are several, and the blocks.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.encoder.finish(&mut self.blocks);
        if !self.block_starts.is_empty() {
            pack_tightly(self.block_starts.iter().copied(), out);
        }
        out.extend_from_slice(&self.blocks);
    }
}

/// Tells which occurrences of a list are of some of its forms.
#[derive(Clone)]
pub struct FormFilter<'a> {
    shares: Shares,
    wanted: Vec<bool>,
    is_ordered: bool,
    blocks: usize,
    block_starts: Packed<'a>,
    bytes: &'a [u8],
    block: Option<usize>,
    decoder: Decoder<'a>,
    /// For each posting of the block that has been decoded, its range of `kept`.
    postings: Vec<Range<usize>>,
    /// The indexes of the wanted occurrences within their postings.
    kept: Vec<u32>,
    weights: Vec<f64>,
    split: Shares,
}

impl<'a> FormFilter<'a> {
    /// Over the `bytes` of a list of `blocks`, whose forms occur `counts` times.
    pub fn new(
        counts: impl Iterator<Item = u64>,
        wanted: Vec<bool>,
        is_ordered: bool,
        blocks: usize,
        mut bytes: &'a [u8],
    ) -> Option<Self> {
        let mut shares = Shares::default();
        shares.fill(counts);
        let mut block_starts = Packed::default();
        if blocks > 1 {
            let width = *bytes.split_off_first()?;
            block_starts = Packed::new(bytes, width as u32);
            bytes = bytes.get(((blocks - 1) * width as usize).div_ceil(8)..)?;
        }
        (1..=MAX_TOTAL)
            .contains(&shares.total())
            .then(|| FormFilter {
                shares,
                wanted,
                is_ordered,
                blocks,
                block_starts,
                bytes,
                block: None,
                decoder: Decoder::new(&[]),
                postings: Vec::new(),
                kept: Vec::new(),
                weights: Vec::new(),
                split: Shares::default(),
            })
    }

    /// The indexes, among its occurrences, of the wanted ones of the posting at `rank`.
    /// `frequency` tells that of any posting of its block, by its index there.
    pub fn kept(&mut self, rank: u32, frequency: impl Fn(usize) -> u32) -> Option<&[u32]> {
        let (block, index) = (rank as usize / BLOCK, rank as usize % BLOCK);
        if self.block != Some(block) {
            let start = block
                .checked_sub(1)
                .map_or(0, |entry| self.block_starts.get(entry) as usize);
            let is_last = block + 1 == self.blocks;
            let end = if is_last {
                self.bytes.len()
            } else {
                self.block_starts.get(block) as usize
            };
            self.decoder = Decoder::new(self.bytes.get(start..end)?);
            self.block = Some(block);
            self.postings.clear();
            self.kept.clear();
        }
        while self.postings.len() <= index {
            let (start, frequency) = (self.kept.len(), frequency(self.postings.len()));
            if frequency as u64 > self.shares.total() {
                return None;
            }
            self.decode(frequency);
            self.postings.push(start..self.kept.len());
        }
        Some(&self.kept[self.postings[index].clone()])
    }

    fn decode(&mut self, frequency: u32) {
        if self.is_ordered || frequency == 1 {
            for occurrence in 0..frequency {
                if self.wanted[self.shares.take(&mut self.decoder)] {
                    self.kept.push(occurrence);
                }
            }
            return;
        }
        let mut done = 0;
        for (form, &is_wanted) in self.wanted.iter().enumerate() {
            let mut count = frequency - done;
            if count > 0 && form + 1 < self.wanted.len() {
                self.shares
                    .split(form, count, &mut self.weights, &mut self.split);
                count = self.split.take(&mut self.decoder) as u32;
            }
            if is_wanted {
                self.kept.extend(done..done + count);
            }
            done += count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_finds_the_forms_that_were_written() {
        let mut random = fastrand::Rng::with_seed(11);
        let mut writer = FormWriter::default();
        for _ in 0..300 {
            let (forms, most, is_ordered) = (
                random.u32(2..9),
                [2, 5, 300][random.usize(..3)],
                random.bool(),
            );
            let mut postings = vec![Vec::from_iter(0..forms)];
            for _ in 0..[0, 3, 127, 128, 300][random.usize(..5)] {
                let skewed = |_| random.u32(..forms).min(random.u32(..forms));
                postings.push((0..1 + postings.len() * 7 % most).map(skewed).collect());
            }
            let count = |form| {
                postings
                    .iter()
                    .flatten()
                    .filter(|&&own| own == form)
                    .count() as u64
            };
            let mut bytes = Vec::new();
            writer.begin((0..forms).map(count), is_ordered);
            postings
                .iter()
                .for_each(|posting| writer.posting(&mut posting.clone()));
            writer.finish(&mut bytes);

            let wanted = Vec::from_iter((0..forms).map(|_| random.bool()));
            let blocks = postings.len().div_ceil(BLOCK);
            let mut filter = FormFilter::new(
                (0..forms).map(count),
                wanted.clone(),
                is_ordered,
                blocks,
                &bytes,
            )
            .unwrap();
            for _ in 0..20 {
                let rank = random.usize(..postings.len());
                let frequency = |index: usize| postings[rank / BLOCK * BLOCK + index].len() as u32;
                let mut own = postings[rank].clone();
                if !is_ordered {
                    own.sort_unstable();
                }
                let expected =
                    (0..own.len() as u32).filter(|&index| wanted[own[index as usize] as usize]);
                assert_eq!(
                    filter.kept(rank as u32, frequency).unwrap(),
                    Vec::from_iter(expected)
                );
            }
        }
    }
}
