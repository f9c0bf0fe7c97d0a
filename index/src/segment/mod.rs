//! An immutable segment: three memory-mapped files.
//!
//! The archive file alone restores the sources, and the other two can be rebuilt from it. Each
//! part opens on its own, so damage to one leaves the others usable.

mod check;
pub(crate) mod forms;
pub(crate) mod ids;
pub mod keys;
pub(crate) mod lists;
pub(crate) mod sources;

use std::sync::Arc;

pub use forms::{Forms, Group, Row};
pub use lists::{Field, Lists};
pub use sources::{Source, Sources};

use crate::analysis::Analyzer;
use crate::archive::{Archive, ArchiveReader};
use crate::store::Checked;
use crate::store::column::{Column, Parts};
use crate::store::dictionary::Dictionary;
use crate::store::file::SegmentFiles;
use crate::store::section::Section;
use crate::store::table::Table;
use crate::{Damage, Result};
use ids::Ids;
use turnaj_sources::{Context, Document, extract};

/// Which documents and files a segment holds.
pub struct Catalogue {
    section: Section,
    ids: Ids,
    /// The files.
    pub sources: Sources,
    /// For each document, the number of entries before it that are no documents.
    gaps: Column,
    context_of_doc: Column,
    contexts: Table,
}

impl Catalogue {
    fn open(section: Section, documents: u32) -> Checked<Catalogue> {
        let parts = &mut Parts::new(section);
        let catalogue = Catalogue {
            section: parts.section.clone(),
            ids: Ids::open(parts)?,
            sources: Sources::open(parts)?,
            gaps: parts.column()?,
            context_of_doc: parts.column()?,
            contexts: Table::open(parts)?,
        };
        if catalogue.gaps.len() != documents as usize {
            return Err(catalogue.damage("the number of documents is not the manifest's"));
        }
        Ok(catalogue)
    }

    /// The id of `doc`.
    pub fn id(&self, doc: u32) -> Checked<String> {
        self.ids.of(doc)
    }

    /// The document that has `id`, deleted or not.
    pub fn find(&self, id: &str) -> Checked<Option<u32>> {
        self.ids.find(id)
    }

    pub(crate) fn entry(&self, doc: u32) -> Checked<u64> {
        Ok(doc as u64 + self.gaps.get(doc as usize)?)
    }

    pub(crate) fn damage(&self, what: &str) -> Damage {
        self.section.damage(0, what)
    }
}

/// An open segment.
pub struct Segment {
    documents: u32,
    files: SegmentFiles,
    catalogue: Checked<Catalogue>,
    archive: Checked<Archive>,
    lists: Checked<Lists>,
    forms: Checked<Forms>,
}

fn part<T>(part: &Checked<T>) -> Checked<&T> {
    part.as_ref().map_err(Damage::clone)
}

impl Segment {
    pub(crate) fn open(files: SegmentFiles, documents: u32, analyzer: &Analyzer) -> Segment {
        let [catalogue, terms, model, block_table, blocks] = [
            "catalogue",
            "terms",
            "word model",
            "block table",
            "archive blocks",
        ]
        .map(|name| part(&files.archive)?.section(name));
        let [postings, lengths, list_table] =
            ["postings", "lengths", "list table"].map(|name| part(&files.postings)?.section(name));
        let forms = part(files.forms.as_ref().unwrap_or(&files.postings))
            .and_then(|file| file.section("form groups"));
        let terms = terms
            .and_then(|terms| Dictionary::open(&mut Parts::new(terms)))
            .map(Arc::new);
        let lists = terms
            .clone()
            .and_then(|terms| Lists::open(terms, documents, postings?, lengths?, list_table?));
        Segment {
            documents,
            files,
            catalogue: catalogue.and_then(|catalogue| Catalogue::open(catalogue, documents)),
            archive: model.and_then(|model| Archive::open(terms, model, blocks?, block_table?)),
            forms: forms.and_then(|forms| Forms::open(forms, part(&lists)?, analyzer)),
            lists,
        }
    }

    /// The number of documents, deleted ones included.
    pub fn documents(&self) -> u32 {
        self.documents
    }

    /// The ids and the files.
    pub fn catalogue(&self) -> Checked<&Catalogue> {
        part(&self.catalogue)
    }

    /// The terms and their lists.
    pub fn lists(&self) -> Checked<&Lists> {
        // The catalogue vouches for the number of documents, by which queries allocate.
        self.catalogue()?;
        part(&self.lists)
    }

    /// The groups of word forms.
    pub fn forms(&self) -> Checked<&Forms> {
        part(&self.forms)
    }

    /// The files that it reads.
    pub(crate) fn files(&self) -> &SegmentFiles {
        &self.files
    }

    /// Whether every part has opened.
    pub(crate) fn is_whole(&self) -> bool {
        self.catalogue.is_ok() && self.archive.is_ok() && self.forms.is_ok()
    }

    /// A reader of documents, fastest in increasing order.
    pub fn reader(&self) -> Checked<DocumentReader<'_>> {
        let (catalogue, archive) = (self.catalogue()?, part(&self.archive)?.reader());
        Ok(DocumentReader {
            catalogue,
            archive,
            context: None,
            raw: Vec::new(),
        })
    }
}

/// Reads documents back from the archive.
pub struct DocumentReader<'a> {
    catalogue: &'a Catalogue,
    archive: ArchiveReader<'a>,
    context: Option<(u64, Arc<Context>)>,
    raw: Vec<u8>,
}

impl DocumentReader<'_> {
    /// Appends the source bytes of `doc` to `out`.
    pub fn raw(&mut self, doc: u32, out: &mut Vec<u8>) -> Checked<()> {
        self.archive.read(self.catalogue.entry(doc)?, out)
    }

    /// The body and the fields of `doc`.
    pub fn document(&mut self, doc: u32) -> Checked<Document<'_>> {
        self.raw.clear();
        self.archive
            .read(self.catalogue.entry(doc)?, &mut self.raw)?;
        let context = load_context(self.catalogue, &mut self.context, doc)?;
        extract(&self.raw, context).map_err(|error| {
            self.catalogue
                .damage(&format!("document {doc} cannot be read ({error})"))
        })
    }

    /// How the bytes of `doc` are read.
    pub(crate) fn context(&mut self, doc: u32) -> Checked<Arc<Context>> {
        load_context(self.catalogue, &mut self.context, doc).cloned()
    }

    /// Calls `visit` with each entry of `source` and its document, if it is one.
    /// The entries are then checked against the hash that they had on the way in.
    pub(crate) fn entries<E: From<Damage>>(
        &mut self,
        source: &Source,
        mut visit: impl FnMut(&mut Self, &[u8], Option<u32>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut hash, mut bytes) = (xxhash_rust::xxh3::Xxh3Default::new(), Vec::new());
        let mut next = source.docs.start;
        for entry in source.entries.clone() {
            bytes.clear();
            self.archive.read(entry, &mut bytes)?;
            hash.update(&bytes);
            let is_document = next < source.docs.end && self.catalogue.entry(next)? == entry;
            visit(self, &bytes, is_document.then_some(next))?;
            next += is_document as u32;
        }
        if hash.digest128() != source.hash {
            return Err(self
                .catalogue
                .damage(&format!("\"{}\" fails its checksum", source.name))
                .into());
        }
        Ok(())
    }
}

fn load_context<'a>(
    catalogue: &Catalogue,
    last: &'a mut Option<(u64, Arc<Context>)>,
    doc: u32,
) -> Checked<&'a Arc<Context>> {
    let index = catalogue.context_of_doc.get(doc as usize)?;
    let context = match last.take() {
        Some((loaded, context)) if loaded == index => context,
        _ => Arc::new(
            catalogue
                .contexts
                .read(index as usize, |row| Context::from_bytes(row).ok())?,
        ),
    };
    Ok(&last.insert((index, context)).1)
}
