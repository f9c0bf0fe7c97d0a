//! The commands that count matches and tokens, and what they share with `kwic`.

pub mod collocations;
pub mod freq;
pub mod keywords;
pub mod ngrams;
pub mod table;

use std::path::PathBuf;

use turnaj::corpus::Matches;
use turnaj::{Index, SearchError};

use super::search::suggest;
use super::terminal::{counted, note};

/// An index, and a query in either language.
#[derive(clap::Args)]
pub struct QueryFlags {
    /// The index folder
    pub index: PathBuf,
    /// The query, as for search, or in CQL with --cql
    #[arg(allow_hyphen_values = true)]
    pub query: String,
    /// Read the query as CQL, such as '[tag="A.*"][lemma="srdce"]'
    #[arg(long)]
    pub cql: bool,
}

impl QueryFlags {
    pub fn matches<'a>(&self, index: &'a Index) -> Result<Matches<'a>, SearchError> {
        if self.cql {
            return index.cql(&self.query);
        }
        self.hint_at_cql();
        index.query(&self.query)?.matches()
    }

    /// CQL is a valid keyword query too, and as one it finds nonsense.
    pub fn hint_at_cql(&self) {
        hint_at_cql(&self.query);
    }

    /// Says why there is no occurrence.
    pub fn explain_nothing(&self, index: &Index) -> Result<(), SearchError> {
        if self.cql {
            note("No occurrence.");
            return Ok(());
        }
        match index.query(&self.query)?.count()? {
            0 => {
                note("No occurrence.");
                suggest(index, &self.query);
            }
            count => note(format_args!(
                "The query marks no word in the text of its {}; add a word to it.",
                counted(count, "matching document")
            )),
        }
        Ok(())
    }
}

/// Notes that the keyword `query` has a token test of CQL, if it has.
pub fn hint_at_cql(query: &str) {
    let has_test = |after: &str| {
        after
            .split(']')
            .next()
            .is_some_and(|test| test.contains("=\""))
    };
    if query.split('[').skip(1).any(has_test) {
        note("This looks like CQL, and was read as keywords; add --cql.");
    }
}
