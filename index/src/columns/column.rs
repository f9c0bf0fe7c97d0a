//! A column in memory.
//!
//! The values of a field are numbered in their order: that number is a value's *rank*. What a
//! document has (one value, none or several) is a *code*. Neighbouring documents with one code
//! are a *run*, as the paragraphs of a novel are, and cost as much as one document.

use std::sync::OnceLock;

use turnaj_codecs::cpu::accelerated;

use super::{Direction, Quantity};
use crate::lists::{Lists, keys};
use crate::store::Checked;
use crate::{DocId, DocSet};

/// The set of values that a document has.
///
/// With n values, the codes below n stand for that rank alone, n for no value, and the later ones
/// for several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetCode(pub u32);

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
    /// The first document of each run, and then the number of documents.
    edges: Vec<DocId>,
    codes: Vec<u32>,
    /// The runs in each direction's order, once it has been asked for.
    ordered: [OnceLock<Vec<u32>>; 2],
    /// The values of the first ranks, once they have been read.
    parsed: OnceLock<Checked<Vec<Option<Quantity>>>>,
}

/// For each word of `docs` and for its end, the number of members before it.
#[inline(always)]
fn members_before(docs: &DocSet) -> Vec<u32> {
    let mut before = vec![0; docs.words().len() + 1];
    let mut seen = 0;
    for (word, after) in docs.words().iter().zip(&mut before[1..]) {
        seen += word.count_ones();
        *after = seen;
    }
    before
}

/// The number of members of `docs` below `doc`, given its [`members_before`].
#[inline(always)]
fn members_below(docs: &DocSet, before: &[u32], DocId(doc): DocId) -> u32 {
    let index = (doc / u64::BITS) as usize;
    let word = docs.words().get(index).copied().unwrap_or(0);
    let lower_bits = (1 << (doc % u64::BITS)) - 1;
    before[index.min(before.len() - 1)] + (word & lower_bits).count_ones()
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
        let mut edges = Vec::from_iter(runs.starts.into_iter().map(DocId));
        let mut starts = DocSet::new(documents);
        for &doc in &edges {
            starts.insert(doc);
        }
        edges.push(DocId(documents));
        Column {
            prefix: keys::values(field).len(),
            first_term,
            places: runs.places,
            quantities: runs.quantities,
            members,
            bounds,
            runs_before: members_before(&starts),
            starts,
            edges,
            codes: runs.codes,
            ordered: Default::default(),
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
    pub fn ranks(&self, SetCode(code): SetCode) -> &[u32] {
        &self.members[self.bounds[code as usize]..self.bounds[code as usize + 1]]
    }

    /// The ranks of the values of `doc`, increasing; none for a document past the last.
    pub fn ranks_of(&self, doc: DocId) -> &[u32] {
        if self.edges.last().is_none_or(|&end| doc >= end) {
            return &[];
        }
        self.ranks(self.code_of(doc))
    }

    #[inline(always)]
    fn code_of(&self, doc: DocId) -> SetCode {
        let started = members_below(&self.starts, &self.runs_before, doc + 1);
        SetCode(self.codes[started as usize - 1])
    }

    /// How many of the `count` members of `docs` have each code.
    pub fn tally(&self, docs: &DocSet, count: u32) -> Vec<u32> {
        /// Finding a member's run takes about as long as counting the members of so many runs.
        const RUNS_A_MEMBER: usize = 3;
        let mut by_code = vec![0; self.codes()];
        accelerated(
            #[inline(always)]
            || {
                if count as usize * RUNS_A_MEMBER < self.codes.len() {
                    for doc in docs.iter() {
                        by_code[self.code_of(doc).0 as usize] += 1;
                    }
                    return;
                }
                let before = members_before(docs);
                let mut earlier = 0;
                for (&code, &end) in self.codes.iter().zip(&self.edges[1..]) {
                    let so_far = members_below(docs, &before, end);
                    by_code[code as usize] += so_far - earlier;
                    earlier = so_far;
                }
            },
        );
        by_code
    }

    /// Where `rank` comes in `direction`.
    fn place(&self, rank: u32, direction: Direction) -> u32 {
        match direction {
            Direction::Ascending => rank,
            Direction::Descending if rank < self.quantities => self.quantities - 1 - rank,
            Direction::Descending => self.quantities + (self.values() - 1 - rank),
        }
    }

    /// The first place among the values of `code`. No value comes after them all.
    fn first_place(&self, code: SetCode, direction: Direction) -> u32 {
        let places = self.ranks(code).iter();
        let first = places.map(|&rank| self.place(rank, direction)).min();
        first.unwrap_or(self.values())
    }

    /// The rank of the value of `doc` that comes first in `direction`.
    pub fn first_rank(&self, doc: DocId, direction: Direction) -> Option<u32> {
        let ranks = self.ranks_of(doc).iter().copied();
        ranks.min_by_key(|&rank| self.place(rank, direction))
    }

    /// The `limit` first of the `count` members of `docs` by their values, and then by number.
    pub fn first(
        &self,
        docs: &DocSet,
        count: u32,
        direction: Direction,
        limit: usize,
    ) -> Vec<DocId> {
        let limit = limit.min(count as usize);
        // Many members are met soon among the ordered runs, unless they all come late. After a run
        // for each member, the other way is the shorter.
        let mut first = Vec::new();
        for &run in self.ordered(direction).iter().take(count as usize) {
            let (mut start, end) = (self.edges[run as usize], self.edges[run as usize + 1]);
            while first.len() < limit
                && let Some(doc) = docs.first_between(start, end)
            {
                first.push(doc);
                start = doc + 1;
            }
            if first.len() == limit {
                return first;
            }
        }
        let placed = |doc| (self.first_place(self.code_of(doc), direction), doc);
        let mut placed = Vec::from_iter(docs.iter().map(placed));
        if limit < placed.len() {
            placed.select_nth_unstable(limit);
            placed.truncate(limit);
        }
        placed.sort_unstable();
        placed.into_iter().map(|(_, doc)| doc).collect()
    }

    fn ordered(&self, direction: Direction) -> &[u32] {
        self.ordered[direction as usize].get_or_init(|| {
            let mut runs = Vec::from_iter(0..self.codes.len() as u32);
            let code = |run: u32| SetCode(self.codes[run as usize]);
            runs.sort_by_cached_key(|&run| self.first_place(code(run), direction));
            runs
        })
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
