//! How often words occur: from the rows of their stems, or else from their lists.

use super::Grouping;
use super::stems::{Form, StemRow};
use super::{Choice, ListId, Lists, TermId, keys};
use crate::DocSet;
use crate::postings::Lengths;
use crate::store::Checked;

impl Lists {
    /// The counts of the increasing `terms`, which are words of `field`, without the `deleted`.
    pub fn count(
        &self,
        field: &str,
        terms: &[TermId],
        deleted: Option<&DocSet>,
    ) -> Checked<Vec<Form>> {
        let uncounted = |&term: &TermId| Form {
            term,
            documents: 0,
            occurrences: 0,
        };
        let mut counts = Vec::from_iter(terms.iter().map(uncounted));
        let are_all = terms.len() == self.words(field, "")?.len();
        let index_of = |term: TermId| match terms.first() {
            Some(first) if are_all => term
                .0
                .checked_sub(first.0)
                .map(|index| index as usize)
                .filter(|&index| index < terms.len()),
            _ => terms.binary_search(&term).ok(),
        };
        let mut row = StemRow::default();
        let mut lists = Vec::new();
        if are_all && let Grouping::ByStem { stems, .. } = &self.grouping {
            // No word has to be stemmed to find the lists of all of them.
            let numbers = match keys::words(field)[..] {
                [] => 0..stems.keys.rank(&[keys::WORDS])?,
                ref prefix => stems.keys.prefixed(prefix)?,
            };
            lists.extend(numbers.map(ListId));
        } else {
            lists.extend(self.choose(field, terms)?.iter().map(|choice| choice.list));
        }
        for list in lists {
            let mut must_read = true;
            if let Grouping::ByStem { stems, .. } = &self.grouping {
                stems.read(list, &mut row)?;
                must_read = deleted.map_or(Ok(false), |deleted| self.touches(list, deleted))?;
            } else {
                row.forms.clear();
                row.forms.push(uncounted(&TermId(list.0)));
            }
            for &form in &row.forms {
                let Some(index) = index_of(form.term) else {
                    continue;
                };
                counts[index] = if must_read {
                    let forms = (row.forms.len() > 1).then(|| vec![form.term]);
                    self.count_live(form.term, &Choice { list, forms }, deleted)?
                } else {
                    form
                };
            }
        }
        Ok(counts)
    }

    /// Whether `list` has one of `docs`.
    fn touches(&self, list: ListId, docs: &DocSet) -> Checked<bool> {
        let mut touches = false;
        self.postings(list, Lengths::default())?
            .for_each_batch(|own| {
                touches |= own.iter().any(|&doc| docs.contains(doc));
                Checked::Ok(())
            })?;
        Ok(touches)
    }

    fn count_live(&self, term: TermId, choice: &Choice, deleted: Option<&DocSet>) -> Checked<Form> {
        let mut form = Form {
            term,
            documents: 0,
            occurrences: 0,
        };
        self.select(choice, Lengths::default())?
            .for_each(|doc, frequency| {
                if deleted.is_none_or(|deleted| !deleted.contains(doc)) {
                    form.documents += 1;
                    form.occurrences += frequency as u64;
                }
            })?;
        Ok(form)
    }
}
