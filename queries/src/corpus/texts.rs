//! The live tokens of a snapshot, in the order of the input.

use std::borrow::Cow;
use std::ops::Range;

use turnaj_index::layers::{DOC, Structure, Text};
use turnaj_index::segment::Segment;
use turnaj_index::{DocId, DocRange, DocSet, SegmentId, Snapshot};

use super::budget::WorkLeft;
use super::names::Names;
use crate::Deadline;
use crate::error::Result;

/// Tokens are read in stretches of so many.
const STRETCH: usize = 1 << 16;

/// One of the texts of a segment: that of its annotated documents, or that of the others.
pub struct SegmentText<'a> {
    pub segment_number: SegmentId,
    pub segment: &'a Segment,
    pub text: &'a dyn Text,
    pub is_annotated: bool,
    /// Whether none of its tokens is deleted.
    pub is_whole: bool,
}

impl<'a> SegmentText<'a> {
    pub fn tokens(&self) -> u32 {
        self.text.starts().last().copied().unwrap_or(0)
    }

    /// The positions of `doc`.
    pub fn document(&self, doc: DocId) -> Range<u32> {
        let starts = self.text.starts();
        starts[doc.index()]..starts[doc.index() + 1]
    }

    /// The document that holds `position`.
    pub fn document_at(&self, position: u32) -> DocId {
        let starts = self.text.starts();
        DocId(starts.partition_point(|&start| start <= position) as u32 - 1)
    }

    pub fn structure(&self, name: &str) -> Option<&'a Structure> {
        self.text.structures().iter().find(|one| one.name() == name)
    }

    /// The positions of the structures called `name`. In plain text, each document is a `doc`.
    pub fn spans(&self, name: &str) -> Result<Cow<'a, [Range<u32>]>> {
        Ok(match self.structure(name) {
            Some(structure) => structure.spans()?.into(),
            None if name == DOC => {
                let documents = self.text.starts().windows(2).map(|pair| pair[0]..pair[1]);
                documents.filter(|span| !span.is_empty()).collect()
            }
            None => Cow::Borrowed(&[]),
        })
    }
}

/// Live documents that follow each other in one text.
pub struct LiveRange {
    pub source: usize,
    pub docs: DocRange,
    pub positions: Range<u32>,
    /// The live tokens of the corpus before it.
    pub offset: u64,
}

/// A snapshot as a sequence of tokens.
pub struct Corpus<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) deadline: Deadline,
    pub(super) names: Names,
    pub(super) sources: Vec<SegmentText<'a>>,
    pub(super) runs: Vec<LiveRange>,
    tokens: u64,
}

impl<'a> Corpus<'a> {
    /// All the documents of `snapshot`.
    pub fn new(snapshot: &'a Snapshot, deadline: Deadline) -> Result<Corpus<'a>> {
        Corpus::open(snapshot, deadline, true)
    }

    /// Its annotated documents alone.
    pub fn annotated(snapshot: &'a Snapshot, deadline: Deadline) -> Result<Corpus<'a>> {
        Corpus::open(snapshot, deadline, false)
    }

    fn open(snapshot: &'a Snapshot, deadline: Deadline, with_plain: bool) -> Result<Corpus<'a>> {
        let mut corpus = Corpus {
            snapshot,
            deadline,
            names: Names::of(snapshot)?,
            sources: Vec::new(),
            runs: Vec::new(),
            tokens: 0,
        };
        for (live, segment_number) in snapshot.segments().iter().zip(SegmentId::all()) {
            deadline.check()?;
            let segment = &*live.segment;
            let first = corpus.sources.len();
            let mut texts = vec![(segment.annotated_text()?, true)];
            if with_plain {
                texts.push((segment.plain_text()?, false));
            }
            for (text, is_annotated) in texts {
                corpus.sources.extend(text.map(|text| SegmentText {
                    segment_number,
                    segment,
                    text,
                    is_annotated,
                    is_whole: true,
                }));
            }
            let sources = first..corpus.sources.len();
            if sources.len() == 1 && live.deleted().is_none() {
                corpus.add_run(first, segment.docs());
                continue;
            }
            for doc in segment.docs() {
                for source in sources.clone() {
                    if live.is_live(doc) {
                        corpus.add_run(source, DocRange::new(doc, 1));
                    } else if !corpus.sources[source].document(doc).is_empty() {
                        corpus.sources[source].is_whole = false;
                    }
                }
            }
        }
        Ok(corpus)
    }

    fn add_run(&mut self, source: usize, docs: DocRange) {
        let starts = self.sources[source].text.starts();
        let positions = starts[docs.start.index()]..starts[docs.end.index()];
        let offset = self.tokens;
        self.tokens += positions.len() as u64;
        match self.runs.last_mut() {
            _ if positions.is_empty() => {}
            Some(last) if last.source == source && last.positions.end == positions.start => {
                last.docs.end = docs.end;
                last.positions.end = positions.end;
            }
            _ => self.runs.push(LiveRange {
                source,
                docs,
                positions,
                offset,
            }),
        }
    }

    /// The number of tokens.
    pub fn tokens(&self) -> u64 {
        self.tokens
    }

    /// What it is a view of.
    pub fn snapshot(&self) -> &'a Snapshot {
        self.snapshot
    }

    pub(super) fn budget(&self) -> WorkLeft {
        WorkLeft::new(self.tokens, self.deadline)
    }

    /// The number of live tokens of each type of `source`, in all documents or only in `among`.
    pub(super) fn type_counts(
        &self,
        source: usize,
        among: Option<&DocSet>,
    ) -> Result<Cow<'a, [u32]>> {
        let from = &self.sources[source];
        if among.is_none()
            && from.is_whole
            && let Some(frequencies) = from.text.frequencies()?
        {
            return Ok(frequencies.into());
        }
        let mut counts = vec![0; from.text.types() as usize];
        self.read_documents(source, among, &mut |tokens, _| {
            for &token in tokens {
                counts[token as usize] += 1;
            }
        })?;
        Ok(counts.into())
    }

    /// Gives `visit` the types of the live documents of `source`, a stretch at a time, and
    /// whether the stretch ends its document.
    pub(super) fn read_documents(
        &self,
        source: usize,
        among: Option<&DocSet>,
        visit: &mut dyn FnMut(&[u32], bool),
    ) -> Result<()> {
        let from = &self.sources[source];
        let mut reader = from.text.token_reader()?;
        let mut tokens = Vec::new();
        let runs = self.runs.iter().filter(|run| run.source == source);
        for doc in runs.flat_map(|run| run.docs.clone()) {
            if among.is_some_and(|among| !among.contains(doc)) {
                continue;
            }
            let document = from.document(doc);
            for start in document.clone().step_by(STRETCH) {
                self.deadline.check()?;
                let end = document.end.min(start.saturating_add(STRETCH as u32));
                tokens.clear();
                reader.read(start..end, &mut tokens)?;
                visit(&tokens, end == document.end);
            }
        }
        Ok(())
    }
}
