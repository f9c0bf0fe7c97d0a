//! The internal subset of a DOCTYPE: entities and the defaults of attributes (XML 1.0, 3.3 and 4).

use std::collections::HashMap;

use super::entities::{self, Expansion, MAX_NESTING};
use super::scan;
use crate::context::Pairs;

/// How much text parameter entities may add to the subset.
const MAX_EXPANSION: usize = 1 << 20;

/// What a DOCTYPE declares. Both lists are sorted by name, and the first declaration counts.
#[derive(Default)]
pub struct Dtd {
    /// Each general entity with the markup that it stands for.
    pub entities: Pairs,
    /// Each default as `element attribute`, with its value as written.
    pub defaults: Pairs,
}

impl Dtd {
    /// The declarations of a whole document.
    pub fn in_prolog(text: &str) -> Self {
        let bytes = text.as_bytes();
        let mut tags =
            std::iter::successors(scan::next(bytes, 0), |tag| scan::next(bytes, tag.end));
        match tags.find(|tag| tag.kind != scan::Kind::Other) {
            Some(tag) if tag.kind == scan::Kind::Doctype => Self::parse(&text[tag.start..tag.end]),
            _ => Self::default(),
        }
    }

    pub fn parse(doctype: &str) -> Self {
        let mut subset = Subset {
            dtd: Self::default(),
            parameters: HashMap::new(),
            budget: MAX_EXPANSION,
        };
        subset.read(doctype, 0);
        let mut dtd = subset.dtd;
        for list in [&mut dtd.entities, &mut dtd.defaults] {
            list.sort_by(|a, b| a.0.cmp(&b.0));
            list.dedup_by(|later, first| later.0 == first.0);
        }
        dtd
    }
}

struct Subset {
    dtd: Dtd,
    parameters: HashMap<String, String>,
    budget: usize,
}

impl Subset {
    fn read(&mut self, mut text: &str, nesting: usize) {
        while let Some(at) = text.find(['<', '"', '\'', '%']) {
            let rest = &text[at..];
            let mut length = 1;
            if let Some(opaque) = scan::opaque(rest.as_bytes()) {
                length = opaque.unwrap_or(rest.len());
            } else if let Some(declaration) = rest.strip_prefix("<!ENTITY") {
                self.entity(declaration);
            } else if let Some(declaration) = rest.strip_prefix("<!ATTLIST") {
                self.attributes(declaration);
            } else if let Some(reference) = rest.strip_prefix('%') {
                self.include(reference, nesting);
            } else if !rest.starts_with('<') {
                length = quoted(rest).map_or(rest.len(), |value| value.len() + 2);
            }
            text = &rest[length..];
        }
    }

    /// Reads the declarations that the parameter entity at the start of `reference` holds.
    fn include(&mut self, reference: &str, nesting: usize) {
        let end = reference.find([';', '%', '<']).unwrap_or(0);
        if let Some(value) = self.parameters.get(&reference[..end])
            && nesting < MAX_NESTING
            && value.len() < self.budget
        {
            self.budget -= value.len() + 1;
            self.read(&value.clone(), nesting + 1);
        }
    }

    /// An external entity has a keyword where an internal one has its value.
    fn entity(&mut self, declaration: &str) {
        let mut words = words(declaration);
        match (words.next(), words.next(), words.next()) {
            (Some("%"), Some(name), Some(value)) if let Some(value) = quoted(value) => {
                self.parameters
                    .entry(name.into())
                    .or_insert_with(|| with_characters(value));
            }
            (Some(name), Some(value), _) if let Some(literal) = quoted(value) => {
                // Many files declare `&#60;` where the standard asks for `&#38;#60;`.
                let replacement = Some(with_characters(literal)).filter(|text| is_markup(text));
                self.dtd
                    .entities
                    .push((name.into(), replacement.unwrap_or_else(|| literal.into())));
            }
            _ => {}
        }
    }

    /// Each attribute has a name, a type and a default, which may be a keyword.
    fn attributes(&mut self, declaration: &str) {
        let mut words = words(declaration);
        let Some(element) = words.next() else {
            return;
        };
        let mut attribute = None;
        for word in words {
            if let Some(value) = quoted(word) {
                let name = attribute.take().unwrap_or_default();
                self.dtd
                    .defaults
                    .push((format!("{element} {name}"), value.into()));
            } else if matches!(word, "#REQUIRED" | "#IMPLIED") {
                attribute = None;
            } else {
                attribute.get_or_insert(word);
            }
        }
    }
}

/// The words and quoted values of a declaration, up to its end.
fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_ascii_start();
        let ends_word = |c: char| c.is_ascii_whitespace() || "<>\"'".contains(c);
        let length = match quoted(text) {
            Some(value) => value.len() + 2,
            None => text.find(ends_word).unwrap_or(text.len()),
        };
        let (word, rest) = text.split_at(length);
        text = rest;
        (length > 0).then_some(word)
    })
}

fn quoted(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    Some(text[1..].split_once(quote)?.0)
}

/// An entity's value with its character references expanded, as its declaration does.
fn with_characters(literal: &str) -> String {
    let mut parts = literal.split('&');
    let mut text = String::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.split_once(';') {
            Some((name, rest))
                if name.starts_with('#')
                    && let Expansion::Text(character) = entities::resolve(name, &Pairs::new()) =>
            {
                text.extend([&character, rest])
            }
            _ => text.extend(["&", part]),
        }
    }
    text
}

/// Whether `text` has balanced tags, and no `<` or `&` that begins nothing.
fn is_markup(text: &str) -> bool {
    let bytes = text.as_bytes();
    let mut open = Vec::new();
    for tag in std::iter::successors(scan::next(bytes, 0), |tag| scan::next(bytes, tag.end)) {
        match tag.kind {
            scan::Kind::Start => open.push(tag.name(bytes)),
            scan::Kind::End if open.pop() == Some(tag.name(bytes)) => {}
            scan::Kind::Empty | scan::Kind::Other => {}
            _ => return false,
        }
    }
    let is_reference = |part: &str| {
        part.split_once(';')
            .is_some_and(|(name, _)| !name.contains(' '))
    };
    open.is_empty() && text.split('&').skip(1).all(is_reference)
}
