//! The section that holds a segment's columns; docs/file-format.md lists its fields.

use std::collections::BTreeMap;

use turnaj_codecs::packing::width_of;

use super::column::Runs;
use super::derive::{self, Values};
use super::order::ORDER_VERSION;
use crate::DocId;
use crate::analysis::Lang;
use crate::lists::Lists;
use crate::store::Checked;
use crate::store::column::{self, Integers, Parts};
use crate::store::section::Section;

/// Columns may take a byte for so many tokens. An index takes two to four bytes a token, so this
/// is under half a percent of it.
const TOKENS_A_BYTE: u64 = 100;

/// Makes the section from the lists of whole values, as they are written.
///
/// It holds one field at a time, and keeps the smallest columns that fit together.
pub struct ColumnsWriter {
    lang: Lang,
    documents: u32,
    /// The bytes that all columns may take.
    room: usize,
    field: String,
    /// The number of its values so far, and those values unless they are too many.
    count: usize,
    values: Values,
    /// The encoded columns, smallest first.
    kept: Vec<Vec<u8>>,
}

impl ColumnsWriter {
    /// For a segment whose fields have so many `tokens` in all.
    pub fn new(documents: u32, tokens: u64, lang: Lang) -> ColumnsWriter {
        ColumnsWriter {
            lang,
            documents,
            room: (tokens / TOKENS_A_BYTE) as usize,
            field: String::new(),
            count: 0,
            values: Values::default(),
            kept: Vec::new(),
        }
    }

    /// Takes the next value in the order of the dictionary, and the documents that have it.
    pub fn push(&mut self, field: &str, value: &str, docs: &[DocId]) {
        if field != self.field {
            self.end_field();
            field.clone_into(&mut self.field);
        }
        self.count += 1;
        if self.may_fit() {
            self.values.push(value, docs);
        }
    }

    /// Ordering the values is the slow part, so it is spared where a number for each is too much.
    fn may_fit(&self) -> bool {
        self.count * width_of(self.count as u64) as usize / 8 < self.room
    }

    fn end_field(&mut self) {
        let values = std::mem::take(&mut self.values);
        if self.count > 0 && self.may_fit() {
            let column = encode(&self.field, &values.into_runs(self.documents, self.lang));
            let place = self.kept.partition_point(|kept| kept.len() <= column.len());
            self.kept.insert(place, column);
            while self.kept.iter().map(Vec::len).sum::<usize>() > self.room {
                self.kept.pop();
            }
        }
        self.count = 0;
    }

    /// The section, if any column is worth its bytes.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        self.end_field();
        let mut section = Vec::from(ORDER_VERSION.to_le_bytes());
        column::write_blob(self.lang.to_string().as_bytes(), &mut section);
        section.extend((self.kept.len() as u64).to_le_bytes());
        section.extend(self.kept.concat());
        (!self.kept.is_empty()).then_some(section)
    }
}

fn encode(name: &str, runs: &Runs) -> Vec<u8> {
    let mut out = Vec::new();
    column::write_blob(name.as_bytes(), &mut out);
    out.extend(u64::from(runs.quantities).to_le_bytes());
    let sizes = Vec::from_iter(runs.sets.iter().map(|set| set.len() as u32));
    let members = runs.sets.concat();
    for array in [&runs.places, &sizes, &members, &runs.starts, &runs.codes] {
        column::write(array.iter().map(|&number| u64::from(number)), &mut out);
    }
    out
}

/// One column, not yet read.
struct Arrays {
    section: Section,
    quantities: usize,
    places: Integers,
    set_sizes: Integers,
    set_members: Integers,
    starts: Integers,
    codes: Integers,
}

/// The stored columns by their fields.
#[derive(Default)]
pub struct Stored(BTreeMap<String, Arrays>);

impl Stored {
    /// Columns in another order than today's are passed over, to be derived again.
    pub fn open(section: Section, lang: Lang) -> Checked<Stored> {
        let mut stored = Stored::default();
        let mut parts = Parts::new(section.clone());
        let (version, alphabet) = (parts.number()?, section.get(parts.blob()?)?);
        if version as u64 != ORDER_VERSION || alphabet != lang.to_string().as_bytes() {
            return Ok(stored);
        }
        for _ in 0..parts.number()? {
            let name = String::from_utf8_lossy(section.get(parts.blob()?)?).into_owned();
            let arrays = Arrays {
                section: section.clone(),
                quantities: parts.number()?,
                places: parts.column()?,
                set_sizes: parts.column()?,
                set_members: parts.column()?,
                starts: parts.column()?,
                codes: parts.column()?,
            };
            stored.0.insert(name, arrays);
        }
        Ok(stored)
    }

    /// The runs of `field`, which has so many `values` in the dictionary, if they are stored.
    pub fn runs(&self, field: &str, values: usize, documents: u32) -> Checked<Option<Runs>> {
        let arrays = self.0.get(field);
        arrays
            .map(|arrays| arrays.read(values, documents))
            .transpose()
    }

    pub fn verify(&self, lists: &Lists, lang: Lang) -> Checked<()> {
        for (field, arrays) in &self.0 {
            let derived = derive::runs(lists, field, lang)?;
            if arrays.read(derived.places.len(), derive::documents(lists))? != derived {
                return Err(arrays.section.damage(0, "a column differs from its lists"));
            }
        }
        Ok(())
    }
}

impl Arrays {
    fn require(&self, holds: bool) -> Checked<()> {
        if holds {
            Ok(())
        } else {
            Err(self.section.damage(0, "a column is malformed"))
        }
    }

    /// All of `array`, whose numbers must be below `bound`.
    fn numbers(&self, array: &Integers, bound: usize) -> Checked<Vec<u32>> {
        let mut numbers = Vec::with_capacity(array.len());
        for index in 0..array.len() {
            let number = array.get(index)?;
            self.require(number < bound as u64)?;
            numbers.push(number as u32);
        }
        Ok(numbers)
    }

    /// Whatever the bytes, the result is safe to index by.
    fn read(&self, values: usize, documents: u32) -> Checked<Runs> {
        self.require(self.places.len() == values && self.quantities <= values)?;
        let mut members = self.numbers(&self.set_members, values)?.into_iter();
        let mut sets = Vec::new();
        for size in self.numbers(&self.set_sizes, values + 1)? {
            self.require(size as usize <= members.len())?;
            sets.push(members.by_ref().take(size as usize).collect());
        }
        let starts = self.numbers(&self.starts, documents as usize)?;
        let codes = self.numbers(&self.codes, values + 1 + sets.len())?;
        self.require(starts.first() == Some(&0) && starts.is_sorted_by(|a, b| a < b))?;
        self.require(starts.len() == codes.len())?;
        Ok(Runs {
            places: self.numbers(&self.places, values)?,
            quantities: self.quantities as u32,
            sets,
            starts,
            codes,
        })
    }
}
