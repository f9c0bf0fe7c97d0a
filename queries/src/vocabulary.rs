//! The words of an index: frequency lists, and spellings to suggest.

use std::cmp::Reverse;

use rayon::prelude::*;
use turnaj_index::Snapshot;
use turnaj_index::analysis::{Lang, Unit, push_sort_key, sort_key};
use turnaj_index::lists::TermId;
use turnaj_index::lists::keys::BODY;

use crate::error::{Deadline, Result};
use crate::pattern::Pattern;
use crate::plan::expand;
use crate::syntax::{PatternSpec, Query, parse};
use crate::{Search, SearchError};

/// A term and how common it is among the live documents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermCount {
    /// The lower-cased form.
    pub term: String,
    /// The documents that have it.
    pub documents: u64,
    /// Its occurrences in all of them.
    pub occurrences: u64,
}

/// The terms that `pattern` matches, commonest first and then in the language's order.
///
/// The pattern is a wildcard, a regular expression, a fuzzy word or a plain one, perhaps after a
/// field; an empty one lists the whole body.
pub fn terms(snapshot: &Snapshot, pattern: &str, deadline: Deadline) -> Result<Vec<TermCount>> {
    let fields = snapshot.fields()?;
    let (field, spec) = match parse(pattern, &|name| fields.contains(&name))? {
        _ if pattern.trim().is_empty() => (None, None),
        Query::All => (None, None),
        Query::Pattern { field, pattern } => (field, Some(pattern)),
        Query::Text { field, text, .. } => (field, Some(PatternSpec::Wildcard(text))),
        _ => {
            let problem = format!(
                "\"{pattern}\" is not one pattern; try pra*, /regex/, word~1 or field:pra*"
            );
            return Err(SearchError::Query(problem));
        }
    };
    let pattern = spec
        .map(|spec| Pattern::new(&spec, snapshot.analyzer()))
        .transpose()?;
    let terms = count(
        snapshot,
        field.as_deref().unwrap_or(BODY),
        pattern.as_ref(),
        deadline,
    )?;
    Ok(commonest_first(terms, snapshot.analyzer().lang()))
}

/// Sorts `terms`, which are in the order of their bytes. Hundreds of thousands occur once, so they
/// are first sorted by the starts of their keys, which need no memory of their own.
fn commonest_first(mut terms: Vec<TermCount>, lang: Lang) -> Vec<TermCount> {
    let rank = |key: &mut Vec<u8>, (index, term): (usize, &TermCount)| {
        key.clear();
        push_sort_key(lang, &term.term, key);
        key.extend([0; size_of::<u128>()]);
        let start = key.first_chunk().copied().map_or(0, u128::from_be_bytes);
        (
            (
                Reverse(term.occurrences),
                [(start >> 64) as u64, start as u64],
            ),
            index,
        )
    };
    let mut order: Vec<_> = terms
        .par_iter()
        .enumerate()
        .map_init(Vec::new, rank)
        .collect();
    order.par_sort_unstable();
    order
        .par_chunk_by_mut(|a, b| a.0 == b.0)
        .filter(|tied| tied.len() > 1)
        .for_each(|tied| {
            tied.sort_by_cached_key(|&(_, index)| sort_key(lang, &terms[index].term));
        });
    let take = |(_, index): (_, usize)| TermCount {
        term: std::mem::take(&mut terms[index].term),
        ..terms[index]
    };
    order.into_iter().map(take).collect()
}

/// The words of `field` that match and that a live document has, in the order of their bytes.
fn count(
    snapshot: &Snapshot,
    field: &str,
    pattern: Option<&Pattern>,
    deadline: Deadline,
) -> Result<Vec<TermCount>> {
    let mut counts = Vec::new();
    for live in snapshot.segments() {
        let lists = live.segment.lists()?;
        let mut words = Vec::new();
        let mut spell = || {
            expand::words(lists, field, pattern, deadline, |word, term| {
                words.push((word.to_owned(), term));
                Ok(())
            })
        };
        let forms = if pattern.is_none() {
            let all = Vec::from_iter(lists.words(field, "")?.map(TermId));
            let (spelled, forms) = rayon::join(spell, || lists.count(field, &all, live.deleted()));
            spelled.and(Ok(forms?))?
        } else {
            spell()?;
            lists.count(
                field,
                &Vec::from_iter(words.iter().map(|word| word.1)),
                live.deleted(),
            )?
        };
        counts.extend(
            words
                .into_iter()
                .zip(forms)
                .map(|((term, _), form)| TermCount {
                    term,
                    documents: form.documents as u64,
                    occurrences: form.occurrences,
                }),
        );
        deadline.check()?;
    }
    if snapshot.segments().len() > 1 {
        counts.sort_by(|a, b| a.term.cmp(&b.term));
        counts.dedup_by(|next, kept| {
            let is_same = next.term == kept.term;
            if is_same {
                kept.documents += next.documents;
                kept.occurrences = kept.occurrences.saturating_add(next.occurrences);
            }
            is_same
        });
    }
    counts.retain(|count| count.documents > 0);
    Ok(counts)
}

/// `query` with each word that matches nothing replaced by the nearest common one, if that
/// gives it matches.
pub fn suggest(snapshot: &Snapshot, query: &str, deadline: Deadline) -> Result<Option<String>> {
    /// More unknown words than this are no typing errors.
    const MOST: usize = 8;
    let analyzer = snapshot.analyzer();
    if analyzer.unit() != Unit::Word {
        return Ok(None);
    }
    let mut words = Vec::new();
    analyzer.for_each(query, |token| {
        words.push((token.start..token.end, token.text.to_owned()))
    });
    let (mut mended, mut tried) = (query.to_owned(), 0);
    for (range, word) in words.into_iter().rev() {
        let (Some(before), Some(typed), Some(after)) = (
            query.get(..range.start),
            query.get(range.clone()),
            query.get(range.end..),
        ) else {
            continue;
        };
        let is_syntax = ["AND", "OR", "NOT", "TO"].contains(&typed)
            || after.starts_with([':', '*', '?', '~'])
            || before.ends_with(['*', '?', '~', '^']);
        let letters = word.chars().count();
        if is_syntax
            || letters < 3
            || tried == MOST
            || Search::any_word(snapshot, typed, deadline)?.count()? > 0
        {
            continue;
        }
        tried += 1;
        let near = Pattern::new(
            &PatternSpec::Fuzzy {
                word,
                distance: if letters < 5 { 1 } else { 2 },
            },
            analyzer,
        )?;
        let candidates = count(snapshot, BODY, Some(&near), deadline)?;
        let best = candidates.iter().min_by_key(|term| {
            (
                near.distance(&term.term),
                Reverse(term.documents),
                &term.term,
            )
        });
        if let Some(best) = best.filter(|_| mended.get(range.clone()) == Some(typed)) {
            mended.replace_range(range, &best.term);
        }
    }
    Ok(
        (mended != query && Search::new(snapshot, &mended, deadline)?.count()? > 0)
            .then_some(mended),
    )
}
