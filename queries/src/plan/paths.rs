//! Plans `path:`, which is answered from the names of the source files and needs no postings.

use turnaj_index::{Checked, DocSet, LiveSegment};

use super::{Plan, Planner};
use crate::error::Result;
use crate::syntax::{PatternSpec, PhrasePart, Query};

/// The field that every index has, unless its documents have one of that name.
pub const PATH: &str = "path";

impl<'a> Planner<'a, '_> {
    /// The plan of `query` if that asks for files by their path.
    pub(super) fn by_path(&mut self, query: &Query, weight: f32) -> Result<Option<Plan<'a>>> {
        let (Query::Text { field, .. }
        | Query::Phrase { field, .. }
        | Query::Pattern { field, .. }) = query
        else {
            return Ok(None);
        };
        if field.as_deref() != Some(PATH) || self.field(PATH).is_some() {
            return Ok(None);
        }
        let docs = match query {
            Query::Text { text, .. } => self.in_segments(|live| live.documents_under(text))?,
            Query::Pattern { pattern, .. } => self.matching_paths(pattern)?,
            Query::Phrase { parts, .. } => {
                let texts = parts.iter().map(|part| match part {
                    PhrasePart::Text(text) | PhrasePart::Wildcard(text) => text.trim(),
                });
                self.matching_paths(&PatternSpec::Wildcard(Vec::from_iter(texts).join(" ")))?
            }
            _ => return Ok(None),
        };
        Ok(Some(Plan::Listed {
            description: "path: the documents of the files that match".to_owned(),
            docs,
            weight,
        }))
    }

    fn matching_paths(&mut self, spec: &PatternSpec) -> Result<Vec<DocSet>> {
        let pattern = self.compile(spec)?;
        self.in_segments(|live| live.documents_named(|name| pattern.matches(&name.to_lowercase())))
    }

    fn in_segments(&self, find: impl Fn(&LiveSegment) -> Checked<DocSet>) -> Result<Vec<DocSet>> {
        Ok(self
            .snapshot
            .segments()
            .iter()
            .map(find)
            .collect::<Checked<_>>()?)
    }
}
