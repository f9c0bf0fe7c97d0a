//! Alphabetical order.

use unicode_normalization::UnicodeNormalization;

use super::Lang;
use super::letters::{Rules, bare_latin, is_normal, without_accents};

/// Ends a level of the key. It is below every weight, so a word sorts before its continuations.
const LEVEL_END: u8 = 0;
/// The weight of all spaces and punctuation.
const PUNCTUATION: u32 = 1;
/// Announces a weight of three bytes. The weights of Latin letters and digits are below it.
const LONG_WEIGHT: u8 = u8::MAX;

/// A key whose byte order is the alphabetical order of `text` in `lang`.
///
/// Letters decide first, then accents, then case (lower first). Spaces and punctuation come
/// before digits, and digits before letters. In Czech `č`, `ch`, `ř`, `š` and `ž` are letters of
/// their own, with `ch` after `h`; Slovak adds `ä` and `ô`. Keys are not meant to be stored.
pub fn sort_key(lang: Lang, text: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(3 * text.len() + 2);
    // Terms, which are most of what is sorted, need no normalizing.
    if text.chars().all(is_plain) {
        push_letters_and_accents(lang, text, &mut key);
        key.resize(key.len() + text.chars().count(), u8::from(false));
    } else {
        let mut lower = String::with_capacity(text.len());
        let is_composed = Rules::Version1.push_normal(text, &mut lower);
        push_letters_and_accents(lang, &lower, &mut key);
        let case = |c: char| u8::from(c.is_uppercase());
        if is_composed {
            key.extend(text.chars().map(case));
        } else {
            key.extend(text.nfc().map(case));
        }
    }
    key
}

/// Makes the first bytes of many [`sort_key`]s, by a table.
pub struct KeyStarts {
    lang: Lang,
    /// Of the [plain](is_plain) characters up to Latin Extended-A; zero for the others.
    weights: [u8; 0x180],
}

impl KeyStarts {
    /// For the alphabet of `lang`.
    pub fn new(lang: Lang) -> KeyStarts {
        let weight = |code: usize| {
            let c = char::from_u32(code as u32).filter(|&c| is_plain(c))?;
            let first = sort_key(lang, c.encode_utf8(&mut [0; 4]))[0];
            (first != LONG_WEIGHT).then_some(first)
        };
        let weights = std::array::from_fn(|code| weight(code).unwrap_or(0));
        KeyStarts { lang, weights }
    }

    /// The first bytes of the key of `text`, and zeros after a shorter one.
    pub fn of(&self, text: &str) -> [u8; 16] {
        let mut start = [0; _];
        let (mut len, mut previous) = (0, ' ');
        for c in text.chars() {
            let Some(&weight @ 1..) = self.weights.get(c as usize) else {
                let key = sort_key(self.lang, text);
                return std::array::from_fn(|at| key.get(at).copied().unwrap_or(0));
            };
            let is_ch = c == 'h' && previous == 'c' && has_ch(self.lang);
            len -= usize::from(is_ch);
            if let Some(slot) = start.get_mut(len) {
                *slot = weight + u8::from(is_ch);
            }
            len += 1;
            previous = c;
        }
        for (slot, byte) in start.iter_mut().skip(len + 1).zip(text.bytes()) {
            *slot = byte;
        }
        start
    }
}

/// Whether `c` is the same in lower case and under any normalization.
fn is_plain(c: char) -> bool {
    is_normal(c) || c.is_ascii_punctuation()
}

fn has_ch(lang: Lang) -> bool {
    matches!(lang, Lang::Cs | Lang::Sk)
}

fn push_letters_and_accents(lang: Lang, lower: &str, key: &mut Vec<u8>) {
    let mut letters = lower.chars().peekable();
    while let Some(c) = letters.next() {
        // Doubling leaves room after each letter for one that the alphabet adds.
        let weight = if c == 'c' && has_ch(lang) && letters.next_if_eq(&'h').is_some() {
            2 * u32::from('h') + 1
        } else if let Some(bare) = bare_letter(c) {
            2 * u32::from(bare) + u32::from(is_own_letter(lang, c))
        } else {
            PUNCTUATION
        };
        match u8::try_from(weight) {
            Ok(short) if short < LONG_WEIGHT => key.push(short),
            _ => {
                key.push(LONG_WEIGHT);
                key.extend_from_slice(&weight.to_be_bytes()[1..]);
            }
        }
    }
    key.push(LEVEL_END);
    key.extend_from_slice(lower.as_bytes());
    key.push(LEVEL_END);
}

/// A letter or a digit without its accent.
fn bare_letter(c: char) -> Option<char> {
    match bare_latin(c) {
        Some((bare, _)) => bare.is_ascii_alphanumeric().then_some(bare.into()),
        None if c.is_alphanumeric() => without_accents(std::iter::once(c)).next().or(Some(c)),
        None => None,
    }
}

/// Whether `c` is an accented letter with a place of its own, after its bare letter.
fn is_own_letter(lang: Lang, c: char) -> bool {
    matches!(
        (lang, c),
        (Lang::Cs | Lang::Sk, 'č' | 'ř' | 'š' | 'ž') | (Lang::Sk, 'ä' | 'ô')
    )
}
