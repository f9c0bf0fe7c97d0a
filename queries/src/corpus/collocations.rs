//! Counts the values of a layer near the matches, or in their documents, and in the whole corpus.

use super::matches::Prepared;
use super::vocabulary::{EMPTY, Vocabulary, slot};
use crate::error::Result;

/// A value of a layer, and how often it occurs.
pub struct CountedValue {
    /// The value.
    pub value: String,
    /// Near the matches, or in their documents.
    pub here: u64,
    /// In the whole corpus.
    pub everywhere: u64,
}

/// The values that occur in some part of the corpus.
pub struct Contrast {
    /// The number of matches for collocates, and of the documents' tokens for keywords.
    pub size: u64,
    /// Those that occur often enough there, but for the empty one.
    pub values: Vec<CountedValue>,
}

impl<'a> Prepared<'a> {
    /// The values of `layer` that lie at least `min` times within `window` tokens of a match.
    pub fn collocates(&self, layer: &str, window: u32, min: u64) -> Result<Contrast> {
        let mut vocabulary = Vocabulary::new(&self.corpus, layer)?;
        // The values take about as long to decode as the neighbours of 10,000 matches to count.
        let (matches, by_type) = std::thread::scope(|scope| {
            // A failure is met again below, where the values are wanted.
            scope.spawn(|| vocabulary.decode_all());
            self.types_near(window)
        })?;
        let mut near = Vec::new();
        for (source, counts) in by_type.into_iter().enumerate() {
            for (count, token) in counts.into_iter().zip(0..).filter(|pair| pair.0 > 0) {
                *slot(&mut near, vocabulary.number(source, token)?) += count;
            }
        }
        self.contrast(vocabulary, &near, matches, min)
    }

    /// The number of matches and, by source, how often each type lies within `window` of one.
    fn types_near(&self, window: u32) -> Result<(u64, Vec<Vec<u64>>)> {
        let corpus = &self.corpus;
        let types = corpus.sources.iter().map(|source| source.text.types());
        let mut by_type = Vec::from_iter(types.map(|types| vec![0u64; types as usize]));
        let mut budget = corpus.budget();
        let mut matches = 0;
        self.for_each(&mut |hit, reader| {
            let document = corpus.sources[hit.source].document(hit.doc);
            let left = document.start.max(hit.span.start.saturating_sub(window))..hit.span.start;
            let right = hit.span.end..document.end.min(hit.span.end.saturating_add(window));
            budget.spend((left.len() + right.len()) as u64)?;
            for position in left.chain(right) {
                by_type[hit.source][reader.at(position)? as usize] += 1;
            }
            matches += 1;
            Ok(true)
        })?;
        Ok((matches, by_type))
    }

    /// The values of `layer` that the matching documents have at least `min` times.
    pub fn document_words(&self, layer: &str, min: u64) -> Result<Contrast> {
        let mut vocabulary = Vocabulary::new(&self.corpus, layer)?;
        let documents = self.document_sets()?;
        vocabulary.decode_all()?;
        let mut inside = Vec::new();
        for (index, source) in self.corpus.sources.iter().enumerate() {
            let among = &documents[source.segment_number.index()];
            let counts = self.corpus.type_counts(index, Some(among))?;
            vocabulary.add_up(index, &counts, &mut inside)?;
        }
        self.contrast(vocabulary, &inside, inside.iter().sum(), min)
    }

    fn contrast(
        &self,
        vocabulary: Vocabulary<'a>,
        counts: &[u64],
        size: u64,
        min: u64,
    ) -> Result<Contrast> {
        let is_wanted = |&number: &u32| number != EMPTY && counts[number as usize] >= min.max(1);
        let wanted = Vec::from_iter((0..counts.len() as u32).filter(is_wanted));
        let frequencies = vocabulary.frequencies(&self.corpus, &wanted)?;
        let counted = |(number, everywhere): (u32, u64)| CountedValue {
            value: vocabulary.values.text(number).to_owned(),
            here: counts[number as usize],
            everywhere,
        };
        let values = wanted.into_iter().zip(frequencies).map(counted).collect();
        Ok(Contrast { size, values })
    }
}
