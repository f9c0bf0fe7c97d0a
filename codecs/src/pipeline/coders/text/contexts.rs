//! What the next symbol is predicted from: the last symbols, words and their parts, and markup.

use super::letters::SymbolKind;
use super::markup::Markup;

/// How many contexts have their counters in the table.
pub const CONTEXTS: usize = 10;

/// Among [`Contexts::hashes`], a bit for each of the last 3, 4 and 6 symbols.
pub const BY_SYMBOLS: u32 = 0b1110;
/// Likewise for the word so far: alone, after the last word, and after a stem.
pub const BY_WORDS: u32 = 0b111_0000;
/// The place of the context whose counters forget quickly.
pub const FORGETFUL: usize = 4;

/// How many values [`Contexts::place`] has.
pub const PLACES: usize = 16;

/// So many first letters stand for a word's stem.
const STEM: u32 = 4;
/// A word of at most so many letters is likely a preposition or a conjunction.
const SHORT_WORD: u32 = 3;

#[inline(always)]
pub fn hash(before: u64, next: u64) -> u64 {
    (before.rotate_left(29) ^ next)
        .wrapping_add(1)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// A run of letters, whatever their case.
#[derive(Clone, Copy, Default)]
struct Word {
    whole: u64,
    stem: u64,
    /// Its last two letters.
    ending: u16,
    len: u32,
}

#[derive(Default)]
pub struct Contexts {
    /// The last eight symbols, the latest in the lowest byte.
    recent: u64,
    /// As far as it has come; empty between words.
    word: Word,
    /// The words before it, the latest first.
    before: [Word; 2],
    /// The last symbols since the word before.
    gap: u32,
    /// The last short word or punctuation mark: what governs the endings that follow.
    governor: u64,
    /// The last symbols in nine bits each, with one for a run of small letters, of capitals or of
    /// any other symbol, and the same one for every digit.
    shape: u64,
    markup: Markup,
}

impl Contexts {
    /// How far the word has come, and whether it is in a tag.
    #[inline(always)]
    pub fn place(&self) -> usize {
        (self.word.len as usize).min(PLACES / 2 - 1) * 2 + usize::from(self.markup.is_in_tag())
    }

    #[inline(always)]
    pub fn update(&mut self, symbol: u8, meaning: SymbolKind) {
        self.recent = self.recent << 8 | u64::from(symbol);
        match meaning.letter {
            Some(letter) => self.add_letter(letter),
            None => self.add_separator(symbol, meaning.ascii),
        }
        const DIGIT: u64 = 256;
        const LETTER: u64 = 257;
        let class = match meaning.letter {
            Some(_) => LETTER + u64::from(meaning.is_capital),
            None if meaning.ascii.is_ascii_digit() => DIGIT,
            None => symbol.into(),
        };
        if class != self.shape % (1 << 9) || class == DIGIT {
            self.shape = self.shape << 9 | class;
        }
        self.markup.update(symbol, meaning.ascii);
    }

    #[inline(always)]
    fn add_letter(&mut self, letter: u8) {
        let word = &mut self.word;
        word.whole = hash(word.whole, letter.into());
        word.ending = word.ending << 8 | u16::from(letter);
        word.len += 1;
        if word.len <= STEM {
            word.stem = word.whole;
        }
    }

    #[inline(always)]
    fn add_separator(&mut self, symbol: u8, ascii: u8) {
        if self.word.len > 0 {
            if self.word.len <= SHORT_WORD {
                self.governor = self.word.whole;
            }
            self.before = [std::mem::take(&mut self.word), self.before[0]];
            self.gap = 0;
        }
        self.gap = self.gap << 8 | u32::from(symbol);
        if ascii != b' ' && !ascii.is_ascii_digit() {
            self.governor = symbol.into();
        }
    }

    /// The symbol before is part of each as well, as it chooses the tree.
    #[inline(always)]
    pub fn hashes(&self) -> [u64; CONTEXTS] {
        let last = |symbols: u32| self.recent % (1 << (8 * symbols));
        let (word, [previous, second]) = (&self.word, &self.before);
        let here = match word.len {
            0 => hash(u64::MAX, (self.gap % (1 << 24)).into()),
            _ => word.whole,
        };
        let ending = u64::from(word.len.min(STEM)) << 16 | u64::from(word.ending);
        let in_markup = if self.markup.is_in_tag() {
            here
        } else {
            last(1)
        };
        [
            last(2),
            last(3),
            last(4),
            last(6),
            // Forgetful, so it knows the words of the last pages.
            here,
            hash(here, previous.whole),
            hash(here, second.stem),
            // Agreement: this word's ending after a preposition and the end of the word before.
            hash(hash(ending, self.governor), (previous.ending % 256).into()),
            hash(self.markup.context(), in_markup),
            self.shape % (1 << (5 * 9)),
        ]
    }
}
