//! Finds a plan's words in a document's text, without the postings.

use std::ops::Range;

use turnaj_index::segment::keys::{self, BODY};
use turnaj_index::{Checked, Snapshot};
use turnaj_sources::Document;

use crate::plan::{Phrase, Plan, Set, Spellings, Test, Word};
use crate::proximity;

/// The spellings of each word of `phrase`.
fn spell<'p>(phrase: &'p Phrase<'_>, snapshot: &Snapshot) -> Checked<Vec<Spellings<'p>>> {
    phrase
        .words
        .iter()
        .map(|forms| forms.spellings(snapshot, phrase.field.name))
        .collect()
}

/// The positions of each word of `phrase` in `document`, written over `lists`.
pub fn positions(
    phrase: &Phrase<'_>,
    snapshot: &Snapshot,
    document: &Document<'_>,
    lists: &mut [Vec<u32>],
) -> Checked<()> {
    let (analyzer, words) = (snapshot.analyzer(), spell(phrase, snapshot)?);
    lists.iter_mut().for_each(Vec::clear);
    let fields = document
        .fields
        .iter()
        .map(|(name, value)| (&name[..], value));
    let mut length = 0;
    for (_, value) in fields
        .chain([(BODY, &document.body)])
        .filter(|(name, _)| *name == phrase.field.name)
    {
        let first = keys::first_position(length);
        let used = analyzer.for_each(value, |token| {
            for (forms, list) in words.iter().zip(&mut *lists) {
                if forms.has(token.text) {
                    list.push(first + token.position);
                }
            }
        });
        length = if used > 0 { first + used } else { length };
    }
    Ok(())
}

/// The clauses of `plan` that look for something in `field`.
fn leaves<'p, 'a>(plan: &'p Plan<'a>, name: &str, out: &mut Vec<&'p Plan<'a>>) {
    match plan {
        Plan::All { .. } => {}
        Plan::Bool { must, should, .. } => must
            .iter()
            .chain(should)
            .for_each(|plan| leaves(plan, name, out)),
        Plan::Word(Word { field, .. })
        | Plan::Fallback([Word { field, .. }, _])
        | Plan::Phrase(Phrase { field, .. })
        | Plan::Set(Set { field, .. }) => {
            out.extend((field.name == name).then_some(plan));
        }
    }
}

/// Whether `plan` looks for anything in `field`.
pub fn concerns(plan: &Plan<'_>, field: &str) -> bool {
    let mut clauses = Vec::new();
    leaves(plan, field, &mut clauses);
    !clauses.is_empty()
}

/// The bytes of `text`, a value of `field`, that `plan` matches: sorted and not overlapping.
/// An exact phrase is one range.
pub fn ranges(
    plan: &Plan<'_>,
    snapshot: &Snapshot,
    field: &str,
    text: &str,
) -> Checked<Vec<Range<usize>>> {
    let mut clauses = Vec::new();
    leaves(plan, field, &mut clauses);
    if clauses.is_empty() {
        return Ok(Vec::new());
    }
    let (mut words, mut tests, mut phrases, mut phrase_words) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for clause in clauses {
        for word in clause.words() {
            words.push(word.forms.spellings(snapshot, field)?);
        }
        match clause {
            Plan::Set(set) => tests.push(&set.test),
            Plan::Phrase(phrase) => {
                phrases.push(phrase);
                phrase_words.extend(spell(phrase, snapshot)?);
            }
            _ => {}
        }
    }
    let mut lists = Vec::from_iter(
        phrases
            .iter()
            .map(|phrase| vec![Vec::new(); phrase.words.len()]),
    );
    let (mut found, mut in_phrases) = (Vec::new(), Vec::new());
    snapshot.analyzer().for_each(text, |token| {
        let passes = |test: &&Test| match test {
            Test::Pattern(pattern) => pattern.matches(token.text),
            Test::Range(range) => field == BODY && range.contains(token.text),
            Test::Value => false,
        };
        if words.iter().any(|word| word.has(token.text)) || tests.iter().any(passes) {
            found.push(token.start..token.end);
        }
        for (word, list) in phrase_words.iter().zip(lists.iter_mut().flatten()) {
            if word.has(token.text) {
                list.push(token.position);
                in_phrases.push((token.position, token.start..token.end));
            }
        }
    });
    let bytes = |position: u32| {
        in_phrases[in_phrases.partition_point(|token| token.0 < position)]
            .1
            .clone()
    };
    for (phrase, lists) in phrases.iter().zip(&lists) {
        proximity::for_each_match(
            lists,
            &phrase.offsets,
            phrase.slop,
            |chosen, span| match span {
                0 => found.push(bytes(chosen[0]).start..bytes(chosen[chosen.len() - 1]).end),
                _ => found.extend(chosen.iter().map(|&position| bytes(position))),
            },
        );
    }
    found.sort_unstable_by_key(|range| range.start);
    found.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        kept.end = if overlaps {
            kept.end.max(next.end)
        } else {
            kept.end
        };
        overlaps
    });
    Ok(found)
}
