//! `ppmc`: prediction by partial matching, method C, with exclusion.
//!
//! A byte is coded by the counts of what followed its last four bytes. If it never did, an escape
//! (counted once for each different follower) drops to a shorter context, where the followers
//! already ruled out do not count. Symbols of a larger alphabet are spelled in bytes first.

use super::range::{Decoder, Encoder};
use crate::pipeline::error::{DecodeError, Result};
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream};
use crate::pipeline::wire::{Unread, put_number};

const ORDER: usize = 4;
/// The model starts anew at this many nodes, or bytes seen.
const CAPACITY: usize = 1 << 22;

pub struct Ppmc;

/// A context, and a follower of its parent. Node 0 is the empty context, and also means none.
#[derive(Clone, Copy, Default)]
struct Node {
    byte: u8,
    count: u32,
    child: u32,
    sibling: u32,
}

struct Model {
    order: usize,
    nodes: Vec<Node>,
    /// The current contexts, the shortest first.
    contexts: Vec<usize>,
}

/// The bytes that a context can code, with their counts; `None` is the escape.
type Choices = [(Option<u8>, u32)];

impl Model {
    fn new(order: usize) -> Self {
        Self {
            order,
            nodes: vec![Node::default()],
            contexts: vec![0],
        }
    }

    /// Offers `choose` each context in turn, until it picks a byte.
    fn code(&mut self, mut choose: impl FnMut(&Choices) -> Option<u8>) -> Option<u8> {
        let mut excluded = [false; 256];
        let mut choices = [(None, 0); 257];
        let known = self.contexts.iter().rev().find_map(|&context| {
            let (mut link, mut len) = (self.nodes[context].child, 0);
            while link != 0 {
                let node = self.nodes[link as usize];
                if !std::mem::replace(&mut excluded[usize::from(node.byte)], true) {
                    choices[len] = (Some(node.byte), node.count);
                    len += 1;
                }
                link = node.sibling;
            }
            choices[len] = (None, len as u32);
            if len == 0 {
                None
            } else {
                choose(&choices[..=len])
            }
        });
        let byte = known.or_else(|| {
            let unseen = (0..=255).filter(|&byte| !excluded[usize::from(byte)]);
            let unseen: Vec<_> = unseen.map(|byte| (Some(byte), 1)).collect();
            if unseen.is_empty() {
                None
            } else {
                choose(&unseen)
            }
        })?;
        self.learn(byte);
        Some(byte)
    }

    fn learn(&mut self, byte: u8) {
        for context in &mut self.contexts {
            let (first, mut before) = (self.nodes[*context].child, 0);
            let mut link = first as usize;
            while link != 0 && self.nodes[link].byte != byte {
                (before, link) = (link, self.nodes[link].sibling as usize);
            }
            if link == 0 {
                link = self.nodes.len();
                self.nodes.push(Node {
                    byte,
                    count: 0,
                    child: 0,
                    sibling: first,
                });
            } else if before != 0 {
                // Recent followers come first, which keeps the searches short.
                self.nodes[before].sibling =
                    std::mem::replace(&mut self.nodes[link].sibling, first);
            }
            self.nodes[*context].child = link as u32;
            self.nodes[link].count += 1;
            *context = link;
        }
        self.contexts.truncate(self.order);
        self.contexts.insert(0, 0);
        self.nodes[0].count += 1;
        if self.nodes.len().max(self.nodes[0].count as usize / 4) + ORDER >= CAPACITY {
            *self = Self::new(self.order);
        }
    }
}

/// The first choice that is `wanted`, given where its share ends: itself, start, count and total.
fn share(choices: &Choices, wanted: impl Fn(Option<u8>, u32) -> bool) -> (Option<u8>, [u32; 3]) {
    let (mut start, mut at) = (0, 0);
    while at + 1 < choices.len() && !wanted(choices[at].0, start + choices[at].1) {
        start += choices[at].1;
        at += 1;
    }
    (choices[at].0, [start, choices[at].1, total(choices)])
}

fn total(choices: &Choices) -> u32 {
    choices.iter().map(|choice| choice.1).sum()
}

impl Coder for Ppmc {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        let mut spelled = Vec::new();
        let bytes = input.narrow().unwrap_or_else(|| {
            input
                .wide()
                .iter()
                .for_each(|&symbol| put_number(&mut spelled, symbol as usize));
            &spelled
        });
        let (mut model, mut encoder) = (Model::new(ORDER), Encoder::new());
        for &byte in bytes {
            model.code(|choices| {
                let (choice, [start, count, total]) =
                    share(choices, |choice, _| choice == Some(byte));
                encoder.encode(start, count, total);
                choice
            });
        }
        encoder.finish()
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let (mut model, mut decoder) = (Model::new(ORDER), Decoder::new(input));
        let mut next_byte = || {
            let byte = model.code(|choices| {
                let point = decoder.peek(total(choices));
                let (choice, [start, count, total]) = share(choices, |_, end| point < end);
                decoder.consume(start, count, total);
                choice
            });
            byte.ok_or(DecodeError("every byte is ruled out"))
        };
        let mut symbols = vec![0; shape.len];
        for symbol in &mut symbols {
            let mut spelled = [next_byte()?, 0, 0, 0, 0];
            *symbol = if shape.is_narrow() {
                spelled[0].into()
            } else {
                for at in 1..spelled.len() {
                    if spelled[at - 1] >= 0x80 {
                        spelled[at] = next_byte()?;
                    }
                }
                Unread(&spelled).number(shape.alphabet as usize)? as u32
            };
        }
        Stream::checked(symbols, shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn published_example() {
        let mut model = Model::new(3);
        b"dbaccacbacacbdbacaacbac"
            .iter()
            .for_each(|&byte| model.learn(byte));
        let mut chances = Vec::new();
        model.code(|choices| {
            let (choice, [_, count, total]) = share(choices, |choice, _| choice == Some(b'd'));
            chances.push((count, total));
            choice
        });
        // Order 1 has nothing left to offer, so its escape is certain and is not coded.
        assert_eq!(chances, [(2, 5), (1, 4), (2, 3)]);
    }
}
