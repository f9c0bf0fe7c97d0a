//! An index, for reading.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::json;
use turnaj::{Cancel, Explanation, Ranked, Request, Results, Statistics};

use crate::calls::{Job, abandonable, direct, is_interrupted, stoppable};
use crate::errors::{Failure, Outcome, from_json, named, to_json};
use crate::hit::Hit;

#[pyclass(frozen, module = "turnaj._native")]
pub struct Index(pub turnaj::Index);

/// A query, the whole values that its matches must have, and the ranges; each after its field.
#[derive(FromPyObject)]
pub struct Selection(String, Vec<(String, String)>, Vec<(String, String)>);

impl Selection {
    pub fn query(&self) -> &str {
        &self.0
    }

    pub fn request(self, index: &turnaj::Index) -> Outcome<Request> {
        let Selection(query, values, ranges) = self;
        let mut request = Request::new(query);
        for (field, value) in values {
            request = request.within(&field, &value);
        }
        for (field, bounds) in ranges {
            if !bounds.starts_with(['[', '{']) {
                let problem = format!("write the range \"{bounds}\" as [LOW TO HIGH]");
                return Err(Failure::new("QueryError", problem));
            }
            request = request.filter(index.parse(&bounds)?.in_field(&field));
        }
        Ok(request)
    }
}

/// The sort, the group, the facets, the values of each, and whether to explain.
#[derive(FromPyObject)]
struct Extras(Option<String>, Option<String>, Vec<String>, usize, bool);

impl Extras {
    fn add_to(self, mut request: Request) -> Outcome<Request> {
        let Extras(sort, group, facets, facet_limit, explain) = self;
        if let Some(sort) = sort {
            request = request.sort(sort.parse()?);
        }
        if let Some(field) = group {
            request = request.group(&field);
        }
        for field in facets {
            request = request.facet(&field);
        }
        if explain {
            request = request.explain();
        }
        Ok(request.facet_limit(facet_limit))
    }
}

fn explained(explanation: &Explanation) -> serde_json::Value {
    let parts = Vec::from_iter(explanation.parts.iter().map(explained));
    json!({"description": explanation.description, "score": explanation.score, "parts": parts})
}

fn extras_of(results: &Results) -> Outcome<String> {
    to_json(&json!({
        "sort_values": results.sort_values,
        "groups": results.groups,
        "total_groups": results.total_groups,
        "facets": results.facets,
        "explanations": Vec::from_iter(results.explanations.iter().map(explained)),
    }))
}

#[pymethods]
impl Index {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        default_fields: Option<Vec<String>>,
        rank: Option<String>,
        bm25: (f32, f32),
        time_limit: Option<f64>,
    ) -> PyResult<Index> {
        direct(py, || {
            let mut index = turnaj::Index::open(path)?.with_cancel(&Cancel::when(is_interrupted));
            if let Some(fields) = default_fields {
                index = index.with_default_fields(fields);
            }
            if let Some(rank) = rank {
                index = index.with_rank(named(&rank)?);
            }
            let (k1, b) = bm25;
            index = index
                .with_bm25(k1, b)
                .map_err(|error| Failure::new("SettingError", error))?;
            if let Some(seconds) = time_limit {
                let limit = Duration::try_from_secs_f64(seconds).map_err(|_| {
                    Failure::new(
                        "SettingError",
                        "give time_limit a number of seconds, or None",
                    )
                })?;
                index = index.with_time_limit(limit);
            }
            Ok(Index(index))
        })
    }

    fn is_current(&self, py: Python<'_>) -> PyResult<bool> {
        direct(py, || Ok(self.0.is_current()?))
    }

    fn reopen(&self, py: Python<'_>) -> PyResult<Index> {
        direct(py, || Ok(Index(self.0.reopen()?)))
    }

    /// This index as a part of a collection that has these `fields` and `statistics`, and of whose
    /// first stage's best matches it holds `window`.
    #[pyo3(signature = (fields, statistics = None, window = None))]
    fn as_shard(
        &self,
        fields: Vec<String>,
        statistics: Option<&str>,
        window: Option<usize>,
    ) -> PyResult<Index> {
        let mut index = self.0.clone().with_shared_fields(fields);
        if let Some(statistics) = statistics {
            index = index.with_statistics(from_json(statistics)?);
        }
        if let Some(window) = window {
            index = index.with_window(window);
        }
        Ok(Index(index))
    }

    /// The scores of as many matches as the ranking's window holds, before any is judged again.
    fn first_stage(&self, py: Python<'_>, selection: Selection) -> PyResult<Vec<f32>> {
        direct(py, || {
            let index = self.0.clone().with_window(0);
            let query = index.prepare(&selection.request(&index)?)?;
            Ok(query
                .top(turnaj::Index::WINDOW)?
                .iter()
                .map(Ranked::score)
                .collect())
        })
    }

    fn statistics(&self, py: Python<'_>, selection: Selection) -> PyResult<String> {
        direct(py, || {
            to_json(&self.0.statistics(&selection.request(&self.0)?)?)
        })
    }

    fn documents(&self) -> u64 {
        self.0.documents()
    }

    fn fields(&self, py: Python<'_>) -> PyResult<Vec<&str>> {
        direct(py, || Ok(self.0.fields()?))
    }

    fn settings(&self) -> PyResult<String> {
        Ok(to_json(self.0.settings())?)
    }

    fn count(&self, py: Python<'_>, selection: Selection) -> PyResult<u64> {
        direct(py, || {
            Ok(self.0.prepare(&selection.request(&self.0)?)?.count()?)
        })
    }

    /// The total, the hits, and JSON of what `extras` ask for.
    fn search(
        &self,
        py: Python<'_>,
        selection: Selection,
        offset: usize,
        limit: usize,
        extras: Option<Extras>,
    ) -> PyResult<(u64, Vec<Hit>, Option<String>)> {
        direct(py, || {
            let request = selection.request(&self.0)?.offset(offset).limit(limit);
            let has_extras = extras.is_some();
            let results = self.0.search(&match extras {
                Some(extras) => extras.add_to(request)?,
                None => request,
            })?;
            let extras = has_extras.then(|| extras_of(&results)).transpose()?;
            Ok((
                results.total,
                results.hits.into_iter().map(Hit).collect(),
                extras,
            ))
        })
    }

    /// The ids and scores of the best matches for any word of `text`.
    fn rank(&self, py: Python<'_>, text: &str, limit: usize) -> PyResult<String> {
        direct(py, || {
            let query = self.0.query_words(text)?;
            let mut rows = Vec::new();
            for ranked in query.top(limit)? {
                rows.push((ranked.id()?, ranked.score()));
            }
            to_json(&rows)
        })
    }

    fn parse(&self, py: Python<'_>, query: &str) -> PyResult<String> {
        direct(py, || Ok(self.0.parse(query)?.to_string()))
    }

    fn suggest(&self, py: Python<'_>, query: &str) -> PyResult<Option<String>> {
        direct(py, || Ok(self.0.suggest(query)?))
    }

    fn terms(
        &self,
        py: Python<'_>,
        pattern: &str,
        limit: usize,
    ) -> PyResult<Vec<(String, u64, u64)>> {
        direct(py, || {
            let terms = self.0.terms(pattern)?.into_iter().take(limit);
            Ok(terms
                .map(|term| (term.term, term.occurrences, term.documents))
                .collect())
        })
    }

    /// The matches as JSON, or only their ids.
    fn walk(&self, py: Python<'_>, selection: Selection, ids: bool) -> PyResult<Documents> {
        direct(py, || {
            let documents = self.0.matches(&selection.request(&self.0)?)?;
            Ok(Documents(Mutex::new(if ids {
                Box::new(documents.ids().map(|id| Ok(id?)))
            } else {
                Box::new(documents.map(|document| to_json(&document?)))
            })))
        })
    }

    fn document(&self, py: Python<'_>, id: &str) -> PyResult<String> {
        direct(py, || to_json(&self.0.document(id)?))
    }

    fn source(&self, py: Python<'_>, id: &str) -> PyResult<Vec<u8>> {
        direct(py, || Ok(self.0.get(id)?))
    }

    fn files(&self, py: Python<'_>) -> PyResult<String> {
        direct(py, || to_json(&self.0.files()?))
    }

    fn read_file(&self, py: Python<'_>, name: String) -> PyResult<Vec<u8>> {
        let index = self.0.clone();
        abandonable(py, move || {
            let mut bytes = Vec::new();
            index.write_file(&name, &mut bytes)?;
            Ok(bytes)
        })
    }

    fn restore(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        overwrite: bool,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<String> {
        let (index, job) = (self.0.clone(), Arc::new(Job::default()));
        let watch = job.clone();
        stoppable(py, &job, progress.as_ref(), move || {
            let restored = index.restore_watched(folder, overwrite, &*watch, &watch.stop)?;
            let lost = restored.lost.iter().map(|lost| lost.error.to_string());
            let names = restored.lost.iter().map(|lost| &lost.name);
            let lost = Vec::from_iter(names.zip(lost));
            to_json(&json!({"files": restored.files, "bytes": restored.bytes, "lost": lost}))
        })
    }

    fn check(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let index = self.0.clone();
        abandonable(py, move || {
            Ok(index.check().iter().map(ToString::to_string).collect())
        })
    }

    fn stats(&self, py: Python<'_>) -> PyResult<String> {
        let index = self.0.clone();
        abandonable(py, move || to_json(&index.stats()?))
    }
}

/// The sum of what [`Index::statistics`] gave for several shards.
#[pyfunction]
pub fn add_statistics(parts: Vec<String>) -> PyResult<String> {
    let mut sum = Statistics::default();
    for part in &parts {
        sum.add(&from_json(part)?);
    }
    Ok(to_json(&sum)?)
}

#[pyclass(frozen, module = "turnaj._native")]
pub struct Documents(Mutex<Box<dyn Iterator<Item = Outcome<String>> + Send>>);

#[pymethods]
impl Documents {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<String>> {
        // `list()` runs no bytecode between items, and so would not notice Ctrl-C.
        py.check_signals()?;
        direct(py, || {
            let mut items = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            items.next().transpose()
        })
    }
}
