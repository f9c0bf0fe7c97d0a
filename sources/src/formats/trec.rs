//! TREC collections: `<doc>` elements with a `<docno>`, often SGML rather than XML.

use std::io;
use std::sync::Arc;

use super::{Clues, FormatReader, html};
use crate::error::Problem;
use crate::markup::body::Body;
use crate::markup::tree::{Element, Tree};
use crate::markup::{path, render, scan};
use crate::splitter::{Cut, Cutter, Skip};
use crate::window::{CHUNK, SourceWindow};
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "trec",
    extensions: &["trec", "trectext", "trecweb"],
    recognises,
    declared: |head| encoding::declared(head, false),
    strict: false,
    open: |_, _, _| Ok(Box::new(Docs { too_large: false })),
    extract,
};

/// The length of `</doc>`.
const LONGEST_TAG: usize = 6;

fn recognises(clues: &Clues) -> bool {
    let is = |name: &'static str| move |found: &[u8]| found.eq_ignore_ascii_case(name.as_bytes());
    (clues.may_be_markup() || clues.named == Some("text"))
        && clues.allows_record(&["doc", "DOC"])
        && clues.head.starts_with(b"<")
        && scan::start_tags(clues.head).take(2).any(is("doc"))
        && scan::start_tags(clues.head).take(8).any(is("docno"))
}

/// The next `<doc` or `</doc>` at or after `from`, and whether it is the end tag.
fn find(bytes: &[u8], from: usize) -> Option<(usize, bool)> {
    memchr::memchr_iter(b'<', &bytes[from..]).find_map(|at| {
        let tag = &bytes[from + at + 1..];
        let is_end = tag.first() == Some(&b'/');
        let [name @ .., after] = tag[usize::from(is_end)..].first_chunk::<4>()?;
        let ends = *after == b'>' || !is_end && after.is_ascii_whitespace();
        (ends && name.eq_ignore_ascii_case(b"doc")).then_some((from + at, is_end))
    })
}

struct Docs {
    /// The last record was refused for its size, and its end tag is still to come.
    too_large: bool,
}

impl Docs {
    fn record(&mut self, source: &mut SourceWindow) -> io::Result<Cut> {
        let mut from = 1;
        loop {
            let length = source.rest().len();
            match find(source.rest(), from) {
                Some((at, true)) if at + LONGEST_TAG <= source.limit => {
                    return Ok(Cut::Record(at + LONGEST_TAG));
                }
                Some((_, false)) => break,
                _ if length > source.limit => {
                    self.too_large = true;
                    let error = source.too_large("split it into shorter ones");
                    return Ok(Cut::BadRecord(error, Skip::Bytes(1)));
                }
                _ if source.more()? => from = length.saturating_sub(LONGEST_TAG).max(1),
                _ => break,
            }
        }
        let problem = Problem::malformed("TREC", "this <doc> is never closed");
        Ok(Cut::BadRecord(problem.at(source.place(0)), Skip::Bytes(1)))
    }
}

impl Cutter for Docs {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        source.fill(2 * LONGEST_TAG)?;
        let rest = source.rest();
        let near = &rest[..rest.len().min(CHUNK)];
        Ok(match find(near, 0) {
            Some((0, false)) => self.record(source)?,
            Some((0, true)) if std::mem::take(&mut self.too_large) => Cut::Gap(LONGEST_TAG),
            Some((0, true)) => {
                let problem = Problem::malformed("TREC", "this </doc> closes nothing");
                Cut::BadGap(problem.at(source.place(0)), Skip::Bytes(LONGEST_TAG))
            }
            Some((at, _)) => Cut::Gap(at),
            None if near.is_empty() => Cut::End,
            None if near.len() < 2 * LONGEST_TAG => Cut::Gap(near.len()),
            None => Cut::Gap(near.len() - LONGEST_TAG),
        })
    }
}

/// The elements that hold a story's running text in TREC's newswire collections.
const TEXT_ELEMENTS: [&str; 7] = [
    "text", "lp", "leadpara", "summary", "abstract", "supplem", "graphic",
];

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let entities = &context.entities;
    let tree = Tree::parse(text, entities).unwrap_or_else(|_| Tree::parse_loosely(text, entities));
    let record = tree.first();
    let mut document = match web_page(text, record) {
        Some(page) => web_record(page, record, context),
        None => story(record),
    };
    document.fall_back("title", &["headline", "head", "hl", "ti", "ttl"]);
    document.fall_back("author", &["byline"]);
    let id = record.child("docno").map(render::value);
    path::finish_record(&mut document, record, id, context);
    document.warnings.extend(tree.warnings);
    Ok(document)
}

/// The page that a record of a web collection holds.
fn web_page<'a>(text: &'a str, record: Element) -> Option<&'a str> {
    let has_header = record.child("dochdr").is_some();
    if !has_header {
        record.child("html")?;
    }
    let lower = text.to_ascii_lowercase();
    let start = match has_header {
        true => lower.find("</dochdr>")? + "</dochdr>".len(),
        false => lower.find("<html")?,
    };
    text.get(start..lower.rfind("</doc>")?)
}

fn web_record<'a>(page: &str, record: Element, context: &Context) -> Document<'a> {
    let mut document: Document = html::read(page);
    document.keep_fields(&html::FIELDS, context);
    for child in record.elements().take_while(|child| !child.is("html")) {
        if !child.is("docno") {
            document.add(child.name().to_owned(), render::value(child));
        }
        if child.is("dochdr") {
            break;
        }
    }
    document
}

fn story<'a>(record: Element) -> Document<'a> {
    let mut document = Document::default();
    let mut body = Body::default();
    if record.descendants().any(|element| element.is("text")) {
        sort_children(record, &mut body, &mut document);
    } else {
        for child in record
            .elements()
            .filter(|child| !child.is("docno") && !child.is("body"))
        {
            document.add(child.name().to_owned(), render::value(child));
        }
        render::write_without(record, &["docno", "docoldno"], &mut body);
    }
    document.body = body.finish().into();
    document
}

/// Makes the text elements below `parent` the body, and the elements beside them fields.
fn sort_children(parent: Element, body: &mut Body, document: &mut Document) {
    let is_text = |element: Element| TEXT_ELEMENTS.iter().any(|name| element.is(name));
    for child in parent.elements().filter(|child| !child.is("docno")) {
        if !child.descendants().any(is_text) {
            document.add(child.name().to_owned(), render::value(child));
        } else if is_text(child) || child.is_mixed() {
            render::write(child, body);
        } else {
            sort_children(child, body, document);
        }
    }
}
