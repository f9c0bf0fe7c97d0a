//! PDF (ISO 32000): a file is one document that knows where its pages start.
//!
//! `hayro-syntax` finds, decrypts and unpacks the objects. A page holds no text, only glyphs with
//! their places: [`content`] finds them, [`font`] says which characters they are, and [`layout`]
//! makes words and lines of them.

mod content;
mod font;
mod glyph_names;
mod layout;

use hayro_syntax::object::{Array, Dict, Name, Stream, String as PdfString};
use hayro_syntax::page::Page;
use hayro_syntax::{LoadPdfError, Pdf};
use memchr::memmem;

use super::{Limits, PackedReader, Unreadable, day, package};
use crate::markup::path;
use crate::{Document, encoding};
use content::Fonts;

pub(super) const READER: PackedReader = PackedReader {
    name: "pdf",
    recognises,
    parse,
    expands: true,
};

fn recognises(head: &[u8], extension: &str) -> bool {
    /// Viewers accept this much before the signature.
    const PREAMBLE: usize = 1024;
    let has_signature = || memmem::find(&head[..head.len().min(PREAMBLE)], b"%PDF-").is_some();
    head.starts_with(b"%PDF-")
        || extension == "pdf" && (has_signature() || encoding::is_binary(head, false))
}

/// What tells a sound file from a scan, a garbled one and a damaged one.
#[derive(Default)]
struct Evidence {
    glyphs: usize,
    /// Glyphs whose fonts do not say which characters they are.
    unknown_glyphs: usize,
    scanned_pages: usize,
    broken_pages: usize,
}

fn parse(raw: &[u8], limits: Limits) -> Result<Document<'static>, Unreadable> {
    let pdf = Pdf::new(raw.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => Unreadable::Encrypted,
        LoadPdfError::Invalid => Unreadable::damaged("its pages cannot be found"),
    })?;
    let mut document = Document::default();
    let (mut fonts, mut evidence) = (Fonts::new(), Evidence::default());
    let mut body = String::new();
    for page in pdf.pages().iter() {
        let text = read_page(page, &mut fonts, &mut evidence);
        if !body.is_empty() && !text.is_empty() {
            body.push('\n');
        }
        document.pages.push(body.len());
        body.push_str(&text);
        if body.len() > limits.bytes {
            return Err(Unreadable::TooLarge);
        }
    }
    document.body = body.into();
    describe(&pdf, &mut document);
    evidence.warn(&mut document);
    if memmem::rfind(raw, b"%%EOF").is_none_or(|end| memmem::find(&raw[end..], b"endobj").is_some())
    {
        document.warn("the PDF file is damaged (it is cut short), so some of its text may be missing; get a whole copy".into());
    }
    Ok(document)
}

fn read_page(page: &Page, fonts: &mut Fonts, evidence: &mut Evidence) -> String {
    /// A scanned page may have a stamp or a number in real text.
    const STAMP: usize = 20;
    let drawn = content::read(page, fonts);
    evidence.glyphs += drawn.glyphs.len();
    evidence.unknown_glyphs += drawn.unknown_glyphs;
    evidence.scanned_pages += usize::from(drawn.has_picture && drawn.glyphs.len() < STAMP);
    let has_content = page.raw().contains_key("Contents");
    evidence.broken_pages += usize::from(has_content && page.page_stream().is_none());
    let mut texts = vec![layout::text(drawn.glyphs)];
    texts.extend(annotations(page));
    texts.retain(|text| !text.trim().is_empty());
    texts.join("\n")
}

/// The comments on a page, and the values of its form's fields.
fn annotations(page: &Page) -> Vec<String> {
    let text = |annotation: Dict| {
        let key = match &*annotation.get::<Name>("Subtype")? {
            b"Link" | b"Popup" => return None,
            b"Widget" => "V",
            _ => "Contents",
        };
        let inherited = || annotation.get::<Dict>("Parent")?.get::<PdfString>(key);
        Some(text_string(
            &annotation.get::<PdfString>(key).or_else(inherited)?,
        ))
    };
    let annotations = page.raw().get::<Array>("Annots").unwrap_or_default();
    annotations.filter_iter::<Dict>().filter_map(text).collect()
}

impl Evidence {
    fn warn(&self, document: &mut Document) {
        /// A sound file has a few symbols that no character stands for; lost accents are a tenth
        /// of Czech text.
        const GLYPHS_PER_UNKNOWN: usize = 50;
        /// A sound file has a cover and a few plates.
        const PAGES_PER_PICTURE: usize = 4;
        let pages = document.pages.len();
        if self.scanned_pages * PAGES_PER_PICTURE > pages {
            let which = if self.scanned_pages == pages {
                "its pages are"
            } else {
                "many of its pages are"
            };
            document.warn(format!(
                "the PDF file is a scan: {which} pictures with no text to search; run OCR on it"
            ));
        }
        if self.unknown_glyphs * GLYPHS_PER_UNKNOWN > self.glyphs
            || is_misread_latin2(&document.body)
        {
            document.warn(
                "the text of the PDF file is garbled in places, as its fonts do not say which characters \
                 their glyphs are; export it again with Unicode fonts, or run OCR on it"
                    .into(),
            );
        }
        if self.broken_pages > 0 {
            document.warn("the PDF file is damaged (some pages cannot be unpacked), and their text is not searched; get a whole copy".into());
        }
    }
}

/// Whether Czech or Slovak was set in a font that claims to be Western: `èervence`, `øádek`.
fn is_misread_latin2(text: &str) -> bool {
    /// `č`, `ř` and `ě` are each about one letter in a hundred.
    const BYTES_PER_LETTER: usize = 2000;
    let is_frequent = |letter: char| text.matches(letter).count() * BYTES_PER_LETTER > text.len();
    // No Western language has these together.
    ['è', 'ø', 'ì', '¾']
        .into_iter()
        .filter(|&letter| is_frequent(letter))
        .count()
        >= 2
        && (is_frequent('ý') || is_frequent('í') && is_frequent('á'))
}

fn describe(pdf: &Pdf, document: &mut Document) {
    let info = pdf.metadata();
    for (field, value) in [
        ("title", &info.title),
        ("author", &info.author),
        ("description", &info.subject),
        ("keywords", &info.keywords),
    ] {
        document.add(field, value.as_deref().map(text_string).unwrap_or_default());
    }
    if let Some(date) = &info.creation_date {
        document.add(
            "date",
            format!("{:04}-{:02}-{:02}", date.year, date.month, date.day),
        );
    }
    // PDF 2.0 keeps all this in XMP.
    let catalog = pdf.xref().get::<Dict>(pdf.xref().root_id());
    let xmp = catalog.and_then(|catalog| catalog.get::<Stream>("Metadata")?.decoded().ok());
    let xmp = String::from_utf8_lossy(xmp.as_deref().unwrap_or_default());
    let Ok(tree) = package::parse(&xmp) else {
        return;
    };
    for (field, path) in [
        ("title", "title//li"),
        ("author", "creator//li"),
        ("date", "CreateDate"),
    ] {
        if document.get(field).is_none() {
            for value in path::values(tree.root(), path) {
                document.add(
                    field,
                    if field == "date" { day(&value) } else { &value }.to_owned(),
                );
            }
        }
    }
}

/// Decodes a string outside a page's content (ISO 32000-2, 7.9.2.2).
fn text_string(bytes: &[u8]) -> String {
    /// Where PDFDocEncoding differs from Latin-1: the bytes from 128 on.
    const UPPER: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{FFFD}€";
    let character = |&byte: &u8| {
        let special = byte
            .checked_sub(128)
            .and_then(|index| UPPER.chars().nth(index.into()));
        special.unwrap_or(byte.into())
    };
    let text: String = match encoding_rs::Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding.decode(bytes).0.into(),
        // Many programs write UTF-8 without its mark.
        None => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().map(character).collect(), String::from),
    };
    text.replace(char::is_control, " ")
}
