//! Codes a sorted key as edits of the key before it, in a few *pieces*.
//!
//! A piece drops some bytes from the end, appends up to six, and may end the key. The step from
//! `ženami` to `ženou` is one piece: drop 3, append `ou`, end. An inflected language repeats such
//! steps all through its vocabulary, so a few thousand pieces under a prefix code take about a
//! third of the bytes of front coding, and most keys decode with one or two look-ups.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use turnaj_codecs::packing::{Packer, bits_at, mask};
use turnaj_codecs::pipeline::code_lengths;

use crate::store::column::{Parts, write_blob};
use crate::store::section::{HotPart, Section};
use crate::store::{Checked, prefix};

/// With its other fields, a piece fills one 64-bit word.
const MOST_BYTES: usize = 6;
const MOST_DROPPED: usize = u8::MAX as usize;

/// The longest code. Both decoding tables together then fill 32 KB, a first-level cache.
const CODE_BITS: u8 = 13;

/// Pieces of several bytes. With the single bytes and the drops, a number still fits 12 bits.
const MOST_LEARNED: usize = 2800;

/// A stored piece takes nine bytes, which fewer uses do not repay.
const LEAST_USES: usize = 12;

/// Each round can double the length of pieces; a fifth gains under 1%. Short pieces are common, so
/// the early rounds look at only one in so many keys of the sample.
const ROUNDS: [usize; 4] = [8, 4, 2, 1];

/// The pieces are learned from about so many keys, evenly spread.
const SAMPLED_KEYS: usize = 1 << 15;

/// The bytes (48 bits), their number (7), whether the key ends (1), and the bytes dropped (8).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyStep(u64);

impl KeyStep {
    const ENDS: u64 = 1 << 55;

    #[inline(always)]
    fn new(dropped: usize, bytes: u64, len: usize, ends: bool) -> KeyStep {
        let bytes = bytes & mask(8 * len as u32);
        KeyStep(bytes | (len as u64) << 48 | (ends as u64 * Self::ENDS) | (dropped as u64) << 56)
    }

    #[inline(always)]
    pub fn dropped(self) -> usize {
        (self.0 >> 56) as usize
    }

    /// What it appends is the first [`len`](Self::len) of these.
    #[inline(always)]
    pub fn bytes(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 >> 48 & 7) as usize
    }

    #[inline(always)]
    pub fn ends(self) -> bool {
        self.0 & Self::ENDS != 0
    }

    /// One piece that does the work of this one and then `next`, if there is room.
    fn joined(self, next: KeyStep) -> Option<KeyStep> {
        let len = self.len() + next.len();
        let bytes = self.0 & mask(48) | (next.0 & mask(48)) << (8 * self.len());
        let fits = len <= MOST_BYTES && next.dropped() == 0;
        fits.then(|| KeyStep::new(self.dropped(), bytes, len, next.ends()))
    }
}

/// The step from one key to the next.
#[derive(Clone, Copy)]
struct Edit<'a> {
    dropped: usize,
    appended: &'a [u8],
}

/// The edits of a whole dictionary.
#[derive(Default)]
pub struct Edits {
    appended: Vec<u8>,
    /// What each drops, and where its bytes end.
    steps: Vec<(u32, u32)>,
}

impl Edits {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn push(&mut self, dropped: usize, appended: &[u8]) {
        self.appended.extend_from_slice(appended);
        self.steps
            .push((dropped as u32, self.appended.len() as u32));
    }

    fn get(&self, index: usize) -> Edit<'_> {
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.steps[previous].1);
        let (dropped, end) = self.steps[index];
        Edit {
            dropped: dropped as usize,
            appended: &self.appended[start as usize..end as usize],
        }
    }
}

/// Cuts `edit` into the longest pieces that `is_known`. A drop alone and a byte alone always are.
#[inline(always)]
fn parse(edit: Edit<'_>, is_known: impl Fn(KeyStep) -> bool, mut emit: impl FnMut(KeyStep)) {
    let mut dropped = edit.dropped;
    while dropped > MOST_DROPPED {
        emit(KeyStep::new(MOST_DROPPED, 0, 0, false));
        dropped -= MOST_DROPPED;
    }
    let mut rest = edit.appended;
    loop {
        let most = rest.len().min(MOST_BYTES);
        let bytes = (rest[..most].iter().rev()).fold(0, |all, &byte| all << 8 | byte as u64);
        let piece_of = |len| KeyStep::new(dropped, bytes, len, len == rest.len());
        let least = if dropped > 0 { 0 } else { most.min(1) };
        let known = (least + 1..=most)
            .rev()
            .find(|&len| is_known(piece_of(len)));
        let piece = piece_of(known.unwrap_or(least));
        emit(piece);
        if piece.ends() {
            return;
        }
        dropped = 0;
        rest = &rest[piece.len()..];
    }
}

/// The pieces that cover `edits` best: those in use and their pairs, ranked again in each round.
fn learn(edits: &Edits) -> HashSet<KeyStep> {
    let mut known = HashSet::default();
    for one_in in ROUNDS {
        let step = edits.len().div_ceil(SAMPLED_KEYS / one_in).max(1);
        let mut uses = HashMap::<KeyStep, usize>::default();
        for index in (0..edits.len()).step_by(step) {
            let edit = edits.get(index);
            let mut previous: Option<KeyStep> = None;
            let count = |piece: KeyStep| {
                *uses.entry(piece).or_default() += 1;
                if let Some(pair) = previous.and_then(|previous| previous.joined(piece)) {
                    *uses.entry(pair).or_default() += 1;
                }
                previous = Some(piece);
            };
            parse(edit, |piece| known.contains(&piece), count);
        }
        let mut ranked = Vec::from_iter(uses);
        ranked.retain(|&(_, uses)| uses > 1 && uses * step >= LEAST_USES);
        ranked.sort_unstable_by_key(|&(piece, uses)| (Reverse(uses), piece));
        ranked.truncate(MOST_LEARNED);
        known = ranked.into_iter().map(|(piece, _)| piece).collect();
    }
    known
}

/// The pieces of a run of edits, and their two codes: for a key's first piece, and for the others.
pub struct PieceWriter {
    pieces: Vec<KeyStep>,
    lengths: [Vec<u8>; 2],
    codes: [Vec<u16>; 2],
    /// The edits as numbers of pieces, and how many of those have been written.
    parsed: Vec<u16>,
    written: usize,
}

impl PieceWriter {
    pub fn new(edits: &Edits) -> PieceWriter {
        let known = learn(edits);
        let mut numbers = HashMap::<KeyStep, u16>::default();
        let mut pieces = Vec::new();
        let mut parsed = Vec::with_capacity(2 * edits.len());
        let mut uses = [Vec::new(), Vec::new()];
        for index in 0..edits.len() {
            let edit = edits.get(index);
            let mut context = 0;
            let note = |piece: KeyStep| {
                let number = *numbers.entry(piece).or_insert_with(|| {
                    pieces.push(piece);
                    uses.iter_mut().for_each(|uses| uses.push(0u32));
                    pieces.len() as u16 - 1
                });
                uses[context][number as usize] += 1;
                parsed.push(number);
                context = 1;
            };
            parse(edit, |piece| known.contains(&piece), note);
        }
        let lengths = uses.map(|uses| {
            let mut lengths = code_lengths(&uses, CODE_BITS);
            for (length, uses) in lengths.iter_mut().zip(uses) {
                // A lone symbol needs a code too.
                *length = (*length).max((uses > 0) as u8);
            }
            lengths
        });
        PieceWriter {
            pieces,
            codes: lengths.each_ref().map(|lengths| prefix::codes(lengths)),
            lengths,
            parsed,
            written: 0,
        }
    }

    /// Appends the next `count` edits, padded to a whole byte.
    pub fn write(&mut self, count: usize, out: &mut Vec<u8>) {
        let mut packer = Packer::new(out);
        for _ in 0..count {
            let mut context = 0;
            loop {
                let number = self.parsed[self.written] as usize;
                self.written += 1;
                let length = self.lengths[context][number];
                packer.put(self.codes[context][number] as u64, length as u32);
                if self.pieces[number].ends() {
                    break;
                }
                context = 1;
            }
        }
    }

    /// Appends the pieces, then a byte for each with its two code lengths.
    pub fn finish(self, out: &mut Vec<u8>) {
        let words = self.pieces.iter().flat_map(|piece| piece.bytes());
        write_blob(&Vec::from_iter(words), out);
        let [first, later] = self.lengths;
        out.extend(
            first
                .iter()
                .zip(later)
                .map(|(first, later)| first | later << 4),
        );
    }
}

/// For a key's later pieces and then for its first, the next bits to `number << 4 | length`.
type Tables = [[u16; 1 << CODE_BITS]; 2];

/// Stored pieces and their codes.
pub struct PieceCode {
    pieces: HotPart,
    lengths: Range<usize>,
    /// Built on first use, so that opening stays cheap.
    tables: OnceLock<Box<Tables>>,
}

impl PieceCode {
    pub fn open(parts: &mut Parts) -> Checked<PieceCode> {
        let pieces = parts.blob()?;
        if pieces.len() / 8 >= 1 << 12 {
            return Err(parts
                .section
                .damage(pieces.start, "there are too many pieces"));
        }
        Ok(PieceCode {
            lengths: parts.skip(pieces.len() / 8)?,
            pieces: HotPart::new(pieces),
            tables: OnceLock::new(),
        })
    }

    #[cold]
    fn build_tables(&self, section: &Section) -> Checked<&Tables> {
        let pairs = section.get(self.lengths.clone())?;
        let mut tables: Box<Tables> = Box::new([[0; _]; 2]);
        for (table, shift) in tables.iter_mut().zip([4, 0]) {
            let lengths = Vec::from_iter(pairs.iter().map(|pair| pair >> shift & 15));
            for (number, code) in prefix::codes(&lengths).into_iter().enumerate() {
                let length = lengths[number];
                if length > 0 {
                    let slots = table.iter_mut().skip(code as usize).step_by(1 << length);
                    slots.for_each(|slot| *slot = (number as u16) << 4 | length as u16);
                }
            }
        }
        Ok(self.tables.get_or_init(|| tables))
    }

    /// A reader of the pieces in `bytes`.
    #[inline(always)]
    pub fn reader<'a>(&'a self, section: &'a Section, bytes: &'a [u8]) -> Checked<PieceReader<'a>> {
        Ok(PieceReader {
            tables: match self.tables.get() {
                Some(tables) => tables,
                None => self.build_tables(section)?,
            },
            pieces: self.pieces.get(section)?.as_chunks().0,
            bytes,
            bit: 0,
            starts_key: true,
        })
    }
}

/// Decodes pieces one after another.
#[derive(Clone, Copy)]
pub struct PieceReader<'a> {
    tables: &'a Tables,
    pieces: &'a [[u8; 8]],
    bytes: &'a [u8],
    bit: usize,
    starts_key: bool,
}

impl<'a> PieceReader<'a> {
    /// The same code over other `bytes`.
    #[inline(always)]
    pub fn over(self, bytes: &'a [u8]) -> PieceReader<'a> {
        PieceReader {
            bytes,
            bit: 0,
            starts_key: true,
            ..self
        }
    }

    /// `None` for bits that are no code, and past the end.
    #[inline(always)]
    pub fn next(&mut self) -> Option<KeyStep> {
        let bits = bits_at(self.bytes, self.bit) & mask(CODE_BITS as u32);
        let entry = self.tables[self.starts_key as usize][bits as usize];
        if entry == 0 || self.bit >= 8 * self.bytes.len() {
            return None;
        }
        self.bit += entry as usize & 15;
        let piece = KeyStep(u64::from_le_bytes(*self.pieces.get(entry as usize >> 4)?));
        self.starts_key = piece.ends();
        Some(piece)
    }
}
