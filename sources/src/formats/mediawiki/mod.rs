//! MediaWiki exports: a document for each page, from its last revision.

mod wikitext;

use super::FormatReader;
use crate::markup::records::{Records, XmlKind};
use crate::markup::tree::Tree;
use crate::markup::{path, render};
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "mediawiki",
    extensions: &[],
    recognises: |clues| {
        clues.may_be_markup()
            && clues.allows_record(&["page"])
            && matches!(clues.root(), Some(b"mediawiki"))
    },
    declared: |head| encoding::declared(head, false),
    strict: true,
    open: |_, _, context| Ok(Box::new(Records::new(&VOCABULARY, &["page"], context))),
    extract,
};

static VOCABULARY: XmlKind = XmlKind {
    is_header: |_, _| false,
    inherit: |_, _| {},
};

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let tree = Tree::parse(text, &context.entities)?;
    let page = tree.first();
    let revision = page.all("revision").last().unwrap_or(page);
    let markup = revision.child("text").map(|text| text.verbatim());
    let mut document = Document::with_body(wikitext::readable(&markup.unwrap_or_default()));
    let title = page.child("title").map(render::value);
    document.add("title", title.clone().unwrap_or_default());
    for (name, parent, path) in [
        ("author", revision, "contributor/username"),
        ("date", revision, "timestamp"),
        ("ns", page, "ns"),
    ] {
        document.choose(name, path::values(parent, path));
    }
    path::finish_record(&mut document, page, title, context);
    document.warnings.extend(tree.warnings);
    Ok(document)
}
