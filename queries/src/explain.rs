//! How a query was understood, and how a score came about.

use turnaj_index::postings::Matches;
use turnaj_index::{Address, DocId, SegmentId, Snapshot};

use crate::Search;
use crate::error::Result;
use crate::matcher::{DocBatch, to_float};
use crate::plan::{Criterion, Meaning, Plan, PlannedField, Word};
use crate::rank::Candidate;

/// At most this many forms of a word are named.
const FORMS_SHOWN: usize = 24;

const SUM: &str = "the sum of";
const UNKNOWN_WORD: &str = "a word that the index lacks";

/// One clause of a query. The wording is for people, and may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// What the clause looks for.
    pub description: String,
    /// What it gives the document; `None` where no document is explained.
    pub score: Option<f32>,
    /// The clauses inside it; for a document, those that match.
    pub parts: Vec<Explanation>,
}

fn spelled(meaning: &Meaning, field: PlannedField<'_>, snapshot: &Snapshot) -> Result<String> {
    let all = meaning.spellings(snapshot, field.name)?.0;
    let more = all.len().saturating_sub(FORMS_SHOWN);
    let shown = all[..all.len() - more].join("|");
    Ok(match more {
        0 if shown.is_empty() => "(no such word)".to_owned(),
        0 => shown,
        _ => format!("{shown}|… ({more} more)"),
    })
}

fn describe_word(word: &Word<'_>, snapshot: &Snapshot) -> Result<String> {
    let Word {
        field,
        meaning,
        weight,
        ..
    } = word;
    let spelled = spelled(meaning, *field, snapshot)?;
    Ok(format!(
        "{}:{spelled}, in {} of {} documents, weight {weight:.3}",
        field.name, meaning.documents, field.documents
    ))
}

fn describe(plan: &Plan<'_>, snapshot: &Snapshot) -> Result<String> {
    Ok(match plan {
        Plan::All { .. } => "every document".to_owned(),
        Plan::Word(word) if word.meaning.parts.is_empty() => UNKNOWN_WORD.to_owned(),
        Plan::Listed { description, .. } => description.clone(),
        Plan::Layer { plan, .. } => describe(plan, snapshot)?,
        Plan::Word(_) | Plan::Fallback(_) => {
            let words = plan
                .words()
                .iter()
                .map(|word| describe_word(word, snapshot));
            words.collect::<Result<Vec<_>>>()?.join("; or else ")
        }
        Plan::Phrase(phrase) => {
            let words = phrase
                .words
                .iter()
                .map(|meaning| spelled(meaning, phrase.field, snapshot));
            let words = words.collect::<Result<Vec<_>>>()?.join(" ");
            let slop = if phrase.slop > 0 {
                format!("~{}", phrase.slop)
            } else {
                String::new()
            };
            format!(
                "{}:\"{words}\"{slop}, weight {:.3}",
                phrase.field.name, phrase.weight
            )
        }
        Plan::Set(set) => {
            let kind = match set.test {
                Criterion::Pattern(_) => "pattern",
                Criterion::Range(_) => "range",
                Criterion::Value => "filter",
            };
            format!("{}: a {kind} of {} terms", set.field.name, set.terms)
        }
        Plan::Bool { must, should, .. } if must.is_empty() && should.is_empty() => {
            UNKNOWN_WORD.to_owned()
        }
        Plan::Bool { .. } => SUM.to_owned(),
    })
}

/// Puts the parts of a bonus beside the `clauses` that gave the first score.
fn with_bonus(clauses: Explanation, judged: &Candidate) -> Explanation {
    let mut parts = match clauses {
        Explanation {
            description, parts, ..
        } if description == SUM => parts,
        single => vec![single],
    };
    let earned = judged
        .bonus
        .parts()
        .into_iter()
        .filter(|&(_, score)| score > 0);
    parts.extend(earned.map(|(reason, score)| Explanation {
        description: format!("a bonus for {reason}"),
        score: Some(to_float(score)),
        parts: Vec::new(),
    }));
    Explanation {
        description: SUM.to_owned(),
        score: Some(to_float(judged.score())),
        parts,
    }
}

impl Search<'_> {
    /// The clauses of the query; with an `address`, what each gives that document.
    pub fn explain(&self, address: Option<Address>) -> Result<Explanation> {
        let nothing = || Explanation {
            description: "no match".to_owned(),
            score: None,
            parts: Vec::new(),
        };
        let plan = address.map_or(&self.plan, |address| self.plan_for(address.segment));
        let clauses = self
            .explain_plan("", plan, address)?
            .unwrap_or_else(nothing);
        let judged = match address {
            Some(address) => self.judged(&[address])?.pop(),
            None => None,
        };
        Ok(match judged {
            Some(judged) => with_bonus(clauses, &judged),
            None => clauses,
        })
    }

    fn explain_plan(
        &self,
        role: &str,
        plan: &Plan<'_>,
        address: Option<Address>,
    ) -> Result<Option<Explanation>> {
        if let Plan::Layer { plan, .. } = plan {
            return self.explain_plan(role, plan, address);
        }
        let mut explanation = Explanation {
            description: format!("{role}{}", describe(plan, self.snapshot)?),
            score: None,
            parts: Vec::new(),
        };
        if let Some(Address { segment, doc }) = address {
            let (mut batch, mut found) = (DocBatch::of(&[doc]), Matches::default());
            if let Some(mut matcher) = self.compiler(segment, true).compile(plan)? {
                matcher.probe(&mut batch, &mut found)?;
            }
            if found.len == 0 {
                return Ok(None);
            }
            explanation.score = Some(to_float(batch.scores[0]));
            for word in plan.words() {
                if let (frequency @ 1.., length) = self.counts(word, segment, doc)? {
                    explanation.description = format!(
                        "{role}{}, {frequency}× in a length of {length}",
                        describe_word(word, self.snapshot)?
                    );
                    break;
                }
            }
        }
        if let Plan::Bool {
            must,
            should,
            must_not,
        } = plan
        {
            for (role, plans) in [("required: ", must), ("", should), ("excluded: ", must_not)] {
                for plan in plans {
                    explanation
                        .parts
                        .extend(self.explain_plan(role, plan, address)?);
                }
            }
        }
        Ok(Some(explanation))
    }

    /// What BM25 takes from the document: the word's frequency and the field's length.
    fn counts(&self, word: &Word<'_>, segment: SegmentId, doc: DocId) -> Result<(u32, u32)> {
        let lists = self.snapshot.segment(Address { segment, doc }).lists()?;
        let matcher = self.compiler(segment, false).word(word)?;
        let frequency = matcher.map_or(Ok(0), |mut matcher| matcher.frequency(doc))?;
        let length = lists
            .field(word.field.name)
            .map_or(Ok(0), |own| lists.length(own, doc))?;
        Ok((frequency, length))
    }
}
