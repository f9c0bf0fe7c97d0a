//! An index, for reading.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use turnaj_index::Snapshot;
use turnaj_index::segment::keys::BODY;
use turnaj_queries::{Deadline, Search};

use crate::stop_words::without_stop_words;
use crate::{
    Analyzer, Cancel, Document, Error, Query, Restored, SearchError, Settings, Stats, TermCount,
};

/// An index as it was when it was opened; later commits do not change what it answers.
///
/// Opening reads only headers. Clones share everything, and any number of threads may search.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// writer.add("a.txt", "Karlův most".as_bytes())?;
/// writer.commit()?;
///
/// let index = turnaj::Index::open(&folder)?;
/// assert_eq!(index.query("most")?.count()?, 1);
/// assert_eq!(index.document("a.txt")?.text, "Karlův most");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Index {
    pub(crate) snapshot: Arc<Snapshot>,
    time_limit: Option<Duration>,
    cancel: Option<Cancel>,
}

impl Index {
    /// Opens the index in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Index, Error> {
        Snapshot::open(folder.as_ref(), None).map(Index::of)
    }

    /// Opens an index that was built with [`Options::tokenizer`](crate::Options::tokenizer).
    pub fn open_with_tokenizer(
        folder: impl AsRef<Path>,
        tokenizer: &Analyzer,
    ) -> Result<Index, Error> {
        Snapshot::open(folder.as_ref(), Some(tokenizer)).map(Index::of)
    }

    pub(crate) fn of(snapshot: Snapshot) -> Index {
        Index {
            snapshot: Arc::new(snapshot),
            time_limit: None,
            cancel: None,
        }
    }

    /// Opens the last commit of the same folder, with this index's tokenizer and choices.
    pub fn reopen(&self) -> Result<Index, Error> {
        let tokenizer = self.settings().custom_tokenizer.then(|| self.analyzer());
        Ok(Index {
            snapshot: Arc::new(Snapshot::open(self.snapshot.folder(), tokenizer)?),
            ..self.clone()
        })
    }

    /// Whether both are clones of one opened index, so that what was computed from one holds
    /// for the other.
    pub fn is_same(&self, other: &Index) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
    }

    /// Makes each query fail with [`SearchError::Cancelled`] once `cancel` says so.
    #[must_use]
    pub fn with_cancel(self, cancel: &Cancel) -> Index {
        Index {
            cancel: Some(cancel.clone()),
            ..self
        }
    }

    /// Makes each query fail with [`SearchError::Timeout`] once `limit` has passed since it was made.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Index {
        Index {
            time_limit: Some(limit),
            ..self
        }
    }

    /// Whether no commit has followed; if one has, [`reopen`](Self::reopen) sees it.
    pub fn is_current(&self) -> Result<bool, Error> {
        self.snapshot.is_current()
    }

    /// What the index was made with.
    pub fn settings(&self) -> &Settings {
        self.snapshot.settings()
    }

    /// What turns its text and queries into terms.
    pub fn analyzer(&self) -> &Analyzer {
        self.snapshot.analyzer()
    }

    /// The number of documents.
    pub fn documents(&self) -> u64 {
        self.snapshot
            .segments()
            .iter()
            .map(|live| live.live_documents() as u64)
            .sum()
    }

    /// The bytes of the source files; a deleted record counts until the next merge.
    pub fn source_bytes(&self) -> Result<u64, Error> {
        let mut bytes = 0u64;
        for live in self.snapshot.segments() {
            for source in live.sources()? {
                bytes = bytes.saturating_add(source?.size);
            }
        }
        Ok(bytes)
    }

    /// The names of the fields, sorted. The body is `text`.
    pub fn fields(&self) -> Result<Vec<&str>, Error> {
        Ok(self.snapshot.fields()?)
    }

    /// The deadline of a query that starts now. It must not outlive this index.
    pub(crate) fn deadline(&self) -> Deadline {
        let mut deadline = Deadline::default();
        if let Some(end) = self
            .time_limit
            .and_then(|limit| Instant::now().checked_add(limit))
        {
            deadline = deadline.until(end);
        }
        if let Some(cancel) = &self.cancel {
            deadline = deadline.watching(cancel);
        }
        deadline
    }

    /// Parses a query in Lucene's syntax and finds its terms.
    pub fn query(&self, text: &str) -> Result<Query<'_>, SearchError> {
        Search::new(&self.snapshot, text, self.deadline()).map(Query)
    }

    /// A query for any word of `text`, in which no character is syntax.
    ///
    /// In an English index, stop words such as `the` are left out if other words remain.
    pub fn query_words(&self, text: &str) -> Result<Query<'_>, SearchError> {
        let text = without_stop_words(self.analyzer(), text);
        Search::any_word(&self.snapshot, &text, self.deadline()).map(Query)
    }

    /// `query` with its unknown words replaced by near ones, if that gives it matches.
    pub fn suggest(&self, query: &str) -> Result<Option<String>, SearchError> {
        turnaj_queries::suggest(&self.snapshot, query, self.deadline())
    }

    /// The terms that match `pattern`, commonest first: `pra*`, `/regex/`, `slovo~1`,
    /// `author:j*`, or all of the body for an empty one.
    pub fn terms(&self, pattern: &str) -> Result<Vec<TermCount>, SearchError> {
        turnaj_queries::terms(&self.snapshot, pattern, self.deadline())
    }

    /// At most `limit` words of `field` that start with `prefix`, commonest first.
    ///
    /// No character of `prefix` is syntax, and what is not the start of one word has none.
    pub fn complete(
        &self,
        field: &str,
        prefix: &str,
        limit: usize,
    ) -> Result<Vec<TermCount>, SearchError> {
        let field = self.known_field(field)?;
        let in_word =
            |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'' | '\u{300}'..='\u{36f}');
        if prefix.is_empty() || !prefix.chars().all(in_word) {
            return Ok(Vec::new());
        }
        let mut terms = self.terms(&format!("{field}:{prefix}*"))?;
        terms.truncate(limit);
        Ok(terms)
    }

    /// The field that `name` means in any letter case, or an error that lists the fields.
    pub fn known_field(&self, name: &str) -> Result<&str, SearchError> {
        let (name, mut fields) = (name.to_lowercase(), self.snapshot.fields()?);
        if fields.is_empty() {
            fields.push(BODY);
        }
        let found = fields.iter().copied().find(|field| *field == name);
        found.ok_or_else(|| {
            SearchError::Query(format!(
                "the index has no field \"{name}\"; choose from {}",
                fields.join(", ")
            ))
        })
    }

    /// The source bytes of the document with `id`, markup included.
    pub fn get(&self, id: &str) -> Result<Vec<u8>, Error> {
        let (address, mut bytes) = (self.snapshot.find(id)?, Vec::new());
        self.snapshot
            .segment(address)
            .reader()?
            .raw(address.doc, &mut bytes)?;
        Ok(bytes)
    }

    /// The text and the fields of the document with `id`.
    pub fn document(&self, id: &str) -> Result<Document, Error> {
        Ok(Document::read(&self.snapshot, self.snapshot.find(id)?)?)
    }

    /// Writes the source file called `name` to `out`, less any deleted records.
    pub fn write_file(&self, name: &str, mut out: impl Write) -> Result<(), Error> {
        self.snapshot.write_file(name, &mut out)
    }

    /// Writes every source file below `folder`, and goes on past those that are damaged: see
    /// [`Restored::lost`]. Unless `overwrite`, it writes nothing if one of the files exists.
    pub fn restore(&self, folder: impl AsRef<Path>, overwrite: bool) -> Result<Restored, Error> {
        self.snapshot.restore(folder.as_ref(), overwrite)
    }

    /// Verifies every checksum and decodes everything. A sound index has no findings.
    #[must_use]
    pub fn check(&self) -> Vec<Error> {
        self.snapshot.check()
    }

    /// Counts, and bytes by component and codec. It opens every list.
    pub fn stats(&self) -> Result<Stats, Error> {
        self.snapshot.stats()
    }
}
