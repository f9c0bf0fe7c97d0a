//! The cells of one row. The cutter and the reader both use this, so they cannot disagree.

use std::ops::Range;

use memchr::{memchr, memchr2};

#[derive(Clone, Copy)]
pub struct Dialect {
    pub delimiter: u8,
    pub newline: u8,
    /// Whether quotation marks can enclose a cell.
    pub quoted: bool,
}

pub struct Cell {
    pub range: Range<usize>,
    /// It stood in quotation marks, so those inside it are doubled.
    pub quoted: bool,
}

pub enum CellRow {
    /// Its length, with the line ending.
    Length(usize),
    /// More bytes are needed to tell.
    Cut,
    /// The quotation mark at this offset has no proper partner.
    Unbalanced(usize),
}

impl Dialect {
    /// Reads the row that begins `bytes`, of which there are no more if `ended`.
    pub fn row(self, bytes: &[u8], ended: bool, mut visit: impl FnMut(Cell)) -> CellRow {
        let mut start = 0;
        loop {
            let open = self.skip_spaces(bytes, start);
            let mut cell = None;
            if self.quoted && bytes.get(open) == Some(&b'"') {
                let Some(close) = closing_quote(bytes, open + 1) else {
                    return if ended {
                        CellRow::Unbalanced(open)
                    } else {
                        CellRow::Cut
                    };
                };
                let after = self.skip_spaces(bytes, close + 1);
                if bytes
                    .get(after)
                    .is_none_or(|&byte| byte == self.delimiter || byte == self.newline)
                {
                    cell = Some((open + 1..close, after));
                } else if memchr(self.newline, &bytes[open..close]).is_some() {
                    return CellRow::Unbalanced(open);
                }
            }
            // A cell such as `"Ano" řekl` is taken as it stands.
            let quoted = cell.is_some();
            let (range, end) = cell.unwrap_or_else(|| {
                let length = memchr2(self.delimiter, self.newline, &bytes[start..]);
                let end = length.map_or(bytes.len(), |length| start + length);
                (open..open + bytes[open..end].trim_ascii_end().len(), end)
            });
            visit(Cell { range, quoted });
            match bytes.get(end) {
                None if ended => return CellRow::Length(end),
                None => return CellRow::Cut,
                Some(&byte) if byte == self.newline => return CellRow::Length(end + 1),
                Some(_) => start = end + 1,
            }
        }
    }

    fn skip_spaces(self, bytes: &[u8], from: usize) -> usize {
        let is_space = |&&byte: &&u8| {
            matches!(byte, b' ' | b'\r') && byte != self.newline && byte != self.delimiter
        };
        from + bytes[from..].iter().take_while(is_space).count()
    }

    /// Whether a row holds nothing but delimiters, as a spreadsheet's empty rows do.
    pub fn is_blank(self, row: &[u8]) -> bool {
        row.iter()
            .all(|&byte| byte <= b' ' || byte == self.delimiter || byte == b'"')
    }
}

fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let at = from + memchr(b'"', &bytes[from..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}
