//! A writer, which Python opens and closes.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Deserialize;
use serde_json::json;
use turnaj::{Error, Options, Summary};

use crate::calls::{Job, direct, stoppable};
use crate::errors::{Failure, Outcome, named, to_json};

/// The keyword arguments of `turnaj.Writer`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keywords {
    lang: Option<String>,
    unit: Option<String>,
    division: Option<String>,
    profile: Option<String>,
    codec: Option<String>,
    pipeline: Option<String>,
    format: Option<String>,
    encoding: Option<String>,
    record: Option<String>,
    id: Option<String>,
    fields: Vec<(String, String)>,
    threads: Option<usize>,
    memory: Option<u64>,
    skip_errors: bool,
    header: Option<bool>,
    quotes: Option<bool>,
    exclude: Vec<String>,
    keep_binary: bool,
    parity: Option<f32>,
    columns: Vec<String>,
}

impl Keywords {
    fn into_options(self) -> Outcome<Options> {
        let mut options = Options::default();
        options.lang = self.lang.as_deref().map(named).transpose()?;
        options.unit = self.unit.as_deref().map(named).transpose()?;
        options.division = self.division.as_deref().map(named).transpose()?;
        options.profile = self.profile.as_deref().map(named).transpose()?;
        options.codec = self.codec.as_deref().map(named).transpose()?;
        options.pipeline = self.pipeline.as_deref().map(named).transpose()?;
        options.format = self.format.as_deref().map(named).transpose()?;
        options.encoding = self.encoding;
        options.record = self.record;
        options.id = self.id;
        options.fields = self.fields;
        options.threads = self.threads;
        options.memory = self.memory;
        options.skip_errors = self.skip_errors;
        options.header = self.header;
        options.quotes = self.quotes;
        options.exclude = self.exclude;
        options.keep_binary = self.keep_binary;
        options.parity = self.parity;
        options.columns = self.columns;
        Ok(options)
    }
}

/// `None` once it is closed. It is locked only without the interpreter's lock.
#[derive(Clone)]
struct Shared(Arc<Mutex<Option<turnaj::Writer>>>);

impl Shared {
    fn with<T>(&self, work: impl FnOnce(&mut turnaj::Writer) -> Result<T, Error>) -> Outcome<T> {
        let closed = || Failure::new("Error", "the writer is closed; open another");
        // After a panic it may be in any state, and must not commit.
        let mut writer = self.0.lock().map_err(|_| closed())?;
        Ok(work(writer.as_mut().ok_or_else(closed)?)?)
    }
}

#[pyclass(frozen, module = "turnaj._native")]
pub struct Writer {
    shared: Shared,
    job: Arc<Job>,
}

impl Writer {
    fn long<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Option<&Bound<'_, PyAny>>,
        work: impl FnOnce(&mut turnaj::Writer) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let shared = self.shared.clone();
        stoppable(py, &self.job, progress, move || shared.with(work))
    }
}

fn summary_json(summary: &Summary) -> Outcome<String> {
    let warnings = summary.warnings.iter();
    let warnings = warnings.map(|(text, place)| (text, place.to_string()));
    to_json(&json!({
        "documents": summary.documents,
        "added": summary.added,
        "replaced": summary.replaced,
        "unchanged": summary.unchanged,
        "removed": summary.removed,
        "deleted": summary.deleted,
        "bytes": summary.bytes,
        "skipped": summary.skipped_paths,
        "errors": Vec::from_iter(summary.errors.iter().map(Error::to_string)),
        "warnings": BTreeMap::from_iter(warnings),
    }))
}

#[pymethods]
impl Writer {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, keywords: &str) -> PyResult<Writer> {
        direct(py, || {
            let keywords = serde_json::from_str::<Keywords>(keywords);
            let keywords = keywords.map_err(|error| Failure::new("SettingError", error))?;
            let (mut options, job) = (keywords.into_options()?, Arc::new(Job::default()));
            options.stop = Some(job.stop.clone());
            let writer = turnaj::Writer::open(path, &options)?;
            let shared = Shared(Arc::new(Mutex::new(Some(writer))));
            Ok(Writer { shared, job })
        })
    }

    fn add_paths(
        &self,
        py: Python<'_>,
        paths: Vec<PathBuf>,
        sync: bool,
        progress: Option<Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let job = self.job.clone();
        self.long(py, progress.as_ref(), move |writer| {
            writer.update(&paths, sync, Some(job))
        })
    }

    /// The files that `add_paths` would look at, in its order.
    fn files_in(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<PathBuf>> {
        self.long(py, None, |writer| writer.files_in(path))
    }

    fn add_file(&self, py: Python<'_>, name: String, content: PyBackedBytes) -> PyResult<()> {
        self.long(py, None, move |writer| {
            writer.add(&name, Cursor::new(content))
        })
    }

    /// Adds the bytes from `start` to `end` of the file at `path`, without holding them all.
    fn add_part(
        &self,
        py: Python<'_>,
        name: String,
        path: PathBuf,
        start: u64,
        end: u64,
    ) -> PyResult<()> {
        let mut file = std::fs::File::open(path)?;
        file.seek(SeekFrom::Start(start))?;
        let part = file.take(end.saturating_sub(start));
        self.long(py, None, move |writer| writer.add(&name, part))
    }

    fn add_document(
        &self,
        py: Python<'_>,
        id: &str,
        text: &str,
        fields: Vec<(String, String)>,
    ) -> PyResult<()> {
        let fields = Vec::from_iter(fields.iter().map(|(name, value)| (&**name, &**value)));
        direct(py, || {
            self.shared
                .with(|writer| writer.add_document(id, text, &fields))
        })
    }

    fn delete(&self, py: Python<'_>, id: &str) -> PyResult<()> {
        direct(py, || self.shared.with(|writer| writer.delete(id)))
    }

    fn absorb(&self, py: Python<'_>, other: PathBuf) -> PyResult<()> {
        self.long(py, None, |writer| writer.absorb(other))
    }

    fn compact(&self, py: Python<'_>) -> PyResult<()> {
        self.long(py, None, turnaj::Writer::compact)
    }

    fn commit(&self, py: Python<'_>) -> PyResult<String> {
        Ok(summary_json(&self.long(
            py,
            None,
            turnaj::Writer::commit,
        )?)?)
    }

    /// Gives up what has not been committed, and the index's lock.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        direct(py, || {
            *self.shared.0.lock().unwrap_or_else(PoisonError::into_inner) = None;
            Ok(())
        })
    }
}
