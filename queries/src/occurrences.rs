//! Finds a plan's words in any text, without the postings. What is found by positions must
//! equal it.

use std::ops::Range;

use turnaj_index::analysis::Analyzer;
use turnaj_index::lists::keys::BODY;
use turnaj_index::{Checked, Snapshot};

use crate::plan::{Criterion, Plan};
use crate::proximity;
use crate::rereading::push_new;
use crate::stretches::join_overlaps;

/// The bytes of `text`, a value of `field`, that `plan` matches: sorted and not overlapping.
/// An exact phrase is one range.
pub fn ranges(
    plan: &Plan<'_>,
    snapshot: &Snapshot,
    analyzer: &Analyzer,
    field: &str,
    text: &str,
) -> Checked<Vec<Range<usize>>> {
    ranges_of(&plan.leaves(field), snapshot, analyzer, field, text)
}

/// Like [`ranges`], for some of a plan's leaves.
pub fn ranges_of(
    clauses: &[&Plan<'_>],
    snapshot: &Snapshot,
    analyzer: &Analyzer,
    field: &str,
    text: &str,
) -> Checked<Vec<Range<usize>>> {
    if clauses.is_empty() {
        return Ok(Vec::new());
    }
    let (mut words, mut tests, mut phrases, mut phrase_words) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for clause in clauses {
        for word in clause.words() {
            words.push(word.meaning.spellings(snapshot, field)?);
        }
        match clause {
            Plan::Set(set) => tests.push(&set.test),
            Plan::Phrase(phrase) => {
                phrases.push(phrase);
                for word in &phrase.words {
                    phrase_words.push(word.spellings(snapshot, field)?);
                }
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
    analyzer.for_each_term(text, |token| {
        let passes = |test: &&Criterion| match test {
            Criterion::Pattern(pattern) => pattern.matches(token.text),
            Criterion::Range(range) => field == BODY && range.contains(token.text),
            Criterion::Value => false,
        };
        if words.iter().any(|word| word.has(token.text)) || tests.iter().any(passes) {
            found.push(token.start..token.end);
        }
        for (word, list) in phrase_words.iter().zip(lists.iter_mut().flatten()) {
            if word.has(token.text) {
                push_new(list, token.position);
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
    join_overlaps(&mut found);
    Ok(found)
}
