//! A column in memory.
//!
//! The values of a field are numbered in their order: that number is a value's *rank*. What a
//! document has (one value, none or several) is a *code*. Neighbouring documents with one code
//! are a *run*, as the paragraphs of a novel are, and cost as much as one document.

use std::sync::OnceLock;

use super::Quantity;
use crate::lists::{Lists, keys};
use crate::store::Checked;
use crate::{DocId, DocSet};

/// The set of values that a document has.
///
/// With n values, the codes below n stand for that rank alone, n for no value, and the later ones
/// for several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code(pub u32);

/// What is stored of a column, or derived.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Runs {
    /// For each rank, the place of its value among the field's values in the dictionary.
    pub places: Vec<u32>,
    /// The ranks below this are numbers or dates.
    pub quantities: u32,
    /// The ranks of each code for several values, increasing.
    pub sets: Vec<Vec<u32>>,
    /// The first document of each run, from zero.
    pub starts: Vec<u32>,
    /// The code of each run.
    pub codes: Vec<u32>,
}

/// One field of one segment.
pub struct Column {
    /// The length of what precedes a value in its key.
    prefix: usize,
    first_term: u32,
    places: Vec<u32>,
    quantities: u32,
    /// The ranks of code c are `members[bounds[c]..bounds[c + 1]]`.
    members: Vec<u32>,
    bounds: Vec<usize>,
    /// The documents that start a run.
    starts: DocSet,
    /// For each word of `starts`, the runs that start before it.
    runs_before: Vec<u32>,
    codes: Vec<u32>,
    /// The values of the first ranks, once they have been read.
    parsed: OnceLock<Checked<Vec<Option<Quantity>>>>,
}

impl Column {
    pub(super) fn new(field: &str, first_term: u32, runs: Runs, documents: u32) -> Column {
        let values = runs.places.len();
        let mut members = Vec::from_iter(0..values as u32);
        let mut bounds = Vec::from_iter(0..=values);
        bounds.push(values);
        for set in runs.sets {
            members.extend(set);
            bounds.push(members.len());
        }
        let mut starts = DocSet::new(documents);
        for doc in runs.starts {
            starts.insert(DocId(doc));
        }
        let (mut runs_before, mut seen) = (Vec::new(), 0);
        for word in starts.words() {
            runs_before.push(seen);
            seen += word.count_ones();
        }
        Column {
            prefix: keys::values(field).len(),
            first_term,
            places: runs.places,
            quantities: runs.quantities,
            members,
            bounds,
            starts,
            runs_before,
            codes: runs.codes,
            parsed: OnceLock::new(),
        }
    }

    /// The number of different values.
    pub fn values(&self) -> u32 {
        self.places.len() as u32
    }

    /// How many of the values are numbers or dates. They have the first ranks.
    pub fn quantities(&self) -> u32 {
        self.quantities
    }

    /// Those values, by rank. The first call reads them from `lists`.
    pub fn parsed_quantities(&self, lists: &Lists) -> Checked<&[Option<Quantity>]> {
        let parsed = self.parsed.get_or_init(|| {
            let texts = self.texts(lists, &Vec::from_iter(0..self.quantities))?;
            Ok(texts.iter().map(|text| Quantity::parse(text)).collect())
        });
        parsed.as_deref().map_err(Clone::clone)
    }

    /// The number of different codes.
    pub fn codes(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The ranks that `code` stands for, increasing.
    #[inline]
    pub fn ranks(&self, Code(code): Code) -> &[u32] {
        &self.members[self.bounds[code as usize]..self.bounds[code as usize + 1]]
    }

    /// The ranks of the values of `doc`, increasing; none for a document past the last.
    pub fn ranks_of(&self, doc: DocId) -> &[u32] {
        let (word, bit) = (doc.0 / u64::BITS, doc.0 % u64::BITS);
        if word as usize >= self.runs_before.len() {
            return &[];
        }
        self.ranks(self.code_at(word as usize, bit))
    }

    #[inline(always)]
    fn code_at(&self, word: usize, bit: u32) -> Code {
        let started = (self.starts.words()[word] << (u64::BITS - 1 - bit)).count_ones();
        Code(self.codes[(self.runs_before[word] + started - 1) as usize])
    }

    /// Calls `visit` with the members of `docs` in increasing order, up to 64 of one run at a
    /// time: their code, a document, and a bit for each member, counted from that document.
    #[inline]
    pub fn for_each_run(&self, docs: &DocSet, mut visit: impl FnMut(Code, DocId, u64)) {
        turnaj_codecs::cpu::accelerated(
            #[inline(always)]
            || {
                let words = docs.words().iter().zip(self.starts.words());
                for (index, (&members, &starts)) in words.enumerate() {
                    let mut rest = members;
                    while rest != 0 {
                        let bit = rest.trailing_zeros();
                        let later_starts = starts & (!1 << bit);
                        // The bits below the next start; all of them if there is none.
                        let in_run = !later_starts & later_starts.wrapping_sub(1);
                        visit(
                            self.code_at(index, bit),
                            DocId(index as u32 * u64::BITS),
                            rest & in_run,
                        );
                        rest &= !in_run;
                    }
                }
            },
        )
    }

    /// The values that have `ranks`, in that order.
    pub fn texts(&self, lists: &Lists, ranks: &[u32]) -> Checked<Vec<String>> {
        let place = |index: usize| self.places[ranks[index] as usize];
        // The dictionary is read fastest in its own order.
        let mut order = Vec::from_iter(0..ranks.len());
        order.sort_unstable_by_key(|&index| place(index));
        let (mut cursor, mut texts) = (lists.terms().cursor(), vec![String::new(); ranks.len()]);
        for index in order {
            texts[index] = cursor
                .text(self.first_term + place(index), self.prefix)?
                .to_owned();
        }
        Ok(texts)
    }
}
