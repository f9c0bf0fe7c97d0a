//! A report as aligned tables for a terminal.

use std::io::{self, Write};

use super::{Report, Table};
use crate::text::one_line;

const NOTE_WIDTH: usize = 96;

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", one_line(&report.title))?;
    let width = widest(report.facts.iter().map(|fact| fact.0));
    for (name, value) in &report.facts {
        writeln!(out, "  {name:width$}  {}", one_line(value))?;
    }
    for table in &report.tables {
        writeln!(out, "\n{}", one_line(&table.title))?;
        let columns: Vec<_> = (0..table.columns.len()).map(|i| padded(table, i)).collect();
        for row in 0..table.rows.len() + 2 {
            let cells: Vec<&str> = columns.iter().map(|column| &*column[row]).collect();
            writeln!(out, "{}", cells.join("  ").trim_end())?;
        }
        write_wrapped(&one_line(&table.note), out)?;
    }
    Ok(())
}

fn widest<'a>(texts: impl Iterator<Item = &'a str>) -> usize {
    texts.map(|text| text.chars().count()).max().unwrap_or(0)
}

/// A column's heading, rule and cells, all of one width.
fn padded(table: &Table, index: usize) -> Vec<String> {
    let column = &table.columns[index];
    let shown: Vec<_> = table
        .rows
        .iter()
        .map(|row| row[index].shown(column.decimals))
        .collect();
    let spreads = widest(shown.iter().map(|cell| &*cell.1));
    let mut lines = vec![one_line(&column.heading).into_owned()];
    lines.extend(shown.iter().map(|(value, spread)| match spreads {
        0 => one_line(value).into_owned(),
        _ => format!("{} {spread:spreads$}", one_line(value)),
    }));
    let width = widest(lines.iter().map(String::as_str));
    lines.insert(1, "-".repeat(width));
    let to_left = table.is_text(index);
    let pad = |line: &String| {
        if to_left {
            format!("{line:<width$}")
        } else {
            format!("{line:>width$}")
        }
    };
    lines.iter().map(pad).collect()
}

fn write_wrapped(mut text: &str, out: &mut dyn Write) -> io::Result<()> {
    while !text.is_empty() {
        let breaks = text
            .match_indices(' ')
            .map(|(at, _)| at)
            .chain([text.len()]);
        let end = breaks
            .take_while(|&at| at <= NOTE_WIDTH)
            .last()
            .unwrap_or(text.len());
        writeln!(out, "{}", &text[..end])?;
        text = text[end..].trim_start();
    }
    Ok(())
}
