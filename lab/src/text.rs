//! Text for people that cannot do harm. The command line shares these with the reports.

use std::borrow::Cow;

/// Whether `c` could steer a terminal.
pub fn steers(c: char) -> bool {
    (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether `text` surely has no control character and nothing else that [`steers`]. Looking at
/// bytes is many times faster than decoding them.
fn is_plain(text: &str) -> bool {
    let is_suspect = |byte: u8| matches!(byte, ..b' ' | 0x7f | 0xc2 | 0xe2);
    !text
        .bytes()
        .fold(false, |found, byte| found | is_suspect(byte))
}

/// Replaces the characters that could steer a terminal; line feeds and tabs stay.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !is_plain(text) && text.contains(steers) {
        Cow::Owned(text.replace(steers, "\u{fffd}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// Like [`harmless`], but line feeds and tabs become spaces, so that the text forges no line.
pub fn one_line(text: &str) -> Cow<'_, str> {
    if is_plain(text) {
        return Cow::Borrowed(text);
    }
    match harmless(text) {
        text if text.contains(['\n', '\t']) => Cow::Owned(text.replace(['\n', '\t'], " ")),
        text => text,
    }
}

/// Text as a CSV cell that neither a terminal nor a spreadsheet acts on.
pub fn csv_cell(text: &str) -> String {
    let cell = harmless(text);
    if cell.starts_with('\t') || cell.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{cell}")
    } else {
        cell.into_owned()
    }
}

/// `1234567` as `1,234,567`.
pub fn thousands(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", thousands(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_control_character_passes_for_plain() {
        for c in ('\0'..='\u{2fff}').filter(|&c| steers(c) || c.is_control()) {
            assert!(!is_plain(&format!("žena{c}")), "{c:?}");
        }
    }
}
