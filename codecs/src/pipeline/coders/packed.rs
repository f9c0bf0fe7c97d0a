//! Symbols in plain binary: for pipelines without a coder, and streams that a coder would enlarge.
//!
//! Each group of symbols takes the width of its largest, so the codes of `lzc` widen as they grow.

use crate::pipeline::error::{Result, ensure};
use crate::pipeline::stage::Coder;
use crate::pipeline::stream::{Shape, Stream, Symbol, with_symbols};
use crate::pipeline::wire::Unread;

const GROUP: usize = 256;

pub struct PackedCoder;

fn width<S: Symbol>(group: &[S]) -> usize {
    let largest: u32 = group.iter().copied().fold(S::default(), S::max).into();
    (32 - largest.leading_zeros()) as usize
}

impl PackedCoder {
    /// The length of what `encode` returns.
    pub fn size(input: &Stream) -> usize {
        with_symbols!(input, symbols => symbols
            .chunks(GROUP)
            .map(|group| 1 + (width(group) * group.len()).div_ceil(8))
            .sum())
    }
}

impl Coder for PackedCoder {
    fn encode(&self, input: &Stream) -> Vec<u8> {
        let mut out = Vec::new();
        for group in input.wide().chunks(GROUP) {
            let width = width(group);
            out.push(width as u8);
            let (mut bits, mut held) = (0u64, 0);
            for &symbol in group {
                bits |= u64::from(symbol) << held;
                held += width;
                while held >= 8 {
                    out.push(bits as u8);
                    (bits, held) = (bits >> 8, held - 8);
                }
            }
            out.extend((held > 0).then_some(bits as u8));
        }
        out
    }

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>> {
        let mut reader = Unread(input);
        let mut symbols = vec![0; shape.len];
        for group in symbols.chunks_mut(GROUP) {
            let width = reader.number(32)?;
            let mut bytes = reader.take((width * group.len()).div_ceil(8))?.iter();
            let (mut bits, mut held) = (0u64, 0);
            for symbol in group {
                while held < width {
                    bits |= u64::from(*bytes.next().unwrap_or(&0)) << held;
                    held += 8;
                }
                *symbol = (bits & ((1 << width) - 1)) as u32;
                (bits, held) = (bits >> width, held - width);
            }
        }
        ensure(reader.0.is_empty(), "a stream has bytes left over")?;
        Stream::checked(symbols, shape)
    }
}
