//! The words of an index: frequency lists, and spellings to suggest.

use std::cmp::Reverse;
use std::ops::Range;

use rayon::prelude::*;
use turnaj_index::analysis::{KeyStarts, Lang, Unit, sort_key};
use turnaj_index::lists::TermId;
use turnaj_index::lists::keys::BODY;
use turnaj_index::{LiveSegment, Snapshot};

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
    let field = field.as_deref().unwrap_or(BODY);
    let list = WordList::new(snapshot, field, pattern.as_ref(), deadline)?;
    Ok(list.commonest_first(snapshot.analyzer().lang()))
}

/// A word of a [`WordList`].
struct ListedWord {
    bytes: Range<usize>,
    documents: u64,
    occurrences: u64,
}

/// Words with their counts. There may be millions, so their letters share one string.
#[derive(Default)]
struct WordList {
    letters: String,
    words: Vec<ListedWord>,
}

impl WordList {
    /// The words of `field` that match and that a live document has, in the order of their bytes.
    fn new(
        snapshot: &Snapshot,
        field: &str,
        pattern: Option<&Pattern>,
        deadline: Deadline,
    ) -> Result<WordList> {
        let mut list = WordList::default();
        for live in snapshot.segments() {
            list.add_segment(live, field, pattern, deadline)?;
            deadline.check()?;
        }
        let WordList { letters, words } = &mut list;
        if snapshot.segments().len() > 1 {
            words.sort_by_key(|word| &letters[word.bytes.clone()]);
            words.dedup_by(|next, kept| {
                let is_same = letters[next.bytes.clone()] == letters[kept.bytes.clone()];
                if is_same {
                    kept.documents += next.documents;
                    kept.occurrences = kept.occurrences.saturating_add(next.occurrences);
                }
                is_same
            });
        }
        words.retain(|word| word.documents > 0);
        Ok(list)
    }

    fn add_segment(
        &mut self,
        live: &LiveSegment,
        field: &str,
        pattern: Option<&Pattern>,
        deadline: Deadline,
    ) -> Result<()> {
        let lists = live.segment.lists()?;
        let (first, mut matched) = (self.words.len(), Vec::new());
        let mut spell = || {
            expand::words(lists, field, pattern, deadline, |word, term| {
                let start = self.letters.len();
                self.letters.push_str(word);
                self.words.push(ListedWord {
                    bytes: start..self.letters.len(),
                    documents: 0,
                    occurrences: 0,
                });
                matched.push(term);
                Ok(())
            })
        };
        let forms = if pattern.is_none() {
            let all = Vec::from_iter(lists.words(field, "")?.map(TermId));
            let (spelled, forms) = rayon::join(spell, || lists.count(field, &all, live.deleted()));
            spelled.and(Ok(forms?))?
        } else {
            spell()?;
            lists.count(field, &matched, live.deleted())?
        };
        for (word, form) in self.words[first..].iter_mut().zip(forms) {
            word.documents = form.documents.into();
            word.occurrences = form.occurrences;
        }
        Ok(())
    }

    fn text(&self, word: &ListedWord) -> &str {
        &self.letters[word.bytes.clone()]
    }

    /// Hundreds of thousands of words occur once, so they are first sorted by the starts of their
    /// keys, which need no memory of their own.
    fn commonest_first(&self, lang: Lang) -> Vec<TermCount> {
        let starts = KeyStarts::new(lang);
        let rank = |word: &ListedWord| {
            let start = u128::from_be_bytes(starts.of(self.text(word)));
            // As halves it needs no padding beside the count.
            let halves = ((start >> u64::BITS) as u64, start as u64);
            (Reverse(word.occurrences), halves)
        };
        let words = self.words.par_iter();
        let mut order: Vec<_> = words.map(|word| (rank(word), word)).collect();
        order.par_sort_unstable_by_key(|entry| entry.0);
        order
            .par_chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|tied| tied.len() > 1)
            .for_each(|tied| tied.sort_by_cached_key(|entry| sort_key(lang, self.text(entry.1))));
        let counted = |(_, word): &(_, &ListedWord)| TermCount {
            term: String::new(),
            documents: word.documents,
            occurrences: word.occurrences,
        };
        let mut terms: Vec<TermCount> = order.par_iter().map(counted).collect();
        // The letters lie all over the memory. In a loop that only finds them, the waits overlap.
        const WORDS_AHEAD: usize = 256;
        let chunks = terms.par_chunks_mut(WORDS_AHEAD);
        chunks
            .zip(order.par_chunks(WORDS_AHEAD))
            .for_each(|(terms, order)| {
                let texts = Vec::from_iter(order.iter().map(|entry| self.text(entry.1)));
                for (term, text) in terms.iter_mut().zip(texts) {
                    term.term = text.to_owned();
                }
            });
        terms
    }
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
        let candidates = WordList::new(snapshot, BODY, Some(&near), deadline)?;
        let ranked = candidates.words.iter().map(|word| {
            let text = candidates.text(word);
            (near.distance(text), Reverse(word.documents), text)
        });
        if let Some((_, _, best)) = ranked.min()
            && mended.get(range.clone()) == Some(typed)
        {
            mended.replace_range(range, best);
        }
    }
    Ok(
        (mended != query && Search::new(snapshot, &mended, deadline)?.count()? > 0)
            .then_some(mended),
    )
}
