//! Occurrences of a query, and their statistics.

use pyo3::prelude::*;
use turnaj::corpus::{CollocationOptions, ConcordanceOptions, Frequencies, Matches};

use crate::calls::direct;
use crate::errors::{Failure, Outcome, from_json, to_json};
use crate::index::{Index, Selection};

/// A query, and whether it is in CQL.
#[derive(FromPyObject)]
pub struct Subject(Selection, bool);

/// Gives `work` the occurrences of `subject`.
fn with_matches<T: Send>(
    py: Python<'_>,
    Index(index): &Index,
    Subject(selection, is_cql): Subject,
    work: impl FnOnce(Matches<'_>) -> Outcome<T> + Send,
) -> PyResult<T> {
    direct(py, || {
        if is_cql {
            work(index.cql(selection.query())?)
        } else {
            work(index.prepare(&selection.request(index)?)?.matches()?)
        }
    })
}

#[pyfunction]
pub fn annotations(py: Python<'_>, index: &Index) -> PyResult<String> {
    direct(py, || to_json(&index.0.annotations()?))
}

#[pyfunction]
pub fn occurrences(py: Python<'_>, index: &Index, subject: Subject) -> PyResult<u64> {
    with_matches(py, index, subject, |matches| Ok(matches.count()?))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Layout {
    width: usize,
    sort: String,
    sample: Option<u64>,
    seed: u64,
    offset: usize,
    limit: usize,
    show: Vec<String>,
}

#[pyfunction]
pub fn kwic(py: Python<'_>, index: &Index, subject: Subject, layout: Layout) -> PyResult<String> {
    let mut options = ConcordanceOptions::default();
    options.width = layout.width;
    options.sort = layout.sort.parse().map_err(Failure::from)?;
    options.sample = layout.sample;
    options.seed = layout.seed;
    options.offset = layout.offset;
    options.limit = layout.limit;
    options.show = layout.show;
    with_matches(py, index, subject, |matches| {
        to_json(&matches.concordance(&options)?.lines)
    })
}

#[pyfunction]
pub fn frequencies(
    py: Python<'_>,
    index: &Index,
    subject: Subject,
    by: Vec<String>,
    at: Option<i32>,
) -> PyResult<String> {
    let by = Vec::from_iter(by.iter().map(String::as_str));
    with_matches(py, index, subject, |matches| {
        to_json(&matches.frequencies(&by, at)?)
    })
}

/// One table of those that [`frequencies`] gave for several shards.
#[pyfunction]
pub fn add_frequencies(py: Python<'_>, first: &str, others: Vec<String>) -> PyResult<String> {
    direct(py, || {
        let mut sum: Frequencies = from_json(first)?;
        for other in &others {
            sum.merge(from_json(other)?)?;
        }
        to_json(&sum)
    })
}

#[pyfunction]
pub fn collocations(
    py: Python<'_>,
    index: &Index,
    subject: Subject,
    by: String,
    window: u32,
    min: u64,
    measure: &str,
) -> PyResult<String> {
    let mut options = CollocationOptions::default();
    options.by = by;
    options.window = window;
    options.min = min;
    options.measure = measure.parse().map_err(Failure::from)?;
    with_matches(py, index, subject, |matches| {
        to_json(&matches.collocations(&options)?)
    })
}

#[pyfunction]
pub fn keywords(
    py: Python<'_>,
    index: &Index,
    subject: Subject,
    by: &str,
    min: u64,
) -> PyResult<String> {
    with_matches(py, index, subject, |matches| {
        to_json(&matches.keywords(by, min)?)
    })
}

#[pyfunction]
pub fn ngrams(
    py: Python<'_>,
    index: &Index,
    by: &str,
    n: usize,
    min: u64,
    limit: usize,
) -> PyResult<String> {
    direct(py, || to_json(&index.0.ngrams(by, n, min, limit)?))
}
