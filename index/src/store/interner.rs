//! Numbers byte strings in order of first appearance; the inner loop of indexing.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;

/// A key's first and last bytes, which are all of a key of up to 16.
#[derive(Clone, Copy)]
struct Entry {
    ends: (u64, u64),
    start: u32,
    /// The key's length, and its tag above that.
    label: u32,
}

/// Keys are shorter than 16 MB.
const LENGTH_BITS: u32 = 24;

const EMPTY: u32 = u32::MAX;

/// An open-addressing table over one arena, which holds under 4 GB of keys.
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

#[inline(always)]
fn ends(key: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (key.first_chunk(), key.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (key.first_chunk(), key.last_chunk()) {
        (
            u32::from_le_bytes(*first) as u64,
            u32::from_le_bytes(*last) as u64,
        )
    } else if let (Some(&first), Some(&last)) = (key.first(), key.last()) {
        (first as u64 | (key[key.len() / 2] as u64) << 8, last as u64)
    } else {
        (0, 0)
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
        let Entry { start, label, .. } = self.entries[id as usize];
        &self.arena[start as usize..][..label as usize % (1 << LENGTH_BITS)]
    }

    /// The tag of the key numbered `id`.
    #[inline]
    pub fn tag(&self, id: u32) -> u8 {
        (self.entries[id as usize].label >> LENGTH_BITS) as u8
    }

    #[inline(always)]
    fn hash(&self, key: &[u8], ends: (u64, u64)) -> usize {
        if key.len() <= 16 {
            self.hasher.hash_one((
                ends.0,
                ends.1.wrapping_add(key.len() as u64).rotate_left(29),
            )) as usize
        } else {
            self.hasher.hash_one(key) as usize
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
        assert!(key.len() >> LENGTH_BITS == 0);
        let label = (tag as u32) << LENGTH_BITS | key.len() as u32;
        let ends = ends(key);
        let mask = self.slots.len() - 1;
        let mut slot = self.hash(key, ends) & mask;
        while let Some(entry) = self.entries.get(self.slots[slot] as usize) {
            let id = self.slots[slot];
            let alike =
                (entry.ends.0 ^ ends.0) | (entry.ends.1 ^ ends.1) | (entry.label ^ label) as u64
                    == 0;
            if alike && (key.len() <= 16 || self.key(id) == key) {
                return id;
            }
            slot = (slot + 1) & mask;
        }
        self.insert(slot, key, label, ends)
    }

    #[inline(never)]
    fn insert(&mut self, slot: usize, key: &[u8], label: u32, ends: (u64, u64)) -> u32 {
        let id = self.entries.len() as u32;
        self.slots[slot] = id;
        self.entries.push(Entry {
            ends,
            start: self.arena.len() as u32,
            label,
        });
        self.arena.extend_from_slice(key);
        if self.entries.len() * 2 > self.slots.len() {
            let growth = if self.slots.len() < 1 << 18 { 4 } else { 2 };
            self.slots = vec![EMPTY; self.slots.len() * growth];
            let mask = self.slots.len() - 1;
            for (id, entry) in self.entries.iter().enumerate() {
                let mut slot = self.hash(self.key(id as u32), entry.ends) & mask;
                while self.slots[slot] != EMPTY {
                    slot = (slot + 1) & mask;
                }
                self.slots[slot] = id as u32;
            }
        }
        id
    }

    /// Sorts `ids` by their keys.
    pub fn sorted(&self, ids: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut keyed: Vec<(u64, u32)> = ids
            .map(|id| (super::dictionary::head(self.key(id)), id))
            .collect();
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
        for _ in 0..30_000 {
            let key: Vec<u8> = (0..random.usize(..24))
                .map(|_| (random.u8(..8) == 0) as u8)
                .collect();
            let next = map.len() as u32;
            assert_eq!(interner.intern(&key), *map.entry(key).or_insert(next));
        }
        assert_eq!(
            interner.sorted(0..map.len() as u32),
            Vec::from_iter(map.into_values())
        );
    }
}
