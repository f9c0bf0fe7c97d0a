//! HTML and XHTML: a page is one document.

use std::borrow::Cow;

use super::{Clues, FormatReader, Opened};
use crate::markup::page::Page;
use crate::markup::region;
use crate::splitter::{ArchivedOnly, WholeFile};
use crate::window::SourceWindow;
use crate::{Context, Document, ReadError, ReadOptions, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "html",
    extensions: &["html", "htm", "xhtml", "shtml"],
    recognises,
    declared: |head| encoding::declared(head, true),
    strict: false,
    open,
    extract,
};

fn recognises(clues: &Clues) -> bool {
    let is_html = |text: &[u8], word: &str| text.eq_ignore_ascii_case(word.as_bytes());
    let wants_records = clues.named == Some("xml") && clues.options.record.is_some();
    clues.may_be_markup()
        && !wants_records
        && (clues.root().is_some_and(|root| is_html(root, "html"))
            || clues
                .head
                .get(..14)
                .is_some_and(|head| is_html(head, "<!doctype html")))
}

fn open(source: &mut SourceWindow, _: &ReadOptions, context: &mut Context) -> Opened {
    let chooses_text = context.fields.iter().any(|field| field.0 == "text");
    if !chooses_text && asks_not_to_be_indexed(source.rest()) {
        source.warn("the page is marked noindex, so it is archived but not searched; --field text=body reads it anyway".into());
        return Ok(Box::new(ArchivedOnly));
    }
    Ok(Box::new(WholeFile("split the page into smaller ones")))
}

fn asks_not_to_be_indexed(head: &[u8]) -> bool {
    let mentions = |word: &&str| memchr::memmem::find(head, word.as_bytes()).is_some();
    if !["robots", "ROBOTS", "Robots"].iter().any(mentions) {
        return false;
    }
    let meta = Page::read(&String::from_utf8_lossy(head)).meta;
    let robots = meta.fields.iter().filter(|field| field.0 == "robots");
    let mut rules = robots.flat_map(|field| field.1.split([',', ' ']));
    rules.any(|rule| rule.eq_ignore_ascii_case("noindex") || rule.eq_ignore_ascii_case("none"))
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut document = read(text);
    document.choose_with(context, |document, name, path| {
        let elements = || region::select(text, path).into_iter().map(Cow::Owned);
        let mut values = document.take_by_name(name, path);
        if values.is_empty() {
            values.extend(elements());
        }
        values
    });
    document.keep_fields(&FIELDS, context);
    document.warn_if_scant(text.len());
    Ok(document)
}

/// The fields worth keeping. Most `meta` elements speak to browsers, not to readers.
pub(super) const FIELDS: [&str; 5] = ["title", "author", "date", "description", "keywords"];

/// A page's text, with its title and every `meta` element as fields.
pub(super) fn read(text: &str) -> Document<'static> {
    let page = Page::read(text);
    // A page that scripts fill has an empty main element, and may have text around it.
    let main = page.has_main.then(|| region::main_content(text));
    let mut document = document_of(page);
    if let Some(main) = main.filter(|main| !main.is_empty()) {
        document.body = main.into();
    }
    document
}

/// All the text of a page, with its fields.
pub(super) fn document_of(page: Page) -> Document<'static> {
    let mut document = page.meta;
    document.body = page.body.finish().into();
    document.choose("title", page.title.into_iter().map(Into::into).collect());
    document.fall_back("title", &["og_title", "dc.title"]);
    document.fall_back("author", &["dc.creator", "article_author"]);
    document.fall_back(
        "date",
        &["dc.date", "article_published_time", "datepublished"],
    );
    document
}
