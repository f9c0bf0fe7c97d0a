//! Letter case and accents, with tables for the Latin letters below U+0180.

use std::borrow::Cow;

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::joins;

/// The ways to find words and make them comparable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rules {
    /// Runs of letters and digits, with each character lower-cased.
    Plain,
    /// UAX #29 words, case folded and in NFC; invisible marks go, and apostrophes become `'`.
    Version1,
    /// Those words cut and joined as [`joins`] says, and also without zero-width characters.
    Version2,
}

/// The lower case of an accented Latin letter, if it is one letter of the same length on which
/// all [`Rules`] agree.
pub(super) const fn simple_lower(code: u32) -> Option<char> {
    char::from_u32(match code {
        0xD7 | 0xDF | 0xF7 | 0x130 | 0x149 => return None,
        0xC0..=0xDE => code + 0x20,
        0xE0..=0xFF | 0x131 | 0x138 => code,
        0x100..=0x137 | 0x14A..=0x177 => code | 1,
        0x139..=0x148 | 0x179..=0x17E => code + (code & 1),
        0x178 => 0xFF,
        _ => return None,
    })
}

/// Whether `c` is a digit or a small Latin letter, which no [`Rules`] change.
#[inline]
pub(super) fn is_normal(c: char) -> bool {
    matches!(c, 'a'..='z' | '0'..='9') || simple_lower(c.into()) == Some(c)
}

/// What titles have beyond ASCII and letters, and no [`Rules`] change.
const SIGNS: [char; 8] = ['\u{a0}', '§', '°', '–', '—', '„', '“', '”'];

/// Appends `text` in lower case, if it has only accented Latin letters and what is `known`.
#[inline]
fn push_by_table(text: &str, out: &mut String, known: impl Fn(char) -> bool) -> bool {
    let start = out.len();
    for c in text.chars() {
        if known(c) {
            out.push(c.to_ascii_lowercase());
        } else if let Some(lower) = simple_lower(c.into()) {
            out.push(lower);
        } else {
            out.truncate(start);
            return false;
        }
    }
    true
}

impl Rules {
    /// Appends the normal form of one word. Returns true if every character kept its byte offset.
    pub(super) fn push_word(self, word: &str, out: &mut String) -> bool {
        if push_by_table(word, out, |c| c.is_ascii_alphanumeric()) {
            return true;
        }
        if self == Self::Version2 && word.contains(joins::is_division) {
            self.push_normal(&word.replace(joins::is_division, ""), out);
            return false;
        }
        self.push_normal(word, out)
    }

    /// Appends the normal form of `text`. Returns true if every character kept its byte offset.
    pub(super) fn push_normal(self, text: &str, out: &mut String) -> bool {
        let is_simple = push_by_table(text, out, |c| c.is_ascii() || SIGNS.contains(&c));
        if !is_simple {
            self.push_normal_by_standard(text, out);
        }
        is_simple
    }

    /// The definition that the tables are a shortcut to.
    pub(super) fn push_normal_by_standard(self, text: &str, out: &mut String) {
        if self == Self::Plain {
            return out.extend(text.chars().flat_map(char::to_lowercase));
        }
        let mut keeps_joiners = false;
        let visible = text.chars().filter_map(|c| {
            let is_joiner = matches!(c, '\u{200c}' | '\u{200d}');
            if !is_joiner && !is_combining_mark(c) {
                // They are part of the spelling in Persian and Indic scripts, which have no case.
                keeps_joiners = c.is_alphabetic() && !joins::has_case(c);
            }
            match c {
                '\u{ad}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' => None,
                '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{feff}' => None,
                '‘' | '’' => Some('\''),
                _ if self == Self::Version1 => Some(c),
                '\u{34f}' | '\u{200b}' | '\u{2061}'..='\u{2064}' | '\u{fe00}'..='\u{fe0f}' => None,
                _ if is_joiner && !keeps_joiners => None,
                _ => Some(c),
            }
        });
        out.extend(visible.nfd().default_case_fold().nfc());
    }
}

/// The accent of a letter, in as much detail as tells Czech and Slovak letters apart.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    None,
    Acute,
    Caron,
    Other,
}

impl Mark {
    pub(super) const BITS: usize = 2;
}

/// The first accented Latin letter.
const LATIN_START: usize = 0xC0;

/// The letters from [`LATIN_START`] on without their accents, or `?` where that is not ASCII.
const BARE_LATIN: &[u8; 192] = b"\
    AAAAAA?CEEEEIIII?NOOOOO?OUUUUY??aaaaaa?ceeeeiiii?nooooo?ouuuuy?y\
    AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHh??IiIiIiIiI???JjKk?LlLlLl?\
    ?LlNnNnNn???OoOoOo??RrRrRrSsSsSsSsTtTt??UuUuUuUuUuUuWwYyYZzZzZz?";

/// The ASCII character that `c` is without its accent, and the accent, if the table has them.
#[inline]
pub(super) const fn bare_latin(c: char) -> Option<(u8, Mark)> {
    static MARKS: [Mark; BARE_LATIN.len()] = {
        let mut marks = [Mark::Other; BARE_LATIN.len()];
        let mut index = 0;
        while index < marks.len() {
            marks[index] = match char::from_u32((LATIN_START + index) as u32) {
                Some('á' | 'é' | 'í' | 'ó' | 'ú' | 'ý' | 'ĺ' | 'ŕ') => Mark::Acute,
                Some('č' | 'ď' | 'ě' | 'ľ' | 'ň' | 'ř' | 'š' | 'ť' | 'ž') => Mark::Caron,
                _ => Mark::Other,
            };
            index += 1;
        }
        marks
    };
    let index = (c as usize).wrapping_sub(LATIN_START);
    if c.is_ascii() {
        Some((c as u8, Mark::None))
    } else if index < BARE_LATIN.len() && BARE_LATIN[index] != b'?' {
        Some((BARE_LATIN[index], MARKS[index]))
    } else {
        None
    }
}

/// What [`fold`] makes of `c`, if that is ASCII and the table has it.
#[inline]
pub(crate) fn bare_ascii(c: char) -> Option<u8> {
    bare_latin(c).map(|(letter, _)| letter)
}

/// `form` without its accents: `příliš` gives `prilis`.
///
/// Strokes count as accents (`ł`, `đ`, `ø`); the vowel signs of other scripts do not.
pub fn fold(form: &str) -> Cow<'_, str> {
    if form.is_ascii() {
        return Cow::Borrowed(form);
    }
    let mut folded = String::with_capacity(form.len());
    for c in form.chars() {
        let Some((letter, _)) = bare_latin(c) else {
            return Cow::Owned(without_accents(form.chars()).collect());
        };
        folded.push(letter.into());
    }
    Cow::Owned(folded)
}

/// Whether [`fold`] changes `form`.
#[inline]
pub fn has_accents(form: &str) -> bool {
    let is_in_table = |c: char| !c.is_ascii() && bare_latin(c).is_some();
    !form.is_ascii() && (form.chars().any(is_in_table) || fold(form) != form)
}

pub(super) fn without_accents(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    let bare = text.nfd().filter_map(|c| match c {
        '\u{300}'..='\u{36f}' => None,
        'ł' => Some('l'),
        'Ł' => Some('L'),
        'đ' => Some('d'),
        'Đ' => Some('D'),
        'ø' => Some('o'),
        'Ø' => Some('O'),
        _ => Some(c),
    });
    bare.nfc()
}
