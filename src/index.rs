//! An index, for reading.

use std::collections::HashSet;
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use turnaj_index::Snapshot;
use turnaj_queries::{Choices, Deadline, Search};

use crate::stop_words::without_stop_words;
use crate::{
    Analyzer, Cancel, Document, Error, Progress, Query, Rank, Restored, SearchError, Settings,
    Stats, TermCount,
};

/// By now a score grows almost in step with the occurrences, so a greater k1 changes little.
const MAX_K1: f32 = 1000.0;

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
    pub(crate) choices: Arc<Choices>,
    pub(crate) shared_fields: Option<Arc<[String]>>,
    /// How many of the best matches are judged again.
    pub(crate) window: usize,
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

    /// Opens any index for its documents and files. If it was built with a tokenizer of its own,
    /// it refuses queries.
    pub fn open_without_tokenizer(folder: impl AsRef<Path>) -> Result<Index, Error> {
        Snapshot::open_without_tokenizer(folder.as_ref()).map(Index::of)
    }

    /// The snapshot, for a query.
    pub(crate) fn searchable(&self) -> Result<&Snapshot, SearchError> {
        let checked = self.snapshot.require_tokenizer();
        checked.map_err(|error| SearchError::Query(error.to_string()))?;
        Ok(&self.snapshot)
    }

    pub(crate) fn of(snapshot: Snapshot) -> Index {
        Index {
            snapshot: Arc::new(snapshot),
            choices: Arc::default(),
            shared_fields: None,
            window: Index::WINDOW,
            time_limit: None,
            cancel: None,
        }
    }

    /// Opens the last commit of the same folder, with this index's tokenizer and choices.
    pub fn reopen(&self) -> Result<Index, Error> {
        let folder = self.snapshot.folder();
        let snapshot = if self.searchable().is_ok() {
            let tokenizer = self.settings().custom_tokenizer.then(|| self.analyzer());
            Snapshot::open(folder, tokenizer)?
        } else {
            Snapshot::open_without_tokenizer(folder)?
        };
        Ok(Index {
            snapshot: Arc::new(snapshot),
            ..self.clone()
        })
    }

    /// Whether both are clones of one opened index, so that what was computed from one holds
    /// for the other.
    pub fn is_same(&self, other: &Index) -> bool {
        Arc::ptr_eq(&self.snapshot, &other.snapshot)
    }

    /// Makes a word without a field search `fields`, in place of the body (`text`), the title
    /// and the name of the file. With none, it searches those again.
    #[must_use]
    pub fn with_default_fields(mut self, fields: impl IntoIterator<Item: AsRef<str>>) -> Index {
        let names = fields.into_iter().map(|name| name.as_ref().to_lowercase());
        let mut names = Vec::from_iter(names);
        // A field that is named twice must not count twice.
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        Arc::make_mut(&mut self.choices).default_fields = names;
        self
    }

    /// Ranks by `rank`, in place of [`Rank::Best`] or, in a `plain` index, [`Rank::Bm25`].
    #[must_use]
    pub fn with_rank(mut self, rank: Rank) -> Index {
        Arc::make_mut(&mut self.choices).rank = Some(rank);
        self
    }

    /// Sets BM25's parameters, in place of 1.2 and 0.75.
    ///
    /// `k1`, from 0 to 1,000, says how much a word's further occurrences add. `b`, from 0 to 1,
    /// says how much a long document is held against them.
    pub fn with_bm25(mut self, k1: f32, b: f32) -> Result<Index, SearchError> {
        if !(0.0..=MAX_K1).contains(&k1) || !(0.0..=1.0).contains(&b) {
            return Err(SearchError::Query(format!(
                "BM25 has no meaning for k1 = {k1} and b = {b}; give k1 from 0 to {MAX_K1}, and b \
                 from 0 to 1"
            )));
        }
        let choices = Arc::make_mut(&mut self.choices);
        (choices.bm25.k1, choices.bm25.b) = (k1, b);
        Ok(self)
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

    /// A query for any word of `text`, in which no character is syntax.
    ///
    /// In an English index, stop words such as `the` are left out if other words remain. Under
    /// [`Rank::Best`] they still add their little weight to what the others match.
    pub fn query_words(&self, text: &str) -> Result<Query<'_>, SearchError> {
        let tree = |text: &str| Search::tree_of_words(self.analyzer(), text);
        let kept = without_stop_words(self.analyzer(), text);
        if kept == text || self.choices.rank_for(self.analyzer()) == Rank::Bm25 {
            return self.plan_unchecked(&tree(&kept));
        }
        let Query(search) = self.plan_unchecked(&tree(text))?;
        search.filtered(&tree(&kept), &self.choices).map(Query)
    }

    /// `query` with its unknown words replaced by near ones, if that gives it matches.
    pub fn suggest(&self, query: &str) -> Result<Option<String>, SearchError> {
        turnaj_queries::suggest(self.searchable()?, query, self.deadline())
    }

    /// The terms that match `pattern`, commonest first: `pra*`, `/regex/`, `slovo~1`,
    /// `author:j*`, or all of the body for an empty one.
    pub fn terms(&self, pattern: &str) -> Result<Vec<TermCount>, SearchError> {
        turnaj_queries::terms(self.searchable()?, pattern, self.deadline())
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

    /// Like [`document`](Self::document), with only the `words` of the text, counted from 0. The
    /// texts of neighbouring ranges join without a gap, and past the end they are empty.
    ///
    /// Its cost does not grow with the document, unless the index is of syllables or characters,
    /// has a pipeline or a tokenizer of its own, or is still of format version 1.
    ///
    #[doc = crate::reexports::example!(
        r#"assert_eq!(index.passage("a", 0..1)?.text, "Karlův");"#,
    )]
    pub fn passage(&self, id: &str, words: Range<u32>) -> Result<Document, Error> {
        let address = self.snapshot.find(id)?;
        Ok(Document::read_passage(&self.snapshot, address, words)?)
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

    /// Like [`restore`](Self::restore), but tells `progress` of the bytes written, and fails with
    /// [`Error::Interrupted`] soon after `stop` is set. The files written until then are whole.
    pub fn restore_watched(
        &self,
        folder: impl AsRef<Path>,
        overwrite: bool,
        progress: &dyn Progress,
        stop: &AtomicBool,
    ) -> Result<Restored, Error> {
        self.snapshot
            .restore_watched(folder.as_ref(), overwrite, progress, stop)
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
