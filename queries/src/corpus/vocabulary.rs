//! One layer across all the texts of a corpus, with one number for each different value.

use std::borrow::Cow;

use foldhash::HashMap;
use turnaj_index::analysis::Analyzer;
use turnaj_index::layers::{Interner, Layer, Text};

use super::names::{LOWER_CASE, STEM};
use super::texts::Corpus;
use crate::error::{Result, SearchError};

/// The number of the empty value.
pub const EMPTY: u32 = 0;

const UNKNOWN: u32 = u32::MAX;

/// How a layer's value follows from a stored one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Derivation {
    AsStored,
    LowerCase,
    Stem,
}

impl Derivation {
    /// The stored layer of `text` that the layer `name` comes from, and how.
    pub fn of<'t>(text: &'t dyn Text, name: &str) -> Result<Option<(&'t Layer, Derivation)>> {
        let layers = text.layers()?;
        Ok(
            match (layers.iter().find(|layer| layer.name() == name), name) {
                (Some(stored), _) => Some((stored, Derivation::AsStored)),
                (None, LOWER_CASE) => Some((&layers[0], Derivation::LowerCase)),
                (None, STEM) => Some((&layers[0], Derivation::Stem)),
                (None, _) => None,
            },
        )
    }

    pub fn apply<'v>(self, value: &'v str, analyzer: &Analyzer) -> Cow<'v, str> {
        match self {
            Derivation::AsStored => value.into(),
            Derivation::LowerCase => value.to_lowercase().into(),
            Derivation::Stem => analyzer
                .stem(&analyzer.normalize(value))
                .into_owned()
                .into(),
        }
    }
}

/// Strings, numbered as they come, the empty one first.
pub struct NumberedStrings(Interner);

impl Default for NumberedStrings {
    fn default() -> NumberedStrings {
        let mut values = NumberedStrings(Interner::default());
        values.number("");
        values
    }
}

impl NumberedStrings {
    pub fn number(&mut self, value: &str) -> u32 {
        self.0.intern(value.as_bytes())
    }

    pub fn text(&self, number: u32) -> &str {
        str::from_utf8(self.0.key(number)).unwrap_or_default()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

/// The layer in one text.
struct Stored<'a> {
    layer: &'a Layer,
    derivation: Derivation,
    value_of_type: &'a [u32],
    /// The corpus's number of each value that has been looked up.
    numbers: Vec<u32>,
}

pub struct Vocabulary<'a> {
    pub values: NumberedStrings,
    analyzer: &'a Analyzer,
    /// By source; `None` where the layer is missing, and so empty.
    stored: Vec<Option<Stored<'a>>>,
    scratch: String,
}

impl<'a> Vocabulary<'a> {
    pub fn new(corpus: &Corpus<'a>, name: &str) -> Result<Vocabulary<'a>> {
        let name = corpus.names.layer(name).map_err(SearchError::Query)?;
        let mut stored = Vec::new();
        for source in &corpus.sources {
            stored.push(match Derivation::of(source.text, &name)? {
                Some((layer, derivation)) => Some(Stored {
                    layer,
                    derivation,
                    value_of_type: layer.numbers()?,
                    numbers: vec![UNKNOWN; layer.count() as usize],
                }),
                None => None,
            });
        }
        Ok(Vocabulary {
            values: NumberedStrings::default(),
            analyzer: corpus.snapshot.analyzer(),
            stored,
            scratch: String::new(),
        })
    }

    /// The number of the value that `token`, a type of `source`, has.
    #[inline]
    pub fn number(&mut self, source: usize, token: u32) -> Result<u32> {
        let Some(stored) = &mut self.stored[source] else {
            return Ok(EMPTY);
        };
        let value = stored.value_of_type[token as usize];
        let number = &mut stored.numbers[value as usize];
        if *number == UNKNOWN {
            self.scratch.clear();
            stored.layer.push_value(value, &mut self.scratch)?;
            let derived = stored.derivation.apply(&self.scratch, self.analyzer);
            *number = self.values.number(&derived);
        }
        Ok(*number)
    }

    /// The value that `token`, a type of `source`, has.
    pub fn text(&mut self, source: usize, token: u32) -> Result<&str> {
        let number = self.number(source, token)?;
        Ok(self.values.text(number))
    }

    /// Adds the `counts` of the types of `source` to the `sums` of their values.
    pub fn add_up(&mut self, source: usize, counts: &[u32], sums: &mut Vec<u64>) -> Result<()> {
        for (&count, token) in counts.iter().zip(0..).filter(|(count, _)| **count > 0) {
            let number = self.number(source, token)?;
            *slot(sums, number) += u64::from(count);
        }
        Ok(())
    }

    /// Decodes all values at once, which is faster than looking many of them up.
    pub fn decode_all(&self) -> Result<()> {
        for stored in self.stored.iter().flatten() {
            stored.layer.values()?;
        }
        Ok(())
    }

    /// The number of tokens of `corpus` with each of the different values numbered `wanted`.
    /// The other values are not numbered, as a table of them all would not fit the cache.
    pub fn frequencies(&self, corpus: &Corpus<'a>, wanted: &[u32]) -> Result<Vec<u64>> {
        let texts = wanted.iter().map(|&number| self.values.text(number));
        let places: HashMap<&str, usize> = texts.zip(0..).collect();
        let mut sums = vec![0; wanted.len()];
        for (source, stored) in self.stored.iter().enumerate() {
            corpus.deadline.check()?;
            let Some(stored) = stored else {
                continue;
            };
            let mut by_value = vec![0u64; stored.numbers.len()];
            let counts = corpus.type_counts(source, None)?;
            for (&count, &value) in counts.iter().zip(stored.value_of_type) {
                by_value[value as usize] += u64::from(count);
            }
            for (value, count) in stored.layer.values()?.iter().zip(by_value) {
                if count > 0
                    && let Some(&place) =
                        places.get(&*stored.derivation.apply(value, self.analyzer))
                {
                    sums[place] += count;
                }
            }
        }
        Ok(sums)
    }
}

/// The entry of `table` for `number`, which is made if the table is too short.
#[inline]
pub fn slot<T: Clone + Default>(table: &mut Vec<T>, number: u32) -> &mut T {
    if table.len() <= number as usize {
        table.resize(number as usize + 1, T::default());
    }
    &mut table[number as usize]
}
