//! A set of small numbers, such as a segment's documents, a bit each.

use std::marker::PhantomData;

use crate::{DocId, DocRange};

/// A set of numbers below a bound. Numbers past the bound are never members.
#[derive(Clone, Debug, Default)]
pub struct BitSet<N> {
    words: Vec<u64>,
    members: PhantomData<N>,
}

/// A set of the documents of one segment.
pub type DocSet = BitSet<DocId>;

#[inline(always)]
fn set_bit(words: &mut [u64], number: u32) {
    if let Some(word) = words.get_mut(number as usize / 64) {
        *word |= 1 << (number % 64);
    }
}

impl<N: From<u32> + Into<u32>> BitSet<N> {
    /// An empty set with room for the numbers below `bound`.
    pub fn new(bound: u32) -> Self {
        BitSet {
            words: vec![0; bound.div_ceil(64) as usize],
            members: PhantomData,
        }
    }

    /// Whether `number` is a member.
    #[inline(always)]
    pub fn contains(&self, number: N) -> bool {
        let number = number.into();
        self.words
            .get(number as usize / 64)
            .is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    /// Adds `number`.
    #[inline(always)]
    pub fn insert(&mut self, number: N) {
        set_bit(&mut self.words, number.into());
    }

    /// Adds the increasing `numbers`. Neighbours often share a word and would wait for each other,
    /// so the quarters take turns.
    #[inline(always)]
    pub fn insert_sorted(&mut self, numbers: &[N])
    where
        N: Copy,
    {
        const WAYS: usize = 4;
        let (words, len) = (&mut self.words[..], numbers.len() / WAYS);
        let parts: [&[N]; WAYS] = std::array::from_fn(|way| &numbers[way * len..][..len]);
        for index in 0..len {
            for part in parts {
                set_bit(words, part[index].into());
            }
        }
        for &number in &numbers[WAYS * len..] {
            set_bit(words, number.into());
        }
    }

    /// Adds every number from `start` up to `end`, which is left out.
    pub fn insert_between(&mut self, start: N, end: N) {
        let (start, end) = (start.into(), end.into());
        for index in start as usize / 64..(end.div_ceil(64) as usize).min(self.words.len()) {
            let below = |number: u32| {
                1u64.unbounded_shl(number.saturating_sub(index as u32 * 64))
                    .wrapping_sub(1)
            };
            self.words[index] |= below(end) & !below(start);
        }
    }

    /// Adds the members of `other`.
    pub fn insert_all(&mut self, other: &Self) {
        for (word, other) in self.words.iter_mut().zip(&other.words) {
            *word |= other;
        }
    }

    /// The members, 64 to a word, lowest bit first.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The words, to combine with another set's.
    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// The number of members.
    pub fn count(&self) -> u32 {
        turnaj_codecs::cpu::accelerated(
            #[inline(always)]
            || {
                self.words
                    .iter()
                    .map(|word| word.count_ones() as u64)
                    .sum::<u64>() as u32
            },
        )
    }

    /// The first member from `start` up to `end`, which is left out.
    #[inline]
    pub fn first_between(&self, start: N, end: N) -> Option<N> {
        let (start, end) = (start.into(), end.into());
        let mut index = start / 64;
        let mut word = self.words.get(index as usize)? >> (start % 64) << (start % 64);
        while word == 0 && index + 1 < end.div_ceil(64) {
            index += 1;
            word = *self.words.get(index as usize)?;
        }
        let first = index * 64 + word.trailing_zeros();
        (word != 0 && first < end).then(|| N::from(first))
    }

    /// The members in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = N> + '_ {
        let (mut next, mut word) = (0, 0u64);
        std::iter::from_fn(move || {
            while word == 0 {
                word = *self.words.get(next)?;
                next += 1;
            }
            let number = (next as u32 - 1) * 64 + word.trailing_zeros();
            word &= word - 1;
            Some(N::from(number))
        })
    }
}

impl DocSet {
    /// Adds every one of `docs`.
    pub fn insert_range(&mut self, docs: DocRange) {
        self.insert_between(docs.start, docs.end);
    }

    /// The members as ranges, each its first member and the one after its last.
    pub(crate) fn ranges(&self) -> Vec<(u32, u32)> {
        let mut ranges: Vec<(u32, u32)> = Vec::new();
        for DocId(doc) in self.iter() {
            match ranges.last_mut() {
                Some(last) if last.1 == doc => last.1 += 1,
                _ => ranges.push((doc, doc + 1)),
            }
        }
        ranges
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorted_numbers_of_any_count_all_become_members() {
        for count in 0..40 {
            let docs = Vec::from_iter((0..count).map(|index| DocId(index * index / 8 + index)));
            let mut set = DocSet::new(300);
            set.insert_sorted(&docs);
            assert!(set.iter().eq(docs));
        }
    }

    #[test]
    fn a_range_is_its_members() {
        for (start, end) in [(0, 1), (0, 64), (3, 64), (63, 65), (64, 128), (5, 199)] {
            let mut set = DocSet::new(200);
            set.insert_range(DocRange::new(DocId(start), end - start));
            assert!(set.iter().eq((start..end).map(DocId)));
            assert_eq!(
                (set.count(), set.ranges()),
                (end - start, vec![(start, end)])
            );
            for (from, to) in [(0, 200), (0, 3), (63, 64), (64, 64), (65, 130), (199, 300)] {
                let first = (from..to).map(DocId).find(|&doc| set.contains(doc));
                assert_eq!(set.first_between(DocId(from), DocId(to)), first);
            }
        }
    }
}
