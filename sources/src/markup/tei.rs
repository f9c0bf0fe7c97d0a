//! The title, author and date in a TEI header.

use super::path::select;
use super::render;
use super::tree::Element;
use crate::Document;

/// Adds the fields of `text`, an element that has a `teiHeader`.
pub fn describe(text: Element, document: &mut Document) {
    let Some(header) = text.child("teiHeader") else {
        return;
    };
    let described = |name| {
        let stated = select(header, &format!("fileDesc/titleStmt/{name}"));
        match stated.iter().all(|element| element.is_empty()) {
            true => select(header, &format!("sourceDesc//{name}")),
            false => stated,
        }
    };
    for title in described("title") {
        document.add("title", render::value(title));
    }
    for author in described("author") {
        let name = author.child("persName").unwrap_or(author);
        let mut value = render::value(name);
        for identifier in name.all("idno") {
            value = value.replace(&render::value(identifier), "");
        }
        document.add("author", value);
    }
    if let Some(date) = date(text, header) {
        document.add("date", date);
    }
}

/// The date of the work. That of the digital edition is the last resort.
fn date(text: Element, header: Element) -> Option<String> {
    let within = |path| select(header, path).into_iter().find_map(when);
    let source = |kinds: &[&str]| {
        let sources = select(header, "sourceDesc//*").into_iter();
        let sources = sources.filter(|source| source.has("type", kinds));
        sources
            .flat_map(|source| select(source, "date"))
            .find_map(when)
    };
    let event = |kind| {
        let events = text.all("standOff").flat_map(|part| select(part, "event"));
        events
            .filter(|event| event.has("type", &[kind]))
            .find_map(dated)
    };
    within("creation//date")
        .or_else(|| within("origDate"))
        .or_else(|| source(&["firstEdition"]))
        .or_else(|| ["print", "premiere", "written"].into_iter().find_map(event))
        .or_else(|| source(&["printSource", "originalSource"]))
        .or_else(|| within("sourceDesc//date"))
        .or_else(|| within("setting//date"))
        .or_else(|| within("publicationStmt//date"))
}

fn dated(element: Element) -> Option<String> {
    let names = ["when", "when-iso", "from", "notBefore", "notAfter"];
    names
        .into_iter()
        .find_map(|name| element.attribute(name))
        .map(String::from)
}

fn when(date: Element) -> Option<String> {
    dated(date)
        .or_else(|| Some(render::value(date)))
        .filter(|date| !date.is_empty())
}
