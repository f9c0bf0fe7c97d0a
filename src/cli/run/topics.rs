//! Files of topics: lines of an id and a text, or TREC's `<top>` elements.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Result, bail, ensure};

#[derive(Debug, PartialEq)]
pub struct Topic {
    pub line: usize,
    pub id: String,
    pub text: String,
}

/// A part of a TREC topic.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    Title,
    Desc,
    Narr,
}

impl Part {
    /// Its element, and the label that the early collections start it with.
    fn element_and_label(self) -> (&'static str, &'static str) {
        match self {
            Part::Title => ("title", "Topic:"),
            Part::Desc => ("desc", "Description:"),
            Part::Narr => ("narr", "Narrative:"),
        }
    }
}

/// Whether `content` is TREC's markup. A line of the other kind may hold a tag, but after its id.
pub fn is_trec(content: &str) -> bool {
    let is_markup = content
        .trim_start_matches('\u{feff}')
        .trim_start()
        .starts_with('<');
    is_markup && tags(content).any(|tag| tag.name == "top")
}

/// The topics of the file called `name`. Of a TREC topic, `parts` make the text; with none, it
/// is the title, or else the description.
pub fn parse(name: &str, content: &str, parts: &[Part]) -> Result<Vec<Topic>> {
    let content = content.trim_start_matches('\u{feff}');
    let topics = if is_trec(content) {
        parse_trec(name, content, parts)?
    } else {
        parse_lines(name, content)?
    };
    ensure!(
        !topics.is_empty(),
        "{name} has no topics; write each as an id, a tab and its text"
    );
    let mut seen = HashMap::new();
    for Topic { line, id, .. } in &topics {
        if let Some(first) = seen.insert(id, line) {
            bail!("{name}:{line}: the id \"{id}\" is already taken by line {first}; rename one");
        }
    }
    Ok(topics)
}

fn parse_lines(name: &str, content: &str) -> Result<Vec<Topic>> {
    let mut topics = Vec::new();
    for (row, line) in content.lines().zip(1..) {
        if row.trim().is_empty() {
            continue;
        }
        let cells = row.split_once('\t').map(|(id, text)| (id.trim(), text));
        let Some((id, text)) = cells.filter(|(id, _)| !id.is_empty()) else {
            bail!("{name}:{line}: a topic is an id, a tab and its text, or a TREC <top> element");
        };
        let (id, text) = (id.to_owned(), text.to_owned());
        topics.push(Topic { line, id, text });
    }
    Ok(topics)
}

struct Tag {
    /// In lower case, with the slash of an end tag, and without the language of CLEF's `CS-title`.
    name: String,
    bytes: Range<usize>,
}

/// The tags of SGML or XML. A `<` that no name follows is text.
fn tags(content: &str) -> impl Iterator<Item = Tag> {
    content.match_indices('<').filter_map(|(start, _)| {
        let rest = &content[start + 1..];
        let (inside, after) = rest.split_at(rest.find(['<', '>'])?);
        let name = inside.split(char::is_whitespace).next()?;
        let bare = name.strip_prefix('/').unwrap_or(name);
        let is_tag = after.starts_with('>') && bare.starts_with(|c: char| c.is_ascii_alphabetic());
        let slash = &name[..name.len() - bare.len()];
        is_tag.then(|| Tag {
            name: format!("{slash}{}", bare.rsplit('-').next().unwrap_or(bare)).to_lowercase(),
            bytes: start..start + inside.len() + 2,
        })
    })
}

/// One `<top>`. Its elements are seldom closed, so each runs to the next tag of any kind.
struct Top<'a> {
    line: usize,
    elements: Vec<(&'a str, &'a str)>,
}

impl Top<'_> {
    fn text(&self, element: &str, label: &str) -> Option<String> {
        let text = self
            .elements
            .iter()
            .find(|(name, _)| *name == element)?
            .1
            .trim();
        let text = text.strip_prefix(label).unwrap_or(text);
        let text = Vec::from_iter(text.split_whitespace()).join(" ");
        (!text.is_empty()).then(|| without_references(&text))
    }

    fn part(&self, part: Part) -> Option<String> {
        let (element, label) = part.element_and_label();
        self.text(element, label)
    }
}

fn parse_trec(name: &str, content: &str, parts: &[Part]) -> Result<Vec<Topic>> {
    let tags = Vec::from_iter(tags(content));
    let (mut tops, mut line, mut counted) = (Vec::<Top<'_>>::new(), 1, 0);
    for (index, tag) in tags.iter().enumerate() {
        if tag.name == "top" {
            line += content[counted..tag.bytes.start].matches('\n').count();
            counted = tag.bytes.start;
            let elements = Vec::new();
            tops.push(Top { line, elements });
        } else if let Some(top) = tops.last_mut() {
            let end = tags
                .get(index + 1)
                .map_or(content.len(), |next| next.bytes.start);
            top.elements.push((&tag.name, &content[tag.bytes.end..end]));
        }
    }
    let mut topics = Vec::new();
    for top in tops {
        let line = top.line;
        let Some(number) = top.text("num", "Number:") else {
            bail!("{name}:{line}: this topic has no <num>; give it its id");
        };
        let texts = match parts {
            [] => Vec::from_iter(top.part(Part::Title).or_else(|| top.part(Part::Desc))),
            _ => Vec::from_iter(parts.iter().filter_map(|&part| top.part(part))),
        };
        ensure!(
            !texts.is_empty(),
            "{name}:{line}: topic {number} has no text to search for; choose its parts with --parts"
        );
        // The judgments of topic 051 call it 51.
        let id = number
            .parse::<u64>()
            .map_or(number, |number| number.to_string());
        let text = texts.join(" ");
        topics.push(Topic { line, id, text });
    }
    Ok(topics)
}

/// Replaces `&amp;`, `&#268;` and their like. Any other `&` stays.
fn without_references(text: &str) -> String {
    let character = |name: &str| match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    };
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let reference = piece.split_once(';');
        let known = reference.and_then(|(name, rest)| Some((character(name)?, rest)));
        let (first, rest) = known.unwrap_or(('&', piece));
        plain.push(first);
        plain.push_str(rest);
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    const SGML: &str = "<top>\n<head> Tipster\n<num> Number: 051\n<title> Topic: R&D in\n mills\n\
        <desc> Description:\nCosts < 5.\n<narr> Narrative: Any.\n</top>\n\n\
        <TOP><NUM>52<DESC>No title.</TOP>";

    fn read(content: &str, parts: &[Part]) -> Result<Vec<String>, String> {
        let topics = parse("t", content, parts).map_err(|error| error.to_string())?;
        let shown = |Topic { line, id, text }| format!("{line} {id} {text}");
        Ok(topics.into_iter().map(shown).collect())
    }

    #[test]
    fn trec_topics_are_read_in_each_of_their_styles() {
        assert_eq!(
            read(SGML, &[]).unwrap(),
            ["1 51 R&D in mills", "11 52 No title."]
        );
        assert_eq!(
            read(SGML, &[Part::Desc, Part::Narr]).unwrap()[0],
            "1 51 Costs < 5. Any."
        );
        let xml = "\u{feff}<?xml version='1.0'?>\r\n<topics><top lang=\"cs\"><num>10.2452/401-AH</num>\
            <CS-title>&#268;ech &amp; syn</CS-title></top></topics>";
        assert_eq!(read(xml, &[]).unwrap(), ["2 10.2452/401-AH Čech & syn"]);
        assert_eq!(
            read("1\tthe <top> tag", &[]).unwrap(),
            ["1 1 the <top> tag"]
        );
    }

    #[test]
    fn a_faulty_topic_is_named() {
        for (content, parts, told) in [
            (SGML, &[Part::Title][..], "t:11: topic 52 has no text"),
            ("\n<top><title>a</top>", &[], "t:2: this topic has no <num>"),
            (
                "<top><num>1<title>a\n<top><num>01<title>b",
                &[],
                "t:2: the id \"1\"",
            ),
        ] {
            let error = read(content, parts).unwrap_err();
            assert!(error.starts_with(told), "{error}");
        }
    }
}
