//! A clause of a keyword query that names a layer, such as `lemma:vláda`.

use std::sync::Arc;

use turnaj_index::layers::WORD;
use turnaj_index::{DocSet, Snapshot};

use super::compile::{Program, compile};
use super::cql::{CqlQuery, Node, Test};
use super::matches::Prepared;
use super::texts::Corpus;
use super::value::ValueTest;
use super::vocabulary::Vocabulary;
use crate::Deadline;
use crate::error::{Result, SearchError};
use crate::syntax::{self, PatternSpec, PhrasePart};

/// The most values in a phrase.
const MAX_VALUES: usize = 256;

/// A test with more types than these, such as a part of speech, gives no forms to be ranked by.
const MOST_TYPES_FOR_FORMS: u32 = 2000;

/// Whether the files of `snapshot` have a layer called `name`.
pub fn has_layer(snapshot: &Snapshot, name: &str) -> bool {
    snapshot.segments().iter().any(|live| {
        // A segment that cannot be read fails the plan.
        let text = live.segment.annotated_text().ok().flatten();
        let layers = text.and_then(|text| text.layers().ok()).unwrap_or_default();
        layers.iter().any(|layer| layer.name() == name)
    })
}

/// The sequence of tokens that a clause looks for.
pub struct LayerClause(CqlQuery);

/// What a clause finds.
pub struct Found {
    /// For each segment.
    pub documents: Vec<DocSet>,
    /// The words that its tokens may be, unless they are very many.
    pub forms: Vec<String>,
}

fn wildcard_expression(wildcard: &str) -> String {
    let mut expression = String::new();
    let mut characters = wildcard.chars();
    while let Some(c) = characters.next() {
        match c {
            '*' => expression.push_str(".*"),
            '?' => expression.push('.'),
            _ => {
                let escaped = (c == '\\').then(|| characters.next());
                let literal = escaped.flatten().unwrap_or(c);
                regex_syntax::escape_into(literal.encode_utf8(&mut [0; 4]), &mut expression);
            }
        }
    }
    expression
}

impl LayerClause {
    /// `clause` as a test of `layer`. Case does not count, unless the clause asks for exact forms.
    pub fn new(layer: &str, clause: &syntax::Query) -> Result<LayerClause> {
        let literals =
            |text: &str| Vec::from_iter(text.split_whitespace().map(regex_syntax::escape));
        let of_part = |part: &PhrasePart| match part {
            PhrasePart::Text(text) => literals(text),
            PhrasePart::Wildcard(text) => vec![wildcard_expression(text)],
        };
        let (expressions, exact) = match clause {
            syntax::Query::Text {
                text,
                exact,
                slop: 0,
                ..
            } => (literals(text), *exact),
            syntax::Query::Phrase {
                parts,
                exact,
                slop: 0,
                ..
            } => (parts.iter().flat_map(of_part).collect(), *exact),
            syntax::Query::Pattern {
                pattern: PatternSpec::Wildcard(text),
                ..
            } => (vec![wildcard_expression(text)], false),
            syntax::Query::Pattern {
                pattern: PatternSpec::Regex(text),
                ..
            } => (vec![text.clone()], false),
            _ => (Vec::new(), false),
        };
        if !(1..=MAX_VALUES).contains(&expressions.len()) {
            return Err(SearchError::Query(format!(
                "the layer \"{layer}\" takes a word, a wildcard, a regular expression or a phrase \
                 of up to {MAX_VALUES} words; for distances and ranges, use CQL"
            )));
        }
        let mut tokens = Vec::new();
        for expression in expressions {
            let test = ValueTest::regex(&expression, !exact)
                .map_err(|(_, problem)| SearchError::Query(format!("{clause}: {problem}")))?;
            tokens.push(Node::Token {
                test: Some(Test::Value(layer.to_owned(), Arc::new(test))),
                label: None,
            });
        }
        Ok(LayerClause(CqlQuery::of(Node::Sequence(tokens))))
    }

    /// Runs it on the annotated documents of `snapshot`.
    pub fn find(&self, snapshot: &Snapshot, deadline: Deadline) -> Result<Found> {
        let matches = Prepared::of_query(Corpus::annotated(snapshot, deadline)?, &self.0)?;
        let mut words = Vocabulary::new(&matches.corpus, WORD)?;
        let mut forms = Vec::new();
        for (source, program) in matches.programs.iter().enumerate() {
            for types in &program.sets {
                if types.count() <= MOST_TYPES_FOR_FORMS {
                    for token in types.iter() {
                        forms.push(words.text(source, token)?.to_owned());
                    }
                }
            }
        }
        Ok(Found {
            documents: matches.document_sets()?,
            forms,
        })
    }

    pub(super) fn program<'a>(&self, corpus: &Corpus<'a>, source: usize) -> Result<Program<'a>> {
        compile(corpus, source, &self.0, &mut corpus.budget())
    }
}
