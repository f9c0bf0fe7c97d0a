//! The stored tokens of an alphabet.
//!
//! Each sorted token is a symbol for how much it shares with the one before, then its other
//! bytes. That stream goes through `bwt` and `cm`, whatever the pipeline's own stages are.

use crate::pipeline::block::{Stages, limit};
use crate::pipeline::coders::cm::ContextMixing;
use crate::pipeline::error::{Result, ensure};
use crate::pipeline::sort::bwt::Bwt;
use crate::pipeline::stream::{Shape, Stream};
use crate::pipeline::wire::{Unread, put_number};

const MAX_SHARED: usize = 63;
const ALPHABET: u32 = 256 + MAX_SHARED as u32 + 1;
const PLAN: Stages = Stages {
    transforms: &[&Bwt],
    coder: &ContextMixing,
};

/// Stores the different `tokens` of a text of `text_len` bytes, unless they are too many for it.
pub fn write<'a>(tokens: impl Iterator<Item = &'a [u8]>, text_len: usize) -> Option<Vec<u8>> {
    let mut symbols = Vec::new();
    let mut previous: &[u8] = &[];
    for token in tokens {
        let shared = token
            .iter()
            .zip(previous)
            .take(MAX_SHARED)
            .take_while(|(a, b)| a == b)
            .count();
        symbols.push(256 + shared as u32);
        symbols.extend(token[shared..].iter().map(|&byte| u32::from(byte)));
        previous = token;
    }
    (symbols.len() <= limit(text_len).len).then(|| {
        let mut out = Vec::new();
        put_number(&mut out, symbols.len());
        PLAN.encode(Stream::new(symbols, ALPHABET), &mut out);
        out
    })
}

pub struct Lexicon {
    bytes: Vec<u8>,
    /// Where each token starts, and the last one ends.
    bounds: Vec<u32>,
}

impl Lexicon {
    pub fn get(&self, symbol: usize) -> Option<&[u8]> {
        let bounds = self.bounds.get(symbol..symbol + 2)?;
        Some(&self.bytes[bounds[0] as usize..bounds[1] as usize])
    }
}

pub fn read(input: &[u8], text_len: usize) -> Result<Lexicon> {
    let mut reader = Unread(input);
    let len = reader.number(limit(text_len).len)?;
    let symbols = PLAN.decode(
        reader.0,
        Shape {
            len,
            alphabet: ALPHABET,
        },
    )?;
    let (mut bytes, mut bounds, mut previous) = (Vec::new(), Vec::new(), 0);
    for &symbol in symbols.wide().iter() {
        if let Some(shared) = (symbol as usize).checked_sub(256) {
            let start = bytes.len();
            ensure(
                shared <= start - previous,
                "a token shares more than there is",
            )?;
            bytes.extend_from_within(previous..previous + shared);
            bounds.push(start as u32);
            previous = start;
        } else {
            bytes.push(symbol as u8);
        }
        // Every token occurs in the text.
        ensure(
            bytes.len() <= text_len,
            "the tokens are longer than the block",
        )?;
    }
    bounds.push(bytes.len() as u32);
    Ok(Lexicon { bytes, bounds })
}
