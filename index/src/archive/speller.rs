//! Turns the symbols of the word model into bytes, and into terms.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::model::Coded;
use super::spelling::{self, Case, Role, Spelling};
use super::symbols::{PAIR_MARK, word_of};
use crate::analysis::Analyzer;
use crate::store::Checked;
use crate::store::column::{Integers, Parts};
use crate::store::dictionary::{Cursor, Dictionary};
use crate::store::section::{HotPart, Section};

/// A common symbol lies spelled out in a slot of this size. The last byte is `role << 4 | length`.
const SLOT: usize = 16;

/// The last byte of the slot of a symbol that does not fit.
const NO_SLOT: u8 = u8::MAX;

/// What so many tokens need stays in the first-level cache until it is used.
const TOKENS_AHEAD: usize = 128;

/// The slot of the symbol that has `key`.
pub fn slot(key: &[u8], role: Role) -> [u8; SLOT] {
    let mut slot = [NO_SLOT; SLOT];
    if key.len() < SLOT {
        slot[..key.len()].copy_from_slice(key);
        slot[SLOT - 1] = (role as u8) << 4 | key.len() as u8;
    }
    slot
}

/// Which of the two things that symbols spell is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Source,
    Text,
}

/// How a stored model spells its symbols.
pub struct Spellings {
    section: Section,
    ordinal_width: u32,
    slots: HotPart,
    column: Integers,
    literals: Dictionary,
    /// One more than the term of each word that has been looked up and has exactly one.
    known_terms: OnceLock<Box<[AtomicU32]>>,
}

impl Spellings {
    pub fn open(parts: &mut Parts, ordinal_width: u32, version: u32) -> Checked<Spellings> {
        Ok(Spellings {
            section: parts.section.clone(),
            ordinal_width,
            slots: HotPart::new(parts.blob()?),
            column: parts.column()?,
            literals: match version {
                1 => Dictionary::open(parts)?,
                _ => Dictionary::open_in_pieces(parts)?,
            },
            known_terms: OnceLock::new(),
        })
    }

    pub fn speller<'a>(&'a self, terms: &'a Dictionary) -> Speller<'a> {
        Speller {
            spellings: self,
            dictionary: terms,
            terms: terms.cursor(),
            literals: self.literals.cursor(),
            rare: Vec::new(),
            id_place: None,
        }
    }

    #[inline]
    fn of(&self, symbol: u32) -> Checked<Spelling> {
        let packed = self.column.get(symbol as usize)?;
        Ok(Spelling::unpack(packed, self.ordinal_width))
    }
}

/// Reads spellings.
pub struct Speller<'a> {
    spellings: &'a Spellings,
    dictionary: &'a Dictionary,
    terms: Cursor<'a>,
    literals: Cursor<'a>,
    /// The spellings of the coming tokens that have no slot.
    rare: Vec<Spelling>,
    /// Where the last id that was met belongs in the output.
    pub(super) id_place: Option<usize>,
}

/// Leaves, of the bytes of one symbol from `start` on, what `side` has.
#[inline(never)]
fn keep_side(role: Role, side: Side, start: usize, out: &mut Vec<u8>) {
    match (role, side) {
        (Role::Source, Side::Text) | (Role::Text, Side::Source) => out.truncate(start),
        (Role::Space | Role::Newline, Side::Text) => {
            out.truncate(start);
            out.push(if role == Role::Space { b' ' } else { b'\n' });
        }
        (Role::Paired, _) => {
            let text = out[start..].iter().take_while(|&&byte| byte != PAIR_MARK);
            let mark = start + text.count();
            match side {
                Side::Text => out.truncate(mark),
                Side::Source => drop(out.drain(start..out.len().min(mark + 1))),
            }
        }
        _ => {}
    }
}

impl<'a> Speller<'a> {
    /// The number of symbols.
    pub fn symbols(&self) -> usize {
        self.spellings.column.len()
    }

    /// Appends one side of `tokens`.
    pub fn spell(&mut self, tokens: &[Coded], side: Side, out: &mut Vec<u8>) -> Checked<()> {
        self.spell_each(tokens, side, out, |_, _| {})
    }

    /// Like [`spell`](Self::spell), and calls `spelled` with each token and its bytes in `out`.
    #[inline(always)]
    pub fn spell_each(
        &mut self,
        tokens: &[Coded],
        side: Side,
        out: &mut Vec<u8>,
        mut spelled: impl FnMut(&Coded, Range<usize>),
    ) -> Checked<()> {
        /// A token has about so many bytes.
        const USUAL_LENGTH: usize = 6;
        let spellings = self.spellings;
        let slots = spellings
            .slots
            .get(&spellings.section)?
            .as_chunks::<SLOT>()
            .0;
        out.reserve(tokens.len() * USUAL_LENGTH + SLOT);
        let slot_of = |token: &Coded| {
            let slot = slots.get(token.symbol() as usize);
            slot.filter(|slot| slot[SLOT - 1] != NO_SLOT)
        };
        let mut rare = std::mem::take(&mut self.rare);
        for tokens in tokens.chunks(TOKENS_AHEAD) {
            self.find_rare(tokens, slots, &mut rare)?;
            let mut next_rare = 0;
            for token in tokens {
                let start = out.len();
                let role = if let Some(slot @ &[.., last]) = slot_of(token) {
                    out.extend_from_slice(slot);
                    out.truncate(start + (last & 15) as usize);
                    Role::numbered(last >> 4)
                } else {
                    next_rare += 1;
                    self.look_up(rare[next_rare - 1], side, out)?
                };
                match role {
                    Role::Both => {}
                    Role::Id => self.id_place = Some(start),
                    _ => keep_side(role, side, start, out),
                }
                spelled(token, start..out.len());
            }
        }
        self.rare = rare;
        Ok(())
    }

    /// Writes the spellings of those of at most [`TOKENS_AHEAD`] `tokens` that have no slot over `rare`.
    ///
    /// Such a token misses the cache in four places, one after another. Taking a place at a time lets
    /// the misses of different tokens overlap.
    fn find_rare(
        &self,
        tokens: &[Coded],
        slots: &[[u8; SLOT]],
        rare: &mut Vec<Spelling>,
    ) -> Checked<()> {
        let spellings = self.spellings;
        for token in tokens {
            let symbol = token.symbol() as usize;
            let slot = spellings.slots.start() + symbol * SLOT;
            let entry = spellings.column.entry_of(symbol);
            let first_needed = select_unpredictable(symbol < slots.len(), slot, entry);
            spellings.section.prefetch(first_needed);
        }
        let (mut symbols, mut count) = ([0; TOKENS_AHEAD], 0);
        for token in tokens {
            let own = slots
                .get(token.symbol() as usize)
                .unwrap_or(&[NO_SLOT; SLOT]);
            symbols[count % TOKENS_AHEAD] = token.symbol();
            count += usize::from(own[SLOT - 1] == NO_SLOT);
        }
        for &symbol in &symbols[..count] {
            spellings.column.prefetch(symbol as usize);
        }
        rare.clear();
        rare.reserve(count);
        for &symbol in &symbols[..count] {
            rare.push(spellings.of(symbol)?);
        }
        for spelling in rare.iter().filter(|own| own.case != Case::Literal) {
            self.dictionary.prefetch(spelling.ordinal)?;
        }
        Ok(())
    }

    /// Appends the bytes of a symbol, unless `side` has no use for them.
    fn look_up(&mut self, spelling: Spelling, side: Side, out: &mut Vec<u8>) -> Checked<Role> {
        let Spelling {
            role,
            case,
            spaced,
            ordinal,
        } = spelling;
        if side == Side::Text && matches!(role, Role::Source | Role::Space | Role::Newline) {
            return Ok(role);
        }
        if spaced {
            out.push(b' ');
        }
        let start = out.len();
        let keys = match case {
            Case::Literal => &mut self.literals,
            _ => &mut self.terms,
        };
        out.extend_from_slice(keys.key(ordinal)?);
        spelling::apply(case, &mut out[start..]);
        Ok(role)
    }

    /// The word that `symbol` is, without the space before it.
    pub fn word(&mut self, symbol: u32) -> Checked<String> {
        let mut key = Vec::new();
        self.look_up(self.spellings.of(symbol)?, Side::Source, &mut key)?;
        Ok(word_of(&key).to_owned())
    }

    /// For each symbol, zero or one more than its only term. [`terms`](Self::terms) fills it.
    pub fn known_terms(&self) -> &'a [AtomicU32] {
        let unknown = || bytemuck::zeroed_slice_box(self.symbols());
        self.spellings.known_terms.get_or_init(unknown)
    }

    /// Writes the terms of the word `symbol` over `out`, its normal form first. `analyzer` must be
    /// the one that found the word.
    pub fn terms(&mut self, symbol: u32, analyzer: &Analyzer, out: &mut Vec<u32>) -> Checked<()> {
        out.clear();
        let spelling = self.spellings.of(symbol)?;
        if spelling.case != Case::Literal {
            out.push(spelling.ordinal);
            return self.learn_terms_near(symbol);
        }
        let mut found = Vec::new();
        analyzer.terms_of(&self.word(symbol)?, |term| {
            found.push(self.dictionary.find(term.as_bytes()))
        });
        for ordinal in found {
            out.extend(ordinal?);
        }
        if let [only] = out[..] {
            self.known_terms()[symbol as usize].store(only.wrapping_add(1), Relaxed);
        }
        Ok(())
    }

    /// Notes the terms that `symbol` and its neighbours are spelled with. Whoever reads much will
    /// meet most of those.
    fn learn_terms_near(&self, symbol: u32) -> Checked<()> {
        let (spellings, known) = (self.spellings, self.known_terms());
        spellings
            .column
            .for_each_near(symbol as usize, |symbol, packed| {
                let spelling = Spelling::unpack(packed, spellings.ordinal_width);
                if spelling.case != Case::Literal {
                    known[symbol].store(spelling.ordinal.wrapping_add(1), Relaxed);
                }
            })
    }
}
