//! The words of an index: frequency lists, and spellings to suggest.

use std::cmp::Reverse;

use rayon::prelude::*;
use turnaj_index::Snapshot;
use turnaj_index::analysis::{Unit, sort_key};
use turnaj_index::segment::keys::BODY;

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
    let mut terms = count(
        snapshot,
        field.as_deref().unwrap_or(BODY),
        pattern.as_ref(),
        deadline,
    )?;
    // The sort is stable, and leaves words of one key in the order of their bytes.
    let lang = snapshot.analyzer().lang();
    terms.sort_by_key(|term| Reverse(term.occurrences));
    let ties = terms.par_chunk_by_mut(|a, b| a.occurrences == b.occurrences);
    ties.for_each(|tied| tied.par_sort_by_cached_key(|term| sort_key(lang, &term.term)));
    Ok(terms)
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
        let first = counts.len();
        let mut terms = Vec::new();
        expand::words(lists, field, pattern, deadline, |word, term| {
            counts.push(TermCount {
                term: word.to_owned(),
                documents: 0,
                occurrences: 0,
            });
            terms.push(term);
            Ok(())
        })?;
        for (count, form) in
            counts[first..]
                .iter_mut()
                .zip(lists.count(field, &terms, live.deleted())?)
        {
            count.documents = form.documents as u64;
            count.occurrences = form.occurrences;
        }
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
