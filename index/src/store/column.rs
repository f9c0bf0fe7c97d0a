//! An array of integers with random access, small where neighbours are alike.
//!
//! Each frame of 64 values stores a straight line, and how far each value lies above it in as few
//! bits as the farthest needs. A frame's directory entry is the line's start (48 bits), the width
//! (16 bits), the place of the differences in eight-byte words and the line's slope in
//! sixteenths (32 bits each). Sums are taken modulo 2^48.

use std::ops::Range;

use turnaj_codecs::packing::{MAX_WIDTH, bits_at, mask, pack, width_of, word_at};

use super::Checked;
use super::section::Section;

const FRAME: usize = 64;
const ENTRY: usize = 16;

/// Collects a column of values below 2^48.
#[derive(Default)]
pub struct ColumnWriter {
    count: u64,
    frame: Vec<u64>,
    directory: Vec<u8>,
    differences: Vec<u8>,
}

impl ColumnWriter {
    pub fn push(&mut self, value: u64) {
        debug_assert!(value >> 48 == 0);
        self.count += 1;
        self.frame.push(value);
        if self.frame.len() == FRAME {
            self.end_frame();
        }
    }

    fn end_frame(&mut self) {
        let [first, .., last] = self.frame[..] else {
            return self.write_frame(0);
        };
        let rise = last.saturating_sub(first) * 16 / (self.frame.len() as u64 - 1);
        let slope = [0, rise.min(u32::MAX as u64)]
            .into_iter()
            .min_by_key(|&slope| self.fit(slope).1);
        self.write_frame(slope.unwrap_or(0));
    }

    fn above(&self, slope: u64) -> impl Iterator<Item = i64> + Clone {
        self.frame
            .iter()
            .zip(0..)
            .map(move |(&value, index)| value as i64 - (index * slope / 16) as i64)
    }

    /// The start of the line with `slope` that touches the frame from below, and the width.
    fn fit(&self, slope: u64) -> (i64, u32) {
        let (low, high) = (self.above(slope).min(), self.above(slope).max());
        low.zip(high)
            .map_or((0, 0), |(low, high)| (low, width_of((high - low) as u64)))
    }

    fn write_frame(&mut self, slope: u64) {
        if self.frame.is_empty() {
            return;
        }
        let (start, width) = self.fit(slope);
        let mut differences = std::mem::take(&mut self.differences);
        let entry = [
            start as u64 & mask(48) | (width as u64) << 48,
            (differences.len() as u64 / 8) | (slope << 32),
        ];
        self.directory
            .extend(entry.map(u64::to_le_bytes).as_flattened());
        pack(
            self.above(slope).map(|value| (value - start) as u64),
            width,
            &mut differences,
        );
        self.differences = differences;
        self.frame.clear();
    }

    /// Appends the column to `out`.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.end_frame();
        out.extend(self.count.to_le_bytes());
        out.extend((self.differences.len() as u64).to_le_bytes());
        out.extend(self.directory);
        out.extend(self.differences);
    }
}

/// Appends a column of `values` to `out`.
pub fn write(values: impl IntoIterator<Item = u64>, out: &mut Vec<u8>) {
    let mut column = ColumnWriter::default();
    values.into_iter().for_each(|value| column.push(value));
    column.finish(out);
}

/// Opens the structures that lie one after another in a section.
pub struct Parts {
    pub section: Section,
    at: usize,
}

impl Parts {
    pub fn new(section: Section) -> Parts {
        Parts { section, at: 0 }
    }

    /// Takes a 64-bit count or length, which no sound section has above 2^40.
    pub fn number(&mut self) -> Checked<usize> {
        let at = self.skip(8)?.start;
        let number = self.section.word(at)?;
        let fits = usize::try_from(number).ok().filter(|_| number >> 40 == 0);
        fits.ok_or_else(|| self.section.damage(at, "a length is out of bounds"))
    }

    /// Takes `len` bytes without reading them.
    pub fn skip(&mut self, len: usize) -> Checked<Range<usize>> {
        if len > self.section.len() - self.at {
            return Err(self.section.damage(self.at, "a length is out of bounds"));
        }
        self.at += len;
        Ok(self.at - len..self.at)
    }

    /// Takes bytes that are preceded by their length, without reading them.
    pub fn blob(&mut self) -> Checked<Range<usize>> {
        let len = self.number()?;
        self.skip(len)
    }

    pub fn column(&mut self) -> Checked<Column> {
        let (len, bytes) = (self.number()?, self.number()?);
        let directory = self.skip(len.div_ceil(FRAME) * ENTRY)?.start;
        let differences = self.skip(bytes)?.start;
        Ok(Column {
            section: self.section.clone(),
            len,
            directory,
            differences,
        })
    }
}

/// Appends what [`Parts::blob`] takes.
pub fn write_blob(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend((bytes.len() as u64).to_le_bytes());
    out.extend(bytes);
}

/// A stored column.
pub struct Column {
    section: Section,
    len: usize,
    directory: usize,
    differences: usize,
}

impl Column {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The `N` values from `index` on, which must lie in one frame.
    #[inline(always)]
    fn read<const N: usize>(&self, index: usize) -> Checked<[u64; N]> {
        if index >= self.len.saturating_sub(N - 1) {
            return Err(self
                .section
                .damage(self.directory, "an index is out of bounds"));
        }
        let at = self.directory + index / FRAME * ENTRY;
        let entry = self.section.get(at..at + ENTRY)?;
        let (line, place) = (word_at(entry, 0), word_at(entry, 8));
        let width = (line >> 48).min(MAX_WIDTH as u64) as usize;
        let (start, bit) = (
            self.differences + place as u32 as usize * 8,
            index % FRAME * width,
        );
        let bytes = self
            .section
            .get_padded(start + bit / 8..start + (bit + N * width).div_ceil(8))?;
        Ok(std::array::from_fn(|next| {
            let above = bits_at(bytes, bit % 8 + next * width) & mask(width as u32);
            line.wrapping_add(above + (index % FRAME + next) as u64 * (place >> 32) / 16) & mask(48)
        }))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Checked<u64> {
        self.read(index).map(|[value]| value)
    }

    /// From the value at `index` to the next one.
    #[inline]
    pub fn span(&self, index: usize) -> Checked<Range<usize>> {
        let [start, end] = if index % FRAME < FRAME - 1 {
            self.read(index)?
        } else {
            [self.get(index)?, self.get(index + 1)?]
        };
        Ok(start as usize..end as usize)
    }

    /// In an increasing column, the index of `value`.
    pub fn find(&self, value: u64) -> Checked<Option<usize>> {
        let index = self.floor(value)?;
        Ok((self.len > 0 && self.get(index)? == value).then_some(index))
    }

    /// In a non-decreasing column, the last index whose value is at most `value`; else 0.
    pub fn floor(&self, value: u64) -> Checked<usize> {
        let (mut low, mut high) = (0, self.len);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if self.get(middle)? <= value {
                low = middle;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_agrees_with_a_vector() {
        let mut random = fastrand::Rng::with_seed(3);
        for len in [1, 2, 63, 64, 65, 500] {
            for step in [1, 3, 1 << 38] {
                let mut values: Vec<u64> = (0..len).map(|_| random.u64(..step) * 500).collect();
                values.sort();
                let mut bytes = Vec::new();
                write(values.iter().copied(), &mut bytes);
                let column = Parts::new(Section::from_vec(bytes)).column().unwrap();
                for (index, &value) in values.iter().enumerate() {
                    assert_eq!(column.get(index).unwrap(), value);
                    let last = values.partition_point(|&other| other <= value) - 1;
                    assert_eq!(column.floor(value).unwrap(), last);
                    let span = values
                        .get(index + 1)
                        .map(|&next| value as usize..next as usize);
                    assert_eq!(column.span(index).ok(), span);
                }
                assert!(column.get(len).is_err());
            }
        }
    }
}
