//! Cuts a draft's tokens into blocks and finds the repeats within each.
//!
//! The search is greedy, by hash chains over pairs of tokens. A repeat is taken only if it is
//! cheaper than its tokens, whose costs are estimated as the word model will have them: a common
//! token after another costs what it does in that context.

use std::hint::select_unpredictable;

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

/// No earlier place will do.
const NOWHERE: u32 = u32::MAX;

pub struct Parsed {
    pub blocks: Vec<DraftBlock>,
    pub counts: Vec<u32>,
    pub bytes: Vec<u8>,
}

/// Some earlier tokens of the block again.
#[derive(Clone, Copy)]
struct Repeat {
    length: usize,
    distance: usize,
}

/// The links of all tokens are found first, in passes with no branch on the text. They serve
/// every size of blocks that is tried.
pub struct RepeatFinder<'a> {
    text: &'a [u32],
    vocabulary: usize,
    /// The cost of each token of the text.
    costs: Vec<u8>,
    /// How far back a token and the next last had their hash.
    to_pair: Vec<u32>,
    /// How far back a token last stood, if repeating it alone would pay; else `u16::MAX`.
    to_token: Vec<u16>,
}

/// Takes the items of a parse.
trait ItemSink {
    fn token(&mut self, token: u32, cost: u32);
    fn repeat(&mut self, repeat: Repeat, last_token: u32);
    /// Ends a block, which has the `tokens` and may start `inside` an entry.
    fn block(&mut self, tokens: &[u32], inside: bool);
}

/// An estimate of the coded size.
struct Cost(u64);

impl ItemSink for Cost {
    #[inline(always)]
    fn token(&mut self, _: u32, cost: u32) {
        self.0 += u64::from(cost);
    }

    fn repeat(&mut self, repeat: Repeat, _: u32) {
        self.0 += u64::from(repeat_cost(repeat.distance));
    }

    fn block(&mut self, _: &[u32], _: bool) {}
}

impl ItemSink for Parsed {
    #[inline(always)]
    fn token(&mut self, token: u32, _: u32) {
        self.bytes.extend_from_slice(&token.to_le_bytes());
        self.counts[token as usize] += 1;
    }

    #[inline(always)]
    fn repeat(&mut self, Repeat { length, distance }: Repeat, last_token: u32) {
        let item = REPEAT | ((length - MIN_MATCH) as u32) << DISTANCE_BITS | distance as u32;
        self.bytes.extend_from_slice(&item.to_le_bytes());
        self.bytes.extend_from_slice(&last_token.to_le_bytes());
    }

    fn block(&mut self, tokens: &[u32], inside: bool) {
        self.blocks.push(DraftBlock {
            end: self.bytes.len() / 4,
            tokens: tokens.len(),
            words_before: 0,
            entries: tokens.iter().filter(|&&token| token == END).count() as u64,
            inside,
        });
    }
}

#[inline(always)]
fn repeat_cost(distance: usize) -> u32 {
    REPEAT_COST + (distance | 1).ilog2() * BIT
}

/// Notes that something stands `at` a place, and returns how far back it `last` did. Places wrap
/// round from [`NOWHERE`], so that the first distance reaches before the text.
#[inline(always)]
fn step_back(last: &mut u32, at: u32) -> u32 {
    at.wrapping_sub(std::mem::replace(last, at))
}

fn link_pairs(text: &[u32]) -> Vec<u32> {
    let mut last = vec![NOWHERE; 1 << HASH_BITS];
    let link = |(&[first, second], at): (&[u32; 2], u32)| {
        let pair = (first as u64) << 32 | second as u64;
        let hash = pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS);
        step_back(&mut last[hash as usize], at)
    };
    let mut links = Vec::with_capacity(text.len());
    links.extend(text.array_windows().zip(0..text.len() as u32).map(link));
    links.push(NOWHERE);
    links
}

fn link_tokens(text: &[u32], costs: &[u8], vocabulary: usize) -> Vec<u16> {
    let mut last = vec![NOWHERE; vocabulary];
    let link = |((&token, &cost), at): ((&u32, &u8), u32)| {
        let distance = step_back(&mut last[token as usize], at);
        let pays = u32::from(cost) > repeat_cost(distance as usize);
        select_unpredictable(pays, distance, NOWHERE).min(u16::MAX.into()) as u16
    };
    let places = 0..text.len() as u32;
    text.iter().zip(costs).zip(places).map(link).collect()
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
        let costs = estimate_costs(text, vocabulary);
        RepeatFinder {
            text,
            vocabulary,
            to_pair: link_pairs(text),
            to_token: link_tokens(text, &costs, vocabulary),
            costs,
        }
    }

    /// The best of the increasing `sizes`. Only boilerplate repays large blocks.
    pub fn block_size(&self, sizes: &[BlockSize]) -> BlockSize {
        /// The trials together parse so many tokens, two fifths of a full batch.
        const TRIED_TOKENS: usize = 3 << 16;
        let sample = self.text.len().min(TRIED_TOKENS / sizes.len());
        let (mut best, mut least_cost) = (sizes[0], u64::MAX / 100);
        for &size in sizes {
            let mut cost = Cost(0);
            self.parse_into(sample, size, &mut cost);
            if cost.0 * 100 < least_cost * (100 - size.percent_saved) {
                best = size;
                least_cost = cost.0;
            }
        }
        best
    }

    /// The longest repeat of several tokens at `at`, which ends by `end` and goes back at most
    /// `reach`. If there is none, its length is one.
    #[inline(always)]
    fn longest(&self, at: usize, end: usize, reach: usize) -> Repeat {
        let ahead = &self.text[at..end.min(at + MAX_MATCH)];
        let mut best = Repeat {
            length: 1,
            distance: 0,
        };
        let mut distance = self.to_pair[at] as usize;
        for _ in 0..CHAIN_STEPS {
            if distance > reach {
                break;
            }
            let earlier = &self.text[at - distance..];
            // Only one that also has the token after the best so far can be longer.
            if ahead.get(best.length) == earlier.get(best.length) {
                let pairs = ahead.iter().zip(earlier);
                let length = pairs.take_while(|(a, b)| a == b).count();
                if length > best.length {
                    best = Repeat { length, distance };
                }
            }
            distance = distance.saturating_add(self.to_pair[at - distance] as usize);
        }
        best
    }

    /// The repeat at `at`, if one pays in the block from `start` to `end`.
    #[inline(always)]
    fn repeat(&self, start: usize, at: usize, end: usize) -> Option<Repeat> {
        let reach = at - start;
        let distance = usize::from(self.to_token[at]);
        let has_token = distance <= reach.min(usize::from(u16::MAX) - 1);
        if !has_token & (self.to_pair[at] as usize > reach) {
            return None;
        }
        let longest = self.longest(at, end, reach);
        if longest.length == 1 {
            return has_token.then_some(Repeat {
                length: 1,
                distance,
            });
        }
        let costs = self.costs[at..at + longest.length].iter();
        let as_tokens: u32 = costs.map(|&cost| u32::from(cost)).sum();
        (as_tokens > repeat_cost(longest.distance)).then_some(longest)
    }

    /// Parses the text into blocks.
    pub fn parse(&self, size: BlockSize) -> Parsed {
        let mut out = Parsed {
            blocks: Vec::new(),
            counts: vec![0; self.vocabulary],
            bytes: Vec::with_capacity(size_of_val(self.text)),
        };
        self.parse_into(self.text.len(), size, &mut out);
        out
    }

    /// Gives `out` the items and the blocks of the first `len` tokens.
    fn parse_into(&self, len: usize, size: BlockSize, out: &mut impl ItemSink) {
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
                if let Some(repeat) = self.repeat(start, at, end) {
                    at += repeat.length;
                    out.repeat(repeat, self.text[at - 1]);
                } else {
                    out.token(self.text[at], self.costs[at].into());
                    at += 1;
                }
            }
            let is_inside = start > 0 && self.text[start - 1] != END;
            out.block(&self.text[start..at], is_inside);
        }
    }
}
