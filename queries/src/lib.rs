//! The queries of turnaj: text to a syntax tree, to a plan, to matchers, to ranked hits.
//!
//! This crate is a part of `turnaj`, which is the stable way to use it.

pub mod corpus;
mod deadline;
mod error;
pub mod excerpt;
mod explain;
mod facets;
mod locate;
mod matcher;
mod occurrences;
pub mod pattern;
mod plan;
mod proximity;
pub mod range;
mod rank;
mod rereading;
mod search;
mod showing;
mod stretches;
pub mod syntax;
mod vocabulary;

pub use deadline::{Cancel, Deadline};
pub use error::SearchError;
pub use explain::Explanation;
pub use facets::{Facet, FacetRange, FacetValue, Group, Matched, column_name};
pub use locate::Locator;
pub use plan::{Choices, Statistics};
pub use rank::{Rank, WINDOW};
pub use search::Search;
pub use showing::{Shown, Viewer};
pub use turnaj_index::postings::score::Bm25;
pub use vocabulary::{TermCount, suggest, terms};
