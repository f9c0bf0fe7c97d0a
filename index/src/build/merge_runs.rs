//! Merges the sorted runs of a segment into its lists, a range of keys to a task.

use std::ops::Range;

use crate::Result;
use crate::postings::score::Saturation;
use crate::postings::{Lengths, ListWriter};
use crate::segment::keys;
use crate::segment::lists::Description;
use crate::store::column::ColumnWriter;
use crate::store::dictionary::{DictionaryWriter, head};
use crate::store::disk::Spill;
use crate::store::file::FileWriter;
use crate::store::section::Section;
use crate::store::varint;
use crate::workers::Workers;

/// A run that waits on disk.
pub struct SpilledRun {
    pub bytes: Range<u64>,
    pub samples: Vec<(Box<[u8]>, usize)>,
    pub first_doc: u32,
}

impl SpilledRun {
    fn offset(&self, sample: usize) -> u64 {
        self.samples
            .get(sample)
            .map_or(self.bytes.end, |sample| self.bytes.start + sample.1 as u64)
    }
}

/// From a key up to another, or to the end.
type KeyRange<'a> = (&'a [u8], Option<&'a [u8]>);

/// One term's postings in one run.
struct Entry<'a> {
    head: u64,
    key: &'a [u8],
    count: u32,
    first_doc: u32,
    postings: &'a [u8],
}

/// The lists of a range of keys.
#[derive(Default)]
struct Merged {
    lists: Vec<u8>,
    keys: Vec<u8>,
    /// Where each term ends in `keys` and in `lists`.
    ends: Vec<(usize, usize)>,
}

pub struct RunMerger<'a> {
    pub spill: &'a Spill,
    pub runs: &'a [SpilledRun],
    pub description: &'a Description,
    pub lengths: &'a Section,
}

impl RunMerger<'_> {
    /// Writes the lists to `file`, and returns their keys and their offsets.
    pub fn merge<const N: usize>(
        &self,
        workers: &Workers,
        file: &mut FileWriter<N>,
    ) -> Result<(DictionaryWriter, ColumnWriter)> {
        let (mut terms, mut starts) = (DictionaryWriter::default(), ColumnWriter::default());
        starts.push(0);
        workers.in_order(
            self.ranges(),
            |range| self.merge_range(range),
            |merged| {
                let mut start = 0;
                for (key_end, list_end) in merged.ends {
                    terms.push(&merged.keys[std::mem::replace(&mut start, key_end)..key_end]);
                    starts.push(file.position() + list_end as u64);
                }
                file.write(&merged.lists)
            },
        )?;
        Ok((terms, starts))
    }

    /// Cuts the keys into ranges of like size, large enough that reading from the nearest sample
    /// of every run wastes little.
    fn ranges(&self) -> Vec<KeyRange<'_>> {
        let target = (self.runs.len() as u64 * (16 << 10)).max(512 << 10);
        let mut samples = Vec::new();
        for run in self.runs {
            let sized = run.samples.iter().enumerate();
            samples.extend(
                sized.map(|(index, sample)| {
                    (&sample.0[..], run.offset(index + 1) - run.offset(index))
                }),
            );
        }
        samples.sort();
        let (mut ranges, mut low, mut size) = (Vec::new(), &[][..], 0);
        for (key, bytes) in samples {
            if size >= target && key > low {
                ranges.push((low, Some(key)));
                (low, size) = (key, 0);
            }
            size += bytes;
        }
        ranges.push((low, None));
        ranges
    }

    fn merge_range(&self, (low, high): KeyRange<'_>) -> Result<Merged> {
        let (mut bytes, mut parts) = (Vec::new(), Vec::new());
        for run in self.runs {
            let first = run
                .samples
                .partition_point(|sample| &sample.0[..] <= low)
                .saturating_sub(1);
            let last = run
                .samples
                .partition_point(|sample| high.is_none_or(|high| &sample.0[..] < high));
            let start = bytes.len();
            self.spill
                .read(run.offset(first)..run.offset(last), &mut bytes)?;
            parts.push((run.first_doc, start..bytes.len()));
        }
        let mut entries = Vec::new();
        for (first_doc, part) in parts {
            let mut part = &bytes[part];
            while !part.is_empty() {
                let entry = take_entry(&mut part, first_doc).ok_or_else(|| self.spill.garbled())?;
                if entry.key >= low && high.is_none_or(|high| entry.key < high) {
                    entries.push(entry);
                }
            }
        }
        entries.sort_by(|a, b| a.head.cmp(&b.head).then_with(|| a.key.cmp(b.key)));

        let (mut merged, mut writer) =
            (Merged::default(), ListWriter::new(&self.description.layout));
        for term in entries.chunk_by(|a, b| a.key == b.key) {
            let field =
                keys::field_of(term[0].key).and_then(|(name, _)| self.description.field(name));
            let (lengths, saturation) = match field {
                Some(field) => (field.lengths(self.lengths)?, field.saturation()),
                None => (Lengths::default(), Saturation::new(1, 1)),
            };
            writer.begin(
                term.iter().map(|entry| entry.count).sum(),
                saturation,
                field.is_some(),
            );
            for entry in term {
                copy_postings(entry, lengths, &mut writer).ok_or_else(|| self.spill.garbled())?;
            }
            writer.finish(&mut merged.lists);
            merged.keys.extend_from_slice(term[0].key);
            merged.ends.push((merged.keys.len(), merged.lists.len()));
        }
        Ok(merged)
    }
}

fn take_entry<'a>(run: &mut &'a [u8], first_doc: u32) -> Option<Entry<'a>> {
    let key = varint::take_bytes(run)?;
    Some(Entry {
        head: head(key),
        key,
        count: varint::take_u32(run)?,
        first_doc,
        postings: varint::take_bytes(run)?,
    })
}

fn copy_postings(
    entry: &Entry<'_>,
    lengths: Lengths<'_>,
    writer: &mut ListWriter<'_>,
) -> Option<()> {
    let (mut bytes, mut doc) = (entry.postings, entry.first_doc);
    for _ in 0..entry.count {
        doc += varint::take_u32(&mut bytes)?;
        let (frequency, mut position) = (varint::take_u32(&mut bytes)?, 0);
        for _ in 0..frequency {
            position += varint::take_u32(&mut bytes)?;
            writer.position(position);
        }
        writer.posting(doc, frequency, lengths.of(doc));
    }
    Some(())
}
