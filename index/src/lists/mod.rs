//! A segment's posting lists, with the fields' lengths and statistics.

mod counts;
pub mod keys;
pub(crate) mod stems;
mod vocabulary;

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};
pub use stems::{Form, StemKey};
use stems::{StemRow, Stems};
use turnaj_codecs::packing::Packed;
pub use vocabulary::{Choice, Stem, Step, TermId, TermReader, identity_of};

use crate::analysis::Analyzer;
pub use crate::postings::ListId;
use crate::postings::score::Saturation;
use crate::postings::{Layout, Lengths, ListSource, Postings, document_count};
use crate::store::Checked;
use crate::store::column::{Integers, Parts};
use crate::store::dictionary::Dictionary;
use crate::store::file::SegmentFile;
use crate::store::section::Section;
use crate::{Damage, DocId, DocRange};

/// The names of the sections.
pub(crate) mod names {
    pub const POSTINGS: &str = "postings";
    pub const LENGTHS: &str = "lengths";
    pub const LIST_TABLE: &str = "list table";
    pub const STEMS: &str = "stems";
    pub const FORMS: &str = "stem rows";
}

/// One field in one segment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Field {
    /// Its name.
    pub name: String,
    /// The number of documents that have a word in it.
    pub documents: u32,
    /// The sum of its lengths.
    pub positions: u64,
    /// The documents that its packed lengths cover.
    pub(crate) covered: DocRange,
    pub(crate) width: u8,
    /// Where the lengths start in their section.
    pub(crate) offset: usize,
}

impl Field {
    /// The saturation under which the segment's block levels were taken.
    pub fn saturation(&self) -> Saturation {
        Saturation::new(self.positions, self.documents as u64)
    }

    pub(crate) fn lengths<'a>(&self, section: &'a Section) -> Checked<Lengths<'a>> {
        let start = self.offset.min(section.len());
        let bytes = section
            .get_padded(start..start + (self.covered.len() * self.width as usize).div_ceil(8))?;
        Ok(Lengths {
            values: Packed::new(bytes, self.width as u32),
            first: self.covered.start,
        })
    }
}

/// The JSON at the start of the list table.
#[derive(Serialize, Deserialize)]
pub(crate) struct Description {
    pub layout: Layout,
    /// Sorted by name.
    pub fields: Vec<Field>,
}

impl Description {
    #[inline]
    pub fn field(&self, name: &str) -> Option<&Field> {
        /// Up to so many, comparing their names' lengths first beats a search.
        const FEW_FIELDS: usize = 32;
        if self.fields.len() <= FEW_FIELDS {
            return self.fields.iter().find(|field| field.name == name);
        }
        let index = self
            .fields
            .binary_search_by(|field| field.name.as_str().cmp(name));
        Some(&self.fields[index.ok()?])
    }
}

/// What a list of words holds.
enum Grouping {
    /// One term, and has its number. The stems are worked out when a query first needs them.
    ByForm(OnceLock<Checked<Stems>>),
    /// All forms of a stem. The lists of whole values follow those of the stems, from the term
    /// `first_value` on.
    ByStem { stems: Stems, first_value: u32 },
}

/// The searchable side of a segment.
pub struct Lists {
    terms: Arc<Dictionary>,
    grouping: Grouping,
    analyzer: Analyzer,
    source: ListSource,
    description: Description,
    starts: Integers,
    lengths: Section,
}

impl Lists {
    pub(crate) fn open(
        file: &SegmentFile,
        terms: Arc<Dictionary>,
        documents: u32,
        analyzer: &Analyzer,
    ) -> Checked<Lists> {
        let mut parts = Parts::new(file.section(names::LIST_TABLE)?);
        let json = parts.blob()?;
        let description = serde_json::from_slice(parts.section.get(json)?).ok();
        let description =
            description.filter(|found: &Description| found.layout.documents == documents);
        let description =
            description.ok_or_else(|| parts.section.damage(0, "the description is malformed"))?;
        let source = ListSource::new(file.section(names::POSTINGS)?, description.layout.clone());
        let starts = parts.column()?;
        let grouping = match file.optional(names::STEMS)? {
            None => Grouping::ByForm(OnceLock::new()),
            Some(keys) => {
                let stems = Stems::open(keys, file.section(names::FORMS)?, &terms)?;
                let values = (starts.len() as u32)
                    .wrapping_sub(1)
                    .wrapping_sub(stems.keys.count());
                Grouping::ByStem {
                    stems,
                    first_value: terms.count().wrapping_sub(values),
                }
            }
        };
        Ok(Lists {
            terms,
            grouping,
            analyzer: analyzer.clone(),
            source,
            description,
            starts,
            lengths: file.section(names::LENGTHS)?,
        })
    }

    #[cold]
    pub(crate) fn damage(&self, what: &str) -> Damage {
        self.source.section.damage(0, what)
    }

    /// The keys of all fields; see [`keys`].
    pub fn terms(&self) -> &Dictionary {
        &self.terms
    }

    /// How the lists are coded.
    pub fn layout(&self) -> &Layout {
        &self.source.layout
    }

    /// The fields, sorted by name.
    pub fn fields(&self) -> &[Field] {
        &self.description.fields
    }

    /// The field called `name`.
    #[inline]
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.description.field(name)
    }

    /// The lengths of `field`.
    pub fn lengths(&self, field: &Field) -> Checked<Lengths<'_>> {
        field.lengths(&self.lengths)
    }

    /// The length of `field` in any `doc`; zero where it is absent.
    pub fn length(&self, field: &Field, doc: DocId) -> Checked<u32> {
        Ok(if field.covered.contains(doc) {
            self.lengths(field)?.of(doc)
        } else {
            0
        })
    }

    /// The number of documents in `list`, deleted ones included.
    #[inline]
    pub fn document_count(&self, list: ListId) -> Checked<u32> {
        document_count(&self.source, self.starts.span(list.0 as usize)?)
    }

    /// Opens `list`. Positions can be read only with its field's `lengths`.
    #[inline]
    pub fn postings<'a>(
        &'a self,
        list: ListId,
        lengths: Lengths<'a>,
    ) -> Checked<Box<Postings<'a>>> {
        Postings::open(&self.source, self.starts.span(list.0 as usize)?, lengths)
    }

    /// Calls `visit` with every list, and its field unless it is that of a whole value.
    pub(crate) fn for_each(
        &self,
        mut visit: impl FnMut(ListId, Option<&Field>, &mut Postings<'_>) -> Checked<()>,
    ) -> Checked<()> {
        let keys = match &self.grouping {
            Grouping::ByForm(_) => &self.terms,
            Grouping::ByStem { stems, .. } => &stems.keys,
        };
        let mut cursor = keys.cursor();
        for number in 0..self.starts.len().saturating_sub(1) as u32 {
            let mut field = None;
            if number < keys.count() {
                field = keys::field_of(cursor.key(number)?).and_then(|(name, _)| self.field(name));
            }
            let lengths = field.map_or(Ok(Lengths::default()), |field| self.lengths(field))?;
            visit(
                ListId(number),
                field,
                self.postings(ListId(number), lengths)?.as_mut(),
            )?;
        }
        Ok(())
    }

    /// The forms of the list of a word, summed up.
    pub(crate) fn form_totals(&self, list: ListId) -> Checked<FormTotals> {
        let Grouping::ByStem { stems, .. } = &self.grouping else {
            return Ok(FormTotals {
                forms: 1,
                postings: self.document_count(list)? as u64,
                bytes: 0,
            });
        };
        let mut row = StemRow::default();
        stems.read(list, &mut row)?;
        let postings = row.forms.iter().map(|form| form.documents as u64).sum();
        Ok(FormTotals {
            forms: row.forms.len() as u64,
            postings,
            bytes: row.form_bytes,
        })
    }

    /// How many blocks of documents have been decoded, in a build with debug assertions.
    pub fn decoded_blocks(&self) -> u64 {
        self.source.decoded.load(Relaxed)
    }
}

/// What statistics say of the forms in one list.
pub(crate) struct FormTotals {
    pub forms: u64,
    /// Pairs of a form and a document.
    pub postings: u64,
    /// The bytes that tell the forms apart.
    pub bytes: usize,
}
