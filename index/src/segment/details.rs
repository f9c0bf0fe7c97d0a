//! The fields and the pages of long documents.
//!
//! A short document's fields are extracted from its source again. A long one has a row here, so
//! that a hit can be shown without parsing a whole book. A value that is a term is its number.

use std::borrow::Cow;

use turnaj_sources::Document;

use crate::DocId;
use crate::lists::keys;
use crate::store::column::{ColumnWriter, Integers, Parts};
use crate::store::dictionary::Dictionary;
use crate::store::section::Section;
use crate::store::table::{Table, TableWriter};
use crate::store::{Checked, varint};

/// Where a page starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageStart {
    /// In the text.
    pub byte: usize,
    /// The position of the first token from there on.
    pub position: u32,
}

/// What a document has beside its id and its text.
#[derive(Debug, Default)]
pub struct Details {
    /// Names and values, in the order of the source.
    pub fields: Vec<(String, String)>,
    /// Empty for formats without pages.
    pub pages: Vec<PageStart>,
}

impl Details {
    pub(crate) fn of(document: &Document<'_>, pages: Vec<PageStart>) -> Details {
        let owned =
            |(name, value): &(Cow<'_, str>, Cow<'_, str>)| (name.to_string(), value.to_string());
        Details {
            fields: document.fields.iter().map(owned).collect(),
            pages,
        }
    }

    /// Appends a row: the number of fields; for each, one more than its term, or a zero, its name
    /// and its value; and the gaps between the pages.
    fn write(&self, terms: &[Option<u32>], out: &mut Vec<u8>) {
        varint::put(out, self.fields.len() as u64);
        for (index, (name, value)) in self.fields.iter().enumerate() {
            if let Some(&Some(term)) = terms.get(index) {
                varint::put(out, term as u64 + 1);
            } else {
                varint::put(out, 0);
                varint::put_bytes(out, name.as_bytes());
                varint::put_bytes(out, value.as_bytes());
            }
        }
        let mut previous = PageStart {
            byte: 0,
            position: 0,
        };
        for &page in &self.pages {
            varint::put(out, (page.byte - previous.byte) as u64);
            varint::put(out, (page.position - previous.position) as u64);
            previous = page;
        }
    }

    /// Appends a row that needs no terms.
    pub(crate) fn write_spelled_out(&self, out: &mut Vec<u8>) {
        self.write(&[], out);
    }

    /// The inverse of [`write`](Self::write), where `key_of` gives the key of a term.
    pub(crate) fn read(
        mut row: &[u8],
        mut key_of: impl FnMut(u32) -> Option<Vec<u8>>,
    ) -> Option<Details> {
        let text = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let mut details = Details::default();
        for _ in 0..varint::take(&mut row)? {
            let field = match varint::take_u32(&mut row)?.checked_sub(1) {
                Some(term) => {
                    let key = key_of(term)?;
                    let (name, value) = keys::split_value(&key)?;
                    (text(name)?, text(value)?)
                }
                None => (
                    text(varint::take_bytes(&mut row)?)?,
                    text(varint::take_bytes(&mut row)?)?,
                ),
            };
            details.fields.push(field);
        }
        let mut page = PageStart {
            byte: 0,
            position: 0,
        };
        while !row.is_empty() {
            page.byte = page
                .byte
                .checked_add(varint::take_u32(&mut row)? as usize)?;
            page.position = page.position.checked_add(varint::take_u32(&mut row)?)?;
            details.pages.push(page);
        }
        Some(details)
    }
}

/// Collects rows in the order of their documents.
#[derive(Default)]
pub(crate) struct DetailsWriter {
    docs: ColumnWriter,
    rows: TableWriter,
}

impl DetailsWriter {
    pub fn push(&mut self, doc: DocId, details: &Details, terms: &Dictionary) -> Checked<()> {
        let mut row = Vec::new();
        let find = |(name, value): &(String, String)| {
            terms.find(&[&keys::values(name), value.as_bytes()].concat())
        };
        let terms: Vec<_> = details.fields.iter().map(find).collect::<Checked<_>>()?;
        details.write(&terms, &mut row);
        self.docs.push(u64::from(doc.0));
        self.rows.push(&row);
        Ok(())
    }

    pub fn finish(self) -> Vec<u8> {
        let mut out = Vec::new();
        self.docs.finish(&mut out);
        self.rows.finish(&mut out);
        out
    }
}

/// The stored rows.
pub(crate) struct DetailsTable {
    docs: Integers,
    rows: Table,
}

impl DetailsTable {
    pub fn open(section: Section) -> Checked<DetailsTable> {
        let mut parts = Parts::new(section);
        Ok(DetailsTable {
            docs: parts.column()?,
            rows: Table::open(&mut parts)?,
        })
    }

    /// The details of `doc`, if it has a row.
    pub fn get(&self, doc: DocId, terms: &Dictionary) -> Checked<Option<Details>> {
        let Some(index) = self.docs.find(u64::from(doc.0))? else {
            return Ok(None);
        };
        let mut cursor = terms.cursor();
        let mut damage = None;
        let key_of = |term| {
            cursor
                .key(term)
                .map(<[u8]>::to_vec)
                .map_err(|found| damage = Some(found))
                .ok()
        };
        let details = self.rows.read(index, |row| Details::read(row, key_of));
        damage.map_or(details.map(Some), Err)
    }
}
