//! An immutable segment: two memory-mapped files, or three in version 1.
//!
//! The archive file alone restores the sources, and the rest can be rebuilt from it. Each part
//! opens on its own, so damage to one leaves the others usable.

mod check;
pub(crate) mod details;
pub(crate) mod ids;
mod passages;
mod reader;
pub(crate) mod sources;
mod texts;

use std::sync::Arc;

pub use details::{Details, PageStart};
pub use passages::{Excerpt, PassageReader, Symbol, TermSieve};
pub use reader::DocumentReader;
pub(crate) use reader::read_as_plain_text;
use serde::{Deserialize, Serialize};
pub use sources::{Source, Sources};
use turnaj_sources::READER_VERSION;

use crate::analysis::{ANALYZER_VERSION, Analyzer, Lang};
use crate::archive::{self, Archive};
use crate::columns::{self, Columns};
use crate::lists::Lists;
use crate::store::Checked;
use crate::store::column::{Integers, Parts};
use crate::store::dictionary::Dictionary;
use crate::store::file::{SegmentFile, SegmentFiles};
use crate::store::section::Section;
use crate::store::table::Table;
use crate::{Damage, DocId, DocRange};
use details::DetailsTable;
use ids::Ids;
use texts::Texts;

/// The names of the sections, but for those of [`archive`]s, lists and layers.
pub(crate) mod names {
    pub const CATALOGUE: &str = "catalogue";
    pub const PROVENANCE: &str = "provenance";
    pub const TERMS: &str = "terms";
    pub const DETAILS: &str = "details";
    pub const PACKED_ENTRIES: &str = "packed entries";
    pub const COLUMNS: &str = "columns";
}

/// What built a segment, and what may therefore be assumed of it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Provenance {
    /// The version of the readers that found its text.
    pub reader: u32,
    /// The version of the analyzer that found its words.
    pub analyzer: u32,
    /// Whether the words of the archive are the positions of the bodies.
    pub has_whole_words: bool,
    /// Whether some document may have a field.
    pub has_fields: bool,
}

impl Provenance {
    fn read(file: &SegmentFile) -> Checked<Provenance> {
        if file.version() == 1 {
            return Ok(Provenance {
                reader: 1,
                analyzer: 1,
                has_whole_words: false,
                has_fields: true,
            });
        }
        let section = file.section(names::PROVENANCE)?;
        serde_json::from_slice(section.all()?)
            .map_err(|_| section.damage(0, "the JSON is malformed"))
    }
}

/// The sources that are archived whole, beside the word model.
struct PackedSources {
    /// The entry of the main archive that each of its own stands for.
    entries: Integers,
    archive: Archive,
}

impl PackedSources {
    fn open(file: &SegmentFile, terms: Checked<Arc<Dictionary>>) -> Checked<Option<PackedSources>> {
        let Some(entries) = file.optional(names::PACKED_ENTRIES)? else {
            return Ok(None);
        };
        Ok(Some(PackedSources {
            entries: Parts::new(entries).column()?,
            archive: Archive::open(file, &archive::PACKED, terms)?,
        }))
    }
}

/// Which documents and files a segment holds.
pub struct Catalogue {
    section: Section,
    ids: Ids,
    /// The files.
    pub sources: Sources,
    /// For each document, the number of entries before it that are no documents.
    gaps: Integers,
    context_of_doc: Integers,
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
    pub fn id(&self, doc: DocId) -> Checked<String> {
        self.ids.of(doc)
    }

    /// The document that has `id`, deleted or not.
    pub fn find(&self, id: &str) -> Checked<Option<DocId>> {
        self.ids.find(id)
    }

    pub(crate) fn entry(&self, doc: DocId) -> Checked<u64> {
        Ok(u64::from(doc.0) + self.gaps.get(doc.index())?)
    }

    pub(crate) fn damage(&self, what: &str) -> Damage {
        self.section.damage(0, what)
    }
}

/// An open segment.
pub struct Segment {
    documents: u32,
    files: SegmentFiles,
    analyzer: Analyzer,
    provenance: Checked<Provenance>,
    catalogue: Checked<Catalogue>,
    terms: Checked<Arc<Dictionary>>,
    archive: Checked<Archive>,
    packed: Checked<Option<PackedSources>>,
    details: Checked<Option<DetailsTable>>,
    lists: Checked<Lists>,
    texts: Texts,
    columns: Columns,
}

fn part<T>(part: &Checked<T>) -> Checked<&T> {
    part.as_ref().map_err(Damage::clone)
}

fn open_terms(file: &SegmentFile) -> Checked<Arc<Dictionary>> {
    let parts = &mut Parts::new(file.section(names::TERMS)?);
    Ok(Arc::new(match file.version() {
        1 => Dictionary::open(parts)?,
        _ => Dictionary::open_in_pieces(parts)?,
    }))
}

impl Segment {
    pub(crate) fn open(files: SegmentFiles, documents: u32, analyzer: &Analyzer) -> Segment {
        let archive = || part(&files.archive);
        let provenance = archive().and_then(Provenance::read);
        let analyzer = analyzer.of_version(
            provenance
                .as_ref()
                .map_or(ANALYZER_VERSION, |own| own.analyzer),
        );
        let terms = archive().and_then(open_terms);
        let open_lists = |file| Lists::open(file, terms.clone()?, documents, &analyzer);
        let columns = part(&files.postings).and_then(|file| file.optional(names::COLUMNS));
        Segment {
            documents,
            columns: Columns::new(columns.transpose(), analyzer.lang()),
            provenance,
            catalogue: archive()
                .and_then(|file| Catalogue::open(file.section(names::CATALOGUE)?, documents)),
            archive: archive().and_then(|file| Archive::open(file, &archive::MAIN, terms.clone())),
            packed: archive().and_then(|file| PackedSources::open(file, terms.clone())),
            details: archive().and_then(|file| {
                file.optional(names::DETAILS)?
                    .map(DetailsTable::open)
                    .transpose()
            }),
            lists: part(&files.postings).and_then(open_lists),
            texts: Texts::default(),
            terms,
            analyzer,
            files,
        }
    }

    /// The number of documents, deleted ones included.
    pub fn documents(&self) -> u32 {
        self.documents
    }

    /// All its documents, the deleted among them.
    pub fn docs(&self) -> DocRange {
        DocRange::new(DocId::FIRST, self.documents)
    }

    /// The ids and the files.
    pub fn catalogue(&self) -> Checked<&Catalogue> {
        part(&self.catalogue)
    }

    /// The terms and their lists.
    pub fn lists(&self) -> Checked<&Lists> {
        // The catalogue vouches for the number of documents, by which queries allocate.
        self.catalogue()?;
        self.provenance()?;
        part(&self.lists)
    }

    /// The values of `field` by document. The first call reads or derives them.
    pub fn column(&self, field: &str) -> Checked<Arc<columns::Column>> {
        self.columns.get(self.lists()?, field)
    }

    /// What found its words, which is what must find those of a query.
    pub fn analyzer(&self) -> &Analyzer {
        &self.analyzer
    }

    fn provenance(&self) -> Checked<&Provenance> {
        part(&self.provenance)
    }

    /// The version of its analyzer, if today's would find other words. `plain` never changes.
    #[inline]
    pub fn earlier_analyzer(&self) -> Option<u32> {
        let version = self.provenance.as_ref().ok()?.analyzer;
        (version < ANALYZER_VERSION && self.analyzer.lang() != Lang::Plain).then_some(version)
    }

    /// Whether an earlier format, reader or analyzer built it.
    pub fn is_outdated(&self) -> bool {
        let has_earlier_reader = self
            .provenance
            .as_ref()
            .is_ok_and(|own| own.reader < READER_VERSION);
        has_earlier_reader || self.earlier_analyzer().is_some()
    }

    /// The files that it reads.
    pub(crate) fn files(&self) -> &SegmentFiles {
        &self.files
    }

    /// Whether every part has opened.
    pub(crate) fn is_whole(&self) -> bool {
        self.catalogue.is_ok() && self.archive.is_ok() && self.lists.is_ok()
    }

    /// A reader of documents, fastest in increasing order.
    pub fn reader(&self) -> Checked<DocumentReader<'_>> {
        DocumentReader::new(self)
    }
}
