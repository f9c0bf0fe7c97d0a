//! Text from documents, made so that neither a terminal nor a spreadsheet acts on it.
//!
//! The command line and the server share this; it is no part of the library.

use std::borrow::Cow;

/// Text as a CSV cell that neither a terminal nor a spreadsheet acts on.
pub fn csv_cell(text: &str) -> String {
    csv_text(&harmless(text)).into_owned()
}

/// Whether a terminal could take `c` for a command.
pub fn steers(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Like [`harmless`], but line feeds and tabs become spaces, so that the text forges no line.
pub fn one_line(text: &str) -> Cow<'_, str> {
    match harmless(text) {
        text if text.contains(['\n', '\t']) => Cow::Owned(text.replace(['\n', '\t'], " ")),
        text => text,
    }
}

/// Replaces the characters that could steer a terminal; line feeds and tabs stay.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if text.contains(steers) {
        Cow::Owned(text.replace(steers, "\u{fffd}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// Guards a CSV text cell that a spreadsheet would run as a formula.
pub fn csv_text(cell: &str) -> Cow<'_, str> {
    if cell.starts_with(['\t', '\r']) || cell.trim_start().starts_with(['=', '+', '-', '@']) {
        Cow::Owned(format!("'{cell}"))
    } else {
        Cow::Borrowed(cell)
    }
}
