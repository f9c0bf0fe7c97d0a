//! Counts matches by the values of layers and attributes.

use std::collections::BTreeMap;
use std::ops::Range;

use turnaj_index::DocId;
use turnaj_index::layers::{Interner, TokenReader};

use super::budget::{WorkLeft, check_held};
use super::matches::{Focus, Prepared, TokenMatch};
use super::metadata::Metadata;
use super::names::Property;
use super::texts::Corpus;
use super::vocabulary::{NumberedStrings, Vocabulary, slot};
use crate::error::Result;

/// In the key of a row, it follows the numbers of each property's values.
const END_OF_PROPERTY: u32 = u32::MAX;

enum Lookup<'a> {
    Layer(Vocabulary<'a>),
    Attribute(Metadata),
}

/// Tells what values one property has at matches.
pub struct Describer<'c, 'a> {
    corpus: &'c Corpus<'a>,
    lookup: Lookup<'a>,
    /// Matches may be long, and each of their tokens is looked up.
    budget: WorkLeft,
}

impl<'c, 'a> Describer<'c, 'a> {
    pub fn new(corpus: &'c Corpus<'a>, name: &str) -> Result<Self> {
        let lookup = match corpus.names.property(name)? {
            Property::Layer(name) => Lookup::Layer(Vocabulary::new(corpus, &name)?),
            Property::Attribute { structure, name } => {
                Lookup::Attribute(Metadata::new(corpus, &structure, &name)?)
            }
        };
        Ok(Describer {
            corpus,
            lookup,
            budget: corpus.budget(),
        })
    }

    fn values(&self) -> &NumberedStrings {
        match &self.lookup {
            Lookup::Layer(vocabulary) => &vocabulary.values,
            Lookup::Attribute(metadata) => &metadata.values,
        }
    }

    fn metadata(&self) -> Option<&Metadata> {
        match &self.lookup {
            Lookup::Layer(_) => None,
            Lookup::Attribute(metadata) => Some(metadata),
        }
    }

    /// Appends the numbers of a layer's values at `positions`, or of an attribute's at the match.
    fn push_numbers(
        &mut self,
        hit: &TokenMatch,
        positions: Range<u32>,
        reader: &mut dyn TokenReader,
        out: &mut Vec<u32>,
    ) -> Result<()> {
        match &mut self.lookup {
            Lookup::Attribute(metadata) => out.push(metadata.at(hit.source, hit.span.start).0),
            Lookup::Layer(vocabulary) => {
                self.budget.spend(positions.len() as u64)?;
                for position in positions {
                    out.push(vocabulary.number(hit.source, reader.at(position)?)?);
                }
            }
        }
        Ok(())
    }

    /// The values with these `numbers`, with spaces between them.
    fn joined(&self, numbers: &[u32]) -> String {
        let values = self.values();
        Vec::from_iter(numbers.iter().map(|&number| values.text(number))).join(" ")
    }

    /// The value at `positions`, which belong to `hit`.
    pub fn text(
        &mut self,
        hit: &TokenMatch,
        positions: Range<u32>,
        reader: &mut dyn TokenReader,
    ) -> Result<String> {
        let mut numbers = Vec::new();
        self.push_numbers(hit, positions, reader, &mut numbers)?;
        Ok(self.joined(&numbers))
    }

    /// Whether `hit` has `value` at one of `places`.
    pub fn has(
        &mut self,
        hit: &TokenMatch,
        places: &[Focus],
        value: &str,
        reader: &mut dyn TokenReader,
    ) -> Result<bool> {
        let document = self.corpus.sources[hit.source].document(hit.doc);
        for place in places {
            if let Some(positions) = place.positions(hit, document.clone())
                && self.text(hit, positions, reader)? == value
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The matches that have one value of each property.
pub struct TableRow {
    /// Those values.
    pub values: Vec<String>,
    /// How many matches.
    pub frequency: u64,
    /// In how many documents.
    pub documents: u64,
    /// The average reduced frequency, in a table by layers alone.
    pub arf: Option<f64>,
}

/// A frequency table.
pub struct FrequencyTable {
    /// In the order of their first matches.
    pub rows: Vec<TableRow>,
    /// Which of the properties are attributes, and so divide the corpus into parts.
    pub divides: Vec<bool>,
    /// The tokens of each part, by the values of those attributes.
    pub parts: BTreeMap<Vec<String>, u64>,
}

#[derive(Clone, Default)]
struct Tally {
    frequency: u64,
    documents: u64,
    last_document: Option<(usize, DocId)>,
    last_offset: u64,
    /// The sum over the gaps between its matches, each as a share of the mean gap and at most 1.
    reduced: f64,
}

/// Numbers the rows of a table.
struct Rows<'c, 'a> {
    corpus: &'c Corpus<'a>,
    place: Focus,
    describers: Vec<Describer<'c, 'a>>,
    keys: Interner,
    numbers: Vec<u32>,
    key: Vec<u8>,
}

impl Rows<'_, '_> {
    /// The row of `hit`; `None` if the place lies outside its document.
    fn of(&mut self, hit: &TokenMatch, reader: &mut dyn TokenReader) -> Result<Option<u32>> {
        let document = self.corpus.sources[hit.source].document(hit.doc);
        let Some(positions) = self.place.positions(hit, document) else {
            return Ok(None);
        };
        self.numbers.clear();
        for describer in &mut self.describers {
            describer.push_numbers(hit, positions.clone(), reader, &mut self.numbers)?;
            self.numbers.push(END_OF_PROPERTY);
        }
        self.key.clear();
        for number in &self.numbers {
            self.key.extend(number.to_le_bytes());
        }
        // A long key counts as the several short ones whose room it takes.
        const BYTES_A_ROW: usize = 64;
        check_held(self.keys.memory() / BYTES_A_ROW, "rows")?;
        Ok(Some(self.keys.intern(&self.key)))
    }

    fn values(&self, row: u32) -> Vec<String> {
        let key = self.keys.key(row).as_chunks().0.iter();
        let numbers = Vec::from_iter(key.map(|&bytes| u32::from_le_bytes(bytes)));
        let each = numbers.split(|&number| number == END_OF_PROPERTY);
        let described = self.describers.iter().zip(each);
        described.map(|(by, numbers)| by.joined(numbers)).collect()
    }

    fn parts(&self) -> BTreeMap<Vec<String>, u64> {
        let attributes = Vec::from_iter(self.describers.iter().filter_map(Describer::metadata));
        let mut parts = BTreeMap::<Vec<u32>, u64>::new();
        for run in &self.corpus.runs {
            let mut start = run.positions.start;
            while start < run.positions.end {
                let mut end = run.positions.end;
                let mut numbers = Vec::new();
                for attribute in &attributes {
                    let (number, until) = attribute.at(run.source, start);
                    numbers.push(number);
                    end = end.min(until);
                }
                *parts.entry(numbers).or_default() += u64::from(end - start);
                start = end;
            }
        }
        let text = |(number, by): (u32, &&Metadata)| by.values.text(number).to_owned();
        let named = |numbers: Vec<u32>| numbers.into_iter().zip(&attributes).map(text).collect();
        BTreeMap::from_iter(parts.into_iter().map(|(key, tokens)| (named(key), tokens)))
    }
}

impl Prepared<'_> {
    /// Counts the matches by `properties`, layers being read at `place`.
    pub fn frequencies(&self, properties: &[&str], place: Focus) -> Result<FrequencyTable> {
        let corpus = &self.corpus;
        let describers = properties.iter().map(|name| Describer::new(corpus, name));
        let mut rows = Rows {
            corpus,
            place,
            describers: describers.collect::<Result<_>>()?,
            keys: Interner::default(),
            numbers: Vec::new(),
            key: Vec::new(),
        };
        let mut tallies = Vec::<Tally>::new();
        self.for_each(&mut |hit, reader| {
            if let Some(row) = rows.of(hit, reader)? {
                let tally = slot(&mut tallies, row);
                tally.frequency += 1;
                tally.last_offset = hit.offset;
                let document = Some((hit.source, hit.doc));
                tally.documents += u64::from(tally.last_document != document);
                tally.last_document = document;
            }
            Ok(true)
        })?;
        let divides = Vec::from_iter(rows.describers.iter().map(|by| by.metadata().is_some()));
        let has_arf = !divides.contains(&true);
        if has_arf {
            self.reduce(&mut rows, &mut tallies)?;
        }
        let row = |(tally, row): (Tally, u32)| TableRow {
            values: rows.values(row),
            frequency: tally.frequency,
            documents: tally.documents,
            arf: has_arf.then_some(tally.reduced),
        };
        Ok(FrequencyTable {
            rows: tallies.into_iter().zip(0..).map(row).collect(),
            divides,
            parts: rows.parts(),
        })
    }

    /// Adds up the gaps of each row, which takes a second pass as it needs the frequencies.
    fn reduce(&self, rows: &mut Rows<'_, '_>, tallies: &mut [Tally]) -> Result<()> {
        let tokens = self.corpus.tokens();
        for describer in &mut rows.describers {
            describer.budget = self.corpus.budget();
        }
        self.for_each(&mut |hit, reader| {
            if let Some(row) = rows.of(hit, reader)? {
                let tally = &mut tallies[row as usize];
                // The corpus is a ring: the first match follows the last.
                let is_first = tally.reduced == 0.0;
                let lap = if is_first { tokens } else { 0 };
                let gap = hit.offset + lap - tally.last_offset;
                tally.last_offset = hit.offset;
                let mean_gap = tokens as f64 / tally.frequency as f64;
                tally.reduced += (gap as f64 / mean_gap).min(1.0);
            }
            Ok(true)
        })
    }
}
