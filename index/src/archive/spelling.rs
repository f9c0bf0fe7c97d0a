//! Spells a token as a term of the index, so that one vocabulary serves both.
//!
//! ` Žena` is the term `žena`, capitalised, after a space. The case rules are our own and cover
//! Latin and Cyrillic only: those of Unicode change between versions, and the format must not.

use smallvec::SmallVec;

use crate::analysis::Analyzer;
use crate::store::interner::KeyList;

/// How a token derives from a dictionary's key. The order is part of the format.
#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    AsIs,
    Capitalised,
    Upper,
    /// The key is in the archive's own dictionary, not among the terms.
    Literal,
}

/// What a symbol's bytes are for. The order is part of the format; version 1 has only the first.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// They stand in the source and in the text.
    Both,
    /// They stand only in the source.
    Source,
    /// They stand only in the text.
    Text,
    /// They stand in the source, and the text has a space.
    Space,
    /// They stand in the source, and the text has a line break.
    Newline,
    /// They are the text, a [mark](super::symbols::PAIR_MARK), and the source.
    Paired,
    /// There are none. The source has the document's id here, which the catalogue holds anyway.
    Id,
}

impl Role {
    /// Numbers past the last, which only damage gives, are the last.
    #[inline(always)]
    pub fn numbered(number: u8) -> Role {
        match number {
            0 => Role::Both,
            1 => Role::Source,
            2 => Role::Text,
            3 => Role::Space,
            4 => Role::Newline,
            5 => Role::Paired,
            _ => Role::Id,
        }
    }

    /// Whether the text has anything of it.
    pub fn is_shown(self) -> bool {
        !matches!(self, Role::Source | Role::Id)
    }
}

/// A symbol, as a key's number and what to do to it.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub role: Role,
    pub case: Case,
    pub spaced: bool,
    pub ordinal: u32,
}

impl Spelling {
    /// As one number, where no ordinal is wider than `width`.
    pub fn pack(self, width: u32) -> u64 {
        let variant = (self.role as u64) << 3 | (self.case as u64) << 1 | self.spaced as u64;
        variant << width | self.ordinal as u64
    }

    #[inline]
    pub fn unpack(packed: u64, width: u32) -> Spelling {
        const CASES: [Case; 4] = [Case::AsIs, Case::Capitalised, Case::Upper, Case::Literal];
        let variant = packed >> width;
        Spelling {
            role: Role::numbered((variant >> 3) as u8),
            case: CASES[(variant >> 1 & 3) as usize],
            spaced: variant & 1 == 1,
            ordinal: (packed - (variant << width)) as u32,
        }
    }
}

/// Adds the term that `word` is indexed as to `terms`, and tells how the word derives from it. A word
/// with several terms gets no case, so that a reader can take a spelling's ordinal for all that the
/// word means. Whatever it is, exactly one key is added.
pub fn push_term(word: &[u8], analyzer: &Analyzer, terms: &mut KeyList) -> Option<Case> {
    let (mut case, mut is_first) = (None, true);
    if let Ok(text) = str::from_utf8(word) {
        analyzer.terms_of(text, |term| {
            case = None;
            if is_first {
                terms.push(&[], term.as_bytes());
                case = case_of(word, term.as_bytes());
                is_first = false;
            }
        });
    }
    if is_first {
        terms.push(&[], &[]);
    }
    case
}

/// What makes `word` of `term`.
fn case_of(word: &[u8], term: &[u8]) -> Option<Case> {
    if word == term {
        return Some(Case::AsIs);
    }
    [Case::Capitalised, Case::Upper].into_iter().find(|&case| {
        let mut respelled = SmallVec::<[u8; 32]>::from_slice(term);
        apply(case, &mut respelled);
        respelled[..] == *word
    })
}

/// Changes the case of `word` in place; no letter changes its length.
#[inline]
pub fn apply(case: Case, mut word: &mut [u8]) {
    if matches!(case, Case::AsIs | Case::Literal) {
        return;
    }
    loop {
        word = match word {
            [] => return,
            [lead @ 0xc2..=0xdf, tail @ 0x80..=0xbf, rest @ ..] => {
                let letter = upper((*lead as u32 & 0x1f) << 6 | *tail as u32 & 0x3f);
                (*lead, *tail) = (0xc0 | (letter >> 6) as u8, 0x80 | letter as u8 & 0x3f);
                rest
            }
            [byte, rest @ ..] => {
                byte.make_ascii_uppercase();
                rest
            }
        };
        if case == Case::Capitalised {
            return;
        }
    }
}

fn upper(letter: u32) -> u32 {
    match letter {
        0xe0..=0xf6 | 0xf8..=0xfe | 0x430..=0x44f => letter - 0x20,
        0x100..=0x12f | 0x14a..=0x177 => letter & !1,
        0x139..=0x148 | 0x179..=0x17e => (letter - 1) | 1,
        _ => letter,
    }
}
