//! Plans what stands for many terms: wildcards, regular expressions, fuzzy words and ranges.

use std::sync::Arc;

use turnaj_index::SegmentId;
use turnaj_index::lists::keys::BODY;
use turnaj_index::lists::{Choice, TermId, identity_of};
use turnaj_index::postings::score::idf;

use super::build::{Alternatives, LESSER};
use super::statistics::Holders;
use super::{Criterion, ListPart, Meaning, Plan, PlannedField, Planner, Set, Word, expand};
use crate::error::{Result, SearchError};
use crate::pattern::{MAX_DISTANCE, Pattern};
use crate::syntax::PatternSpec;

/// The most wildcards, regular expressions and fuzzy words in a query.
const MAX_PATTERNS: usize = 64;

/// The most terms that the patterns and ranges of a query may stand for.
const MAX_EXPANSION: usize = 1_000_000;

/// The most forms of a fuzzy word, or of a wildcard in a phrase, in one segment; each is opened.
const MAX_SCORED_FORMS: usize = 20_000;

/// The matches of a pattern by their number of edits, which only a fuzzy word allows.
type ByDistance<T> = [Vec<T>; MAX_DISTANCE as usize + 1];

fn within(terms: usize, limit: usize) -> Result<()> {
    if terms > limit {
        let problem =
            format!("a pattern or range stands for more than {limit} terms; make it narrower");
        return Err(SearchError::Query(problem));
    }
    Ok(())
}

impl<'a> Planner<'a, '_> {
    pub(super) fn compile(&mut self, spec: &PatternSpec) -> Result<Arc<Pattern>> {
        self.patterns += 1;
        if self.patterns > MAX_PATTERNS {
            return Err(SearchError::Query(format!(
                "the query has more than {MAX_PATTERNS} patterns; join some in one regular expression"
            )));
        }
        Ok(Arc::new(Pattern::new(spec, self.analyzer)?))
    }

    /// The forms that `pattern` matches, and the documents of the commonest. All are weighed as
    /// that one, or the rarest typing error would come first.
    fn scored_forms(
        &mut self,
        field: PlannedField<'a>,
        pattern: &Pattern,
        spec: &PatternSpec,
    ) -> Result<(ByDistance<ListPart>, u64)> {
        let mut parts = ByDistance::<ListPart>::default();
        let mut counts = Vec::new();
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            let mut terms = ByDistance::<TermId>::default();
            let earlier = counts.len();
            expand::words(
                lists,
                field.name,
                Some(pattern),
                self.deadline,
                |word, term| {
                    terms[pattern.distance(word).unwrap_or(0) as usize].push(term);
                    let documents =
                        lists.documents_with(term, &lists.choose_one(field.name, term)?)?;
                    counts.push(Holders {
                        identity: identity_of(word.as_bytes()),
                        documents: documents as u64,
                    });
                    within(counts.len() - earlier, MAX_SCORED_FORMS)
                },
            )?;
            for (parts, terms) in parts.iter_mut().zip(terms) {
                let choices = lists.choose(field.name, &terms)?;
                parts.extend(
                    choices
                        .into_iter()
                        .map(|choice| ListPart { segment, choice }),
                );
            }
        }
        let documents = self
            .weigher
            .commonest(["pattern", field.name, &spec.to_string()], &mut counts);
        Ok((parts, documents))
    }

    /// A wildcard as one word of a phrase.
    pub(super) fn any_match(
        &mut self,
        field: PlannedField<'a>,
        pattern: &Pattern,
        spec: &PatternSpec,
    ) -> Result<Meaning> {
        let (parts, documents) = self.scored_forms(field, pattern, spec)?;
        Ok(Meaning::new(parts.concat(), documents))
    }

    pub(super) fn fuzzy(
        &mut self,
        field: PlannedField<'a>,
        pattern: &Pattern,
        spec: &PatternSpec,
        boost: f32,
        plans: &mut Alternatives<'a>,
    ) -> Result<()> {
        let (by_distance, documents) = self.scored_forms(field, pattern, spec)?;
        for (parts, distance) in by_distance.into_iter().zip(0..) {
            if !parts.is_empty() {
                plans.push(Plan::Word(Box::new(Word {
                    field,
                    meaning: Meaning::new(parts, documents),
                    weight: boost * LESSER.powi(distance) * idf(documents, field.documents),
                    family: None,
                    typed: None,
                })));
            }
        }
        Ok(())
    }

    pub(super) fn set(
        &mut self,
        field: PlannedField<'a>,
        test: Criterion,
        weight: f32,
    ) -> Result<Plan<'a>> {
        let expanded_before = self.expanded;
        let mut parts = Vec::new();
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            let mut terms = Vec::new();
            let mut take = |_: &str, term| {
                terms.push(term);
                self.expanded += 1;
                within(self.expanded, MAX_EXPANSION)
            };
            match &test {
                Criterion::Pattern(pattern) => {
                    expand::words(lists, field.name, Some(pattern), self.deadline, take)?
                }
                Criterion::Range(range) => {
                    expand::values(lists, field.name, self.deadline, |value, term| {
                        if range.contains(value) {
                            take(value, term)
                        } else {
                            Ok(())
                        }
                    })?
                }
                Criterion::Value => {}
            }
            let choices = if field.name == BODY || matches!(test, Criterion::Pattern(_)) {
                lists.choose(field.name, &terms)?
            } else {
                terms
                    .iter()
                    .map(|&term| Choice {
                        list: lists.value_list(term),
                        forms: None,
                    })
                    .collect()
            };
            parts.extend(
                choices
                    .into_iter()
                    .map(|choice| ListPart { segment, choice }),
            );
        }
        let terms = self.expanded - expanded_before;
        Ok(Plan::Set(Box::new(Set {
            field,
            test,
            meaning: Meaning::new(parts, 0),
            terms,
            weight,
        })))
    }
}
