//! Cuts a draft's tokens into blocks and finds the repeats within each.
//!
//! The search is greedy, by hash chains over pairs of tokens. A repeat is taken only if it is
//! cheaper than its tokens, whose costs are estimated as the word model will have them: a common
//! token after another costs what it does in that context.

use super::draft::{BlockSize, DISTANCE_BITS, DraftBlock, REPEAT};
use super::symbols::END;
use super::{MAX_BLOCK_TOKENS, MAX_MATCH, MIN_MATCH};

const HASH_BITS: u32 = 15;
const CHAIN_STEPS: usize = 12;

/// Costs count quarters of a bit.
const BIT: u32 = 4;

/// The cost of a repeat but for the plain bits of its distance.
const REPEAT_COST: u32 = 9 * BIT;

/// So many of the commonest tokens are told apart as contexts; all others are the last.
const COMMON: usize = 127;

pub struct Parsed {
    pub blocks: Vec<DraftBlock>,
    pub counts: Vec<u32>,
    pub bytes: Vec<u8>,
    /// An estimate of the coded size.
    cost: u64,
}

pub struct RepeatFinder<'a> {
    text: &'a [u32],
    vocabulary: usize,
    /// The cost of each token of the text.
    costs: Vec<u8>,
    /// Positions plus one.
    heads: Vec<u32>,
    chain: Vec<u32>,
    /// Where each token last stood, plus one.
    latest: Vec<u32>,
}

fn estimate_costs(text: &[u32], vocabulary: usize) -> Vec<u8> {
    const ROW: usize = COMMON + 1;
    let cost = |count: u32, of: u32| ((of as f32 / count.max(1) as f32).log2() * BIT as f32) as u8;
    let mut counts = vec![0u32; vocabulary];
    text.iter().for_each(|&token| counts[token as usize] += 1);
    let mut ranked = Vec::from_iter((0..vocabulary).filter(|&token| counts[token] > 16));
    ranked.sort_by_key(|&token| std::cmp::Reverse(counts[token]));
    ranked.truncate(COMMON);
    let others = text.len() as u32 - ranked.iter().map(|&token| counts[token]).sum::<u32>();
    // Each token's class, and its cost within the class.
    let mut classes = Vec::from_iter(
        counts
            .iter()
            .map(|&count| (COMMON as u8, cost(count, others))),
    );
    ranked
        .iter()
        .zip(0..)
        .for_each(|(&token, class)| classes[token] = (class, 0));

    // Each token's pair of classes with the one before it, and its cost within its own.
    let pairs = text.iter().scan(COMMON, |previous, &token| {
        let (class, within) = classes[token as usize];
        Some((
            std::mem::replace(previous, class as usize) * ROW + class as usize,
            within,
        ))
    });
    let mut cells = vec![0u32; ROW * ROW];
    pairs.clone().for_each(|(cell, _)| cells[cell] += 1);
    let row_costs = |row: &[u32]| {
        let total = row.iter().sum();
        // No prefix code is shorter than a bit.
        Vec::from_iter(row.iter().map(|&count| cost(count, total).max(BIT as u8)))
    };
    let cell_costs = Vec::from_iter(cells.chunks(ROW).flat_map(row_costs));
    let mut costs = Vec::with_capacity(text.len());
    costs.extend(pairs.map(|(cell, within)| cell_costs[cell].saturating_add(within)));
    costs
}

impl<'a> RepeatFinder<'a> {
    pub fn new(text: &'a [u32], vocabulary: usize) -> Self {
        RepeatFinder {
            text,
            vocabulary,
            costs: estimate_costs(text, vocabulary),
            heads: vec![0; 1 << HASH_BITS],
            latest: vec![0; vocabulary],
            chain: vec![0; MAX_BLOCK_TOKENS.min(text.len().next_power_of_two())],
        }
    }

    /// The best of the increasing `sizes`. Only boilerplate repays large blocks.
    pub fn block_size(&mut self, sizes: &[BlockSize]) -> BlockSize {
        /// The trials together parse so many tokens, two fifths of a full batch.
        const TRIED_TOKENS: usize = 3 << 16;
        let sample = self.text.len().min(TRIED_TOKENS / sizes.len());
        let (mut best, mut least_cost) = (sizes[0], u64::MAX / 100);
        for &size in sizes {
            let cost = self.parse(sample, size).cost;
            if cost * 100 < least_cost * (100 - size.percent_saved) {
                best = size;
                least_cost = cost;
            }
        }
        best
    }

    /// Links position `at` into its chain and returns the position before it there, plus one.
    #[inline(always)]
    fn link(&mut self, at: usize) -> usize {
        self.latest[self.text[at] as usize] = at as u32 + 1;
        let Some(&[first, second]) = self.text[at..].first_chunk() else {
            return 0;
        };
        let hash = ((first as u64) << 32 | second as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> (64 - HASH_BITS);
        let previous = std::mem::replace(&mut self.heads[hash as usize], at as u32 + 1);
        let slot = at & (self.chain.len() - 1);
        self.chain[slot] = previous;
        previous as usize
    }

    /// The longest repeat at `at` of tokens from `start` on: its length and its distance.
    #[inline(always)]
    fn longest(&mut self, start: usize, at: usize, end: usize) -> (usize, usize) {
        let latest = self.latest[self.text[at] as usize] as usize;
        let (mut candidate, mut best) =
            (self.link(at), ((latest > start) as usize, at + 1 - latest));
        let ahead = &self.text[at..end.min(at + MAX_MATCH)];
        for _ in 0..CHAIN_STEPS {
            if candidate <= start {
                break;
            }
            let from = candidate - 1;
            let length = ahead
                .iter()
                .zip(&self.text[from..])
                .take_while(|(a, b)| a == b)
                .count();
            if length > best.0 {
                best = (length, at - from);
            }
            candidate = self.chain[from & (self.chain.len() - 1)] as usize;
        }
        best
    }

    /// Adds the item at `at`, which ends by `end`, and returns the number of its tokens.
    #[inline(always)]
    fn item(&mut self, start: usize, at: usize, end: usize, out: &mut Parsed) -> usize {
        let (length, distance) = self.longest(start, at, end);
        if length >= MIN_MATCH {
            let as_tokens: u32 = self.costs[at..at + length]
                .iter()
                .map(|&cost| cost as u32)
                .sum();
            let as_repeat = REPEAT_COST + distance.ilog2() * BIT;
            if as_tokens > as_repeat {
                let repeat =
                    REPEAT | ((length - MIN_MATCH) as u32) << DISTANCE_BITS | distance as u32;
                out.bytes.extend_from_slice(&repeat.to_le_bytes());
                out.bytes
                    .extend_from_slice(&self.text[at + length - 1].to_le_bytes());
                out.cost += as_repeat as u64;
                for inner in at + 1..at + length {
                    self.link(inner);
                }
                return length;
            }
        }
        out.bytes.extend_from_slice(&self.text[at].to_le_bytes());
        out.counts[self.text[at] as usize] += 1;
        out.cost += self.costs[at] as u64;
        1
    }

    /// Parses the first `len` tokens into blocks.
    pub fn parse(&mut self, len: usize, size: BlockSize) -> Parsed {
        self.heads.fill(0);
        self.latest.fill(0);
        let mut out = Parsed {
            blocks: Vec::new(),
            counts: vec![0; self.vocabulary],
            bytes: Vec::with_capacity(4 * len),
            cost: 0,
        };
        let (mut at, mut entry_end) = (0, 0);
        while at < len {
            let (start, mut end) = (at, len.min(at + MAX_BLOCK_TOKENS));
            for items in 0.. {
                if items == size.gathered {
                    if entry_end < at {
                        let rest = self.text[at - 1..].iter();
                        entry_end = at + rest.take_while(|&&token| token != END).count();
                    }
                    end = end.min(entry_end);
                }
                if items == size.items && entry_end - at > at - start {
                    end = at;
                }
                if at == end {
                    break;
                }
                at += self.item(start, at, end, &mut out);
            }
            out.blocks.push(DraftBlock {
                end: out.bytes.len() / 4,
                tokens: at - start,
                words_before: 0,
                entries: self.text[start..at]
                    .iter()
                    .filter(|&&token| token == END)
                    .count() as u64,
                inside: start > 0 && self.text[start - 1] != END,
            });
        }
        out
    }
}
