//! Matches in their context, and the documents that have them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;
use std::str::FromStr;

use serde::Serialize;
use turnaj_queries::corpus::{self as engine, Citation, ExcerptToken, LineOptions};

use super::Matches;
use crate::{Document, Hit, Line, Order, Query, SearchError};

/// The characters on each side of the match in a document's snippet.
const SNIPPET_WIDTH: usize = 100;

/// The order of a concordance. Tokens sort in lower case, as the index's language has them.
///
/// ```
/// use turnaj::corpus::Sort;
///
/// assert_eq!("left".parse::<Sort>()?, Sort::Left);
/// # Ok::<(), turnaj::SearchError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sort {
    /// As in the documents.
    #[default]
    Text,
    /// By the five tokens before, nearest first.
    Left,
    /// By the match.
    Match,
    /// By the five tokens after.
    Right,
}

impl FromStr for Sort {
    type Err = SearchError;

    fn from_str(name: &str) -> Result<Sort, SearchError> {
        match name {
            "text" => Ok(Sort::Text),
            "left" => Ok(Sort::Left),
            "match" => Ok(Sort::Match),
            "right" => Ok(Sort::Right),
            _ => Err(SearchError::Query(format!(
                "there is no order \"{name}\"; choose text, left, match or right"
            ))),
        }
    }
}

/// Which lines a concordance has, and what they show.
///
#[doc = example!(
    "let mut options = turnaj::corpus::ConcordanceOptions::default();",
    "options.sample = Some(1);",
    r#"assert_eq!(index.cql("[]")?.concordance(&options)?.lines.len(), 1);"#,
)]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConcordanceOptions {
    /// The most characters of context on each side; 30 by default.
    pub width: usize,
    /// The order of the lines.
    pub sort: Sort,
    /// Takes so many random matches in place of all.
    pub sample: Option<u64>,
    /// The same seed gives the same sample.
    pub seed: u64,
    /// The lines to leave out at the beginning.
    pub offset: usize,
    /// The most lines; all by default.
    pub limit: usize,
    /// The layers and fields to put into [`Occurrence::values`].
    pub show: Vec<String>,
    /// The layers to put into [`Occurrence::words`]. With none, the lines have no words.
    pub word_layers: Vec<String>,
}

impl Default for ConcordanceOptions {
    fn default() -> Self {
        ConcordanceOptions {
            width: 30,
            sort: Sort::Text,
            sample: None,
            seed: 0,
            offset: 0,
            limit: usize::MAX,
            show: Vec::new(),
            word_layers: Vec::new(),
        }
    }
}

/// Some of the matches, each in its context.
///
#[doc = example!(
    "let mut options = turnaj::corpus::ConcordanceOptions::default();",
    "options.limit = 2;",
    r#"let concordance = index.cql("[]")?.concordance(&options)?;"#,
    "assert_eq!((concordance.total, concordance.lines.len()), (5, 2));",
)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Concordance {
    /// The number of all matches.
    pub total: u64,
    /// The lines that were asked for.
    pub lines: Vec<Occurrence>,
}

/// One match. The three parts joined are a stretch of the text, on one line.
///
#[doc = example!(
    "let mut options = turnaj::corpus::ConcordanceOptions::default();",
    r#"options.show = vec!["tag".into(), "author".into()];"#,
    r#"let line = index.cql("'srdce'")?.concordance(&options)?.lines.remove(0);"#,
    r#"assert_eq!([line.left, line.keyword, line.right], ["Věrné ", "srdce", " bije"]);"#,
    r#"assert_eq!([&line.values["tag"], &line.values["author"]], ["N", "Eva"]);"#,
)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Occurrence {
    /// The id of the document.
    pub id: String,
    /// What comes before.
    pub left: String,
    /// What matched. Of more than 400 tokens, the middle is left out.
    pub keyword: String,
    /// What follows.
    pub right: String,
    /// The number of the document's tokens before the match.
    pub position: u32,
    /// The match's value of each layer and field in [`ConcordanceOptions::show`].
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, String>,
    /// The same text token by token, if [`ConcordanceOptions::word_layers`] asks for it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub words: Vec<Word>,
}

/// A token of a concordance line.
///
#[doc = example!(
    "let mut options = turnaj::corpus::ConcordanceOptions::default();",
    r#"options.word_layers = vec!["lemma".into()];"#,
    r#"let words = index.cql("'srdce'")?.concordance(&options)?.lines.remove(0).words;"#,
    r#"assert!(words[2].text == "bije" && words[2].values == ["bít"] && !words[2].matched);"#,
)]
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Word {
    /// As it was written.
    pub text: String,
    /// What follows it: a space, nothing, or in plain text also punctuation.
    pub after: String,
    /// Whether it belongs to the match.
    pub matched: bool,
    /// Its value in each of [`ConcordanceOptions::word_layers`].
    pub values: Vec<String>,
}

impl Occurrence {
    fn of(excerpt: Citation, layout: &LineOptions<'_>) -> Occurrence {
        let Citation {
            tokens, matched, ..
        } = excerpt;
        let mut line = Occurrence {
            id: excerpt.id,
            position: excerpt.position,
            values: BTreeMap::from_iter(layout.properties.iter().cloned().zip(excerpt.values)),
            ..Occurrence::default()
        };
        for (index, token) in tokens.iter().enumerate() {
            line.part(index, &matched).push_str(&token.word);
            // The gap after the match's last token belongs to what follows.
            let gap_with = index + usize::from(index >= matched.start);
            line.part(gap_with, &matched).push_str(&token.gap);
        }
        line.right.truncate(line.right.trim_end().len());
        if !layout.layers.is_empty() {
            let word = |(index, token): (usize, ExcerptToken)| Word {
                text: token.word,
                after: token.gap,
                matched: matched.contains(&index),
                values: token.values,
            };
            line.words = tokens.into_iter().enumerate().map(word).collect();
        }
        line
    }

    fn part(&mut self, token: usize, matched: &Range<usize>) -> &mut String {
        if token < matched.start {
            &mut self.left
        } else if token < matched.end {
            &mut self.keyword
        } else {
            &mut self.right
        }
    }
}

impl Query<'_> {
    /// Its [`concordance`](Self::concordance) from the tokens of the corpus, which alone tell a
    /// value of a layer from its homographs.
    pub(crate) fn concordance_of_tokens(
        &self,
        width: usize,
        order: Order,
        limit: usize,
    ) -> Result<Vec<Line>, SearchError> {
        let options = ConcordanceOptions {
            width,
            sort: match order {
                Order::Text => Sort::Text,
                Order::Left => Sort::Left,
                Order::Right => Sort::Right,
            },
            limit,
            ..ConcordanceOptions::default()
        };
        let line = |line: Occurrence| Line {
            id: line.id,
            left: line.left,
            keyword: line.keyword,
            right: line.right,
        };
        let lines = self.matches()?.concordance(&options)?.lines;
        Ok(lines.into_iter().map(line).collect())
    }
}

impl Matches<'_> {
    /// The matches in their context.
    pub fn concordance(&self, options: &ConcordanceOptions) -> Result<Concordance, SearchError> {
        let sort = match options.sort {
            Sort::Text => engine::Sort::Text,
            Sort::Left => engine::Sort::Left,
            Sort::Match => engine::Sort::Match,
            Sort::Right => engine::Sort::Right,
        };
        let sampling = options.sample.map(|size| (size, options.seed));
        let ranks = options.offset..options.offset.saturating_add(options.limit);
        let (total, hits) = self.0.select(sort, sampling, ranks)?;
        let layout = LineOptions {
            width: options.width,
            properties: &options.show,
            layers: &options.word_layers,
        };
        let lines = self.lines(&hits, &layout)?;
        Ok(Concordance { total, lines })
    }

    fn lines(
        &self,
        hits: &[engine::TokenMatch],
        layout: &LineOptions<'_>,
    ) -> Result<Vec<Occurrence>, SearchError> {
        let mut lines = vec![Occurrence::default(); hits.len()];
        self.0.excerpts(hits, layout, &mut |index, excerpt| {
            lines[index] = Occurrence::of(excerpt, layout);
        })?;
        Ok(lines)
    }

    /// The number of documents with matches, and those at `ranks`, counted from zero.
    ///
    /// A document's score is its number of matches, and its snippet shows the first.
    pub fn documents(&self, ranks: Range<usize>) -> Result<(u64, Vec<Hit>), SearchError> {
        let mut documents = self.0.by_document()?;
        let total = documents.len() as u64;
        documents.sort_by_key(|&(_, count)| Reverse(count));
        let wanted = documents.into_iter().take(ranks.end).skip(ranks.start);
        let (firsts, counts): (Vec<_>, Vec<_>) = wanted.unzip();
        let layout = LineOptions {
            width: SNIPPET_WIDTH,
            properties: &[],
            layers: &[],
        };
        let mut hits = Vec::new();
        for ((first, count), line) in firsts.iter().zip(counts).zip(self.lines(&firsts, &layout)?) {
            let (snapshot, address) = (self.0.corpus().snapshot(), self.0.address(first));
            let document = Document::read(snapshot, address)?;
            let pages = snapshot
                .segment(address)
                .reader()?
                .details(address.doc)?
                .pages;
            let begun = pages.partition_point(|page| page.position <= line.position);
            let page = (!pages.is_empty()).then_some(begun.max(1) as u32);
            let marked = line.left.len()..line.left.len() + line.keyword.len();
            hits.push(Hit {
                id: document.id,
                score: count as f32,
                source: document.source,
                fields: document.fields,
                snippet: [line.left, line.keyword, line.right].concat(),
                highlights: vec![marked],
                page,
            });
        }
        Ok((total, hits))
    }
}
