//! A word as the Czech and Slovak rules see it: bare letters, and accents that they must ask for.
//!
//! The rules read the letters freely, and learn of an accent only through [`Accents`]. For a word
//! typed without accents every such question has several answers, and running the rules once for
//! each answer gives the stems of *all* its spellings. `rodic` meets one question, whether its `c`
//! is a `č`, and so has two stems, although it has thousands of spellings.

use std::borrow::Cow;
use std::ops::Range;

use crate::analysis::letters::{Mark, bare_latin, without_accents};

/// The most letters that a stemmed word has: their marks fill 64 bits.
const MAX_LETTERS: usize = 64 / Mark::BITS;

/// The bits of the marks of `letters`.
fn bits_of(letters: &Range<usize>) -> u64 {
    let below = |letter: usize| !u64::MAX.unbounded_shl((letter * Mark::BITS) as u32);
    below(letters.end) & !below(letters.start)
}

/// A form made of the letters a to z, with any accents.
pub(super) struct StemInput<'a> {
    form: &'a str,
    letters: [u8; MAX_LETTERS],
    length: usize,
    /// Where each letter starts in `form`, and where the last one ends.
    offsets: [u16; MAX_LETTERS + 1],
    marks: u64,
}

impl<'a> StemInput<'a> {
    /// `None` for what does not inflect: numbers, other scripts and very long strings.
    #[inline(always)]
    pub fn new(form: &'a str) -> Option<Self> {
        let end = u16::try_from(form.len()).ok()?;
        let mut word = Self {
            form,
            letters: [0; MAX_LETTERS],
            length: 0,
            offsets: [0; MAX_LETTERS + 1],
            marks: 0,
        };
        if form.len() <= MAX_LETTERS && form.bytes().all(|byte| byte.is_ascii_lowercase()) {
            word.letters[..form.len()].copy_from_slice(form.as_bytes());
            word.length = form.len();
            word.offsets = std::array::from_fn(|letter| letter as u16);
            return Some(word);
        }
        for (offset, c) in form.char_indices() {
            let (letter, mark) = match bare_latin(c) {
                Some(known) => known,
                None => match without_accents(std::iter::once(c)).next() {
                    Some(bare) => (u8::try_from(bare).ok()?, Mark::Other),
                    None => {
                        // A combining mark that has no composed form with the letter before it.
                        word.marks |= bits_of(&(word.length.saturating_sub(1)..word.length));
                        continue;
                    }
                },
            };
            if !letter.is_ascii_lowercase() || word.length == MAX_LETTERS {
                return None;
            }
            word.letters[word.length] = letter;
            word.offsets[word.length] = offset as u16;
            word.marks |= (mark as u64) << (word.length * Mark::BITS);
            word.length += 1;
        }
        word.offsets[word.length] = end;
        Some(word)
    }

    /// The word without its accents.
    pub fn letters(&self) -> &[u8] {
        &self.letters[..self.length]
    }

    /// The accents as they are written.
    pub fn accents(&self) -> Accents {
        Accents::new(self.marks, 0)
    }

    /// The text of `stem`.
    #[inline]
    pub fn spell(&self, stem: &StemParts) -> Cow<'a, str> {
        if stem.spelled.is_empty() && stem.bare.is_empty() {
            return Cow::Borrowed(stem.tail);
        }
        let start = usize::from(self.offsets[stem.spelled.start]);
        let end = usize::from(self.offsets[stem.spelled.end]);
        let bare = &self.letters[stem.bare.clone()];
        let length = end - start + bare.len() + stem.tail.len();
        // Most stems are a part of the form, and need no copy.
        let mut following = self.form.as_bytes()[end..].iter();
        let mut added = bare.iter().chain(stem.tail.as_bytes());
        if added.all(|byte| following.next() == Some(byte)) {
            return Cow::Borrowed(&self.form[start..start + length]);
        }
        let mut text = String::with_capacity(length);
        text.push_str(&self.form[start..end]);
        text.extend(bare.iter().copied().map(char::from));
        text.push_str(stem.tail);
        Cow::Owned(text)
    }

    /// Appends the text of `stem` without its accents.
    pub fn push_family(&self, stem: &StemParts, out: &mut String) {
        for part in [&stem.spelled, &stem.bare] {
            out.extend(self.letters[part.clone()].iter().copied().map(char::from));
        }
        let tail = stem.tail.chars().filter_map(bare_latin);
        out.extend(tail.map(|(letter, _)| char::from(letter)));
    }
}

/// A stem, in three parts that follow each other.
pub(super) struct StemParts {
    /// Letters of the word, with their accents.
    pub spelled: Range<usize>,
    /// Letters of the word, without them.
    pub bare: Range<usize>,
    pub tail: &'static str,
}

impl StemParts {
    /// The word's own `letters`, followed by `tail`.
    pub fn new(letters: Range<usize>, tail: &'static str) -> Self {
        Self {
            spelled: letters,
            bare: 0..0,
            tail,
        }
    }
}

/// A [`Mark`] for each letter.
#[derive(Clone, Copy)]
struct Spelling {
    marks: u64,
    /// The bits of `marks` that nothing has settled yet.
    open: u64,
}

/// The accents of a word, which may be unknown.
///
/// A question about an unknown accent is answered with "none", and every other answer is kept for
/// [`Accents::next_spelling`]. Rules must consult the lexicon before they ask about single letters,
/// and ask it about shorter and shorter parts, so that a part is wholly known or wholly unknown.
pub(super) struct Accents {
    current: Spelling,
    untried: Vec<Spelling>,
    /// The bits of the letters that have been asked about.
    asked: u64,
}

impl Accents {
    /// The accents of a word that could have any.
    pub fn unknown() -> Self {
        Self::new(0, u64::MAX)
    }

    fn new(marks: u64, open: u64) -> Self {
        Self {
            current: Spelling { marks, open },
            untried: Vec::new(),
            asked: 0,
        }
    }

    /// Whether a letter that has been asked about has an accent.
    pub fn was_any_seen(&self) -> bool {
        self.current.marks & self.asked != 0
    }

    /// Whether the letter at `index` has an accent of any kind.
    pub fn is_on(&mut self, index: usize) -> bool {
        self.of(index..index + 1, [Mark::Other as u64].into_iter()) != 0
    }

    /// The marks of `letters`. `notable` are those that the caller treats differently from none.
    #[inline]
    pub fn of(&mut self, letters: Range<usize>, notable: impl Iterator<Item = u64>) -> u64 {
        let (bits, shift) = (bits_of(&letters), letters.start * Mark::BITS);
        self.asked |= bits;
        if self.current.open & bits != 0 {
            self.current.open &= !bits;
            for marks in notable.filter(|&marks| marks != 0) {
                self.untried.push(Spelling {
                    marks: self.current.marks | marks << shift,
                    open: self.current.open,
                });
            }
        }
        (self.current.marks & bits) >> shift
    }

    /// Moves on to answers that have not been given yet, if there are any.
    pub fn next_spelling(&mut self) -> bool {
        self.untried.pop().map(|next| self.current = next).is_some()
    }
}

pub(super) fn is_vowel(letter: u8) -> bool {
    matches!(letter, b'a' | b'e' | b'i' | b'o' | b'u' | b'y')
}

/// Whether `letters` have a vowel, or an `r` or `l` between consonants.
pub(super) fn has_syllable(letters: &[u8]) -> bool {
    letters.iter().copied().any(is_vowel)
        || matches!(letters, [_, inner @ .., _] if inner.contains(&b'r') || inner.contains(&b'l'))
}

/// `letters` without `suffix`, if they end with it.
#[inline]
fn strip<'a>(letters: &'a [u8], suffix: &str) -> Option<&'a [u8]> {
    let (rest, end) = letters.split_at(letters.len().checked_sub(suffix.len())?);
    // Endings are so short that this loop is faster than a call to compare memory.
    end.iter().copied().eq(suffix.bytes()).then_some(rest)
}

/// Removes the first of `suffixes` that `base` has, if a syllable of three letters is left.
#[inline]
pub(super) fn strip_any<'a>(base: &'a [u8], suffixes: &[&str]) -> Option<&'a [u8]> {
    let rest = suffixes.iter().find_map(|suffix| strip(base, suffix));
    rest.filter(|rest| rest.len() >= 3 && has_syllable(rest))
}

/// A letter of a [`StemInput`] as text.
pub(super) fn as_text(letter: u8) -> &'static str {
    let index = usize::from(letter - b'a');
    &"abcdefghijklmnopqrstuvwxyz"[index..=index]
}

pub(super) fn ends_with_vowel(letters: &[u8]) -> bool {
    letters.last().is_some_and(|&last| is_vowel(last))
}

/// Removes the first of `endings` that leaves a stem, or else a final vowel.
#[inline]
pub(super) fn strip_ending<'a>(
    word: &'a [u8],
    endings: &[&str],
    is_stem: impl Fn(&[u8]) -> bool,
) -> &'a [u8] {
    for &ending in endings {
        // `-mi` follows only consonants: `kost-mi`, but `zim-i`.
        if let Some(base) = strip(word, ending)
            && is_stem(base)
            && !(ending == "mi" && ends_with_vowel(base))
        {
            return base;
        }
    }
    match word {
        [base @ .., last] if is_vowel(*last) && base.len() >= 2 => base,
        _ => word,
    }
}
