//! Makes the matchers of a plan for one segment.

use std::borrow::Cow;
use std::slice;

use turnaj_index::postings::Lengths;
use turnaj_index::{DocSet, LiveSegment, SegmentId, Snapshot};

use super::boolean::Boolean;
use super::fallback::Fallback;
use super::phrase::PhraseMatcher;
use super::set::SetMatcher;
use super::word::WordMatcher;
use super::{Boxed, Matcher, Score, scale};
use crate::Deadline;
use crate::error::Result;
use crate::plan::{Plan, Word};

fn boxed<'a>(matcher: impl Matcher + 'a) -> Boxed<'a> {
    Box::new(matcher)
}

/// What all matchers of one segment share.
#[derive(Clone, Copy)]
pub struct Compiler<'a> {
    pub snapshot: &'a Snapshot,
    pub segment: SegmentId,
    /// Without it, every score is zero and no frequency is read for one.
    pub scored: bool,
    pub deadline: Deadline,
}

impl<'a> Compiler<'a> {
    pub fn live(self) -> &'a LiveSegment {
        self.snapshot.live(self.segment)
    }

    /// The matcher of the live documents of `plan`; `None` if it plainly matches none.
    pub fn compile_live(self, plan: &'a Plan<'a>) -> Result<Option<Boxed<'a>>> {
        let deleted = self.live().deleted();
        let deleted = deleted.map(|deleted| boxed(SetMatcher::new(Cow::Borrowed(deleted), 0)));
        match plan {
            Plan::Bool {
                must,
                should,
                must_not,
            } => self.boolean(must, should, must_not, deleted),
            _ if self.scored && deleted.is_none() => self.compile(plan),
            _ => self.boolean(&[], slice::from_ref(plan), &[], deleted),
        }
    }

    /// The matcher of the live documents that match both plans.
    pub fn both(self, plan: &'a Plan<'a>, other: &'a Plan<'a>) -> Result<Option<Boxed<'a>>> {
        let (Some(first), Some(second)) = (self.compile_live(plan)?, self.compile(other)?) else {
            return Ok(None);
        };
        let documents = self.live().segment.documents();
        let both = Boolean::new(vec![first, second], Vec::new(), Vec::new(), documents);
        Ok(Some(boxed(both)))
    }

    pub fn word(self, word: &Word<'_>) -> Result<Option<WordMatcher<'a>>> {
        WordMatcher::new(
            self,
            word.field,
            word.meaning.choices(self.segment),
            word.weight,
        )
    }

    fn constant(self, set: Cow<'a, DocSet>, weight: f32) -> Option<Boxed<'a>> {
        let score = if self.scored {
            scale(weight) as Score
        } else {
            0
        };
        Some(boxed(SetMatcher::new(set, score)))
    }

    pub fn compile(self, plan: &'a Plan<'a>) -> Result<Option<Boxed<'a>>> {
        let segment = &self.live().segment;
        Ok(match plan {
            Plan::Word(word) => self.word(word)?.map(boxed),
            Plan::Fallback(words) if !self.scored => {
                let choices = words
                    .iter()
                    .flat_map(|word| word.meaning.choices(self.segment));
                WordMatcher::new(self, words[0].field, choices, 0.0)?.map(boxed)
            }
            Plan::Fallback(words) => match (self.word(&words[0])?, self.word(&words[1])?) {
                (Some(first), Some(second)) => Some(boxed(Fallback { first, second })),
                (first, second) => first.or(second).map(boxed),
            },
            Plan::Phrase(phrase) => PhraseMatcher::new(self, phrase)?.map(boxed),
            Plan::Bool {
                must,
                should,
                must_not,
            } => self.boolean(must, should, must_not, None)?,
            Plan::All { weight } => {
                let mut set = DocSet::new(segment.documents());
                set.insert_range(segment.docs());
                self.constant(Cow::Owned(set), *weight)
            }
            Plan::Listed { docs, weight, .. } => {
                self.constant(Cow::Borrowed(&docs[self.segment.index()]), *weight)
            }
            Plan::Layer { plan, .. } => self.compile(plan)?,
            Plan::Set(plan) => {
                let mut set = DocSet::new(segment.documents());
                for choice in plan.meaning.choices(self.segment) {
                    self.deadline.check()?;
                    segment
                        .lists()?
                        .select(choice, Lengths::default())?
                        .mark(&mut set)?;
                }
                self.constant(Cow::Owned(set), plan.weight)
            }
        })
    }

    /// The matchers of clauses of which any will do. Without scores, each list of a word is such
    /// a clause, and unions of plain lists are counted fastest.
    fn alternatives(self, plans: &'a [Plan<'a>]) -> Result<Vec<Boxed<'a>>> {
        let mut matchers = Vec::new();
        for plan in plans {
            if self.scored || plan.words().is_empty() {
                matchers.extend(self.compile(plan)?);
                continue;
            }
            for word in plan.words() {
                for choice in word.meaning.choices(self.segment) {
                    matchers.extend(
                        WordMatcher::new(self, word.field, [choice].into_iter(), 0.0)?.map(boxed),
                    );
                }
            }
        }
        Ok(matchers)
    }

    fn boolean(
        self,
        must: &'a [Plan<'a>],
        should: &'a [Plan<'a>],
        must_not: &'a [Plan<'a>],
        deleted: Option<Boxed<'a>>,
    ) -> Result<Option<Boxed<'a>>> {
        let mut required = Vec::with_capacity(must.len());
        for plan in must {
            let Some(matcher) = self.compile(plan)? else {
                return Ok(None);
            };
            required.push(matcher);
        }
        let should_matters = self.scored || must.is_empty();
        let mut optional = self.alternatives(if should_matters { should } else { &[] })?;
        let mut excluded = Compiler {
            scored: false,
            ..self
        }
        .alternatives(must_not)?;
        excluded.extend(deleted);
        let documents = self.live().segment.documents();
        Ok(match required.len() + optional.len() {
            0 => None,
            1 if excluded.is_empty() => required.pop().or(optional.pop()),
            _ => Some(boxed(Boolean::new(required, optional, excluded, documents))),
        })
    }
}
