//! What a worker remembers from one batch to the next.
//!
//! Most words of a batch were in an earlier one, and stemming them again takes a tenth of a build.
//! A run comes out the same whatever is remembered.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::analysis::Analyzer;
use crate::lists::{StemKey, keys};
use crate::store::interner::{Interner, KeyList};

/// The terms that one worker has met under one analyzer, each with its list.
#[derive(Default)]
pub struct KnownTerms {
    pub(super) terms: Interner,
    /// The keys of the lists, where they hold stems. Otherwise a term is its list's key.
    pub(super) stems: Interner,
    /// By term.
    pub(super) list_of: Vec<u32>,
}

impl KnownTerms {
    /// Gives the new terms their lists.
    pub(super) fn group(&mut self, analyzer: &Analyzer) {
        let new_terms = self.list_of.len() as u32..self.terms.len() as u32;
        if !analyzer.groups_forms() {
            return self.list_of.extend(new_terms);
        }
        let mut keys = KeyList::default();
        for term in new_terms {
            let term = self.terms.key(term);
            let Some((_, prefix)) = keys::field_of(term) else {
                keys.push(&[], term);
                continue;
            };
            let form = str::from_utf8(&term[prefix..]).unwrap_or_default();
            keys.push(&term[..prefix], StemKey::of(&analyzer.stem(form)).bytes());
        }
        self.list_of.extend(keys.numbers_in(&mut self.stems));
    }

    fn memory(&self) -> usize {
        self.terms.memory() + self.stems.memory() + size_of_val(&self.list_of[..])
    }
}

/// The [`KnownTerms`] of the workers that are between two batches.
pub struct Memories {
    idle: Mutex<Vec<KnownTerms>>,
    /// A worker that has more bytes than this starts afresh.
    limit: usize,
}

impl Memories {
    pub fn new(limit: usize) -> Memories {
        Memories {
            idle: Mutex::default(),
            limit,
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<KnownTerms>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does `work` with what some worker has met. All work must be under one analyzer.
    pub fn lend<T>(&self, work: impl FnOnce(&mut KnownTerms) -> T) -> T {
        let mut known = self.idle().pop().unwrap_or_default();
        let result = work(&mut known);
        // With no stems to remember, a small new table is faster than a large old one.
        if known.stems.len() > 0 && known.memory() <= self.limit {
            self.idle().push(known);
        }
        result
    }

    /// Frees the memory of the idle workers.
    pub fn forget(&self) {
        self.idle().clear();
    }
}
