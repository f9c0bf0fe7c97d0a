//! Benchmark reports: facts, tables and plots, printed as text, JSON, CSV or one HTML page.

mod data;
mod html;
mod machine;
mod plot;
#[cfg(test)]
mod tests;
mod text;
mod timing;

use std::io::{self, Write};

use crate::text::thousands;
pub use plot::Plot;
pub use timing::{Measured, time};

/// The outcome of one benchmark: facts, tables and plots.
///
/// ```
/// use turnaj_codecs::codes::Codec;
/// use turnaj_lab::{Trial, synthetic};
///
/// let mut experiment = synthetic::Experiment::default();
/// experiment.counts = vec![1000];
/// let report = experiment.run(&Trial::of([Codec::FIXED]))?;
/// assert_eq!(report.figure("uniform_1000", "fixed", "bits").map(f64::round), Some(10.0));
/// report.write_text(&mut std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Report {
    title: String,
    facts: Vec<(&'static str, String)>,
    /// Printed in this order.
    pub(crate) tables: Vec<Table>,
    /// Drawn above the tables, on the page only.
    pub(crate) plots: Vec<Plot>,
    pub(crate) warnings: Vec<String>,
}

impl Report {
    /// Starts with the facts `machine` and `build`.
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            facts: vec![
                ("machine", machine::describe()),
                ("build", machine::build()),
            ],
            tables: Vec::new(),
            plots: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds what a reader needs to repeat the run, such as `corpus`. No column may share `name`.
    pub(crate) fn fact(&mut self, name: &'static str, value: impl ToString) {
        self.facts.push((name, value.to_string()));
    }

    /// The number in the column `key` of the row that begins with the text `row`. Tables and
    /// columns have the names that they have in JSON, and a speed is its median.
    pub fn figure(&self, table: &str, row: &str, key: &str) -> Option<f64> {
        let table = self.tables.iter().find(|found| found.name == table)?;
        let column = table.columns.iter().position(|found| found.key == key)?;
        let is_wanted = |cells: &&Vec<Cell>| matches!(&cells[0], Cell::Text(text) if text == row);
        match table.rows.iter().find(is_wanted)?[column] {
            Cell::Count(count) => Some(count as f64),
            Cell::Number(number) => Some(number),
            Cell::Measured(measured) => Some(measured.median),
            Cell::Empty | Cell::Text(_) => None,
        }
    }

    /// What was left out, and why. The written reports do not have these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes aligned tables, for a terminal.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        text::write(self, out)
    }

    /// Writes one JSON object with the title, the facts and the tables.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", data::json(self)?)
    }

    /// Writes all tables as one rectangle of CSV, with the facts on every row.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&data::csv(self)?)
    }

    /// Writes a page with tables and plots, which needs no script and no other file.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        html::write(self, out)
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
