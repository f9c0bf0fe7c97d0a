//! Chooses and sorts matches, and spells the text around them.

use std::collections::BTreeSet;
use std::ops::Range;

use turnaj_index::analysis::sort_key;
use turnaj_index::layers::{TokenReader, WORD};

use super::budget::check_held;
use super::frequencies::Describer;
use super::matches::{Prepared, TokenMatch};
use super::names::LOWER_CASE;
use super::vocabulary::{EMPTY, Vocabulary};
use crate::error::Result;

/// Long enough that lines rarely tie.
const SORTED_TOKENS: usize = 5;

/// A longer match, such as a whole document, is shown with its middle left out.
const MAX_SHOWN_TOKENS: u32 = 400;

/// The order of a concordance. Tokens sort in lower case, as the index's language has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// As in the documents.
    Text,
    /// By the tokens before, nearest first.
    Left,
    /// By the match.
    Match,
    /// By the tokens after.
    Right,
}

/// What to tell of each match.
pub struct LineOptions<'l> {
    /// The most characters of context on each side.
    pub width: usize,
    /// Layers and attributes whose values at the match are wanted.
    pub properties: &'l [String],
    /// Layers whose values are wanted for every token.
    pub layers: &'l [String],
}

/// A token of a concordance line.
pub struct ExcerptToken {
    /// As it was written.
    pub word: String,
    /// What follows it, with a space for any white space.
    pub gap: String,
    /// Its value in each of [`LineOptions::layers`].
    pub values: Vec<String>,
}

/// A match in its context.
pub struct Citation {
    /// The id of its document.
    pub id: String,
    /// The number of the document's tokens before it.
    pub position: u32,
    /// The context and the match.
    pub tokens: Vec<ExcerptToken>,
    /// Which of them are the match.
    pub matched: Range<usize>,
    /// Its value of each of [`LineOptions::properties`].
    pub values: Vec<String>,
}

/// `size` different numbers below `total`, which depend on nothing but the arguments.
/// This is Floyd's algorithm, on the generator SplitMix64.
fn sample(total: u64, size: u64, seed: u64) -> BTreeSet<u64> {
    let mut state = seed;
    let mut chosen = BTreeSet::new();
    for last in total.saturating_sub(size)..total {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        if !chosen.insert((mixed ^ mixed >> 31) % (last + 1)) {
            chosen.insert(last);
        }
    }
    chosen
}

impl<'a> Prepared<'a> {
    /// The number of matches, and those at `ranks` in the order `sort`. With a `sample`, a size
    /// and a seed, only so many random ones are ranked.
    pub fn select(
        &self,
        sort: Sort,
        sampling: Option<(u64, u64)>,
        ranks: Range<usize>,
    ) -> Result<(u64, Vec<TokenMatch>)> {
        let total = self.count()?;
        let size = sampling.map_or(total, |(size, _)| size.min(total)) as usize;
        let ranks = ranks.start.min(size)..ranks.end.min(size);
        // In the order of the text, the matches outside the ranks are not needed at all.
        let needed = if sort == Sort::Text {
            ranks.clone()
        } else {
            0..size
        };
        let held = if sampling.is_some() {
            size
        } else {
            needed.len()
        };
        check_held(held, "lines to show or sort")?;
        let chosen = sampling.map(|(size, seed)| sample(total, size, seed));

        let mut vocabulary = Vocabulary::new(&self.corpus, LOWER_CASE)?;
        let mut keyed = Vec::new();
        let (mut seen, mut rank) = (0, 0);
        self.for_each(&mut |hit, reader| {
            if chosen.as_ref().is_none_or(|chosen| chosen.contains(&seen)) {
                if needed.contains(&rank) {
                    keyed.push((self.key(hit, sort, &mut vocabulary, reader)?, hit.clone()));
                }
                rank += 1;
            }
            seen += 1;
            Ok(rank < needed.end)
        })?;
        if sort != Sort::Text {
            let places = self.alphabetical_places(&vocabulary);
            for (key, _) in &mut keyed {
                *key = key.map(|number| places[number as usize]);
            }
            keyed.sort_by_key(|(key, _)| *key);
        }
        let wanted = keyed.into_iter().skip(ranks.start - needed.start);
        let hits = wanted.take(ranks.len()).map(|(_, hit)| hit);
        Ok((total, hits.collect()))
    }

    /// The numbers of the values that `hit` sorts by.
    fn key(
        &self,
        hit: &TokenMatch,
        sort: Sort,
        vocabulary: &mut Vocabulary<'a>,
        reader: &mut dyn TokenReader,
    ) -> Result<[u32; SORTED_TOKENS]> {
        let document = self.corpus.sources[hit.source].document(hit.doc);
        let positions: &mut dyn Iterator<Item = u32> = match sort {
            Sort::Text => &mut (0..0),
            Sort::Left => &mut (document.start..hit.span.start).rev(),
            Sort::Match => &mut hit.span.clone(),
            Sort::Right => &mut (hit.span.end..document.end),
        };
        let mut key = [EMPTY; SORTED_TOKENS];
        for (number, position) in key.iter_mut().zip(positions) {
            *number = vocabulary.number(hit.source, reader.at(position)?)?;
        }
        Ok(key)
    }

    /// The place in the alphabet of each value that `vocabulary` has met.
    fn alphabetical_places(&self, vocabulary: &Vocabulary<'a>) -> Vec<u32> {
        let lang = self.corpus.snapshot.analyzer().lang();
        let mut numbers = Vec::from_iter(0..vocabulary.values.count() as u32);
        numbers.sort_by_cached_key(|&number| {
            let value = vocabulary.values.text(number);
            (sort_key(lang, value), value)
        });
        let mut places = vec![0; numbers.len()];
        for (number, place) in numbers.into_iter().zip(0..) {
            places[number as usize] = place;
        }
        places
    }

    /// Gives `visit` each of `hits` in its context, with its index; in the order of the text,
    /// which is the fastest to read.
    pub fn excerpts(
        &self,
        hits: &[TokenMatch],
        layout: &LineOptions<'_>,
        visit: &mut dyn FnMut(usize, Citation),
    ) -> Result<()> {
        let corpus = &self.corpus;
        let describers = layout.properties.iter().map(|p| Describer::new(corpus, p));
        let mut describers = describers.collect::<Result<Vec<_>>>()?;
        let layers = layout.layers.iter().map(|l| Vocabulary::new(corpus, l));
        let mut speller = Speller {
            words: Vocabulary::new(corpus, WORD)?,
            layers: layers.collect::<Result<_>>()?,
            width: layout.width,
        };
        let readers = corpus
            .sources
            .iter()
            .map(|source| source.text.token_reader());
        let mut readers = readers.collect::<Result<Vec<_>, _>>()?;
        let mut order = Vec::from_iter(0..hits.len());
        order.sort_by_key(|&index| hits[index].offset);
        for index in order {
            corpus.deadline.check()?;
            let hit = &hits[index];
            let (source, reader) = (&corpus.sources[hit.source], &mut *readers[hit.source]);
            let document = source.document(hit.doc);
            let (tokens, matched) = speller.line(hit, document.clone(), reader)?;
            let shown = hit.span.start..hit.span.end.min(hit.span.start + MAX_SHOWN_TOKENS);
            let values = describers.iter_mut();
            let values = values.map(|by| by.text(hit, shown.clone(), reader));
            let excerpt = Citation {
                id: source.segment.catalogue()?.id(hit.doc)?,
                position: hit.span.start - document.start,
                tokens,
                matched,
                values: values.collect::<Result<_>>()?,
            };
            visit(index, excerpt);
        }
        Ok(())
    }
}

struct Speller<'a> {
    words: Vocabulary<'a>,
    layers: Vec<Vocabulary<'a>>,
    width: usize,
}

impl Speller<'_> {
    fn token(
        &mut self,
        source: usize,
        position: u32,
        reader: &mut dyn TokenReader,
    ) -> Result<ExcerptToken> {
        let token = reader.at(position)?;
        let mut written = String::new();
        reader.gap(position, &mut written)?;
        let mut gap = String::new();
        for c in written.chars() {
            if !c.is_whitespace() {
                gap.push(c);
            } else if !gap.ends_with(' ') {
                gap.push(' ');
            }
        }
        let layers = self.layers.iter_mut();
        let values = layers.map(|layer| layer.text(source, token).map(str::to_owned));
        Ok(ExcerptToken {
            values: values.collect::<Result<_>>()?,
            word: self.words.text(source, token)?.to_owned(),
            gap,
        })
    }

    /// Appends the tokens at `positions` for as long as they fit into `room` characters.
    fn context(
        &mut self,
        source: usize,
        positions: impl Iterator<Item = u32>,
        mut room: usize,
        reader: &mut dyn TokenReader,
        out: &mut Vec<ExcerptToken>,
    ) -> Result<()> {
        for position in positions {
            let token = self.token(source, position, reader)?;
            let characters = token.word.chars().count() + token.gap.chars().count();
            match room.checked_sub(characters.max(1)) {
                Some(left) => room = left,
                None => break,
            }
            out.push(token);
        }
        Ok(())
    }

    fn line(
        &mut self,
        hit: &TokenMatch,
        document: Range<u32>,
        reader: &mut dyn TokenReader,
    ) -> Result<(Vec<ExcerptToken>, Range<usize>)> {
        let Range { start, end } = hit.span;
        let mut tokens = Vec::new();
        let before = (document.start..start).rev();
        self.context(hit.source, before, self.width, reader, &mut tokens)?;
        tokens.reverse();
        let first = tokens.len();
        let head_end = end.min(start + MAX_SHOWN_TOKENS / 2);
        let tail_start = head_end.max(end.saturating_sub(MAX_SHOWN_TOKENS / 2));
        for position in (start..head_end).chain(tail_start..end) {
            let mut token = self.token(hit.source, position, reader)?;
            if position + 1 == head_end && head_end < tail_start {
                token.gap = " … ".to_owned();
            }
            tokens.push(token);
        }
        let matched = first..tokens.len();
        let last_gap = tokens.last().map_or(0, |last| last.gap.chars().count());
        let room = self.width.saturating_sub(last_gap);
        self.context(hit.source, end..document.end, room, reader, &mut tokens)?;
        Ok((tokens, matched))
    }
}
