//! What stands near the matches more often than chance would have it.

use std::str::FromStr;

use serde::Serialize;
use turnaj_queries::corpus::CountedValue;

use super::{Matches, checked_window};
use crate::SearchError;

/// A measure of how strongly a collocate is tied to the matches.
///
/// ```
/// use turnaj::corpus::Measure;
///
/// assert_eq!("ll".parse::<Measure>()?, Measure::LogLikelihood);
/// # Ok::<(), turnaj::SearchError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// logDice, which does not depend on the size of the corpus.
    #[default]
    LogDice,
    /// Mutual information, which favours rare words.
    Mi,
    /// The T-score, which favours common words.
    T,
    /// Log-likelihood.
    LogLikelihood,
}

impl FromStr for Measure {
    type Err = SearchError;

    fn from_str(name: &str) -> Result<Measure, SearchError> {
        match name.to_lowercase().as_str() {
            "logdice" => Ok(Measure::LogDice),
            "mi" => Ok(Measure::Mi),
            "t" => Ok(Measure::T),
            "ll" => Ok(Measure::LogLikelihood),
            _ => Err(SearchError::Query(format!(
                "there is no measure \"{name}\"; choose logdice, mi, t or ll"
            ))),
        }
    }
}

/// What counts as a collocate, and how they are ranked.
///
/// ```
/// let mut options = turnaj::corpus::CollocationOptions::default();
/// assert_eq!((options.window, options.min), (5, 3));
/// options.by = "lemma".into();
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CollocationOptions {
    /// The layer whose values are the collocates; `word` by default.
    pub by: String,
    /// The tokens on each side of a match, from 1 to 100; 5 by default.
    pub window: u32,
    /// The fewest times that a collocate must stand there; 3 by default.
    pub min: u64,
    /// What ranks them.
    pub measure: Measure,
}

impl Default for CollocationOptions {
    fn default() -> Self {
        CollocationOptions {
            by: "word".to_owned(),
            window: 5,
            min: 3,
            measure: Measure::LogDice,
        }
    }
}

/// A value that stands near the matches, with every measure of its tie to them.
///
#[doc = example!(
    "let mut options = turnaj::corpus::CollocationOptions::default();",
    r#"options.by = "lemma".into();"#,
    "options.min = 1;",
    r#"let best = index.cql("[lemma='srdce']")?.collocations(&options)?.remove(0);"#,
    r#"assert_eq!((best.value.as_str(), best.frequency, best.logdice), ("věrný", 2, 14.0));"#,
)]
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Collocate {
    /// The value.
    pub value: String,
    /// How often it stands in the window of a match. A token in two windows counts twice.
    pub frequency: u64,
    /// How often it occurs in the whole corpus.
    pub corpus_frequency: u64,
    /// logDice.
    pub logdice: f64,
    /// Mutual information.
    pub mi: f64,
    /// The T-score.
    pub t: f64,
    /// Log-likelihood.
    pub ll: f64,
}

impl Collocate {
    /// The letters are those of the formulas in docs/corpus.md.
    fn new(counted: CountedValue, matches: u64, tokens: u64) -> Collocate {
        let [f, a, b, n] = [counted.here, matches, counted.everywhere, tokens].map(|v| v as f64);
        // Windows that overlap can make `f` larger than `a` or `b`.
        let x = |v: f64| if v > 0.0 { v * v.ln() } else { 0.0 };
        let cells = x(f) + x(a - f) + x(b - f) + x(n + f - a - b);
        let margins = x(a) + x(b) + x(n - a) + x(n - b);
        Collocate {
            value: counted.value,
            frequency: counted.here,
            corpus_frequency: counted.everywhere,
            logdice: 14.0 + (2.0 * f / (a + b)).log2(),
            mi: (f * n / (a * b)).log2(),
            t: (f - a * b / n) / f.sqrt(),
            ll: 2.0 * (cells + x(n) - margins),
        }
    }

    /// Its score by `measure`.
    pub fn score(&self, measure: Measure) -> f64 {
        match measure {
            Measure::LogDice => self.logdice,
            Measure::Mi => self.mi,
            Measure::T => self.t,
            Measure::LogLikelihood => self.ll,
        }
    }
}

impl Matches<'_> {
    /// The collocates of the matches, strongest first. No window leaves its document.
    pub fn collocations(
        &self,
        options: &CollocationOptions,
    ) -> Result<Vec<Collocate>, SearchError> {
        let window = checked_window(options.window)?;
        let near = self.0.collocates(&options.by, window, options.min)?;
        let collocate = |counted| Collocate::new(counted, near.size, self.tokens());
        let mut collocates = Vec::from_iter(near.values.into_iter().map(collocate));
        collocates.sort_by(|a, b| {
            let by_score = b
                .score(options.measure)
                .total_cmp(&a.score(options.measure));
            by_score.then_with(|| a.value.cmp(&b.value))
        });
        Ok(collocates)
    }
}
