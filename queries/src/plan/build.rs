//! Turns a syntax tree into a plan.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;
use turnaj_index::analysis::Analyzer;
use turnaj_index::lists::keys::{BODY, FILE_NAME};
use turnaj_index::lists::{Choice, Lists};
use turnaj_index::postings::score::{Bm25, Saturation, idf};
use turnaj_index::{SegmentId, Snapshot};

use super::statistics::{FieldTotals, Weigher};
use super::words::{Resolver, Senses};
use super::{
    Criterion, ListPart, Meaning, Phrase, Plan, PlannedField, Set, Statistics, Typed, Word,
};
use crate::Deadline;
use crate::error::{Result, SearchError};
use crate::range::ValueRange;
use crate::rank::{Rank, STOP_WORD};
use crate::syntax::{PatternSpec, PhrasePart, Query};

/// The most words, syllables or characters in a query.
const MAX_TOKENS: usize = 2048;

/// What forms with other accents than those typed weigh, and each further edit of a fuzzy word.
pub(super) const LESSER: f32 = 0.25;

/// What a word with no field searches.
const DEFAULT_FIELDS: [&str; 3] = [BODY, "title", FILE_NAME];

/// What a caller may decide about a query.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// What a word with no field searches; if empty, the body, the title and the file's name.
    pub default_fields: Vec<String>,
    /// The parameters of the scores.
    pub bm25: Bm25,
    /// The counts of the whole collection, of which the snapshot is a shard.
    pub statistics: Option<Arc<Statistics>>,
    /// How matches are put in order, if not as the index's language has it.
    pub rank: Option<Rank>,
}

impl Choices {
    /// How the matches in an index with `analyzer` are put in order.
    pub fn rank_for(&self, analyzer: &Analyzer) -> Rank {
        self.rank.unwrap_or(Rank::default_for(analyzer))
    }
}

/// A place in a phrase.
enum Slot<'q> {
    Word(Cow<'q, str>),
    Pattern(Arc<crate::pattern::Pattern>, PatternSpec),
}

/// A phrase before its words are looked up.
#[derive(Default)]
struct Slots<'q> {
    /// Each with its position.
    filled: SmallVec<[(u32, Slot<'q>); 2]>,
    /// The positions used, by over-long words too.
    length: u32,
}

/// The plans of one clause in its fields, of which most clauses have one.
pub(super) type Alternatives<'a> = SmallVec<[Plan<'a>; 1]>;

/// Plans one query. What it makes borrows the snapshot, and not the choices.
pub struct Planner<'a, 'c> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) lists: SmallVec<[&'a Lists; 4]>,
    pub(super) analyzer: &'c Analyzer,
    choices: &'c Choices,
    rank: Rank,
    /// Those that the index has of the fields that a word with none searches.
    default_fields: SmallVec<[PlannedField<'a>; DEFAULT_FIELDS.len()]>,
    pub(super) weigher: Weigher<'c>,
    pub(super) deadline: Deadline,
    tokens: usize,
    pub(super) patterns: usize,
    pub(super) expanded: usize,
}

impl<'a, 'c> Planner<'a, 'c> {
    /// `analyzer` finds the words of the query.
    pub fn new(
        snapshot: &'a Snapshot,
        analyzer: &'c Analyzer,
        choices: &'c Choices,
        deadline: Deadline,
    ) -> Result<Self> {
        let mut planner = Planner {
            snapshot,
            lists: SmallVec::new(),
            analyzer,
            choices,
            rank: choices.rank_for(analyzer),
            default_fields: SmallVec::new(),
            weigher: choices
                .statistics
                .as_deref()
                .map_or(Weigher::Local, Weigher::Given),
            deadline,
            tokens: 0,
            patterns: 0,
            expanded: 0,
        };
        for live in snapshot.segments() {
            planner.lists.push(live.segment.lists()?);
        }
        if choices.default_fields.is_empty() {
            for name in DEFAULT_FIELDS {
                planner.add_default_field(name);
            }
        }
        for name in &choices.default_fields {
            planner.add_default_field(name);
        }
        Ok(planner)
    }

    #[inline]
    fn add_default_field(&mut self, name: &str) {
        if let Some(field) = self.field(name) {
            self.default_fields.push(field);
        }
    }

    /// The counts of this snapshot that the plan of `query` rests on.
    pub fn statistics(mut self, query: &Query) -> Result<Statistics> {
        self.weigher = Weigher::Recording(Statistics::of_fields(&self.lists));
        self.plan(query, 1.0)?;
        Ok(match self.weigher {
            Weigher::Recording(statistics) => statistics,
            _ => Statistics::default(),
        })
    }

    /// The field called `name`, if any segment has it.
    #[inline]
    pub fn field(&self, name: &str) -> Option<PlannedField<'a>> {
        let mut found = None;
        let mut totals = FieldTotals::default();
        for field in self.lists.iter().filter_map(|lists| lists.field(name)) {
            found = Some(field.name.as_str());
            totals.add(field.documents as u64, field.positions);
        }
        let name = found?;
        let FieldTotals {
            documents,
            positions,
        } = self.weigher.field(name, totals);
        let saturation = Saturation::under(self.choices.bm25, positions, documents);
        Some(PlannedField {
            name,
            documents,
            average_length: positions as f32 / documents.max(1) as f32,
            saturation,
        })
    }

    /// What `plan_in` makes of the field called `name`, or else of each default field. It is given
    /// `boost` times the field's share of the score.
    fn in_fields(
        &mut self,
        name: Option<&str>,
        boost: f32,
        mut plan_in: impl FnMut(&mut Self, PlannedField<'a>, f32, &mut Alternatives<'a>) -> Result<()>,
    ) -> Result<Option<Plan<'a>>> {
        let fields = match name {
            Some(name) => SmallVec::from_iter(self.field(name)),
            None => SmallVec::<[_; DEFAULT_FIELDS.len()]>::from_slice(&self.default_fields),
        };
        let mut plans = Alternatives::new();
        for &field in &fields {
            plan_in(
                self,
                field,
                boost * self.rank.share_of(field.name),
                &mut plans,
            )?;
        }
        Ok(match plans.len() {
            1 => plans.pop(),
            _ => Some(Plan::any(plans.into_vec())),
        })
    }

    /// The plan of `query`; `None` if it holds nothing that could be a word.
    pub fn plan(&mut self, query: &Query, boost: f32) -> Result<Option<Plan<'a>>> {
        self.deadline.check()?;
        if let Some(plan) = self.by_path(query, boost)? {
            return Ok(Some(plan));
        }
        if let Some(plan) = self.layer_clause(query, boost)? {
            return Ok(Some(plan));
        }
        match query {
            Query::All => Ok(Some(Plan::All { weight: boost })),
            Query::Boost { query, factor } => self.plan(query, boost * factor),
            Query::Bool {
                must,
                should,
                must_not,
            } => self.boolean(must, should, must_not, boost),
            Query::Text {
                field,
                text,
                exact,
                slop,
                ..
            } => {
                let mut slots = Slots::default();
                self.add_text(text, &mut slots)?;
                self.slots(field.as_deref(), &slots, *exact, *slop, boost)
            }
            Query::Phrase {
                field,
                parts,
                exact,
                slop,
            } => {
                let mut slots = Slots::default();
                for part in parts {
                    match part {
                        PhrasePart::Text(text) => self.add_text(text, &mut slots)?,
                        PhrasePart::Wildcard(text) => {
                            let spec = PatternSpec::Wildcard(text.clone());
                            slots
                                .filled
                                .push((slots.length, Slot::Pattern(self.compile(&spec)?, spec)));
                            slots.length += 1;
                        }
                    }
                }
                self.slots(field.as_deref(), &slots, *exact, *slop, boost)
            }
            Query::Pattern {
                field,
                pattern: spec,
            } => {
                let pattern = self.compile(spec)?;
                self.in_fields(field.as_deref(), boost, |planner, field, boost, plans| {
                    match spec {
                        PatternSpec::Fuzzy { .. } => {
                            planner.fuzzy(field, &pattern, spec, boost, plans)?
                        }
                        _ => plans.push(planner.set(
                            field,
                            Criterion::Pattern(pattern.clone()),
                            boost,
                        )?),
                    }
                    Ok(())
                })
            }
            Query::Range { field, low, high } => {
                let range = ValueRange::new(
                    low.as_ref().map(String::as_str),
                    high.as_ref().map(String::as_str),
                    self.analyzer.lang(),
                );
                let range = Arc::new(range);
                self.in_fields(
                    field.as_deref().or(Some(BODY)),
                    boost,
                    |planner, field, boost, plans| {
                        plans.push(planner.set(field, Criterion::Range(range.clone()), boost)?);
                        Ok(())
                    },
                )
            }
        }
    }

    fn add_text<'q>(&mut self, text: &'q str, slots: &mut Slots<'q>) -> Result<()> {
        let first = slots.length;
        slots.length += self.analyzer.for_each(text, |token| {
            self.tokens += 1;
            let word = match text.get(token.start..token.end) {
                Some(typed) if std::ptr::eq(typed, token.text) => Cow::Borrowed(typed),
                _ => Cow::Owned(token.text.to_owned()),
            };
            slots
                .filled
                .push((first + token.position, Slot::Word(word)));
        });
        if self.tokens > MAX_TOKENS {
            let problem = format!("the query has more than {MAX_TOKENS} words; shorten it");
            return Err(SearchError::Query(problem));
        }
        Ok(())
    }

    fn slots(
        &mut self,
        field: Option<&str>,
        slots: &Slots<'_>,
        exact: bool,
        slop: u32,
        boost: f32,
    ) -> Result<Option<Plan<'a>>> {
        if slots.length == 0 {
            return Ok(None);
        }
        self.in_fields(field, boost, |planner, field, boost, plans| {
            match &slots.filled[..] {
                // A word too long to be indexed matches nothing.
                [] => {}
                [(_, Slot::Word(word))] => planner.word(field, word, exact, boost, plans)?,
                [(_, Slot::Pattern(pattern, _))] => {
                    plans.push(planner.set(field, Criterion::Pattern(pattern.clone()), boost)?)
                }
                filled => plans.push(planner.phrase(field, filled, exact, slop, boost)?),
            }
            Ok(())
        })
    }

    /// The documents whose `field` has exactly `value`, which add nothing to a score.
    pub fn value(&self, field: &str, value: &str) -> Result<Plan<'a>> {
        let Some(field) = self.field(&field.to_lowercase()) else {
            return Ok(Plan::any(Vec::new()));
        };
        let mut parts = Vec::new();
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            if let Some(term) = lists.value(field.name, value)? {
                parts.push(ListPart {
                    segment,
                    choice: Choice {
                        list: lists.value_list(term),
                        forms: None,
                    },
                });
            }
        }
        Ok(Plan::Set(Box::new(Set {
            field,
            test: Criterion::Value,
            terms: parts.len(),
            meaning: Meaning::new(parts, 0),
            weight: 0.0,
        })))
    }

    fn boolean(
        &mut self,
        must: &[Query],
        should: &[Query],
        must_not: &[Query],
        boost: f32,
    ) -> Result<Option<Plan<'a>>> {
        let mut required = Vec::with_capacity(must.len());
        for query in must {
            required.extend(self.plan(query, boost)?);
        }
        let should = self.alternatives(should, boost)?;
        let must_not = self.alternatives(must_not, boost)?;
        if required.is_empty() && should.is_empty() {
            if must_not.is_empty() {
                return Ok(None);
            }
            required.push(Plan::All { weight: boost });
        }
        Ok(Some(Plan::Bool {
            must: required,
            should,
            must_not,
        }))
    }

    /// Alternatives among alternatives, or among exclusions, need no level of their own.
    fn alternatives(&mut self, queries: &[Query], boost: f32) -> Result<Vec<Plan<'a>>> {
        let mut plans = Vec::with_capacity(queries.len());
        for query in queries {
            match self.plan(query, boost)? {
                Some(Plan::Bool {
                    must,
                    should,
                    must_not,
                }) if must.is_empty() && must_not.is_empty() && !should.is_empty() => {
                    plans.extend(should);
                }
                plan => plans.extend(plan),
            }
        }
        Ok(plans)
    }

    #[inline(always)]
    fn senses(&mut self, field: PlannedField<'a>, word: &str, exact: bool) -> Result<Senses> {
        let mut resolver = Resolver {
            lists: &self.lists,
            analyzer: self.analyzer,
            field: field.name,
            weigher: &mut self.weigher,
        };
        if exact || !self.analyzer.groups_forms() {
            return Ok(Senses {
                likely: resolver.exact(word)?,
                ..Senses::default()
            });
        }
        self.deadline.check()?;
        Ok(resolver.senses(word)?)
    }

    fn word(
        &mut self,
        field: PlannedField<'a>,
        word: &str,
        exact: bool,
        boost: f32,
        plans: &mut Alternatives<'a>,
    ) -> Result<()> {
        let Senses {
            likely,
            mut other,
            family,
        } = self.senses(field, word, exact)?;
        let other_share = if likely.documents > 0 { LESSER } else { 1.0 };
        // A rare misspelling must not outrank the word itself.
        other.documents = other.documents.max(likely.documents);
        let is_best = self.rank == Rank::Best;
        let is_stop_word = is_best && self.analyzer.is_stop_word(word);
        let boost = if is_stop_word {
            boost * STOP_WORD
        } else {
            boost
        };
        let typed = (is_best && field.name == BODY).then(|| Typed {
            form: word.to_owned(),
            is_stop_word,
        });
        let word = |meaning: Meaning, share: f32, typed| Word {
            field,
            weight: boost * share * idf(meaning.documents, field.documents),
            meaning,
            family,
            typed,
        };
        plans.push(match (likely.parts.is_empty(), other.parts.is_empty()) {
            // A word that nothing has still keeps its neighbours in the query apart.
            (true, true) if typed.is_none() => return Ok(()),
            (_, true) => Plan::Word(Box::new(word(likely, 1.0, typed))),
            (true, false) => Plan::Word(Box::new(word(other, other_share, typed))),
            (false, false) => Plan::Fallback(Box::new([
                word(likely, 1.0, typed),
                word(other, other_share, None),
            ])),
        });
        Ok(())
    }

    fn phrase(
        &mut self,
        field: PlannedField<'a>,
        slots: &[(u32, Slot<'_>)],
        exact: bool,
        slop: u32,
        boost: f32,
    ) -> Result<Plan<'a>> {
        let mut words = Vec::with_capacity(slots.len());
        let mut weight = 0.0;
        for (_, slot) in slots {
            let meaning = match slot {
                Slot::Word(word) => {
                    let Senses { likely, other, .. } = self.senses(field, word, exact)?;
                    likely.join(other)
                }
                Slot::Pattern(pattern, spec) => self.any_match(field, pattern, spec)?,
            };
            weight += idf(meaning.documents, field.documents);
            words.push(meaning);
        }
        let offsets = slots.iter().map(|slot| slot.0 - slots[0].0).collect();
        Ok(Plan::Phrase(Box::new(Phrase {
            field,
            words,
            offsets,
            slop,
            weight: boost * weight,
        })))
    }
}
