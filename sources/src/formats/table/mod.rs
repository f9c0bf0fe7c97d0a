//! CSV and TSV: a document a row.

mod cells;
mod layout;

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::row::{self, TOO_LARGE};
use super::{Clues, FormatReader, Opened};
use crate::document::field_name;
use crate::error::Problem;
use crate::splitter::{Cut, Cutter, Skip};
use crate::window::{BOM, CHUNK, SourceWindow};
use crate::{Context, Document, ReadError, ReadOptions};
use cells::{CellRow, Dialect};

pub(super) const CSV: FormatReader = FormatReader {
    name: "csv",
    extensions: &["csv"],
    recognises,
    declared: |_| None,
    strict: false,
    open: |source, options, context| open(source, options, context, b";\t,|"),
    extract,
};

pub(super) const TSV: FormatReader = FormatReader {
    name: "tsv",
    extensions: &["tsv", "tab"],
    recognises: |_| false,
    open: |source, options, context| open(source, options, context, b"\t"),
    ..CSV
};

/// A nameless source is a table if its first line names the columns `id` and `text`.
fn recognises(clues: &Clues) -> bool {
    let has = |name: &[u8]| {
        let mut cells = clues
            .lines()
            .take(1)
            .flat_map(|line| line.split(|byte| b",;\t\"".contains(byte)));
        cells.any(|cell| cell.eq_ignore_ascii_case(name))
    };
    clues.named.is_none()
        && clues.extension.is_empty()
        && !clues.head.starts_with(b"{")
        && !clues.head.starts_with(b"<")
        && has(b"id")
        && has(b"text")
}

fn open(
    source: &mut SourceWindow,
    options: &ReadOptions,
    context: &mut Context,
    delimiters: &[u8],
) -> Opened {
    source.fill(4 * CHUNK)?;
    source.detect(source.rest().len())?;
    if rows_end_in_carriage_returns(source.rest()) {
        source.newline = b'\r';
    }
    let bom = if source.rest().starts_with(BOM) {
        BOM.len()
    } else {
        0
    };
    let chosen = context
        .id
        .iter()
        .chain(context.fields.iter().map(|field| &field.1));
    let chosen = chosen.filter(|name| name.parse::<usize>().is_err());
    let chosen = chosen.map(|name| field_name(name).into_owned());
    let head = layout::Head {
        bytes: &source.rest()[bom..],
        ended: source.ended(),
        newline: source.newline,
        decode: &|cell| source.decode(cell).into_owned(),
        expected: chosen.chain(["id".into(), "text".into()]).collect(),
        header: options.header,
        quotes: options.quotes,
    };
    let layout = head.layout(delimiters);
    options.used.note("--header");
    options.used.note("--quotes");
    for warning in layout.warnings {
        source.warn(warning);
    }
    context.columns = layout.columns;
    context.delimiter = layout.dialect.delimiter;
    context.unquoted = !layout.dialect.quoted;
    Ok(Box::new(Rows {
        dialect: layout.dialect,
        header: bom + layout.data,
        width: layout.width,
        guesses_quoting: options.quotes.is_none(),
    }))
}

/// Excel for the Mac ends rows with a carriage return, but the lines of a cell with a line feed.
fn rows_end_in_carriage_returns(head: &[u8]) -> bool {
    let (mut returns, mut feeds) = (0, 0);
    for unquoted in head.split(|&byte| byte == b'"').step_by(2) {
        returns += memchr::memchr_iter(b'\r', unquoted).count();
        feeds += memchr::memchr_iter(b'\n', unquoted).count();
    }
    // Rows that end in both have as many of each, or twice as many returns after a bad conversion.
    returns > 2 * feeds
}

const STRAY_QUOTES: &str = "some quotation marks do not enclose a cell, and were read as text; \
    confirm that with --quotes no, or insist on quoting with --quotes yes";
const SWALLOWED_ROWS: &str = "a cell in quotation marks holds lines that look like rows; \
    confirm that with --quotes yes, or read the marks as text with --quotes no";

struct Rows {
    dialect: Dialect,
    /// The bytes before the first row, until they are given.
    header: usize,
    width: usize,
    guesses_quoting: bool,
}

impl Rows {
    /// Follows the quotation marks of the next row to its end.
    fn quoted_row(&self, source: &mut SourceWindow) -> io::Result<Result<usize, ReadError>> {
        loop {
            match self.dialect.row(source.rest(), source.ended(), drop) {
                CellRow::Length(length) => return Ok(Ok(length)),
                CellRow::Unbalanced(at) => return Ok(Err(unbalanced().at(source.place(at)))),
                CellRow::Cut if source.rest().len() > source.limit => {
                    return Ok(Err(
                        source.too_large("close its quotation marks, or split it")
                    ));
                }
                CellRow::Cut => source.more()?,
            };
        }
    }

    /// Whether each of the lines of `row` could be a row of its own.
    fn swallows_rows(&self, row: &[u8]) -> bool {
        let Dialect {
            delimiter, newline, ..
        } = self.dialect;
        let lines = row
            .split(|&byte| byte == newline)
            .filter(|line| !self.dialect.is_blank(line));
        let (mut count, mut delimiters) = (0, 0);
        for line in lines {
            let own = memchr::memchr_iter(delimiter, line).count();
            // Commas occur in prose and tabs do not, but editors drop the tabs that end a line.
            let is_row =
                own + 1 == self.width || delimiter == b'\t' && (1..self.width).contains(&own);
            if !is_row || line.starts_with(b"\t") {
                return false;
            }
            count += 1;
            delimiters += own;
        }
        count > 1 && delimiters >= self.width
    }
}

fn unbalanced() -> Problem {
    Problem::malformed(
        "table",
        "this quotation mark is not closed at the end of its cell (inside a cell, write it twice)",
    )
}

impl Cutter for Rows {
    fn cut(&mut self, source: &mut SourceWindow, context: &mut Arc<Context>) -> io::Result<Cut> {
        if self.header > 0 {
            return Ok(Cut::Gap(std::mem::take(&mut self.header)));
        }
        let mut length = source.line_end(0)?;
        let mut unquoted = !self.dialect.quoted;
        // Only a quotation mark can carry a row past its line.
        if !unquoted && memchr::memchr(b'"', &source.rest()[..length]).is_some() {
            let row = self.quoted_row(source)?;
            let is_doubtful = self.guesses_quoting
                && row.as_ref().map_or(true, |&end| {
                    end > length && self.swallows_rows(&source.rest()[..end])
                });
            // Tab-separated text is often written with no quoting at all.
            unquoted = is_doubtful && self.dialect.delimiter == b'\t';
            match row {
                _ if unquoted => source.warn(STRAY_QUOTES.into()),
                Err(error) => return Ok(Cut::BadRecord(error, Skip::Line)),
                Ok(end) => length = end,
            }
            if is_doubtful && !unquoted {
                source.warn(SWALLOWED_ROWS.into());
            }
        }
        if context.unquoted != unquoted {
            Arc::make_mut(context).unquoted = unquoted;
        }
        let row = &source.rest()[..length];
        Ok(match length {
            0 => Cut::End,
            _ if self.dialect.is_blank(row) => Cut::Gap(length),
            _ if length <= source.limit => Cut::Record(length),
            _ if row.ends_with(&[source.newline]) => {
                Cut::BadRecord(source.too_large(TOO_LARGE), Skip::Bytes(length))
            }
            _ => Cut::BadRecord(source.too_large(TOO_LARGE), Skip::Line),
        })
    }
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let dialect = Dialect {
        delimiter: context.delimiter,
        newline: if text.ends_with('\r') { b'\r' } else { b'\n' },
        quoted: !context.unquoted,
    };
    let mut row = row::Row::new(context);
    let (mut column, mut surplus) = (0, None);
    let outcome = dialect.row(text.as_bytes(), true, |cell| {
        let value = &text[cell.range.clone()];
        let name: Cow<str> = match context.columns.get(column) {
            Some(name) if !name.is_empty() => name.into(),
            _ => (column + 1).to_string().into(),
        };
        if column >= context.columns.len() && !context.columns.is_empty() && !value.is_empty() {
            surplus.get_or_insert(cell.range.start);
        }
        column += 1;
        row.push(
            name,
            match cell.quoted && value.contains('"') {
                true => value.replace("\"\"", "\"").into(),
                false => value.into(),
            },
        );
    });
    if let CellRow::Unbalanced(at) = outcome {
        return Err(unbalanced().within(text, at));
    }
    if let Some(at) = surplus {
        let problem = format!(
            "the row has {column} cells but the header has {} (a cell that holds `{}` needs quotation marks)",
            context.columns.len(),
            char::from(context.delimiter).escape_default(),
        );
        return Err(Problem::malformed("table", problem).within(text, at));
    }
    let mut document = row.finish();
    if context.columns.is_empty() {
        // Numbers serve to pick columns in the options, but make no useful fields.
        document.keep_fields(&[], context);
    }
    Ok(document)
}
