//! Reads whole documents back from the archive.

use std::sync::Arc;

use turnaj_sources::{Context, Document, READER_VERSION, ReadError, extract};

use super::details::Details;
use super::{Catalogue, Segment, Source, part};
use crate::archive::ArchiveReader;
use crate::store::Checked;
use crate::{Damage, DocId};

/// Reads documents, fastest in increasing order.
pub struct DocumentReader<'a> {
    pub(super) segment: &'a Segment,
    pub(super) catalogue: &'a Catalogue,
    pub(super) archive: ArchiveReader<'a>,
    packed: Option<ArchiveReader<'a>>,
    /// The last context read, with its number.
    context: Option<(u64, Arc<Context>)>,
    raw: Vec<u8>,
}

/// Stands for the document in `raw` that an earlier reader accepted and today's refuses. That is
/// no damage, and must not cost the document.
pub(crate) fn read_as_plain_text<'a>(
    raw: &'a [u8],
    context: &Context,
    error: &ReadError,
) -> Document<'a> {
    let mut document = Document::default();
    if !context.is_packed() {
        document.body = String::from_utf8_lossy(raw);
    }
    document.warnings.push(format!(
        "an archived document was read as plain text: {error}"
    ));
    document
}

impl<'a> DocumentReader<'a> {
    pub(super) fn new(segment: &'a Segment) -> Checked<Self> {
        Ok(DocumentReader {
            segment,
            catalogue: segment.catalogue()?,
            archive: part(&segment.archive)?.reader(),
            packed: None,
            context: None,
            raw: Vec::new(),
        })
    }

    /// Appends the source bytes of `doc` to `out`.
    pub fn raw(&mut self, doc: DocId, out: &mut Vec<u8>) -> Checked<()> {
        self.read_entry(self.catalogue.entry(doc)?, Some(doc), out)
    }

    /// Appends the source bytes of `entry`, which is `doc` or no document.
    fn read_entry(&mut self, entry: u64, doc: Option<DocId>, out: &mut Vec<u8>) -> Checked<()> {
        if let Some(packed) = part(&self.segment.packed)?
            && let Some(index) = packed.entries.find(entry)?
        {
            let reader = self.packed.get_or_insert_with(|| packed.archive.reader());
            return reader.source(index as u64, out).map(drop);
        }
        if let Some(place) = self.archive.source(entry, out)? {
            let doc = doc.ok_or_else(|| self.catalogue.damage("an id belongs to no document"))?;
            let id = self.catalogue.id(doc)?;
            out.splice(place..place, id.into_bytes());
        }
        Ok(())
    }

    /// The body and the fields of `doc`.
    pub fn document(&mut self, doc: DocId) -> Checked<Document<'_>> {
        if !part(&self.segment.archive)?.has_text() {
            return self.extract(doc);
        }
        let details = match self.stored_details(doc)? {
            Some(details) => details,
            None if self.segment.provenance()?.reader == READER_VERSION => {
                return self.extract(doc);
            }
            None => Details::of(&self.extract(doc)?, Vec::new()),
        };
        let mut document = Document::default();
        document.body = self.text(doc)?.into();
        document
            .pages
            .extend(details.pages.iter().map(|page| page.byte));
        for (name, value) in details.fields {
            document.fields.push((name.into(), value.into()));
        }
        Ok(document)
    }

    /// The document of a packed source, if the archive has what today's parser made of it. That
    /// parser is slow, and may be missing from this program.
    pub(crate) fn unpacked(&mut self, doc: DocId) -> Checked<Option<Document<'static>>> {
        let is_kept = self.context(doc)?.is_packed()
            && part(&self.segment.archive)?.has_text()
            && self.segment.provenance()?.reader == READER_VERSION;
        if !is_kept {
            return Ok(None);
        }
        Ok(Some(self.document(doc)?.into_owned()))
    }

    /// The body of `doc`, as it was indexed if the archive has it.
    pub fn text(&mut self, doc: DocId) -> Checked<String> {
        if !part(&self.segment.archive)?.has_text() {
            return Ok(self.extract(doc)?.body.into_owned());
        }
        let mut text = Vec::new();
        self.archive.text(self.catalogue.entry(doc)?, &mut text)?;
        Ok(self.utf8(&text)?.to_owned())
    }

    pub(super) fn utf8<'t>(&self, text: &'t [u8]) -> Checked<&'t str> {
        let checked = simdutf8::basic::from_utf8(text);
        checked.map_err(|_| self.catalogue.damage("a document's text is not UTF-8"))
    }

    /// The fields and the pages of `doc`, at a cost that does not grow with its length.
    pub fn details(&mut self, doc: DocId) -> Checked<Details> {
        match self.stored_details(doc)? {
            Some(details) => Ok(details),
            None => Ok(Details::of(&self.extract(doc)?, Vec::new())),
        }
    }

    /// The details of `doc`, unless they have to be extracted.
    fn stored_details(&self, doc: DocId) -> Checked<Option<Details>> {
        let segment = self.segment;
        if let Some(table) = part(&segment.details)?
            && let Some(details) = table.get(doc, part(&segment.terms)?)?
        {
            return Ok(Some(details));
        }
        Ok((!segment.provenance()?.has_fields).then(Details::default))
    }

    fn extract(&mut self, doc: DocId) -> Checked<Document<'_>> {
        let mut raw = std::mem::take(&mut self.raw);
        raw.clear();
        self.raw(doc, &mut raw)?;
        self.raw = raw;
        let context = load_context(self.catalogue, &mut self.context, doc)?;
        Ok(extract(&self.raw, context)
            .unwrap_or_else(|error| read_as_plain_text(&self.raw, context, &error)))
    }

    /// How the bytes of `doc` are read.
    pub(crate) fn context(&mut self, doc: DocId) -> Checked<Arc<Context>> {
        load_context(self.catalogue, &mut self.context, doc).cloned()
    }

    /// Calls `visit` with each entry of `source` and its document, if it is one.
    /// The entries are then checked against the hash that they had on the way in.
    pub(crate) fn entries<E: From<Damage>>(
        &mut self,
        source: &Source,
        mut visit: impl FnMut(&mut Self, &[u8], Option<DocId>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut hash = xxhash_rust::xxh3::Xxh3Default::new();
        let mut bytes = Vec::new();
        let mut next = source.docs.start;
        self.archive.expect_entries(source.entries.clone());
        for entry in source.entries.clone() {
            bytes.clear();
            let is_document = next < source.docs.end && self.catalogue.entry(next)? == entry;
            self.read_entry(entry, is_document.then_some(next), &mut bytes)?;
            hash.update(&bytes);
            visit(self, &bytes, is_document.then_some(next))?;
            next += is_document as u32;
        }
        if hash.digest128() != source.hash {
            let what = format!("\"{}\" fails its checksum", source.name);
            return Err(self.catalogue.damage(&what).into());
        }
        Ok(())
    }
}

fn load_context<'a>(
    catalogue: &Catalogue,
    last: &'a mut Option<(u64, Arc<Context>)>,
    doc: DocId,
) -> Checked<&'a Arc<Context>> {
    let index = catalogue.context_of_doc.get(doc.index())?;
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
