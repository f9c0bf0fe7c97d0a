//! A field's values by document, for sorting, grouping and facets.
//!
//! A column is the field's lists of whole values turned round, so it holds no text and can always
//! be derived from them. A segment stores the columns that fit a small share of its size; any
//! other is built in memory when it is first asked for.

mod column;
mod dates;
mod derive;
mod order;
mod quantity;
mod stored;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use column::{Column, SetCode};
pub use dates::Period;
pub use order::{Direction, value_key};
pub use quantity::{Number, Quantity};
pub(crate) use stored::ColumnsWriter;

use crate::analysis::Lang;
use crate::lists::Lists;
use crate::store::Checked;
use crate::store::section::Section;
use stored::Stored;

/// The columns of one segment.
pub(crate) struct Columns {
    lang: Lang,
    section: Option<Checked<Section>>,
    stored: OnceLock<Checked<Stored>>,
    loaded: Mutex<HashMap<String, Arc<Column>>>,
}

impl Columns {
    /// Reads nothing yet. Text is put in the alphabetical order of `lang`.
    pub fn new(section: Option<Checked<Section>>, lang: Lang) -> Columns {
        Columns {
            lang,
            section,
            stored: OnceLock::new(),
            loaded: Mutex::default(),
        }
    }

    fn loaded(&self) -> MutexGuard<'_, HashMap<String, Arc<Column>>> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stored(&self) -> Checked<&Stored> {
        let stored = self.stored.get_or_init(|| match &self.section {
            Some(section) => Stored::open(section.clone()?, self.lang),
            None => Ok(Stored::default()),
        });
        stored.as_ref().map_err(Clone::clone)
    }

    /// The column of `field`. If the segment lacks the field, no document has a value.
    pub fn get(&self, lists: &Lists, field: &str) -> Checked<Arc<Column>> {
        if let Some(column) = self.loaded().get(field) {
            return Ok(column.clone());
        }
        let terms = derive::terms(lists, field)?;
        let runs = match self
            .stored()?
            .runs(field, terms.len(), derive::documents(lists))?
        {
            Some(runs) => runs,
            None => derive::runs(lists, field, self.lang)?,
        };
        let column = Arc::new(Column::new(
            field,
            terms.start,
            runs,
            derive::documents(lists),
        ));
        if lists.field(field).is_some() {
            self.loaded().insert(field.to_owned(), column.clone());
        }
        Ok(column)
    }

    /// Holds each stored column against the lists that it was derived from.
    pub fn verify(&self, lists: &Lists) -> Checked<()> {
        self.stored()?.verify(lists, self.lang)
    }
}
