//! `lzp`: Bloom's LZ with prediction, for long repeats only.
//!
//! The last few symbols predict that the text goes on as it did when they last occurred. Where
//! it does so at length, a marker replaces the repeat and the length goes aside; no distance is
//! needed. A sort stage would scatter such a repeat over the block and pay for every symbol.

use super::{common_len, push_match};
use crate::pipeline::error::{DecodeError, Result};
use crate::pipeline::pages;
use crate::pipeline::stage::{Parts, Transform};
use crate::pipeline::stream::{Shape, Stream, Symbol, restore, with_symbols};
use crate::pipeline::wire::{Unread, note_of};

/// Shorter repeats are cheaper left to a sort stage.
const SHORTEST: usize = 256;
const LONGEST: usize = 1 << 14;

pub struct Lzp;

/// Where each context was last followed, by its hash.
struct Predictor {
    positions: Vec<u32>,
    shift: u32,
    /// Of the last 16 symbols: each moves the older ones four bits further out.
    hash: u64,
}

impl Predictor {
    fn new(len: usize) -> Self {
        let bits = len.ilog2().clamp(8, 20);
        Self {
            positions: pages::zeroed(1 << bits),
            shift: 64 - bits,
            hash: 0,
        }
    }

    #[inline(always)]
    fn pass(&mut self, symbol: u32) {
        self.hash =
            (self.hash << 4).wrapping_add(u64::from(symbol).wrapping_mul(0xd6e8_feb8_6659_fd93));
    }

    fn pass_match<S: Symbol>(&mut self, repeat: &[S]) {
        repeat[repeat.len().saturating_sub(16)..]
            .iter()
            .for_each(|&symbol| self.pass(symbol.into()));
    }

    /// Notes that the current context is followed at `at`, and returns where it last was, or 0.
    #[inline(always)]
    fn predict(&mut self, at: usize) -> usize {
        let slot = self.hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> self.shift;
        std::mem::replace(&mut self.positions[slot as usize], at as u32) as usize
    }
}

impl Transform for Lzp {
    fn forward(&self, input: &Stream) -> Option<Parts> {
        // The rarest symbol serves as the marker, so that bytes stay bytes.
        let mut counts = input.counts();
        if counts.len() != 256 {
            counts.push(0);
        }
        let marker = (0..counts.len()).min_by_key(|&symbol| counts[symbol])?;
        let (main, lengths) = with_symbols!(input, symbols => {
            let (out, lengths) = shorten(symbols, marker as u32)?;
            (Stream::new(out, counts.len() as u32), lengths)
        });
        let note = note_of([marker]);
        Some(
            Parts::new(main)
                .with_side(Stream::of_numbers(lengths))
                .with_note(note),
        )
    }

    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>> {
        let marker = Unread(&parts.note).number(i32::MAX as usize)? as u32;
        let lengths = parts.side(0)?.wide();
        with_symbols!(parts.main, coded => restore!(shape, S => expand(coded, &lengths, marker, shape)?))
    }
}

/// Looks for repeats after one context in 32 only, which spares most of the cache misses.
fn seems_repetitive<S: Symbol>(symbols: &[S]) -> bool {
    let mut predictor = Predictor::new(symbols.len());
    let (mut at, mut repeated) = (0, 0);
    while at < symbols.len() && repeated <= symbols.len() / 128 {
        // A run has a single context, which may be none of the chosen ones.
        let chosen = predictor.hash >> 59 == 0 || at % 1024 == 0;
        let earlier = if chosen { predictor.predict(at) } else { 0 };
        let length = if earlier > 0 {
            common_len(symbols, earlier, at, LONGEST)
        } else {
            0
        };
        if length >= SHORTEST - 32 {
            repeated += length;
            at += length - 1;
        }
        predictor.pass(symbols[at].into());
        at += 1;
    }
    repeated > symbols.len() / 128
}

/// A length of 0 is the marker itself. Declines unless the repeats are a fair share of the block.
fn shorten<S: Symbol>(symbols: &[S], marker: u32) -> Option<(Vec<S>, Vec<u32>)> {
    if symbols.len() > 1 << 20 && !seems_repetitive(symbols) {
        return None;
    }
    let mut predictor = Predictor::new(symbols.len());
    let (mut out, mut lengths) = (Vec::new(), Vec::new());
    let (mut at, mut copied) = (0, 0);
    while let Some(&symbol) = symbols.get(at) {
        let earlier = predictor.predict(at);
        // Most candidates differ somewhere near their far end.
        let far_end = |start: usize| symbols.get(start + SHORTEST - 8..start + SHORTEST);
        let likely = earlier > 0 && far_end(at).is_some_and(|end| Some(end) == far_end(earlier));
        let length = if likely {
            common_len(symbols, earlier, at, LONGEST)
        } else {
            0
        };
        if length >= SHORTEST {
            out.extend_from_slice(&symbols[copied..at]);
            out.push(S::of(marker));
            lengths.push((length + 1 - SHORTEST) as u32);
            predictor.pass_match(&symbols[at..at + length]);
            at += length;
            copied = at;
        } else {
            if symbol.into() == marker {
                lengths.push(0);
            }
            predictor.pass(symbol.into());
            at += 1;
        }
    }
    (copied - out.len() > symbols.len() / 64).then(|| {
        out.extend_from_slice(&symbols[copied..]);
        (out, lengths)
    })
}

fn expand<T: Symbol, S: Symbol>(
    coded: &[T],
    lengths: &[u32],
    marker: u32,
    shape: Shape,
) -> Result<Vec<S>> {
    let mut predictor = Predictor::new(shape.len);
    let mut lengths = lengths.iter();
    let mut out = Vec::with_capacity(shape.len);
    for &symbol in coded {
        let (symbol, at): (u32, _) = (symbol.into(), out.len());
        let earlier = predictor.predict(at);
        let length = if symbol == marker {
            lengths.next()
        } else {
            Some(&0)
        };
        match *length.ok_or(DecodeError("a match has no length"))? as usize {
            0 => {
                out.push(S::of(symbol));
                predictor.pass(symbol);
            }
            excess => {
                push_match(&mut out, at - earlier, SHORTEST - 1 + excess, shape)?;
                predictor.pass_match(&out[at..]);
            }
        }
    }
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::main_of;

    #[test]
    fn a_long_repeat_becomes_one_marker() {
        let mut rng = fastrand::Rng::with_seed(3);
        let noise: Vec<u8> = (0..5000).map(|_| rng.u8(..)).collect();
        assert!(Lzp.forward(&Stream::of_bytes(&noise)).is_none());
        assert!(main_of(&Lzp, &Stream::of_bytes(&noise.repeat(3))).len() < 5100);
    }

    #[test]
    fn sampling_tells_repeats_from_noise() {
        let mut rng = fastrand::Rng::with_seed(3);
        let noise: Vec<u8> = (0..100_000).map(|_| rng.u8(..)).collect();
        assert!(!seems_repetitive(&noise));
        assert!(seems_repetitive(&[&noise[..], &noise[..3000]].concat()));
        assert!(seems_repetitive(&[&noise[..], &[b'x'; 9000]].concat()));
    }
}
