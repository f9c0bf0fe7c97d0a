//! From words, stems and values to the lists that have them.
//!
//! In a segment of a language with stems, a list holds all the forms of a stem. In any other, and
//! in every segment of version 1, it holds one term. Callers see no difference but in speed.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::Grouping;
use super::stems::{self, KeyBytes, StemKey, StemRow, Stems};
use super::{Lists, keys};
use crate::postings::{FormFilter, FormTest, Lengths, ListId, Selection};
use crate::store::Checked;
use crate::store::dictionary::Cursor;
use crate::{Damage, DocSet};

/// A word form or a whole value in one segment: its rank in the dictionary of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub u32);

/// Some or all of the forms in one list.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The list.
    pub list: ListId,
    /// The chosen forms, increasing; `None` for all.
    pub forms: Option<Vec<TermId>>,
}

/// A stem that [`Lists::family`] found.
#[derive(Clone, Copy, Debug)]
pub struct Stem {
    number: ListId,
    /// A hash of its field and its spelling, which is the same in every segment.
    pub identity: u64,
    /// Whether it is the stem that was asked about.
    pub is_own: bool,
    /// Whether it has no accents.
    pub is_bare: bool,
}

/// A number that tells a stem or a word from others, in every segment and on every machine.
pub fn identity_of(key: &[u8]) -> u64 {
    xxh3_64(key)
}

/// What a walk over the terms does next.
#[derive(Clone, Copy)]
pub enum Step {
    /// It goes on to the next term.
    Next,
    /// It passes over all terms that share so many leading bytes with this one.
    SkipPrefix(usize),
}

/// After so many terms with one unwanted prefix, a search past it is cheaper than reading on.
const UNWANTED_RUN: u32 = 8;

/// Reads the text of one field's terms.
pub struct TermReader<'a> {
    cursor: Cursor<'a>,
    prefix: usize,
}

impl TermReader<'_> {
    /// The word or the value that `term` is, fastest in increasing order.
    pub fn text(&mut self, term: TermId) -> Checked<&str> {
        self.cursor.text(term.0, self.prefix)
    }
}

impl Lists {
    /// The term of `word` in `field`.
    #[inline]
    pub fn word(&self, field: &str, word: &str) -> Checked<Option<TermId>> {
        let found = if field == keys::BODY {
            self.terms().find(word.as_bytes())?
        } else {
            self.terms()
                .find(&[&keys::words(field), word.as_bytes()].concat())?
        };
        Ok(found.map(TermId))
    }

    /// The term of a whole `value` of `field`.
    pub fn value(&self, field: &str, value: &str) -> Checked<Option<TermId>> {
        let key = [&keys::values(field), value.as_bytes()].concat();
        Ok(self.terms().find(&key)?.map(TermId))
    }

    /// The numbers of the terms of the words of `field` that start with `prefix`.
    pub fn words(&self, field: &str, prefix: &str) -> Checked<Range<u32>> {
        match [&keys::words(field), prefix.as_bytes()].concat()[..] {
            [] => Ok(0..self.terms().rank(&[keys::WORDS])?),
            ref key => self.terms().prefixed(key),
        }
    }

    /// A reader of the words of `field`.
    pub fn word_reader(&self, field: &str) -> TermReader<'_> {
        TermReader {
            cursor: self.terms().cursor(),
            prefix: keys::words(field).len(),
        }
    }

    /// Calls `visit` with the words of `field` that start with `prefix`, in order.
    pub fn for_each_word<E: From<Damage>>(
        &self,
        field: &str,
        prefix: &str,
        mut visit: impl FnMut(&str, TermId) -> Result<Step, E>,
    ) -> Result<(), E> {
        let mut ordinals = self.words(field, prefix)?;
        let field_prefix = keys::words(field);
        let mut cursor = self.terms().cursor();
        let mut unwanted = Vec::new();
        let mut run = 0;
        while let Some(ordinal) = ordinals.next() {
            if run > 0 && cursor.key(ordinal)?.starts_with(&unwanted) {
                run += 1;
                if run == UNWANTED_RUN {
                    ordinals.start = ordinals.start.max(self.terms().prefixed(&unwanted)?.end);
                }
                continue;
            }
            run = 0;
            let word = cursor.text(ordinal, field_prefix.len())?;
            if let Step::SkipPrefix(len) = visit(word, TermId(ordinal))? {
                unwanted.clone_from(&field_prefix);
                unwanted.extend_from_slice(&word.as_bytes()[..len.min(word.len())]);
                run = 1;
            }
        }
        Ok(())
    }

    /// Calls `visit` with the whole values of `field`, in order.
    pub fn for_each_value<E: From<Damage>>(
        &self,
        field: &str,
        mut visit: impl FnMut(&str, TermId) -> Result<(), E>,
    ) -> Result<(), E> {
        let prefix = keys::values(field);
        let mut cursor = self.terms().cursor();
        for ordinal in self.terms().prefixed(&prefix)? {
            visit(cursor.text(ordinal, prefix.len())?, TermId(ordinal))?;
        }
        Ok(())
    }

    /// The list of a whole value.
    pub fn value_list(&self, value: TermId) -> ListId {
        match &self.grouping {
            Grouping::ByStem { stems, first_value } => ListId(
                value
                    .0
                    .wrapping_sub(*first_value)
                    .wrapping_add(stems.keys.count()),
            ),
            Grouping::ByForm(_) => ListId(value.0),
        }
    }

    #[inline]
    fn stems(&self) -> Checked<&Stems> {
        match &self.grouping {
            Grouping::ByStem { stems, .. } => Ok(stems),
            Grouping::ByForm(stems) => {
                let stems = stems.get_or_init(|| Stems::of_forms(self.terms(), &self.analyzer));
                stems.as_ref().map_err(Damage::clone)
            }
        }
    }

    /// Calls `visit` with the stems of `field` that are `own` but for their accents.
    #[inline]
    pub fn family(
        &self,
        field: &str,
        own: &StemKey,
        mut visit: impl FnMut(Stem) -> Checked<()>,
    ) -> Checked<()> {
        let stems = &self.stems()?.keys;
        let prefix = keys::words(field);
        let mut in_field = KeyBytes::new();
        let mut wanted = own.family();
        if !prefix.is_empty() {
            in_field.extend_from_slice(&prefix);
            in_field.extend_from_slice(wanted);
            wanted = &in_field;
        }
        let mut cursor = stems.cursor();
        for number in cursor.seek(wanted)?..stems.count() {
            let key = cursor.key(number)?;
            if !stems::is_in_family(key, wanted) {
                break;
            }
            visit(Stem {
                number: ListId(number),
                identity: identity_of(key),
                is_own: key[wanted.len()..].iter().eq(own.accents()),
                is_bare: key.len() == wanted.len(),
            })?;
        }
        Ok(())
    }

    /// Calls `visit` with the lists that make up `stem`, and returns how many documents have it.
    #[inline]
    pub fn lists_of(&self, stem: Stem, mut visit: impl FnMut(ListId)) -> Checked<u32> {
        if let Grouping::ByStem { .. } = self.grouping {
            visit(stem.number);
            return self.document_count(stem.number);
        }
        self.lists_of_forms(stem, &mut visit)
    }

    #[cold]
    fn lists_of_forms(&self, stem: Stem, visit: &mut dyn FnMut(ListId)) -> Checked<u32> {
        let mut row = StemRow::default();
        self.stems()?.read(stem.number, &mut row)?;
        let mut docs = DocSet::new(self.layout().documents);
        for form in row.forms {
            let list = ListId(form.term.0);
            visit(list);
            self.whole(list, Lengths::default())?.mark(&mut docs)?;
        }
        Ok(docs.count())
    }

    /// How many documents are in any list of the family of several stems that starts with `first`,
    /// if that is stored. Deleted ones count.
    pub fn family_documents(&self, first: Stem) -> Checked<Option<u32>> {
        let documents = self.stems()?.family_documents(first.number)?;
        Ok((documents > 0).then_some(documents))
    }

    /// The lists that hold the increasing `terms`, which are words of `field`.
    pub fn choose(&self, field: &str, terms: &[TermId]) -> Checked<Vec<Choice>> {
        let Grouping::ByStem { stems, .. } = &self.grouping else {
            let own = |term: &TermId| Choice {
                list: ListId(term.0),
                forms: None,
            };
            return Ok(terms.iter().map(own).collect());
        };
        let mut reader = self.word_reader(field);
        let mut key = keys::words(field);
        let prefix = key.len();
        let mut members = Vec::with_capacity(terms.len());
        for &term in terms {
            key.truncate(prefix);
            key.extend_from_slice(StemKey::of(&self.analyzer.stem(reader.text(term)?)).bytes());
            let stem = stems
                .keys
                .find(&key)?
                .ok_or_else(|| self.damage("a word has no stem"))?;
            members.push((ListId(stem), term));
        }
        members.sort_unstable();
        let mut row = StemRow::default();
        let mut choices = Vec::new();
        for same in members.chunk_by(|a, b| a.0 == b.0) {
            let list = same[0].0;
            stems.read(list, &mut row)?;
            let forms = || same.iter().map(|member| member.1).collect();
            choices.push(Choice {
                list,
                forms: (same.len() < row.forms.len()).then(forms),
            });
        }
        Ok(choices)
    }

    /// The list that holds `term`, a word of `field`.
    #[inline]
    pub fn choose_one(&self, field: &str, term: TermId) -> Checked<Choice> {
        match self.grouping {
            Grouping::ByForm(_) => Ok(Choice {
                list: ListId(term.0),
                forms: None,
            }),
            Grouping::ByStem { .. } => Ok(self.choose(field, &[term])?.swap_remove(0)),
        }
    }

    /// The terms of a choice of words, increasing.
    pub fn terms_of(&self, choice: &Choice) -> Checked<Vec<TermId>> {
        match (&choice.forms, &self.grouping) {
            (Some(forms), _) => Ok(forms.clone()),
            (None, Grouping::ByForm(_)) => Ok(vec![TermId(choice.list.0)]),
            (None, Grouping::ByStem { stems, .. }) => {
                let mut row = StemRow::default();
                stems.read(choice.list, &mut row)?;
                Ok(row.forms.iter().map(|form| form.term).collect())
            }
        }
    }

    /// The documents that have the word `term` of `choice`, deleted ones included.
    pub fn documents_with(&self, term: TermId, choice: &Choice) -> Checked<u32> {
        let Grouping::ByStem { stems, .. } = &self.grouping else {
            return self.document_count(choice.list);
        };
        let mut row = StemRow::default();
        stems.read(choice.list, &mut row)?;
        let form = row.forms.iter().find(|form| form.term == term);
        Ok(form
            .ok_or_else(|| self.damage("a stem lacks one of its forms"))?
            .documents)
    }

    /// Opens all of `list`. Positions can be read only with its field's `lengths`.
    #[inline]
    pub fn whole<'a>(&'a self, list: ListId, lengths: Lengths<'a>) -> Checked<Selection<'a>> {
        let postings = self.postings(list, lengths)?;
        Ok(Selection {
            most_documents: postings.count(),
            list: postings,
            id: list,
            filter: None,
        })
    }

    /// Opens a choice.
    #[inline]
    pub fn select<'a>(&'a self, choice: &Choice, lengths: Lengths<'a>) -> Checked<Selection<'a>> {
        let mut selection = self.whole(choice.list, lengths)?;
        if let Some(forms) = &choice.forms {
            let mut row = StemRow::default();
            self.stems()?.read(choice.list, &mut row)?;
            let is_wanted = |term| forms.binary_search(&term).is_ok();
            selection.filter = Some(filter(&selection, &row, is_wanted)?);
            let wanted = row.forms.iter().filter(|form| is_wanted(form.term));
            let documents = wanted
                .map(|form| form.documents)
                .fold(0, u32::saturating_add);
            selection.most_documents = selection.most_documents.min(documents);
        }
        Ok(selection)
    }

    /// A test for the word `term`, if the list of `selection` holds it. A narrowed selection must
    /// have chosen it.
    pub fn form_test<'a>(
        &'a self,
        selection: &Selection<'a>,
        term: TermId,
    ) -> Checked<Option<FormTest<'a>>> {
        let Grouping::ByStem { stems, .. } = &self.grouping else {
            return Ok((selection.id.0 == term.0).then_some(FormTest(None)));
        };
        let mut row = StemRow::default();
        stems.read(selection.id, &mut row)?;
        if row.forms.iter().all(|form| form.term != term) {
            return Ok(None);
        }
        let filter = (row.forms.len() > 1).then(|| filter(selection, &row, |own| own == term));
        Ok(Some(FormTest(filter.transpose()?)))
    }
}

/// A filter for some forms of the list of `selection`, which has `row`.
fn filter<'a>(
    selection: &Selection<'a>,
    row: &StemRow,
    is_wanted: impl Fn(TermId) -> bool,
) -> Checked<Box<FormFilter<'a>>> {
    let counts = row.forms.iter().map(|form| form.occurrences);
    let is_wanted = |place: usize| is_wanted(row.forms[place].term);
    FormFilter::new(&selection.list, row.form_bytes, counts, is_wanted).map(Box::new)
}
