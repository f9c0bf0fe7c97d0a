//! Inverts one batch into a sorted run, by counting.
//!
//! A run has one entry a term, in the order of the keys: the key, the number of documents and
//! the length of the postings. A posting is the gap to its document, its frequency and the gaps
//! between its positions. All are varints.

use std::collections::BTreeMap;

use crate::analysis::Analyzer;
use crate::segment::keys::{self, BODY, MAX_VALUE_BYTES};
use crate::store::interner::Interner;
use crate::store::varint;
use turnaj_sources::Document;

/// A key is kept in memory for about every so many bytes of a run.
const SAMPLE_BYTES: usize = 4096;

pub struct Run {
    pub bytes: Vec<u8>,
    /// Keys with the offsets of their entries.
    pub samples: Vec<(Box<[u8]>, usize)>,
    /// For each field, the documents that have it with its length in each.
    pub lengths: BTreeMap<String, Vec<(u32, u32)>>,
}

pub struct Inverter<'a> {
    analyzer: &'a Analyzer,
    terms: Interner,
    /// A term and its position for each token.
    tokens: Vec<(u32, u32)>,
    /// Where each document ends in `tokens`.
    ends: Vec<usize>,
    body_lengths: Vec<(u32, u32)>,
    lengths: BTreeMap<String, Vec<(u32, u32)>>,
}

impl<'a> Inverter<'a> {
    pub fn new(analyzer: &'a Analyzer, bytes: usize) -> Self {
        Inverter {
            analyzer,
            terms: Interner::default(),
            tokens: Vec::with_capacity(bytes / 6),
            ends: Vec::new(),
            body_lengths: Vec::new(),
            lengths: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, document: &Document<'_>) {
        let doc = self.ends.len() as u32;
        let Inverter {
            analyzer,
            terms,
            tokens,
            ..
        } = self;
        let length = analyzer.for_each(&document.body, |token| {
            tokens.push((terms.intern(token.text.as_bytes()), token.position))
        });
        self.body_lengths.push((doc, length));
        for (name, value) in &document.fields {
            let mut key = keys::words(name);
            let prefix = key.len();
            let lengths = self.lengths.entry(name.to_string()).or_default();
            let before = lengths
                .pop_if(|last| last.0 == doc)
                .map_or(0, |last| last.1);
            let first = keys::first_position(before);
            let length = analyzer.for_each(value, |token| {
                key.truncate(prefix);
                key.extend_from_slice(token.text.as_bytes());
                tokens.push((terms.intern(&key), first + token.position));
            });
            lengths.push((doc, if length > 0 { first + length } else { before }));
            if (1..=MAX_VALUE_BYTES).contains(&value.trim().len()) {
                tokens.push((
                    terms.intern(&[&keys::values(name), value.trim().as_bytes()].concat()),
                    0,
                ));
            }
        }
        self.ends.push(tokens.len());
    }

    pub fn finish(self) -> Run {
        let Inverter {
            terms,
            tokens,
            ends,
            body_lengths,
            mut lengths,
            ..
        } = self;
        lengths.insert(BODY.to_owned(), body_lengths);
        let order = terms.sorted(0..terms.len() as u32);
        let mut next = vec![0u32; terms.len()];
        tokens
            .iter()
            .for_each(|&(term, _)| next[term as usize] += 1);
        let mut total = 0;
        for &term in &order {
            total += std::mem::replace(&mut next[term as usize], total);
        }
        let mut occurrences = vec![(0u32, 0u32); tokens.len()];
        let mut start = 0;
        for (&end, doc) in ends.iter().zip(0..) {
            for &(term, position) in &tokens[std::mem::replace(&mut start, end)..end] {
                occurrences[next[term as usize] as usize] = (doc, position);
                next[term as usize] += 1;
            }
        }
        drop(tokens);

        let mut run = Run {
            bytes: Vec::with_capacity(4 * occurrences.len()),
            samples: Vec::new(),
            lengths,
        };
        let (mut start, mut postings) = (0, Vec::new());
        for term in order {
            let end = next[term as usize] as usize;
            let (mut count, mut previous_doc) = (0, 0);
            postings.clear();
            for posting in
                occurrences[std::mem::replace(&mut start, end)..end].chunk_by(|a, b| a.0 == b.0)
            {
                varint::put(&mut postings, (posting[0].0 - previous_doc) as u64);
                varint::put(&mut postings, posting.len() as u64);
                let mut previous = 0;
                for &(_, position) in posting {
                    varint::put(
                        &mut postings,
                        (position - std::mem::replace(&mut previous, position)) as u64,
                    );
                }
                (count, previous_doc) = (count + 1, posting[0].0);
            }
            if run
                .samples
                .last()
                .is_none_or(|sample| run.bytes.len() - sample.1 >= SAMPLE_BYTES)
            {
                run.samples.push((terms.key(term).into(), run.bytes.len()));
            }
            varint::put_bytes(&mut run.bytes, terms.key(term));
            varint::put(&mut run.bytes, count);
            varint::put_bytes(&mut run.bytes, &postings);
        }
        run
    }
}
