//! The matches of a query in a whole corpus, in the order of the text.

use std::ops::Range;

use turnaj_index::layers::TokenReader;
use turnaj_index::{Address, DocId, DocSet};

use super::compile::{Program, compile};
use super::cql::{self, CqlQuery};
use super::frequencies::Describer;
use super::matcher::Runner;
use super::texts::Corpus;
use crate::error::Result;

/// One match.
#[derive(Clone, Debug)]
pub struct TokenMatch {
    pub(super) source: usize,
    pub(super) doc: DocId,
    pub(super) span: Range<u32>,
    /// The live tokens of the corpus before it.
    pub(super) offset: u64,
}

/// The tokens at or around a match that are looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    /// All of the match.
    Whole,
    /// One token: 0 is the match's first, -1 the one before it, and 1 the one after its last.
    At(i32),
}

impl Focus {
    /// The positions for `hit`, unless they lie outside its `document`.
    pub(super) fn positions(self, hit: &TokenMatch, document: Range<u32>) -> Option<Range<u32>> {
        let position = match self {
            Focus::Whole => return Some(hit.span.clone()),
            Focus::At(offset @ ..=0) => hit.span.start.checked_add_signed(offset)?,
            Focus::At(offset) => (hit.span.end - 1).checked_add_signed(offset)?,
        };
        document.contains(&position).then(|| position..position + 1)
    }
}

/// A match is kept only if `property` has `value` at one of `places`.
struct Restriction {
    property: String,
    places: Vec<Focus>,
    value: String,
}

/// Takes a match and a reader of its text, and says whether to go on.
pub(super) type VisitHit<'v> = dyn FnMut(&TokenMatch, &mut dyn TokenReader) -> Result<bool> + 'v;

/// A query that is ready to be run, as often as need be.
pub struct Prepared<'a> {
    pub(super) corpus: Corpus<'a>,
    /// One for each source.
    pub(super) programs: Vec<Program<'a>>,
    /// For a keyword query, the documents that it matches in each segment.
    pub(super) documents: Option<Vec<DocSet>>,
    restrictions: Vec<Restriction>,
}

impl<'a> Prepared<'a> {
    pub(super) fn new(corpus: Corpus<'a>, programs: Vec<Program<'a>>) -> Self {
        Prepared {
            corpus,
            programs,
            documents: None,
            restrictions: Vec::new(),
        }
    }

    /// The matches of the CQL query `text`.
    pub fn of_cql(corpus: Corpus<'a>, text: &str) -> Result<Self> {
        let query = cql::parse(text, &corpus.names)?;
        Prepared::of_query(corpus, &query)
    }

    pub(super) fn of_query(corpus: Corpus<'a>, query: &CqlQuery) -> Result<Self> {
        let mut budget = corpus.budget();
        let sources = 0..corpus.sources.len();
        let programs = sources.map(|source| compile(&corpus, source, query, &mut budget));
        let programs = programs.collect::<Result<_>>()?;
        Ok(Prepared::new(corpus, programs))
    }

    /// What they lie in.
    pub fn corpus(&self) -> &Corpus<'a> {
        &self.corpus
    }

    /// Keeps those in which `property` has `value` at one of `places`.
    pub fn restrict(&mut self, property: &str, places: Vec<Focus>, value: &str) -> Result<()> {
        self.corpus.names.property(property)?;
        self.restrictions.push(Restriction {
            property: property.to_owned(),
            places,
            value: value.to_owned(),
        });
        Ok(())
    }

    pub(super) fn for_each(&self, visit: &mut VisitHit<'_>) -> Result<()> {
        let corpus = &self.corpus;
        let mut matchers = Vec::new();
        for (program, source) in self.programs.iter().zip(&corpus.sources) {
            matchers.push(Runner::new(program, source)?);
        }
        let mut describers = Vec::new();
        for restriction in &self.restrictions {
            describers.push(Describer::new(corpus, &restriction.property)?);
        }
        let mut is_kept = |hit: &TokenMatch, reader: &mut dyn TokenReader| -> Result<bool> {
            for (restriction, describer) in self.restrictions.iter().zip(&mut describers) {
                let Restriction { places, value, .. } = restriction;
                if !describer.has(hit, places, value, reader)? {
                    return Ok(false);
                }
            }
            Ok(true)
        };
        let mut budget = corpus.budget();
        for run in &corpus.runs {
            let segment = corpus.sources[run.source].segment_number.index();
            let documents = self.documents.as_ref().map(|sets| &sets[segment]);
            let mut visit = |doc, span: Range<u32>, reader: &mut dyn TokenReader| {
                let hit = TokenMatch {
                    source: run.source,
                    doc,
                    offset: run.offset + u64::from(span.start - run.positions.start),
                    span,
                };
                if documents.is_none_or(|set| set.contains(doc)) && is_kept(&hit, reader)? {
                    return visit(&hit, reader);
                }
                Ok(true)
            };
            if !matchers[run.source].run(run.positions.clone(), &mut budget, &mut visit)? {
                break;
            }
        }
        Ok(())
    }

    /// How many there are.
    pub fn count(&self) -> Result<u64> {
        if let Some(count) = self.count_by_frequencies()? {
            return Ok(count);
        }
        let mut count = 0;
        self.for_each(&mut |_, _| {
            count += 1;
            Ok(true)
        })?;
        Ok(count)
    }

    /// The count of a test of one token, where the frequencies of the types tell it.
    fn count_by_frequencies(&self) -> Result<Option<u64>> {
        if self.documents.is_some() || !self.restrictions.is_empty() {
            return Ok(None);
        }
        let mut count = 0;
        for (program, source) in self.programs.iter().zip(&self.corpus.sources) {
            let Some(types) = program.lone_set().filter(|_| source.is_whole) else {
                return Ok(None);
            };
            let Some(frequencies) = source.text.frequencies()? else {
                return Ok(None);
            };
            let counts = types.iter().map(|id| u64::from(frequencies[id as usize]));
            count += counts.sum::<u64>();
        }
        Ok(Some(count))
    }

    /// The document of `hit`.
    pub fn address(&self, hit: &TokenMatch) -> Address {
        Address {
            segment: self.corpus.sources[hit.source].segment_number,
            doc: hit.doc,
        }
    }

    /// Each document that has matches, with its first match and how many it has.
    pub fn by_document(&self) -> Result<Vec<(TokenMatch, u64)>> {
        let mut documents: Vec<(TokenMatch, u64)> = Vec::new();
        self.for_each(&mut |hit, _| {
            match documents.last_mut() {
                Some((first, count)) if (first.source, first.doc) == (hit.source, hit.doc) => {
                    *count += 1;
                }
                _ => documents.push((hit.clone(), 1)),
            }
            Ok(true)
        })?;
        Ok(documents)
    }

    /// The documents that the query matches, as a set for each segment.
    pub fn document_sets(&self) -> Result<Vec<DocSet>> {
        if let Some(documents) = &self.documents
            && self.restrictions.is_empty()
        {
            return Ok(documents.clone());
        }
        let segments = self.corpus.snapshot.segments().iter();
        let mut sets = Vec::from_iter(segments.map(|live| DocSet::new(live.segment.documents())));
        for (hit, _) in self.by_document()? {
            sets[self.address(&hit).segment.index()].insert(hit.doc);
        }
        Ok(sets)
    }
}
