//! SIMD bit packing (SIMD-BP128) and PForDelta.
//!
//! Each 128 values are a byte with their width and then four interleaved [`lanes`] of that width;
//! fewer than 128 are left to VByte, as in Lucene and tantivy. PForDelta picks the width that
//! makes the block smallest, and patches in the upper bits of the values that do not fit.

use super::code::{Code, DecodeError, Decoded, bit_width, finish, take, take_width};
use super::lanes::{self, BLOCK};
use super::vbyte::VByte;
use crate::bits::{LsbReader, LsbWriter, low_bits};

pub(super) struct BitPacking;
pub(super) struct PForDelta;

/// The width of the largest value.
fn full_width(block: &[u32; BLOCK]) -> u32 {
    bit_width(block.iter().fold(0, |bits, value| bits | value))
}

fn pack(block: &[u32; BLOCK], width: u8, out: &mut Vec<u8>) {
    out.push(width);
    lanes::pack(block, width, out);
}

/// Returns the block's width.
#[inline(always)]
fn unpack(input: &[u8], at: &mut usize, block: &mut [u32; BLOCK]) -> Result<u8, DecodeError> {
    let width = take_width(input, at)?;
    lanes::unpack(take(input, at, lanes::size(width))?, block);
    Ok(width)
}

impl Code for BitPacking {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        let (blocks, rest) = values.as_chunks();
        for block in blocks {
            pack(block, full_width(block) as u8, out);
        }
        VByte.encode(rest, out);
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        let (mut at, (blocks, rest)) = (0, out.as_chunks_mut());
        for block in blocks {
            unpack(input, &mut at, block)?;
        }
        Ok(at + VByte.decode(&input[at..], rest)?)
    }
}

/// The width that makes `block` smallest, and the width of its largest value.
fn choose_widths(block: &[u32; BLOCK]) -> (u32, u32) {
    let mut counts = [0; 33];
    for &value in block {
        counts[bit_width(value) as usize] += 1;
    }
    let full = full_width(block);
    let (mut best, mut patches) = ((full * BLOCK as u32, full), 0);
    for width in (0..full).rev() {
        patches += counts[width as usize + 1];
        best = best.min((
            width * BLOCK as u32 + 8 + patches * (7 + full - width),
            width,
        ));
    }
    (best.1, full)
}

/// After each packed block comes the number of patches and, if there are any, the width of their
/// upper bits, and for each its place in seven bits and those upper bits.
impl Code for PForDelta {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        let (blocks, rest) = values.as_chunks();
        for block in blocks {
            let (width, full) = choose_widths(block);
            pack(
                &block.map(|value| low_bits(value.into(), width) as u32),
                width as u8,
                out,
            );
            let uppers = block.iter().map(|&value| u64::from(value) >> width);
            out.push(uppers.clone().filter(|&upper| upper > 0).count() as u8);
            if width < full {
                out.push((full - width) as u8);
                let mut writer = LsbWriter::new(out);
                for (place, upper) in (0..).zip(uppers).filter(|patch| patch.1 > 0) {
                    writer.write(upper << 7 | place, 7 + full - width);
                }
            }
        }
        VByte.encode(rest, out);
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        let (mut at, (blocks, rest)) = (0, out.as_chunks_mut());
        for block in blocks {
            let width = unpack(input, &mut at, block)?;
            let patches = take(input, &mut at, 1)?[0];
            if patches > 0 {
                let upper_width = u32::from(take_width(input, &mut at)?);
                let mut reader = LsbReader::new(&input[at..]);
                for _ in 0..patches {
                    let patch = reader.read(7 + upper_width);
                    block[patch as usize % BLOCK] |= (patch >> 7 << width) as u32;
                }
                at += finish(reader)?;
            }
        }
        Ok(at + VByte.decode(&input[at..], rest)?)
    }
}
