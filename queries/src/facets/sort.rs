//! The first matches in the order of a field.

use turnaj_index::Address;
use turnaj_index::columns::{Direction, value_key};

use super::Matched;
use crate::error::Result;

impl Matched<'_> {
    /// The `limit` first matches by `field`, each with the value that put it there.
    ///
    /// Of several values, the one that comes first counts. Ties go to the earlier document.
    pub fn sorted(
        &self,
        field: &str,
        direction: Direction,
        limit: usize,
    ) -> Result<Vec<(Address, Option<String>)>> {
        let (parts, mut sorted) = (self.parts(field)?, Vec::new());
        for part in &parts {
            self.deadline.check()?;
            let column = &part.column;
            let first = column.first(part.docs, part.count, direction, limit);
            let rank = |&doc| column.first_rank(doc, direction);
            let ranks = Vec::from_iter(first.iter().filter_map(rank));
            // Those without a value come last, when the texts have run out.
            let mut texts = column.texts(part.lists, &ranks)?.into_iter();
            for doc in first {
                let segment = part.segment;
                sorted.push((Address { segment, doc }, texts.next()));
            }
        }
        if parts.len() > 1 {
            sorted.sort_by_cached_key(|(address, value)| {
                (
                    value_key(value.as_deref(), self.lang(), direction),
                    *address,
                )
            });
            sorted.truncate(limit);
        }
        Ok(sorted)
    }
}
