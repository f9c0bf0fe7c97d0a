//! `cm`: context mixing, made for the output of a sort stage.
//!
//! Each symbol is a yes or no to "the same as the last?" and, if no, a path down a search tree
//! that is balanced by frequency. Several small models predict each of these decisions, and a
//! mixer that learns whom to trust combines them. Long streams are cut into segments, which
//! start afresh and so are coded on all cores.

pub(super) mod mixer;
mod model;
mod tree;
#[cfg(target_arch = "x86_64")]
mod vector;

use rayon::prelude::*;

use super::range::{BitCoder, Decoder, Encoder};
use crate::pipeline::error::{Result, ensure};
use crate::pipeline::pages;
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream, Symbol, restore, with_symbols};
use crate::pipeline::wire::{Unread, put_bytes};
use mixer::{Mixer, Portable};
use model::Model;
use tree::Tree;

pub struct ContextMixing;

/// A segment must be long enough to repay learning the alphabet anew. Their number is a power
/// of two, so that cores share them evenly.
fn segment_len(shape: Shape) -> usize {
    let ample = (shape.alphabet as usize).saturating_mul(256).max(1 << 22);
    shape.len.div_ceil(1 << shape.len.div_ceil(ample).ilog2())
}

impl Coder for ContextMixing {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        let len = segment_len(input.shape());
        let segments = with_symbols!(input, symbols => if len == symbols.len() {
            vec![encode_segment(symbols, input.alphabet())]
        } else {
            symbols.par_chunks(len).map(|part| encode_segment(part, input.alphabet())).collect()
        });
        segments.concat()
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let len = segment_len(shape);
        let mut reader = Unread(input);
        let segments = (0..shape.len.div_ceil(len)).map(|_| Ok([reader.bytes()?, reader.bytes()?]));
        let segments = segments.collect::<Result<Vec<_>>>()?;
        ensure(reader.0.is_empty(), "a stream has bytes left over")?;
        restore!(shape, S => {
            let mut symbols = pages::zeroed::<S>(shape.len);
            if let [only] = segments[..] {
                decode_segment(only, &mut symbols, shape.alphabet)?;
            } else {
                let parts = symbols.par_chunks_mut(len).zip(segments);
                parts.try_for_each(|(part, coded)| decode_segment(coded, part, shape.alphabet))?;
            }
            symbols
        })
    }
}

fn encode_segment<S: Symbol>(symbols: &[S], alphabet: u32) -> Vec<u8> {
    let (tree, header) = Tree::fit(symbols, alphabet);
    let encoder = code(tree, alphabet, Encoder::new(), &mut symbols.to_vec());
    let mut out = Vec::new();
    put_bytes(&mut out, &header);
    put_bytes(&mut out, &encoder.finish());
    out
}

fn decode_segment<S: Symbol>(
    [header, coded]: [&[u8]; 2],
    out: &mut [S],
    alphabet: u32,
) -> Result<()> {
    code(
        Tree::read(header, alphabet)?,
        alphabet,
        Decoder::new(coded),
        out,
    );
    Ok(())
}

/// Passes `symbols` through `coder`: an encoder reads them, and a decoder overwrites them.
fn code<C: BitCoder, S: Symbol>(tree: Tree, alphabet: u32, coder: C, symbols: &mut [S]) -> C {
    let mut model = Model::new(tree, alphabet, symbols.len());
    #[cfg(target_arch = "x86_64")]
    if let Some(mixer) = vector::Avx2::detect() {
        return crate::cpu::accelerated(
            #[inline(always)]
            || code_with(mixer, &mut model, coder, symbols),
        );
    }
    code_with(Portable, &mut model, coder, symbols)
}

#[inline(always)]
fn code_with<C: BitCoder, S: Symbol>(
    mixer: impl Mixer,
    model: &mut Model,
    mut coder: C,
    symbols: &mut [S],
) -> C {
    for symbol in symbols {
        *symbol = S::of(model.code(mixer, &mut coder, (*symbol).into()));
    }
    coder
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::samples;

    #[test]
    fn the_vector_mixer_equals_the_portable_one() {
        for input in samples() {
            let (mut symbols, alphabet) = (input.wide().into_owned(), input.alphabet());
            let [tree, same_tree] = [(); 2].map(|()| Tree::fit(&symbols, alphabet).0);
            let chosen = code(tree, alphabet, Encoder::new(), &mut symbols);
            let mut model = Model::new(same_tree, alphabet, symbols.len());
            let portable = code_with(Portable, &mut model, Encoder::new(), &mut symbols);
            assert_eq!(chosen.finish(), portable.finish());
        }
    }
}
