//! Finds the positions of words by reading a document, where the lists do not have them.
//!
//! A body that has passages is matched on its symbols, which are neither spelled nor tokenized.
//! Anything else is extracted and analysed again.

use turnaj_index::segment::keys::{self, BODY};
use turnaj_index::segment::{DocumentReader, PassageReader, Symbol, TermId};
use turnaj_index::{Checked, Snapshot};

use crate::plan::Meaning;

/// The terms are sifted through so many bits before they are searched. A word has a few dozen.
const SIEVE_BITS: usize = 1 << 13;

/// A long document is read so many words at a time, which bounds the memory and lets a search
/// for its first matches stop early.
const WORDS_A_STEP: u32 = 1 << 13;

/// Finds some words in the documents of one segment.
pub struct Rereader<'a> {
    snapshot: &'a Snapshot,
    segment: u32,
    field: &'a str,
    words: Vec<&'a Meaning>,
    source: Source<'a>,
}

enum Source<'a> {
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
        segment: u32,
        field: &'a str,
        words: Vec<&'a Meaning>,
    ) -> Checked<Self> {
        let own = &snapshot.segments()[segment as usize].segment;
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
                Source::Symbols(Box::new(SymbolMatcher {
                    passages,
                    terms,
                    sieve,
                    symbols: Vec::new(),
                }))
            }
            None => Source::Text(Box::new(own.reader()?)),
        };
        Ok(Rereader {
            snapshot,
            segment,
            field,
            words,
            source,
        })
    }

    /// Writes the positions of each word in `doc` over `lists`. It may stop once the first word
    /// has `most`.
    pub fn positions(&mut self, doc: u32, most: usize, lists: &mut [Vec<u32>]) -> Checked<()> {
        lists.iter_mut().for_each(Vec::clear);
        let reader = match &mut self.source {
            Source::Symbols(matcher) => return matcher.positions(doc, most, lists),
            Source::Text(reader) => reader,
        };
        let spellings = self
            .words
            .iter()
            .map(|word| word.spellings(self.snapshot, self.field));
        let spellings = spellings.collect::<Checked<Vec<_>>>()?;
        let analyzer = self.snapshot.segments()[self.segment as usize]
            .segment
            .analyzer();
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

impl SymbolMatcher<'_> {
    fn positions(&mut self, doc: u32, most: usize, lists: &mut [Vec<u32>]) -> Checked<()> {
        let mut start = 0u32;
        while let Some(end) = start.checked_add(WORDS_A_STEP) {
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
            if self.symbols.len() < WORDS_A_STEP as usize || lists[0].len() >= most {
                break;
            }
            start = end;
        }
        Ok(())
    }
}
