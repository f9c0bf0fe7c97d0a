//! Finding a table's delimiter and header from its first rows.

use std::cmp::Reverse;

use super::cells::{CellRow, Dialect};
use crate::document::field_name;
use crate::error::shown;

const SAMPLE_ROWS: usize = 200;
/// How many rows may stand above the header.
const PREAMBLE_ROWS: usize = 20;

pub struct TableLayout {
    pub dialect: Dialect,
    /// Empty if there is no header.
    pub columns: Vec<String>,
    /// Where the first row of data begins.
    pub data: usize,
    /// The usual number of cells in a row.
    pub width: usize,
    /// The guesses that the user should hear of.
    pub warnings: Vec<String>,
}

struct Sampled {
    cells: Vec<String>,
    start: usize,
    end: usize,
}

impl Sampled {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The beginning of a table, and what is known of it.
pub struct Head<'a> {
    pub bytes: &'a [u8],
    pub ended: bool,
    pub newline: u8,
    pub decode: &'a dyn Fn(&[u8]) -> String,
    /// Names that mark a row as the header: `id`, `text` and those in the options.
    pub expected: Vec<String>,
    /// What `--header` and `--quotes` say.
    pub header: Option<bool>,
    pub quotes: Option<bool>,
}

impl Head<'_> {
    /// Tries each of `delimiters`; of equally good ones the first wins.
    pub fn layout(&self, delimiters: &[u8]) -> TableLayout {
        // Excel reads and writes a first line such as `sep=;`.
        let (from, delimiters) = match self.bytes {
            [b's', b'e', b'p', b'=', stated, b'\r' | b'\n', ..]
                if stated.is_ascii_punctuation() || *stated == b'\t' =>
            {
                (5, std::slice::from_ref(stated))
            }
            _ => (0, delimiters),
        };
        let candidates = delimiters.iter().map(|&delimiter| {
            let mut dialect = Dialect {
                delimiter,
                newline: self.newline,
                quoted: self.quotes != Some(false),
            };
            let (mut rows, sound) = self.sample(from, dialect);
            // Tab-separated text is often written with no quoting at all.
            if delimiter == b'\t' && !sound && self.quotes.is_none() {
                dialect.quoted = false;
                rows = self.sample(from, dialect).0;
            }
            (dialect, rows)
        });
        let best = candidates.min_by_key(|(_, rows)| {
            let named = self.named_header(rows).map(|row| rows[row].cells.len() > 1);
            let (width, count) = usual_width(rows);
            Reverse((
                named == Some(true),
                named.is_some(),
                if width > 1 {
                    count * 100 / rows.len()
                } else {
                    0
                },
            ))
        });
        let (mut dialect, rows) = best.expect("there is a delimiter to try");
        let mut warnings = Vec::new();
        if !dialect.quoted && self.quotes.is_none() {
            warnings.push(super::STRAY_QUOTES.into());
        }
        let (columns, data) = match self.choose_header(&rows, &mut warnings) {
            Some(header) => (
                rows[header]
                    .cells
                    .iter()
                    .map(|name| field_name(name).into())
                    .collect(),
                rows[header].end,
            ),
            None => (Vec::new(), rows.first().map_or(from, |row| row.start)),
        };
        // With one column, nothing is a delimiter.
        if columns.len() == 1 {
            dialect.delimiter = 0;
        }
        TableLayout {
            dialect,
            columns,
            data,
            width: usual_width(&rows).0,
            warnings,
        }
    }

    /// The row that names the columns, if any.
    fn choose_header(&self, rows: &[Sampled], warnings: &mut Vec<String>) -> Option<usize> {
        let named = self.named_header(rows);
        let header = match self.header {
            Some(false) => None,
            Some(true) => named
                .or_else(|| first_full(rows))
                .or((!rows.is_empty()).then_some(0)),
            None => named.or_else(|| likely_header(rows)),
        }?;
        let quote = |row: &Sampled| {
            let cells = row.cells.iter().filter(|cell| !cell.is_empty());
            shown(&Vec::from_iter(cells.map(String::as_str)).join(", "))
        };
        if named.is_none() && self.header.is_none() {
            warnings.push(format!(
                "the row `{}` was taken for the names of the columns and is not searched; \
                 confirm that with --header yes, or read it as data with --header no",
                quote(&rows[header])
            ));
        }
        if header > 0 && self.header.is_none() {
            warnings.push(format!(
                "the rows above the header, from `{}` on, were taken for a title and are not \
                 searched; confirm that with --header yes, or read them with --header no",
                quote(&rows[0])
            ));
        }
        Some(header)
    }

    /// The first rows that are not blank, and whether their quoting is sound.
    fn sample(&self, mut start: usize, dialect: Dialect) -> (Vec<Sampled>, bool) {
        let (mut rows, mut sound) = (Vec::new(), true);
        while rows.len() < SAMPLE_ROWS && start < self.bytes.len() {
            let bytes = &self.bytes[start..];
            let mut cells = Vec::new();
            let row = dialect.row(bytes, self.ended, |cell| {
                sound &= cell.quoted || !bytes[cell.range.clone()].starts_with(b"\"");
                cells.push((self.decode)(bytes[cell.range].trim_ascii()));
            });
            let CellRow::Length(length) = row else {
                return (rows, sound && matches!(row, CellRow::Cut));
            };
            let end = start + length;
            if !dialect.is_blank(&bytes[..length]) {
                rows.push(Sampled { cells, start, end });
            }
            start = end;
        }
        (rows, sound)
    }

    /// The row that names an expected column. Below the first row, it must look like a header too.
    fn named_header(&self, rows: &[Sampled]) -> Option<usize> {
        let expected = |cell: &String| self.expected.iter().any(|name| *name == field_name(cell));
        let full = rows.iter().map(Sampled::filled).take(PREAMBLE_ROWS).max()?;
        let mut candidates = rows.iter().take(PREAMBLE_ROWS).enumerate();
        candidates.position(|(index, row)| {
            let is_title = |above: &Sampled| {
                above.filled() < row.filled().max(2) || above.cells[0].starts_with('#')
            };
            row.cells.iter().any(expected)
                && (index == 0 && (row.filled() > 1 || full == 1 || row.cells.len() == 1)
                    || index > 0 && rows[..index].iter().all(is_title) && are_names(row))
        })
    }
}

/// The commonest number of cells, and how many rows have it.
fn usual_width(rows: &[Sampled]) -> (usize, usize) {
    let count = |width| rows.iter().filter(|row| row.cells.len() == width).count();
    let widths = rows
        .iter()
        .map(|row| (count(row.cells.len()), row.cells.len()));
    widths.max().map_or((0, 0), |(count, width)| (width, count))
}

/// The first row that is no title, if its cells could be names.
fn likely_header(rows: &[Sampled]) -> Option<usize> {
    first_full(rows).filter(|&first| rows.len() > first + 1 && are_names(&rows[first]))
}

/// The first row that is no title.
fn first_full(rows: &[Sampled]) -> Option<usize> {
    let width = usual_width(rows).0;
    let is_full = |row: &Sampled| {
        row.filled() > 1 && row.cells.len() * 2 > width && !row.cells[0].starts_with("# ")
    };
    let first = rows.iter().take(PREAMBLE_ROWS).position(is_full);
    first.or((width == 1).then_some(0))
}

/// Names are short, distinct and no sentences, and most of them are no numbers.
fn are_names(row: &Sampled) -> bool {
    let mut names: Vec<_> = row.cells.iter().filter(|cell| !cell.is_empty()).collect();
    let is_number =
        |name: &str| !name.contains(char::is_alphabetic) && name.contains(char::is_numeric);
    let is_year = |name: &str| {
        name.parse()
            .is_ok_and(|year: u16| (1800..2200).contains(&year))
    };
    let is_name = |name: &&String| {
        let words = name.split_whitespace().count();
        let sentence = words > 8 || words > 2 && name.ends_with(['.', '!']);
        !sentence && name.len() <= 100 && (!is_number(name) || is_year(name))
    };
    let years = names.iter().filter(|name| is_year(name)).count();
    let plausible = names.iter().all(is_name) && years != 1;
    let count = names.len();
    names.sort();
    names.dedup();
    plausible && names.len() * 2 > count
}
