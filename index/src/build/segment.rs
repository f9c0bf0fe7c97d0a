//! Collects analysed batches and writes them as one segment.

use std::collections::BTreeMap;
use std::sync::Arc;

use turnaj_codecs::packing::{pack, width_of};

use super::catalogue::CatalogueWriter;
use super::merge_runs::{RunMerger, SpilledRun};
use super::{Analysed, Id, Recipe, Role, group_forms};
use crate::archive::ArchiveWriter;
use crate::manifest::SegmentEntry;
use crate::postings::Layout;
use crate::segment::lists::Description;
use crate::segment::{Field, Lists};
use crate::store::column::{Parts, write_blob};
use crate::store::dictionary::Dictionary;
use crate::store::disk::{Disk, Spill};
use crate::store::file::v1::{ARCHIVE, FORMS, POSTINGS};
use crate::store::file::{FileKind, SegmentFile};
use crate::store::section::Section;
use crate::workers::Workers;
use crate::{Error, Result};

/// The unions of word forms may add one part in so many to a segment.
const UNION_SHARE: usize = 18;

/// The most fields that new documents may bring to a segment; a merge takes any number.
const MAX_FIELDS: usize = 1024;

pub struct SegmentBuilder {
    pub catalogue: CatalogueWriter,
    archive: ArchiveWriter,
    spill: Spill,
    runs: Vec<SpilledRun>,
    /// For each field, its first document and its lengths from there on.
    lengths: BTreeMap<String, (u32, Vec<u32>)>,
    documents: u32,
    bytes: u64,
    sample_memory: usize,
}

impl SegmentBuilder {
    pub fn new(disk: &Disk, recipe: &Recipe) -> Result<SegmentBuilder> {
        Ok(SegmentBuilder {
            catalogue: CatalogueWriter::default(),
            archive: ArchiveWriter::new(disk.spill()?, recipe.settings.pipeline.clone()),
            spill: disk.spill()?,
            runs: Vec::new(),
            lengths: BTreeMap::new(),
            documents: 0,
            bytes: 0,
            sample_memory: 0,
        })
    }

    /// The source bytes so far.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// An estimate of the memory that finishing the segment would now take.
    pub fn memory(&self) -> usize {
        let lengths: usize = self
            .lengths
            .values()
            .map(|(_, lengths)| 6 * lengths.len())
            .sum();
        self.archive.memory() + self.sample_memory + lengths + self.catalogue.memory()
    }

    /// Adds a batch whose ids have all been claimed.
    pub fn push(&mut self, analysed: Analysed) -> Result<()> {
        let Analysed {
            batch, run, draft, ..
        } = analysed;
        let is_merge = batch.pieces.iter().any(|piece| {
            matches!(
                piece.role,
                Role::Document {
                    id: Id::Known(_),
                    ..
                }
            )
        });
        for (name, found) in run.lengths {
            if self.lengths.len() >= MAX_FIELDS && !is_merge && !self.lengths.contains_key(&name) {
                let mut documents = batch
                    .pieces
                    .iter()
                    .filter(|piece| matches!(piece.role, Role::Document { .. }));
                let piece = found
                    .first()
                    .and_then(|first| documents.nth(first.0 as usize))
                    .unwrap_or(&batch.pieces[0]);
                let problem = format!(
                    "the documents have more than {MAX_FIELDS} different fields; drop some, or read the file with --format text"
                );
                return Err(Error::Input {
                    place: piece.place(),
                    problem,
                });
            }
            let first = self.documents + found.first().map_or(0, |first| first.0);
            let (first, lengths) = self.lengths.entry(name).or_insert((first, Vec::new()));
            for (doc, length) in found {
                lengths.resize((self.documents + doc - *first) as usize, 0);
                lengths.push(length);
            }
        }
        self.catalogue.push(&batch);
        self.sample_memory += run.samples.len() * 80;
        self.runs.push(SpilledRun {
            bytes: self.spill.push(&run.bytes)?,
            samples: run.samples,
            first_doc: self.documents,
        });
        self.documents = self.catalogue.ids.documents();
        self.bytes += batch.bytes.len() as u64;
        self.archive.push(draft)
    }

    /// Writes the three files of segment `number`, durably.
    pub fn finish(
        self,
        disk: &Disk,
        number: u64,
        recipe: &Recipe,
        workers: &Workers,
    ) -> Result<SegmentEntry> {
        let SegmentBuilder {
            catalogue,
            archive,
            spill,
            runs,
            lengths,
            documents,
            bytes,
            ..
        } = self;
        let (mut fields, mut packed) = (Vec::new(), Vec::new());
        for (name, (first, lengths)) in lengths {
            let width = width_of(lengths.iter().fold(0, |all, length| all | length) as u64);
            fields.push(Field {
                name,
                documents: lengths.iter().filter(|&&length| length > 0).count() as u32,
                positions: lengths.iter().map(|&length| length as u64).sum(),
                covered: first..first + lengths.len() as u32,
                width: width as u8,
                offset: packed.len(),
            });
            pack(lengths.into_iter().map(u64::from), width, &mut packed);
        }
        let layout = Layout::new(
            recipe.settings.profile,
            recipe.settings.codec,
            documents,
            bytes,
        );
        let (description, lengths) = (Description { layout, fields }, Section::from_vec(packed));

        let mut file = POSTINGS.create(disk, number)?;
        let merger = RunMerger {
            spill: &spill,
            runs: &runs,
            description: &description,
            lengths: &lengths,
        };
        let (terms, starts) = merger.merge(workers, &mut file)?;
        drop((spill, runs));
        file.end_section(&[])?;
        file.end_section(lengths.all()?)?;
        let mut table = Vec::new();
        write_blob(
            &serde_json::to_vec(&description).expect("plain data is JSON"),
            &mut table,
        );
        starts.finish(&mut table);
        file.last_section(table.len() as u64, |file| file.write(&table))?;
        let (stored, postings_file) = (file.size(), file);

        let mut file = ARCHIVE.create(disk, number)?;
        let files = catalogue.sources.len() as u32;
        file.end_section(&catalogue.finish())?;
        let mut dictionary = Vec::new();
        terms.finish(&mut dictionary);
        file.end_section(&dictionary)?;
        let terms = Arc::new(Dictionary::open(&mut Parts::new(Section::from_vec(
            dictionary,
        )))?);
        // The disk takes the postings while the cores work on the archive.
        let postings_stamp = std::thread::scope(|scope| {
            let syncing = scope.spawn(|| postings_file.finish());
            archive.finish(&terms, workers, &mut file)?;
            syncing
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        let budget = (stored + file.size()) as usize / UNION_SHARE;
        let archive_stamp = file.finish()?;

        let file = SegmentFile::open(&disk.folder, FileKind::Postings, number, postings_stamp)?;
        let [postings, lengths, table] = POSTINGS.sections.map(|name| file.section(name));
        let lists = Lists::open(terms, documents, postings?, lengths?, table?)?;
        let mut file = FORMS.create(disk, number)?;
        let forms = workers.install(|| group_forms(&lists, &recipe.analyzer, budget))?;
        file.last_section(forms.len() as u64, |file| file.write(&forms))?;
        let stamps = vec![archive_stamp, postings_stamp, file.finish()?];
        Ok(SegmentEntry {
            number,
            version: 1,
            stamps,
            documents,
            files,
            bytes,
            ..SegmentEntry::default()
        })
    }
}
