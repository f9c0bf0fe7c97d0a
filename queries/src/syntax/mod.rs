//! Query text to a syntax tree, in Lucene's syntax.
//!
//! The parser refuses nothing but a query past its limits: whatever is not well-formed syntax is
//! text, so that a pasted URL or sentence is searched for.
//!
//! ```
//! use turnaj_queries::syntax::parse;
//!
//! let query = parse("Title:praha OR most AND NOT „Karlův most“", &|name| name == "title")?;
//! assert_eq!(query.to_string(), r#"(title:praha (+most -"Karlův most"))"#);
//! # Ok::<(), turnaj_queries::syntax::SyntaxError>(())
//! ```

mod display;
mod leaves;
mod parser;
mod strict;
#[cfg(test)]
mod tests;

use std::ops::Bound;

pub use display::escape;

/// The longest query, in bytes.
pub const MAX_QUERY_BYTES: usize = 32 * 1024;
/// How deep brackets may nest.
pub const MAX_DEPTH: usize = 32;
/// The most words, phrases, patterns and ranges in one query.
pub const MAX_CLAUSES: usize = 1024;

/// A parsed query. A `field` is lower-case; `None` stands for the default fields.
///
/// It prints as query syntax that parses to the same tree.
#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    /// Every document: `*` or `*:*`.
    All,
    /// A word or a phrase, not yet analysed.
    Text {
        /// Where to search.
        field: Option<String>,
        /// The text as typed, less quotes and escapes. It may hold any number of tokens.
        text: String,
        /// Whether it stood in quotes.
        quoted: bool,
        /// Whether `=` asked for these forms alone.
        exact: bool,
        /// The distance that `"a b"~3` allows.
        slop: u32,
    },
    /// A phrase with a wildcard among its words: `"zlatá pra*"`.
    Phrase {
        /// Where to search.
        field: Option<String>,
        /// What follows what.
        parts: Vec<PhrasePart>,
        /// Whether `=` asked for the forms of the text alone.
        exact: bool,
        /// The distance that `"a b*"~3` allows.
        slop: u32,
    },
    /// The terms that fit a pattern.
    Pattern {
        /// Where to search.
        field: Option<String>,
        /// The pattern as typed.
        pattern: PatternSpec,
    },
    /// The field values between two bounds: `[a TO b]`, `{a TO *}`, `field:>=a`.
    Range {
        /// Whose values to compare. It may be a field that the index lacks.
        field: Option<String>,
        /// The lower bound.
        low: Bound<String>,
        /// The upper bound.
        high: Bound<String>,
    },
    /// A combination. Exclusions alone mean all but those; with no clause it matches nothing.
    Bool {
        /// Each of these must match.
        must: Vec<Query>,
        /// These add to the score; one must match if `must` is empty.
        should: Vec<Query>,
        /// None of these may match.
        must_not: Vec<Query>,
    },
    /// A query whose score is multiplied: `word^2`.
    Boost {
        /// What to match.
        query: Box<Query>,
        /// Finite and not negative.
        factor: f32,
    },
}

/// A stretch of a [`Query::Phrase`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PhrasePart {
    /// Text that is not yet analysed. It may hold any number of tokens.
    Text(String),
    /// One word, written as a [`PatternSpec::Wildcard`].
    Wildcard(String),
}

/// A pattern over terms, as typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternSpec {
    /// `*` stands for any characters and `?` for one; a backslash makes the next one literal.
    Wildcard(String),
    /// A regular expression that must match a whole term.
    Regex(String),
    /// The terms within some edits of a word.
    Fuzzy {
        /// The word.
        word: String,
        /// The most insertions, deletions, replacements and swaps of neighbours.
        distance: u8,
    },
}

/// A query that is past a limit or, if it is read strictly, malformed. Places count characters
/// from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SyntaxError {
    /// Longer than [`MAX_QUERY_BYTES`].
    #[error("the query has {bytes} bytes and the limit is {MAX_QUERY_BYTES}; shorten it")]
    TooLong {
        /// Its length.
        bytes: usize,
    },
    /// Nested deeper than [`MAX_DEPTH`].
    #[error(
        "the bracket at character {place} of the query nests deeper than {MAX_DEPTH} levels; \
         remove some brackets, or put the text in quotes"
    )]
    TooDeep {
        /// The first bracket too many.
        place: usize,
    },
    /// More clauses than [`MAX_CLAUSES`].
    #[error(
        "the query passes the limit of {MAX_CLAUSES} clauses at character {place}; \
         split it into several queries"
    )]
    TooManyClauses {
        /// The first clause too many.
        place: usize,
    },
    /// Not well-formed syntax.
    #[error("at character {place} of the query: {problem}")]
    Malformed {
        /// Where the fault starts.
        place: usize,
        /// What is wrong, and how to mend it.
        problem: String,
    },
}

impl SyntaxError {
    /// The character where the fault starts, counted from 1.
    pub fn place(&self) -> usize {
        match *self {
            SyntaxError::TooLong { .. } => 1,
            SyntaxError::TooDeep { place }
            | SyntaxError::TooManyClauses { place }
            | SyntaxError::Malformed { place, .. } => place,
        }
    }
}

/// Says what is wrong with a word, phrase, pattern or range, if anything is.
pub type LeafCheck<'a> = &'a dyn Fn(&Query) -> Option<String>;

/// Parses a query. `is_field` is asked about each lower-cased `name:`; a name it denies is text,
/// unless a range follows it.
pub fn parse(input: &str, is_field: &dyn Fn(&str) -> bool) -> Result<Query, SyntaxError> {
    // The commonest query is one word, which has no syntax.
    if leaves::is_lone_word(input) {
        return Ok(Query::Text {
            field: None,
            text: input.to_owned(),
            quoted: false,
            exact: false,
            slop: 0,
        });
    }
    parser::Parser::new(input, is_field, None).query()
}

/// Like [`parse`], but refuses what is not well-formed syntax, and the leaves that `check` faults.
pub fn parse_strictly(
    input: &str,
    is_field: &dyn Fn(&str) -> bool,
    check: LeafCheck<'_>,
) -> Result<Query, SyntaxError> {
    parser::Parser::new(input, is_field, Some(check)).query()
}
