//! Merges the sorted runs of a segment into its lists, a range of keys to a task.

use std::ops::Range;

use super::families::Families;
use super::run::{Entry, PostingSink, RunForm, Sample};
use super::terms::{ListKeys, TermsWriter};
use crate::columns::ColumnsWriter;
use crate::lists::Description;
use crate::lists::keys;
use crate::postings::score::Saturation;
use crate::postings::{FormWriter, Lengths, ListWriter};
use crate::store::column::{Aim, ColumnWriter};
use crate::store::disk::Spill;
use crate::store::file::SectionWriter;
use crate::store::section::Section;
use crate::workers::Workers;
use crate::{DocId, Result};

/// A task reads each run from its nearest sample, which wastes about 4 KB. With so many bytes a
/// run, that is a quarter at worst.
const TASK_BYTES_A_RUN: u64 = 16 << 10;

/// Smaller tasks spend too long being handed out.
const LEAST_TASK_BYTES: u64 = 512 << 10;

/// A run that waits on disk.
pub struct SpilledRun {
    pub bytes: Range<u64>,
    pub samples: Vec<Sample>,
    pub first_doc: DocId,
}

impl SpilledRun {
    fn offset(&self, sample: usize) -> u64 {
        let sample = self.samples.get(sample);
        sample.map_or(self.bytes.end, |sample| {
            self.bytes.start + sample.offset as u64
        })
    }
}

/// From a key up to another, or to the end.
#[derive(Clone, Copy)]
struct KeyRange<'a> {
    low: &'a [u8],
    high: Option<&'a [u8]>,
}

/// The lists of a range of keys.
#[derive(Default)]
struct Merged {
    lists: Vec<u8>,
    ends: Vec<usize>,
    keys: ListKeys,
    /// The key and the documents of each list of a whole value.
    values: Vec<(Vec<u8>, Documents)>,
}

/// Takes only the documents of a list.
#[derive(Default)]
struct Documents(Vec<DocId>);

impl PostingSink for Documents {
    fn occurrence(&mut self, _: u32, _: usize) -> Option<()> {
        Some(())
    }

    fn posting(&mut self, doc: DocId, _: u32) {
        self.0.push(doc);
    }
}

pub struct RunMerger<'a> {
    pub spill: &'a Spill,
    pub runs: &'a [SpilledRun],
    pub description: &'a Description,
    pub lengths: &'a Section,
    /// What the lists' offsets are coded for.
    pub aim: Aim,
}

impl RunMerger<'_> {
    /// Writes the lists to the open section of `file`, and returns their keys and their offsets.
    pub fn merge(
        &self,
        workers: &Workers,
        file: &mut SectionWriter,
        columns: &mut ColumnsWriter,
    ) -> Result<(TermsWriter, ColumnWriter)> {
        let mut terms = TermsWriter::default();
        let mut starts = ColumnWriter::new(self.aim);
        starts.push(0);
        workers.in_order(
            self.ranges(),
            |range| self.merge_range(range),
            |merged| {
                terms.push(merged.keys);
                for (key, Documents(docs)) in &merged.values {
                    let (field, value) = keys::value_of(key).ok_or_else(|| self.spill.garbled())?;
                    columns.push(field, value, docs);
                }
                for end in merged.ends {
                    starts.push(file.position() + end as u64);
                }
                file.write(&merged.lists)
            },
        )?;
        Ok((terms, starts))
    }

    /// Cuts the keys into ranges of like size.
    fn ranges(&self) -> Vec<KeyRange<'_>> {
        let target = (self.runs.len() as u64 * TASK_BYTES_A_RUN).max(LEAST_TASK_BYTES);
        let mut samples = Vec::new();
        for run in self.runs {
            for (index, sample) in run.samples.iter().enumerate() {
                samples.push((&sample.key[..], run.offset(index + 1) - run.offset(index)));
            }
        }
        samples.sort();
        let mut ranges = Vec::new();
        let (mut low, mut size) = (&[][..], 0);
        for (key, bytes) in samples {
            if size >= target && key > low {
                ranges.push(KeyRange {
                    low,
                    high: Some(key),
                });
                low = key;
                size = 0;
            }
            size += bytes;
        }
        ranges.push(KeyRange { low, high: None });
        ranges
    }

    fn merge_range(&self, KeyRange { low, high }: KeyRange<'_>) -> Result<Merged> {
        let is_below_high = |key: &[u8]| high.is_none_or(|high| key < high);
        let mut bytes = Vec::new();
        let mut parts = Vec::new();
        for run in self.runs {
            let first = run
                .samples
                .partition_point(|sample| &sample.key[..] <= low)
                .saturating_sub(1);
            let last = run
                .samples
                .partition_point(|sample| is_below_high(&sample.key));
            let start = bytes.len();
            self.spill
                .read(run.offset(first)..run.offset(last), &mut bytes)?;
            parts.push((run.first_doc, start..bytes.len()));
        }
        let parts = parts.into_iter();
        let parts = parts.map(|(first_doc, part)| (first_doc, &bytes[part]));
        let garbled = || self.spill.garbled();
        let mut families = Families::new(parts, low, high).ok_or_else(garbled)?;
        let mut merger = ListMerger::new(ListWriter::new(&self.description.layout));
        while let family @ [_, ..] = families.next().ok_or_else(garbled)? {
            let field = keys::field_of(family[0].key.bytes)
                .and_then(|(name, _)| self.description.field(name));
            merger.lengths =
                field.map_or(Ok(Lengths::default()), |field| field.lengths(self.lengths))?;
            merger.saturation = field.map_or(Saturation::new(1, 1), |field| field.saturation());
            merger.positions_from = match field {
                None => u32::MAX,
                // A document does not show these words, so a phrase could not be checked in it.
                Some(field) if field.name == keys::FILE_NAME => 0,
                Some(_) => self.description.layout.positions_from,
            };
            merger.merge_family(family).ok_or_else(garbled)?;
        }
        Ok(merger.merged)
    }
}

/// Writes one list after another.
struct ListMerger<'a> {
    merged: Merged,
    lists: ListWriter<'a>,
    form_writer: FormWriter,
    lengths: Lengths<'a>,
    saturation: Saturation,
    /// Shorter lists of the field get no positions.
    positions_from: u32,
    /// The forms of the list, sorted.
    forms: Vec<RunForm<'a>>,
    /// Those of its entries, one after another, and the place of each of one entry's in `forms`.
    entry_forms: Vec<RunForm<'a>>,
    places: Vec<u32>,
    /// The documents of all lists so far of a family of several.
    family_docs: Option<Vec<DocId>>,
}

impl<'a> ListMerger<'a> {
    fn new(lists: ListWriter<'a>) -> Self {
        ListMerger {
            merged: Merged::default(),
            lists,
            form_writer: FormWriter::default(),
            lengths: Lengths::default(),
            saturation: Saturation::new(1, 1),
            positions_from: 0,
            forms: Vec::new(),
            entry_forms: Vec::new(),
            places: Vec::new(),
            family_docs: None,
        }
    }

    fn merge_family(&mut self, family: &[Entry<'a>]) -> Option<()> {
        let has_several = !family[0].has_key_of(&family[family.len() - 1]);
        self.family_docs = has_several.then(Vec::new);
        let first = self.merged.ends.len();
        if has_several {
            for list in family.chunk_by(Entry::has_key_of) {
                self.merge_list(list)?;
            }
        } else {
            self.merge_list(family)?;
        }
        if let Some(docs) = &mut self.family_docs {
            docs.sort();
            docs.dedup();
            self.merged
                .keys
                .set_family_documents(first, docs.len() as u32);
        }
        Some(())
    }

    fn merge_list(&mut self, entries: &[Entry<'a>]) -> Option<()> {
        self.gather_forms(entries)?;
        let documents = entries.iter().map(|entry| entry.documents).sum();
        self.lists
            .begin(documents, self.saturation, documents >= self.positions_from);
        let has_several_forms = self.forms.len() > 1;
        if has_several_forms {
            let counts = self.forms.iter().map(|form| form.occurrences);
            self.form_writer.begin(counts, self.lists.has_positions());
        }
        let mut first_form = 0;
        for entry in entries {
            if has_several_forms {
                self.places.clear();
                for own in &self.entry_forms[first_form..first_form + entry.form_count] {
                    let place = self
                        .forms
                        .partition_point(|form| form.spelling.order(&own.spelling).is_lt());
                    self.places.push(place as u32);
                }
                first_form += entry.form_count;
            }
            entry.replay(self)?;
        }
        let out = &mut self.merged.lists;
        self.lists.finish(out);
        let forms_start = out.len();
        if has_several_forms {
            self.form_writer.finish(out);
        }
        let key = entries[0].key.bytes;
        self.merged
            .keys
            .push(key, &self.forms, out.len() - forms_start);
        self.merged.ends.push(out.len());
        if keys::value_of(key).is_some() {
            let mut docs = Documents::default();
            for entry in entries {
                entry.replay(&mut docs)?;
            }
            self.merged.values.push((key.to_vec(), docs));
        }
        Some(())
    }

    fn gather_forms(&mut self, entries: &[Entry<'a>]) -> Option<()> {
        self.entry_forms.clear();
        for entry in entries {
            entry.forms(&mut self.entry_forms)?;
        }
        self.forms.clear();
        for own in &self.entry_forms {
            match self
                .forms
                .binary_search_by(|form| form.spelling.order(&own.spelling))
            {
                Ok(place) => {
                    self.forms[place].documents += own.documents;
                    self.forms[place].occurrences += own.occurrences;
                }
                Err(place) => self.forms.insert(place, *own),
            }
        }
        Some(())
    }
}

impl PostingSink for ListMerger<'_> {
    #[inline(always)]
    fn occurrence(&mut self, position: u32, form: usize) -> Option<()> {
        self.lists.position(position);
        if self.forms.len() > 1 {
            self.form_writer.occurrence(*self.places.get(form)?);
        }
        Some(())
    }

    #[inline(always)]
    fn posting(&mut self, doc: DocId, frequency: u32) {
        self.lists.posting(doc, frequency, self.lengths.of(doc));
        if self.forms.len() > 1 {
            self.form_writer.posting();
        }
        if let Some(docs) = &mut self.family_docs {
            docs.push(doc);
        }
    }
}
