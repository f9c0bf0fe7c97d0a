//! Collects analysed batches and writes them as one segment.

use std::ops::Range;

use turnaj_sources::READER_VERSION;

use super::catalogue::CatalogueWriter;
use super::content::{Content, packed_pipeline};
use super::lengths::LengthsWriter;
use super::merge_runs::{RunMerger, SpilledRun};
use super::terms::Dictionaries;
use super::{Analysed, Batch, Id, Purpose, Recipe};
use crate::analysis::ANALYZER_VERSION;
use crate::archive::{self, ArchiveWriter, Terms};
use crate::columns::ColumnsWriter;
use crate::layers::{self, LayersWriter};
use crate::lists;
use crate::lists::Description;
use crate::manifest::SegmentEntry;
use crate::postings::{Layout, SegmentSize};
use crate::segment::details::{Details, DetailsWriter};
use crate::segment::{Provenance, names};
use crate::store::column::{Aim, ColumnWriter, Parts, write_blob};
use crate::store::dictionary::{Dictionary, DictionaryWriter};
use crate::store::disk::{Disk, Spill};
use crate::store::file::{FileKind, SectionWriter};
use crate::store::section::Section;
use crate::store::varint;
use crate::workers::Workers;
use crate::{DocId, Error, Profile, Result};

/// The most fields that new documents may bring to a segment; a merge takes any number.
const MAX_FIELDS: usize = 1024;

/// A sample of a run, with its key on the heap.
const SAMPLE_MEMORY: usize = 80;

/// A dictionary's block has `1 << shift` keys. A look-up decodes half a block, at 5 ns a key, and
/// each block costs ten bytes.
fn dictionary_shift(profile: Profile) -> u8 {
    match profile {
        Profile::Fast => 3,
        Profile::Balanced => 4,
        Profile::Small => 6,
    }
}

/// The same for the stems, which are a third as many and which every word of a query looks up.
fn stem_shift(profile: Profile) -> u8 {
    match profile {
        Profile::Fast | Profile::Balanced => 3,
        Profile::Small => 6,
    }
}

fn aim(profile: Profile) -> Aim {
    match profile {
        Profile::Fast | Profile::Balanced => Aim::Speed,
        Profile::Small => Aim::Size,
    }
}

pub struct SegmentBuilder {
    pub catalogue: CatalogueWriter,
    lists: ListsBuilder,
    layers: LayersWriter,
    archives: ArchivesBuilder,
    documents: u32,
    bytes: u64,
}

/// What becomes the postings file.
struct ListsBuilder {
    spill: Spill,
    runs: Vec<SpilledRun>,
    lengths: LengthsWriter,
    samples: usize,
}

/// What becomes the archive file, but for the catalogue and the terms.
struct ArchivesBuilder {
    main: ArchiveWriter,
    entries: u64,
    /// The archive of packed sources and their entries, from the first one on.
    packed: Option<(ArchiveWriter, ColumnWriter)>,
    spill: Spill,
    /// The details of each batch that has any: its first document, and where they wait.
    details: Vec<(DocId, Range<u64>)>,
    has_fields: bool,
    disk: Disk,
}

impl SegmentBuilder {
    pub fn new(disk: &Disk, recipe: &Recipe) -> Result<SegmentBuilder> {
        Ok(SegmentBuilder {
            catalogue: CatalogueWriter::default(),
            lists: ListsBuilder {
                spill: disk.spill()?,
                runs: Vec::new(),
                lengths: LengthsWriter::default(),
                samples: 0,
            },
            layers: LayersWriter::default(),
            archives: ArchivesBuilder {
                main: ArchiveWriter::new(disk.spill()?, recipe.settings.pipeline.clone()),
                entries: 0,
                packed: None,
                spill: disk.spill()?,
                details: Vec::new(),
                has_fields: false,
                disk: disk.clone(),
            },
            documents: 0,
            bytes: 0,
        })
    }

    /// The source bytes so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// An estimate of the memory that finishing the segment would now take.
    pub fn memory(&self) -> usize {
        self.archives.main.memory()
            + self.lists.samples * SAMPLE_MEMORY
            + self.lists.lengths.memory()
            + self.layers.memory()
            + self.catalogue.memory()
    }

    /// Adds a batch whose ids have all been claimed, and gives its pieces back.
    pub fn push(&mut self, analysed: Analysed) -> Result<Batch> {
        let Analysed {
            batch,
            mut content,
            layers,
            ..
        } = analysed;
        let first_doc = DocId(self.documents);
        for (field, found) in std::mem::take(&mut content.run.lengths) {
            if self.lists.lengths.fields() >= MAX_FIELDS && !self.lists.lengths.has(&field) {
                refuse_new_field(&batch, found.first().map_or(0, |first| first.0))?;
            }
            self.lists.lengths.push(field, first_doc, &found);
        }
        self.catalogue.push(&batch);
        self.documents = self.catalogue.ids.documents();
        self.bytes += batch.bytes.len() as u64;
        // What lasts is copied: where it lies, it would break up the worker's free memory.
        let samples = content.run.samples.clone();
        self.lists.samples += samples.len();
        self.lists.runs.push(SpilledRun {
            bytes: self.lists.spill.push(&content.run.bytes)?,
            samples,
            first_doc,
        });
        self.layers.push(layers, &self.archives.disk)?;
        self.archives.push(content, first_doc)?;
        Ok(batch)
    }

    /// Writes the two files of segment `number`, durably.
    pub fn finish(
        self,
        disk: &Disk,
        number: u64,
        recipe: &Recipe,
        workers: &Workers,
    ) -> Result<SegmentEntry> {
        let SegmentBuilder {
            catalogue,
            lists,
            layers,
            archives,
            documents,
            bytes,
        } = self;
        let settings = &recipe.settings;
        let shift = stem_shift(settings.profile);
        let files = catalogue.sources.len() as u32;

        let mut postings_file =
            SectionWriter::create(disk, FileKind::Postings, number, settings.parity)?;
        let size = SegmentSize {
            documents,
            bytes,
            blocks: archives.main.blocks(),
        };
        let mut layout = Layout::new(settings.profile, settings.codec, size);
        if recipe.analyzer.groups_forms() {
            layout = layout.by_stem();
        }
        let Dictionaries { terms, stems } =
            lists.write(layout, recipe, workers, &mut postings_file)?;
        let finish_postings = move || {
            if let Some((keys, rows)) = stems {
                postings_file.section(lists::names::STEMS, &keys.in_pieces(shift))?;
                postings_file.section(lists::names::FORMS, &rows)?;
            }
            if !layers.is_empty() {
                postings_file.begin(layers::SECTION)?;
                layers.finish(&mut |bytes| postings_file.write(bytes))?;
                postings_file.end()?;
            }
            postings_file.finish()
        };

        let mut file = SectionWriter::create(disk, FileKind::Archive, number, settings.parity)?;
        file.section(names::CATALOGUE, &catalogue.finish())?;
        // The disk takes the postings while the cores work on the archive.
        let postings_stamp = std::thread::scope(|scope| {
            let finishing = scope.spawn(finish_postings);
            archives.write(terms, recipe, workers, &mut file)?;
            finishing
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        let stamps = vec![file.finish()?, postings_stamp];
        Ok(SegmentEntry {
            number,
            stamps,
            documents,
            files,
            bytes,
            ..SegmentEntry::default()
        })
    }
}

/// Fails at the document numbered `doc` in `batch`, unless that comes from a merge.
fn refuse_new_field(batch: &Batch, index: u32) -> Result<()> {
    let mut documents = batch
        .pieces
        .iter()
        .filter(|piece| matches!(piece.purpose, Purpose::Document { .. }));
    let piece = documents.nth(index as usize).unwrap_or(&batch.pieces[0]);
    if let Purpose::Document {
        id: Id::Known(_), ..
    } = piece.purpose
    {
        return Ok(());
    }
    let problem = format!(
        "the documents have more than {MAX_FIELDS} different fields; drop some, or read the file \
         with --format text"
    );
    Err(Error::Input {
        place: piece.place(),
        problem,
    })
}

impl ListsBuilder {
    /// Writes the lists, their table, the lengths and the columns.
    fn write(
        self,
        layout: Layout,
        recipe: &Recipe,
        workers: &Workers,
        file: &mut SectionWriter,
    ) -> Result<Dictionaries> {
        let (fields, lengths) = self.lengths.finish();
        file.section(lists::names::LENGTHS, &lengths)?;
        let tokens = fields.iter().map(|field| field.positions).sum();
        let mut columns = ColumnsWriter::new(layout.documents, tokens, recipe.analyzer.lang());
        let description = Description { layout, fields };
        let merger = RunMerger {
            spill: &self.spill,
            runs: &self.runs,
            description: &description,
            lengths: &Section::from_vec(lengths),
            aim: aim(recipe.settings.profile),
        };
        file.begin(lists::names::POSTINGS)?;
        let (terms, starts) = merger.merge(workers, file, &mut columns)?;
        file.end()?;
        if let Some(columns) = columns.finish() {
            file.section(names::COLUMNS, &columns)?;
        }
        let mut table = Vec::new();
        write_blob(
            &serde_json::to_vec(&description).expect("plain data is JSON"),
            &mut table,
        );
        starts.finish(&mut table);
        file.section(lists::names::LIST_TABLE, &table)?;
        Ok(workers.install(|| terms.finish()))
    }
}

impl ArchivesBuilder {
    fn push(&mut self, content: Content, first_doc: DocId) -> Result<()> {
        if !content.packed_entries.is_empty() {
            let (archive, entries) = match &mut self.packed {
                Some(packed) => packed,
                none => none.insert((
                    ArchiveWriter::new(self.disk.spill()?, Some(packed_pipeline())),
                    ColumnWriter::default(),
                )),
            };
            content
                .packed_entries
                .iter()
                .for_each(|entry| entries.push(self.entries + entry));
            archive.push(content.packed_draft)?;
        }
        if !content.details.is_empty() {
            self.details
                .push((first_doc, self.spill.push(&content.details)?));
        }
        self.entries += content.entries;
        self.has_fields |= content.has_fields;
        self.main.push(content.draft)
    }

    fn write(
        self,
        terms: DictionaryWriter,
        recipe: &Recipe,
        workers: &Workers,
        file: &mut SectionWriter,
    ) -> Result<()> {
        let provenance = Provenance {
            reader: READER_VERSION,
            analyzer: ANALYZER_VERSION,
            has_whole_words: recipe.analyzer.has_whole_words(),
            has_fields: self.has_fields,
        };
        file.section(
            names::PROVENANCE,
            &serde_json::to_vec(&provenance).expect("plain data is JSON"),
        )?;
        // The archive looks its words up in a front-coded copy, which is faster and there at once.
        let mut copy = Vec::new();
        terms.clone().finish(&mut copy);
        let dictionary = Dictionary::open(&mut Parts::new(Section::from_vec(copy)))?;
        let shift = dictionary_shift(recipe.settings.profile);
        let stored = workers.spawn(move || terms.in_pieces(shift));
        self.write_spelled(&dictionary, recipe, workers, file)?;
        file.section(names::TERMS, &stored.wait())
    }

    /// Writes the sections that name terms by their numbers in `dictionary`.
    fn write_spelled(
        self,
        dictionary: &Dictionary,
        recipe: &Recipe,
        workers: &Workers,
        file: &mut SectionWriter,
    ) -> Result<()> {
        if !self.details.is_empty() {
            file.section(names::DETAILS, &self.details_table(dictionary)?)?;
        }
        let terms = Terms {
            dictionary,
            analyzer: &recipe.word_finder(),
            aim: aim(recipe.settings.profile),
        };
        self.main.finish(&archive::MAIN, terms, workers, file)?;
        if let Some((archive, entries)) = self.packed {
            let mut column = Vec::new();
            entries.finish(&mut column);
            file.section(names::PACKED_ENTRIES, &column)?;
            archive.finish(&archive::PACKED, terms, workers, file)?;
        }
        Ok(())
    }

    fn details_table(&self, terms: &Dictionary) -> Result<Vec<u8>> {
        let take_row = |rows: &mut &[u8]| {
            let doc = varint::take_u32(rows)?;
            Some((doc, Details::read(varint::take_bytes(rows)?, |_| None)?))
        };
        let mut table = DetailsWriter::default();
        for (first_doc, place) in &self.details {
            let mut bytes = Vec::new();
            self.spill.read(place.clone(), &mut bytes)?;
            let mut rows = &bytes[..];
            while !rows.is_empty() {
                let (doc, details) = take_row(&mut rows).ok_or_else(|| self.spill.garbled())?;
                table.push(*first_doc + doc, &details, terms)?;
            }
        }
        Ok(table.finish())
    }
}
