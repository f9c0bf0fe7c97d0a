//! An array of integers with random access, small where neighbours are alike.
//!
//! Each frame of 64 values stores a straight line, and how far each value lies above it in as few
//! bits as the farthest needs. A frame's directory entry is the line's start (48 bits), the width
//! (16 bits), the place of the differences in eight-byte words and the line's slope in
//! sixteenths (32 bits each). Sums are taken modulo 2^48.
//!
//! Where size matters most, a frame that never falls may be in Elias-Fano's code instead, which
//! its few large steps cost less. The top bit of its width says so, and it has no slope.

use std::ops::Range;

use turnaj_codecs::packing::{MAX_WIDTH, bits_at, mask, pack, width_of, word_at};

use super::Checked;
use super::section::Section;

const FRAME: usize = 64;
const ENTRY: usize = 16;

/// Marks the width of a frame in Elias-Fano's code.
const IS_RISING: u64 = 1 << 15;

/// The high parts of such a frame, in unary: a one for each value, and at most as many zeros.
const HIGH_BYTES: usize = 2 * FRAME / 8;

/// What a column is coded for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Aim {
    #[default]
    Speed,
    /// Offsets take a quarter less, and twice as long to read.
    Size,
}

/// Collects a column of values below 2^48.
#[derive(Clone, Default)]
pub struct ColumnWriter {
    aim: Aim,
    count: u64,
    frame: Vec<u64>,
    directory: Vec<u8>,
    differences: Vec<u8>,
}

impl ColumnWriter {
    pub fn new(aim: Aim) -> ColumnWriter {
        ColumnWriter {
            aim,
            ..ColumnWriter::default()
        }
    }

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
        let slope = slope.unwrap_or(0);
        let low_width = width_of(last.saturating_sub(first) / FRAME as u64);
        let is_smaller_rising = low_width + 2 < self.fit(slope).1;
        if self.aim == Aim::Size && is_smaller_rising && self.frame.is_sorted() {
            self.write_rising_frame(low_width);
        } else {
            self.write_frame(slope);
        }
    }

    fn write_entry(&mut self, start: u64, width: u64, slope: u64) {
        let place = self.differences.len() as u64 / 8;
        let entry = [start & mask(48) | width << 48, place | slope << 32];
        self.directory
            .extend(entry.map(u64::to_le_bytes).as_flattened());
    }

    fn write_rising_frame(&mut self, low_width: u32) {
        let start = self.frame[0];
        self.write_entry(start, low_width as u64 | IS_RISING, 0);
        let rises = self.frame.iter().map(|value| value - start);
        let mut highs = 0u128;
        for (rise, index) in rises.clone().zip(0..) {
            highs |= 1 << ((rise >> low_width) + index);
        }
        self.differences.extend(highs.to_le_bytes());
        let lows = rises.map(|rise| rise & mask(low_width));
        pack(lows, low_width, &mut self.differences);
        self.frame.clear();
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
        self.write_entry(start as u64, width as u64, slope);
        let mut differences = std::mem::take(&mut self.differences);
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

    pub fn column(&mut self) -> Checked<Integers> {
        let (len, bytes) = (self.number()?, self.number()?);
        let directory = self.skip(len.div_ceil(FRAME) * ENTRY)?.start;
        let differences = self.skip(bytes)?.start;
        Ok(Integers {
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

/// `bits` with the lowest `count` of its ones cleared.
#[inline(always)]
fn without_lowest_ones(bits: u128, mut count: u32) -> u128 {
    let mut passed = 0;
    for step in [64, 32, 16, 8, 4, 2, 1] {
        let ones = ((bits >> passed) as u64 & u64::MAX >> (64 - step)).count_ones();
        let is_passed = ones <= count;
        passed += if is_passed { step } else { 0 };
        count -= if is_passed { ones } else { 0 };
    }
    bits >> passed << passed
}

/// A stored column.
pub struct Integers {
    section: Section,
    len: usize,
    directory: usize,
    differences: usize,
}

impl Integers {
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
        let at = self.entry_of(index);
        let entry = self.section.get(at..at + ENTRY)?;
        let (line, place) = (word_at(entry, 0), word_at(entry, 8));
        if line >> 48 & IS_RISING != 0 {
            return self.read_rising(line, place, index % FRAME);
        }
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

    /// The `N` values from `index` on in the rising frame that has the entry `line` and `place`.
    #[inline(never)]
    fn read_rising<const N: usize>(
        &self,
        line: u64,
        place: u64,
        index: usize,
    ) -> Checked<[u64; N]> {
        let width = (line >> 48 ^ IS_RISING).min(48) as usize;
        let start = self.differences + place as u32 as usize * 8;
        let len = HIGH_BYTES + ((index + N) * width).div_ceil(8);
        let bytes = self.section.get_padded(start..start + len)?;
        let highs = word_at(bytes, 0) as u128 | (word_at(bytes, 8) as u128) << 64;
        let mut highs = without_lowest_ones(highs, index as u32);
        Ok(std::array::from_fn(|next| {
            let index = index + next;
            let high = (highs.trailing_zeros() as u64).wrapping_sub(index as u64);
            highs &= highs.wrapping_sub(1);
            let low = bits_at(bytes, 8 * HIGH_BYTES + index * width) & mask(width as u32);
            line.wrapping_add(high << width | low) & mask(48)
        }))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Checked<u64> {
        self.read(index).map(|[value]| value)
    }

    /// Where reading the value at `index` starts in the column's section.
    #[inline(always)]
    pub fn entry_of(&self, index: usize) -> usize {
        self.directory + index / FRAME * ENTRY
    }

    /// Asks for the memory that reading the value at `index` goes on to.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        let entry = self.section.unverified(self.entry_of(index));
        let width = usize::from(((word_at(entry, 0) >> 48) & !IS_RISING) as u16);
        let start = self.differences + word_at(entry, 8) as u32 as usize * 8;
        self.section.prefetch(start + index % FRAME * width / 8);
    }

    /// Calls `visit` with the index and the value of each in the frame of `index`, which is far
    /// sooner than reading them one by one.
    pub fn for_each_near(&self, index: usize, mut visit: impl FnMut(usize, u64)) -> Checked<()> {
        let first = index - index % FRAME;
        if first + FRAME > self.len {
            for index in first..self.len {
                visit(index, self.get(index)?);
            }
            return Ok(());
        }
        for (value, index) in self.read::<FRAME>(first)?.into_iter().zip(first..) {
            visit(index, value);
        }
        Ok(())
    }

    /// From the value at `index` to the next one.
    #[inline]
    pub fn pair(&self, index: usize) -> Checked<Range<u64>> {
        if index % FRAME == FRAME - 1 {
            return self.pair_across_frames(index);
        }
        self.read(index).map(|[start, end]| start..end)
    }

    #[cold]
    fn pair_across_frames(&self, index: usize) -> Checked<Range<u64>> {
        Ok(self.get(index)?..self.get(index + 1)?)
    }

    /// The same, in a column of offsets.
    #[inline]
    pub fn span(&self, index: usize) -> Checked<Range<usize>> {
        let Range { start, end } = self.pair(index)?;
        Ok(start as usize..end as usize)
    }

    /// In an increasing column, the index of `value`.
    pub fn find(&self, value: u64) -> Checked<Option<usize>> {
        let index = self.floor(value)?;
        Ok((self.len > 0 && self.get(index)? == value).then_some(index))
    }

    /// In a non-decreasing column, the last index whose value is at most `value`; else 0.
    pub fn floor(&self, value: u64) -> Checked<usize> {
        last_in(0..self.len, |index| Ok(self.get(index)? <= value))
    }

    /// Like [`floor`](Self::floor), where that is known to be `low` or to follow it closely.
    pub fn floor_from(&self, low: usize, value: u64) -> Checked<usize> {
        last_from(low..self.len, |index| Ok(self.get(index)? <= value))
    }
}

/// The last of `indexes` for which a test `holds` that does for the first, and then up to some point.
#[inline]
fn last_in(mut indexes: Range<usize>, holds: impl Fn(usize) -> Checked<bool>) -> Checked<usize> {
    while indexes.len() > 1 {
        let middle = indexes.start + indexes.len() / 2;
        if holds(middle)? {
            indexes.start = middle;
        } else {
            indexes.end = middle;
        }
    }
    Ok(indexes.start)
}

/// [`last_in`], sooner if that is near the first.
#[inline]
pub fn last_from(indexes: Range<usize>, holds: impl Fn(usize) -> Checked<bool>) -> Checked<usize> {
    let (mut low, mut step) = (indexes.start, 1);
    while low + step < indexes.end && holds(low + step)? {
        low += step;
        step *= 2;
    }
    last_in(low..indexes.end.min(low + step), holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_agrees_with_a_vector() {
        let mut random = fastrand::Rng::with_seed(3);
        for len in [1, 2, 63, 64, 65, 500] {
            let aims = [Aim::Speed, Aim::Size].into_iter().cycle();
            for (step, aim) in [1, 1, 3, 3, 999, 999, 1 << 38, 1 << 38]
                .into_iter()
                .zip(aims)
            {
                let mut values: Vec<u64> = (0..len).map(|_| random.u64(..step) * 500).collect();
                values
                    .iter_mut()
                    .for_each(|value| *value >>= random.u32(..9));
                values.sort();
                let (mut writer, mut bytes) = (ColumnWriter::new(aim), Vec::new());
                values.iter().for_each(|&value| writer.push(value));
                writer.finish(&mut bytes);
                let column = Parts::new(Section::from_vec(bytes)).column().unwrap();
                for (index, &value) in values.iter().enumerate() {
                    assert_eq!(column.get(index).unwrap(), value);
                    let last = values.partition_point(|&other| other <= value) - 1;
                    assert_eq!(column.floor(value).unwrap(), last);
                    let known = random.usize(..=last);
                    assert_eq!(column.floor_from(known, value).unwrap(), last);
                    let span = values
                        .get(index + 1)
                        .map(|&next| value as usize..next as usize);
                    assert_eq!(column.span(index).ok(), span);
                    let mut near = Vec::new();
                    let note = |index, value| near.push((index, value));
                    column.for_each_near(index, note).unwrap();
                    assert!(near.contains(&(index, value)));
                    assert!(near.iter().all(|&(index, value)| values[index] == value));
                }
                assert!(column.get(len).is_err());
            }
        }
    }
}
