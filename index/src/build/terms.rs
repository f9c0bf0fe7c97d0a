//! Turns the keys of a segment's lists into its dictionaries of terms and of stems.

use std::ops::Range;

use rayon::prelude::*;

use super::run::RunForm;
use crate::lists::stems::{Form, RowWriter, StemRow};
use crate::lists::{TermId, keys};
use crate::store::dictionary::{DictionaryWriter, head};

/// A list, with its key and its forms as ranges.
struct Listed {
    key: Range<u32>,
    forms: Range<u32>,
    form_bytes: usize,
    family_documents: u32,
}

struct ListedForm {
    /// Its key, with its field's prefix.
    key: Range<u32>,
    documents: u32,
    occurrences: u64,
}

/// The keys of some consecutive lists, and the forms of those that are stems.
#[derive(Default)]
pub struct ListKeys {
    bytes: Vec<u8>,
    lists: Vec<Listed>,
    forms: Vec<ListedForm>,
}

impl ListKeys {
    fn store(&mut self, prefix: &[u8], rest: &[u8]) -> Range<u32> {
        let start = self.bytes.len() as u32;
        self.bytes.extend_from_slice(prefix);
        self.bytes.extend_from_slice(rest);
        start..self.bytes.len() as u32
    }

    fn key(&self, range: &Range<u32>) -> &[u8] {
        &self.bytes[range.start as usize..range.end as usize]
    }

    pub fn push(&mut self, key: &[u8], forms: &[RunForm<'_>], form_bytes: usize) {
        let prefix = &key[..keys::field_of(key).map_or(0, |field| field.1)];
        let first_form = self.forms.len() as u32;
        for form in forms {
            let key = self.store(prefix, form.spelling.bytes);
            self.forms.push(ListedForm {
                key,
                documents: form.documents,
                occurrences: form.occurrences,
            });
        }
        let key = self.store(&[], key);
        self.lists.push(Listed {
            key,
            forms: first_form..self.forms.len() as u32,
            form_bytes,
            family_documents: 0,
        });
    }

    pub fn set_family_documents(&mut self, list: usize, documents: u32) {
        self.lists[list].family_documents = documents;
    }
}

/// Takes the keys of all lists in order.
#[derive(Default)]
pub struct TermsWriter {
    /// The terms, unless there are stems, whose forms come in another order.
    terms: DictionaryWriter,
    stems: DictionaryWriter,
    /// All lists from the first stem on.
    waiting: Vec<ListKeys>,
}

/// The dictionaries of a segment, and the rows of its stems if it has any.
pub struct Dictionaries {
    pub terms: DictionaryWriter,
    pub stems: Option<(DictionaryWriter, Vec<u8>)>,
}

impl TermsWriter {
    pub fn push(&mut self, keys: ListKeys) {
        if self.waiting.is_empty() && keys.forms.is_empty() {
            keys.lists
                .iter()
                .for_each(|list| self.terms.push(keys.key(&list.key)));
            return;
        }
        for list in keys.lists.iter().filter(|list| !list.forms.is_empty()) {
            self.stems.push(keys.key(&list.key));
        }
        self.waiting.push(keys);
    }

    pub fn finish(self) -> Dictionaries {
        let TermsWriter {
            mut terms,
            stems,
            waiting,
        } = self;
        if waiting.is_empty() {
            return Dictionaries { terms, stems: None };
        }
        let mut sorted = Vec::new();
        for keys in &waiting {
            for form in &keys.forms {
                let key = keys.key(&form.key);
                sorted.push((head(key), key, sorted.len() as u32));
            }
        }
        sorted.par_sort_unstable();
        let mut term_of_form = vec![TermId(0); sorted.len()];
        for (&(_, _, form), term) in sorted.iter().zip(terms.count()..) {
            term_of_form[form as usize] = TermId(term);
        }
        // Whole values follow all words, both as lists and as terms.
        let values = waiting.iter().flat_map(|keys| {
            let values = keys.lists.iter().filter(|list| list.forms.is_empty());
            values.map(|value| keys.key(&value.key))
        });
        let count = terms.count() + (sorted.len() + values.clone().count()) as u32;
        let keys = sorted.iter().map(|&(_, key, _)| key).chain(values);
        let ((), rows) = rayon::join(
            || keys.for_each(|key| terms.push(key)),
            || rows(&waiting, term_of_form, count),
        );
        Dictionaries {
            terms,
            stems: Some((stems, rows)),
        }
    }
}

/// The rows of the stems among `lists`, in a segment of so many `terms`.
fn rows(lists: &[ListKeys], term_of_form: Vec<TermId>, terms: u32) -> Vec<u8> {
    let mut rows = RowWriter::new(terms);
    let mut row = StemRow::default();
    let mut term_of_form = term_of_form.into_iter();
    for keys in lists {
        for stem in keys.lists.iter().filter(|list| !list.forms.is_empty()) {
            let forms = &keys.forms[stem.forms.start as usize..stem.forms.end as usize];
            row.forms.clear();
            for (form, term) in forms.iter().zip(&mut term_of_form) {
                row.forms.push(Form {
                    term,
                    documents: form.documents,
                    occurrences: form.occurrences,
                });
            }
            row.form_bytes = stem.form_bytes;
            row.family_documents = stem.family_documents;
            rows.push(&row);
        }
    }
    rows.finish()
}
