//! hOCR: what OCR read, as HTML whose classes mark pages, lines and words.

use memchr::memmem;

use super::{Clues, FormatReader};
use crate::markup::body::Boundary;
use crate::markup::html::{self, PageSink, Tag};
use crate::markup::page::Page;
use crate::splitter::WholeFile;
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: FormatReader = FormatReader {
    name: "hocr",
    extensions: &["hocr"],
    recognises,
    declared: |head| encoding::declared(head, true),
    strict: false,
    open: |_, _, _| Ok(Box::new(WholeFile("split the file into its pages"))),
    extract,
};

fn recognises(clues: &Clues) -> bool {
    let is_page = |at: usize| {
        [&b"class='"[..], b"class=\""]
            .iter()
            .any(|start| clues.head[..at].ends_with(start))
    };
    let may_be_html = clues.may_be_markup() || matches!(clues.named, Some("html" | "hocr"));
    may_be_html
        && clues.head.starts_with(b"<")
        && memmem::find_iter(clues.head, b"ocr_page").any(is_page)
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut scan = Scan::default();
    html::tokenize(text, &mut scan);
    let mut document = super::html::document_of(scan.page);
    document.pages = scan.pages;
    for start in &mut document.pages {
        *start = document.body.floor_char_boundary(*start);
    }
    document.choose_by_name(context);
    document.keep_fields(&super::html::FIELDS, context);
    if document.body.is_empty() {
        document.warn("OCR found no words on this page".into());
    }
    Ok(document)
}

#[derive(Default)]
struct Scan {
    page: Page,
    pages: Vec<usize>,
    /// The open `span` elements of the current word, which may have one for each letter.
    word_spans: usize,
    /// Inside a reading that OCR thought less likely.
    in_alternative: bool,
}

impl PageSink for Scan {
    fn start(&mut self, tag: &Tag) {
        let is = |classes: &[&str]| classes.iter().any(|class| tag.lists("class", class));
        if is(&["ocr_page"]) {
            self.pages.push(self.page.body.len());
        }
        if is(&["ocrx_word", "ocr_word"]) {
            self.page.body.mark(Boundary::Space);
            self.word_spans = 1;
        } else if is(&[
            "ocr_line",
            "ocrx_line",
            "ocr_header",
            "ocr_caption",
            "ocr_textfloat",
        ]) {
            self.page.body.mark(Boundary::Wrap);
            self.word_spans = 0;
        } else if self.word_spans > 0 && tag.name() == "span" {
            self.word_spans += 1;
        }
        self.in_alternative |= tag.name() == "del";
        self.page.start(tag);
    }

    fn end(&mut self, name: &str) {
        match name {
            "span" => self.word_spans = self.word_spans.saturating_sub(1),
            "del" => self.in_alternative = false,
            _ => {}
        }
        self.page.end(name);
    }

    fn text(&mut self, text: &str) {
        if !self.in_alternative {
            self.page.text(if self.word_spans > 0 {
                text.trim_ascii()
            } else {
                text
            });
        }
    }
}
