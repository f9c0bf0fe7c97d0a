//! Moves pieces through batches and workers into segments, and finds them on the way.

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use super::claims::Claims;
use super::segments::Segments;
use super::summary::Report;
use super::unfinished::Unfinished;
use super::workshop::Workshop;
use crate::build::{Analysed, Batch, KnownTerms, Memories, Origin, Purpose, Recipe};
use crate::manifest::{Manifest, SegmentEntry};
use crate::segment::sources::SourceKind;
use crate::store::audience::Audience;
use crate::workers::Pending;
use crate::{LiveSegment, Result, Settings};

/// A batch with a worker.
struct InFlight {
    analysed: Pending<Analysed>,
    weight: usize,
}

/// How much there is of a file.
#[derive(Default)]
pub struct Extent {
    /// Those that have not been deleted.
    pub documents: u64,
    pub bytes: u64,
}

/// Pieces go from the batch to the workers, on to the unfinished segment, and into `segments`.
pub struct Feed {
    pub recipe: Recipe,
    pub report: Report,
    pub segments: Segments,
    batch: Batch,
    /// The next batch, in the memory of an earlier one.
    spare: Batch,
    in_flight: VecDeque<InFlight>,
    memories: Arc<Memories>,
    /// The files that may have pieces in the batch or with a worker.
    queued: HashSet<String>,
    unfinished: Option<Unfinished>,
    /// The last to be dropped: it removes leftovers, which Windows refuses while they are mapped.
    pub workshop: Arc<Workshop>,
}

impl Feed {
    pub fn new(workshop: Arc<Workshop>, recipe: Recipe, report: Report) -> Feed {
        Feed {
            recipe,
            report,
            segments: Segments::default(),
            batch: Batch::default(),
            spare: Batch::default(),
            in_flight: VecDeque::new(),
            memories: Arc::new(Memories::new(workshop.budget.known_terms)),
            queued: HashSet::new(),
            unfinished: None,
            workshop,
        }
    }

    /// An empty feed into the same folder, with a report of its own that skips no error.
    pub fn sibling(&self) -> Feed {
        Feed::new(
            self.workshop.clone(),
            self.recipe.clone(),
            Report::new(false),
        )
    }

    /// Warns of something about the index as a whole.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let index = self.workshop.path().display().to_string();
        self.report.warn(warning, &index);
    }

    /// Closes the index to all but `audience`. Not every disk has permissions.
    pub fn confine(&mut self, audience: Audience) {
        if let Err(error) = self.workshop.folder.confine(audience) {
            self.warn(format!(
                "more people can read the index than its sources: {error}"
            ));
        }
    }

    /// The batch that takes the next piece.
    pub fn batch_with_room(&mut self) -> Result<&mut Batch> {
        self.workshop.disk().go_on()?;
        if self.batch.weight() >= self.workshop.budget.batch {
            self.dispatch()?;
        }
        Ok(&mut self.batch)
    }

    /// Marks the end of a file, which `opens` too if it has had no piece.
    pub fn close(&mut self, origin: &Arc<Origin>, opens: bool) {
        if opens || self.batch.pieces.is_empty() {
            self.batch.push(origin, Purpose::Gap, opens);
        }
        if let Some(last) = self.batch.pieces.last_mut() {
            last.closes = true;
        }
        self.queued.insert(origin.name.clone());
    }

    fn dispatch(&mut self) -> Result<()> {
        let (settings, batch) = (&self.recipe.settings, &self.batch);
        if settings.lang.is_none()
            && !settings.custom_tokenizer
            && let Some(lang) = self.workshop.workers.install(|| batch.detect_language())
        {
            // Earlier batches had no letters, and a segment is built by one analyzer.
            self.take_all()?;
            self.finish_segment(false)?;
            Arc::make_mut(&mut self.recipe.settings).lang = Some(lang);
            self.recipe.analyzer = self.recipe.settings.analyzer(None)?;
        }
        let batch = std::mem::replace(&mut self.batch, std::mem::take(&mut self.spare));
        let recipe = self.recipe.clone();
        let weight = batch.weight();
        let room = self.workshop.budget.in_flight.saturating_sub(weight);
        while self
            .in_flight
            .iter()
            .map(|earlier| earlier.weight)
            .sum::<usize>()
            > room
        {
            self.take_one()?;
        }
        let workers = &self.workshop.workers;
        let memories = self.memories.clone();
        let analysed = workers.spawn(move || memories.lend(|known| batch.analyse(&recipe, known)));
        self.in_flight.push_back(InFlight { analysed, weight });
        if self.in_flight.len() > workers.threads() {
            self.take_one()?;
        }
        Ok(())
    }

    /// Waits until every piece so far is in a segment, finished or not.
    pub fn drain(&mut self) -> Result<()> {
        if !self.batch.pieces.is_empty() {
            self.dispatch()?;
        }
        self.take_all()?;
        self.queued.clear();
        Ok(())
    }

    fn take_all(&mut self) -> Result<()> {
        while !self.in_flight.is_empty() {
            self.take_one()?;
        }
        Ok(())
    }

    /// Puts every piece so far into finished segments.
    pub fn flush(&mut self) -> Result<()> {
        self.drain()?;
        self.batch = Batch::default();
        self.spare = Batch::default();
        self.finish_segment(false)
    }

    /// Moves the oldest batch in flight into the unfinished segment.
    fn take_one(&mut self) -> Result<()> {
        let Some(oldest) = self.in_flight.pop_front() else {
            return Ok(());
        };
        let mut analysed = oldest.analysed.wait();
        for error in analysed.errors.drain(..) {
            self.report.tolerate(error)?;
        }
        let is_full = |unfinished: &Unfinished| unfinished.is_full(&self.workshop);
        if self.unfinished.as_ref().is_some_and(is_full) {
            self.finish_segment(true)?;
        }
        let unfinished = match &mut self.unfinished {
            Some(unfinished) => unfinished,
            none => none.insert(Unfinished::new(&self.workshop, &self.recipe)?),
        };
        let first_doc = unfinished.claimed();
        let settled = Claims::settle(&mut self.segments, unfinished, &analysed, &mut self.report)?;
        if !settled.refused.is_empty() {
            let mut batch = analysed.batch;
            for piece in settled.refused {
                batch.pieces[piece].purpose = Purpose::Gap;
            }
            analysed = batch.analyse(&self.recipe, &mut KnownTerms::default());
        }
        self.report.summary.documents += u64::from(unfinished.claimed() - first_doc);
        self.report.summary.bytes += analysed.batch.bytes.len() as u64;
        for (warning, place) in std::mem::take(&mut analysed.warnings) {
            self.report.warn_at(warning, place);
        }
        let batch = unfinished.push(analysed)?;
        self.spare = batch.emptied(self.workshop.budget.batch);

        let mut emptied = settled.emptied_files;
        let replaced = settled.replaced_here.into_iter();
        let named_alike = replaced.filter(|(doc, id)| unfinished.file_of(*doc) == id);
        emptied.extend(named_alike.map(|(_, id)| id));
        emptied.iter().try_for_each(|name| self.drop_if_empty(name))
    }

    /// Writes the unfinished segment, which is `full` if it is cut at the memory limit.
    fn finish_segment(&mut self, full: bool) -> Result<()> {
        // That needs the memory, and the next segment may have another analyzer.
        self.memories.forget();
        let Some(unfinished) = self.unfinished.take() else {
            return Ok(());
        };
        let entry = unfinished.finish(&self.workshop, &self.recipe)?;
        self.append(SegmentEntry { full, ..entry })
    }

    /// Takes in a segment that has been written to the folder.
    pub fn append(&mut self, entry: SegmentEntry) -> Result<()> {
        self.segments
            .append(self.workshop.path(), entry, &self.recipe.analyzer)
    }

    /// Makes the finished segments the index, as its commit number `generation`.
    pub fn publish(&mut self, generation: u64) -> Result<()> {
        let manifest = Manifest {
            generation,
            next_segment: self.workshop.next_segment(),
            settings: Settings::clone(&self.recipe.settings),
            segments: self
                .segments
                .list
                .iter()
                .map(LiveSegment::to_entry)
                .collect(),
        };
        manifest.write(self.workshop.disk())?;
        self.segments.changed = false;
        // The commit stands; files that cannot be removed now are swept later.
        let _ = self.workshop.folder.sweep();
        Ok(())
    }

    /// The kind of the file called `name`, if there is one.
    pub fn kind_of(&self, name: &str) -> Result<Option<SourceKind>> {
        let mut unfinished = self.unfinished.iter().flat_map(|last| last.parts(name));
        if let Some(part) = unfinished.next() {
            return Ok(Some(part.kind));
        }
        let finished = self.segments.parts(name)?.first().map(|part| part.1.kind);
        Ok(finished.or(self.queued.contains(name).then_some(SourceKind::Read)))
    }

    pub fn has_file(&self, name: &str) -> Result<bool> {
        Ok(self.kind_of(name)?.is_some())
    }

    /// What segments have of the file called `name`, finished or not.
    pub fn extent(&self, name: &str) -> Result<Extent> {
        let mut extent = Extent::default();
        for (live, part) in self.segments.parts(name)? {
            extent.documents += live.count_live(part.docs);
            extent.bytes += part.size;
        }
        if let Some(unfinished) = &self.unfinished {
            for part in unfinished.parts(name) {
                extent.documents += unfinished.count_live(part);
                extent.bytes += part.size;
            }
        }
        Ok(extent)
    }

    /// Deletes the document with `id`, and tells whether there was one. If its file is named like
    /// it and has no other, that goes too.
    pub fn delete_document(&mut self, id: &str) -> Result<bool> {
        self.drain()?;
        let in_unfinished = self.unfinished.as_mut().and_then(|unfinished| {
            let doc = unfinished.delete(id)?;
            Some(unfinished.file_of(doc).to_owned())
        });
        let file = match in_unfinished {
            Some(file) => Some(file),
            None => self.segments.delete(id)?,
        };
        let Some(file) = file else {
            return Ok(false);
        };
        self.report.summary.deleted += 1;
        if file == id {
            self.drop_if_empty(id)?;
        }
        Ok(true)
    }

    fn drop_if_empty(&mut self, name: &str) -> Result<()> {
        if self.extent(name)?.documents == 0 && self.drop_parts(name)? {
            self.report.summary.removed += 1;
        }
        Ok(())
    }

    /// Drops the file called `name`, and tells whether there was one.
    pub fn drop_file(&mut self, name: &str) -> Result<bool> {
        if self.queued.contains(name) {
            self.drain()?;
        }
        self.drop_parts(name)
    }

    fn drop_parts(&mut self, name: &str) -> Result<bool> {
        let unfinished = self.unfinished.as_mut();
        let was_unfinished = unfinished.is_some_and(|unfinished| unfinished.drop_file(name));
        Ok(self.segments.drop_file(name)? || was_unfinished)
    }
}
