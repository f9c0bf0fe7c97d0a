//! How many of each form a document has, for a list without positions.
//!
//! The stem's row has each form's count, so a range coder needs no model of its own: with `ženy`
//! 6 times and `ženám` twice, a lone occurrence of `ženám` takes two bits.

use std::ops::Range;

use super::range_coder::{Decoder, Encoder};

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

/// Codes the postings of a block.
#[derive(Default)]
pub struct CountWriter {
    shares: Shares,
    encoder: Encoder,
    weights: Vec<f64>,
    split: Shares,
}

impl CountWriter {
    /// Starts a list whose forms occur `counts` times.
    pub fn begin(&mut self, counts: impl Iterator<Item = u64>) {
        self.shares.fill(counts);
    }

    /// Adds the `forms` of a posting, which it sorts.
    pub fn posting(&mut self, forms: &mut [u32]) {
        if let [only] = *forms {
            return self.shares.put(only as usize, &mut self.encoder);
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

    /// Appends the block, and starts another.
    pub fn end_block(&mut self, out: &mut Vec<u8>) {
        self.encoder.finish(out);
    }
}

/// Counts the occurrences of some forms in the postings of a block.
#[derive(Clone)]
pub struct CountReader<'a> {
    shares: Shares,
    wanted: Vec<bool>,
    decoder: Decoder<'a>,
    /// The wanted occurrences of each posting that has been decoded.
    counts: Vec<u32>,
    weights: Vec<f64>,
    split: Shares,
}

impl<'a> CountReader<'a> {
    /// For a list whose forms occur `counts` times.
    pub fn new(counts: impl Iterator<Item = u64>, wanted: Vec<bool>) -> Self {
        let mut shares = Shares::default();
        shares.fill(counts);
        CountReader {
            shares,
            wanted,
            decoder: Decoder::new(&[]),
            counts: Vec::new(),
            weights: Vec::new(),
            split: Shares::default(),
        }
    }

    /// Starts on the `bytes` of a block.
    pub fn enter(&mut self, bytes: &'a [u8]) {
        self.decoder = Decoder::new(bytes);
        self.counts.clear();
    }

    /// The wanted occurrences of the posting at `index`. `frequency` tells all those of any.
    pub fn count(&mut self, index: usize, frequency: impl Fn(usize) -> u32) -> Option<u32> {
        while self.counts.len() <= index {
            let frequency = frequency(self.counts.len());
            if frequency as u64 > self.shares.total() {
                return None;
            }
            let count = self.decode(frequency);
            self.counts.push(count);
        }
        Some(self.counts[index])
    }

    fn decode(&mut self, frequency: u32) -> u32 {
        if frequency == 1 {
            return u32::from(self.wanted[self.shares.take(&mut self.decoder)]);
        }
        let (mut left, mut kept) = (frequency, 0);
        for (form, &is_wanted) in self.wanted.iter().enumerate() {
            let mut count = left;
            if count > 0 && form + 1 < self.wanted.len() {
                self.shares
                    .split(form, count, &mut self.weights, &mut self.split);
                count = self.split.take(&mut self.decoder) as u32;
            }
            if is_wanted {
                kept += count;
            }
            left -= count;
        }
        kept
    }
}
