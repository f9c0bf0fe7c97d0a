//! ALTO, in which libraries keep what OCR read on their pages.

use super::FormatReader;
use crate::markup::body::{Body, Boundary};
use crate::markup::dtd::Dtd;
use crate::markup::path;
use crate::markup::tree::Tree;
use crate::splitter::WholeFile;
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "alto",
    extensions: &["alto"],
    recognises: |clues| {
        let has_root = clues
            .root()
            .is_some_and(|root| root.eq_ignore_ascii_case(b"alto"));
        clues.may_be_markup() && clues.allows_record(&[]) && has_root
    },
    declared: |head| encoding::declared(head, false),
    strict: true,
    open: |_, _, _| Ok(Box::new(WholeFile("split the file into its pages"))),
    extract,
};

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let dtd = Dtd::in_prolog(text);
    let tree = Tree::parse(text, &dtd.entities)?;
    let mut document = Document::default();
    let mut body = Body::default();
    // The last word was divided, and has been written whole.
    let mut is_completed = false;
    for element in tree.root().descendants() {
        match element.name() {
            "Page" => document.pages.push(body.len()),
            "TextBlock" => body.mark(Boundary::Line),
            "TextLine" => body.mark(Boundary::Wrap),
            "HYP" if !is_completed && !body.ends_in_divided_word() => body.push("-"),
            "String" => {
                let is_second_part = element.has("SUBS_TYPE", &["HypPart2"]);
                let is_first_part = element.has("SUBS_TYPE", &["HypPart1"]);
                let whole = element
                    .attribute("SUBS_CONTENT")
                    .filter(|_| is_first_part || is_second_part);
                let content = element.attribute("CONTENT").unwrap_or_default();
                if !(is_second_part && is_completed) {
                    body.mark(Boundary::Space);
                    body.push(whole.as_deref().unwrap_or(&content));
                }
                is_completed = is_first_part && whole.is_some();
            }
            _ => {}
        }
    }
    document.body = body.finish().into();
    if document.body.is_empty() {
        document.warn("OCR found no words on this page".into());
    }
    path::choose_fields(&mut document, tree.root(), context);
    document.warnings.extend(tree.warnings);
    Ok(document)
}
