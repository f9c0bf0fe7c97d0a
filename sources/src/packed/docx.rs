//! Word's documents (ECMA-376, WordprocessingML).

use super::flow::{Effect, Flow};
use super::package::{self, Package};
use super::{Limits, PackedReader, Unreadable};
use crate::Document;
use crate::markup::body::{Body, Boundary};
use crate::markup::tree::Element;

pub(super) const READER: PackedReader = PackedReader {
    name: "docx",
    recognises: |head, extension| {
        package::is_named(head, extension, &["docx", "docm", "dotx"])
            || package::has_office_part(head, "word/document")
    },
    parse,
    expands: true,
};

/// The parts whose text follows the main one's, in this order.
const FURTHER_PARTS: [&str; 5] = ["footnotes", "endnotes", "comments", "header", "footer"];

fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let mut package = Package::open(raw, limits)?;
    let main = package.main_part("word/document.xml")?;
    let mut parts = vec![package.required(&main)?];
    let related = package.relationships(&main)?;
    for kind in FURTHER_PARTS {
        for further in related.iter().filter(|further| further.kind == kind) {
            parts.extend(package.optional(&further.part)?);
        }
    }
    let mut document = Document::default();
    let mut body = Body::default();
    for xml in &parts {
        let tree = package::parse(xml)?;
        Flow::write(tree.root(), &treatment, false, &mut body);
        for deletion in tree
            .root()
            .descendants()
            .filter(|element| element.name() == "del")
        {
            let texts = deletion
                .descendants()
                .filter(|element| element.name() == "delText");
            document.add("variant", texts.map(Element::verbatim).collect::<String>());
        }
    }
    document.body = body.finish().into();
    package.describe_office(&mut document)?;
    Ok(document)
}

fn treatment(element: Element) -> Effect {
    match element.name() {
        "p" => Effect::Paragraph,
        "t" => Effect::Text,
        "r" if is_superscript(element) => Effect::Superscript,
        // A `Fallback` repeats the `Choice` before it for older programs.
        "pPr" | "rPr" | "del" | "moveFrom" | "Fallback" | "rt" => Effect::Skip,
        "txbxContent" => Effect::Aside,
        "tab" | "ptab" | "sym" => Effect::Boundary(Boundary::Space),
        "br" | "cr" => Effect::Boundary(Boundary::Line),
        "footnoteReference" | "endnoteReference" => Effect::Boundary(Boundary::Apart),
        "noBreakHyphen" => Effect::Character("-"),
        _ => Effect::Container,
    }
}

fn is_superscript(run: Element) -> bool {
    let is_raising = |property: Element| match property.name() {
        "vertAlign" => property.has("val", &["superscript"]),
        "rStyle" => property.has("val", &["FootnoteReference", "EndnoteReference"]),
        _ => false,
    };
    run.child("rPr")
        .is_some_and(|properties| properties.elements().any(is_raising))
}
