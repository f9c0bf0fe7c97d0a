//! A query and its ranked results.

use std::ops::Range;

use turnaj_index::Address;
use turnaj_index::lists::keys::BODY;
use turnaj_queries::Search;

use crate::{Document, Explanation, FacetValue, Hit, SearchError};

/// A query made by [`Index::query`](crate::Index::query).
///
#[doc = crate::reexports::example!(
    r#"let query = index.query("most")?.within("city", "Praha")?;"#,
    r#"assert_eq!((query.count()?, query.hits(0..1)?.len()), (2, 1));"#,
)]
pub struct Query<'a>(pub(crate) Search<'a>);

/// A match and its score; nothing of the document has been read yet.
///
#[doc = crate::reexports::example!(
    r#"let query = index.query("kamenný most")?;"#,
    r#"assert_eq!(query.top(1)?[0].id()?, "b");"#,
)]
#[derive(Clone, Copy)]
pub struct Ranked<'a> {
    pub(crate) search: &'a Search<'a>,
    pub(crate) address: Address,
    pub(crate) score: f32,
}

impl Query<'_> {
    /// Keeps the matches whose `field` has exactly `value`, as a [facet](Self::facet) lists it.
    /// Their scores stay as they are.
    pub fn within(self, field: &str, value: &str) -> Result<Self, SearchError> {
        self.0.within(field, value).map(Query)
    }

    /// The exact number of matching documents.
    pub fn count(&self) -> Result<u64, SearchError> {
        self.0.count()
    }

    /// The `limit` best matches, best first. Ties go to the document that was indexed first.
    pub fn top(&self, limit: usize) -> Result<Vec<Ranked<'_>>, SearchError> {
        let top = self.0.top(limit)?.into_iter();
        Ok(top
            .map(|(address, score)| Ranked {
                search: &self.0,
                address,
                score,
            })
            .collect())
    }

    /// The matches at `ranks`, counted from zero, with snippets.
    pub fn hits(&self, ranks: Range<usize>) -> Result<Vec<Hit>, SearchError> {
        self.top(ranks.end)?
            .iter()
            .skip(ranks.start)
            .map(Ranked::hit)
            .collect()
    }

    /// The values of `field` among all matches, commonest first.
    pub fn facet(&self, field: &str) -> Result<Vec<FacetValue>, SearchError> {
        self.0.facet(field)
    }

    /// The bytes of a document's `text` that the query matches, in order.
    pub fn highlights(&self, text: &str) -> Result<Vec<Range<usize>>, SearchError> {
        self.0.occurrences(BODY, text)
    }

    /// How the query was understood.
    pub fn explain(&self) -> Result<Explanation, SearchError> {
        self.0.explain(None)
    }
}

impl Ranked<'_> {
    /// The BM25 score.
    pub fn score(&self) -> f32 {
        self.score
    }

    /// The document's id, which needs no decoding of its text.
    pub fn id(&self) -> Result<String, SearchError> {
        Ok(self
            .search
            .snapshot()
            .segment(self.address)
            .catalogue()?
            .id(self.address.doc)?)
    }

    /// The document's text and fields.
    pub fn document(&self) -> Result<Document, SearchError> {
        self.search.deadline().check()?;
        Ok(Document::read(self.search.snapshot(), self.address)?)
    }

    /// The document with a snippet in place of its text.
    pub fn hit(&self) -> Result<Hit, SearchError> {
        Hit::read(self.search, self.address, self.score)
    }

    /// What each clause adds to the score.
    pub fn explain(&self) -> Result<Explanation, SearchError> {
        self.search.explain(Some(self.address))
    }
}
