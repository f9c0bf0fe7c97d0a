//! Finds the positions of words by reading a document, where the lists do not have them.
//!
//! A body that has passages is matched on its symbols, which are neither spelled nor tokenized.
//! Anything else is extracted and analysed again.

use std::ops::Range;

use turnaj_index::lists::TermId;
use turnaj_index::lists::keys::{self, BODY};
use turnaj_index::segment::{DocumentReader, PassageReader, Symbol};
use turnaj_index::{Checked, DocId, SegmentId, Snapshot};

use crate::error::Result;
use crate::locate::join_overlaps;
use crate::matcher::WordMatcher;
use crate::plan::{Meaning, Phrase};

/// The terms are sifted through so many bits before they are searched. A word has a few dozen.
const SIEVE_BITS: usize = 1 << 13;

/// A long document is read so many words at a time, which bounds the memory and lets a search
/// for its first matches stop early.
const WORDS_A_STEP: u32 = 1 << 13;

/// All positions of a document.
pub const WHOLE: Range<u32> = 0..u32::MAX;

/// A document of up to so many words lies in one passage, and is read whole.
const ONE_PASSAGE: u32 = 512;

/// The stretches of `doc` that have to be read for the `words` of one clause: wherever one of them
/// may stand, or for an exact `phrase`, wherever all may.
pub fn stretches<'w, 'a: 'w>(
    words: impl Iterator<Item = &'w mut WordMatcher<'a>>,
    phrase: Option<&Phrase<'_>>,
    doc: DocId,
) -> Result<Vec<Range<u32>>> {
    let reach = phrase
        .filter(|phrase| phrase.slop == 0)
        .and_then(|phrase| phrase.offsets.last());
    let mut found: Option<Vec<Range<u32>>> = None;
    for word in words {
        if word.length(doc) <= ONE_PASSAGE {
            return Ok(vec![WHOLE]);
        }
        let mut own = word.stretches(doc)?;
        for stretch in &mut own {
            let reach = reach.copied().unwrap_or(0);
            *stretch = stretch.start.saturating_sub(reach)..stretch.end.saturating_add(reach);
        }
        join_overlaps(&mut own);
        found = Some(match (found, reach) {
            (None, _) => own,
            (Some(so_far), Some(_)) => intersection(&so_far, &own),
            (Some(so_far), None) => [so_far, own].concat(),
        });
    }
    let mut found = found.unwrap_or_default();
    join_overlaps(&mut found);
    Ok(found)
}

/// Of two sorted lists of ranges that do not overlap.
fn intersection(mut a: &[Range<u32>], mut b: &[Range<u32>]) -> Vec<Range<u32>> {
    let mut common = Vec::new();
    while let ([one, later_a @ ..], [other, later_b @ ..]) = (a, b) {
        let both = one.start.max(other.start)..one.end.min(other.end);
        if !both.is_empty() {
            common.push(both);
        }
        if one.end <= other.end {
            a = later_a;
        } else {
            b = later_b;
        }
    }
    common
}

/// Finds some words in the documents of one segment.
pub struct Rereader<'a> {
    snapshot: &'a Snapshot,
    segment: SegmentId,
    field: &'a str,
    words: Vec<&'a Meaning>,
    source: Method<'a>,
}

enum Method<'a> {
    Symbols(Box<SymbolMatcher<'a>>),
    Text(Box<DocumentReader<'a>>),
}

struct SymbolMatcher<'a> {
    passages: PassageReader<'a>,
    /// Each term with the index of a word that has it, sorted.
    terms: Vec<(TermId, usize)>,
    sieve: [u64; SIEVE_BITS / 64],
    symbols: Vec<Symbol>,
}

impl<'a> Rereader<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        segment: SegmentId,
        field: &'a str,
        words: Vec<&'a Meaning>,
    ) -> Checked<Self> {
        let own = &snapshot.live(segment).segment;
        let source = match own.passages()?.filter(|_| field == BODY) {
            Some(passages) => {
                let mut terms = Vec::new();
                let mut sieve = [0; SIEVE_BITS / 64];
                for (index, word) in words.iter().enumerate() {
                    for term in word.terms(snapshot, segment)? {
                        terms.push((term, index));
                        sieve[term.0 as usize % SIEVE_BITS / 64] |= 1 << (term.0 % 64);
                    }
                }
                terms.sort_unstable();
                Method::Symbols(Box::new(SymbolMatcher {
                    passages,
                    terms,
                    sieve,
                    symbols: Vec::new(),
                }))
            }
            None => Method::Text(Box::new(own.reader()?)),
        };
        Ok(Rereader {
            snapshot,
            segment,
            field,
            words,
            source,
        })
    }

    /// Writes the positions of each word in `doc` over `lists`: at least those `within` some sorted
    /// stretches. It may stop `most` positions after the first that it finds.
    pub fn positions(
        &mut self,
        doc: DocId,
        within: &[Range<u32>],
        most: usize,
        lists: &mut [Vec<u32>],
    ) -> Checked<()> {
        lists.iter_mut().for_each(Vec::clear);
        let reader = match &mut self.source {
            Method::Symbols(matcher) => {
                return within
                    .iter()
                    .try_for_each(|stretch| matcher.positions(doc, stretch.clone(), most, lists));
            }
            Method::Text(_) if within.is_empty() => return Ok(()),
            Method::Text(reader) => reader,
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
        Ok(())
    }
}

/// A word and its alias may both match.
pub fn push_new(list: &mut Vec<u32>, position: u32) {
    if list.last() != Some(&position) {
        list.push(position);
    }
}

/// Whether `position` is more than `distance` after the first in `lists`.
fn is_past(position: u32, distance: usize, lists: &[Vec<u32>]) -> bool {
    let first = lists.iter().filter_map(|list| list.first()).min();
    first.is_some_and(|&first| position.saturating_sub(first) as usize > distance)
}

impl SymbolMatcher<'_> {
    fn positions(
        &mut self,
        doc: DocId,
        within: Range<u32>,
        most: usize,
        lists: &mut [Vec<u32>],
    ) -> Checked<()> {
        let mut start = within.start;
        while start < within.end && !is_past(start, most, lists) {
            let end = within.end.min(start.saturating_add(WORDS_A_STEP));
            self.symbols.clear();
            self.passages.symbols(doc, start..end, &mut self.symbols)?;
            for (&symbol, position) in self.symbols.iter().zip(start..) {
                self.passages.terms(symbol, |term| {
                    if self.sieve[term.0 as usize % SIEVE_BITS / 64] >> (term.0 % 64) & 1 == 0 {
                        return;
                    }
                    let from = self.terms.partition_point(|own| own.0 < term);
                    for &(_, word) in self.terms[from..].iter().take_while(|own| own.0 == term) {
                        push_new(&mut lists[word], position);
                    }
                })?;
            }
            if self.symbols.len() < (end - start) as usize {
                break;
            }
            start = end;
        }
        Ok(())
    }
}
