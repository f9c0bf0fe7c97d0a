//! Inverts one batch into a sorted [run](super::run), by counting.

use std::collections::BTreeMap;

use super::run::{Occurrence, Run, RunWriter};
use crate::analysis::Analyzer;
use crate::archive::symbols::{self, Symbols};
use crate::segment::keys::{self, BODY, MAX_VALUE_BYTES};
use crate::segment::stems;
use crate::store::interner::Interner;

/// What a symbol means to the index, if it is not the number of its only term.
const SEPARATOR: u32 = u32::MAX;
const NO_TERM: u32 = u32::MAX - 1;

/// Marks the number of a word's entry among those with several terms.
const SEVERAL_TERMS: u32 = 1 << 31;

/// A term at a position.
#[derive(Clone, Copy)]
struct Mention {
    term: u32,
    position: u32,
}

pub struct Inverter<'a> {
    analyzer: &'a Analyzer,
    terms: Interner,
    /// By symbol. Each spelling is analysed once, however often it occurs.
    meanings: Vec<u32>,
    several_terms: Vec<Vec<u32>>,
    mentions: Vec<Mention>,
    /// Where each document ends in `mentions`.
    ends: Vec<usize>,
    body_lengths: Vec<(u32, u32)>,
    lengths: BTreeMap<String, Vec<(u32, u32)>>,
}

impl<'a> Inverter<'a> {
    /// With room for sources of `bytes`.
    pub fn new(analyzer: &'a Analyzer, bytes: usize) -> Self {
        /// Prose has a word for about every six bytes.
        const BYTES_A_WORD: usize = 6;
        Inverter {
            analyzer,
            terms: Interner::default(),
            meanings: Vec::new(),
            several_terms: Vec::new(),
            mentions: Vec::with_capacity(bytes / BYTES_A_WORD),
            ends: Vec::new(),
            body_lengths: Vec::new(),
            lengths: BTreeMap::new(),
        }
    }

    /// The number of the document being added.
    pub fn doc(&self) -> u32 {
        self.ends.len() as u32
    }

    /// Adds the body whose symbols are those of `symbols` from `start` on.
    pub fn add_symbols(&mut self, symbols: &Symbols, start: usize) {
        for symbol in self.meanings.len() as u32..symbols.vocabulary.len() as u32 {
            let meaning = self.meaning(&symbols.vocabulary, symbol);
            self.meanings.push(meaning);
        }
        let mut position = 0;
        for &symbol in &symbols.text[start..] {
            let meaning = self.meanings[symbol as usize];
            if meaning < SEVERAL_TERMS {
                self.mentions.push(Mention {
                    term: meaning,
                    position,
                });
            } else if meaning < NO_TERM {
                let terms = &self.several_terms[(meaning - SEVERAL_TERMS) as usize];
                self.mentions
                    .extend(terms.iter().map(|&term| Mention { term, position }));
            }
            position += u32::from(meaning != SEPARATOR);
        }
        self.body_lengths.push((self.doc(), position));
    }

    fn meaning(&mut self, vocabulary: &Interner, symbol: u32) -> u32 {
        if !symbols::is_word(vocabulary.tag(symbol)) {
            return SEPARATOR;
        }
        let mut first = NO_TERM;
        let mut others = Vec::new();
        self.analyzer
            .terms_of(symbols::word_of(vocabulary.key(symbol)), |term| {
                match (first, term) {
                    (_, "") => {}
                    (NO_TERM, _) => first = self.terms.intern(term.as_bytes()),
                    _ => others.push(self.terms.intern(term.as_bytes())),
                }
            });
        if others.is_empty() {
            return first;
        }
        others.insert(0, first);
        self.several_terms.push(others);
        SEVERAL_TERMS + self.several_terms.len() as u32 - 1
    }

    /// Adds the body as text, where the archive has no symbol for each position.
    pub fn add_text(&mut self, text: &str) {
        let length = self.add_terms(Vec::new(), text, 0);
        self.body_lengths.push((self.doc(), length));
    }

    /// Adds the terms of `text`, each after the prefix in `key`, and returns its length.
    fn add_terms(&mut self, mut key: Vec<u8>, text: &str, first_position: u32) -> u32 {
        let prefix = key.len();
        self.analyzer.for_each_term(text, |token| {
            key.truncate(prefix);
            key.extend_from_slice(token.text.as_bytes());
            let term = self.terms.intern(&key);
            self.mentions.push(Mention {
                term,
                position: first_position + token.position,
            });
        })
    }

    /// Adds the words of one value of a field.
    pub fn add_words(&mut self, field: &str, value: &str) {
        let doc = self.doc();
        let mut lengths = self
            .lengths
            .remove_entry(field)
            .unwrap_or_else(|| (field.to_owned(), Vec::new()));
        let before = lengths
            .1
            .pop_if(|last| last.0 == doc)
            .map_or(0, |last| last.1);
        let first = keys::first_position(before);
        let length = self.add_terms(keys::words(field), value, first);
        lengths
            .1
            .push((doc, if length > 0 { first + length } else { before }));
        self.lengths.insert(lengths.0, lengths.1);
    }

    /// Adds one value of a field, by its words and as a whole.
    pub fn add_field(&mut self, field: &str, value: &str) {
        self.add_words(field, value);
        if (1..=MAX_VALUE_BYTES).contains(&value.trim().len()) {
            let key = [&keys::values(field), value.trim().as_bytes()].concat();
            let term = self.terms.intern(&key);
            self.mentions.push(Mention { term, position: 0 });
        }
    }

    pub fn end_document(&mut self) {
        self.ends.push(self.mentions.len());
    }

    /// The keys of the lists by stem, and the list of each term.
    fn group_by_stem(&self) -> (Interner, Vec<u32>) {
        let mut lists = Interner::default();
        let mut key = Vec::new();
        let list_of = |term| {
            let term = self.terms.key(term);
            let Some((_, prefix)) = keys::field_of(term) else {
                return lists.intern(term);
            };
            key.clear();
            key.extend_from_slice(&term[..prefix]);
            let form = str::from_utf8(&term[prefix..]).unwrap_or_default();
            stems::push_key(&self.analyzer.stem(form), &mut key);
            lists.intern(&key)
        };
        let list_of_term = (0..self.terms.len() as u32).map(list_of).collect();
        (lists, list_of_term)
    }

    pub fn finish(mut self) -> Run {
        let by_stem = self.analyzer.groups_forms().then(|| self.group_by_stem());
        let lists = by_stem.as_ref().map_or(&self.terms, |by_stem| &by_stem.0);
        let list_of = |term: u32| {
            by_stem
                .as_ref()
                .map_or(term, |by_stem| by_stem.1[term as usize]) as usize
        };

        // A counting sort: `next` is where each list's next occurrence goes.
        let order = lists.sorted(0..lists.len() as u32);
        let mut next = vec![0u32; lists.len()];
        for mention in &self.mentions {
            next[list_of(mention.term)] += 1;
        }
        let mut total = 0;
        for &list in &order {
            total += std::mem::replace(&mut next[list as usize], total);
        }
        let mut occurrences = vec![Occurrence::default(); self.mentions.len()];
        let mut start = 0;
        for (&end, doc) in self.ends.iter().zip(0..) {
            for &Mention { term, position } in &self.mentions[start..end] {
                let next = &mut next[list_of(term)];
                occurrences[*next as usize] = Occurrence {
                    doc,
                    position,
                    term,
                };
                *next += 1;
            }
            start = end;
        }
        self.mentions = Vec::new();

        let mut writer = RunWriter::new(&self.terms, by_stem.is_some(), occurrences.len());
        let mut start = 0;
        for list in order {
            let end = next[list as usize] as usize;
            writer.push(lists.key(list), &mut occurrences[start..end]);
            start = end;
        }
        self.lengths.insert(BODY.to_owned(), self.body_lengths);
        writer.finish(self.lengths)
    }
}
