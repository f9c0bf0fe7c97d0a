//! Turns the lists of a field's whole values into its runs.

use std::collections::HashMap;
use std::ops::Range;

use super::column::Runs;
use super::order::{Direction, is_quantity, value_key};
use crate::DocId;
use crate::analysis::Lang;
use crate::lists::{Lists, keys};
use crate::store::Checked;

pub fn documents(lists: &Lists) -> u32 {
    lists.layout().documents
}

/// The terms that are whole values of `field`.
pub fn terms(lists: &Lists, field: &str) -> Checked<Range<u32>> {
    lists.terms().prefixed(&keys::values(field))
}

/// The whole values of one field, in the order of the dictionary, and who has them.
#[derive(Default)]
pub struct Values {
    texts: Vec<String>,
    /// Each is a document and the place of a value.
    pairs: Vec<(DocId, u32)>,
}

impl Values {
    pub fn of_lists(lists: &Lists, field: &str) -> Checked<Values> {
        let (mut values, mut docs) = (Values::default(), Vec::new());
        lists.for_each_value(field, |text, term| {
            let mut list = lists.postings(lists.value_list(term), Default::default())?;
            docs.clear();
            for block in 0..list.blocks() {
                docs.extend_from_slice(list.docs(block)?);
            }
            values.push(text, &docs);
            Checked::Ok(())
        })?;
        Ok(values)
    }

    pub fn push(&mut self, text: &str, docs: &[DocId]) {
        let place = self.texts.len() as u32;
        self.texts.push(text.to_owned());
        self.pairs.extend(docs.iter().map(|&doc| (doc, place)));
    }

    pub fn into_runs(self, documents: u32, lang: Lang) -> Runs {
        let Values { texts, mut pairs } = self;
        let key = |text: String| value_key(Some(&text), lang, Direction::Ascending);
        let mut keyed = Vec::from_iter(texts.into_iter().map(key).zip(0u32..));
        keyed.sort_unstable();
        let mut runs = Runs {
            quantities: keyed.partition_point(|(key, _)| is_quantity(key)) as u32,
            places: keyed.into_iter().map(|(_, place)| place).collect(),
            ..Runs::default()
        };
        let mut ranks = vec![0; runs.places.len()];
        for (&place, rank) in runs.places.iter().zip(0..) {
            ranks[place as usize] = rank;
        }
        for (_, value) in &mut pairs {
            *value = ranks[*value as usize];
        }
        // A damaged list must not make a run that no document starts.
        pairs.retain(|&(doc, _)| doc < DocId(documents));
        pairs.sort();
        cut(&pairs, documents, &mut runs);
        runs
    }
}

pub fn runs(lists: &Lists, field: &str, lang: Lang) -> Checked<Runs> {
    Ok(Values::of_lists(lists, field)?.into_runs(documents(lists), lang))
}

/// Fills in the runs of `pairs`, each a document and a rank, sorted.
fn cut(pairs: &[(DocId, u32)], documents: u32, runs: &mut Runs) {
    let no_value = runs.places.len() as u32;
    let mut push = |doc: DocId, code: u32| {
        if runs.codes.last() != Some(&code) {
            runs.starts.push(doc.0);
            runs.codes.push(code);
        }
    };
    let (mut next_doc, mut codes_of_sets) = (DocId::FIRST, HashMap::<Vec<u32>, u32>::new());
    for values in pairs.chunk_by(|a, b| a.0 == b.0) {
        let (doc, first_rank) = values[0];
        if doc > next_doc {
            push(next_doc, no_value);
        }
        next_doc = doc + 1;
        if values.len() == 1 {
            push(doc, first_rank);
            continue;
        }
        let ranks = Vec::from_iter(values.iter().map(|&(_, rank)| rank));
        let code = codes_of_sets.entry(ranks).or_insert_with_key(|ranks| {
            runs.sets.push(ranks.clone());
            no_value + runs.sets.len() as u32
        });
        push(doc, *code);
    }
    if next_doc < DocId(documents) {
        push(next_doc, no_value);
    }
}
