//! The corpus tables as cells, which the command line and the server print alike.

use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;
use turnaj::corpus::{Collocate, Frequencies, Frequency, Keyword, Ngram, Occurrence};

use crate::cli::output::{ListFlags, csv_cell, one_line, print, print_json};
use crate::cli::terminal::Paint;

/// A long value pushes its own neighbours to the right, not everybody's.
pub const WIDEST: usize = 40;

/// The columns that every concordance has.
pub const LINE_COLUMNS: [&str; 4] = ["id", "left", "keyword", "right"];

pub struct Row<'r> {
    pub texts: Vec<&'r str>,
    pub numbers: Vec<String>,
}

/// Columns of text, and then columns of numbers.
pub struct Table<'r> {
    pub texts: Vec<String>,
    pub numbers: Vec<&'static str>,
    pub rows: Vec<Row<'r>>,
}

/// A measure with the three decimals that tables of collocations customarily have.
fn decimal(number: f64) -> String {
    format!("{number:.3}")
}

fn borrowed(values: &[String]) -> Vec<&str> {
    values.iter().map(String::as_str).collect()
}

pub fn of_occurrences<'r>(lines: &'r [Occurrence], show: &[String]) -> Table<'r> {
    let row = |line: &'r Occurrence| {
        let parts = [&line.id, &line.left, &line.keyword, &line.right];
        let shown = show.iter().map(|name| &line.values[name]);
        Row {
            texts: parts.into_iter().chain(shown).map(String::as_str).collect(),
            numbers: Vec::new(),
        }
    };
    Table {
        texts: [&LINE_COLUMNS.map(String::from), show].concat(),
        numbers: Vec::new(),
        rows: lines.iter().map(row).collect(),
    }
}

pub fn of_frequencies<'r>(table: &Frequencies, rows: &'r [Frequency]) -> Table<'r> {
    let row = |row: &'r Frequency| Row {
        texts: borrowed(&row.values),
        numbers: vec![
            row.frequency.to_string(),
            decimal(row.ipm),
            row.documents.to_string(),
            row.arf.map_or_else(|| row.tokens.to_string(), decimal),
        ],
    };
    let has_arf = table.fields.is_empty();
    let last = if has_arf { "arf" } else { "tokens" };
    Table {
        texts: table.by.clone(),
        numbers: vec!["frequency", "ipm", "documents", last],
        rows: rows.iter().map(row).collect(),
    }
}

pub fn of_collocates<'r>(layer: &str, rows: &'r [Collocate]) -> Table<'r> {
    let row = |row: &'r Collocate| {
        let counts = [row.frequency, row.corpus_frequency].map(|count| count.to_string());
        let measures = [row.logdice, row.mi, row.t, row.ll].map(decimal);
        Row {
            texts: vec![&row.value],
            numbers: counts.into_iter().chain(measures).collect(),
        }
    };
    Table {
        texts: vec![layer.to_owned()],
        numbers: vec!["frequency", "corpus_frequency", "logdice", "mi", "t", "ll"],
        rows: rows.iter().map(row).collect(),
    }
}

pub fn of_keywords<'r>(layer: &str, rows: &'r [Keyword]) -> Table<'r> {
    let row = |row: &'r Keyword| Row {
        texts: vec![&row.value],
        numbers: vec![
            row.frequency.to_string(),
            decimal(row.ipm),
            row.rest_frequency.to_string(),
            decimal(row.rest_ipm),
            decimal(row.keyness),
        ],
    };
    Table {
        texts: vec![layer.to_owned()],
        numbers: vec!["frequency", "ipm", "rest_frequency", "rest_ipm", "keyness"],
        rows: rows.iter().map(row).collect(),
    }
}

pub fn of_ngrams<'r>(layer: &str, n: usize, rows: &'r [Ngram]) -> Table<'r> {
    let row = |row: &'r Ngram| Row {
        texts: borrowed(&row.values),
        numbers: vec![row.frequency.to_string(), decimal(row.ipm)],
    };
    Table {
        texts: (1..=n).map(|place| format!("{layer}{place}")).collect(),
        numbers: vec!["frequency", "ipm"],
        rows: rows.iter().map(row).collect(),
    }
}

impl Table<'_> {
    pub fn write_csv(&self, out: impl Write) -> csv::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for row in [&self.header()].into_iter().chain(&self.rows) {
            let texts = row.texts.iter().map(|text| csv_cell(text));
            writer.write_record(texts.chain(row.numbers.iter().cloned()))?;
        }
        Ok(writer.flush()?)
    }

    fn header(&self) -> Row<'_> {
        Row {
            texts: borrowed(&self.texts),
            numbers: self.numbers.iter().map(|&name| name.to_owned()).collect(),
        }
    }

    /// People get the numbers first, so that they line up whatever the texts are.
    fn write_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        let header = self.header();
        let mut widths = vec![0; self.numbers.len() + self.texts.len()];
        for row in self.rows.iter().chain([&header]) {
            for (width, cell) in widths.iter_mut().zip(row.numbers_first()) {
                *width = cell.chars().count().min(WIDEST).max(*width);
            }
        }
        writeln!(out, "{}", Paint::stdout().strong(&header.aligned(&widths)))?;
        for row in &self.rows {
            writeln!(out, "{}", one_line(&row.aligned(&widths)))?;
        }
        Ok(())
    }
}

impl Row<'_> {
    fn numbers_first(&self) -> impl Iterator<Item = &str> {
        let numbers = self.numbers.iter().map(String::as_str);
        numbers.chain(self.texts.iter().copied())
    }

    fn aligned(&self, widths: &[usize]) -> String {
        let mut line = String::new();
        for (index, (cell, width)) in self.numbers_first().zip(widths).enumerate() {
            if index < self.numbers.len() {
                line += &format!("{cell:>width$}  ");
            } else {
                line += &format!("{cell:<width$}  ");
            }
        }
        line.trim_end().to_owned()
    }
}

/// Prints as many `rows` as `list` asks for, in its form.
pub fn print_table<'r, R: Serialize>(
    rows: &'r [R],
    list: &ListFlags,
    table: impl FnOnce(&'r [R]) -> Table<'r>,
) -> Result<()> {
    let rows = &rows[..rows.len().min(list.limit())];
    if list.json {
        print_json(&rows)
    } else if list.csv {
        print(|out| Ok(table(rows).write_csv(out)?))
    } else if rows.is_empty() {
        Ok(())
    } else {
        print(|out| Ok(table(rows).write_aligned(out)?))
    }
}
