//! The keywords of some documents, and the n-grams of a corpus.

use serde::Serialize;
use turnaj_queries::corpus::{Corpus, CountedValue};

use super::{Matches, ipm};
use crate::{Index, SearchError};

/// The longest n-gram.
const MAX_N: usize = 20;

/// A value of a layer, in the matching documents and in the rest of the corpus.
///
#[doc = example!(
    r#"let best = index.query("author:eva")?.matches()?.keywords("lemma", 1)?.remove(0);"#,
    r#"assert_eq!((best.value.as_str(), best.frequency, best.rest_frequency), ("bít", 1, 0));"#,
)]
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Keyword {
    /// The value.
    pub value: String,
    /// How often the matching documents have it.
    pub frequency: u64,
    /// That, in a million of their tokens.
    pub ipm: f64,
    /// How often the other documents have it.
    pub rest_frequency: u64,
    /// That, in a million of their tokens.
    pub rest_ipm: f64,
    /// `(ipm + 1) / (rest_ipm + 1)`.
    pub keyness: f64,
}

/// A sequence of values of a layer.
///
#[doc = example!(
    r#"let best = index.ngrams("lemma", 2, 1, 10)?.remove(0);"#,
    r#"assert!(best.values == ["věrný", "srdce"] && best.frequency == 2);"#,
)]
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ngram {
    /// The values, in order.
    pub values: Vec<String>,
    /// How often they follow each other.
    pub frequency: u64,
    /// That, in a million tokens.
    pub ipm: f64,
}

impl Matches<'_> {
    /// The values of `layer` that the matching documents have at least `min` times, those first
    /// that are most typical of them beside the other documents.
    pub fn keywords(&self, layer: &str, min: u64) -> Result<Vec<Keyword>, SearchError> {
        let focus = self.0.document_words(layer, min)?;
        let rest_tokens = self.tokens().saturating_sub(focus.size);
        let keyword = |counted: CountedValue| {
            let rest_frequency = counted.everywhere.saturating_sub(counted.here);
            let rest_ipm = ipm(rest_frequency, rest_tokens);
            let ipm = ipm(counted.here, focus.size);
            Keyword {
                value: counted.value,
                frequency: counted.here,
                ipm,
                rest_frequency,
                rest_ipm,
                keyness: (ipm + 1.0) / (rest_ipm + 1.0),
            }
        };
        let mut keywords = Vec::from_iter(focus.values.into_iter().map(keyword));
        keywords.sort_by(|a, b| {
            let by_keyness = b.keyness.total_cmp(&a.keyness);
            by_keyness.then_with(|| a.value.cmp(&b.value))
        });
        Ok(keywords)
    }
}

impl Index {
    /// The `limit` commonest sequences of `n` values of `layer` that occur at least `min` times.
    /// None leaves its document.
    pub fn ngrams(
        &self,
        layer: &str,
        n: usize,
        min: u64,
        limit: usize,
    ) -> Result<Vec<Ngram>, SearchError> {
        if !(1..=MAX_N).contains(&n) {
            return Err(SearchError::Query(format!(
                "an n-gram has from 1 to {MAX_N} tokens, not {n}"
            )));
        }
        let corpus = Corpus::new(&self.snapshot, self.deadline())?;
        let ngram = |(values, frequency)| Ngram {
            values,
            frequency,
            ipm: ipm(frequency, corpus.tokens()),
        };
        let found = corpus.ngrams(layer, n, min, limit)?;
        Ok(found.into_iter().map(ngram).collect())
    }
}
