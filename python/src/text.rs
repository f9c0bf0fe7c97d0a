//! What needs no index: analyzers, escaping, and the order and the ranges of values.

use pyo3::prelude::*;
use turnaj::{FacetRange, Sort};

use crate::calls::direct;
use crate::errors::{Failure, named, to_json};

#[pyclass(frozen, module = "turnaj._native")]
pub struct Analyzer(turnaj::Analyzer);

/// A token's text, stem and position, and the characters where it starts and ends.
type Token = (String, String, u32, usize, usize);

#[pymethods]
impl Analyzer {
    #[new]
    fn new(lang: &str, unit: &str, division: Option<&str>) -> PyResult<Analyzer> {
        let analyzer = turnaj::Analyzer::new(named(lang)?, named(unit)?);
        let division = division.map(named).transpose()?;
        Ok(Analyzer(
            analyzer.with_division(division.unwrap_or_default()),
        ))
    }

    fn tokens(&self, py: Python<'_>, text: &str) -> PyResult<Vec<Token>> {
        direct(py, || {
            let (mut tokens, mut ranges) = (Vec::new(), Vec::new());
            self.0.for_each(text, |token| {
                let stem = self.0.stem(token.text).into_owned();
                tokens.push((token.text.to_owned(), stem, token.position));
                ranges.push(token.start..token.end);
            });
            let placed = tokens.into_iter().zip(turnaj::in_characters(text, &ranges));
            Ok(placed
                .map(|((text, stem, position), [start, end])| (text, stem, position, start, end))
                .collect())
        })
    }

    fn stem(&self, py: Python<'_>, word: &str) -> PyResult<String> {
        direct(py, || Ok(self.0.stem(&self.0.normalize(word)).into_owned()))
    }
}

#[pyfunction]
pub fn detect(py: Python<'_>, text: &str) -> PyResult<String> {
    direct(py, || Ok(turnaj::detect(text).to_string()))
}

#[pyfunction]
pub fn escape(text: &str) -> String {
    turnaj::escape(text)
}

/// Bytes that compare as `value` does in the order `sort`, which is `FIELD` or `FIELD:desc`.
#[pyfunction]
pub fn sort_key(sort: &str, value: Option<&str>, lang: &str) -> PyResult<Vec<u8>> {
    let sort = sort.parse::<Sort>().map_err(Failure::from)?;
    Ok(sort.key(value, named(lang)?))
}

#[pyfunction]
pub fn facet_ranges(py: Python<'_>, values: Vec<(String, u64)>) -> PyResult<String> {
    let values = values.iter().map(|(value, count)| (&**value, *count));
    direct(py, || to_json(&FacetRange::of(values)))
}
