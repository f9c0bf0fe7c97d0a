//! The words that no rule covers, in a hash table that the compiler builds.
//!
//! A list is items with spaces between them, as in `pes. ps- psíma`:
//!
//! | item | is |
//! | --- | --- |
//! | `pes.` | a whole form that starts a group, and with its full stop the group's stem |
//! | `ps-` | what a form of the group is without its ending, or a whole form |
//! | `psíma` | a whole form of the group |
//!
//! No rule gives a stem with a full stop, so a group holds what is listed and nothing else.
//!
//! An item also stands for every spelling of its letters that is not listed. Otherwise `ostrov`,
//! typed without accents, would have to find whatever the rules make of `óstrov`. Real words that
//! differ from an item only in accents are therefore listed as *regular*, and left to the rules.

use std::ops::Range;

use super::word::{Accents, StemParts};
use crate::analysis::letters::{Mark, bare_latin};

/// At least twice the items of any language, so that a search soon meets a free slot.
const SLOTS: usize = 2048;
/// Most words are not listed. The sieve turns away 97% of those without a look at the slots.
const SIEVE_BITS: usize = 16 * SLOTS;
/// The bits of one letter in [`Item::letters`].
const LETTER_BITS: u32 = 5;
/// The most letters of an item.
const MAX_LETTERS: usize = (u64::BITS / LETTER_BITS) as usize;

#[derive(Clone, Copy)]
struct Item {
    /// The bare letters, packed; 0 in a free slot.
    letters: u64,
    marks: u32,
    /// The place of the group's stem in the list; its length is 0 for a regular word.
    stem_start: u16,
    stem_length: u8,
    takes_endings: bool,
}

const FREE: Item = Item {
    letters: 0,
    marks: 0,
    stem_start: 0,
    stem_length: 0,
    takes_endings: false,
};

const fn push_letter(packed: u64, letter: u8) -> u64 {
    packed << LETTER_BITS | (letter - b'a' + 1) as u64
}

/// Fibonacci hashing.
const fn sieve_bit(letters: u64) -> usize {
    (letters.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - SIEVE_BITS.ilog2())) as usize
}

const fn first_slot(letters: u64) -> usize {
    sieve_bit(letters) / (SIEVE_BITS / SLOTS)
}

pub(super) struct Lexicon {
    groups: &'static str,
    sieve: [u64; SIEVE_BITS / 64],
    slots: [Item; SLOTS],
}

impl Lexicon {
    pub const fn new(groups: &'static str, regular: &'static str) -> Self {
        let mut lexicon = Self {
            groups,
            sieve: [0; SIEVE_BITS / 64],
            slots: [FREE; SLOTS],
        };
        lexicon.add_list(groups.as_bytes());
        lexicon.add_list(regular.as_bytes());
        lexicon
    }

    const fn add_list(&mut self, list: &[u8]) {
        let (mut item, mut start, mut length, mut at) = (FREE, 0, 0, 0);
        while at <= list.len() {
            let byte = if at < list.len() { list[at] } else { b' ' };
            at += 1;
            match byte {
                b' ' => {
                    self.add(item);
                    (item.letters, item.marks, item.takes_endings) = (0, 0, false);
                    (start, length) = (at, 0);
                }
                b'.' => (item.stem_start, item.stem_length) = (start as u16, (at - start) as u8),
                b'-' => item.takes_endings = true,
                _ => {
                    let mut code = byte as u32;
                    if !byte.is_ascii() {
                        // Every Czech and Slovak letter has two bytes in UTF-8.
                        code = (code & 0x1F) << 6 | (list[at] & 0x3F) as u32;
                        at += 1;
                    }
                    let c = char::from_u32(code).expect("two bytes hold no surrogate");
                    let (letter, mark) = bare_latin(c).expect("items have Latin letters");
                    assert!(length < MAX_LETTERS, "an item is too long");
                    item.letters = push_letter(item.letters, letter);
                    item.marks |= (mark as u32) << (length * Mark::BITS);
                    length += 1;
                }
            }
        }
    }

    const fn add(&mut self, item: Item) {
        let mut slot = first_slot(item.letters);
        while self.slots[slot].letters != 0 {
            slot = (slot + 1) % SLOTS;
        }
        self.slots[slot] = item;
        let bit = sieve_bit(item.letters);
        self.sieve[bit / 64] |= 1 << (bit % 64);
    }

    /// The stem of the whole form `word`, if it is listed.
    #[inline]
    pub fn form(&self, word: &[u8], accents: &mut Accents) -> Option<StemParts> {
        self.find(word, 0..word.len(), false, accents)
    }

    /// The stem of a `word` that is the letters `base` and an ending, if they are listed.
    #[inline]
    pub fn base(
        &self,
        word: &[u8],
        base: Range<usize>,
        accents: &mut Accents,
    ) -> Option<StemParts> {
        self.find(word, base, true, accents)
    }

    #[inline]
    fn find(
        &self,
        word: &[u8],
        part: Range<usize>,
        has_ending: bool,
        accents: &mut Accents,
    ) -> Option<StemParts> {
        if part.len() > MAX_LETTERS {
            return None;
        }
        let letters = word[part.clone()].iter().copied().fold(0, push_letter);
        let bit = sieve_bit(letters);
        if self.sieve[bit / 64] >> (bit % 64) & 1 == 0 {
            return None;
        }
        self.search(letters, part, has_ending, accents)
    }

    #[inline(never)]
    fn search(
        &self,
        letters: u64,
        part: Range<usize>,
        has_ending: bool,
        accents: &mut Accents,
    ) -> Option<StemParts> {
        // These come in the order of the lists, so the first is never a regular word.
        let mut spellings = (first_slot(letters)..)
            .map(|slot| &self.slots[slot % SLOTS])
            .take_while(|item| item.letters != 0)
            .filter(|item| item.letters == letters && (item.takes_endings || !has_ending));
        let first = spellings.clone().next()?;
        let marks = accents.of(part, spellings.clone().map(|item| item.marks.into()));
        let exact = spellings.find(|item| u64::from(item.marks) == marks);
        let item = exact.unwrap_or(first);
        let stem = &self.groups[item.stem_start.into()..][..item.stem_length.into()];
        (!stem.is_empty()).then(|| StemParts::new(0..0, stem))
    }
}
