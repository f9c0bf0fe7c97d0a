//! SubRip and WebVTT: a file is one document of what is said, running on from cue to cue.

use super::{Clues, FormatReader};
use crate::context::Pairs;
use crate::markup::body::{Body, Boundary};
use crate::markup::entities;
use crate::splitter::WholeFile;
use crate::{Context, Document, ReadError};

pub(super) const SRT: FormatReader = FormatReader {
    name: "srt",
    extensions: &["srt"],
    recognises,
    declared: |_| None,
    strict: false,
    open: |_, _, _| Ok(Box::new(WholeFile("split the file into smaller ones"))),
    extract,
};

pub(super) const VTT: FormatReader = FormatReader {
    name: "vtt",
    extensions: &["vtt"],
    recognises: |clues| {
        matches!(clues.named, None | Some("text")) && clues.head.starts_with(b"WEBVTT")
    },
    ..SRT
};

fn recognises(clues: &Clues) -> bool {
    let mut lines = clues.lines().map(String::from_utf8_lossy);
    matches!(clues.named, None | Some("text"))
        && lines.next().is_some_and(|line| is_number(&line))
        && lines.next().is_some_and(|line| is_timing(&line))
}

fn is_number(line: &str) -> bool {
    line.parse::<u32>().is_ok()
}

/// Whether a line is such as `00:00:01,000 --> 00:00:03,200`.
fn is_timing(line: &str) -> bool {
    let is_time = |time: &str| {
        time.contains(':')
            && time
                .chars()
                .all(|c| c.is_ascii_digit() || ":,. ".contains(c))
    };
    line.split_once("-->")
        .is_some_and(|(start, _)| is_time(start.trim()))
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let is_vtt = text.trim_start().starts_with("WEBVTT");
    let mut document = Document::default();
    let mut body = Body::default();
    let mut lines = text.lines().map(str::trim).peekable();
    let (mut begins_block, mut in_comment) = (true, false);
    while let Some(line) = lines.next() {
        let is_first = std::mem::replace(&mut begins_block, line.is_empty());
        let keyword = line.split([' ', '\t']).next().unwrap_or_default();
        if line.is_empty() || is_timing(line) {
            in_comment = false;
        } else if is_vtt && is_first && ["WEBVTT", "NOTE", "STYLE", "REGION"].contains(&keyword) {
            in_comment = true;
        } else {
            let names_cue = (is_vtt && is_first || is_number(line))
                && lines.peek().is_some_and(|next| is_timing(next));
            if !in_comment && !names_cue {
                body.mark(Boundary::Wrap);
                write_line(line, &mut body, &mut document);
            }
        }
    }
    document.body = body.finish().into();
    document.choose_by_name(context);
    Ok(document)
}

/// Writes a line without its tags, such as `<i>` and `{\an8}`. A voice's name becomes a field.
fn write_line(mut line: &str, body: &mut Body, document: &mut Document) {
    /// A bracket that is not closed within this many bytes is text.
    const LONGEST_TAG: usize = 200;
    let push = |body: &mut Body, text: &str| {
        body.push(&entities::unescape(text, &Pairs::new()).replace("\\N", " "))
    };
    while let Some(at) = line.find(['<', '{']) {
        push(body, &line[..at]);
        let rest = &line[at..];
        let near = &rest[..rest.floor_char_boundary(LONGEST_TAG)];
        let end = match rest.as_bytes() {
            [b'<', next, ..] if next.is_ascii_alphanumeric() || *next == b'/' => near.find('>'),
            [b'{', b'\\', ..] => near.find('}'),
            _ => None,
        };
        match end.map(|end| &rest[1..end]) {
            None => body.push(&rest[..1]),
            Some(tag) if tag.starts_with("v ") || tag.starts_with("v.") => {
                let name = tag.split_once(' ').map_or("", |(_, name)| name.trim());
                if !document.fields.iter().any(|field| field.1 == name) {
                    document.add("speaker", name.to_owned());
                }
                body.mark(Boundary::Space);
            }
            Some("br" | "br/" | "br /" | "rt" | "/rt") => body.mark(Boundary::Space),
            Some(_) => {}
        }
        line = &rest[end.unwrap_or(0) + 1..];
    }
    push(body, line);
}
