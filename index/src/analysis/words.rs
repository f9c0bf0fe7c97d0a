//! Where words start and end.
//!
//! A table classifies 64 bytes at a time into bit masks, from which most words are read with no
//! branch on their length or their accents. A word with unusual punctuation next to it is scanned
//! through the same table. Whatever the table cannot decide goes to the general rule, which starts
//! again from the last known boundary and hands back after one word.

use unicode_segmentation::UnicodeSegmentation;

use super::letters::{Rules, simple_lower};
use super::{MAX_TOKEN_BYTES, joins};

// Each flag has a byte to itself, so that eight shifted entries add up to four 8-bit masks.
/// The byte belongs to a Latin letter or a digit.
const WORD: u32 = 1;
/// Normalization may change the letter.
const CHANGES: u32 = 1 << 8;
/// An ASCII character that is no part of any word.
const BREAK: u32 = 1 << 16;
/// ASCII punctuation that UAX #29 keeps between two letters or two digits.
const MIDDLE: u32 = 1 << 24;
/// ASCII punctuation that ends a run of letters, but that [`joins`] may carry a word across.
const JOINS: u32 = BREAK | MIDDLE;

/// The flags of a byte, in the row named by the low two bits of the byte before it.
///
/// The row matters only after the lead bytes C3, C4 and C5; a scan stops at any other lead byte.
type Flags = [[u32; 256]; 4];

const fn flags_for(rules: Rules) -> Flags {
    let mut table = [[0; 256]; 4];
    let mut i = 0;
    while i < 1024 {
        let (row, byte) = (i / 256, (i % 256) as u8);
        let code = (if row == 3 { 3 } else { row as u32 + 4 }) << 6 | (byte & 0x3F) as u32;
        table[row][byte as usize] = match (byte, rules) {
            (b'a'..=b'z' | b'0'..=b'9' | 0xC3..=0xC5, _) => WORD,
            (b'A'..=b'Z', _) => WORD | CHANGES,
            (b'.' | b',' | b':' | b';' | b'\'', Rules::Version1) => MIDDLE,
            (b'_', Rules::Version1) | (0xC0.., _) => 0,
            (b',', Rules::Version2) => MIDDLE,
            (b'\'' | b'-' | b'+' | b'#', Rules::Version2) => JOINS,
            (..0x80, _) => BREAK,
            _ => match simple_lower(code) {
                Some(lower) if lower as u32 == code => WORD,
                Some(_) => WORD | CHANGES,
                None => 0,
            },
        };
        i += 1;
    }
    table
}

static PLAIN: Flags = flags_for(Rules::Plain);
static VERSION_1: Flags = flags_for(Rules::Version1);
static VERSION_2: Flags = flags_for(Rules::Version2);

/// Whether `word`, unless it is broken UTF-8, is its own only term under all [`Rules`]: digits and
/// small Latin letters, and not too many.
#[inline]
pub fn is_own_term(word: &[u8]) -> bool {
    let (mut row, mut odd) = (0, 0);
    for &byte in word {
        odd |= PLAIN[row][usize::from(byte)] ^ WORD;
        row = usize::from(byte & 3);
    }
    odd == 0 && (1..=MAX_TOKEN_BYTES).contains(&word.len())
}

/// The byte range of a word.
pub(super) struct FoundWord {
    pub start: usize,
    pub end: usize,
    /// Whether normalization is known to leave the word as it is.
    pub is_normal: bool,
}

/// A bit for each of 64 bytes of text.
#[derive(Default)]
struct Block {
    start: usize,
    /// Letters and digits.
    word: u64,
    changes: u64,
    /// Anything but ASCII spaces and punctuation.
    stops: u64,
    /// Bytes before which a word surely ends.
    ends: u64,
}

impl Block {
    const BYTES: usize = 64;
    /// Fewer bytes, such as a query has, are sooner read one by one.
    const LEAST_BYTES: usize = 24;

    fn new(text: &[u8], start: usize, table: &Flags) -> Self {
        let rest = &text[start..];
        let mut padded = [b' '; Self::BYTES];
        let bytes = rest.first_chunk().unwrap_or_else(|| {
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        });
        let (mut masks, mut row) = ([0u64; 4], 0);
        for (group, eight) in bytes.as_chunks::<8>().0.iter().enumerate() {
            let mut flags = 0;
            for (bit, &byte) in eight.iter().enumerate() {
                flags |= table[row][usize::from(byte)] << bit;
                row = usize::from(byte & 3);
            }
            for (mask, bits) in masks.iter_mut().zip(flags.to_le_bytes()) {
                *mask |= u64::from(bits) << (8 * group);
            }
        }
        let [word, changes, breaks, middles] = masks;
        let idle = breaks | middles;
        let ends = (breaks & !middles) | (middles & !breaks & (idle >> 1));
        Self {
            start,
            word,
            changes,
            stops: !idle,
            ends,
        }
    }

    /// The first word after the boundary `at`, if the masks show all of it.
    #[inline(always)]
    fn word_after(&self, at: usize) -> Option<FoundWord> {
        let ahead = u64::MAX.checked_shl(u32::try_from(at - self.start).ok()?)?;
        let stops = self.stops & ahead;
        let first = stops & stops.wrapping_neg();
        // Adding its first bit carries through a run of ones to the bit after it.
        let after = self.word.wrapping_add(first) & !self.word;
        (after & self.ends != 0).then(|| FoundWord {
            start: self.start + first.trailing_zeros() as usize,
            end: self.start + after.trailing_zeros() as usize,
            is_normal: self.changes & (after - first) == 0,
        })
    }
}

/// The words of a text.
pub(super) struct Words<'a> {
    text: &'a str,
    rules: Rules,
    table: &'static Flags,
    /// A word boundary; every word before it has been returned.
    at: usize,
    /// The last separator that [`Self::next_piece`] found. It is kept so that a long text without
    /// any is searched once, and not once for each word.
    separator: usize,
    block: Block,
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a str, rules: Rules) -> Self {
        Self {
            text,
            rules,
            table: match rules {
                Rules::Plain => &PLAIN,
                Rules::Version1 => &VERSION_1,
                Rules::Version2 => &VERSION_2,
            },
            at: 0,
            separator: 0,
            block: Block::default(),
        }
    }

    /// The next run of letters and digits that starts at or after `from`.
    #[inline(never)]
    fn next_plain(&self, from: usize) -> Option<(usize, usize)> {
        let start = from + self.text[from..].find(char::is_alphanumeric)?;
        let rest = &self.text[start..];
        let length = rest.find(|c: char| !c.is_alphanumeric());
        Some((start, start + length.unwrap_or(rest.len())))
    }

    /// The next UAX #29 word after the boundary `from`, with no separator inside it.
    #[inline(never)]
    fn next_piece(&mut self, mut from: usize) -> Option<(usize, usize)> {
        loop {
            if self.separator <= from {
                let rest = &self.text[from..];
                self.separator = from + rest.find(joins::is_separator).unwrap_or(rest.len());
            }
            if let Some(piece) = next_unicode(&self.text[..self.separator], from) {
                return Some(piece);
            }
            let separator = self.text[self.separator..].chars().next()?;
            from = self.separator + separator.len_utf8();
        }
    }
}

/// The next UAX #29 word after the boundary `from`.
#[inline(never)]
fn next_unicode(text: &str, from: usize) -> Option<(usize, usize)> {
    // `unicode_word_indices` would first read the whole rest to see if it is ASCII.
    let mut segments = text[from..].split_word_bound_indices();
    let (offset, word) = segments.find(|(_, s)| s.chars().any(char::is_alphanumeric))?;
    Some((from + offset, from + offset + word.len()))
}

/// The length of the common non-ASCII punctuation at the start of `bytes` that never joins or
/// extends a word, or 0.
#[inline]
fn wide_break(bytes: &[u8]) -> usize {
    match bytes {
        // No-break space, §, «, °, ».
        [0xC2, 0xA0 | 0xA7 | 0xAB | 0xB0 | 0xBB, ..] => 2,
        // Dashes, the quotes that are no apostrophes, bullets and the ellipsis.
        [0xE2, 0x80, 0x90..=0x95 | 0x9A..=0xA2 | 0xA6, ..] => 3,
        _ => 0,
    }
}

/// Whether a run of letters and digits followed by `rest` is surely a whole word, but for joins.
#[inline(always)]
fn ends_word(rest: &[u8], table: &Flags) -> bool {
    let flags = |i: usize| rest.get(i).map_or(BREAK, |&b| table[0][usize::from(b)]);
    let (first, second) = (flags(0), flags(1));
    let idle_middle = second & (BREAK | MIDDLE) != 0;
    (first & BREAK != 0) | ((first == MIDDLE) & idle_middle)
        || wide_break(&rest[usize::from(first == MIDDLE)..]) > 0
}

/// Whether [`joins`] may carry a word across the punctuation that [`ends_word`] has accepted.
#[inline(always)]
fn may_join(rest: &[u8]) -> bool {
    match rest {
        // U+2010, the hyphen.
        [0xE2, 0x80, 0x90, ..] => true,
        [next, ..] => VERSION_2[0][usize::from(*next)] == JOINS,
        [] => false,
    }
}

impl Iterator for Words<'_> {
    type Item = FoundWord;

    #[inline(always)]
    fn next(&mut self) -> Option<FoundWord> {
        let word = self
            .block
            .word_after(self.at)
            .or_else(|| self.next_slowly())?;
        self.at = word.end;
        Some(word)
    }
}

impl Words<'_> {
    #[inline(never)]
    fn next_slowly(&mut self) -> Option<FoundWord> {
        // Early in a block the cause is an unusual character, which a new block would not mend.
        let is_due = self.at == 0 || self.at - self.block.start > Block::BYTES / 2;
        if is_due && self.text.len() - self.at >= Block::LEAST_BYTES {
            self.block = Block::new(self.text.as_bytes(), self.at, self.table);
            if let Some(word) = self.block.word_after(self.at) {
                return Some(word);
            }
        }
        let bytes = self.text.as_bytes();
        let mut start = self.at;
        loop {
            if self.table[0][usize::from(*bytes.get(start)?)] & (BREAK | MIDDLE) != 0 {
                start += 1;
            } else if let length @ 1.. = wide_break(&bytes[start..]) {
                start += length;
            } else {
                break;
            }
        }
        let (mut end, mut row, mut seen) = (start, 0, 0);
        while let Some(&byte) = bytes.get(end) {
            let flags = self.table[row][usize::from(byte)];
            if flags & WORD == 0 {
                break;
            }
            seen |= flags;
            row = usize::from(byte & 3);
            end += 1;
        }
        let is_latin = end > start && ends_word(&bytes[end..], self.table);
        if !is_latin {
            let found = match self.rules {
                Rules::Plain => self.next_plain(start),
                Rules::Version1 => next_unicode(self.text, self.at),
                Rules::Version2 => self.next_piece(self.at),
            };
            (start, end) = found?;
            seen = CHANGES;
        }
        if self.rules == Rules::Version2 && (!is_latin || may_join(&bytes[end..])) {
            let text = self.text;
            while let Some(gap) = joins::gap(&text[start..end], &text[end..]) {
                (_, end) = self.next_piece(end + gap)?;
                seen = CHANGES;
            }
            if let suffix @ 1.. = joins::suffix(&text[start..end], &text[end..]) {
                end += suffix;
                seen = CHANGES;
            }
        }
        Some(FoundWord {
            start,
            end,
            is_normal: seen & CHANGES == 0,
        })
    }
}
