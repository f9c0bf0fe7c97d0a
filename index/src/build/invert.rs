//! Inverts one batch into a sorted [run](super::run), by counting.

use std::collections::BTreeMap;

use super::KnownTerms;
use super::run::{Placed, Run, RunWriter};
use crate::analysis::{Analyzer, is_own_term};
use crate::archive::symbols::{self, Symbols};
use crate::lists::keys::{self, BODY, MAX_VALUE_BYTES};
use crate::store::interner::{Interner, KeyList};

/// What a symbol means to the index, if it is not the number of its only term.
const SEPARATOR: u32 = u32::MAX;
const NO_TERM: u32 = u32::MAX - 1;

/// Marks the number of a word's entry among those with several terms.
const SEVERAL_TERMS: u32 = 1 << 31;

/// Keys are asked for so many lists ahead, since most lists are too short to hide a miss of the cache.
const LISTS_AHEAD: usize = 4;

/// A term at a position.
#[derive(Clone, Copy)]
struct Mention {
    term: u32,
    position: u32,
}

/// Where a document ends.
#[derive(Clone, Copy, Default)]
struct DocumentEnd {
    symbols: usize,
    mentions: usize,
}

/// What the symbols of a batch mean. Each is analysed once, however often it occurs.
#[derive(Default)]
struct Meanings {
    by_symbol: Vec<u32>,
    several_terms: Vec<Vec<u32>>,
}

impl Meanings {
    /// Numbers the terms of the words in `vocabulary` among `terms`.
    fn of(vocabulary: &Interner, analyzer: &Analyzer, terms: &mut Interner) -> Meanings {
        let mut keys = KeyList::default();
        let term_count = |symbol| {
            symbols::is_word(vocabulary.tag(symbol)).then(|| {
                let key = vocabulary.key(symbol);
                let word = key.strip_prefix(b" ").unwrap_or(key);
                if is_own_term(word) {
                    keys.push(&[], word);
                    return 1;
                }
                let mut count = 0;
                analyzer.terms_of(symbols::word_of(key), |term| {
                    if !term.is_empty() {
                        keys.push(&[], term.as_bytes());
                        count += 1;
                    }
                });
                count
            })
        };
        let counts = Vec::from_iter((0..vocabulary.len() as u32).map(term_count));
        let mut numbers = keys.numbers_in(terms).into_iter();
        let mut several_terms = Vec::new();
        let meaning = |count: Option<usize>| match count {
            None => SEPARATOR,
            Some(0) => NO_TERM,
            Some(1) => numbers.next().unwrap_or(NO_TERM),
            Some(count) => {
                several_terms.push(numbers.by_ref().take(count).collect());
                SEVERAL_TERMS + several_terms.len() as u32 - 1
            }
        };
        Meanings {
            by_symbol: counts.into_iter().map(meaning).collect(),
            several_terms,
        }
    }

    /// The terms of a `meaning` that has several.
    #[inline(always)]
    fn several(&self, meaning: u32) -> &[u32] {
        match meaning {
            SEVERAL_TERMS..NO_TERM => &self.several_terms[(meaning - SEVERAL_TERMS) as usize],
            _ => &[],
        }
    }
}

pub struct Inverter<'a> {
    analyzer: &'a Analyzer,
    known: &'a mut KnownTerms,
    /// The symbols of the batch up to here are bodies, or have no words.
    symbols_end: usize,
    /// The terms that come from text and not from symbols.
    mentions: Vec<Mention>,
    ends: Vec<DocumentEnd>,
    body_lengths: Vec<(u32, u32)>,
    lengths: BTreeMap<String, Vec<(u32, u32)>>,
}

impl<'a> Inverter<'a> {
    pub fn new(analyzer: &'a Analyzer, known: &'a mut KnownTerms) -> Self {
        Inverter {
            analyzer,
            known,
            symbols_end: 0,
            mentions: Vec::new(),
            ends: Vec::new(),
            body_lengths: Vec::new(),
            lengths: BTreeMap::new(),
        }
    }

    /// The number of the document being added.
    pub fn doc(&self) -> u32 {
        self.ends.len() as u32
    }

    /// Adds the body of so many `words` that `symbols` now end with.
    pub fn add_symbols(&mut self, symbols: &Symbols, words: u32) {
        self.symbols_end = symbols.text.len();
        self.body_lengths.push((self.doc(), words));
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
            let term = self.known.terms.intern(&key);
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
            let term = self.known.terms.intern(&key);
            self.mentions.push(Mention { term, position: 0 });
        }
    }

    pub fn end_document(&mut self) {
        self.ends.push(DocumentEnd {
            symbols: self.symbols_end,
            mentions: self.mentions.len(),
        });
    }

    /// The number of occurrences in each of so many `lists`.
    fn count(&self, text: &[u32], meanings: &Meanings, list_of: &[u32], lists: usize) -> Vec<u32> {
        let mut of_symbol = vec![0u32; meanings.by_symbol.len()];
        for &symbol in text {
            of_symbol[symbol as usize] += 1;
        }
        let mut counts = vec![0u32; lists];
        for (&meaning, count) in meanings.by_symbol.iter().zip(of_symbol) {
            let only = (meaning < SEVERAL_TERMS).then_some(&meaning);
            for &term in meanings.several(meaning).iter().chain(only) {
                counts[list_of[term as usize] as usize] += count;
            }
        }
        for mention in &self.mentions {
            counts[list_of[mention.term as usize] as usize] += 1;
        }
        counts
    }

    /// Puts each occurrence at the `next` place of its list, which moves on. The last entry of
    /// `next` is the number of all, and its place takes what is no term, to spare a branch.
    fn scatter(
        &self,
        text: &[u32],
        meanings: &Meanings,
        list_of: &[u32],
        next: &mut [u32],
    ) -> Vec<Placed> {
        let nowhere = next.len() as u32 - 1;
        let with_list =
            |&meaning: &u32| (meaning, *list_of.get(meaning as usize).unwrap_or(&nowhere));
        let targets = Vec::from_iter(meanings.by_symbol.iter().map(with_list));
        let mut occurrences = vec![Placed::default(); next[nowhere as usize] as usize + 1];
        let mut start = DocumentEnd::default();
        for (&end, doc) in self.ends.iter().zip(0..) {
            let mut put = |list: u32, term, position| {
                let next = &mut next[list as usize];
                occurrences[*next as usize] = Placed {
                    doc,
                    position,
                    term,
                };
                *next += u32::from(list != nowhere);
            };
            let mut position = 0;
            for &symbol in &text[start.symbols..end.symbols] {
                let (meaning, list) = targets[symbol as usize];
                put(list, meaning, position);
                for &term in meanings.several(meaning) {
                    put(list_of[term as usize], term, position);
                }
                position += u32::from(meaning != SEPARATOR);
            }
            for &Mention { term, position } in &self.mentions[start.mentions..end.mentions] {
                put(list_of[term as usize], term, position);
            }
            start = end;
        }
        occurrences
    }

    /// `symbols` are those that [`add_symbols`](Self::add_symbols) has seen, if any.
    pub fn finish(mut self, symbols: Option<&Symbols>) -> Run {
        let (text, meanings) = match symbols.filter(|_| self.symbols_end > 0) {
            Some(symbols) => (
                &symbols.text[..self.symbols_end],
                Meanings::of(&symbols.vocabulary, self.analyzer, &mut self.known.terms),
            ),
            None => (&[][..], Meanings::default()),
        };
        self.known.group(self.analyzer);
        let KnownTerms {
            terms,
            stems,
            list_of,
        } = &*self.known;
        let by_stem = self.analyzer.groups_forms();
        let lists = if by_stem { stems } else { terms };

        // A counting sort: `next` is where each list's next occurrence goes.
        let mut next = self.count(text, &meanings, list_of, lists.len());
        let order = lists.sorted((0..lists.len() as u32).filter(|&list| next[list as usize] > 0));
        let mut total = 0;
        for &list in &order {
            total += std::mem::replace(&mut next[list as usize], total);
        }
        next.push(total);
        let mut occurrences = self.scatter(text, &meanings, list_of, &mut next);
        self.mentions = Vec::new();

        let mut writer = RunWriter::new(terms, by_stem, occurrences.len());
        let mut start = 0;
        for (index, &list) in order.iter().enumerate() {
            // The keys lie in the order in which they were met, so each is a miss of the cache.
            if let Some(&[coming, later]) = order[index..]
                .get(LISTS_AHEAD..)
                .and_then(|rest| rest.first_chunk())
            {
                lists.prefetch(later);
                terms.prefetch(occurrences[next[coming as usize] as usize].term);
            }
            let end = next[list as usize] as usize;
            writer.push(lists.key(list), &mut occurrences[start..end]);
            start = end;
        }
        self.lengths.insert(BODY.to_owned(), self.body_lengths);
        writer.finish(self.lengths)
    }
}
