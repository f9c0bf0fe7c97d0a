//! The blocks of an archive: where each lies, and which entries and positions it has.

use std::ops::Range;

use crate::Damage;
use crate::store::Checked;
use crate::store::column::{Integers, Parts, last_from};
use crate::store::section::Section;

/// The blocks and their table.
pub struct Blocks {
    section: Section,
    starts: Integers,
    /// For each block, twice the number of entries that end before it, plus one if it starts
    /// inside an entry.
    keys: Integers,
    /// For each block, the words of that entry that precede it. Version 1 has none.
    words_before: Option<Integers>,
}

/// One block, and what it has. It is kept as a hint for finding the next.
#[derive(Clone, Default)]
pub struct Place {
    pub block: usize,
    /// From its key to the next block's.
    keys: Range<u64>,
}

impl Place {
    /// The index of `entry` among the entries in the block.
    #[inline]
    pub fn index_of(&self, entry: u64) -> Option<usize> {
        let index = entry.checked_sub(self.keys.start / 2)?;
        u32::try_from(index).ok().map(|index| index as usize)
    }

    /// Whether the block starts inside `entry`.
    #[inline]
    fn is_inside(&self, entry: u64) -> bool {
        self.keys.start == key_inside(entry)
    }

    /// Whether `entry`, of which the block has a part, has another in the next block.
    #[inline]
    pub fn goes_on(&self, entry: u64) -> bool {
        self.keys.end == key_inside(entry)
    }
}

fn key_inside(entry: u64) -> u64 {
    entry.saturating_mul(2) | 1
}

impl Blocks {
    /// Opens the table in `parts`, which is of format `version`.
    pub fn open(section: Section, parts: &mut Parts, version: u32) -> Checked<Blocks> {
        Ok(Blocks {
            section,
            starts: parts.column()?,
            keys: parts.column()?,
            words_before: (version > 1).then(|| parts.column()).transpose()?,
        })
    }

    /// Whether positions lead to blocks.
    pub fn are_passages(&self) -> bool {
        self.words_before.is_some()
    }

    #[cold]
    pub fn malformed(&self, block: usize) -> Damage {
        let start = self.starts.get(block).unwrap_or(0);
        self.section.damage(start as usize, "a block is malformed")
    }

    pub fn bytes(&self, block: usize) -> Checked<&[u8]> {
        self.section.get(self.starts.span(block)?)
    }

    /// With more after them, for wide loads. The first are asked into the cache, because a decoder
    /// reads too slowly for the processor to notice where it is heading.
    pub fn padded_bytes(&self, block: usize) -> Checked<&[u8]> {
        /// A block of 512 items has about three quarters of this.
        const FIRST_BYTES: usize = 1024;
        let span = self.starts.span(block)?;
        let bytes = self.section.get_padded(span.clone())?;
        self.section
            .prefetch_all(span.start, span.len().min(FIRST_BYTES));
        Ok(bytes)
    }

    pub fn place(&self, block: usize) -> Checked<Place> {
        let keys = if block + 1 < self.keys.len() {
            self.keys.pair(block)?
        } else {
            self.keys.get(block)?..u64::MAX
        };
        Ok(Place { block, keys })
    }

    /// The words of `entry` that precede `place`, which has a part of it.
    #[inline]
    pub fn words_before(&self, entry: u64, place: &Place) -> Checked<u32> {
        if place.is_inside(entry) {
            self.words_at(place.block)
        } else {
            Ok(0)
        }
    }

    fn words_at(&self, block: usize) -> Checked<u32> {
        let column = self.words_before.as_ref();
        Ok(column.ok_or_else(|| self.malformed(block))?.get(block)? as u32)
    }

    /// The last block whose key is at most `key`. It is found soonest if it is `near` or follows closely.
    #[inline]
    fn of_key(&self, key: u64, near: &Place) -> Checked<Place> {
        if near.keys.contains(&key) {
            return Ok(near.clone());
        }
        // The keys of a place that has not been looked up are both zero.
        if (1..=key).contains(&near.keys.end) {
            self.place(self.keys.floor_from(near.block + 1, key)?)
        } else {
            self.place(self.keys.floor(key)?)
        }
    }

    /// The block in which `entry` starts.
    pub fn first_of(&self, entry: u64, near: &Place) -> Checked<Place> {
        self.of_key(entry.saturating_mul(2), near)
    }

    /// The block in which `entry` ends.
    pub fn last_of(&self, entry: u64, near: &Place) -> Checked<Place> {
        self.of_key(key_inside(entry), near)
    }

    /// The block in which the word at `position` of `entry` lies; for the first, where it starts.
    pub fn of_word(&self, entry: u64, position: u32, near: &Place) -> Checked<Place> {
        let is_on_the_way =
            position > 0 && near.is_inside(entry) && self.words_at(near.block)? <= position;
        let from = if is_on_the_way {
            near.clone()
        } else {
            self.first_of(entry, near)?
        };
        if position == 0 || !from.goes_on(entry) || self.words_at(from.block + 1)? > position {
            return Ok(from);
        }
        let is_up_to = |block| {
            Ok(self.keys.get(block)? == key_inside(entry) && self.words_at(block)? <= position)
        };
        self.place(last_from(from.block + 1..self.keys.len(), is_up_to)?)
    }
}
