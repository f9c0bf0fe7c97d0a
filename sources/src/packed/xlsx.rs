//! Excel's workbooks (ECMA-376, SpreadsheetML): one document, with a line for each row.

use mail_parser::DateTime;

use super::mail::iso_day;
use super::package::{self, Package};
use super::{Limits, PackedReader, Unreadable};
use crate::Document;
use crate::markup::path;
use crate::markup::scan::{self, Kind};
use crate::markup::tree::Element;

pub(super) const READER: PackedReader = PackedReader {
    name: "xlsx",
    recognises: |head, extension| {
        package::is_named(head, extension, &["xlsx", "xlsm", "xltx"])
            || package::has_office_part(head, "xl/workbook.xml")
    },
    parse,
    expands: true,
};

/// What the cells of all sheets refer to.
#[derive(Default)]
struct Workbook {
    strings: Vec<String>,
    /// For each style of a cell, whether it shows a number as a date.
    date_styles: Vec<bool>,
    counts_from_1904: bool,
}

fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let mut package = Package::open(raw, limits)?;
    let main = package.main_part("xl/workbook.xml")?;
    let related = package.relationships(&main)?;
    let xml = package.required(&main)?;
    let tree = package::parse(&xml)?;
    let mut part = |kind: &str| match related.iter().find(|part| part.kind == kind) {
        Some(found) => package.optional(&found.part).map(Option::unwrap_or_default),
        None => Ok(String::new()),
    };
    let mut workbook = Workbook {
        date_styles: date_styles(package::parse(&part("styles")?)?.root()),
        counts_from_1904: tree
            .first()
            .all("workbookPr")
            .any(|it| it.has("date1904", &["1", "true"])),
        ..Workbook::default()
    };
    for item in elements(&part("sharedStrings")?, "si") {
        workbook
            .strings
            .push(rich_text(package::parse(item)?.first()));
    }

    let mut document = Document::default();
    let mut body = String::new();
    for sheet in path::select(tree.root(), "sheets/sheet") {
        document.add(
            "sheet",
            sheet.attribute("name").unwrap_or_default().into_owned(),
        );
        let Some(found) = related.iter().find(|part| sheet.has("id", &[&part.id])) else {
            continue;
        };
        for row in elements(&package.required(&found.part)?, "row") {
            workbook.write_row(package::parse(row)?.first(), &mut body, limits)?;
        }
        for notes in package
            .relationships(&found.part)?
            .iter()
            .filter(|part| part.kind == "comments")
        {
            for text in elements(&package.optional(&notes.part)?.unwrap_or_default(), "text") {
                body.extend([&rich_text(package::parse(text)?.first()), "\n"]);
            }
        }
    }
    body.pop();
    document.body = body.into();
    package.describe_office(&mut document)?;
    Ok(document)
}

impl Workbook {
    fn write_row(&self, row: Element, body: &mut String, limits: Limits) -> Result<(), Unreadable> {
        let start = body.len();
        for text in row
            .all("c")
            .filter_map(|cell| self.cell(cell))
            .filter(|text| !text.is_empty())
        {
            body.extend([&text, "\t"]);
            // One long string may stand in any number of cells.
            if body.len() > limits.bytes {
                return Err(Unreadable::TooLarge);
            }
        }
        if body.len() > start {
            body.pop();
            body.push('\n');
        }
        Ok(())
    }

    fn cell(&self, cell: Element) -> Option<String> {
        if let Some(inline) = cell.child("is") {
            return Some(rich_text(inline));
        }
        let value = cell.child("v")?.verbatim();
        match cell.attribute("t").as_deref() {
            Some("s") => self
                .strings
                .get(value.trim().parse::<usize>().ok()?)
                .cloned(),
            Some("b") => Some((value == "1").to_string()),
            Some("e") => None,
            None | Some("n") => self.number(&value, cell).or(Some(value)),
            Some(_) => Some(unescape(&value)),
        }
    }

    /// The day with this serial number.
    fn date(&self, serial: f64) -> Option<String> {
        /// The serial number of 31 December 9999, Excel's last day.
        const LAST: f64 = 2_958_465.0;
        const SECONDS_A_DAY: i64 = 86_400;
        let serial_of_1970 = if self.counts_from_1904 {
            24_107
        } else {
            25_569
        };
        let days = (1.0..=LAST)
            .contains(&serial)
            .then(|| serial as i64 - serial_of_1970)?;
        Some(iso_day(&DateTime::from_timestamp(days * SECONDS_A_DAY)))
    }

    /// A number as Excel shows it: a date, or at most 15 digits.
    fn number(&self, value: &str, cell: Element) -> Option<String> {
        let number: f64 = value.parse().ok()?;
        let style = cell
            .attribute("s")
            .and_then(|style| style.parse::<usize>().ok());
        if style.is_some_and(|style| self.date_styles.get(style) == Some(&true)) {
            return self.date(number);
        }
        let rounded: f64 = format!("{number:.14e}").parse().ok()?;
        (value.contains('.') && !value.contains(['e', 'E'])).then(|| rounded.to_string())
    }
}

/// Each element of this local name, which does not nest. A sheet is too large for one tree.
fn elements<'x>(xml: &'x str, name: &'x str) -> impl Iterator<Item = &'x str> {
    let bytes = xml.as_bytes();
    let tags = std::iter::successors(scan::next(bytes, 0), |tag| scan::next(bytes, tag.end));
    let mut start = None;
    tags.filter_map(move |tag| {
        let is_named = || scan::local(tag.name(bytes)) == name.as_bytes();
        match tag.kind {
            Kind::Start if is_named() => start = Some(tag.start),
            Kind::Empty if is_named() => return Some(&xml[tag.start..tag.end]),
            Kind::End if is_named() => return Some(&xml[start.take()?..tag.end]),
            _ => {}
        }
        None
    })
}

/// The text of a string's runs, without its phonetic hints.
fn rich_text(item: Element) -> String {
    let texts = item
        .all("t")
        .chain(item.all("r").flat_map(|run| run.all("t")));
    unescape(&texts.map(Element::verbatim).collect::<String>())
}

/// Resolves Excel's escapes, such as `_x000D_`.
fn unescape(text: &str) -> String {
    let mut parts = text.split("_x");
    let mut out = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let code = part
            .get(..5)
            .and_then(|escape| u32::from_str_radix(escape.strip_suffix('_')?, 16).ok());
        match code.and_then(char::from_u32) {
            Some(c) => out.extend(
                [if c.is_control() { ' ' } else { c }]
                    .into_iter()
                    .chain(part[5..].chars()),
            ),
            None => out.extend(["_x", part]),
        }
    }
    out
}

fn date_styles(styles: Element) -> Vec<bool> {
    const BUILT_IN_DATES: [&str; 5] = ["14", "15", "16", "17", "22"];
    let custom = path::select(styles, "numFmts/numFmt").into_iter();
    let custom = custom.filter(|format| {
        format
            .attribute("formatCode")
            .is_some_and(|code| shows_date(&code))
    });
    let custom = Vec::from_iter(custom.filter_map(|format| format.attribute("numFmtId")));
    let is_date = |style: Element| {
        style
            .attribute("numFmtId")
            .is_some_and(|id| BUILT_IN_DATES.contains(&&*id) || custom.contains(&id))
    };
    path::select(styles, "cellXfs/xf")
        .into_iter()
        .map(is_date)
        .collect()
}

/// Whether a number format has a day or a year outside its literals, colours and conditions.
fn shows_date(code: &str) -> bool {
    let mut characters = code.chars();
    while let Some(c) = characters.next() {
        match c {
            'd' | 'y' | 'D' | 'Y' => return true,
            '"' => drop(characters.find(|&c| c == '"')),
            '[' => drop(characters.find(|&c| c == ']')),
            '\\' | '_' | '*' => drop(characters.next()),
            _ => {}
        }
    }
    false
}
