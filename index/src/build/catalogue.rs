//! Collects which documents and files a segment holds.

use std::sync::Arc;

use turnaj_sources::Context;
use xxhash_rust::xxh3::Xxh3Default;

use super::batch::Piece;
use super::{Batch, Purpose};
use crate::segment::ids::IdsWriter;
use crate::segment::{Source, sources};
use crate::store::column::ColumnWriter;
use crate::store::table::TableWriter;
use crate::{DocId, DocRange};

/// The memory that a source takes here and in the writer, with its names.
const SOURCE_MEMORY: usize = 500;

/// What the catalogue will hold.
#[derive(Default)]
pub struct CatalogueWriter {
    /// A batch's documents claim their ids here before it is pushed.
    pub ids: IdsWriter,
    pub sources: Vec<Source>,
    /// The file of each source, for messages.
    pub shown: Vec<String>,
    /// Of the last source so far.
    hash: Xxh3Default,
    gaps: ColumnWriter,
    context_of_doc: ColumnWriter,
    contexts: TableWriter,
    last_context: Option<(Arc<Context>, u64)>,
}

impl CatalogueWriter {
    pub(super) fn memory(&self) -> usize {
        self.ids.memory() + self.contexts.memory() + SOURCE_MEMORY * self.sources.len()
    }

    /// The number of the source of a document that has been pushed.
    pub fn source_of(&self, doc: DocId) -> usize {
        self.sources
            .partition_point(|source| source.docs.end <= doc)
    }

    pub(super) fn push(&mut self, batch: &Batch) {
        for (piece, raw) in batch.iter() {
            let goes_on = |last: &Source| !last.closes && last.name == piece.origin.name;
            if piece.opens || !self.sources.last().is_some_and(goes_on) {
                self.begin_source(piece);
            }
            let last = self.sources.len() - 1;
            if let Purpose::Document { context, .. } = &piece.purpose {
                self.push_context(context);
                let source = &mut self.sources[last];
                self.gaps
                    .push(source.entries.end - u64::from(source.docs.end.0));
                source.docs.end += 1;
            }
            let source = &mut self.sources[last];
            source.entries.end += 1;
            source.size += raw.len() as u64;
            source.closes = piece.closes;
            self.hash.update(raw);
        }
    }

    fn begin_source(&mut self, piece: &Piece) {
        self.seal_source();
        let last = self.sources.last();
        let (doc, entry) = last.map_or((DocId::FIRST, 0), |last| (last.docs.end, last.entries.end));
        let origin = &piece.origin;
        self.shown.push(origin.shown.clone());
        self.sources.push(Source {
            name: origin.name.clone(),
            kind: origin.kind,
            metadata: origin.metadata,
            docs: DocRange::new(doc, 0),
            entries: entry..entry,
            root: origin.root,
            reading: origin.reading,
            opens: piece.opens,
            ..Source::default()
        });
    }

    /// Gives the next document `context`, which is stored anew only if the last had another.
    fn push_context(&mut self, context: &Arc<Context>) {
        let index = match &self.last_context {
            Some((last, index)) if Arc::ptr_eq(last, context) || last == context => *index,
            last => {
                self.contexts.push(&context.to_bytes());
                last.as_ref().map_or(0, |last| last.1 + 1)
            }
        };
        self.last_context = Some((context.clone(), index));
        self.context_of_doc.push(index);
    }

    fn seal_source(&mut self) {
        if let Some(source) = self.sources.last_mut() {
            source.hash = self.hash.digest128();
        }
        self.hash.reset();
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.seal_source();
        let mut out = Vec::new();
        self.ids.finish(&mut out);
        sources::write(&self.sources, &mut out);
        self.gaps.finish(&mut out);
        self.context_of_doc.finish(&mut out);
        self.contexts.finish(&mut out);
        out
    }
}
