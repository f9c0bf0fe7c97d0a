//! Cuts the bytes between the words of a text into tokens.
//!
//! A token is a word, up to four digits, or a run of anything else, bare tags and JSON keys
//! included; a word or a number takes the one space before it.
//! `</p><p n="1348">` is `</p><` `p` ` n` `="` `1348` `">`.
//! The decoder only concatenates tokens, so these rules can change without a change of format.

/// The longest token.
const MAX_TOKEN: usize = 96;

/// The longest name of a tag or a key that joins the punctuation around it.
const MAX_NAME: usize = 12;

/// The number of values of [`kind`].
pub const KINDS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Letter,
    Digit,
    Other,
    /// Starts a character of two or three bytes in the UTF-8 ranges of punctuation.
    Lead2,
    Lead3,
}

static CLASSES: [Class; 256] = {
    let mut classes = [Class::Other; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            0xc2 => Class::Lead2,
            0xe2 => Class::Lead3,
            b'a'..=b'z' | b'A'..=b'Z' | 0x80.. => Class::Letter,
            b'0'..=b'9' => Class::Digit,
            _ => Class::Other,
        };
        byte += 1;
    }
    classes
};

/// Calls `emit` with tokens that concatenate to `bytes`; none is empty.
#[inline(always)]
pub fn split<'a>(mut bytes: &'a [u8], mut emit: impl FnMut(&'a [u8])) {
    while !bytes.is_empty() {
        let window = &bytes[..bytes.len().min(MAX_TOKEN)];
        let class = |at: usize| window.get(at).map(|&byte| CLASSES[byte as usize]);
        let mut end = (window[0] == b' ') as usize;
        match class(end) {
            Some(Class::Letter) => {
                while class(end) == Some(Class::Letter) {
                    end += 1;
                }
            }
            Some(Class::Digit) => {
                let most = end + 4;
                while end < most && class(end) == Some(Class::Digit) {
                    end += 1;
                }
            }
            _ => {
                end = loop {
                    match class(end) {
                        Some(Class::Other) => end += markup(&window[end..]).unwrap_or(1),
                        Some(Class::Lead2) => end += 2,
                        Some(Class::Lead3) => end += 3,
                        Some(_) => break end - (window[end - 1] == b' ') as usize,
                        None => break window.len(),
                    }
                }
            }
        }
        let (token, rest) = bytes.split_at(end);
        emit(token);
        bytes = rest;
    }
}

/// The length of the `<name>`, `</name>` or `"name":` that `bytes` start with.
#[inline(always)]
fn markup(bytes: &[u8]) -> Option<usize> {
    let (name, is_key) = match bytes {
        [b'<', b'/', name @ ..] | [b'<', name @ ..] => (name, false),
        [b'"', name @ ..] => (name, true),
        _ => return None,
    };
    let letters = name
        .iter()
        .take(MAX_NAME)
        .take_while(|byte| byte.is_ascii_alphanumeric());
    match (&name[letters.count()..], is_key) {
        ([b'>', after @ ..], false) | ([b'"', b':', after @ ..], true) => {
            Some(bytes.len() - after.len())
        }
        _ => None,
    }
}

/// Sorts symbols into classes whose members occur in like places. Words have classes of their own.
pub fn kind(key: &[u8], is_word: bool, is_shown: bool) -> usize {
    const DIGITS: usize = 2;
    const PUNCTUATION: usize = 3;
    const HIDDEN: usize = 4;
    let spaced = key.starts_with(b" ");
    let rest = &key[usize::from(spaced)..];
    let start = rest[..rest.len().min(4)].utf8_chunks().next();
    let first = start.and_then(|chunk| chunk.valid().chars().next());
    let shape = match rest.first().map(|&byte| CLASSES[byte as usize]) {
        Some(Class::Letter) => usize::from(first.is_some_and(char::is_uppercase)),
        Some(Class::Digit) => DIGITS,
        _ => PUNCTUATION,
    };
    let class = match (is_word, is_shown) {
        (true, _) => shape.min(DIGITS),
        (false, true) => PUNCTUATION,
        (false, false) => HIDDEN + shape,
    };
    2 * class + usize::from(spaced)
}
