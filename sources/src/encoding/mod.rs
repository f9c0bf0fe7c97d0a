//! Which encoding a source is in, and decoding it.

mod charset;
mod declared;
mod detect;
mod legacy;

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, ISO_2022_JP};

use super::ReadError;
use super::error::{Problem, shown};
pub(super) use charset::Charset;
pub(super) use declared::declared;
pub(super) use detect::{Detector, is_binary, marked};

/// The encoding that a label such as `cp1250`, `latin2` or `UTF-8` names.
pub(super) fn named(label: &str) -> Result<Charset, ReadError> {
    let lower = label.trim().to_ascii_lowercase().replace('_', "-");
    let spellings = [
        label.to_owned(),
        lower.replace("latin-", "latin").replace("cp-", "cp"),
        lower.replace("utf16", "utf-16").replace("-sig", ""),
        format!(
            "cp{}",
            lower.trim_start_matches(|c: char| !c.is_ascii_digit())
        ),
    ];
    let mut known = spellings
        .iter()
        .filter_map(|spelling| Charset::for_label(spelling));
    // ISO-2022-JP has shift states, so a piece could not be decoded alone.
    known
        .find(|&found| found != Charset::Web(ISO_2022_JP))
        .ok_or_else(|| {
            let message = format!(
                "unknown encoding `{}`; give --encoding a name such as utf-8, utf-16, \
             windows-1250 or iso-8859-2",
                shown(label)
            );
            Problem::Option(message).into()
        })
}

/// Decodes a part of a packed file, whose encoding `label` may name.
#[cfg(feature = "documents")]
pub(super) fn decode_alone(bytes: Vec<u8>, label: Option<&str>) -> String {
    let mut detector = Detector::new(marked(&bytes));
    if !detector.settled {
        detector.declare(label.unwrap_or_default(), false);
        detector.observe(&bytes);
    }
    let mut text = match String::from_utf8(bytes) {
        Ok(text) if detector.encoding == Charset::UTF_8 => text,
        Ok(text) => detector.encoding.decode(text.as_bytes()).0.into(),
        Err(error) => detector.encoding.decode(error.as_bytes()).0.into(),
    };
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    text
}

/// Decodes a piece. Invalid bytes are an error if `strict`, and otherwise U+FFFD and a warning.
pub(super) fn decode<'a>(
    raw: &'a [u8],
    encoding: Charset,
    strict: bool,
) -> Result<(Cow<'a, str>, Option<String>), ReadError> {
    if encoding == Charset::UTF_8
        && let Ok(text) = simdutf8::basic::from_utf8(raw)
    {
        return Ok((text.into(), None));
    }
    let name = encoding.name();
    let (text, invalid) = encoding.decode(raw);
    if invalid
        && strict
        && let Charset::Web(encoding) = encoding
    {
        let valid = valid_prefix(raw, encoding);
        return Err(Problem::Encoding(name).within(&valid, valid.len()));
    }
    let warning = if invalid {
        Some(format!(
            "bytes that are not valid {name} are not searchable; \
             if the file has another encoding, name it with --encoding"
        ))
    } else if encoding.is_single_byte() && detect::is_surely_utf8(raw) {
        Some(format!(
            "text that looks like UTF-8 was read as {name}; convert the file to one encoding"
        ))
    } else {
        None
    };
    Ok((text, warning))
}

fn valid_prefix(mut raw: &[u8], encoding: &'static Encoding) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(1 << 16);
        match decoder.decode_to_string_without_replacement(raw, &mut text, true) {
            (DecoderResult::OutputFull, read) => raw = &raw[read..],
            _ => return text,
        }
    }
}
