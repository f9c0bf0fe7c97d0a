//! The lists of one batch, in the order of their keys, as they wait to be merged.
//!
//! An entry is a key, its forms, its occurrences and the number of their documents. The forms, which
//! only a stem has, are their number and for each its spelling and its two counts. An occurrence is
//! the gaps to its document and its position and, among several forms, which it is. All numbers are
//! varints, but for the four bytes of the occurrences' length.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hint::select_unpredictable;

use crate::DocId;
use crate::lists::{keys, stems};
use crate::store::dictionary::head;
use crate::store::interner::Interner;
use crate::store::varint;

/// A key is kept in memory for about every so many bytes of a run.
const SAMPLE_BYTES: usize = 4096;

/// A run has about so many bytes for each occurrence.
const BYTES_AN_OCCURRENCE: usize = 5;

/// Where a merge can start reading a run.
#[derive(Clone)]
pub struct Sample {
    /// No earlier entry has this key or a later one. It never parts a family of stems.
    pub key: Box<[u8]>,
    pub offset: usize,
}

pub struct Run {
    pub bytes: Vec<u8>,
    pub samples: Vec<Sample>,
    /// For each field, the documents that have it with its length in each.
    pub lengths: BTreeMap<String, Vec<(u32, u32)>>,
}

#[derive(Clone, Copy, Default)]
pub struct Placed {
    /// Counted from the first of the batch.
    pub doc: u32,
    pub position: u32,
    pub term: u32,
}

/// A form of the list being written.
struct Tally {
    term: u32,
    documents: u32,
    occurrences: u32,
    last_doc: u32,
}

pub struct RunWriter<'a> {
    terms: &'a Interner,
    by_stem: bool,
    bytes: Vec<u8>,
    samples: Vec<Sample>,
    /// The family in which the next sample fell due.
    last_family: Option<Vec<u8>>,
    /// For each term that has been met, its place among the forms of its stem.
    form_of_term: Vec<Option<u32>>,
    tallies: Vec<Tally>,
    scratch: Vec<u8>,
}

/// Leaves one occurrence at each position. A field may repeat a value.
fn distinct(occurrences: &mut [Placed]) -> &mut [Placed] {
    let place = |occurrence: &Placed| (occurrence.doc, occurrence.position);
    if occurrences.is_sorted_by(|a, b| place(a) < place(b)) {
        return occurrences;
    }
    let mut kept = 1;
    for next in 1..occurrences.len() {
        if place(&occurrences[next]) != place(&occurrences[kept - 1]) {
            occurrences[kept] = occurrences[next];
            kept += 1;
        }
    }
    &mut occurrences[..kept]
}

impl<'a> RunWriter<'a> {
    pub fn new(terms: &'a Interner, by_stem: bool, occurrences: usize) -> Self {
        RunWriter {
            terms,
            by_stem,
            bytes: Vec::with_capacity(BYTES_AN_OCCURRENCE * occurrences),
            samples: Vec::new(),
            last_family: None,
            form_of_term: vec![None; if by_stem { terms.len() } else { 0 }],
            tallies: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Adds the list of `key`, which has some `occurrences`, in order. It may overwrite them.
    pub fn push(&mut self, key: &[u8], occurrences: &mut [Placed]) {
        let occurrences = distinct(occurrences);
        let stem_prefix = keys::field_of(key)
            .filter(|_| self.by_stem)
            .map(|field| field.1);
        self.sample(key, stem_prefix.is_some());
        varint::put_bytes(&mut self.bytes, key);

        self.scratch.clear();
        self.tallies.clear();
        if let Some(prefix) = stem_prefix {
            self.number_forms(occurrences);
            for tally in &self.tallies {
                varint::put_bytes(&mut self.scratch, &self.terms.key(tally.term)[prefix..]);
                varint::put(&mut self.scratch, tally.documents as u64);
                varint::put(&mut self.scratch, tally.occurrences as u64);
            }
        }
        varint::put(&mut self.bytes, self.tallies.len() as u64);
        varint::put_bytes(&mut self.bytes, &self.scratch);

        let length_at = self.bytes.len();
        self.bytes.extend(0u32.to_le_bytes());
        let start = self.bytes.len();
        let has_several_forms = self.tallies.len() > 1;
        let mut documents = u64::from(occurrences[0].doc == 0);
        let mut previous = Placed::default();
        // No branch asks where a document ends.
        for &occurrence in &*occurrences {
            let gap = occurrence.doc - previous.doc;
            let from = select_unpredictable(gap > 0, 0, previous.position);
            varint::put_gap(&mut self.bytes, gap);
            varint::put_gap(&mut self.bytes, occurrence.position - from);
            if has_several_forms {
                varint::put(&mut self.bytes, occurrence.term as u64);
            }
            documents += u64::from(gap > 0);
            previous = occurrence;
        }
        let length = (self.bytes.len() - start) as u32;
        self.bytes[length_at..start].copy_from_slice(&length.to_le_bytes());
        varint::put(&mut self.bytes, documents);
    }

    fn sample(&mut self, key: &[u8], is_stem: bool) {
        let since = self
            .samples
            .last()
            .map_or(usize::MAX, |last| self.bytes.len() - last.offset);
        if since < SAMPLE_BYTES {
            return;
        }
        let family = if is_stem { stems::family_of(key) } else { key };
        // Only the first list of a family can be a sample, so the one after this is.
        let last_family = self.last_family.get_or_insert_with(|| family.to_vec());
        if self.samples.is_empty() || last_family != family {
            self.samples.push(Sample {
                key: family.into(),
                offset: self.bytes.len(),
            });
            self.last_family = None;
        }
    }

    /// Counts the forms, and replaces each occurrence's term by its place among them.
    fn number_forms(&mut self, occurrences: &mut [Placed]) {
        for Placed { doc, term, .. } in occurrences {
            let form = *self.form_of_term[*term as usize].get_or_insert_with(|| {
                self.tallies.push(Tally {
                    term: *term,
                    documents: 0,
                    occurrences: 0,
                    last_doc: u32::MAX,
                });
                self.tallies.len() as u32 - 1
            });
            let tally = &mut self.tallies[form as usize];
            tally.documents += u32::from(tally.last_doc != *doc);
            tally.occurrences += 1;
            tally.last_doc = *doc;
            *term = form;
        }
    }

    pub fn finish(self, lengths: BTreeMap<String, Vec<(u32, u32)>>) -> Run {
        Run {
            bytes: self.bytes,
            samples: self.samples,
            lengths,
        }
    }
}

/// Bytes with their start as a number. A merge compares each key with its equals from all runs, and
/// the number mostly settles that without a call.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    start: [u64; 2],
    pub bytes: &'a [u8],
}

impl<'a> Key<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Key<'a> {
        let second = bytes.get(size_of::<u64>()..).map_or(0, head);
        Key {
            start: [head(bytes), second],
            bytes,
        }
    }

    /// The order of the bytes.
    #[inline]
    pub fn order(&self, other: &Key<'_>) -> Ordering {
        let number = |[high, low]: [u64; 2]| u128::from(high) << u64::BITS | u128::from(low);
        number(self.start).cmp(&number(other.start)).then_with(|| {
            if self.bytes.len().max(other.bytes.len()) <= size_of_val(&self.start) {
                self.bytes.len().cmp(&other.bytes.len())
            } else {
                self.bytes.cmp(other.bytes)
            }
        })
    }
}

/// One list's share of one run.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub key: Key<'a>,
    pub documents: u32,
    pub form_count: usize,
    forms: &'a [u8],
    first_doc: DocId,
    occurrences: &'a [u8],
}

/// A form of an entry.
#[derive(Clone, Copy)]
pub struct RunForm<'a> {
    pub spelling: Key<'a>,
    pub documents: u32,
    pub occurrences: u64,
}

impl<'a> Entry<'a> {
    /// Takes an entry off the front of a run whose documents are numbered from `first_doc`.
    pub fn take(run: &mut &'a [u8], first_doc: DocId) -> Option<Entry<'a>> {
        let key = Key::new(varint::take_bytes(run)?);
        let form_count = varint::take(run)? as usize;
        let forms = varint::take_bytes(run)?;
        let (length, rest) = run.split_first_chunk()?;
        let occurrences;
        (occurrences, *run) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        Some(Entry {
            key,
            form_count,
            forms,
            documents: varint::take_u32(run)?,
            first_doc,
            occurrences,
        })
    }

    /// Whether both are shares of one list.
    #[inline]
    pub fn has_key_of(&self, other: &Entry<'_>) -> bool {
        self.key.order(&other.key).is_eq()
    }

    /// Appends the forms.
    pub fn forms(&self, out: &mut Vec<RunForm<'a>>) -> Option<()> {
        let mut bytes = self.forms;
        for _ in 0..self.form_count {
            out.push(RunForm {
                spelling: Key::new(varint::take_bytes(&mut bytes)?),
                documents: varint::take_u32(&mut bytes)?,
                occurrences: varint::take(&mut bytes)?,
            });
        }
        Some(())
    }

    /// Tells `sink` of every occurrence, and of the end of every posting.
    #[inline(always)]
    pub fn replay(&self, sink: &mut impl PostingSink) -> Option<()> {
        let mut bytes = self.occurrences;
        let mut doc = self.first_doc + varint::take_gap(&mut bytes)?;
        let (mut position, mut frequency) = (0, 0);
        loop {
            position += varint::take_gap(&mut bytes)?;
            let form = if self.form_count > 1 {
                varint::take_u32(&mut bytes)?
            } else {
                0
            };
            sink.occurrence(position, form as usize)?;
            frequency += 1;
            if bytes.is_empty() {
                break;
            }
            if let gap @ 1.. = varint::take_gap(&mut bytes)? {
                sink.posting(doc, frequency);
                doc += gap;
                position = 0;
                frequency = 0;
            }
        }
        sink.posting(doc, frequency);
        Some(())
    }
}

/// Takes the postings of an entry.
pub trait PostingSink {
    /// `form` is a place among the entry's forms; `None` means that there is no such place.
    fn occurrence(&mut self, position: u32, form: usize) -> Option<()>;
    fn posting(&mut self, doc: DocId, frequency: u32);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_in_the_order_of_their_bytes() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut key = || {
            let length = random.usize(..20);
            Vec::from_iter((0..length).map(|_| u8::from(random.u8(..16) == 0)))
        };
        for _ in 0..5000 {
            let (a, b) = (key(), key());
            assert_eq!(Key::new(&a).order(&Key::new(&b)), a.cmp(&b));
        }
    }
}
