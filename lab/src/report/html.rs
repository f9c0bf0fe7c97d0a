//! A report as one page that needs no script and no other file.

use std::io::{self, Write};

use super::{Report, Table};
use crate::text::harmless;

pub fn escape(text: &str) -> String {
    let text = harmless(text).replace('&', "&amp;");
    text.replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (title, style) = (escape(&report.title), include_str!("page.css"));
    writeln!(
        out,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
<h1>{title}</h1>
<dl>"#
    )?;
    for (name, value) in &report.facts {
        writeln!(out, "<dt>{name}</dt><dd>{}</dd>", escape(value))?;
    }
    writeln!(out, "</dl>")?;
    for plot in &report.plots {
        plot.write(out)?;
    }
    for table in &report.tables {
        write_table(table, out)?;
    }
    writeln!(out, "</html>")
}

fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let class = |column| {
        if table.is_text(column) {
            r#" class="text""#
        } else {
            ""
        }
    };
    writeln!(out, "<h2>{}</h2>", escape(&table.title))?;
    write!(out, r#"<div class="wide"><table><thead><tr>"#)?;
    for (i, column) in table.columns.iter().enumerate() {
        write!(
            out,
            r#"<th scope="col"{}>{}</th>"#,
            class(i),
            escape(&column.heading)
        )?;
    }
    writeln!(out, "</tr></thead><tbody>")?;
    for row in &table.rows {
        write!(out, "<tr>")?;
        for (i, (cell, column)) in row.iter().zip(&table.columns).enumerate() {
            let (value, spread) = cell.shown(column.decimals);
            write!(out, "<td{}>{}", class(i), escape(&value))?;
            if !spread.is_empty() {
                write!(out, " <small>{spread}</small>")?;
            }
            write!(out, "</td>")?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")?;
    if !table.note.is_empty() {
        writeln!(out, "<p>{}</p>", escape(&table.note))?;
    }
    Ok(())
}
