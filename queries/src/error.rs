//! Why a query has no answer.

use turnaj_index::Damage;

pub use crate::deadline::Deadline;
use crate::pattern::PatternError;
use crate::syntax::SyntaxError;

/// Why a query could not be answered.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// The query is malformed or past a limit; the message says how to mend it.
    #[error("{0}")]
    Query(String),
    /// The query was read strictly, and is not well-formed.
    #[error("{0}")]
    Syntax(SyntaxError),
    /// The query ran past its deadline.
    #[error("the query ran out of time; make it narrower")]
    Timeout,
    /// The query was stopped through its [`Cancel`](crate::Cancel).
    #[error("the query was cancelled")]
    Cancelled,
    /// A file of the index is not as it was written.
    #[error(transparent)]
    Damaged(#[from] Damage),
}

impl From<SyntaxError> for SearchError {
    fn from(error: SyntaxError) -> Self {
        SearchError::Query(error.to_string())
    }
}

impl From<PatternError> for SearchError {
    fn from(error: PatternError) -> Self {
        SearchError::Query(error.to_string())
    }
}

pub(crate) type Result<T, E = SearchError> = std::result::Result<T, E>;
