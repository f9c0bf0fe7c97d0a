//! Corpus queries: CQL over tokens and structures, and the statistics of their matches.
//!
//! A [`Corpus`] is the live tokens of a snapshot. `cql` parses a query, `compile` makes it a
//! program for each text, `matcher` runs that, and [`Matches`] hands the hits to the statistics.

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
pub use collocations::{Contrast, Counted};
pub use concordance::{Excerpt, ExcerptToken, Layout, Sort};
pub use frequencies::{Table, TableRow};
pub use matches::{Focus, Hit, Matches};
pub use names::Names;
pub use texts::Corpus;
