//! Elias-Fano coding of a non-decreasing sequence.
//!
//! Each of n numbers up to u keeps its lowest log2(u / n) bits as they are; all of those come
//! first. The upper parts follow as unary differences, under three bits each. A sorted list is
//! coded as how far each value is above the least it could be, and any other sequence as its
//! running sums, after the number of low bits.

use super::bitmap::read_places;
use super::code::{Code, DecodeError, Decoded, finish, is_sorted_within, slack, sum};
use super::elias::{read_gamma, write_gamma};
use crate::bits::{LsbReader, LsbWriter, low_bits};
use crate::cpu::accelerated;

pub(super) struct EliasFano;

#[inline(always)]
pub(super) fn low_width(largest: u64, count: usize) -> u32 {
    (largest / count as u64).max(1).ilog2()
}

#[inline(always)]
fn write(writer: &mut LsbWriter, numbers: impl Iterator<Item = u64> + Clone, width: u32) {
    for number in numbers.clone() {
        writer.write(low_bits(number, width), width);
    }
    let mut previous = 0;
    for number in numbers {
        writer.write_unary((number >> width) - previous);
        previous = number >> width;
    }
}

/// Fills `out` with each number plus `base` plus `step` times its index, modulo 2^32.
/// Returns the place after the last bit.
#[inline(always)]
fn read(
    mut lows: LsbReader,
    width: u32,
    base: u32,
    step: u32,
    out: &mut [u32],
) -> Result<u64, DecodeError> {
    let highs = lows.position() + out.len() as u64 * u64::from(width);
    let end = read_places(lows.bytes(), highs, (highs as u32).wrapping_neg(), out)?;
    let done = join_groups(&mut lows, width, base, step, out);
    for (index, slot) in out.iter_mut().enumerate().skip(done) {
        let number = slot.wrapping_sub(index as u32) << width | lows.read(width) as u32;
        *slot = number.wrapping_add(base).wrapping_add(step * index as u32);
    }
    Ok(end)
}

#[inline(always)]
pub(super) fn write_sorted(writer: &mut LsbWriter, values: &[u32], low: u32, high: u32) {
    let width = low_width(slack(values.len(), low, high).into(), values.len());
    let excess = (0..)
        .zip(values)
        .map(|(index, &value)| u64::from(value - low) - index);
    write(writer, excess, width);
}

/// Undoes [`write_sorted`], and succeeds only with a sorted list within the bounds.
#[inline(always)]
pub(super) fn read_sorted(
    reader: &mut LsbReader,
    low: u32,
    high: u32,
    out: &mut [u32],
) -> Result<(), DecodeError> {
    let width = low_width(slack(out.len(), low, high).into(), out.len());
    let end = read(*reader, width, low, 1, out)?;
    reader.seek(end);
    if is_sorted_within(out, low, high) {
        Ok(())
    } else {
        Err(DecodeError::Invalid)
    }
}

/// Joins as many upper parts with their low bits as vector code can, and says how many.
#[cfg(not(target_arch = "x86_64"))]
fn join_groups(_: &mut LsbReader, _: u32, _: u32, _: u32, _: &mut [u32]) -> usize {
    0
}

/// Joins as many upper parts with their low bits as vector code can, and says how many.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn join_groups(lows: &mut LsbReader, width: u32, base: u32, step: u32, out: &mut [u32]) -> usize {
    use super::vector::{bits_at, lanes, numbers};
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2")]
    fn join(lows: LsbReader, width: u32, base: u32, step: u32, groups: &mut [[u32; 8]]) {
        let all = |number: u32| lanes([number; 8]);
        let mut indexes = lanes([0, 1, 2, 3, 4, 5, 6, 7]);
        let starts = _mm256_add_epi32(
            _mm256_mullo_epi32(indexes, all(width)),
            all(lows.position() as u32 % 8),
        );
        for (i, group) in groups.iter_mut().enumerate() {
            let bytes = crate::bits::load(
                lows.bytes(),
                (lows.position() / 8) as usize + i * width as usize,
            );
            let low = _mm256_and_si256(bits_at(bytes, starts), all((1 << width) - 1));
            let high = _mm256_sllv_epi32(_mm256_sub_epi32(lanes(*group), indexes), all(width));
            let offset = _mm256_add_epi32(all(base), _mm256_mullo_epi32(indexes, all(step)));
            group.copy_from_slice(numbers(&[_mm256_add_epi32(
                _mm256_or_si256(high, low),
                offset,
            )]));
            indexes = _mm256_add_epi32(indexes, all(8));
        }
    }

    if out.len() < 8 || width > 30 || !crate::cpu::has_avx2() {
        return 0;
    }
    // SAFETY: `has_avx2` found the feature that `join` enables.
    unsafe { join(*lows, width, base, step, out.as_chunks_mut().0) };
    let done = out.len() / 8 * 8;
    lows.seek(lows.position() + done as u64 * u64::from(width));
    done
}

impl Code for EliasFano {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        accelerated(
            #[inline(always)]
            || {
                let width = low_width(sum(values), values.len());
                let mut writer = LsbWriter::new(out);
                write_gamma(&mut writer, width);
                let sums = values.iter().scan(0, |sum, &value| {
                    *sum += u64::from(value);
                    Some(*sum)
                });
                write(&mut writer, sums, width);
            },
        );
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded {
        accelerated(
            #[inline(always)]
            || {
                let mut reader = LsbReader::new(input);
                let width = read_gamma(&mut reader)?;
                if width >= u32::BITS {
                    return Err(DecodeError::Invalid);
                }
                let end = read(reader, width, 0, 0, out)?;
                for i in (1..out.len()).rev() {
                    out[i] = out[i].wrapping_sub(out[i - 1]);
                }
                Ok(end.div_ceil(8) as usize)
            },
        )
    }

    fn encode_sorted(&self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        accelerated(
            #[inline(always)]
            || write_sorted(&mut LsbWriter::new(out), values, low, high),
        );
    }

    fn decode_sorted(&self, input: &[u8], low: u32, high: u32, out: &mut [u32]) -> Decoded {
        accelerated(
            #[inline(always)]
            || {
                let mut reader = LsbReader::new(input);
                read_sorted(&mut reader, low, high, out)?;
                finish(reader)
            },
        )
    }
}
