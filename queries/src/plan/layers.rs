//! Plans a clause that names a layer of an annotated corpus, such as `lemma:vláda`.
//!
//! The layers say which documents match. The word forms that have the value then rank those
//! documents, and are what a snippet marks.

use turnaj_index::lists::keys::BODY;
use turnaj_index::postings::score::idf;
use turnaj_index::{DocSet, SegmentId};

use super::{ListPart, Meaning, Plan, Planner, Word};
use crate::corpus::{LayerClause, has_layer};
use crate::error::Result;
use crate::syntax::Query;

impl<'a> Planner<'a, '_> {
    /// The plan of `query`, if it is a clause that names a layer and not a field.
    pub(super) fn layer_clause(&self, query: &Query, boost: f32) -> Result<Option<Plan<'a>>> {
        let (Query::Text { field, .. }
        | Query::Phrase { field, .. }
        | Query::Pattern { field, .. }
        | Query::Range { field, .. }) = query
        else {
            return Ok(None);
        };
        let is_layer = |name: &&str| self.field(name).is_none() && has_layer(self.snapshot, name);
        let Some(layer) = field.as_deref().filter(is_layer) else {
            return Ok(None);
        };
        let clause = LayerClause::new(layer, query)?;
        let found = clause.find(self.snapshot, self.deadline)?;
        let documents = found
            .documents
            .iter()
            .map(DocSet::count)
            .map(u64::from)
            .sum();
        let meaning = Meaning::new(self.parts_of(&found.forms)?, documents);
        let ranking = self.field(BODY).filter(|_| !meaning.parts.is_empty());
        let ranking = ranking.map(|field| {
            Plan::Word(Box::new(Word {
                field,
                meaning,
                weight: boost * idf(documents.min(field.documents), field.documents),
                family: None,
                typed: None,
            }))
        });
        let listed = Plan::Listed {
            description: format!("{query}: a value of a layer"),
            docs: found.documents,
            weight: if ranking.is_some() { 0.0 } else { boost },
        };
        Ok(Some(Plan::Layer {
            clause: Box::new(clause),
            plan: Box::new(Plan::Bool {
                must: vec![listed],
                should: Vec::from_iter(ranking),
                must_not: Vec::new(),
            }),
        }))
    }

    /// The lists of the words in `forms`.
    fn parts_of(&self, forms: &[String]) -> Result<Vec<ListPart>> {
        let mut words = Vec::new();
        for form in forms {
            self.analyzer
                .for_each(form, |token| words.push(token.text.to_owned()));
        }
        words.sort();
        words.dedup();
        let mut parts = Vec::new();
        for (lists, segment) in self.lists.iter().zip(SegmentId::all()) {
            let mut terms = Vec::new();
            for word in &words {
                terms.extend(lists.word(BODY, word)?);
            }
            let choices = lists.choose(BODY, &terms)?.into_iter();
            parts.extend(choices.map(|choice| ListPart { segment, choice }));
        }
        Ok(parts)
    }
}
