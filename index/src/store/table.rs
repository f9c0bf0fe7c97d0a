//! Byte strings found by number.

use super::Checked;
use super::column::{ColumnWriter, Integers, Parts, write_blob};
use super::section::Section;

/// Collects the rows of a table.
#[derive(Default)]
pub struct TableWriter {
    starts: ColumnWriter,
    bytes: Vec<u8>,
}

impl TableWriter {
    pub fn push(&mut self, row: &[u8]) {
        self.starts.push(self.bytes.len() as u64);
        self.bytes.extend_from_slice(row);
    }

    /// The bytes held so far.
    pub fn memory(&self) -> usize {
        self.bytes.capacity()
    }

    /// Appends the table to `out`.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.starts.push(self.bytes.len() as u64);
        self.starts.finish(out);
        write_blob(&self.bytes, out);
    }
}

/// A stored table.
pub struct Table {
    section: Section,
    starts: Integers,
    bytes: usize,
}

impl Table {
    pub fn open(parts: &mut Parts) -> Checked<Table> {
        let (starts, bytes) = (parts.column()?, parts.blob()?.start);
        Ok(Table {
            section: parts.section.clone(),
            starts,
            bytes,
        })
    }

    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Row `index` as `parse` reads it; a row that it rejects is damage.
    pub fn read<'a, T>(
        &'a self,
        index: usize,
        parse: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Checked<T> {
        self.parse_row(index, false, parse)
    }

    /// Like [`read`](Self::read), with more bytes after the row for wide loads to discard.
    pub fn read_padded<'a, T>(
        &'a self,
        index: usize,
        parse: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Checked<T> {
        self.parse_row(index, true, parse)
    }

    #[inline(always)]
    fn parse_row<'a, T>(
        &'a self,
        index: usize,
        padded: bool,
        parse: impl FnOnce(&'a [u8]) -> Option<T>,
    ) -> Checked<T> {
        let span = self.starts.span(index)?;
        let (start, end) = (self.bytes + span.start, self.bytes + span.end);
        let row = if padded {
            self.section.get_padded(start..end)?
        } else {
            self.section.get(start..end)?
        };
        parse(row).ok_or_else(|| self.section.damage(start, "a row is malformed"))
    }
}
