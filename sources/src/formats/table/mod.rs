//! CSV and TSV: a document a row.

mod cells;
mod layout;

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::row::{self, TOO_LARGE};
use super::{Clues, Opened, Reader};
use crate::document::field_name;
use crate::error::Problem;
use crate::splitter::{Cut, Cutter, Skip};
use crate::window::{BOM, CHUNK, SourceWindow};
use crate::{Context, Document, ReadError};
use cells::{Dialect, Row};

pub(super) const CSV: Reader = Reader {
    name: "csv",
    extensions: &["csv"],
    recognises,
    declared: |_| None,
    strict: false,
    open: |source, _, context| open(source, context, b";\t,|"),
    extract,
};

pub(super) const TSV: Reader = Reader {
    name: "tsv",
    extensions: &["tsv", "tab"],
    recognises: |_| false,
    open: |source, _, context| open(source, context, b"\t"),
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

fn open(source: &mut SourceWindow, context: &mut Context, delimiters: &[u8]) -> Opened {
    source.fill(4 * CHUNK)?;
    source.detect(source.rest().len())?;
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
    };
    let layout = head.layout(delimiters);
    context.columns = layout.columns;
    context.delimiter = layout.dialect.delimiter;
    context.unquoted = !layout.dialect.quoted;
    Ok(Box::new(Rows {
        dialect: layout.dialect,
        header: bom + layout.data,
    }))
}

struct Rows {
    dialect: Dialect,
    /// The bytes before the first row, until they are given.
    header: usize,
}

fn unbalanced() -> Problem {
    Problem::malformed(
        "table",
        "this quotation mark is not closed at the end of its cell (inside a cell, write it twice)",
    )
}

impl Cutter for Rows {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        if self.header > 0 {
            return Ok(Cut::Gap(std::mem::take(&mut self.header)));
        }
        let mut length = source.line_end(0)?;
        // Only a quotation mark can carry a row past its line.
        if self.dialect.quoted && memchr::memchr(b'"', &source.rest()[..length]).is_some() {
            length = loop {
                match self.dialect.row(source.rest(), source.ended(), drop) {
                    Row::Length(length) => break length,
                    Row::Unbalanced(at) => {
                        return Ok(Cut::BadRecord(
                            unbalanced().at(source.place(at)),
                            Skip::Line,
                        ));
                    }
                    Row::Cut if source.rest().len() > source.limit => {
                        let error = source.too_large("close its quotation marks, or split it");
                        return Ok(Cut::BadRecord(error, Skip::Line));
                    }
                    Row::Cut => source.more()?,
                };
            };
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
    if let Row::Unbalanced(at) = outcome {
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
