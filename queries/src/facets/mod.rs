//! The matches of a query by the values of a field: counted, sorted or grouped, on columns.

mod count;
mod group;
mod ranges;
mod sort;

use std::sync::Arc;

pub use count::{Facet, FacetValue};
pub use group::Group;
pub use ranges::FacetRange;
use turnaj_index::analysis::Lang;
use turnaj_index::columns::Column;
use turnaj_index::lists::Lists;
use turnaj_index::lists::keys::BODY;
use turnaj_index::{DocSet, SegmentId, Snapshot};

use crate::Search;
use crate::error::{Deadline, Result, SearchError};

/// The matches of a query, found once for any number of questions.
///
/// A field is named in lower case. One that the index lacks is one that no match has.
pub struct Matched<'a> {
    snapshot: &'a Snapshot,
    deadline: Deadline,
    sets: Vec<(SegmentId, DocSet)>,
    /// The size of each set.
    counts: Vec<u32>,
}

/// The matches in one segment, beside one of its columns.
struct Part<'a> {
    segment: SegmentId,
    docs: &'a DocSet,
    count: u32,
    lists: &'a Lists,
    column: Arc<Column>,
}

impl<'a> Matched<'a> {
    /// Evaluates `search`.
    pub fn new(search: &Search<'a>) -> Result<Matched<'a>> {
        let sets = search.matches()?;
        Ok(Matched {
            snapshot: search.snapshot(),
            deadline: search.deadline(),
            counts: sets.iter().map(|(_, set)| set.count()).collect(),
            sets,
        })
    }

    /// The number of matches.
    pub fn count(&self) -> u64 {
        self.counts.iter().copied().map(u64::from).sum()
    }

    fn lang(&self) -> Lang {
        self.snapshot.analyzer().lang()
    }

    fn parts(&self, field: &str) -> Result<Vec<Part<'_>>> {
        let mut parts = Vec::new();
        for ((number, docs), &count) in self.sets.iter().zip(&self.counts) {
            self.deadline.check()?;
            let segment = &self.snapshot.live(*number).segment;
            parts.push(Part {
                segment: *number,
                docs,
                count,
                lists: segment.lists()?,
                column: segment.column(field)?,
            });
        }
        Ok(parts)
    }
}

impl Search<'_> {
    /// The values of `field` among the matches, commonest first.
    pub fn facet(&self, field: &str) -> Result<Vec<FacetValue>> {
        let field = column_name(self.snapshot().fields()?, field, "count")?;
        Matched::new(self)?.values(&field)
    }
}

/// The one of `fields` that `name` means, if it has whole values, as the body has not. The error
/// says that it was wanted to `verb` by.
pub fn column_name(mut fields: Vec<&str>, name: &str, verb: &str) -> Result<String> {
    let name = name.to_lowercase();
    fields.retain(|field| *field != BODY);
    if fields.contains(&name.as_str()) {
        return Ok(name);
    }
    let remedy = match fields[..] {
        [] => "it has none".to_owned(),
        _ => format!("choose from {}", fields.join(", ")),
    };
    Err(SearchError::Query(format!(
        "the index has no field \"{name}\" to {verb} by; {remedy}"
    )))
}
