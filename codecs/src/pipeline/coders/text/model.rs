//! Walks the text, and brings the counters of each decision to the mixer.

use std::cell::Cell;

use super::contexts::{CONTEXTS, Contexts, hash};
use super::letters::Meanings;
use super::matches::{KINDS, MatchModel, Prediction};
use super::mixer::{Learnt, Mixer, Portable, Situation, VECTOR, learning_rate};
use super::table::{Bucket, ContextAddress, Memory, Table};
use super::tree::{Forest, Link};
use crate::pipeline::coders::range::BitCoder;
use crate::pipeline::pages;

struct Model<'a> {
    forest: &'a Forest,
    table: Table<'a>,
    contexts: Contexts,
    /// None once a decision has gone against it.
    prediction: Option<Prediction>,
    learnt: Learnt,
    /// The counters of the symbol before, which need no hashing as each has its own forks.
    by_fork: Vec<u16>,
    /// The counters of the match: one for none, and one for each kind and predicted bit.
    by_match: Vec<u16>,
}

/// Passes `len` symbols through `coder`, and returns them. A decoder needs no `input`.
pub fn code(
    forest: &Forest,
    meanings: &Meanings,
    coder: &mut impl BitCoder,
    input: &[u8],
    len: usize,
) -> Vec<u8> {
    #[cfg(target_arch = "x86_64")]
    if let Some(mixer) = super::vector::Avx2::detect() {
        return crate::cpu::accelerated(
            #[inline(always)]
            || code_with(mixer, forest, meanings, coder, input, len),
        );
    }
    code_with(Portable, forest, meanings, coder, input, len)
}

#[inline(always)]
pub fn code_with(
    mixer: impl Mixer,
    forest: &Forest,
    meanings: &Meanings,
    coder: &mut impl BitCoder,
    input: &[u8],
    len: usize,
) -> Vec<u8> {
    let mut text = pages::zeroed(len);
    let mut memory = Memory::for_symbols(len);
    let mut matches = MatchModel::for_symbols(len);
    let mut model = Model {
        forest,
        table: memory.table(),
        contexts: Contexts::default(),
        prediction: None,
        learnt: Learnt::new(forest.forks.len()),
        by_fork: vec![0; forest.forks.len()],
        by_match: vec![0; 1 + 2 * KINDS],
    };
    let mut addresses = [model.table.address(0); CONTEXTS];
    let mut link = forest.root_after(0);
    let mut hashes = model.contexts.hashes();
    model.ask_for_buckets(link, &hashes, &mut addresses);
    for at in 0..len {
        let (wanted, rate) = (input.get(at).copied().unwrap_or(0), learning_rate(at));
        while let Link::Group(group) = link {
            link = model.code_group(mixer, coder, group, &addresses, wanted, rate);
            model.ask_for_buckets(link, &hashes, &mut addresses);
        }
        let Link::Symbol(symbol) = link else {
            unreachable!("a group is left for a group or a symbol")
        };
        text[at] = symbol;
        model.contexts.update(symbol, meanings.get(symbol));
        hashes = model.contexts.hashes();
        link = forest.root_after(symbol);
        model.ask_for_buckets(link, &hashes, &mut addresses);
        // Last, to pass the time until the buckets arrive.
        model.prediction = matches.advance(&text[..=at]);
    }
    text
}

impl<'a> Model<'a> {
    #[inline(always)]
    fn ask_for_buckets(
        &self,
        link: Link,
        hashes: &[u64; CONTEXTS],
        addresses: &mut [ContextAddress<'a>; CONTEXTS],
    ) {
        let Link::Group(group) = link else { return };
        const SALT: u64 = 0x2545_F491_4F6C_DD1D;
        let mut salt = SALT.wrapping_mul(u64::from(group) * CONTEXTS as u64);
        for (address, &context) in addresses.iter_mut().zip(hashes) {
            *address = self.table.address(hash(context, salt));
            salt = salt.wrapping_add(SALT);
        }
    }

    /// Codes the decisions of `symbol` within `group`, and returns the link that leaves it.
    #[inline(always)]
    fn code_group(
        &mut self,
        mixer: impl Mixer,
        coder: &mut impl BitCoder,
        group: u16,
        addresses: &[ContextAddress; CONTEXTS],
        symbol: u8,
        rate: f32,
    ) -> Link {
        let group = &self.forest.groups[usize::from(group)];
        // New contexts share a bucket of zeros, as no counter in it is read twice.
        let unknown = Bucket::default();
        let (mut buckets, mut new) = ([&unknown; CONTEXTS], 0u32);
        for (context, bucket) in buckets.iter_mut().enumerate() {
            match addresses[context].find(group) {
                Some(found) => *bucket = found,
                None => new |= 1 << context,
            }
        }

        let place = self.contexts.place();
        let mut number = usize::from(group.top);
        let (link, exit) = loop {
            let fork = &self.forest.forks[number];
            let slot = usize::from(fork.slot);
            let predicted = self
                .prediction
                .map(|prediction| prediction.symbol >= fork.split);
            let (grade, matched) = match self.prediction {
                Some(Prediction { grade, kind, .. }) => {
                    (grade, 1 + 2 * kind + usize::from(predicted == Some(true)))
                }
                None => (0, 0),
            };
            let cell = |context: usize| -> &Cell<u16> { &buckets[context][(1 + slot) % 16] };
            let mut counters = [0; VECTOR];
            for (context, counter) in counters[..CONTEXTS].iter_mut().enumerate() {
                *counter = cell(context).get();
            }
            counters[CONTEXTS] = self.by_fork[number];
            counters[CONTEXTS + 1] = self.by_match[matched];

            let situation = Situation {
                fork: number,
                slot,
                place,
                grade,
                rate,
            };
            let bit = mixer.mix(
                coder,
                symbol >= fork.split,
                &mut counters,
                &mut self.learnt,
                situation,
            );

            for (context, &counter) in counters[..CONTEXTS].iter().enumerate() {
                cell(context).set(counter);
            }
            self.by_fork[number] = counters[CONTEXTS];
            self.by_match[matched] = counters[CONTEXTS + 1];
            if predicted != Some(bit) {
                self.prediction = None;
            }
            match fork.links[usize::from(bit)] {
                Link::Fork(next) => number = next.into(),
                link => break (link, fork.exits[usize::from(bit)]),
            }
        };
        while new != 0 {
            addresses[new.trailing_zeros() as usize].note(exit);
            new &= new - 1;
        }
        link
    }
}
