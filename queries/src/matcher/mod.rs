//! Evaluates a plan in one segment, a batch of documents at a time.
//!
//! A matcher can *scan*, pushing all its matches into a sink, and *probe*, telling which
//! documents of a batch it matches. A conjunction scans its rarest clause and probes the others.
//! The sink publishes a floor, the least score that can still matter, and each matcher skips
//! what its bounds put below it. Batches come in any order, so the best can come first.
//!
//! Scores are fixed-point, so their sum does not depend on the order of evaluation, and pruning
//! cannot change a result even in its last bit.

mod boolean;
mod compile;
mod fallback;
mod phrase;
mod phrase_reader;
mod scorer;
mod set;
mod top;
mod word;

pub use compile::Compiler;
pub use top::{Top, best_first};
use turnaj_index::postings::{BLOCK, Matches};
use turnaj_index::{DocId, DocSet};
pub use word::{OneForm, WordMatcher};

use crate::error::Result;

pub type Score = u64;

/// A score of 1.0.
const ONE: f32 = (1u64 << 32) as f32;

/// Keeps the sum of any number of clauses within 64 bits.
const MAX_WEIGHT: f32 = (1 << 17) as f32;

/// A clause's weight in the unit of scores.
pub fn scale(weight: f32) -> f32 {
    if weight > 0.0 {
        weight.min(MAX_WEIGHT) * ONE
    } else {
        0.0
    }
}

/// A score as users see it.
pub fn to_float(score: Score) -> f32 {
    score as f32 / ONE
}

/// Up to a block of increasing documents, with their scores so far.
pub struct DocBatch {
    pub len: usize,
    pub docs: [DocId; BLOCK],
    pub scores: [Score; BLOCK],
}

impl DocBatch {
    pub fn new() -> DocBatch {
        DocBatch {
            len: 0,
            docs: [DocId::FIRST; BLOCK],
            scores: [0; BLOCK],
        }
    }

    /// A batch of `docs` with scores of zero.
    pub fn of(docs: &[DocId]) -> DocBatch {
        let mut batch = DocBatch::new();
        batch.set(docs);
        batch
    }

    /// Replaces the entries by `docs` with scores of zero.
    #[inline(always)]
    fn set(&mut self, docs: &[DocId]) {
        self.len = docs.len();
        self.docs[..docs.len()].copy_from_slice(docs);
        self.scores[..docs.len()].fill(0);
    }

    #[inline(always)]
    pub fn docs(&self) -> &[DocId] {
        &self.docs[..self.len]
    }

    /// Adds a document at its place in the order; there must be room.
    fn insert(&mut self, doc: DocId, score: Score) {
        let at = self.docs().partition_point(|&other| other < doc);
        self.docs.copy_within(at..self.len, at + 1);
        self.scores.copy_within(at..self.len, at + 1);
        self.docs[at] = doc;
        self.scores[at] = score;
        self.len += 1;
    }

    /// Keeps the entries whose index, document and score `wanted` accepts.
    #[inline(always)]
    fn retain(&mut self, mut wanted: impl FnMut(usize, DocId, Score) -> bool) {
        let mut kept = 0;
        for index in 0..self.len.min(BLOCK) {
            let (doc, score) = (self.docs[index], self.scores[index]);
            self.docs[kept % BLOCK] = doc;
            self.scores[kept % BLOCK] = score;
            kept += wanted(index, doc, score) as usize;
        }
        self.len = kept;
    }

    /// Drops what is below `floor`.
    #[inline(always)]
    fn prune(&mut self, floor: Score) {
        if floor > 0 {
            self.retain(|_, _, score| score >= floor);
        }
    }

    #[inline(always)]
    fn keep(&mut self, found: &Matches) {
        for (kept, &index) in found.indexes[..found.len].iter().enumerate() {
            let index = index as usize % BLOCK;
            self.docs[kept % BLOCK] = self.docs[index];
            self.scores[kept % BLOCK] = self.scores[index];
        }
        self.len = found.len;
    }

    fn remove(&mut self, found: &Matches) {
        if found.len > 0 {
            let mut gone = [false; BLOCK];
            found.indexes[..found.len]
                .iter()
                .for_each(|&index| gone[index as usize % BLOCK] = true);
            self.retain(|index, _, _| !gone[index]);
        }
    }

    /// Adds the scores of `survivors`, which are some of these documents in the same order, and
    /// lists them in `found`.
    fn credit(&mut self, survivors: &DocBatch, found: &mut Matches) {
        found.len = 0;
        for index in 0..self.len {
            if survivors.docs().get(found.len) == Some(&self.docs[index]) {
                self.scores[index] += survivors.scores[found.len];
                found.indexes[found.len] = index as u8;
                found.len += 1;
            }
        }
    }
}

/// Lists in `found` the indexes below `len` that `is_match` accepts.
#[inline(always)]
fn select(len: usize, found: &mut Matches, mut is_match: impl FnMut(usize) -> bool) {
    let mut count = 0;
    for index in 0..len.min(BLOCK) {
        found.indexes[count % BLOCK] = index as u8;
        count += is_match(index) as usize;
    }
    found.len = count;
}

/// Where matches go.
pub trait Sink {
    /// Matches that score less may be left out. It never falls.
    fn floor(&self) -> Score {
        0
    }

    /// Takes matches, and may change the batch.
    fn accept(&mut self, batch: &mut DocBatch) -> Result<()>;
}

impl<F: FnMut(&[DocId])> Sink for F {
    fn accept(&mut self, batch: &mut DocBatch) -> Result<()> {
        self(batch.docs());
        Ok(())
    }
}

/// One clause in one segment.
pub trait Matcher {
    /// About how many documents a scan visits.
    fn cost(&self) -> u64;

    /// About how many documents it matches, at most.
    fn most_matches(&self) -> u64 {
        self.cost()
    }

    /// No match scores more.
    fn bound(&self) -> Score;

    /// Gives `sink` every match that reaches its floor, once, and perhaps others.
    fn scan(&mut self, sink: &mut dyn Sink) -> Result<()>;

    /// Lists the documents of `batch` that match, in order, and adds their scores.
    fn probe(&mut self, batch: &mut DocBatch, found: &mut Matches) -> Result<()>;

    /// Whether the matches are one stored list, so that `cost` is their number.
    fn is_list(&self) -> bool {
        false
    }

    /// The words of the matches' bitmap, if they are stored as one.
    fn bitmap(&self) -> Option<&[[u8; 8]]> {
        None
    }

    /// How many documents [`mark`](Self::mark) takes one by one and not from a bitmap, if it has to
    /// do no more than that.
    fn single_marks(&self) -> Option<u64> {
        None
    }

    /// The number of matches.
    fn count(&mut self) -> Result<u64> {
        count_by_scan(self)
    }

    /// Adds the matches to `set`.
    fn mark(&mut self, set: &mut DocSet) -> Result<()> {
        mark_by_scan(self, set)
    }
}

fn count_by_scan(matcher: &mut (impl Matcher + ?Sized)) -> Result<u64> {
    let mut count = 0;
    matcher.scan(&mut |docs: &[DocId]| count += docs.len() as u64)?;
    Ok(count)
}

fn mark_by_scan(matcher: &mut (impl Matcher + ?Sized), set: &mut DocSet) -> Result<()> {
    matcher.scan(&mut |docs: &[DocId]| set.insert_sorted(docs))
}

pub type Boxed<'a> = Box<dyn Matcher + 'a>;
