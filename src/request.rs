//! What a search is asked for.

use std::fmt;
use std::str::FromStr;

use turnaj_index::columns::{Direction, value_key};

use crate::{Clause, Lang, SearchError};

/// The hits on a page, and the values of a facet, unless others are asked for.
const DEFAULT_LIMIT: usize = 10;

/// A query with everything that is wanted of it. It owns its data and belongs to no index.
///
/// ```
/// use turnaj::{Clause, Request, Sort};
///
/// let typed = Request::new("most -brno").limit(20).facet("author");
/// let built = Request::new(Clause::word("most")).sort(Sort::descending("date"));
/// std::thread::spawn(move || println!("{typed:?} {built:?}")).join().unwrap();
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Request {
    pub(crate) subject: Subject,
    pub(crate) values: Vec<(String, String)>,
    pub(crate) filters: Vec<Clause>,
    pub(crate) offset: usize,
    pub(crate) limit: usize,
    pub(crate) sort: Option<Sort>,
    pub(crate) group: Option<String>,
    pub(crate) facets: Vec<String>,
    pub(crate) facet_limit: usize,
    pub(crate) explain: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Subject {
    /// What is a field in it depends on the index.
    Typed(String),
    Built(Clause),
}

impl From<&str> for Request {
    fn from(text: &str) -> Request {
        Request::from(text.to_owned())
    }
}

impl From<&String> for Request {
    fn from(text: &String) -> Request {
        Request::from(text.clone())
    }
}

impl From<String> for Request {
    fn from(text: String) -> Request {
        Request::of(Subject::Typed(text))
    }
}

impl From<Clause> for Request {
    fn from(clause: Clause) -> Request {
        Request::of(Subject::Built(clause))
    }
}

impl Request {
    /// Asks for the count and the ten best hits of a [`Clause`], or of text in Lucene's syntax.
    pub fn new(query: impl Into<Request>) -> Request {
        query.into()
    }

    fn of(subject: Subject) -> Request {
        Request {
            subject,
            values: Vec::new(),
            filters: Vec::new(),
            offset: 0,
            limit: DEFAULT_LIMIT,
            sort: None,
            group: None,
            facets: Vec::new(),
            facet_limit: DEFAULT_LIMIT,
            explain: false,
        }
    }

    /// Keeps the matches whose `field` has exactly `value`, as a facet lists it. Scores stay.
    pub fn within(mut self, field: &str, value: &str) -> Request {
        self.values.push((field.to_owned(), value.to_owned()));
        self
    }

    /// Keeps the matches that `clause` matches too, which adds nothing to their scores.
    pub fn filter(mut self, clause: Clause) -> Request {
        self.filters.push(clause);
        self
    }

    /// Leaves out so many of the first hits.
    pub fn offset(self, offset: usize) -> Request {
        Request { offset, ..self }
    }

    /// Gives at most so many hits.
    pub fn limit(self, limit: usize) -> Request {
        Request { limit, ..self }
    }

    /// Orders the hits by a field, in place of their scores.
    pub fn sort(self, sort: Sort) -> Request {
        let sort = Some(sort);
        Request { sort, ..self }
    }

    /// Gives only the first hit for each value of `field`, with the number of its matches.
    pub fn group(self, field: &str) -> Request {
        let group = Some(field.to_owned());
        Request { group, ..self }
    }

    /// Also counts all matches by the values of `field`. It may be called for several fields.
    pub fn facet(mut self, field: &str) -> Request {
        self.facets.push(field.to_owned());
        self
    }

    /// Gives at most so many values of each facet, in place of ten.
    pub fn facet_limit(self, facet_limit: usize) -> Request {
        Request {
            facet_limit,
            ..self
        }
    }

    /// Also says how the score of each hit came about.
    pub fn explain(self) -> Request {
        Request {
            explain: true,
            ..self
        }
    }
}

/// An order by a field: numbers and dates, then text by the language's alphabet, then no value.
///
/// Descending turns round the numbers and dates, and the text; what has no value stays last. Of a
/// document's several values, the one that comes first counts. Ties go to the earlier document.
///
/// ```
/// use turnaj::Sort;
///
/// assert_eq!("date:desc".parse::<Sort>()?, Sort::descending("date"));
/// assert_eq!(Sort::ascending("Author").to_string(), "author");
/// # Ok::<(), turnaj::SearchError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    pub(crate) field: String,
    pub(crate) direction: Direction,
}

impl Sort {
    /// From the least value of `field`.
    pub fn ascending(field: &str) -> Sort {
        Sort {
            field: field.to_lowercase(),
            direction: Direction::Ascending,
        }
    }

    /// From the greatest value of `field`.
    pub fn descending(field: &str) -> Sort {
        Sort {
            direction: Direction::Descending,
            ..Sort::ascending(field)
        }
    }

    /// Bytes that compare as `value` sorts in an index of `lang`, for merging several indexes'
    /// hits. They may change between versions, so do not store them.
    pub fn key(&self, value: Option<&str>, lang: Lang) -> Vec<u8> {
        value_key(value, lang, self.direction)
    }
}

/// Reads `FIELD`, `FIELD:asc` or `FIELD:desc`.
impl FromStr for Sort {
    type Err = SearchError;

    fn from_str(text: &str) -> Result<Sort, SearchError> {
        match text.rsplit_once(':').unwrap_or((text, "asc")) {
            (field, "asc") if !field.is_empty() => Ok(Sort::ascending(field)),
            (field, "desc") if !field.is_empty() => Ok(Sort::descending(field)),
            _ => Err(SearchError::Query(format!(
                "\"{text}\" is no order; write FIELD or FIELD:desc"
            ))),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.direction {
            Direction::Ascending => write!(f, "{}", self.field),
            Direction::Descending => write!(f, "{}:desc", self.field),
        }
    }
}
