//! A query resolved against one snapshot: its lists found and its weights fixed.
//!
//! Statistics are summed over all segments, so a score does not depend on how the documents
//! are divided among them.

mod build;
pub mod expand;
mod layers;
mod paths;
mod patterns;
mod statistics;
mod words;

use std::sync::{Arc, OnceLock};

pub use build::{Choices, Planner};
pub use paths::PATH;
use smallvec::SmallVec;
pub use statistics::Statistics;
use turnaj_index::lists::{Choice, Lists, Stem, TermId};
use turnaj_index::postings::score::Saturation;
use turnaj_index::{Checked, DocSet, SegmentId, Snapshot};

use crate::corpus::LayerClause;
use crate::pattern::Pattern;
use crate::range::ValueRange;

/// Some or all of the forms in a list of one segment.
#[derive(Clone)]
pub struct ListPart {
    pub segment: SegmentId,
    pub choice: Choice,
}

/// Most words are one list.
pub type ListParts = SmallVec<[ListPart; 1]>;

/// The stems of one segment that differ only in their accents.
#[derive(Clone, Copy)]
pub struct Family {
    pub first: Stem,
}

/// Word forms that are scored as one term.
#[derive(Clone, Default)]
pub struct Meaning {
    pub parts: ListParts,
    /// The document frequency that they are weighed by.
    pub documents: u64,
    /// Counting and ranking do not need them, and a Czech word has dozens.
    spellings: OnceLock<Vec<String>>,
}

/// The spellings of some forms, sorted.
#[derive(Clone, Copy)]
pub struct SortedForms<'a>(pub &'a [String]);

impl SortedForms<'_> {
    pub fn has(self, token: &str) -> bool {
        let initial = |text: &str| text.as_bytes().first().copied();
        match self.0 {
            [only] => only == token,
            // The forms of a word begin alike, so the first byte rules out most tokens.
            [first, .., last] if !(initial(first)..=initial(last)).contains(&initial(token)) => {
                false
            }
            all => all
                .binary_search_by(|spelling| spelling.as_str().cmp(token))
                .is_ok(),
        }
    }
}

impl Meaning {
    #[inline]
    fn new(parts: impl Into<ListParts>, documents: u64) -> Meaning {
        Meaning {
            parts: parts.into(),
            documents,
            spellings: OnceLock::new(),
        }
    }

    /// The one `form` of `field` in the `lists` of `segment`, with no frequency to be weighed by.
    pub fn of_form(lists: &Lists, segment: SegmentId, field: &str, form: &str) -> Checked<Meaning> {
        let mut parts = Vec::new();
        if let Some(term) = lists.word(field, form)? {
            let choice = lists.choose_one(field, term)?;
            parts.push(ListPart { segment, choice });
        }
        Ok(Meaning::new(parts, 0))
    }

    /// Its share of `segment`.
    pub fn choices(&self, segment: SegmentId) -> impl Iterator<Item = &Choice> + Clone {
        let own = self
            .parts
            .iter()
            .filter(move |part| part.segment == segment);
        own.map(|part| &part.choice)
    }

    /// Its terms in `segment`, increasing.
    pub fn terms(&self, snapshot: &Snapshot, segment: SegmentId) -> Checked<Vec<TermId>> {
        let lists = snapshot.live(segment).segment.lists()?;
        let mut terms = Vec::new();
        for choice in self.choices(segment) {
            terms.extend(lists.terms_of(choice)?);
        }
        terms.sort_unstable();
        Ok(terms)
    }

    /// Reads them from the dictionary on first use.
    pub fn spellings(&self, snapshot: &Snapshot, field: &str) -> Checked<SortedForms<'_>> {
        if let Some(known) = self.spellings.get() {
            return Ok(SortedForms(known));
        }
        let mut spellings = Vec::new();
        for (live, segment) in snapshot.segments().iter().zip(SegmentId::all()) {
            let mut reader = live.segment.lists()?.word_reader(field);
            for term in self.terms(snapshot, segment)? {
                spellings.push(reader.text(term)?.to_owned());
            }
        }
        spellings.sort();
        spellings.dedup();
        Ok(SortedForms(self.spellings.get_or_init(|| spellings)))
    }

    /// Takes in `other`; the frequency becomes that of the commoner.
    pub fn join(mut self, other: Meaning) -> Meaning {
        self.parts.extend(other.parts);
        Meaning::new(self.parts, self.documents.max(other.documents))
    }
}

/// A field across all segments.
#[derive(Clone, Copy)]
pub struct PlannedField<'a> {
    pub name: &'a str,
    pub documents: u64,
    pub average_length: f32,
    pub saturation: Saturation,
}

/// A word of the query as it was typed, for the bonus of [`Rank::Best`](crate::Rank::Best).
#[derive(Clone)]
pub struct Typed {
    pub form: String,
    pub is_stop_word: bool,
}

pub struct Word<'a> {
    pub field: PlannedField<'a>,
    pub meaning: Meaning,
    pub weight: f32,
    /// Set if the whole clause is this one family, whose documents are counted in advance.
    pub family: Option<Family>,
    /// Set if the word can earn a bonus.
    pub typed: Option<Typed>,
}

pub struct Phrase<'a> {
    pub field: PlannedField<'a>,
    pub words: Vec<Meaning>,
    /// The position of each word, the first at zero.
    pub offsets: Vec<u32>,
    pub slop: u32,
    pub weight: f32,
}

impl Phrase<'_> {
    /// How far the last word stands from the first, if there is no slop.
    pub fn exact_reach(&self) -> Option<u32> {
        self.offsets.last().copied().filter(|_| self.slop == 0)
    }
}

/// What chose the terms of a [`Set`].
#[derive(Clone)]
pub enum Criterion {
    Pattern(Arc<Pattern>),
    Range(Arc<ValueRange>),
    /// One whole value.
    Value,
}

/// Any of many terms, all with one score.
pub struct Set<'a> {
    pub field: PlannedField<'a>,
    pub test: Criterion,
    pub meaning: Meaning,
    /// How many terms that is, summed over the segments.
    pub terms: usize,
    pub weight: f32,
}

/// The large clauses are boxed, because a plan is moved many times while it is made.
pub enum Plan<'a> {
    All {
        weight: f32,
    },
    Word(Box<Word<'a>>),
    /// The second counts only in documents that lack the first.
    Fallback(Box<[Word<'a>; 2]>),
    Phrase(Box<Phrase<'a>>),
    Set(Box<Set<'a>>),
    /// Documents that were found without the lists, a set for each segment.
    Listed {
        description: String,
        docs: Vec<DocSet>,
        weight: f32,
    },
    /// A value of a layer, with the plan that finds and ranks its documents.
    Layer {
        clause: Box<LayerClause>,
        plan: Box<Plan<'a>>,
    },
    /// With a `must`, the `should`s only add to the score. With neither, nothing matches.
    Bool {
        must: Vec<Plan<'a>>,
        should: Vec<Plan<'a>>,
        must_not: Vec<Plan<'a>>,
    },
}

impl<'a> Plan<'a> {
    /// The words that this clause itself scores.
    pub fn words(&self) -> &[Word<'a>] {
        match self {
            Plan::Word(word) => std::slice::from_ref(word),
            Plan::Fallback(words) => &words[..],
            _ => &[],
        }
    }

    /// Whatever any of `plans` matches.
    pub fn any(plans: Vec<Plan<'a>>) -> Plan<'a> {
        Plan::Bool {
            must: Vec::new(),
            should: plans,
            must_not: Vec::new(),
        }
    }

    /// The clauses that look for something in `field`, but for excluded ones.
    pub fn leaves(&self, field: &str) -> Vec<&Plan<'a>> {
        let mut leaves = Vec::new();
        self.push_leaves(field, &mut leaves);
        leaves
    }

    fn push_leaves<'p>(&'p self, field: &str, leaves: &mut Vec<&'p Plan<'a>>) {
        let own = match self {
            Plan::All { .. } | Plan::Listed { .. } => return,
            Plan::Layer { plan, .. } => return plan.push_leaves(field, leaves),
            Plan::Bool { must, should, .. } => {
                for plan in must.iter().chain(should) {
                    plan.push_leaves(field, leaves);
                }
                return;
            }
            Plan::Word(word) => word.field,
            Plan::Fallback(words) => words[0].field,
            Plan::Phrase(phrase) => phrase.field,
            Plan::Set(set) => set.field,
        };
        if own.name == field {
            leaves.push(self);
        }
    }
}
