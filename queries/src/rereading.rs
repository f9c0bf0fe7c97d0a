//! Finds the positions of words by reading a document, where the lists do not have them.
//!
//! A body that has passages is matched on its symbols, which are neither spelled nor tokenized.
//! Anything else is extracted and analysed again.

use std::ops::Range;

use turnaj_index::lists::TermId;
use turnaj_index::lists::keys::{self, BODY};
use turnaj_index::segment::{DocumentReader, PassageReader, Symbol, TermSieve};
use turnaj_index::{Checked, DocId, SegmentId, Snapshot};

use crate::plan::Meaning;

/// A document is read so many words at a time, so that a search can stop early.
const WORDS_A_STEP: u32 = 128;

/// Gets the position up to which a document has been read and the lists so far, from which it may
/// drop what it is done with. It tells whether to read on.
pub type GoesOn<'g> = &'g mut dyn FnMut(u32, &mut [Vec<u32>]) -> bool;

/// Finds some words in the documents of one segment. It opens nothing until it is asked to.
pub struct Rereader<'a> {
    snapshot: &'a Snapshot,
    segment: SegmentId,
    field: &'a str,
    words: Vec<&'a Meaning>,
    method: Option<Method<'a>>,
}

enum Method<'a> {
    Symbols(Box<SymbolMatcher<'a>>),
    Text(Box<DocumentReader<'a>>),
}

struct SymbolMatcher<'a> {
    passages: PassageReader<'a>,
    /// Each term with the index of a word that has it, sorted.
    terms: Vec<(TermId, usize)>,
    sieve: TermSieve,
    symbols: Vec<Symbol>,
}

impl<'a> Rereader<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        segment: SegmentId,
        field: &'a str,
        words: Vec<&'a Meaning>,
    ) -> Self {
        Rereader {
            snapshot,
            segment,
            field,
            words,
            method: None,
        }
    }

    /// Chooses its method, unless it has one.
    fn open(&mut self) -> Checked<()> {
        if self.method.is_none() {
            self.method = Some(self.best_method()?);
        }
        Ok(())
    }

    fn best_method(&self) -> Checked<Method<'a>> {
        let own = &self.snapshot.live(self.segment).segment;
        let Some(passages) = own.passages()?.filter(|_| self.field == BODY) else {
            return Ok(Method::Text(Box::new(own.reader()?)));
        };
        let mut terms = Vec::new();
        for (index, word) in self.words.iter().enumerate() {
            for term in word.terms(self.snapshot, self.segment)? {
                terms.push((term, index));
            }
        }
        terms.sort_unstable();
        Ok(Method::Symbols(Box::new(SymbolMatcher {
            passages,
            sieve: TermSieve::of(terms.iter().map(|own| own.0)),
            terms,
            symbols: Vec::new(),
        })))
    }

    /// Announces that the sorted `stretches` of `doc` will be read, after those announced so far.
    pub fn expect(&mut self, doc: DocId, stretches: &[Range<u32>]) -> Checked<()> {
        self.open()?;
        if let Some(Method::Symbols(matcher)) = &mut self.method {
            for stretch in stretches {
                matcher.passages.expect(doc, stretch.clone())?;
            }
        }
        Ok(())
    }

    /// Writes the positions of each word in `doc` over `lists`: at least those `within` some sorted
    /// stretches, for as long as it `goes_on`.
    pub fn positions(
        &mut self,
        doc: DocId,
        within: &[Range<u32>],
        lists: &mut [Vec<u32>],
        goes_on: GoesOn<'_>,
    ) -> Checked<()> {
        lists.iter_mut().for_each(Vec::clear);
        if within.is_empty() {
            return Ok(());
        }
        self.open()?;
        let reader = match &mut self.method {
            Some(Method::Symbols(matcher)) => {
                return matcher.positions(doc, within, lists, goes_on);
            }
            Some(Method::Text(reader)) => reader,
            None => unreachable!("`open` has chosen a method"),
        };
        let spellings = self
            .words
            .iter()
            .map(|word| word.spellings(self.snapshot, self.field));
        let spellings = spellings.collect::<Checked<Vec<_>>>()?;
        let analyzer = self.snapshot.live(self.segment).segment.analyzer();
        let document = reader.document(doc)?;
        let fields = document
            .fields
            .iter()
            .map(|(name, value)| (&name[..], value));
        let mut length = 0;
        for (_, value) in fields
            .chain([(BODY, &document.body)])
            .filter(|(name, _)| *name == self.field)
        {
            let first = keys::first_position(length);
            let used = analyzer.for_each_term(value, |token| {
                for (word, list) in spellings.iter().zip(&mut *lists) {
                    if word.has(token.text) {
                        push_new(list, first + token.position);
                    }
                }
            });
            if used > 0 {
                length = first + used;
            }
        }
        goes_on(u32::MAX, lists);
        Ok(())
    }
}

/// A word and its alias may both match.
pub fn push_new(list: &mut Vec<u32>, position: u32) {
    if list.last() != Some(&position) {
        list.push(position);
    }
}

/// Drops from `list` what cannot be part of a phrase of `reach` that ends at `end` or later, and
/// returns how many positions that was.
pub fn drop_passed(list: &mut Vec<u32>, end: u32, reach: u32) -> usize {
    let passed = list.partition_point(|&position| position < end.saturating_sub(reach));
    list.drain(..passed);
    passed
}

impl SymbolMatcher<'_> {
    fn positions(
        &mut self,
        doc: DocId,
        within: &[Range<u32>],
        lists: &mut [Vec<u32>],
        goes_on: GoesOn<'_>,
    ) -> Checked<()> {
        for stretch in within {
            for start in stretch.clone().step_by(WORDS_A_STEP as usize) {
                let end = stretch.end.min(start.saturating_add(WORDS_A_STEP));
                self.step(doc, start..end, lists)?;
                let has_ended = self.symbols.len() < (end - start) as usize;
                if !goes_on(end, lists) || has_ended {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Appends to `lists` what `doc` has at `positions`.
    fn step(&mut self, doc: DocId, positions: Range<u32>, lists: &mut [Vec<u32>]) -> Checked<()> {
        self.symbols.clear();
        self.passages
            .symbols(doc, positions.clone(), &mut self.symbols)?;
        let note = |index: usize, term: TermId| {
            let from = self.terms.partition_point(|own| own.0 < term);
            for &(_, word) in self.terms[from..].iter().take_while(|own| own.0 == term) {
                push_new(
                    &mut lists[word],
                    positions.start.saturating_add(index as u32),
                );
            }
        };
        self.passages.sift(&self.symbols, &self.sieve, note)
    }
}
