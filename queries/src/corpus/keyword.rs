//! The tokens that a keyword query marks in the documents that it matches.
//!
//! In plain text the postings tell their positions. The tokens of an annotated text are not the
//! words of the postings, so they are spelled out, and the query marks that as it would a snippet.

use std::ops::Range;

use rayon::prelude::*;
use turnaj_index::layers::{TypeSet, WORD};
use turnaj_index::lists::keys::BODY;
use turnaj_index::{BitSet, DocSet};

use super::budget::check_held;
use super::clause::LayerClause;
use super::compile::Program;
use super::matches::Prepared;
use super::selection::items_with;
use super::texts::{Corpus, SegmentText};
use super::vocabulary::Vocabulary;
use crate::error::Result;
use crate::plan::Plan;
use crate::stretches::join_overlaps;
use crate::{Search, occurrences};

/// So many of a text's different words are tested in about a millisecond.
const WORDS_A_TASK: u32 = 1 << 14;

/// The clauses of a query that mark something in a body.
#[derive(Default)]
struct Clauses<'p, 'a> {
    of_words: Vec<&'p Plan<'a>>,
    of_layers: Vec<&'p LayerClause>,
}

impl<'p, 'a> Clauses<'p, 'a> {
    fn of(plan: &'p Plan<'a>) -> Self {
        let mut clauses = Clauses::default();
        clauses.gather(plan);
        clauses
    }

    fn gather(&mut self, plan: &'p Plan<'a>) {
        match plan {
            Plan::Layer { clause, .. } => self.of_layers.push(clause),
            Plan::Bool { must, should, .. } => {
                for plan in must.iter().chain(should) {
                    self.gather(plan);
                }
            }
            _ => self.of_words.extend(plan.leaves(BODY)),
        }
    }
}

/// Tokens spelled out, and where each starts.
#[derive(Default)]
struct Spelled {
    text: String,
    starts: Vec<usize>,
}

impl Spelled {
    fn push(&mut self, word: &str) {
        self.starts.push(self.text.len());
        self.text.push_str(word);
    }

    /// The numbers of the tokens that hold `bytes`.
    fn tokens(&self, bytes: Range<usize>) -> Range<u32> {
        let begun_before = |end: usize| self.starts.partition_point(|&start| start < end) as u32;
        begun_before(bytes.start + 1) - 1..begun_before(bytes.end)
    }
}

/// Finds what a query marks in one text.
struct Marker<'m, 'a> {
    search: &'m Search<'a>,
    corpus: &'m Corpus<'a>,
    index: usize,
    source: &'m SegmentText<'a>,
    clauses: Clauses<'m, 'a>,
    /// The documents that the query matches.
    documents: &'m DocSet,
}

impl<'a> Marker<'_, 'a> {
    fn program(&self) -> Result<Program<'a>> {
        let mut programs = Vec::new();
        if self.documents.count() > 0 && !self.clauses.of_words.is_empty() {
            programs.push(self.program_of_words()?);
        }
        if self.source.is_annotated {
            for clause in &self.clauses.of_layers {
                programs.push(clause.program(self.corpus, self.index)?);
            }
        }
        if programs.len() == 1 {
            return Ok(programs.remove(0));
        }
        let mut spans = Vec::new();
        for program in programs {
            let found = program.all_spans(self.corpus, self.index, &mut self.corpus.budget())?;
            spans.extend_from_slice(&found);
            check_held(spans.len(), "occurrences")?;
        }
        join_overlaps(&mut spans);
        Ok(Program::of_spans(spans.into()))
    }

    fn program_of_words(&self) -> Result<Program<'a>> {
        let is_phrase = |clause: &&Plan<'_>| matches!(clause, Plan::Phrase(_));
        let has_positions = !self.source.is_annotated
            && self.clauses.of_layers.is_empty()
            && self.source.segment.has_passages()?;
        Ok(if has_positions {
            Program::of_spans(self.located_spans()?.into())
        } else if self.clauses.of_words.iter().any(is_phrase) {
            Program::of_spans(self.marked_spans()?.into())
        } else {
            Program::of_types(self.marked_types()?)
        })
    }

    fn located_spans(&self) -> Result<Vec<Range<u32>>> {
        let mut locator = self.search.locator(self.source.segment_number)?;
        let mut spans = Vec::new();
        for doc in self.documents.iter() {
            let Range { start, end } = self.source.document(doc);
            if start < end {
                let found = locator.matches(doc)?.into_iter();
                let found = found.filter(|span| span.end <= end - start);
                spans.extend(found.map(|span| start + span.start..start + span.end));
                check_held(spans.len(), "occurrences")?;
            }
        }
        Ok(spans)
    }

    /// The numbers of the tokens of each stretch of `spelled` that the words mark.
    fn marked(&self, spelled: &Spelled) -> Result<Vec<Range<u32>>> {
        let marks = occurrences::ranges_of(
            &self.clauses.of_words,
            self.corpus.snapshot,
            self.source.segment.analyzer(),
            BODY,
            &spelled.text,
        )?;
        let mut spans = Vec::from_iter(marks.into_iter().map(|bytes| spelled.tokens(bytes)));
        join_overlaps(&mut spans);
        Ok(spans)
    }

    /// The types that a query without phrases marks wherever they stand.
    fn marked_types(&self) -> Result<TypeSet> {
        let words = &self.source.text.layers()?[0];
        let spellings = words.values()?;
        let mark_from = |first: u32| -> Result<Vec<Range<u32>>> {
            let mut spelled = Spelled::default();
            for number in first..words.count().min(first.saturating_add(WORDS_A_TASK)) {
                spelled.push(spellings.get(number));
                spelled.text.push(' ');
            }
            let spans = self.marked(&spelled)?.into_iter();
            Ok(spans
                .map(|span| first + span.start..first + span.end)
                .collect())
        };
        let firsts = (0..words.count())
            .into_par_iter()
            .step_by(WORDS_A_TASK as usize);
        let marked: Vec<_> = firsts.map(mark_from).collect::<Result<_>>()?;
        let mut values = BitSet::new(words.count());
        for span in marked.into_iter().flatten() {
            values.insert_between(span.start, span.end);
        }
        items_with(words, &values)
    }

    /// What any query marks in its documents, which are spelled out whole.
    fn marked_spans(&self) -> Result<Vec<Range<u32>>> {
        let mut words = Vocabulary::new(self.corpus, WORD)?;
        let mut reader = self.source.text.token_reader()?;
        let mut spans = Vec::new();
        for doc in self.documents.iter() {
            self.corpus.deadline.check()?;
            let Range { start, end } = self.source.document(doc);
            let mut spelled = Spelled::default();
            for position in start..end {
                spelled.push(words.text(self.index, reader.at(position)?)?);
                if self.source.is_annotated {
                    spelled.text.push(' ');
                } else {
                    reader.gap(position, &mut spelled.text)?;
                }
            }
            let marked = self.marked(&spelled)?.into_iter();
            spans.extend(marked.map(|span| start + span.start..start + span.end));
        }
        Ok(spans)
    }
}

impl Search<'_> {
    /// Whether it looks for a value of a layer, which only [`Prepared`] finds exactly.
    pub fn concerns_layers(&self) -> bool {
        !Clauses::of(&self.plan).of_layers.is_empty()
    }

    /// The number of stretches that it marks in the bodies of its documents.
    pub fn count_occurrences(&self) -> Result<u64> {
        if self.concerns_layers() {
            return Prepared::of_search(self)?.count();
        }
        let mut count = 0;
        for (segment, documents) in self.matches()? {
            let mut locator = self.locator(segment)?;
            for doc in documents.iter() {
                count += locator.matches(doc)?.len() as u64;
            }
        }
        Ok(count)
    }
}

impl<'a> Prepared<'a> {
    /// What the keyword query `search` marks in the bodies of its documents.
    pub fn of_search(search: &Search<'a>) -> Result<Self> {
        let snapshot = search.snapshot();
        let corpus = Corpus::new(snapshot, search.deadline())?;
        let mut documents = vec![DocSet::default(); snapshot.segments().len()];
        for (segment, set) in search.matches()? {
            documents[segment.index()] = set;
        }
        let mut programs = Vec::new();
        for (index, source) in corpus.sources.iter().enumerate() {
            let marker = Marker {
                search,
                corpus: &corpus,
                index,
                source,
                clauses: Clauses::of(search.plan_for(source.segment_number)),
                documents: &documents[source.segment_number.index()],
            };
            programs.push(marker.program()?);
        }
        let mut matches = Prepared::new(corpus, programs);
        matches.documents = Some(documents);
        Ok(matches)
    }
}
