//! Lists of numbers that are read whole.
//!
//! A list is its length as a varint, and blocks of 128 numbers. A block is a byte with its width,
//! its least number as a varint, and a field of that width for each number: its distance from the
//! least, or from the number before if the width byte has its top bit set.

use std::ops::Range;

use turnaj_codecs::packing::{BLOCK, pack, unpack, width_of};

use crate::store::column::{Parts, write_blob};
use crate::store::section::Section;
use crate::store::{Checked, varint};

const ASCENDING: u8 = 0x80;

/// Appends `numbers` as a blob.
pub fn write(numbers: &[u32], out: &mut Vec<u8>) {
    let mut bytes = Vec::new();
    varint::put(&mut bytes, numbers.len() as u64);
    for block in numbers.chunks(BLOCK) {
        let least = block.iter().copied().min().unwrap_or(0);
        let ascending = block.is_sorted();
        let fields = (0..block.len()).map(|index| {
            let from = if ascending && index > 0 {
                block[index - 1]
            } else {
                least
            };
            u64::from(block[index] - from)
        });
        let width = width_of(fields.clone().max().unwrap_or(0));
        bytes.push(width as u8 | if ascending { ASCENDING } else { 0 });
        varint::put(&mut bytes, least.into());
        pack(fields, width, &mut bytes);
    }
    write_blob(&bytes, out);
}

/// A stored list.
pub struct Numbers {
    section: Section,
    bytes: Range<usize>,
}

impl Numbers {
    pub fn open(parts: &mut Parts) -> Checked<Numbers> {
        Ok(Numbers {
            bytes: parts.blob()?,
            section: parts.section.clone(),
        })
    }

    pub fn read(&self) -> Checked<Vec<u32>> {
        decode(self.section.get(self.bytes.clone())?).ok_or_else(|| self.damage())
    }

    /// Reports that the numbers make no sense.
    pub fn damage(&self) -> crate::Damage {
        self.section
            .damage(self.bytes.start, "a list of numbers is malformed")
    }
}

fn decode(mut bytes: &[u8]) -> Option<Vec<u32>> {
    let len = varint::take_u32(&mut bytes)? as usize;
    if len.div_ceil(BLOCK) > bytes.len() {
        return None;
    }
    let mut numbers = Vec::with_capacity(len);
    let mut block = [0; BLOCK];
    while numbers.len() < len {
        let count = BLOCK.min(len - numbers.len());
        let header = *bytes.split_off_first()?;
        let width = Some(u32::from(header & !ASCENDING)).filter(|&width| width <= u32::BITS)?;
        let least = varint::take_u32(&mut bytes)?;
        unpack(bytes, width, 0, count, &mut block);
        bytes.split_off(..(count * width as usize).div_ceil(8))?;
        if header & ASCENDING == 0 {
            let fields = block[..count].iter();
            numbers.extend(fields.map(|field| field.wrapping_add(least)));
        } else {
            let mut number = least;
            numbers.extend(block[..count].iter().map(|&gap| {
                number = number.wrapping_add(gap);
                number
            }));
        }
    }
    Some(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_every_width_and_order_read_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in [0, 1, 127, 128, 129, 700] {
            for bits in 0..=32 {
                let most = ((1u64 << bits) - 1) as u32;
                let mut numbers = Vec::from_iter((0..len).map(|_| random.u32(..=most)));
                numbers[..len / 2].sort_unstable();
                let mut bytes = Vec::new();
                write(&numbers, &mut bytes);
                let stored = Numbers::open(&mut Parts::new(Section::from_vec(bytes))).unwrap();
                assert_eq!(stored.read().unwrap(), numbers);
            }
        }
    }
}
