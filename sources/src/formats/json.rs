//! JSON files. An array of objects that have a `text` gives a document for each, as JSON Lines
//! does; any other file is one document.

use std::io;
use std::sync::Arc;

use serde::de::IgnoredAny;

use super::row::TOO_LARGE;
use super::{FormatReader, Opened, jsonl};
use crate::error::Problem;
use crate::splitter::{Cut, Cutter, Skip, WholeFile};
use crate::window::{BOM, CHUNK, SourceWindow};
use crate::{Context, Document, ReadError, ReadOptions};

pub(super) const READER: FormatReader = FormatReader {
    name: "json",
    extensions: &["json"],
    recognises: |clues| {
        let array = clues
            .head
            .strip_prefix(b"[")
            .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"{"));
        array && (clues.extension.is_empty() || clues.named == Some("jsonl"))
    },
    declared: |_| None,
    strict: false,
    open,
    extract,
};

fn open(source: &mut SourceWindow, options: &ReadOptions, context: &mut Context) -> Opened {
    let head = source.rest();
    let array = head
        .strip_prefix(BOM)
        .unwrap_or(head)
        .trim_ascii_start()
        .strip_prefix(b"[");
    if let Some(items) = array
        && let Some(objects) = from_first_object(items)
    {
        let first = &objects[..value_length(objects).unwrap_or(objects.len())];
        let has_text = memchr::memmem::find(first, b"\"text\"").is_some();
        if has_text || options.id.is_some() || !options.fields.is_empty() {
            context.record = Some("object".into());
            let opening = head.len() - items.len();
            return Ok(Box::new(Objects {
                opening,
                closed: false,
            }));
        }
    }
    Ok(Box::new(WholeFile("convert the file to JSON Lines")))
}

fn is_filler(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || *byte == b','
}

/// The items of an array from its first object on, if only `null` comes before it.
fn from_first_object(mut items: &[u8]) -> Option<&[u8]> {
    loop {
        items = &items[items.iter().position(|byte| !is_filler(byte))?..];
        if items.starts_with(b"{") {
            return Some(items);
        }
        items = items.strip_prefix(b"null")?;
    }
}

/// Where the value that begins `bytes` ends.
fn value_length(bytes: &[u8]) -> Option<usize> {
    let (open, close) = match bytes.first()? {
        b'{' => (b'{', b'}'),
        b'[' => (b'[', b']'),
        b'"' => return jsonl::string_length(bytes),
        _ => {
            return bytes
                .iter()
                .position(|byte| is_filler(byte) || *byte == b']');
        }
    };
    let (mut at, mut depth) = (0, 0_usize);
    loop {
        at += memchr::memchr3(b'"', open, close, &bytes[at..])?;
        match bytes[at] {
            b'"' => at += jsonl::string_length(&bytes[at..])? - 1,
            byte if byte == open => depth += 1,
            _ if depth == 1 => return Some(at + 1),
            _ => depth -= 1,
        }
        at += 1;
    }
}

struct Objects {
    /// The bytes up to and including `[`, until they are given.
    opening: usize,
    closed: bool,
}

impl Cutter for Objects {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        if self.opening > 0 {
            return Ok(Cut::Gap(std::mem::take(&mut self.opening)));
        }
        source.fill(1)?;
        let filler = source
            .rest()
            .iter()
            .take(CHUNK)
            .take_while(|byte| is_filler(byte))
            .count();
        let problem = match source.rest().first() {
            _ if filler > 0 => return Ok(Cut::Gap(filler)),
            None if self.closed => return Ok(Cut::End),
            None => "the array is never closed",
            Some(b']') if !self.closed => {
                self.closed = true;
                return Ok(Cut::Gap(1));
            }
            Some(byte) if *byte == b'{' || !self.closed => loop {
                match value_length(source.rest()) {
                    Some(length) if source.rest()[..length] == *b"null" => {
                        return Ok(Cut::Gap(length));
                    }
                    Some(length) if length > source.limit => {
                        return Ok(Cut::BadRecord(
                            source.too_large(TOO_LARGE),
                            Skip::Bytes(length),
                        ));
                    }
                    Some(length) => {
                        source.fill(length + 1)?;
                        let comma = source.rest().get(length) == Some(&b',');
                        return Ok(Cut::Record(length + usize::from(comma)));
                    }
                    None if source.rest().len() > source.limit => {
                        return Ok(Cut::BadRecord(source.too_large(TOO_LARGE), Skip::ToEnd));
                    }
                    None if source.more()? => {}
                    None => break "this value is never closed",
                }
            },
            Some(_) => "more follows the end of the array",
        };
        Ok(Cut::BadGap(
            Problem::malformed("JSON", problem).at(source.place(0)),
            Skip::ToEnd,
        ))
    }
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    if context.record.is_some() {
        return jsonl::extract(text.strip_suffix(',').unwrap_or(text), context);
    }
    // Settings files often have comments, and should not stop a folder from being indexed.
    if let Err(error) = serde_json::from_str::<IgnoredAny>(text) {
        let mut document = Document::with_body(text);
        document.warn(format!("malformed JSON was read as plain text: {error}"));
        return Ok(document);
    }
    let mut document = jsonl::extract_value(text, context)?;
    // A file's keys are countless, so only the common ones make fields.
    document.keep_fields(&["title", "author", "date"], context);
    document.warn_if_scant(text.len());
    Ok(document)
}
