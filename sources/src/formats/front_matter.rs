//! The YAML or TOML block that opens a Markdown file, read as far as fields need: scalars, lists
//! and nested keys. Values keep their spelling, so `1.10` and `no` stay what they are.

use std::borrow::Cow;

use crate::Document;

/// Adds the front matter's fields to `document` and returns the text after it.
pub fn read<'a>(text: &'a str, document: &mut Document<'a>) -> &'a str {
    let Some((block, separator, rest)) = split(text) else {
        return text;
    };
    // The keys that enclose the current line, each with its indentation.
    let mut parents: Vec<(usize, &str)> = Vec::new();
    let mut table = "";
    let mut lines = block
        .lines()
        .filter(|line| !line.trim().is_empty())
        .peekable();
    while let Some(line) = lines.next() {
        let item = line.trim().strip_prefix("- ");
        let content = item.unwrap_or(line).trim();
        // A list may stand at its key's own indentation.
        let depth = indentation(line) + 2 * usize::from(item.is_some());
        if content.starts_with('#') {
            continue;
        } else if separator == '=' && content.starts_with('[') {
            table = content.trim_matches(['[', ']']);
            continue;
        }
        parents.retain(|parent| parent.0 < depth);
        let (key, value) = pair(content, separator).unwrap_or(("", content));
        let names = parents.iter().map(|parent| parent.1).take(8);
        let names = [table].into_iter().chain(names).chain([key]);
        let name = names
            .filter(|name| !name.is_empty())
            .collect::<Vec<_>>()
            .join(".");
        let mut value = Cow::from(value);
        if value.is_empty() {
            parents.push((depth, key));
            continue;
        } else if matches!(&*value, "|" | ">" | "|-" | ">-" | "|+" | ">+") {
            value = "".into();
        }
        while let Some(more) = lines.next_if(|next| {
            indentation(next) > depth && (separator == ':' || value.starts_with('['))
        }) {
            value.to_mut().extend([" ", more.trim()]);
        }
        match value.strip_prefix('[') {
            Some(list) if !list.contains("](") => {
                for item in items(list.trim_end_matches(']')) {
                    document.add(name.clone(), scalar(item.trim()));
                }
            }
            _ if value == "]" => {}
            _ => document.add(name, scalar(value.trim())),
        }
    }
    rest
}

/// The block, what separates a key from its value in it, and the text after it.
fn split(text: &str) -> Option<(&str, char, &str)> {
    let mut lines = text.trim_start().split_inclusive('\n');
    let first = lines.next()?;
    let fence = first.trim_end();
    let separator = match fence {
        "---" => ':',
        "+++" => '=',
        _ => return None,
    };
    let rest = &text.trim_start()[first.len()..];
    let mut length = 0;
    let last = lines.find(|line| {
        let ends = [fence, "..."].contains(&line.trim_end());
        length += if ends { 0 } else { line.len() };
        ends
    })?;
    let block = &rest[..length];
    // Prose between two horizontal rules is no front matter.
    let mut top = block
        .lines()
        .filter(|line| line.starts_with(char::is_alphanumeric))
        .peekable();
    let keyed = top.peek().is_some() && top.all(|line| pair(line.trim(), separator).is_some());
    keyed.then(|| (block, separator, &rest[length + last.len()..]))
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn pair(line: &str, separator: char) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(separator)?;
    let spaced = separator == '=' || value.is_empty() || value.starts_with([' ', '\t']);
    let in_quotes = key.matches('"').count() == 1;
    (spaced && !in_quotes && key.len() <= 100).then(|| (key.trim(), value.trim()))
}

/// The items of a list in brackets.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    list.split(move |c| {
        quoted ^= c == '"';
        c == ',' && !quoted
    })
}

fn scalar(value: &str) -> String {
    let inside = |quote| Some(value.strip_prefix(quote)?.rsplit_once(quote)?.0);
    if let Some(inside) = inside('"') {
        serde_json::from_str(&value[..inside.len() + 2]).unwrap_or_else(|_| inside.into())
    } else if let Some(inside) = inside('\'') {
        inside.replace("''", "'")
    } else if matches!(value, "null" | "~") {
        String::new()
    } else {
        value.split(" #").next().unwrap_or(value).into()
    }
}
