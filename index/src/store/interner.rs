//! Numbers byte strings in order of first appearance; the inner loop of indexing.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use turnaj_codecs::cpu::prefetch;

/// A key of up to so many bytes lies in its entry, and is compared as one number.
const SHORT: usize = 16;

#[derive(Clone, Copy)]
struct Entry {
    /// The first bytes of the key, and zeros after a shorter one.
    head: [u8; SHORT],
    /// Where a long key lies in the arena.
    start: u32,
    /// The key's length, and its tag above that.
    label: u32,
}

/// Keys are shorter than 16 MB.
const LENGTH_BITS: u32 = 24;

const EMPTY: u32 = u32::MAX;

/// A key with its head.
#[derive(Clone, Copy, Default)]
pub struct Headed<'k> {
    key: &'k [u8],
    head: u128,
}

impl<'k> Headed<'k> {
    #[inline(always)]
    pub fn of(key: &'k [u8]) -> Self {
        let len = key.len();
        // Two loads that overlap cover any length up to twice their own.
        let joined = |first: u128, last: u128, size: usize| first | last << (8 * (len - size));
        let head = if let Some(first) = key.first_chunk() {
            u128::from_le_bytes(*first)
        } else if let Some((&first, &last)) = key.first_chunk().zip(key.last_chunk()) {
            let [first, last] = [first, last].map(u64::from_le_bytes);
            joined(first.into(), last.into(), size_of::<u64>())
        } else if let Some((&first, &last)) = key.first_chunk().zip(key.last_chunk()) {
            let [first, last] = [first, last].map(u32::from_le_bytes);
            joined(first.into(), last.into(), size_of::<u32>())
        } else {
            let bytes = key.iter().rev();
            bytes
                .fold(0, |later, &byte| later << 8 | u32::from(byte))
                .into()
        };
        Headed { key, head }
    }

    /// The first `len` of `bytes`. Reading past them spares a branch on a word's length, which
    /// nobody can foretell.
    #[inline(always)]
    pub fn start_of(bytes: &'k [u8], len: usize) -> Self {
        static MASKS: [u128; SHORT + 1] = {
            let (mut masks, mut len) = ([0; SHORT + 1], 1);
            while len <= SHORT {
                masks[len] = u128::MAX >> (8 * (SHORT - len));
                len += 1;
            }
            masks
        };
        let key = &bytes[..len];
        match bytes.first_chunk() {
            Some(first) => Headed {
                key,
                head: u128::from_le_bytes(*first) & MASKS[len.min(SHORT)],
            },
            None => Headed::of(key),
        }
    }
}

/// A key that has been hashed.
#[derive(Clone, Copy, Default)]
struct Probe<'k> {
    key: &'k [u8],
    head: [u8; SHORT],
    label: u32,
    hash: u32,
}

/// So many keys are looked up together. A core waits for about as many cache lines at once.
const GROUP: usize = 24;

/// Appends the numbers of keys to a vector, all of them by the time that it is dropped.
///
/// A vocabulary outgrows the nearest caches, and each key misses them twice. Here the misses of
/// several keys overlap.
pub struct Numbering<'i, 'k> {
    interner: &'i mut Interner,
    out: &'i mut Vec<u32>,
    waiting: [Probe<'k>; GROUP],
    count: usize,
}

impl<'k> Numbering<'_, 'k> {
    #[inline(always)]
    pub fn push(&mut self, tag: u8, key: Headed<'k>) {
        let probe = self.interner.probe(tag, key);
        prefetch(&self.interner.slots[self.interner.first_slot(probe.hash)]);
        self.waiting[self.count] = probe;
        self.count += 1;
        if self.count == GROUP {
            self.flush();
        }
    }

    /// Like [`push`](Self::push), for a key that does not last.
    pub fn push_now(&mut self, tag: u8, key: &[u8]) {
        self.flush();
        self.out.push(self.interner.intern_tagged(tag, key));
    }

    #[inline(never)]
    fn flush(&mut self) {
        let (interner, waiting) = (&mut *self.interner, &self.waiting[..self.count]);
        interner.prefetch_entries(waiting);
        self.out
            .extend(waiting.iter().map(|probe| interner.resolve(probe)));
        self.count = 0;
    }
}

impl Drop for Numbering<'_, '_> {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Keys that are gathered in order to be numbered together.
#[derive(Default)]
pub struct KeyList {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl KeyList {
    /// Adds the key that is `prefix` and then `rest`.
    #[inline]
    pub fn push(&mut self, prefix: &[u8], rest: &[u8]) {
        if !prefix.is_empty() {
            self.bytes.extend_from_slice(prefix);
        }
        self.bytes.extend_from_slice(rest);
        self.ends.push(self.bytes.len());
    }

    #[inline(always)]
    fn keys(&self) -> impl Iterator<Item = Headed<'_>> {
        self.ends.iter().scan(0, |next, &end| {
            let start = std::mem::replace(next, end);
            Some(Headed::start_of(&self.bytes[start..], end - start))
        })
    }

    /// The number that each key has in `interner`.
    pub fn numbers_in(&self, interner: &mut Interner) -> Vec<u32> {
        interner.reserve(self.ends.len());
        let mut numbers = Vec::with_capacity(self.ends.len());
        let mut numbering = interner.numbering(&mut numbers);
        for key in self.keys() {
            numbering.push(0, key);
        }
        drop(numbering);
        numbers
    }

    /// The same for those that it has already.
    pub fn found_in(&self, interner: &Interner) -> Vec<Option<u32>> {
        let probes = Vec::from_iter(self.keys().map(|key| interner.probe(0, key)));
        let mut numbers = Vec::with_capacity(probes.len());
        for group in probes.chunks(GROUP) {
            for probe in group {
                prefetch(&interner.slots[interner.first_slot(probe.hash)]);
            }
            interner.prefetch_entries(group);
            numbers.extend(group.iter().map(|probe| interner.search(probe).ok()));
        }
        numbers
    }
}

/// Gives `table` so much room that allocators map it on its own. Only the pages in use take memory
/// then, whereas doubling it on the heap leaves holes as large as itself.
pub fn reserve_a_mapping<T>(table: &mut Vec<T>) {
    const ALWAYS_MAPPED: usize = 32 << 20;
    table.reserve(ALWAYS_MAPPED / size_of::<T>());
}

/// An open-addressing table whose long keys lie in one arena of under 4 GB.
pub struct Interner {
    slots: Vec<u32>,
    entries: Vec<Entry>,
    arena: Vec<u8>,
    hasher: RandomState,
}

impl Default for Interner {
    fn default() -> Self {
        Interner {
            slots: vec![EMPTY; 256],
            entries: Vec::new(),
            arena: Vec::new(),
            hasher: RandomState::default(),
        }
    }
}

impl Interner {
    /// The number of keys.
    #[allow(clippy::len_without_is_empty, reason = "nobody asks that")]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bytes in use.
    pub fn memory(&self) -> usize {
        self.slots.len() * 4 + self.entries.len() * size_of::<Entry>() + self.arena.len()
    }

    /// The key numbered `id`.
    #[inline]
    pub fn key(&self, id: u32) -> &[u8] {
        self.headed(id).key
    }

    /// The same with its head.
    #[inline(always)]
    pub fn headed(&self, id: u32) -> Headed<'_> {
        let Entry { head, start, label } = &self.entries[id as usize];
        let len = *label as usize % (1 << LENGTH_BITS);
        let long = || &self.arena[*start as usize..][..len];
        Headed {
            key: head.get(..len).unwrap_or_else(long),
            head: u128::from_le_bytes(*head),
        }
    }

    /// Asks for the memory of the key numbered `id`.
    #[inline(always)]
    pub fn prefetch(&self, id: u32) {
        prefetch(&self.entries[id as usize]);
    }

    /// The tag of the key numbered `id`.
    #[inline]
    pub fn tag(&self, id: u32) -> u8 {
        (self.entries[id as usize].label >> LENGTH_BITS) as u8
    }

    #[inline(always)]
    fn hash(&self, Headed { key, head }: Headed<'_>) -> u32 {
        if key.len() <= SHORT {
            self.hasher.hash_one(head) as u32
        } else {
            self.hasher.hash_one(key) as u32
        }
    }

    /// The number of `key`, new or old.
    #[inline(always)]
    pub fn intern(&mut self, key: &[u8]) -> u32 {
        self.intern_tagged(0, key)
    }

    /// Like [`intern`](Self::intern), where equal keys with different tags are different.
    #[inline(always)]
    pub fn intern_tagged(&mut self, tag: u8, key: &[u8]) -> u32 {
        self.resolve(&self.probe(tag, Headed::of(key)))
    }

    /// What numbers many keys faster than [`intern_tagged`](Self::intern_tagged).
    pub fn numbering<'i, 'k>(&'i mut self, out: &'i mut Vec<u32>) -> Numbering<'i, 'k> {
        Numbering {
            interner: self,
            out,
            waiting: [Probe::default(); GROUP],
            count: 0,
        }
    }

    #[inline(always)]
    fn probe<'k>(&self, tag: u8, headed: Headed<'k>) -> Probe<'k> {
        let Headed { key, head } = headed;
        assert!(key.len() >> LENGTH_BITS == 0);
        Probe {
            key,
            head: head.to_le_bytes(),
            label: (tag as u32) << LENGTH_BITS | key.len() as u32,
            hash: self.hash(headed),
        }
    }

    #[inline(always)]
    fn first_slot(&self, hash: u32) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    fn prefetch_entries(&self, probes: &[Probe<'_>]) {
        if let Some(last) = self.entries.len().checked_sub(1) {
            for probe in probes {
                let id = self.slots[self.first_slot(probe.hash)] as usize;
                prefetch(&self.entries[id.min(last)]);
            }
        }
    }

    #[inline(always)]
    fn resolve(&mut self, probe: &Probe<'_>) -> u32 {
        let found = self.search(probe);
        found.unwrap_or_else(|slot| self.insert(slot, probe))
    }

    /// The number of a key, or else the free slot for it.
    #[inline(always)]
    fn search(&self, probe: &Probe<'_>) -> Result<u32, usize> {
        let Probe {
            key, head, label, ..
        } = *probe;
        let mask = self.slots.len() - 1;
        let mut slot = self.first_slot(probe.hash);
        while let Some(entry) = self.entries.get(self.slots[slot] as usize) {
            let id = self.slots[slot];
            let alike = (entry.head == head) & (entry.label == label);
            if alike && (key.len() <= SHORT || self.key(id) == key) {
                return Ok(id);
            }
            slot = (slot + 1) & mask;
        }
        Err(slot)
    }

    #[inline(never)]
    fn insert(&mut self, slot: usize, probe: &Probe<'_>) -> u32 {
        let id = self.entries.len() as u32;
        self.slots[slot] = id;
        self.entries.push(Entry {
            head: probe.head,
            start: self.arena.len() as u32,
            label: probe.label,
        });
        if probe.key.len() > SHORT {
            self.arena.extend_from_slice(probe.key);
        }
        if self.entries.len() * 2 > self.slots.len() {
            /// A small table grows fourfold, which spares half of the moves.
            const SMALL: usize = 1 << 18;
            let growth = if self.slots.len() < SMALL { 4 } else { 2 };
            self.grow_to(self.slots.len() * growth);
        }
        id
    }

    /// Makes room for so many `more` keys.
    pub fn reserve(&mut self, more: usize) {
        let slots = (2 * (self.entries.len() + more)).next_power_of_two();
        if slots > self.slots.len() {
            self.grow_to(slots);
        }
        self.entries.reserve(more);
    }

    /// Prepares for growing long and far: see [`reserve_a_mapping`].
    pub fn settle(&mut self) {
        reserve_a_mapping(&mut self.entries);
        reserve_a_mapping(&mut self.arena);
    }

    fn grow_to(&mut self, slots: usize) {
        self.slots = vec![EMPTY; slots];
        for id in 0..self.len() as u32 {
            let mut slot = self.first_slot(self.hash(self.headed(id)));
            while self.slots[slot] != EMPTY {
                slot = (slot + 1) & (slots - 1);
            }
            self.slots[slot] = id;
        }
    }

    /// Sorts `ids` by their keys.
    pub fn sorted(&self, ids: impl Iterator<Item = u32>) -> Vec<u32> {
        let first_eight = |id| (self.headed(id).head as u64).swap_bytes();
        let mut keyed = Vec::from_iter(ids.map(|id| (first_eight(id), id)));
        keyed.sort_unstable_by_key(|entry| entry.0);
        for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
            tied.sort_unstable_by(|a, b| self.key(a.1).cmp(self.key(b.1)));
        }
        keyed.into_iter().map(|entry| entry.1).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn an_interner_agrees_with_a_map() {
        let mut random = fastrand::Rng::with_seed(7);
        let (mut interner, mut map) = (Interner::default(), BTreeMap::new());
        for _ in 0..600 {
            let (mut list, mut expected) = (KeyList::default(), Vec::new());
            let is_one_by_one = random.bool();
            for _ in 0..random.usize(..100) {
                let key: Vec<u8> = (0..random.usize(..2 * SHORT))
                    .map(|_| (random.u8(..8) == 0) as u8)
                    .collect();
                let next = map.len() as u32;
                let number = *map.entry(key.clone()).or_insert(next);
                if is_one_by_one {
                    assert_eq!(interner.intern(&key), number);
                } else {
                    list.push(&[], &key);
                    expected.push(number);
                }
            }
            let known = interner.len() as u32;
            let old = expected
                .iter()
                .map(|&number| (number < known).then_some(number));
            assert_eq!(list.found_in(&interner), Vec::from_iter(old));
            assert_eq!(list.numbers_in(&mut interner), expected);
        }
        for (key, &number) in &map {
            assert_eq!(interner.key(number), key);
        }
        assert_eq!(
            interner.sorted(0..map.len() as u32),
            Vec::from_iter(map.into_values())
        );
    }
}
