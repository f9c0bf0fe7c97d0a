//! Gives each document of an analysed batch its id, and settles who keeps one that is taken.

use super::segments::Segments;
use super::summary::Report;
use super::unfinished::Unfinished;
use crate::build::{Analysed, Id, Piece, Purpose};
use crate::segment::sources::SourceKind;
use crate::{DocId, Error, Result};

/// The claims of one batch.
pub struct Claims<'a> {
    segments: &'a mut Segments,
    unfinished: &'a mut Unfinished,
    pieces: &'a [Piece],
    /// The batch's first document.
    first_doc: DocId,
    /// The piece of each of its documents so far.
    accepted: Vec<usize>,
    settled: Settled,
}

/// What the claims of a batch have led to.
#[derive(Default)]
pub struct Settled {
    /// The pieces whose ids were taken, if such errors are to be skipped.
    pub refused: Vec<usize>,
    /// The ids of replaced documents that were named like their files.
    pub emptied_files: Vec<String>,
    /// The replaced documents of the unfinished segment, whose files are not all known yet.
    pub replaced_here: Vec<(DocId, String)>,
}

impl<'a> Claims<'a> {
    pub fn settle(
        segments: &'a mut Segments,
        unfinished: &'a mut Unfinished,
        analysed: &'a Analysed,
        report: &mut Report,
    ) -> Result<Settled> {
        let mut claims = Claims {
            first_doc: unfinished.claimed(),
            segments,
            unfinished,
            pieces: &analysed.batch.pieces,
            accepted: Vec::new(),
            settled: Settled::default(),
        };
        for (index, id) in analysed.ids() {
            let piece = &claims.pieces[index];
            if piece.origin.kind == SourceKind::Added {
                claims.displace(id)?;
            }
            let Some(holder) = claims.claim(index, id)? else {
                continue;
            };
            if !claims.claim_another(index, id)? {
                report.tolerate(Error::DuplicateId {
                    id: id.to_owned(),
                    first: holder,
                    second: piece.place().to_string(),
                })?;
                claims.settled.refused.push(index);
            }
        }
        Ok(claims.settled)
    }

    /// Deletes the document that has `id`, if any has.
    fn displace(&mut self, id: &str) -> Result<()> {
        if let Some(doc) = self.unfinished.delete(id) {
            self.settled.replaced_here.push((doc, id.to_owned()));
        } else if let Some(file) = self.segments.delete(id)?
            && file == id
        {
            self.settled.emptied_files.push(file);
        }
        Ok(())
    }

    /// Gives `id` to the piece at `index`, or describes who has it.
    fn claim(&mut self, index: usize, id: &str) -> Result<Option<String>> {
        if let Some(file) = self.segments.file_of(id)? {
            return Ok(Some(format!("{file} in the index")));
        }
        let Err(holder) = self.unfinished.claim(id) else {
            self.accepted.push(index);
            return Ok(None);
        };
        Ok(Some(match holder.0.checked_sub(self.first_doc.0) {
            Some(within) => self.pieces[self.accepted[within as usize]]
                .place()
                .to_string(),
            None => self.unfinished.shown_file_of(holder).to_owned(),
        }))
    }

    /// Where the format's ids need be unique only within a file, tries `FILE#ID` and `FILE#NUMBER`.
    fn claim_another(&mut self, index: usize, id: &str) -> Result<bool> {
        let piece = &self.pieces[index];
        let Purpose::Document {
            context,
            id: Id::Record(number),
            ..
        } = &piece.purpose
        else {
            return Ok(false);
        };
        let file = &piece.origin.name;
        Ok(context.has_local_ids()
            && (self.claim(index, &format!("{file}#{id}"))?.is_none()
                || self.claim(index, &format!("{file}#{number}"))?.is_none()))
    }
}
