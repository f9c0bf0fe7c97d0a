//! Corpus queries: CQL over tokens and structures, and the statistics of their matches.
//!
//! A [`Corpus`] is the live tokens of a snapshot. `cql` parses a query, `compile` makes it a
//! program for each text, `matcher` runs that, and [`Prepared`] hands the hits to the statistics.

mod budget;
mod clause;
mod collocations;
mod compile;
mod concordance;
mod cql;
mod frequencies;
mod keyword;
mod matcher;
mod matches;
mod metadata;
mod names;
mod ngrams;
mod selection;
mod texts;
mod value;
mod vocabulary;

pub(crate) use clause::LayerClause;
pub use clause::has_layer;
pub use collocations::{Contrast, CountedValue};
pub use concordance::{Citation, ExcerptToken, LineOptions, Sort};
pub use frequencies::{FrequencyTable, TableRow};
pub use matches::{Focus, Prepared, TokenMatch};
pub use names::Names;
pub use texts::Corpus;
