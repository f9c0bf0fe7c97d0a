//! Counts the sequences of n tokens.
//!
//! The positions are sorted by their first value, each such group by the second, and so on; a group
//! that is already too small is dropped. It takes eight bytes of memory a token.

use std::cmp::Reverse;

use super::budget::check_held;
use super::texts::Corpus;
use super::vocabulary::{EMPTY, Vocabulary};
use crate::error::{Result, SearchError};

struct Counter<'t> {
    /// The number of each token's value, with [`EMPTY`] after each document.
    text: &'t [u32],
    n: usize,
    min: usize,
    /// The frequency of each n-gram, and one of its positions.
    found: Vec<(u32, u32)>,
}

impl Counter<'_> {
    /// Counts the n-grams at `positions`, whose first `known` values are alike.
    fn divide(&mut self, positions: &[u32], known: usize) {
        if positions.len() < self.min {
            return;
        }
        if known == self.n {
            self.found.push((positions.len() as u32, positions[0]));
            return;
        }
        let next = |&position: &u32| (self.text[position as usize + known], position);
        let mut keyed = Vec::from_iter(positions.iter().map(next));
        keyed.sort_unstable();
        for group in keyed.chunk_by(|a, b| a.0 == b.0) {
            if group.len() >= self.min && group[0].0 != EMPTY {
                self.divide(&Vec::from_iter(group.iter().map(|one| one.1)), known + 1);
            }
        }
    }
}

impl Corpus<'_> {
    /// The `limit` commonest sequences of `n` values of `layer` that occur at least `min` times,
    /// with their frequencies. None leaves its document or has an empty value.
    pub fn ngrams(
        &self,
        layer: &str,
        n: usize,
        min: u64,
        limit: usize,
    ) -> Result<Vec<(Vec<String>, u64)>> {
        let mut vocabulary = Vocabulary::new(self, layer)?;
        let text = self.numbered_text(&mut vocabulary)?;
        let mut counter = Counter {
            text: &text,
            n,
            min: min.clamp(1, u32::MAX.into()) as usize,
            found: Vec::new(),
        };
        let (positions, ends) = by_value(&text, vocabulary.values.count());
        for bounds in ends.windows(2) {
            self.deadline.check()?;
            counter.divide(&positions[bounds[0]..bounds[1]], 1);
        }
        let values = |position: u32| {
            let numbers = text[position as usize..][..n].iter();
            numbers.map(|&number| vocabulary.values.text(number))
        };
        let mut found = counter.found;
        found.sort_unstable_by_key(|&(frequency, _)| Reverse(frequency));
        // Only those that tie with the last one wanted need their texts compared.
        if let Some(&(least, _)) = found.get(limit) {
            found.retain(|&(frequency, _)| frequency >= least);
        }
        found.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| values(a.1).cmp(values(b.1))));
        found.truncate(limit);
        check_held(found.len(), "n-grams")?;
        let row = |(frequency, position): (u32, u32)| {
            (
                values(position).map(str::to_owned).collect(),
                frequency.into(),
            )
        };
        Ok(found.into_iter().map(row).collect())
    }

    fn numbered_text(&self, vocabulary: &mut Vocabulary<'_>) -> Result<Vec<u32>> {
        // Each token could be a document, and be followed by a mark.
        if self.tokens() > u64::from(u32::MAX / 2) {
            let problem = "n-grams are counted in at most 2,147 million tokens; index a part";
            return Err(SearchError::Query(problem.to_owned()));
        }
        let mut text = Vec::new();
        for (index, source) in self.sources.iter().enumerate() {
            let numbers = (0..source.text.types()).map(|token| vocabulary.number(index, token));
            let numbers = numbers.collect::<Result<Vec<_>>>()?;
            self.read_documents(index, None, &mut |tokens, ends_document| {
                text.extend(tokens.iter().map(|&token| numbers[token as usize]));
                text.extend(ends_document.then_some(EMPTY));
            })?;
        }
        Ok(text)
    }
}

/// The positions of `text` sorted by their values, and where those of each of `values` end.
fn by_value(text: &[u32], values: usize) -> (Vec<u32>, Vec<usize>) {
    let mut next = vec![0; values];
    for &number in text {
        next[number as usize] += 1;
    }
    let mut start = 0;
    for entry in &mut next {
        start += std::mem::replace(entry, start);
    }
    let mut positions = vec![0; text.len()];
    for (&number, position) in text.iter().zip(0..) {
        positions[next[number as usize]] = position;
        next[number as usize] += 1;
    }
    (positions, next)
}
