//! Decodes every list of a segment, and tests what must hold of it.

use super::Segment;
use crate::PostingRank;
use crate::lists::{Choice, Field, ListId, Lists, TermId};
use crate::postings::{BLOCK, Postings};
use crate::store::Checked;

impl Segment {
    /// Fails with the first fault of the terms, the stems, the lists, the columns, the stored
    /// fields or the layers.
    pub(crate) fn check(&self) -> Checked<()> {
        let lists = self.lists()?;
        let mut cursor = lists.terms().cursor();
        let mut previous = Vec::new();
        for ordinal in 0..lists.terms().count() {
            let key = cursor.key(ordinal)?;
            if ordinal > 0 && previous[..] >= *key {
                return Err(lists.damage("the terms are out of order"));
            }
            key.clone_into(&mut previous);
        }
        lists.for_each(|id, field, list| {
            if !is_sound(list, field)? {
                return Err(list.malformed());
            }
            field.map_or(Ok(()), |_| check_forms(lists, id))
        })?;
        self.columns.verify(lists)?;
        if let Some(details) = super::part(&self.details)? {
            for doc in self.docs() {
                details.get(doc, lists.terms())?;
            }
        }
        self.stored_layers()?
            .map_or(Ok(()), |layers| layers.check())
    }
}

/// Decodes which form each occurrence is, and compares the count of one form with its row.
fn check_forms(lists: &Lists, list: ListId) -> Checked<()> {
    let terms: Vec<TermId> = lists.terms_of(&Choice { list, forms: None })?;
    let [first, _, ..] = terms[..] else {
        return Ok(());
    };
    let choice = Choice {
        list,
        forms: Some(vec![first]),
    };
    let mut documents = 0;
    lists
        .select(&choice, Default::default())?
        .for_each(|_, _| documents += 1)?;
    if documents != lists.documents_with(first, &choice)? {
        return Err(lists.damage("a form's count is not that of its list"));
    }
    Ok(())
}

/// Whether documents and positions increase within their bounds, and no score beats its block's.
fn is_sound(list: &mut Postings<'_>, field: Option<&Field>) -> Checked<bool> {
    let mut frequencies = [0; BLOCK];
    let mut positions = Vec::new();
    let mut least_doc = 0;
    for block in 0..list.blocks() {
        list.frequencies(block, &mut frequencies)?;
        for (index, doc) in list.docs(block)?.to_vec().into_iter().enumerate() {
            let length = list.lengths().of(doc);
            positions.clear();
            if list.has_positions() {
                list.positions(
                    PostingRank::new(block, index),
                    doc,
                    usize::MAX,
                    &mut positions,
                )?;
            }
            let bounded = field.map(Field::saturation).is_none_or(|saturation| {
                saturation.of(frequencies[index] as f32, length as f32)
                    <= saturation.bound(saturation, list.levels()[block])
            });
            let placed = positions.is_sorted_by(|a, b| a < b)
                && positions.last().is_none_or(|&last| last < length);
            if u64::from(doc.0) < least_doc || !bounded || !placed {
                return Ok(false);
            }
            least_doc = u64::from(doc.0) + 1;
        }
    }
    Ok(true)
}
