//! An index as one part of a collection.

use std::sync::Arc;

use turnaj_queries::Search;

use crate::{Index, Request, SearchError, Statistics};

impl Index {
    /// How many of the first stage's best matches [`Rank::Best`](crate::Rank::Best) judges again.
    pub const WINDOW: usize = turnaj_queries::WINDOW;

    /// Judges `window` matches again: as many as this shard has of the collection's best
    /// [`WINDOW`](Self::WINDOW). At zero, scores are those of the first stage, which tell that.
    #[must_use]
    pub fn with_window(mut self, window: usize) -> Index {
        self.window = window;
        self
    }

    /// Counts `fields`, which other shards have, among those of this index: every shard then
    /// reads `name:word` alike, and can sort and count by a field that it happens to lack.
    #[must_use]
    pub fn with_shared_fields(mut self, fields: impl IntoIterator<Item: Into<String>>) -> Index {
        self.shared_fields = Some(fields.into_iter().map(Into::into).collect());
        self
    }

    /// What this shard adds to the counts that the scores of `request` rest on.
    pub fn statistics(&self, request: &Request) -> Result<Statistics, SearchError> {
        let tree = self.tree_of(request)?;
        self.check_tree(&tree)?;
        Search::statistics(self.searchable()?, &tree, &self.choices, self.deadline())
    }

    /// Scores by `statistics`, the sum of every shard's for one request, as a single index of the
    /// whole collection would score that request.
    #[must_use]
    pub fn with_statistics(mut self, statistics: Statistics) -> Index {
        Arc::make_mut(&mut self.choices).statistics = Some(Arc::new(statistics));
        self
    }
}
