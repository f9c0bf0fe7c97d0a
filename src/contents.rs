//! Everything that an index holds, one item at a time.

use serde::Serialize;
use turnaj_index::{Address, DocId, SegmentId};

use crate::{Document, Error, Index};

/// A file that [`Index::restore`] would write.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// writer.add("rows.csv", "id,text\n1,Praha\n2,Brno\n".as_bytes())?;
/// writer.commit()?;
///
/// let files = turnaj::Index::open(&folder)?.files()?;
/// assert_eq!((&*files[0].name, files[0].bytes, files[0].documents), ("rows.csv", 23, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its path below the folder that it is restored to.
    pub name: String,
    /// Its size; a deleted record counts until the next merge.
    pub bytes: u64,
    /// Its documents that have not been deleted.
    pub documents: u64,
}

/// The documents of an index or the matches of a query, in the order they were indexed.
///
/// It keeps its commit open and borrows nothing, so it can move to another thread.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// writer.add("rows.csv", "id,text\n1,Praha\n2,Brno\n".as_bytes())?;
/// writer.commit()?;
///
/// let index = turnaj::Index::open(&folder)?;
/// let ids: Vec<String> = index.all_documents().ids().collect::<Result<_, _>>()?;
/// assert_eq!(ids, ["1", "2"]);
/// for document in index.matches(&"brno".into())? {
///     assert_eq!(document?.text, "Brno");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Documents {
    index: Index,
    /// The members of each segment that has some, 64 to a word. Those given out are cleared.
    remaining: Vec<(SegmentId, Vec<u64>)>,
    /// The segment in `remaining` and the word in it where the next member may be.
    segment: usize,
    word: usize,
    len: usize,
}

impl Documents {
    pub(crate) fn new(index: &Index, sets: Vec<(SegmentId, turnaj_index::DocSet)>) -> Documents {
        let words = sets
            .iter()
            .map(|(segment, set)| (*segment, set.words().to_vec()));
        Documents {
            index: index.clone(),
            remaining: words.collect(),
            segment: 0,
            word: 0,
            len: sets.iter().map(|(_, set)| set.count() as usize).sum(),
        }
    }

    /// Only their ids, which need no decoding of text.
    pub fn ids(mut self) -> impl Iterator<Item = Result<String, Error>> + Send + Sync {
        std::iter::from_fn(move || {
            let address = self.advance()?;
            let catalogue = self.index.snapshot.segment(address).catalogue();
            let id = catalogue.and_then(|catalogue| catalogue.id(address.doc));
            Some(id.map_err(Error::from))
        })
    }

    fn advance(&mut self) -> Option<Address> {
        loop {
            let (segment, words) = self.remaining.get_mut(self.segment)?;
            match words.get_mut(self.word) {
                None => (self.segment, self.word) = (self.segment + 1, 0),
                Some(0) => self.word += 1,
                Some(word) => {
                    let doc = DocId(self.word as u32 * u64::BITS + word.trailing_zeros());
                    *word &= *word - 1;
                    self.len -= 1;
                    let segment = *segment;
                    return Some(Address { segment, doc });
                }
            }
        }
    }
}

impl Iterator for Documents {
    type Item = Result<Document, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let address = self.advance()?;
        Some(Document::read(&self.index.snapshot, address).map_err(Error::from))
    }

    /// Skips without reading.
    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        for _ in 0..skipped {
            self.advance()?;
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl ExactSizeIterator for Documents {}

impl Index {
    /// Every document that has not been deleted.
    pub fn all_documents(&self) -> Documents {
        let mut sets = Vec::new();
        for (live, segment) in self.snapshot.segments().iter().zip(SegmentId::all()) {
            let mut set = turnaj_index::DocSet::new(live.segment.documents());
            set.insert_range(live.segment.docs());
            let deleted = live.deleted().map_or(&[][..], |deleted| deleted.words());
            for (word, deleted) in set.words_mut().iter_mut().zip(deleted) {
                *word &= !deleted;
            }
            sets.push((segment, set));
        }
        Documents::new(self, sets)
    }

    /// The source files, in the order they were indexed.
    pub fn files(&self) -> Result<Vec<SourceFile>, Error> {
        let files = self.snapshot.files()?.into_iter().map(|file| SourceFile {
            name: file.name().to_owned(),
            bytes: file.size(),
            documents: file.documents(),
        });
        Ok(files.collect())
    }
}
