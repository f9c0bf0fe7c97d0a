//! The ranking `best`: BM25 finds the likely documents, and a closer look puts them in order.
//!
//! The first stage is BM25 with less weight on titles and stop words. Its best [`WINDOW`] matches
//! then get a *bonus* for what BM25 cannot see. A bonus is never negative and the window does not
//! depend on how many hits are asked for, so every page is a slice of one order.
//!
//! Among whole books, BM25 says next to nothing about a few common words. There the best matches
//! that hold the query as a phrase join the window.

mod bonus;
mod cues;
mod places;

use std::fmt;
use std::str::FromStr;

use turnaj_index::Address;
use turnaj_index::analysis::{Analyzer, Lang};
use turnaj_index::lists::keys::FILE_NAME;

use crate::error::Result;
use crate::matcher::{Boxed, DocBatch, Score, Sink, Top, best_first};
use crate::{Search, SearchError};
use bonus::{Bonus, Judge};
use cues::Cues;

/// How many of the first stage's best matches get a bonus. Twenty lose a twentieth of the gain.
pub const WINDOW: usize = 30;

/// The field that names a document.
pub(crate) const TITLE: &str = "title";

/// What the first stage gives a title or a file's name, which all records of a file may share.
/// A title of the document's own gets the rest as a bonus.
const SHARED_NAME: f32 = 0.25;

/// What a stop word weighs: enough to order the documents that have nothing else.
pub(crate) const STOP_WORD: f32 = 0.01;

/// How matches are put in order.
///
/// ```
/// # use turnaj_queries::Rank;
/// assert_eq!("bm25".parse::<Rank>()?, Rank::Bm25);
/// assert_eq!(Rank::Best.to_string(), "best");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rank {
    /// BM25, and for its best matches also where the words stand and which forms they have.
    Best,
    /// BM25 alone, summed over the fields.
    Bm25,
}

impl Rank {
    /// `plain` is for comparing engines, so it ranks as they do.
    pub(crate) fn default_for(analyzer: &Analyzer) -> Rank {
        match analyzer.lang() {
            Lang::Plain => Rank::Bm25,
            _ => Rank::Best,
        }
    }

    /// The factor of the first stage for the clauses on `field`.
    pub(crate) fn share_of(self, field: &str) -> f32 {
        match (self, field) {
            (Rank::Best, TITLE | FILE_NAME) => SHARED_NAME,
            _ => 1.0,
        }
    }
}

impl fmt::Display for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Rank::Best => "best",
            Rank::Bm25 => "bm25",
        })
    }
}

impl FromStr for Rank {
    type Err = SearchError;

    fn from_str(name: &str) -> Result<Rank> {
        match name.to_ascii_lowercase().as_str() {
            "best" => Ok(Rank::Best),
            "bm25" => Ok(Rank::Bm25),
            _ => Err(SearchError::Query(format!(
                "unknown ranking `{name}`; choose one of: best, bm25"
            ))),
        }
    }
}

/// A match in the window.
pub(crate) struct Candidate {
    pub address: Address,
    /// The score of the first stage.
    first: Score,
    pub bonus: Bonus,
}

impl Candidate {
    pub fn score(&self) -> Score {
        self.first.saturating_add(self.bonus.total())
    }
}

/// Whether the work that cannot change the hits is left out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    Pruned,
    Exhaustive,
}

impl Effort {
    /// Offers the matches of one segment to `top`.
    pub fn scan(self, matcher: &mut Boxed<'_>, top: &mut Top) -> Result<()> {
        /// Publishes no floor, so that nothing is skipped.
        struct Everything<'t>(&'t mut Top);
        impl Sink for Everything<'_> {
            fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
                self.0.accept(batch)
            }
        }
        match self {
            Effort::Pruned => matcher.scan(top),
            Effort::Exhaustive => matcher.scan(&mut Everything(top)),
        }
    }
}

impl Search<'_> {
    /// The `limit` best matches with their final scores; `limit` must not be zero.
    pub(crate) fn ranked(&self, limit: usize, effort: Effort) -> Result<Vec<(Address, Score)>> {
        if !self.has_bonus() {
            return self.first_stage(limit, effort);
        }
        let mut hits = self.first_stage(limit.max(self.window), effort)?;
        let beyond = hits.split_off(self.window.min(hits.len()));
        let mut window = self.window_around(hits, effort)?;
        self.judge(&mut window)?;
        let is_judged = |address: &Address| {
            let place = window.binary_search_by_key(address, |candidate| candidate.address);
            place.is_ok()
        };
        let judged = window.iter().map(|judged| (judged.address, judged.score()));
        let others = beyond
            .into_iter()
            .filter(|(address, _)| !is_judged(address));
        let mut hits = Vec::from_iter(judged.chain(others));
        hits.sort_unstable_by_key(|&(address, score)| best_first(address, score));
        hits.truncate(limit);
        Ok(hits)
    }

    /// Those of `addresses` that are in the window, in order and with their bonuses.
    pub(crate) fn judged(&self, addresses: &[Address]) -> Result<Vec<Candidate>> {
        if !self.has_bonus() {
            return Ok(Vec::new());
        }
        let best = self.first_stage(self.window, Effort::Pruned)?;
        let mut window = self.window_around(best, Effort::Pruned)?;
        window.retain(|candidate| addresses.contains(&candidate.address));
        self.judge(&mut window)?;
        Ok(window)
    }

    fn has_bonus(&self) -> bool {
        self.rank == Rank::Best && self.window > 0 && self.plans().any(Cues::are_in)
    }

    /// The first stage's `best` matches and the best that hold the query as a phrase, in order.
    fn window_around(
        &self,
        mut best: Vec<(Address, Score)>,
        effort: Effort,
    ) -> Result<Vec<Candidate>> {
        // A window with room to spare has every match already.
        if best.len() == self.window && self.plans().any(|plan| Cues::of(plan).may_be_remembered())
        {
            let mut top = Top::new(self.window);
            for segment in self.snapshot.segment_ids() {
                let plan = self.plan_for(segment);
                let Some(phrase) = Cues::of(plan).phrase() else {
                    continue;
                };
                if let Some(mut matcher) = self.compiler(segment, true).both(plan, &phrase)? {
                    top.segment = segment;
                    effort.scan(&mut matcher, &mut top)?;
                }
            }
            best.extend(top.finish());
        }
        best.sort_unstable_by_key(|&(address, _)| best_first(address, 0));
        best.dedup();
        let candidate = |(address, first)| Candidate {
            address,
            first,
            bonus: Bonus::default(),
        };
        Ok(best.into_iter().map(candidate).collect())
    }

    /// Gives the sorted `window` its bonuses.
    fn judge(&self, window: &mut [Candidate]) -> Result<()> {
        for own in window.chunk_by_mut(|a, b| a.address.segment == b.address.segment) {
            let segment = own[0].address.segment;
            let judge = Judge {
                compiler: self.compiler(segment, true),
                cues: Cues::of(self.plan_for(segment)),
            };
            judge.words(own)?;
            judge.title(own)?;
            judge.phrase(own)?;
        }
        Ok(())
    }
}
