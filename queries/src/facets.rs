//! Counts the matches of a query by the values of a field.

use std::collections::BTreeMap;

use turnaj_index::segment::keys::BODY;

use crate::error::Result;
use crate::plan::expand;
use crate::{Search, SearchError};

/// A value of a field, and how many matches have it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FacetValue {
    /// The whole value.
    pub value: String,
    /// The number of matching documents.
    pub count: u64,
}

impl Search<'_> {
    /// The values of `field` among the matches, commonest first.
    pub fn facet(&self, field: &str) -> Result<Vec<FacetValue>> {
        let field = &field.to_lowercase();
        let mut known = self.snapshot.fields()?;
        known.retain(|name| *name != BODY);
        if !known.contains(&field.as_str()) {
            let known = if known.is_empty() {
                "it has none".to_owned()
            } else {
                format!("choose from {}", known.join(", "))
            };
            return Err(SearchError::Query(format!(
                "the index has no field \"{field}\" to count by; {known}"
            )));
        }
        let mut counts = BTreeMap::<String, u64>::new();
        for (segment, matches) in self.matches()? {
            let lists = self.snapshot.segments()[segment as usize].segment.lists()?;
            expand::values(lists, field, self.deadline, |value, ordinal| {
                let (mut list, mut count) = (
                    lists.postings(lists.value_list(ordinal), Default::default())?,
                    0,
                );
                for block in 0..list.blocks() {
                    count += list
                        .docs(block)?
                        .iter()
                        .filter(|&&doc| matches.contains(doc))
                        .count() as u64;
                }
                if count > 0 {
                    *counts.entry(value.to_owned()).or_default() += count;
                }
                Ok(())
            })?;
        }
        let mut values = Vec::from_iter(
            counts
                .into_iter()
                .map(|(value, count)| FacetValue { value, count }),
        );
        values.sort_by_key(|value| std::cmp::Reverse(value.count));
        Ok(values)
    }
}
