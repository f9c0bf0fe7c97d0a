//! The metadata that opens a Markdown file: a YAML or TOML block, or bare `Key: value` lines as
//! Pelican and MultiMarkdown have them. Values keep their spelling, so `1.10` and `no` stay what
//! they are.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle};
use toml::de::{DeTable, DeValue};

use crate::Document;
use crate::context::Pairs;

/// Keys by which bare lines are told from prose with a colon in it.
const COMMON_KEYS: [&str; 10] = [
    "title", "author", "authors", "date", "modified", "tags", "category", "slug", "summary", "lang",
];
/// Every value repeats the names of its parents, so a huge one is cut short.
const LONGEST_NAME: usize = 256;
/// How many values YAML's aliases may repeat, so that they cannot multiply without end.
const MAX_ALIASED: usize = 1000;

/// Adds the front matter's fields to `document` and returns the text after it.
pub fn read<'t>(text: &'t str, document: &mut Document) -> &'t str {
    let found = fenced(text, "---", yaml, ':')
        .or_else(|| fenced(text, "+++", toml, '='))
        .or_else(|| bare(text));
    let (fields, rest) = found.unwrap_or((Pairs::new(), text));
    for (name, value) in fields {
        document.add(name, value);
    }
    rest
}

/// The fields between two fences, and the text after them.
fn fenced<'t>(
    text: &'t str,
    fence: &str,
    parse: fn(&str) -> Option<Pairs>,
    separator: char,
) -> Option<(Pairs, &'t str)> {
    let (first, rest) = text.trim_start().split_once('\n')?;
    if first.trim_end() != fence {
        return None;
    }
    let mut length = 0;
    for line in rest.split_inclusive('\n') {
        if [fence, "..."].contains(&line.trim_end()) {
            let block = &rest[..length];
            // People write `title: A: B`, which is no YAML but is clear enough.
            let fields = parse(block).or_else(|| lines(block, separator))?;
            return Some((fields, &rest[length + line.len()..]));
        }
        length += line.len();
    }
    None
}

/// The fields of a first paragraph that has only keys and values, and the text after it.
fn bare(text: &str) -> Option<(Pairs, &str)> {
    let paragraph = text
        .split_inclusive('\n')
        .take_while(|line| !line.trim().is_empty());
    let (block, rest) = text.split_at(paragraph.map(str::len).sum());
    let mut fields = Pairs::new();
    let mut is_metadata = false;
    for (name, value) in lines(block, ':')? {
        let key = name.to_lowercase();
        is_metadata |= COMMON_KEYS.contains(&key.as_str());
        match key.as_str() {
            "tags" | "authors" => {
                let separator = if value.contains(';') { ';' } else { ',' };
                fields.extend(
                    value
                        .split(separator)
                        .map(|item| (name.clone(), item.into())),
                );
            }
            _ => fields.push((name, value)),
        }
    }
    is_metadata.then_some((fields, rest))
}

/// Reads a key and a value from each line, which indented lines and items continue.
fn lines(block: &str, separator: char) -> Option<Pairs> {
    let mut fields = Pairs::new();
    let unquoted = |value: &str| value.trim().trim_matches(['"', '\'']).to_owned();
    for line in block.lines().filter(|line| !line.trim().is_empty()) {
        if let Some(item) = line.trim_start().strip_prefix("- ") {
            fields.push((fields.last()?.0.clone(), unquoted(item)));
        } else if line.starts_with([' ', '\t']) {
            fields.last_mut()?.1.extend([" ", line.trim()]);
        } else if !line.starts_with(['#', '[']) || fields.is_empty() {
            let (key, value) = line.split_once(separator)?;
            let is_spaced = separator == '=' || value.is_empty() || value.starts_with([' ', '\t']);
            if !is_spaced || !key.starts_with(char::is_alphanumeric) || key.len() > LONGEST_NAME {
                return None;
            }
            fields.push((key.trim().into(), unquoted(value)));
        }
    }
    (!fields.is_empty()).then_some(fields)
}

fn dotted(parent: &str, key: &str) -> String {
    let name = match (parent, key) {
        // YAML's merge key adds its members to its parent.
        (_, "<<") => parent.into(),
        ("", _) => key.into(),
        _ => format!("{parent}.{key}"),
    };
    name[..name.floor_char_boundary(LONGEST_NAME)].into()
}

/// A mapping or a sequence being read.
struct Collection {
    name: String,
    is_mapping: bool,
    /// The key whose value comes next.
    key: Option<String>,
    anchor: usize,
    first_field: usize,
}

/// The fields of a YAML mapping; `None` for anything else, such as prose between two rules.
fn yaml(block: &str) -> Option<Pairs> {
    let mut fields = Pairs::new();
    let mut open: Vec<Collection> = Vec::new();
    // For each anchor, the length of its name and its fields.
    let mut anchors = HashMap::new();
    let mut aliased = 0;
    for event in Parser::new_from_str(block) {
        let event = event.ok()?.0;
        let is_mapping = matches!(event, Event::MappingStart(..));
        let mut name = || match open.last_mut() {
            Some(parent) if parent.is_mapping => Some(dotted(&parent.name, &parent.key.take()?)),
            Some(parent) => Some(parent.name.clone()),
            None => is_mapping.then(String::new),
        };
        match event {
            Event::MappingStart(anchor, _) | Event::SequenceStart(anchor, _) => {
                let name = name()?;
                open.push(Collection {
                    name,
                    is_mapping,
                    key: None,
                    anchor,
                    first_field: fields.len(),
                });
            }
            Event::MappingEnd | Event::SequenceEnd => {
                let done = open.pop()?;
                anchors.insert(
                    done.anchor,
                    (done.name.len(), done.first_field..fields.len()),
                );
            }
            Event::Scalar(text, style, anchor, _) => match name() {
                None => open.last_mut()?.key = Some(text.into()),
                Some(_) if style == ScalarStyle::Plain && matches!(&*text, "null" | "~") => {}
                Some(name) => {
                    anchors.insert(anchor, (name.len(), fields.len()..fields.len() + 1));
                    fields.push((name, text.into()));
                }
            },
            Event::Alias(anchor) => {
                let name = name()?;
                let (prefix, range) = anchors.get(&anchor).cloned().unwrap_or_default();
                for index in range.take(MAX_ALIASED - aliased) {
                    let (own, value) = fields[index].clone();
                    let name = match own
                        .get(prefix..)
                        .unwrap_or_default()
                        .trim_start_matches('.')
                    {
                        "" => name.clone(),
                        key => dotted(&name, key),
                    };
                    fields.push((name, value));
                    aliased += 1;
                }
            }
            _ => {}
        }
    }
    (!fields.is_empty()).then_some(fields)
}

fn toml(block: &str) -> Option<Pairs> {
    let mut fields = Pairs::new();
    toml_table("", DeTable::parse(block).ok()?.get_ref(), &mut fields);
    Some(fields)
}

fn toml_table(name: &str, table: &DeTable, fields: &mut Pairs) {
    let mut members = Vec::from_iter(table);
    members.sort_by_key(|(key, _)| key.span().start);
    for (key, value) in members {
        toml_value(&dotted(name, key.get_ref()), value.get_ref(), fields);
    }
}

fn toml_value(name: &str, value: &DeValue, fields: &mut Pairs) {
    let text = match value {
        DeValue::Table(table) => return toml_table(name, table, fields),
        DeValue::Array(items) => {
            return items
                .iter()
                .for_each(|item| toml_value(name, item.get_ref(), fields));
        }
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Datetime(date) => date.to_string(),
    };
    fields.push((name.into(), text));
}
