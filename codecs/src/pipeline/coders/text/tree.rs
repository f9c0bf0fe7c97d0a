//! The trees that spell a symbol as binary decisions, cut into groups that share a bucket.
//!
//! Each decision costs as much time as any other, so a long block has a tree for each symbol that
//! can come before. Czech text then takes about four decisions a character. A tree keeps the
//! alphabet's order, in which like letters are neighbours, and has the fewest decisions that allows.

use super::counter::Counter;
use crate::pipeline::coders::arith::Arith;
use crate::pipeline::error::Result;
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream};

/// The most forks in a group.
pub const SLOTS: usize = 15;

/// The header gives each count as its bit length.
const CLASSES: u32 = 33;

/// With fewer symbols than this for each pair of the alphabet, the header of many trees would
/// cost too much, and there is one.
const SYMBOLS_A_PAIR: usize = 16;

/// What follows a decision.
#[derive(Clone, Copy)]
pub enum Link {
    Symbol(u8),
    /// A fork of the same group.
    Fork(u16),
    Group(u16),
}

/// One decision.
pub struct Fork {
    /// The least symbol on the upper side.
    pub split: u8,
    /// Its place in its group.
    pub slot: u8,
    pub links: [Link; 2],
    /// The number of each link among those that leave the group, if it does.
    pub exits: [u8; 2],
}

/// Neighbouring forks, whose counters share a bucket.
pub struct ForkGroup {
    /// The first fork.
    pub top: u16,
    /// By exit, the counters of a context that has gone that way once.
    pub after_exit: [[u16; SLOTS]; SLOTS + 1],
}

/// At most 256 trees of 255 forks, so 16 bits number those.
#[derive(Default)]
pub struct Forest {
    /// By the symbol before.
    roots: Vec<Link>,
    pub forks: Vec<Fork>,
    pub groups: Vec<ForkGroup>,
    /// How often each fork is passed, roughly.
    weights: Vec<u64>,
}

/// A link out of the part of a group that is settled.
#[derive(Clone, Copy)]
struct Exit {
    fork: usize,
    side: usize,
    /// Those of a context that has come this way once.
    counters: [u16; SLOTS],
}

fn tree_count(shape: Shape) -> usize {
    let alphabet = shape.alphabet as usize;
    if shape.len >= SYMBOLS_A_PAIR * alphabet * alphabet {
        alphabet
    } else {
        1
    }
}

impl Forest {
    /// The trees for `text`, which has `shape`, and their header.
    pub fn fit(text: &[u8], shape: Shape) -> (Self, Vec<u8>) {
        let (trees, alphabet) = (tree_count(shape), shape.alphabet as usize);
        let mut counts = vec![0u32; trees * alphabet];
        let row_len = if trees > 1 { alphabet } else { 0 };
        let mut before = 0;
        for symbol in text.iter().copied().map(usize::from) {
            counts[before * row_len + symbol] += 1;
            before = symbol;
        }
        let classes = Vec::from_iter(counts.iter().map(|count| 32 - count.leading_zeros()));
        let forest = Self::new(&classes, alphabet);
        (forest, Arith.encode(&Stream::new(classes, CLASSES)))
    }

    pub fn read(header: &[u8], shape: Shape) -> Result<Self> {
        let alphabet = shape.alphabet as usize;
        let classes = Arith.decode(
            header,
            Shape {
                len: tree_count(shape) * alphabet,
                alphabet: CLASSES,
            },
        )?;
        Ok(Self::new(&classes.wide(), alphabet))
    }

    #[inline(always)]
    pub fn root_after(&self, symbol: u8) -> Link {
        self.roots[usize::from(symbol)]
    }

    fn new(classes: &[u32], alphabet: usize) -> Self {
        let mut forest = Self::default();
        for classes in classes.chunks(alphabet) {
            forest.plant(classes);
        }
        forest.roots.resize(256, forest.roots[0]);
        forest
    }

    fn plant(&mut self, classes: &[u32]) {
        let (mut symbols, mut sums) = (Vec::new(), vec![0]);
        for (symbol, &class) in (0..=u8::MAX).zip(classes).filter(|&(_, &class)| class > 0) {
            sums.push(sums[symbols.len()] + (1 << class));
            symbols.push(symbol);
        }
        // No sound block uses the tree of a symbol that nothing follows.
        if symbols.is_empty() {
            return self.roots.push(Link::Symbol(0));
        }
        let plan = Plan::new(symbols, sums);
        let top = self.grow(&plan, 0, plan.symbols.len());
        let root = self.group_from(top);
        self.roots.push(root);
    }

    fn grow(&mut self, plan: &Plan, start: usize, end: usize) -> Link {
        if end - start == 1 {
            return Link::Symbol(plan.symbols[start]);
        }
        let split = plan.splits[start][end];
        let links = [self.grow(plan, start, split), self.grow(plan, split, end)];
        self.forks.push(Fork {
            split: plan.symbols[split],
            slot: 0,
            links,
            exits: [0; 2],
        });
        self.weights.push(plan.sums[end] - plan.sums[start]);
        Link::Fork((self.forks.len() - 1) as u16)
    }

    /// Makes a group of the heaviest forks from `link` down, and so on below them.
    fn group_from(&mut self, link: Link) -> Link {
        let Link::Fork(top) = link else { return link };
        let mut exits = Vec::from(self.settle(top.into(), 0, [0; SLOTS]));
        for slot in 1..SLOTS {
            let forks = exits.iter().enumerate().filter_map(|(at, exit)| {
                match self.forks[exit.fork].links[exit.side] {
                    Link::Fork(fork) => Some((at, usize::from(fork))),
                    _ => None,
                }
            });
            let Some((at, fork)) = forks.max_by_key(|&(_, fork)| self.weights[fork]) else {
                break;
            };
            let counters = exits.remove(at).counters;
            exits.extend(self.settle(fork, slot, counters));
        }
        let mut after_exit = [[0; SLOTS]; SLOTS + 1];
        for (
            number,
            Exit {
                fork,
                side,
                counters,
            },
        ) in exits.into_iter().enumerate()
        {
            after_exit[number] = counters;
            self.forks[fork].exits[side] = number as u8;
            self.forks[fork].links[side] = self.group_from(self.forks[fork].links[side]);
        }
        self.groups.push(ForkGroup { top, after_exit });
        Link::Group((self.groups.len() - 1) as u16)
    }

    /// Gives `fork`, the way to which leaves `counters`, its `slot`.
    fn settle(&mut self, fork: usize, slot: usize, mut counters: [u16; SLOTS]) -> [Exit; 2] {
        self.forks[fork].slot = slot as u8;
        [0, 1].map(|side| {
            counters[slot] = Counter::once(side == 1).0;
            Exit {
                fork,
                side,
                counters,
            }
        })
    }
}

/// Where the best tree over each range of the symbols splits it.
struct Plan {
    symbols: Vec<u8>,
    /// The weight of the symbols before each, and of all.
    sums: Vec<u64>,
    /// By a range's start and end.
    splits: Vec<Vec<usize>>,
}

impl Plan {
    fn new(symbols: Vec<u8>, sums: Vec<u64>) -> Self {
        let count = symbols.len();
        let mut costs = vec![vec![0; count + 1]; count];
        let mut splits = vec![vec![0; count + 1]; count];
        for len in 2..=count {
            for (start, end) in (0..).zip(len..=count) {
                // The best split lies between those of the two ranges that are one shorter.
                let first = splits[start][end - 1].max(start + 1);
                let last = splits[start + 1][end].max(first);
                let choices = (first..=last).map(|at| (costs[start][at] + costs[at][end], at));
                let (cost, split) = choices.min().unwrap_or_default();
                costs[start][end] = cost + sums[end] - sums[start];
                splits[start][end] = split;
            }
        }
        Self {
            symbols,
            sums,
            splits,
        }
    }
}
