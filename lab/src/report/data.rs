//! A report for other programs: JSON and CSV.

use std::io;

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Cell, Report, Table};
use crate::text::csv_cell;

/// A JSON object that keeps its fields in order.
struct Fields(Vec<(String, Value)>);

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn facts(report: &Report) -> Fields {
    let field = |(name, value): &(&str, String)| (name.to_string(), value.as_str().into());
    Fields(report.facts.iter().map(field).collect())
}

fn rows(table: &Table) -> Vec<Fields> {
    let fields = |row: &Vec<Cell>| {
        let mut fields = Vec::new();
        for (column, cell) in table.columns.iter().zip(row) {
            let value = match cell {
                Cell::Empty => Value::Null,
                Cell::Text(text) => text.as_str().into(),
                Cell::Count(count) => (*count).into(),
                Cell::Number(number) => (*number).into(),
                Cell::Measured(measured) => measured.median.into(),
            };
            fields.push((column.key.clone(), value));
            if let Cell::Measured(measured) = cell {
                fields.push((format!("{}_spread", column.key), measured.spread.into()));
            }
        }
        Fields(fields)
    };
    table.rows.iter().map(fields).collect()
}

pub fn json(report: &Report) -> io::Result<String> {
    #[derive(Serialize)]
    struct JsonReport<'a> {
        title: &'a str,
        facts: Fields,
        tables: Vec<JsonTable<'a>>,
    }
    #[derive(Serialize)]
    struct JsonTable<'a> {
        name: &'a str,
        title: &'a str,
        note: &'a str,
        rows: Vec<Fields>,
    }
    let tables = report.tables.iter().map(|table| JsonTable {
        name: &table.name,
        title: &table.title,
        note: &table.note,
        rows: rows(table),
    });
    Ok(serde_json::to_string_pretty(&JsonReport {
        title: &report.title,
        facts: facts(report),
        tables: tables.collect(),
    })?)
}

/// One rectangle, so that any CSV reader takes it: each row has its table's name, its cells
/// among the columns of all tables, and the report's facts.
pub fn csv(report: &Report) -> io::Result<Vec<u8>> {
    let mut records = Vec::new();
    for table in &report.tables {
        for Fields(mut record) in rows(table) {
            record.insert(0, ("table".to_owned(), table.name.as_str().into()));
            records.push(record);
        }
    }
    let Fields(facts) = facts(report);
    let mut keys: Vec<&str> = Vec::new();
    for (key, _) in records.iter().flatten().chain(&facts) {
        if !keys.contains(&key.as_str()) {
            keys.push(key);
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(keys.iter().map(|key| csv_cell(key)))?;
    for record in &records {
        writer.write_record(keys.iter().map(|key| {
            match record.iter().chain(&facts).find(|field| field.0 == *key) {
                None | Some((_, Value::Null)) => String::new(),
                Some((_, Value::String(text))) => csv_cell(text),
                Some((_, number)) => number.to_string(),
            }
        }))?;
    }
    writer.into_inner().map_err(|error| error.into_error())
}
