//! EPUB 2 and 3: a book is one document, its chapters in reading order.

use std::collections::HashMap;

use super::package::{self, Package};
use super::{Limits, PackedReader, Unreadable};
use crate::Document;
use crate::error::shown;
use crate::markup::{page, path};

pub(super) const READER: PackedReader = PackedReader {
    name: "epub",
    recognises: |head, extension| {
        package::is_named(head, extension, &["epub"])
            || package::states_type(head, "application/epub+zip")
    },
    parse,
    expands: true,
};

fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let mut package = Package::open(raw, limits)?;
    let container = package.required("META-INF/container.xml")?;
    let name = path::values(package::parse(&container)?.root(), "rootfile/@full-path")
        .into_iter()
        .next();
    let name = name.ok_or_else(|| Unreadable::damaged("it names no package document"))?;
    let description = package.required(&name)?;
    let description = package::parse(&description)?;
    let description = description.first();

    // Sound books list their obfuscated fonts here too.
    let encryption = package
        .optional("META-INF/encryption.xml")?
        .unwrap_or_default();
    let encrypted = path::values(package::parse(&encryption)?.root(), "CipherReference/@URI");
    let encrypted = Vec::from_iter(encrypted.iter().map(|url| package::resolve("", url)));

    let mut items = HashMap::new();
    for item in path::select(description, "manifest/item") {
        // The table of contents repeats the headings.
        let is_contents = item
            .attribute("properties")
            .is_some_and(|list| list.split(' ').any(|word| word == "nav"));
        if let (Some(id), Some(url), false) =
            (item.attribute("id"), item.attribute("href"), is_contents)
        {
            items.insert(id.into_owned(), package::resolve(&name, &url));
        }
    }
    let mut document = Document::default();
    let mut chapters = Vec::new();
    for id in path::values(description, "spine/itemref/@idref") {
        let Some(part) = items.remove(&*id) else {
            continue;
        };
        if encrypted.contains(&part) {
            return Err(Unreadable::Encrypted);
        }
        match package.optional(&part)? {
            Some(html) => chapters.push(page::text(&html)),
            None => document.warn(format!(
                "the book is damaged: it lacks its chapter {}",
                shown(&part)
            )),
        }
    }
    chapters.retain(|chapter| !chapter.is_empty());
    document.body = chapters.join("\n").into();
    if let Some(metadata) = description.child("metadata") {
        package::describe(metadata, &mut document);
    }
    Ok(document)
}
