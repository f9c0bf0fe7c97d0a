//! Frequency tables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Matches, ipm, place};
use crate::SearchError;

/// The matches of a query, counted by the values of some layers and fields.
///
/// The tables of several indexes, such as the shards of a corpus, [add up](Self::merge).
///
#[doc = example!(
    r#"let mut table = index.cql("[tag='N']")?.frequencies(&["lemma"], None)?;"#,
    "table.merge(table.clone())?;",
    "assert_eq!((table.rows[0].frequency, table.tokens), (4, 10));",
)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frequencies {
    /// The layers and fields that it counts by.
    pub by: Vec<String>,
    /// Those of them that are fields, and so divide the corpus into parts.
    pub fields: Vec<String>,
    /// The number of tokens in the whole corpus.
    pub tokens: u64,
    /// The commonest first.
    pub rows: Vec<Frequency>,
    /// Every part, also those without matches, sorted by their values.
    pub parts: Vec<Part>,
}

/// The matches that have the same values.
///
#[doc = example!(
    r#"let table = index.cql("[tag='N']")?.frequencies(&["author"], None)?;"#,
    "let jan = &table.rows[1];",
    "assert_eq!((jan.frequency, jan.tokens, jan.ipm), (1, 2, 500_000.0));",
)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frequency {
    /// One for each of [`Frequencies::by`]. Those of several tokens have spaces between them.
    pub values: Vec<String>,
    /// The number of matches.
    pub frequency: u64,
    /// The number of documents that have them.
    pub documents: u64,
    /// The tokens of their part of the corpus: all of it, in a table by layers alone.
    pub tokens: u64,
    /// The matches in a million of those tokens.
    pub ipm: f64,
    /// The average reduced frequency, which is lower the more the matches cluster. Only a table of
    /// one index by layers alone has it.
    pub arf: Option<f64>,
}

/// The text that has the same values of some fields.
///
#[doc = example!(
    r#"let parts = index.cql("'bije'")?.frequencies(&["author"], None)?.parts;"#,
    r#"assert!(parts[1].values == ["Jan"] && parts[1].tokens == 2);"#,
)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// One for each of [`Frequencies::fields`].
    pub values: Vec<String>,
    /// Its number of tokens.
    pub tokens: u64,
}

impl Frequencies {
    /// Adds the table of another index, which must count by the same layers and fields.
    pub fn merge(&mut self, other: Frequencies) -> Result<(), SearchError> {
        if (&self.by, &self.fields) != (&other.by, &other.fields) {
            return Err(SearchError::Query(format!(
                "a table by {} and one by {} do not add up; count both by the same layers and fields",
                self.by.join(","),
                other.by.join(",")
            )));
        }
        self.tokens += other.tokens;
        let mut parts = BTreeMap::new();
        for part in self.parts.drain(..).chain(other.parts) {
            *parts.entry(part.values).or_default() += part.tokens;
        }
        self.rows.extend(other.rows);
        self.rows.sort_by(|a, b| a.values.cmp(&b.values));
        self.rows.dedup_by(|next, kept| {
            let is_same = next.values == kept.values;
            if is_same {
                kept.frequency += next.frequency;
                kept.documents += next.documents;
            }
            is_same
        });
        for row in &mut self.rows {
            row.arf = None;
        }
        self.settle(parts);
        Ok(())
    }

    /// Takes `parts` for its own, relates each row to its part, and sorts the rows.
    fn settle(&mut self, parts: BTreeMap<Vec<String>, u64>) {
        for row in &mut self.rows {
            let named = self.by.iter().zip(&row.values);
            let of_fields = named.filter(|(name, _)| self.fields.contains(name));
            let part = Vec::from_iter(of_fields.map(|(_, value)| value.clone()));
            row.tokens = parts.get(&part).copied().unwrap_or(0);
            row.ipm = ipm(row.frequency, row.tokens);
        }
        self.rows
            .sort_by(|a, b| (b.frequency, &a.values).cmp(&(a.frequency, &b.values)));
        let part = |(values, tokens)| Part { values, tokens };
        self.parts = parts.into_iter().map(part).collect();
    }
}

impl Matches<'_> {
    /// Counts the matches `by` layers, such as `lemma`, and fields, such as `author` or `u.who`.
    ///
    /// Layers are read from the whole match, or else `at` one token: 0 is the match's first, -1 the
    /// one before it, and 1 the one after its last. A match whose document lacks that token is left
    /// out.
    pub fn frequencies(&self, by: &[&str], at: Option<i32>) -> Result<Frequencies, SearchError> {
        let table = self.0.frequencies(by, place(at))?;
        let fields = by.iter().zip(table.divides).filter(|(_, divides)| *divides);
        let rows = table.rows.into_iter().map(|row| Frequency {
            values: row.values,
            frequency: row.frequency,
            documents: row.documents,
            tokens: 0,
            ipm: 0.0,
            arf: row.arf,
        });
        let mut frequencies = Frequencies {
            by: by.iter().map(|&name| name.to_owned()).collect(),
            fields: fields.map(|(&name, _)| name.to_owned()).collect(),
            tokens: self.tokens(),
            rows: rows.collect(),
            parts: Vec::new(),
        };
        frequencies.settle(table.parts);
        Ok(frequencies)
    }
}
