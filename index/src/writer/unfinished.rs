//! The segment being built, from which documents and files can already be deleted.

use std::collections::{BTreeSet, HashMap};

use super::workshop::Workshop;
use crate::build::{Analysed, Batch, Recipe, SegmentBuilder};
use crate::manifest::SegmentEntry;
use crate::segment::Source;
use crate::{DocId, Result};

pub struct Unfinished {
    builder: SegmentBuilder,
    deleted: BTreeSet<DocId>,
    dropped: BTreeSet<u32>,
    /// The numbers of the sources that have not been dropped.
    by_name: HashMap<String, Vec<usize>>,
}

impl Unfinished {
    pub fn new(workshop: &Workshop, recipe: &Recipe) -> Result<Unfinished> {
        Ok(Unfinished {
            builder: SegmentBuilder::new(workshop.disk(), recipe)?,
            deleted: BTreeSet::new(),
            dropped: BTreeSet::new(),
            by_name: HashMap::new(),
        })
    }

    pub fn is_full(&self, workshop: &Workshop) -> bool {
        let budget = &workshop.budget;
        self.builder.memory() > budget.tables || self.builder.bytes() >= budget.segment
    }

    /// The number that the next claim gives.
    pub fn claimed(&self) -> DocId {
        DocId(self.builder.catalogue.ids.documents())
    }

    /// Gives `id` to the next document of the coming batch, or fails with the one that has it.
    pub fn claim(&mut self, id: &str) -> Result<(), DocId> {
        let ids = &mut self.builder.catalogue.ids;
        match ids.push(id) {
            Err(holder) if self.deleted.contains(&holder) => {
                ids.retire(id);
                ids.push(id)
            }
            claimed => claimed,
        }
    }

    /// Adds a batch whose ids have all been claimed.
    pub fn push(&mut self, analysed: Analysed) -> Result<Batch> {
        let known = self.builder.catalogue.sources.len();
        let batch = self.builder.push(analysed)?;
        let sources = self.builder.catalogue.sources.iter().enumerate();
        for (index, source) in sources.skip(known) {
            let namesakes = self.by_name.entry(source.name.clone());
            namesakes.or_default().push(index);
        }
        Ok(batch)
    }

    /// The name of the file of a document that has been pushed.
    pub fn file_of(&self, doc: DocId) -> &str {
        let catalogue = &self.builder.catalogue;
        &catalogue.sources[catalogue.source_of(doc)].name
    }

    /// How messages name that file.
    pub fn shown_file_of(&self, doc: DocId) -> &str {
        let catalogue = &self.builder.catalogue;
        &catalogue.shown[catalogue.source_of(doc)]
    }

    /// Deletes the document with `id`, and returns its number.
    pub fn delete(&mut self, id: &str) -> Option<DocId> {
        let doc = self.builder.catalogue.ids.find(id)?;
        self.deleted.insert(doc).then_some(doc)
    }

    /// The parts of the file called `name`.
    pub fn parts(&self, name: &str) -> impl Iterator<Item = &Source> {
        let numbers = self.by_name.get(name).into_iter().flatten();
        numbers.map(|&index| &self.builder.catalogue.sources[index])
    }

    /// How many documents of `part` have not been deleted.
    pub fn count_live(&self, part: &Source) -> u64 {
        (part.docs.len() - self.deleted.range(part.docs.start..part.docs.end).count()) as u64
    }

    /// Drops every part of the file called `name`, and tells whether there was any.
    pub fn drop_file(&mut self, name: &str) -> bool {
        let Some(numbers) = self.by_name.remove(name) else {
            return false;
        };
        for index in numbers {
            self.dropped.insert(index as u32);
            let source = &mut self.builder.catalogue.sources[index];
            // Documents that are added later must not join it.
            source.closes = true;
            self.deleted.extend(source.docs.clone());
        }
        true
    }

    /// Writes the segment's files, durably.
    pub fn finish(self, workshop: &Workshop, recipe: &Recipe) -> Result<SegmentEntry> {
        let (number, workers) = (workshop.take_number(), &workshop.workers);
        let entry = self
            .builder
            .finish(workshop.disk(), number, recipe, workers)?;
        Ok(SegmentEntry {
            deleted: self
                .deleted
                .into_iter()
                .map(|DocId(doc)| (doc, doc + 1))
                .collect(),
            dropped: self.dropped,
            ..entry
        })
    }
}
