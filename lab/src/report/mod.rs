//! Benchmark reports: facts, tables and plots, printed as text, JSON, CSV or one HTML page.
//!
//! A benchmark calls [`Flags::check`] before it measures, fills a [`Report`], and hands that to
//! [`Flags::print`].

mod data;
mod html;
mod machine;
mod plot;
#[cfg(test)]
mod tests;
mod text;
mod timing;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::output;
pub use plot::Plot;
pub use timing::{Measured, time};

/// How to print a report.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
#[group(id = "report")]
pub struct Flags {
    /// Print JSON instead of tables
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV instead of tables
    #[arg(long)]
    csv: bool,
    /// Also write one self-contained page with tables and plots (- for the page alone)
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Replace the page if it exists
    #[arg(long)]
    force: bool,
}

impl Flags {
    /// Fails now if the page could not be written later, so that no measurement is lost.
    pub fn check(&self) -> Result<()> {
        let Some(page) = self.html.as_deref().filter(|page| *page != "-") else {
            return Ok(());
        };
        let shown = page.display();
        ensure!(
            !page.is_dir(),
            "{shown} is a folder; give --html a file name"
        );
        ensure!(
            self.force || !page.is_file(),
            "{shown} exists; pass --force to replace it"
        );
        let folder = page.parent().filter(|folder| *folder != "");
        ensure!(
            folder.is_none_or(Path::is_dir),
            "cannot write {shown}: create its folder first"
        );
        Ok(())
    }

    /// Writes the page, if one is wanted, and prints the report. Either is tried if the other fails.
    pub fn print(&self, report: &Report) -> Result<()> {
        let written = self.html.as_deref().map_or(Ok(()), |page| {
            output::write_file(page, self.force, |out| Ok(html::write(report, out)?))
        });
        if self.html.as_deref().is_some_and(|page| page == "-") {
            return written;
        }
        written.and(self.print_to(&mut BufWriter::new(io::stdout()), report))
    }

    fn print_to(&self, out: &mut dyn Write, report: &Report) -> Result<()> {
        if self.json {
            writeln!(out, "{}", data::json(report)?)?;
        } else if self.csv {
            out.write_all(&data::csv(report)?)?;
        } else {
            text::write(report, out)?;
        }
        Ok(out.flush()?)
    }
}

/// The outcome of one benchmark.
pub struct Report {
    title: String,
    facts: Vec<(&'static str, String)>,
    /// Printed in this order.
    pub tables: Vec<Table>,
    /// Drawn above the tables, on the page only.
    pub plots: Vec<Plot>,
}

impl Report {
    /// Starts with the facts `machine` and `build`.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            facts: vec![
                ("machine", machine::describe()),
                ("build", machine::build()),
            ],
            tables: Vec::new(),
            plots: Vec::new(),
        }
    }

    /// Adds what a reader needs to repeat the run, such as `corpus`. No column may share `name`.
    pub fn fact(&mut self, name: &'static str, value: impl ToString) {
        self.facts.push((name, value.to_string()));
    }
}

/// Rows of cells under named columns.
pub struct Table {
    name: String,
    title: String,
    note: String,
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
}

struct Column {
    key: String,
    heading: String,
    decimals: usize,
}

impl Table {
    /// `name` identifies the table in JSON and CSV; `title` is for people.
    pub fn new(name: impl Into<String>, title: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            note: String::new(),
            columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Adds a column: `key` in JSON and CSV, `heading` for people, who see `decimals` decimals.
    pub fn column(
        mut self,
        key: impl Into<String>,
        heading: impl Into<String>,
        decimals: usize,
    ) -> Self {
        self.columns.push(Column {
            key: key.into(),
            heading: heading.into(),
            decimals,
        });
        self
    }

    /// Sets the remark under the table.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.note = note.into();
        self
    }

    /// Adds a row. Columns beyond its cells stay empty.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = cells.into_iter().collect();
        assert!(
            row.len() <= self.columns.len(),
            "a row of {} is too long",
            self.name
        );
        row.resize(self.columns.len(), Cell::Empty);
        self.rows.push(row);
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| matches!(row[column], Cell::Text(_)))
    }
}

/// One entry of a table; made with `.into()` from text, numbers, [`Measured`] or an `Option`.
#[derive(Clone)]
pub enum Cell {
    Empty,
    Text(String),
    Count(u64),
    Number(f64),
    /// In JSON and CSV its spread is a second field, `KEY_spread`.
    Measured(Measured),
}

impl Cell {
    /// What people see: the value, and its spread if it has one.
    fn shown(&self, decimals: usize) -> (String, String) {
        match self {
            Self::Empty => ("-".to_owned(), String::new()),
            Self::Text(text) => (text.clone(), String::new()),
            Self::Count(count) => (thousands(*count), String::new()),
            Self::Number(number) => (format!("{number:.decimals$}"), String::new()),
            Self::Measured(once) if once.spread.is_nan() => {
                Self::Number(once.median).shown(decimals)
            }
            Self::Measured(Measured { median, spread }) => (
                format!("{median:.decimals$}"),
                format!("±{:.0}%", 100.0 * spread),
            ),
        }
    }
}

/// `1234567` as `1,234,567`.
pub fn thousands(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

/// A ratio of nothing to nothing is an empty cell.
impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() {
            Self::Number(number)
        } else {
            Self::Empty
        }
    }
}

impl From<Measured> for Cell {
    fn from(measured: Measured) -> Self {
        if measured.median.is_finite() {
            Self::Measured(measured)
        } else {
            Self::Empty
        }
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
