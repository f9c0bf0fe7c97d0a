//! Character references and entities. Nothing outside the file is ever loaded.

use std::borrow::Cow;

use super::scan;
use crate::context::Pairs;

/// How deep entities may refer to entities.
pub const MAX_NESTING: usize = 16;
/// How much text the entities in one attribute may add.
const MAX_IN_ATTRIBUTE: usize = 4096;

pub enum Expansion<'a> {
    Text(Cow<'static, str>),
    /// An internal entity's value, which may hold markup and references.
    Markup(&'a str),
    /// Declared elsewhere, or nowhere.
    Unknown,
    Invalid,
}

/// What `&name;` stands for, given the document's internal entities.
pub fn resolve<'a>(name: &str, internal: &'a Pairs) -> Expansion<'a> {
    if let Some(number) = name.strip_prefix('#') {
        let code = match number.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16),
            None => number.parse(),
        };
        let character = code.ok().filter(|&code| code > 0).and_then(char::from_u32);
        return character.map_or(Expansion::Invalid, |c| {
            Expansion::Text(c.to_string().into())
        });
    }
    let predefined = match name {
        "amp" => "&",
        "lt" => "<",
        "gt" => ">",
        "quot" => "\"",
        "apos" => "'",
        _ => "",
    };
    let in_name =
        |byte: u8| scan::begins_name(byte) || byte.is_ascii_digit() || b"-.".contains(&byte);
    if !predefined.is_empty() {
        Expansion::Text(predefined.into())
    } else if name.is_empty() || !name.bytes().all(in_name) {
        Expansion::Invalid
    } else if let Ok(at) = internal.binary_search_by(|entity| entity.0.as_str().cmp(name)) {
        Expansion::Markup(&internal[at].1)
    } else {
        let html = htmlize::ENTITIES.get(format!("&{name};").as_bytes());
        html.map_or(Expansion::Unknown, |text| {
            Expansion::Text(String::from_utf8_lossy(text))
        })
    }
}

/// An attribute's value or a token with its references resolved; others stay as they are. Line
/// breaks and tabs become spaces, unless they are written as references (XML 1.0, 3.3.3).
pub fn unescape<'a>(text: &'a str, internal: &Pairs) -> Cow<'a, str> {
    if !text
        .bytes()
        .any(|byte| matches!(byte, b'&' | b'\t' | b'\n' | b'\r'))
    {
        return text.into();
    }
    let mut out = String::new();
    expand(text, internal, &mut out, &mut { MAX_IN_ATTRIBUTE }, 0);
    out.into()
}

fn expand(text: &str, internal: &Pairs, out: &mut String, budget: &mut usize, nesting: usize) {
    let text = text.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
    let mut parts = text.split('&');
    out.extend(parts.next());
    for part in parts {
        let (name, rest) = part.split_once(';').unwrap_or(("", part));
        match resolve(name, internal) {
            Expansion::Text(text) => out.extend([&text, rest]),
            Expansion::Markup(value) if value.len() < *budget && nesting < MAX_NESTING => {
                *budget -= value.len() + 1;
                expand(value, internal, out, budget, nesting + 1);
                out.push_str(rest);
            }
            _ => out.extend(["&", part]),
        }
    }
}
