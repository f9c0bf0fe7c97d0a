//! A few megabytes of pieces, and the work that a worker does on them.

use std::fmt::Write;
use std::sync::Arc;

use rayon::prelude::*;

use super::content::{Content, ContentWriter};
use super::origin::name_words;
use super::{KnownTerms, Origin, Recipe};
use crate::analysis::{self, Lang};
use crate::layers::LayersDraft;
use crate::lists::keys::FILE_NAME;
use crate::segment::read_as_plain_text;
use crate::{Error, Place};
use turnaj_sources::{Context, Document, extract};

/// The longest id, in bytes.
pub const MAX_ID_BYTES: usize = 4096;

/// More warnings about one file in one batch tell nothing new.
const WARNINGS_A_FILE: usize = 100;

/// Where a document's id comes from.
pub enum Id {
    /// The document is the whole file, and has its name.
    File,
    /// The record's own, or else the file's name and this number.
    Record(u64),
    /// A merge keeps the id that the document had.
    Known(String),
}

pub enum Purpose {
    /// Bytes that are only archived.
    Gap,
    /// Likewise, and they are no text.
    Binary,
    Document {
        context: Arc<Context>,
        id: Id,
        line: Option<u64>,
    },
}

pub struct Piece {
    /// Where it ends in the batch's bytes.
    pub end: usize,
    pub origin: Arc<Origin>,
    pub purpose: Purpose,
    /// Whether it is the first of its file, and the last.
    pub opens: bool,
    pub closes: bool,
    /// Its document, if that need not be extracted again.
    extracted: Option<Box<Document<'static>>>,
}

impl Piece {
    /// The document in its `raw` bytes.
    fn read<'a>(&self, raw: &'a [u8], context: &'a Context) -> Result<Document<'a>, Error> {
        if let Some(document) = &self.extracted {
            return Ok(Document::clone(document));
        }
        let document = match (extract(raw, context), &self.purpose) {
            (Ok(document), _) => document,
            (
                Err(error),
                Purpose::Document {
                    id: Id::Known(_), ..
                },
            ) => return Ok(read_as_plain_text(raw, context, &error)),
            (Err(error), _) => {
                return Err(Error::input(
                    &self.origin.shown,
                    self.place().line.unwrap_or(1),
                    &error,
                ));
            }
        };
        let has_id_already = matches!(
            self.purpose,
            Purpose::Document {
                id: Id::Known(_),
                ..
            }
        );
        if !has_id_already
            && document
                .id
                .as_ref()
                .is_some_and(|id| id.len() > MAX_ID_BYTES)
        {
            let problem = format!(
                "an id is longer than the limit of {MAX_ID_BYTES} bytes; name another with --id"
            );
            return Err(Error::Input {
                place: self.place(),
                problem,
            });
        }
        Ok(document)
    }

    /// The place of its own `line`, counted from 1, or else its own place.
    fn place_of(&self, line: Option<u64>) -> Place {
        let mut place = self.place();
        if let Some(line) = line {
            place.line = Some(place.line.unwrap_or(1) + line - 1);
        }
        place
    }

    pub fn place(&self) -> Place {
        match self.purpose {
            Purpose::Document { line, .. } => Place::new(&self.origin.shown, line),
            Purpose::Gap | Purpose::Binary => Place::new(&self.origin.shown, None),
        }
    }
}

#[derive(Default)]
pub struct Batch {
    pub bytes: Vec<u8>,
    pub pieces: Vec<Piece>,
    /// Of the text that came with the pieces.
    extracted_bytes: usize,
}

/// A batch after its worker. Documents that could not be read have become gaps.
pub struct Analysed {
    pub batch: Batch,
    /// The ids, one after another, and where each ends.
    ids: (String, Vec<usize>),
    pub errors: Vec<Error>,
    /// Each once a file, with the first place there that earned it.
    pub warnings: Vec<(String, Place)>,
    pub(super) content: Content,
    pub(super) layers: LayersDraft,
}

impl Analysed {
    /// The id of each document, with the index of its piece.
    pub fn ids(&self) -> impl Iterator<Item = (usize, &str)> {
        let (text, ends) = &self.ids;
        let ids = ends.iter().scan(0, |start, &end| {
            Some(&text[std::mem::replace(start, end)..end])
        });
        let pieces = self.batch.pieces.iter().enumerate();
        pieces
            .filter(|(_, piece)| matches!(piece.purpose, Purpose::Document { .. }))
            .map(|(index, _)| index)
            .zip(ids)
    }
}

impl Batch {
    /// Empties it for use as another, and keeps its memory unless that is far above the `usual`.
    pub fn emptied(mut self, usual: usize) -> Batch {
        self.pieces.clear();
        self.extracted_bytes = 0;
        self.bytes.clear();
        self.bytes.shrink_to(2 * usual);
        self
    }

    /// Makes the bytes appended since the last piece a piece.
    pub fn push(&mut self, origin: &Arc<Origin>, purpose: Purpose, opens: bool) {
        self.pieces.push(Piece {
            end: self.bytes.len(),
            origin: origin.clone(),
            purpose,
            opens,
            closes: false,
            extracted: None,
        });
    }

    /// Gives the last piece the `document` that was once extracted from it.
    pub fn attach(&mut self, document: Document<'static>) {
        self.extracted_bytes += document.body.len();
        if let Some(last) = self.pieces.last_mut() {
            last.extracted = Some(Box::new(document));
        }
    }

    /// The memory that it stands for: a piece costs more than its bytes.
    pub fn weight(&self) -> usize {
        self.bytes.len() + self.extracted_bytes + 32 * self.pieces.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Piece, &[u8])> {
        self.pieces.iter().scan(0, |start, piece| {
            Some((
                piece,
                &self.bytes[std::mem::replace(start, piece.end)..piece.end],
            ))
        })
    }

    /// The language of excerpts from all over the batch; `None` if it has no text.
    pub fn detect_language(&self) -> Option<Lang> {
        const DOCUMENTS: usize = 256;
        const SAMPLE: usize = 1 << 17;
        let mut documents =
            Vec::from_iter(self.iter().filter_map(|(piece, raw)| match &piece.purpose {
                Purpose::Document { context, .. } => Some((raw, context)),
                Purpose::Gap | Purpose::Binary => None,
            }));
        // Reading a packed source takes long, and gives much text.
        const PACKED_DOCUMENTS: usize = 4;
        let mut packed = 0;
        documents.retain(|(_, context)| {
            packed += usize::from(context.is_packed());
            !context.is_packed() || packed <= PACKED_DOCUMENTS
        });
        let share = SAMPLE / documents.len().clamp(1, DOCUMENTS);
        let excerpt = |(raw, context): &(&[u8], &Arc<Context>)| {
            let body = extract(raw, context).ok()?.body;
            Some(format!("{}\n", &body[..body.floor_char_boundary(share)]))
        };
        let step = documents.len().div_ceil(DOCUMENTS).max(1);
        let chosen = documents.par_iter().step_by(step);
        let sample: String = chosen.filter_map(excerpt).collect();
        sample
            .contains(char::is_alphabetic)
            .then(|| analysis::detect(&sample))
    }

    pub fn analyse(mut self, recipe: &Recipe, known: &mut KnownTerms) -> Analysed {
        let mut content = ContentWriter::new(recipe, known, self.bytes.len());
        let mut layers = LayersDraft::default();
        let (mut ids, mut id_ends) = (String::new(), Vec::new());
        let mut errors = Vec::new();
        let mut warnings = Vec::<(String, Place)>::new();
        let mut start = 0;
        for piece in &mut self.pieces {
            let raw = &self.bytes[start..piece.end];
            start = piece.end;
            let Purpose::Document { context, id, .. } = &piece.purpose else {
                content.push_gap(raw, matches!(piece.purpose, Purpose::Binary));
                continue;
            };
            let document = match piece.read(raw, context) {
                Ok(document) => document,
                Err(error) => {
                    content.push_gap(raw, context.is_packed());
                    errors.push(error);
                    piece.purpose = Purpose::Gap;
                    continue;
                }
            };
            let Origin { name, shown, .. } = &*piece.origin;
            let id_start = ids.len();
            match (id, &document.id) {
                (Id::File, _) => ids.push_str(name),
                (Id::Known(id), _) => ids.push_str(id),
                (Id::Record(_), Some(id)) => ids.push_str(id),
                (Id::Record(number), None) => drop(write!(ids, "{name}#{number}")),
            }
            id_ends.push(ids.len());
            // A document that is a whole file is also found by the words of its name.
            let words = (ids[id_start..] == *name).then(|| name_words(name));
            let unlisted = words.as_deref().map(|words| (FILE_NAME, words));
            // A local id that is taken gives way to another.
            let own_id = document.id.as_deref();
            let lasting_id =
                own_id.filter(|&id| id == &ids[id_start..] && !context.has_local_ids());
            content.push_document(raw, context, &document, lasting_id, unlisted.as_slice());
            let remarks = layers.add(raw, context).into_iter();
            let remarks = remarks.map(|remark| (remark.message, remark.line));
            let of_piece = document.warnings.into_iter().map(|warning| (warning, None));
            for (warning, line) in of_piece.chain(remarks) {
                let of_file = warnings
                    .iter()
                    .rev()
                    .take_while(|(_, place)| place.file == *shown);
                if of_file.clone().count() < WARNINGS_A_FILE
                    && of_file.into_iter().all(|(known, _)| *known != warning)
                {
                    warnings.push((warning, piece.place_of(line)));
                }
            }
        }
        let content = content.finish();
        Analysed {
            batch: self,
            ids: (ids, id_ends),
            errors,
            warnings,
            content,
            layers,
        }
    }
}
