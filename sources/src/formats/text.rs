//! Plain text: the file is the body.

use super::FormatReader;
use crate::Document;
use crate::splitter::WholeFile;

pub(super) const READER: FormatReader = FormatReader {
    name: "text",
    extensions: &["txt", "text"],
    recognises: |_| false,
    declared: |_| None,
    strict: false,
    open: |_, _, _| Ok(Box::new(WholeFile("split the file into smaller ones"))),
    extract: |text, _| Ok(Document::with_body(text)),
};
