//! OpenDocument text. Its spreadsheets and presentations keep their text the same way.

use std::collections::HashSet;

use super::flow::{Effect, Flow};
use super::package::{self, Package};
use super::{Limits, PackedReader, Unreadable};
use crate::Document;
use crate::markup::body::{Body, Boundary};
use crate::markup::tree::Element;

pub(super) const READER: PackedReader = PackedReader {
    name: "odt",
    recognises: |head, extension| {
        package::is_named(head, extension, &["odt", "ott", "ods", "odp"])
            || package::states_type(head, "application/vnd.oasis.opendocument.")
    },
    parse,
    expands: true,
};

fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let mut package = Package::open(raw, limits)?;
    let manifest = package
        .optional("META-INF/manifest.xml")?
        .unwrap_or_default();
    if manifest.contains("encryption-data") {
        return Err(Unreadable::Encrypted);
    }
    let content = package.required("content.xml")?;
    let styles = package.optional("styles.xml")?.unwrap_or_default();
    let (content, styles) = (package::parse(&content)?, package::parse(&styles)?);
    let definitions = styles
        .root()
        .descendants()
        .chain(content.root().descendants());
    let raising: HashSet<String> = definitions.filter_map(raising_style).collect();

    let mut body = Body::default();
    let treatment = |element: Element| treatment(element, &raising);
    let pages = styles
        .first()
        .all("master-styles")
        .flat_map(Element::elements);
    let margins = pages
        .flat_map(Element::elements)
        .filter(|part| part.is("header") || part.is("footer"));
    for part in content.first().all("body").chain(margins) {
        Flow::write(part, &treatment, true, &mut body);
    }
    let mut document = Document::with_body(body.finish());
    for deletion in content
        .root()
        .descendants()
        .filter(|element| element.name() == "deletion")
    {
        for paragraph in deletion.all("p") {
            document.add("variant", paragraph.verbatim());
        }
    }
    if let Ok(meta) = package::parse(&package.optional("meta.xml")?.unwrap_or_default()) {
        package::describe(meta.root(), &mut document);
    }
    Ok(document)
}

/// The name of the style that `element` defines, if it raises text above the line.
fn raising_style(element: Element) -> Option<String> {
    let properties = (element.name() == "style").then(|| element.child("text-properties"))??;
    let position = properties.attribute("text-position")?;
    let raises =
        position.starts_with(|c| matches!(c, 's' | '1'..='9')) && !position.starts_with("sub");
    raises.then(|| element.attribute("name").map(String::from))?
}

fn treatment(element: Element, raising: &HashSet<String>) -> Effect {
    let is_raised = || {
        element
            .attribute("style-name")
            .is_some_and(|name| raising.contains(&*name))
    };
    match element.name() {
        "p" | "h" => Effect::Paragraph,
        "span" if is_raised() => Effect::Superscript,
        "note" | "annotation" | "frame" | "custom-shape" => Effect::Aside,
        // A template describes the entries of a table of contents, and is not shown.
        "tracked-changes"
        | "note-citation"
        | "binary-data"
        | "ruby-text"
        | "page-number"
        | "page-count"
        | "index-title-template" => Effect::Skip,
        "s" | "tab" => Effect::Boundary(Boundary::Space),
        "line-break" => Effect::Boundary(Boundary::Line),
        _ => Effect::Container,
    }
}
