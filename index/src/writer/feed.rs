//! Moves pieces through batches and workers into segments.

use std::io::Read;
use std::sync::Arc;

use super::{LISTED, Writer};
use crate::build::{Analysed, Id, Origin, Role, SegmentBuilder};
use crate::manifest::SegmentEntry;
use crate::restore::is_safe_name;
use crate::snapshot::{self, LiveSegment};
use crate::{Error, Place, Result};
use turnaj_sources::{Piece, ReadError, Splitter};

impl Writer {
    /// Reads one file in place of any of its name; `replaces` tells that one is already dropped.
    pub(super) fn add_source(
        &mut self,
        origin: Origin,
        content: Box<dyn Read + Send>,
        replaces: bool,
    ) -> Result<()> {
        let refuse = |problem: &str| Error::Input {
            place: Place::new(&origin.shown, None),
            problem: problem.to_owned(),
        };
        if !is_safe_name(&origin.name) {
            let problem = "a file's name must be a relative path without `.` or `..`; rename it";
            return self.tolerate(refuse(problem));
        }
        let mut splitter = match Splitter::open(
            &origin.name,
            content,
            &self.read_options,
            self.budget.document,
        ) {
            Ok(Some(splitter)) => splitter,
            Ok(None) if replaces => return Err(refuse("it changed while it was read; try again")),
            Ok(None) => {
                self.skip(origin.shown);
                return Ok(());
            }
            Err(error) => return self.reject(&origin, &error, replaces),
        };
        let replaces = self.drop_source(&origin.name)? || replaces;
        let origin = Arc::new(origin);
        let mut opens = true;
        let complete = loop {
            self.make_room()?;
            let role = match splitter.next(&mut self.batch.bytes) {
                Ok(None) => break true,
                Ok(Some(Piece::Gap)) => Role::Gap,
                Ok(Some(Piece::Whole { context })) => Role::Document {
                    context,
                    id: Id::File,
                    line: None,
                },
                Ok(Some(Piece::Record {
                    context,
                    number,
                    line,
                })) => Role::Document {
                    context,
                    id: Id::Record(number),
                    line: Some(line),
                },
                Err(error) => {
                    self.reject(&origin, &error, replaces && error.is_io())?;
                    if error.is_io() {
                        break false;
                    }
                    continue;
                }
            };
            self.batch.push(&origin, role, std::mem::take(&mut opens));
        };
        self.close(&origin, opens);
        if complete {
            *if replaces {
                &mut self.summary.replaced
            } else {
                &mut self.summary.added
            } += 1;
        } else {
            // Half a file must not pass for the whole.
            self.flush()?;
            let (documents, bytes) = self.extent(&origin.name)?;
            self.summary.documents -= documents;
            self.summary.bytes -= bytes;
            self.drop_source(&origin.name)?;
        }
        Ok(())
    }

    /// An error that `costs_old_version` is never skipped: the index would keep neither.
    fn reject(
        &mut self,
        origin: &Origin,
        error: &ReadError,
        costs_old_version: bool,
    ) -> Result<()> {
        if !self.options.skip_errors {
            // An earlier document may be bad too, and the first error is the one to report.
            self.drain()?;
        }
        let error = Error::input(&origin.shown, 1, error);
        if costs_old_version {
            Err(error)
        } else {
            self.tolerate(error)
        }
    }

    /// Marks the end of a file, which `opens` too if it has had no piece.
    pub(super) fn close(&mut self, origin: &Arc<Origin>, opens: bool) {
        if opens || self.batch.pieces.is_empty() {
            self.batch.push(origin, Role::Gap, opens);
        }
        if let Some(last) = self.batch.pieces.last_mut() {
            last.closes = true;
        }
        self.unflushed.insert(origin.name.clone());
    }

    /// Hands the batch to a worker if it is full.
    pub(super) fn make_room(&mut self) -> Result<()> {
        if self.batch.weight() >= self.budget.batch {
            self.dispatch()
        } else {
            Ok(())
        }
    }

    fn dispatch(&mut self) -> Result<()> {
        let settings = &self.recipe.settings;
        if settings.lang.is_none()
            && !settings.custom_tokenizer
            && let Some(lang) = self.batch.detect_language()
        {
            Arc::make_mut(&mut self.recipe.settings).lang = Some(lang);
            self.recipe.analyzer = self.recipe.settings.analyzer(None)?;
        }
        let (batch, recipe) = (std::mem::take(&mut self.batch), self.recipe.clone());
        let weight = batch.weight();
        while !self.in_flight.is_empty()
            && self
                .in_flight
                .iter()
                .map(|earlier| earlier.1)
                .sum::<usize>()
                + weight
                > self.budget.in_flight
        {
            self.take_one()?;
        }
        self.in_flight
            .push_back((self.workers.spawn(move || batch.analyse(&recipe)), weight));
        if self.in_flight.len() > self.workers.threads() {
            self.take_one()?;
        }
        Ok(())
    }

    /// Waits until every piece so far is in the segment being built.
    pub(super) fn drain(&mut self) -> Result<()> {
        if !self.batch.pieces.is_empty() {
            self.dispatch()?;
        }
        while !self.in_flight.is_empty() {
            self.take_one()?;
        }
        Ok(())
    }

    /// Puts every piece so far into finished segments.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.drain()?;
        self.unflushed.clear();
        self.end_segment(false)
    }

    fn take_one(&mut self) -> Result<()> {
        let Some((pending, _)) = self.in_flight.pop_front() else {
            return Ok(());
        };
        let mut analysed = pending.wait();
        for error in analysed.errors.drain(..) {
            self.tolerate(error)?;
        }
        let is_full = |builder: &SegmentBuilder| {
            builder.memory() > self.budget.tables || builder.bytes() >= self.budget.segment
        };
        if self.builder.as_ref().is_some_and(is_full) {
            self.end_segment(true)?;
        }
        let mut builder = match self.builder.take() {
            Some(builder) => builder,
            None => SegmentBuilder::new(&self.folder.disk, &self.recipe)?,
        };
        let first = builder.claimed();
        let duplicates = self.claim_ids(&mut builder, &analysed)?;
        if !duplicates.is_empty() {
            let mut batch = analysed.batch;
            duplicates
                .into_iter()
                .for_each(|piece| batch.pieces[piece].role = Role::Gap);
            analysed = batch.analyse(&self.recipe);
        }
        if !self.merging {
            let summary = &mut self.summary;
            summary.documents += (builder.claimed() - first) as u64;
            summary.bytes += analysed.batch.bytes.len() as u64;
            let room = LISTED.saturating_sub(summary.warnings.len());
            for (warning, place) in std::mem::take(&mut analysed.warnings)
                .into_iter()
                .take(room)
            {
                summary.warnings.entry(warning).or_insert(place);
            }
        }
        self.builder.insert(builder).push(analysed)
    }

    /// Returns the pieces whose ids were taken, if such errors are to be skipped.
    fn claim_ids(
        &mut self,
        builder: &mut SegmentBuilder,
        analysed: &Analysed,
    ) -> Result<Vec<usize>> {
        let pieces = &analysed.batch.pieces;
        let (first_doc, mut accepted, mut duplicates) =
            (builder.claimed(), Vec::<usize>::new(), Vec::new());
        for (piece, id) in analysed.ids() {
            let first = match snapshot::find(&self.segments, id)? {
                Some(address) => format!(
                    "{} in the index",
                    snapshot::source_of(&self.segments, address)?.name
                ),
                None => match builder.claim(id) {
                    Ok(()) => {
                        accepted.push(piece);
                        continue;
                    }
                    Err(doc) if doc >= first_doc => pieces[accepted[(doc - first_doc) as usize]]
                        .place()
                        .to_string(),
                    Err(doc) => builder.file_of(doc).unwrap_or_default().to_owned(),
                },
            };
            self.tolerate(Error::DuplicateId {
                id: id.to_owned(),
                first,
                second: pieces[piece].place().to_string(),
            })?;
            duplicates.push(piece);
        }
        Ok(duplicates)
    }

    fn end_segment(&mut self, full: bool) -> Result<()> {
        let Some(builder) = self.builder.take() else {
            return Ok(());
        };
        let number = self.take_number();
        let entry = builder.finish(&self.folder.disk, number, &self.recipe, &self.workers)?;
        self.append_segment(SegmentEntry { full, ..entry })
    }

    pub(super) fn take_number(&mut self) -> u64 {
        let number = self.folder.free_number(self.next_segment);
        self.next_segment = number + 1;
        number
    }

    pub(super) fn append_segment(&mut self, entry: SegmentEntry) -> Result<()> {
        self.segments.push(LiveSegment::open(
            &self.folder.disk.folder,
            entry,
            &self.recipe.analyzer,
        )?);
        self.changed = true;
        Ok(())
    }
}
