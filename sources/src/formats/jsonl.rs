//! JSON Lines: an object a line.

use std::borrow::Cow;
use std::sync::Arc;
use std::{fmt, io};

use serde::de::{self, Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::row::{Row, TOO_LARGE};
use super::{Clues, FormatReader, flat_json};
use crate::error::Problem;
use crate::splitter::{Cut, Cutter, Skip};
use crate::window::{BOM, SourceWindow};
use crate::{Context, Document, ReadError};

/// How deep nested values get names. The values below belong to their ancestor at this depth.
const MAX_DEPTH: usize = 64;

pub(super) const READER: FormatReader = FormatReader {
    name: "jsonl",
    extensions: &["jsonl", "ndjson", "jsonlines"],
    recognises,
    declared: |_| None,
    strict: true,
    open: |_, _, _| Ok(Box::new(Lines)),
    extract,
};

/// The first line is a whole object, or as much of one as the head shows. A `.json` file must
/// have a second line too.
fn recognises(clues: &Clues) -> bool {
    let json = clues.named == Some("json") && clues.lines().nth(1).is_some();
    if clues.named.is_some() && !json || !clues.head.starts_with(b"{") {
        return false;
    }
    let end = memchr::memchr2(b'\n', b'\r', clues.head);
    let line = String::from_utf8_lossy(&clues.head[..end.unwrap_or(clues.head.len())]);
    match serde_json::from_str::<IgnoredAny>(&line) {
        Ok(_) => true,
        Err(error) => error.is_eof() && end.is_none(),
    }
}

struct Lines;

impl Cutter for Lines {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        let end = source.line_end(0)?;
        Ok(match &source.rest()[..end] {
            [] => Cut::End,
            line if line.starts_with(BOM) => Cut::Gap(BOM.len()),
            line if matches!(line.trim_ascii_start(), [] | [0x1A]) => Cut::Gap(end),
            line if line.trim_ascii() == b"null" => Cut::Gap(end),
            _ if end > source.limit => Cut::BadRecord(source.too_large(TOO_LARGE), Skip::Line),
            _ => Cut::Record(end),
        })
    }
}

/// Reads a row: an object, or any other value as its text.
pub fn extract<'a>(json: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let json = json.trim_ascii_end();
    let mut row = Row::new(context);
    if flat_json::members(json, |key, value| row.push(key, value)).is_some() {
        return Ok(row.finish());
    }
    // Nearly every `text` is a sound string and is decoded in one scan; the rest get a second try.
    let read = |hasty| {
        Flattener {
            row: Row::new(context),
            hasty,
        }
        .read(json, "text")
    };
    read(true).or_else(|_| read(false))
}

/// Reads any value as a whole file.
pub fn extract_value<'a>(json: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    Flattener {
        row: Row::whole_file(context),
        hasty: false,
    }
    .read(json, "_")
}

/// Turns nested values into a row's dotted names.
struct Flattener<'a> {
    row: Row<'a>,
    hasty: bool,
}

impl<'a> Flattener<'a> {
    /// A value that is no object gets `name`.
    fn read(mut self, json: &'a str, name: &'static str) -> Result<Document<'a>, ReadError> {
        let outcome = match json.trim_ascii_start().starts_with('{') {
            true => self.object(json, None, 1),
            false => serde_json::from_str::<&RawValue>(json)
                .and_then(|value| self.value(name.into(), value.get(), 1)),
        };
        outcome.map_err(|error| Self::explain(json, &error))?;
        Ok(self.row.finish())
    }

    fn explain(json: &str, error: &serde_json::Error) -> ReadError {
        let message = error.to_string();
        let problem = match message.rsplit_once(" at line ") {
            _ if error.is_eof() => "the line ends before its object does",
            Some((problem, _)) => problem,
            None => &message,
        };
        // The parser counts columns in bytes.
        let above = json
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let offset = above.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        Problem::malformed("JSON", problem).within(json, offset)
    }

    fn object(
        &mut self,
        json: &'a str,
        name: Option<&str>,
        depth: usize,
    ) -> serde_json::Result<()> {
        let mut parser = serde_json::Deserializer::from_str(json);
        parser.deserialize_map(Members(self, name, depth))?;
        parser.end()
    }

    /// Values arrive as their source text, so a number keeps its spelling and all its digits.
    fn value(&mut self, name: Cow<'a, str>, json: &'a str, depth: usize) -> serde_json::Result<()> {
        match json.as_bytes().first() {
            Some(b'{' | b'[') if depth >= MAX_DEPTH => {
                for scalar in scalars(json) {
                    self.value(name.clone(), scalar, depth)?;
                }
            }
            Some(b'{') => self.object(json, Some(&name), depth + 1)?,
            Some(b'[') => {
                for item in serde_json::from_str::<Vec<&RawValue>>(json)? {
                    self.value(name.clone(), item.get(), depth + 1)?;
                }
            }
            Some(b'"') => {
                let text = self.string(json)?;
                self.row.push(name, text);
            }
            Some(b'n') => {}
            _ => self.row.push(name, json.into()),
        }
        Ok(())
    }

    fn string(&mut self, json: &'a str) -> serde_json::Result<Cow<'a, str>> {
        if let Some(plain) = json
            .strip_prefix('"')
            .and_then(|json| json.strip_suffix('"'))
            && !plain.contains('\\')
        {
            return Ok(plain.into());
        }
        let text = serde_json::from_str(json).or_else(|_| {
            let warning = "half of a surrogate pair in a JSON string was read as U+FFFD";
            self.row.document.warn(warning.into());
            serde_json::Deserializer::from_str(json).deserialize_bytes(Text::default())
        })?;
        Ok(text.0)
    }
}

/// The strings, numbers and keywords in well-formed JSON that are not keys, found without recursion.
fn scalars(mut json: &str) -> impl Iterator<Item = &str> {
    let is_punctuation = |c: char| "{}[],:".contains(c) || c.is_ascii_whitespace();
    std::iter::from_fn(move || {
        loop {
            json = json.trim_start_matches(is_punctuation);
            let length = match json.as_bytes().first()? {
                b'"' => string_length(json.as_bytes())?,
                _ => json.find(is_punctuation)?,
            };
            let (scalar, rest) = json.split_at(length);
            json = rest;
            if !rest.trim_ascii_start().starts_with(':') {
                return Some(scalar);
            }
        }
    })
}

/// The length of the string that begins `bytes`, with its quotation marks, if it ends.
pub fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', bytes.get(at..)?)? + 1;
        if bytes[at - 1] == b'"' {
            return Some(at);
        }
        at += 1;
    }
}

/// Visits an object, given its name and depth.
struct Members<'f, 'a>(&'f mut Flattener<'a>, Option<&'f str>, usize);

impl<'a> Visitor<'a> for Members<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<(), M::Error> {
        let Self(flattener, parent, depth) = self;
        while let Some(key) = map.next_key::<&RawValue>()? {
            let key = flattener.string(key.get()).map_err(de::Error::custom)?;
            let name = match parent {
                // Every member repeats its parent's name, so a huge one is cut short.
                Some(parent) => format!("{parent:.200}.{key}").into(),
                None => key,
            };
            if flattener.hasty && name == "text" {
                flattener.row.push(name, map.next_value::<Text>()?.0);
            } else {
                let json = map.next_value::<&RawValue>()?.get();
                let name = match name.len() {
                    0..=256 => name,
                    _ => format!("{name:.256}").into(),
                };
                flattener
                    .value(name, json, depth)
                    .map_err(de::Error::custom)?;
            }
        }
        Ok(())
    }
}

/// A string, borrowed unless it has escapes. It is its own visitor.
#[derive(Default)]
struct Text<'a>(Cow<'a, str>);

impl<'a> Deserialize<'a> for Text<'a> {
    fn deserialize<D: Deserializer<'a>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_str(Self::default())
    }
}

impl<'a> Visitor<'a> for Text<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Self, E> {
        Ok(Self(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Ok(Self(text.to_owned().into()))
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Self, E> {
        // Each of the three bytes of a lone surrogate is invalid by itself.
        let text = String::from_utf8_lossy(bytes).replace("\u{FFFD}\u{FFFD}\u{FFFD}", "\u{FFFD}");
        Ok(Self(text.into()))
    }
}
