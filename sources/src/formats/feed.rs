//! RSS and Atom: a document for each item or entry.

use super::{Clues, FormatReader};
use crate::markup::records::{Records, XmlKind};
use crate::markup::tree::{Element, Tree};
use crate::markup::{page, path, render, scan};
use crate::{Context, Document, ReadError, encoding};

const RECORDS: &[&str] = &["item", "entry"];

pub(super) const READER: FormatReader = FormatReader {
    name: "feed",
    extensions: &["rss", "atom"],
    recognises,
    declared: |head| encoding::declared(head, false),
    strict: true,
    open: |_, _, context| Ok(Box::new(Records::new(&VOCABULARY, RECORDS, context))),
    extract,
};

static VOCABULARY: XmlKind = XmlKind {
    is_header: |name, _| matches!(name, b"title" | b"author" | b"channel"),
    inherit: |outline, file| {
        let feed = outline
            .descendants()
            .filter(|feed| feed.is("channel") || feed.is("feed"));
        if let Some(feed) = feed.last() {
            // As `title`, it would let a bare word of the feed's name find every item.
            file.add("feed", feed.child("title").map(content).unwrap_or_default());
            authors(feed, file);
        }
    },
};

fn recognises(clues: &Clues) -> bool {
    let has = |name: &[u8]| scan::start_tags(clues.head).any(|found| found == name);
    let atom = || has(b"entry") || memchr::memmem::find(clues.head, b"/Atom").is_some();
    clues.may_be_markup()
        && clues.allows_record(RECORDS)
        && match clues.root() {
            Some(b"rss" | b"RDF") => has(b"channel"),
            Some(b"feed") => atom(),
            _ => false,
        }
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let tree = Tree::parse(text, &context.entities)?;
    let item = tree.first();
    // An extension's element of the same local name, such as `itunes:summary`, comes second.
    let first = |names: &[&str], read: fn(Element) -> String| {
        let named = || {
            names
                .iter()
                .flat_map(|name| item.all(name))
                .filter(|child| !is_attachment(*child))
        };
        let is_own = |child: &Element| child.prefix().is_none() || child.is("encoded");
        named()
            .filter(is_own)
            .chain(named())
            .map(read)
            .find(|text| !text.is_empty())
    };
    let body = first(&["encoded", "content", "description", "summary"], content);
    // A video's feed has no text but the description of its attachment.
    let nested = || {
        path::select(item, "description")
            .into_iter()
            .next()
            .map(content)
    };
    let mut document = Document::with_body(body.or_else(nested).unwrap_or_default());
    let summary = first(&["description", "summary"], content).unwrap_or_default();
    let attachments = item
        .elements()
        .filter(|child| is_attachment(*child) && child.prefix().is_some());
    let attachments = attachments.map(|attachment| ("attachment", render::value(attachment)));
    for (name, text) in [("summary", summary)].into_iter().chain(attachments) {
        if !document.body.contains(&text) {
            document.add(name, text);
        }
    }
    document.add("title", first(&["title"], content).unwrap_or_default());
    authors(item, &mut document);
    if let Some(date) = first(&["pubDate", "published", "date", "updated"], render::value) {
        document.add("date", iso_date(&date).unwrap_or(date));
    }
    let links = item
        .all("link")
        .filter(|link| link.attribute("rel").is_none_or(|rel| rel == "alternate"));
    for (name, attribute, element) in links.map(|link| ("link", "href", link)).chain(
        item.all("category")
            .map(|category| ("category", "term", category)),
    ) {
        let value = element.attribute(attribute).map(String::from);
        document.add(name, value.unwrap_or_else(|| render::value(element)));
    }
    path::finish_record(
        &mut document,
        item,
        first(&["guid", "id"], render::value),
        context,
    );
    document.warnings.extend(tree.warnings);
    Ok(document)
}

/// Whether a child of an item is, or describes, a picture, a recording or another file.
fn is_attachment(child: Element) -> bool {
    // Atom holds any other type in Base64 (RFC 4287, 4.1.3.3).
    let is_text =
        |kind: &str| !kind.contains('/') || kind.starts_with("text/") || kind.ends_with("xml");
    let holds_file = || {
        child.attribute("url").is_some()
            || child.attribute("type").is_some_and(|kind| !is_text(&kind))
    };
    child.prefix() == Some("media") && !child.is("title") || child.is("content") && holds_file()
}

fn authors(parent: Element, document: &mut Document) {
    for author in parent.all("author").chain(parent.all("creator")) {
        document.add(
            "author",
            render::value(author.child("name").unwrap_or(author)),
        );
    }
}

/// The text of an element that may hold plain text, escaped HTML or XHTML.
fn content(element: Element) -> String {
    let escaped = match element.name() {
        "description" | "encoded" => element.elements().next().is_none(),
        _ => element.has("type", &["html", "text/html"]),
    };
    match escaped {
        true => page::text(&element.verbatim()),
        false => render::text(element),
    }
}

/// `Sat, 7 Sep 2002 09:42:31 GMT` as `2002-09-07`, which sorts.
fn iso_date(date: &str) -> Option<String> {
    const MONTHS: [&str; 12] = [
        "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
    ];
    let mut parts = date.rsplit(',').next()?.split_whitespace();
    let day: u8 = parts.next()?.parse().ok()?;
    let month = parts.next()?.to_ascii_lowercase();
    let month = 1 + MONTHS.iter().position(|name| month.starts_with(name))?;
    let year = match parts.next()?.parse::<u16>().ok()? {
        year @ 0..50 => year + 2000,
        year @ 50..100 => year + 1900,
        year => year,
    };
    Some(format!("{year}-{month:02}-{day:02}"))
}
