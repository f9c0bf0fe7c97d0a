//! Fetches entries from the archive, whole or by the positions of their words.

use std::ops::Range;
use std::sync::Arc;

use turnaj_codecs::pipeline::Pipeline;

use super::model::{Coded, Decoding, Goal, Model};
use super::speller::{Side, Speller};
use super::{MAX_BLOCK_BYTES, SectionNames};
use crate::Damage;
use crate::store::column::{Integers, Parts};
use crate::store::dictionary::Dictionary;
use crate::store::file::SegmentFile;
use crate::store::section::Section;
use crate::store::{Checked, varint};

enum Coding {
    Words(Box<Model>, Arc<Dictionary>),
    Pipeline(Pipeline),
}

/// A stored archive.
pub struct Archive {
    coding: Coding,
    blocks: Section,
    starts: Integers,
    /// For each block, twice the number of entries that end before it, plus one if it starts
    /// inside an entry.
    keys: Integers,
    /// For each block, the words of that entry that precede it. Version 1 has none.
    words_before: Option<Integers>,
}

impl Archive {
    pub fn open(
        file: &SegmentFile,
        names: &SectionNames,
        terms: Checked<Arc<Dictionary>>,
    ) -> Checked<Archive> {
        let mut parts = Parts::new(file.section(names.table)?);
        let name = parts.blob()?;
        let coding = match parts.section.get(name)? {
            [] => {
                let model = Model::open(file.section(names.model)?, file.version())?;
                Coding::Words(Box::new(model), terms?)
            }
            name => {
                let pipeline = str::from_utf8(name).ok().and_then(|name| name.parse().ok());
                let unknown = || parts.section.damage(0, "the pipeline is unknown");
                Coding::Pipeline(pipeline.ok_or_else(unknown)?)
            }
        };
        Ok(Archive {
            coding,
            blocks: file.section(names.blocks)?,
            starts: parts.column()?,
            keys: parts.column()?,
            words_before: (file.version() > 1).then(|| parts.column()).transpose()?,
        })
    }

    /// Whether it has the text of its documents, beside their sources.
    pub fn has_text(&self) -> bool {
        self.words_before.is_some() && matches!(self.coding, Coding::Words(..))
    }

    pub fn reader(&self) -> ArchiveReader<'_> {
        let state = match &self.coding {
            Coding::Words(model, terms) => State::Words {
                model,
                speller: Box::new(model.spellings.speller(terms)),
                decoding: Decoding::default(),
            },
            Coding::Pipeline(pipeline) => State::Bytes {
                pipeline,
                bytes: Vec::new(),
                ends: Vec::new(),
            },
        };
        ArchiveReader {
            archive: self,
            block: None,
            keys: 0..0,
            state,
            span: None,
            bookmark: None,
        }
    }

    #[cold]
    fn malformed(&self, block: usize) -> Damage {
        let start = self.starts.get(block).unwrap_or(0);
        self.blocks.damage(start as usize, "a block is malformed")
    }

    fn words_before(&self, block: usize) -> Checked<u32> {
        let column = self
            .words_before
            .as_ref()
            .ok_or_else(|| self.malformed(block))?;
        Ok(column.get(block)? as u32)
    }
}

enum State<'a> {
    Words {
        model: &'a Model,
        speller: Box<Speller<'a>>,
        decoding: Decoding<'a>,
    },
    /// The block's bytes, and where its entries end.
    Bytes {
        pipeline: &'a Pipeline,
        bytes: Vec<u8>,
        ends: Vec<usize>,
    },
}

/// A token of the loaded block, and how many words of its entry precede it.
#[derive(Clone, Copy)]
struct Bookmark {
    entry: u64,
    token: usize,
    position: u32,
}

/// Keeps the last block decoded, so that neighbouring entries and positions cost little.
pub struct ArchiveReader<'a> {
    archive: &'a Archive,
    block: Option<usize>,
    /// From the block's key to the next one's.
    keys: Range<u64>,
    state: State<'a>,
    /// The last entry that was read by positions, and its blocks.
    span: Option<(u64, Range<usize>)>,
    /// Where that read began.
    bookmark: Option<Bookmark>,
}

fn decode_bytes(pipeline: &Pipeline, mut block: &[u8]) -> Option<(Vec<u8>, Vec<usize>)> {
    let len = varint::take(&mut block).filter(|&len| len <= MAX_BLOCK_BYTES as u64)? as usize;
    let (mut ends, mut end) = (Vec::new(), 0usize);
    for _ in 0..varint::take(&mut block)? {
        end = end
            .checked_add(varint::take_u32(&mut block)? as usize)
            .filter(|&end| end <= len)?;
        ends.push(end);
    }
    let bytes = if block.len() == len {
        block.to_vec()
    } else {
        pipeline.decode(block, len).ok()?
    };
    (bytes.len() == len).then_some((bytes, ends))
}

/// How many of `tokens` precede their word numbered `word`, or else how many words they have.
#[inline]
fn before_word(tokens: &[Coded], word: u32) -> Result<usize, u32> {
    let mut passed = 0;
    for (index, token) in tokens.iter().enumerate() {
        passed += token.is_word as u32;
        if passed > word {
            return Ok(index);
        }
    }
    Err(passed)
}

impl<'a> ArchiveReader<'a> {
    /// What spells the tokens of the word model.
    pub fn speller(&mut self) -> Checked<&mut Speller<'a>> {
        match &mut self.state {
            State::Words { speller, .. } => Ok(speller),
            State::Bytes { .. } => Err(self.archive.malformed(0)),
        }
    }

    /// Appends the source of `entry` to `out`, and returns the place there where its document's id
    /// has been left out, if it has.
    pub fn source(&mut self, entry: u64, out: &mut Vec<u8>) -> Checked<Option<usize>> {
        self.take_id_place();
        self.read(entry, Side::Source, out)?;
        Ok(self.take_id_place())
    }

    fn take_id_place(&mut self) -> Option<usize> {
        match &mut self.state {
            State::Words { speller, .. } => speller.id_place.take(),
            State::Bytes { .. } => None,
        }
    }

    /// Appends the text of `entry` to `out`. The archive must [have text](Archive::has_text).
    pub fn text(&mut self, entry: u64, out: &mut Vec<u8>) -> Checked<()> {
        self.read(entry, Side::Text, out)
    }

    fn read(&mut self, entry: u64, side: Side, out: &mut Vec<u8>) -> Checked<()> {
        let mut block = self.first_block(entry)?;
        while !self
            .read_in(block, entry, side, out)
            .inspect_err(|_| self.block = None)?
        {
            block += 1;
        }
        Ok(())
    }

    fn first_block(&self, entry: u64) -> Checked<usize> {
        let key = entry.saturating_mul(2);
        match self.block {
            Some(block) if self.keys.contains(&key) => Ok(block),
            Some(block) if key >= self.keys.end => self.archive.keys.floor_from(block, key),
            _ => self.archive.keys.floor(key),
        }
    }

    /// Loads `block`, and returns the index of `entry` among the entries in it.
    fn enter(&mut self, block: usize, entry: u64) -> Checked<usize> {
        let archive = self.archive;
        let malformed = || archive.malformed(block);
        if self.block != Some(block) {
            self.block = None;
            self.bookmark = None;
            let range = archive.starts.span(block)?;
            match &mut self.state {
                State::Words { decoding, .. } => {
                    decoding
                        .start(archive.blocks.get_padded(range)?)
                        .ok_or_else(malformed)?;
                }
                State::Bytes {
                    pipeline,
                    bytes,
                    ends,
                } => {
                    let decoded = decode_bytes(pipeline, archive.blocks.get(range)?);
                    (*bytes, *ends) = decoded.ok_or_else(malformed)?;
                }
            }
            let is_last = block + 1 >= archive.keys.len();
            let next = if is_last {
                u64::MAX
            } else {
                archive.keys.get(block + 1)?
            };
            self.keys = archive.keys.get(block)?..next;
            self.block = Some(block);
        }
        let index = entry.checked_sub(self.keys.start / 2);
        index
            .and_then(|index| u32::try_from(index).ok())
            .map(|index| index as usize)
            .ok_or_else(malformed)
    }

    /// Appends the part of `entry` that lies in `block`, and tells whether it ends there.
    fn read_in(
        &mut self,
        block: usize,
        entry: u64,
        side: Side,
        out: &mut Vec<u8>,
    ) -> Checked<bool> {
        let index = self.enter(block, entry)?;
        let malformed = || self.archive.malformed(block);
        match &mut self.state {
            State::Words {
                model,
                speller,
                decoding,
            } => {
                let goal = Goal {
                    entries: index + 1,
                    tokens: usize::MAX,
                };
                model.decode(decoding, goal)?.ok_or_else(malformed)?;
                let start = first_token(decoding, index).ok_or_else(malformed)?;
                let end = decoding.ends.get(index).copied();
                speller.spell(
                    &decoding.tokens[start..end.unwrap_or(decoding.tokens.len())],
                    side,
                    out,
                )?;
                Ok(end.is_some())
            }
            State::Bytes { bytes, ends, .. } => {
                let start = index
                    .checked_sub(1)
                    .map_or(Some(&0), |previous| ends.get(previous));
                let end = ends.get(index).copied();
                out.extend_from_slice(
                    &bytes[*start.ok_or_else(malformed)?..end.unwrap_or(bytes.len())],
                );
                Ok(end.is_some())
            }
        }
    }

    /// The block in which the word at `position` of `entry` lies; for the first, where it starts.
    fn block_of(&mut self, entry: u64, position: u32) -> Checked<usize> {
        let archive = self.archive;
        let blocks = match &self.span {
            Some((known, blocks)) if *known == entry => blocks.clone(),
            _ => {
                let first = self.first_block(entry)?;
                let inside = entry.saturating_mul(2) | 1;
                let goes_on =
                    first + 1 < archive.keys.len() && archive.keys.get(first + 1)? == inside;
                let last = if goes_on {
                    archive.keys.floor_from(first + 1, inside)?
                } else {
                    first
                };
                self.span.insert((entry, first..last + 1)).1.clone()
            }
        };
        let Range {
            start: mut low,
            end: mut high,
        } = blocks;
        while position > 0 && low + 1 < high {
            let middle = low + (high - low) / 2;
            if archive.words_before(middle)? <= position {
                low = middle;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }

    /// Appends the tokens of the words of `entry` at `positions`, each with the separators after
    /// it, and the first word of all with those before it. Tells whether the entry ends there.
    pub fn tokens(
        &mut self,
        entry: u64,
        positions: Range<u32>,
        out: &mut Vec<Coded>,
    ) -> Checked<bool> {
        let mut block = self.block_of(entry, positions.start)?;
        loop {
            match self.tokens_in(block, entry, &positions, out) {
                Ok(Some(ends)) => return Ok(ends),
                Ok(None) => block += 1,
                Err(damage) => {
                    self.block = None;
                    return Err(damage);
                }
            }
        }
    }

    /// The share of [`tokens`](Self::tokens) that lies in `block`; `None` if more follows.
    fn tokens_in(
        &mut self,
        block: usize,
        entry: u64,
        wanted: &Range<u32>,
        out: &mut Vec<Coded>,
    ) -> Checked<Option<bool>> {
        let index = self.enter(block, entry)?;
        let archive = self.archive;
        let malformed = || archive.malformed(block);
        let State::Words {
            model, decoding, ..
        } = &mut self.state
        else {
            return Err(malformed());
        };
        let (mut at, mut position) = match self.bookmark {
            Some(mark) if mark.entry == entry && mark.position <= wanted.start => {
                (mark.token, mark.position)
            }
            _ => {
                let goal = Goal {
                    entries: index,
                    tokens: usize::MAX,
                };
                model.decode(decoding, goal)?.ok_or_else(malformed)?;
                let before = if index == 0 {
                    archive.words_before(block)?
                } else {
                    0
                };
                (first_token(decoding, index).ok_or_else(malformed)?, before)
            }
        };
        let mut has_begun = wanted.start == 0 || position > wanted.start;
        loop {
            let end = decoding.ends.get(index).copied();
            let tokens = &decoding.tokens[at..end.unwrap_or(decoding.tokens.len())];
            let next_stop = if has_begun { wanted.end } else { wanted.start };
            match before_word(tokens, next_stop.saturating_sub(position)) {
                Ok(count) if has_begun => {
                    out.extend_from_slice(&tokens[..count]);
                    return Ok(Some(false));
                }
                Ok(count) => {
                    at += count;
                    position = wanted.start;
                    has_begun = true;
                    self.bookmark = Some(Bookmark {
                        entry,
                        token: at,
                        position,
                    });
                    continue;
                }
                Err(words) => {
                    out.extend_from_slice(if has_begun { tokens } else { &[] });
                    at += tokens.len();
                    position = position.saturating_add(words);
                }
            }
            if end.is_some() {
                return Ok(Some(true));
            }
            if decoding.is_complete() {
                return Ok(None);
            }
            // Prose has about five tokens for four words.
            let missing = wanted.end.saturating_sub(position) as usize;
            let goal = Goal {
                entries: index + 1,
                tokens: at + missing + missing / 8 + 4,
            };
            model.decode(decoding, goal)?.ok_or_else(malformed)?;
        }
    }
}

/// Where the entry numbered `index` in its block starts: after the token that ended the one before.
fn first_token(decoding: &Decoding<'_>, index: usize) -> Option<usize> {
    match index.checked_sub(1) {
        Some(previous) => decoding.ends.get(previous).map(|end| end + 1),
        None => Some(0),
    }
}
