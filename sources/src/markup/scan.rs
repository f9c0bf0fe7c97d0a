//! Finding tags in undecoded XML, without looking at the text between them.

use memchr::{memchr, memmem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Start,
    Empty,
    End,
    Doctype,
    /// A comment, a CDATA section or a processing instruction.
    Other,
    /// A `<` that begins nothing.
    Stray,
    /// Markup that goes on beyond the bytes at hand.
    Cut,
}

#[derive(Clone, Copy)]
pub struct ScannedTag {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl ScannedTag {
    /// The name of a start, empty or end tag found in `bytes`, with its prefix.
    pub fn name(self, bytes: &[u8]) -> &[u8] {
        let inside = &bytes[self.start + 1 + usize::from(self.kind == Kind::End)..self.end];
        let length = inside
            .iter()
            .position(|&byte| byte <= b' ' || byte == b'>' || byte == b'/');
        &inside[..length.unwrap_or(inside.len())]
    }
}

pub fn local(name: &[u8]) -> &[u8] {
    let colon = name.iter().position(|&byte| byte == b':');
    colon.map_or(name, |colon| &name[colon + 1..])
}

pub fn begins_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte == b':' || !byte.is_ascii()
}

/// The first markup at or after `from`.
pub fn next(bytes: &[u8], from: usize) -> Option<ScannedTag> {
    let start = from + memchr(b'<', &bytes[from..])?;
    let rest = &bytes[start..];
    let found = match rest.get(1) {
        None => None,
        Some(b'!' | b'?') => special(rest),
        Some(&byte) if byte == b'/' || begins_name(byte) => ordinary(rest),
        Some(_) => Some((Kind::Stray, 1)),
    };
    let (kind, length) = found.unwrap_or((Kind::Cut, rest.len()));
    let end = start + length;
    Some(ScannedTag { kind, start, end })
}

fn ordinary(tag: &[u8]) -> Option<(Kind, usize)> {
    let mut at = 1;
    loop {
        match *tag.get(at)? {
            b'>' if tag[1] == b'/' => return Some((Kind::End, at + 1)),
            b'>' if tag[at - 1] == b'/' => return Some((Kind::Empty, at + 1)),
            b'>' => return Some((Kind::Start, at + 1)),
            b'<' => return Some((Kind::Stray, 1)),
            quote @ (b'"' | b'\'') => {
                at += 1 + memchr::memchr2(quote, b'<', &tag[at + 1..])?;
                at += usize::from(tag[at] == quote);
            }
            _ => at += 1,
        }
    }
}

fn special(tag: &[u8]) -> Option<(Kind, usize)> {
    if let Some(length) = opaque(tag) {
        return Some((Kind::Other, length?));
    }
    match tag.get(..9) {
        Some(head) if head.eq_ignore_ascii_case(b"<!DOCTYPE") => doctype(tag),
        Some(_) => Some((Kind::Stray, 1)),
        None => None,
    }
}

/// If a comment, CDATA section or processing instruction begins `bytes`: its length, if it ends.
pub fn opaque(bytes: &[u8]) -> Option<Option<usize>> {
    let pairs = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (open, close) = pairs
        .iter()
        .find(|pair| bytes.starts_with(pair.0.as_bytes()))?;
    let inside = memmem::find(&bytes[open.len()..], close.as_bytes());
    Some(inside.map(|inside| open.len() + inside + close.len()))
}

fn doctype(tag: &[u8]) -> Option<(Kind, usize)> {
    let (mut at, mut in_subset) = (1, false);
    loop {
        match *tag.get(at)? {
            b'>' if !in_subset => return Some((Kind::Doctype, at + 1)),
            bracket @ (b'[' | b']') => in_subset = bracket == b'[',
            quote @ (b'"' | b'\'') => at += 1 + memchr(quote, &tag[at + 1..])?,
            b'<' => at += opaque(&tag[at..]).unwrap_or(Some(1))? - 1,
            _ => {}
        }
        at += 1;
    }
}

/// The local names of the elements that begin in `bytes`.
pub fn start_tags(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(next(bytes, 0), |tag| next(bytes, tag.end))
        .filter(|tag| matches!(tag.kind, Kind::Start | Kind::Empty))
        .map(|tag| local(tag.name(bytes)))
}
