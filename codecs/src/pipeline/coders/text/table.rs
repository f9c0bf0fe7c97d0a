//! The hash table in which the contexts keep their counters.
//!
//! Most contexts occur once, and a bucket for each would crowd out the rest. So a first occurrence
//! leaves only two bytes in a *nursery*, which tell the way that the decisions went. The second
//! gets a bucket, with counters as the first would have left them.

use std::cell::Cell;

use super::counter::Counter;
use super::tree::{ForkGroup, SLOTS};
use crate::pipeline::pages;

/// Room for four first occurrences and nearly one bucket a symbol; the limit is that of memory.
const BYTES_A_SYMBOL: usize = 32;
const LEAST_BYTES: usize = 64 << 10;
const MOST_BYTES: usize = 512 << 20;

/// The low bits of an entry in a nursery are its exit from the group, and the rest its check.
const EXIT_BITS: u32 = 4;

/// A check of the context's hash, which is zero in an empty bucket, and then a counter for each
/// fork of one group.
pub type Bucket = [Cell<u16>; 1 + SLOTS];

/// A nursery with its latest entry first, and three buckets: two cache lines.
type Row = [Bucket; 4];

/// The memory of a [`Table`].
pub struct Memory(Vec<u16>);

impl Memory {
    pub fn for_symbols(count: usize) -> Self {
        let bytes = count
            .saturating_mul(BYTES_A_SYMBOL)
            .clamp(LEAST_BYTES, MOST_BYTES);
        Self(pages::zeroed((bytes + size_of::<Row>()) / 2))
    }

    pub fn table(&mut self) -> Table<'_> {
        // Rows are aligned, but their number must not depend on where the memory lies.
        let words = self.0.len() - size_of::<Row>() / 2;
        let address = self.0.as_ptr().addr();
        let skipped = (address.next_multiple_of(size_of::<Row>()) - address) / 2;
        let cells = Cell::from_mut(&mut self.0[skipped..][..words]).as_slice_of_cells();
        Table(cells.as_chunks().0.as_chunks().0)
    }
}

#[derive(Clone, Copy)]
pub struct Table<'a>(&'a [Row]);

impl<'a> Table<'a> {
    /// Also asks for the row, so that it is in the cache by the time that it is read.
    #[inline(always)]
    pub fn address(self, hash: u64) -> ContextAddress<'a> {
        let row = &self.0[(((hash >> 32) * self.0.len() as u64) >> 32) as usize];
        crate::cpu::prefetch(&row[0]);
        crate::cpu::prefetch(&row[2]);
        ContextAddress {
            row,
            check: (hash >> 16) as u16 | 1,
        }
    }
}

/// Where a context is looked for.
#[derive(Clone, Copy)]
pub struct ContextAddress<'a> {
    row: &'a Row,
    check: u16,
}

impl<'a> ContextAddress<'a> {
    /// The context's bucket for `group`, unless this is its first occurrence.
    #[inline(always)]
    pub fn find(self, group: &ForkGroup) -> Option<&'a Bucket> {
        let [nursery, buckets @ ..] = self.row;
        let mut found = 0u32;
        for (way, bucket) in buckets.iter().enumerate() {
            found |= u32::from(bucket[0].get() == self.check) << way;
        }
        if let Some(bucket) = buckets.get(found.trailing_zeros() as usize) {
            return Some(bucket);
        }
        // With no early exit, this compiles to vector code.
        let (mark, mut closest) = (self.mark(), u16::MAX);
        for entry in nursery {
            closest = closest.min(entry.get() ^ mark);
        }
        (closest >> EXIT_BITS == 0).then(|| self.promote(group, closest))
    }

    /// The check in a nursery, which is never that of an empty entry.
    #[inline(always)]
    fn mark(self) -> u16 {
        (self.check >> EXIT_BITS).max(1) << EXIT_BITS
    }

    /// Gives the least used bucket to a context that left `group` by `exit` the first time.
    #[inline(always)]
    fn promote(self, group: &ForkGroup, exit: u16) -> &'a Bucket {
        let [_, buckets @ ..] = self.row;
        let mut least = &buckets[0];
        for bucket in &buckets[1..] {
            let is_less = Counter(bucket[1].get()).level() < Counter(least[1].get()).level();
            least = std::hint::select_unpredictable(is_less, bucket, least);
        }
        least[0].set(self.check);
        for (cell, counter) in least[1..].iter().zip(group.after_exit[usize::from(exit)]) {
            cell.set(counter);
        }
        least
    }

    /// Notes the first occurrence of the context, in place of the nursery's oldest.
    #[inline(always)]
    pub fn note(self, exit: u8) {
        let nursery = &self.row[0];
        let entries: [u16; SLOTS] = std::array::from_fn(|at| nursery[at].get());
        for (cell, entry) in nursery[1..].iter().zip(entries) {
            cell.set(entry);
        }
        nursery[0].set(self.mark() | u16::from(exit));
    }
}
