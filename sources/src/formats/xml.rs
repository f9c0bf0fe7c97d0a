//! XML in any vocabulary, TEI among them: one document, or one for each `--record` element.

use super::{Clues, FormatReader, Opened};
use crate::error::Problem;
use crate::markup::dtd::Dtd;
use crate::markup::records::{Records, XmlKind};
use crate::markup::tree::{Element, Tree};
use crate::markup::{path, render, tei};
use crate::splitter::WholeFile;
use crate::window::SourceWindow;
use crate::{Context, Document, ReadError, ReadOptions, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "xml",
    extensions: &["xml", "tei", "dbk", "fb2", "tmx", "xlf", "nxml"],
    recognises,
    declared: |head| encoding::declared(head, false),
    strict: true,
    open,
    extract,
};

static VOCABULARY: XmlKind = XmlKind {
    is_header: |name, depth| {
        let describes = |name| common_field(name).is_some() || is_container(name);
        matches!(name, b"teiHeader" | b"standOff")
            || depth == 1 && str::from_utf8(name).is_ok_and(describes)
    },
    inherit: |outline, file| {
        // In a corpus, the innermost header is the text's own.
        let texts = outline
            .descendants()
            .filter(|text| text.child("teiHeader").is_some());
        if let Some(text) = texts.last().or(outline.elements().next()) {
            describe(text, file);
        }
    },
};

fn recognises(clues: &Clues) -> bool {
    let tei = || matches!(clues.root(), Some(b"TEI" | b"teiCorpus" | b"TEI.2"));
    // Standard input has no name to go by, so any element will do.
    let unnamed = || clues.extension.is_empty() && clues.root().is_some() && is_closed(clues);
    let asked = || clues.options.record.is_some() && clues.root().is_some();
    clues.named.is_none() && (clues.head.starts_with(b"<?xml") || tei() || unnamed() || asked())
}

/// Tells markup from text that merely begins like it, such as a chat log's `<nick>`.
fn is_closed(clues: &Clues) -> bool {
    memchr::memmem::find(clues.head, b"</").is_some()
}

fn open(_: &mut SourceWindow, options: &ReadOptions, context: &mut Context) -> Opened {
    Ok(match &options.record {
        Some(name) => Box::new(Records::new(&VOCABULARY, &[name], context)),
        None => Box::new(WholeFile(
            "name the element that makes a document with --record",
        )),
    })
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    if context.record.is_none() {
        return whole(text, context);
    }
    let tree = Tree::parse(text, &context.entities)?.with_defaults(&context.defaults);
    let record = tree.first();
    let mut document = render::document(record);
    describe(record, &mut document);
    let mut id = None;
    for (name, value) in record.attributes() {
        if name == "xml:id" {
            id = Some(value.trim().to_owned());
        } else if !name.starts_with("xmlns") && context.id.as_deref() != Some(name) {
            let name = name.rsplit(':').next().unwrap_or(name);
            document.add(name.to_owned(), value.into_owned());
        }
    }
    path::finish_record(&mut document, record, id, context);
    document.warnings.extend(tree.warnings);
    Ok(document)
}

fn whole<'a>(text: &str, context: &Context) -> Result<Document<'a>, ReadError> {
    let dtd = Dtd::in_prolog(text);
    let tree = Tree::parse(text, &dtd.entities)?.with_defaults(&dtd.defaults);
    let mut document = render::document(tree.root());
    if tree.root().elements().next().is_none() && !document.body.is_empty() {
        return Err(Problem::malformed("XML", "there is no element").within(text, 0));
    }
    describe(tree.first(), &mut document);
    path::choose_fields(&mut document, tree.root(), context);
    hint_at_records(tree.root(), &mut document);
    document.warn_if_scant(text.len());
    document.warnings.extend(tree.warnings);
    Ok(document)
}

/// Points to `--record` in a file that looks like a collection.
fn hint_at_records(root: Element, document: &mut Document) {
    /// A book may have a few parts that are each a `text`.
    const MANY: usize = 10;
    const NAMES: [&str; 4] = ["TEI", "doc", "document", "text"];
    let mut counts = [0; NAMES.len()];
    for element in root.descendants() {
        let name = element.name();
        if name == "svg" {
            return;
        } else if let Some(index) = NAMES.iter().position(|known| *known == name) {
            counts[index] += 1;
        }
    }
    if let Some((name, _)) = NAMES.iter().zip(counts).find(|(_, count)| *count >= MANY) {
        document.warn(format!(
            "the file has many <{name}> elements but is one document; --record {name} makes one of each"
        ));
    }
}

/// Adds the title, author and date that `element` states of itself.
fn describe(element: Element, document: &mut Document) {
    if element.child("teiHeader").is_some() {
        return tei::describe(element, document);
    }
    if element.is("FictionBook") {
        for (field, path) in [
            ("title", "book-title"),
            ("author", "author"),
            ("date", "date"),
        ] {
            document.choose(
                field,
                path::values(element, &format!("description/title-info/{path}")),
            );
        }
        return;
    }
    // In a paragraph, a `title` or a `date` is only something mentioned.
    if element.is_mixed() || render::is_running(element) {
        return;
    }
    let containers = element
        .elements()
        .filter(|child| is_container(child.name()) && !child.is_mixed());
    for child in element
        .elements()
        .chain(containers.flat_map(Element::elements))
    {
        if let Some(field) = common_field(child.name()) {
            document.add(field, render::value(child));
        }
    }
}

fn is_container(name: &str) -> bool {
    matches!(
        name,
        "head" | "header" | "info" | "meta" | "metadata" | "bookinfo" | "articleinfo" | "hlavicka"
    )
}

fn common_field(name: &str) -> Option<&'static str> {
    match name {
        "title" | "Title" | "TITLE" | "nazev" | "titul" | "titulek" | "nadpis" => Some("title"),
        "author" | "Author" | "AUTHOR" | "creator" | "autor" => Some("author"),
        "date" | "Date" | "DATE" | "pubdate" | "datum" => Some("date"),
        _ => None,
    }
}
