//! HTML and XHTML: a page is one document.

use super::{Clues, Reader};
use crate::markup::html::{self, Page};
use crate::splitter::WholeFile;
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: Reader = Reader {
    name: "html",
    extensions: &["html", "htm", "xhtml", "shtml"],
    recognises,
    declared: |head| encoding::declared(head, true),
    strict: false,
    open: |_, _, _| Ok(Box::new(WholeFile("split the page into smaller ones"))),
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

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut page = Page::default();
    html::tokenize(text, &mut page);
    let mut document = page.meta;
    document.body = page.body.finish().into();
    document.choose("title", page.title.into_iter().map(Into::into).collect());
    document.fall_back("title", &["og_title", "dc.title"]);
    document.fall_back("author", &["dc.creator", "article_author"]);
    document.fall_back(
        "date",
        &["dc.date", "article_published_time", "datepublished"],
    );
    document.choose_by_name(context);
    // Most `meta` elements speak to browsers, not to readers.
    document.keep_fields(
        &["title", "author", "date", "description", "keywords"],
        context,
    );
    Ok(document)
}
