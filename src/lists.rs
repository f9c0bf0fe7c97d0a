//! One field of an index as a single run of posting lists, whatever its segments and deletions.

use std::ops::Range;
use std::path::PathBuf;

use turnaj_index::lists::{TermId, TermReader, keys};
use turnaj_index::postings::Lengths;
use turnaj_index::{Checked, Damage, LiveSegment, Snapshot};

use crate::{Error, Index};

/// The lists of a field in byte order of their terms, over the live documents numbered from zero.
///
/// Terms are lower-cased forms, not stems. The walk ends after its first error.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// # writer.add("a.txt", "voda a voda".as_bytes())?;
/// # writer.commit()?;
/// let index = turnaj::Index::open(scratch.path())?;
/// let lists = index.lists("text")?;
/// assert_eq!(lists.lengths().next().unwrap()?, ("a.txt".to_owned(), 3));
/// let terms: Result<Vec<_>, _> = lists.map(|list| list.map(|list| list.term)).collect();
/// assert_eq!(terms?, ["a", "voda"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Lists<'a> {
    snapshot: &'a Snapshot,
    field: String,
    parts: Vec<Part<'a>>,
    documents: u32,
    keeps_positions: bool,
    reads_positions: bool,
}

/// One term's postings.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// writer.add("a.txt", "voda a voda".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// let list = index.lists("text")?.with_positions().last().unwrap()?;
/// assert_eq!(list.term, "voda");
/// assert_eq!((list.documents, list.frequencies, list.positions), (vec![0], vec![2], vec![0, 2]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct List {
    /// The term.
    pub term: String,
    /// The numbers of the documents that have it, increasing.
    pub documents: Vec<u32>,
    /// How often each of them has it.
    pub frequencies: Vec<u32>,
    /// The positions in each of them in turn; empty without [`Lists::with_positions`].
    pub positions: Vec<u32>,
}

/// Why the lists of a field could not be read.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// # writer.add("a.txt", "voda".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// assert!(matches!(index.lists("colour"), Err(turnaj::ListError::NoSuchField { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ListError {
    /// The index could not be read.
    #[error(transparent)]
    Index(#[from] Error),
    /// No document has the field.
    #[error("{} has no field `{field}`; choose one of {}", path.display(), known.join(", "))]
    #[non_exhaustive]
    NoSuchField {
        /// The index folder.
        path: PathBuf,
        /// What was asked for.
        field: String,
        /// The fields that there are.
        known: Vec<String>,
    },
    /// The documents' numbers would not fit.
    #[error("the index has too many documents to number in 32 bits")]
    TooManyDocuments,
    /// The list of this term is damaged.
    #[error("the list of `{0}` is out of order; run `turnaj check` on the index")]
    OutOfOrder(String),
}

impl From<Damage> for ListError {
    fn from(damage: Damage) -> Self {
        Self::Index(damage.into())
    }
}

impl Index {
    /// The posting lists of `field`. The body is `text`.
    pub fn lists(&self, field: &str) -> Result<Lists<'_>, ListError> {
        let snapshot = &*self.snapshot;
        let mut known = self.fields()?;
        if !known.contains(&keys::BODY) {
            known.push(keys::BODY);
        }
        if !known.contains(&field) {
            return Err(ListError::NoSuchField {
                path: snapshot.folder().to_owned(),
                field: field.to_owned(),
                known: known.into_iter().map(str::to_owned).collect(),
            });
        }
        if self.documents() > u32::MAX.into() {
            return Err(ListError::TooManyDocuments);
        }
        let mut lists = Lists {
            snapshot,
            field: field.to_owned(),
            parts: Vec::new(),
            documents: 0,
            keeps_positions: true,
            reads_positions: false,
        };
        for live in snapshot.segments() {
            lists.add(live, field)?;
        }
        Ok(lists)
    }
}

/// One segment's share.
struct Part<'a> {
    lists: &'a turnaj_index::lists::Lists,
    lengths: Lengths<'a>,
    /// Each document's new number, unless it is deleted.
    numbers: Vec<Option<u32>>,
    field: &'a str,
    words: TermReader<'a>,
    /// The terms still to come; `term` is the first of them.
    ordinals: Range<u32>,
    term: String,
}

impl<'a> Lists<'a> {
    fn add(&mut self, live: &'a LiveSegment, field: &str) -> Checked<()> {
        let lists = live.segment.lists()?;
        let number = |doc| {
            live.is_live(doc).then(|| {
                self.documents += 1;
                self.documents - 1
            })
        };
        let numbers = live.segment.docs().map(number).collect();
        if let Some(own) = lists.field(field) {
            let mut part = Part {
                lists,
                lengths: lists.lengths(own)?,
                numbers,
                field: &own.name,
                words: lists.word_reader(field),
                ordinals: lists.words(field, "")?,
                term: String::new(),
            };
            part.load_term()?;
            self.parts.push(part);
            self.keeps_positions &= lists.layout().positions_from <= 1;
        }
        Ok(())
    }

    /// The number of live documents; every number in a list is below it.
    pub fn documents(&self) -> u32 {
        self.documents
    }

    /// Whether the index keeps every position, which depends on its profile.
    pub fn has_positions(&self) -> bool {
        self.keeps_positions
    }

    /// Reads the positions too, if the index [has them](Self::has_positions).
    #[must_use]
    pub fn with_positions(mut self) -> Self {
        self.reads_positions = self.keeps_positions;
        self
    }

    /// The id of each document in order of number, and the length of the field in it.
    pub fn lengths(&self) -> impl Iterator<Item = Result<(String, u32), ListError>> {
        self.snapshot.segments().iter().flat_map(move |live| {
            let documents = live.segment.docs().filter(|&doc| live.is_live(doc));
            documents.map(move |doc| {
                let lists = live.segment.lists()?;
                let length = match lists.field(&self.field) {
                    Some(own) => lists.length(own, doc)?,
                    None => 0,
                };
                Ok((live.segment.catalogue()?.id(doc)?, length))
            })
        })
    }

    /// The next term that a live document has.
    fn read(&mut self) -> Result<Option<List>, ListError> {
        loop {
            self.parts.retain(|part| !part.ordinals.is_empty());
            let Some(term) = self.parts.iter().map(|part| &part.term).min() else {
                return Ok(None);
            };
            let mut list = List {
                term: term.clone(),
                ..List::default()
            };
            for part in &mut self.parts {
                if part.term == list.term {
                    part.take(&mut list, self.reads_positions)?;
                }
            }
            if !list.documents.is_sorted_by(|a, b| a < b) {
                return Err(ListError::OutOfOrder(list.term));
            }
            if !list.documents.is_empty() {
                return Ok(Some(list));
            }
        }
    }
}

impl Iterator for Lists<'_> {
    type Item = Result<List, ListError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read().inspect_err(|_| self.parts.clear()).transpose()
    }
}

impl Part<'_> {
    fn load_term(&mut self) -> Checked<()> {
        if !self.ordinals.is_empty() {
            self.words
                .text(TermId(self.ordinals.start))?
                .clone_into(&mut self.term);
        }
        Ok(())
    }

    /// Appends the postings of `term` to `list`, and moves on to the next term.
    fn take(&mut self, list: &mut List, positions: bool) -> Checked<()> {
        let choice = self
            .lists
            .choose_one(self.field, TermId(self.ordinals.start))?;
        let mut selection = self.lists.select(&choice, self.lengths)?;
        let mut docs = Vec::new();
        selection.for_each(|doc, frequency| {
            if let Some(&Some(number)) = self.numbers.get(doc.index()) {
                list.documents.push(number);
                list.frequencies.push(frequency);
                docs.push(doc);
            }
        })?;
        if positions {
            for doc in docs {
                selection.positions_in(doc, usize::MAX, &mut list.positions)?;
            }
        }
        self.ordinals.start += 1;
        self.load_term()
    }
}
