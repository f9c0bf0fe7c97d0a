//! Every occurrence of a query in its context.

use serde::Serialize;
use turnaj_index::analysis::{Lang, sort_key};
use turnaj_index::lists::keys::BODY;
use turnaj_queries::excerpt::concordance_line;

use crate::{Query, SearchError};

/// One occurrence. The three parts joined are a stretch of the text, on one line.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// writer.add("dopis.txt", "Zítra budeme v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// let line = index.query("praha")?.concordance(10, turnaj::Order::Text, 1)?.remove(0);
/// assert_eq!([line.left, line.keyword, line.right], ["budeme v ", "Praze", "."]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// The id of the document.
    pub id: String,
    /// What comes before.
    pub left: String,
    /// What matched.
    pub keyword: String,
    /// What follows.
    pub right: String,
}

/// The order of a concordance. Words sort as the index's language has them.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let mut writer = turnaj::Writer::open(scratch.path(), &Default::default())?;
/// writer.add("a.txt", "Byla to chata. Byla to hora.".as_bytes())?;
/// # writer.commit()?;
/// # let index = turnaj::Index::open(scratch.path())?;
/// let lines = index.query("to")?.concordance(7, turnaj::Order::Right, 9)?;
/// assert_eq!([&lines[0].right, &lines[1].right], [" hora.", " chata."]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// As in the documents.
    #[default]
    Text,
    /// By the words before, nearest first.
    Left,
    /// By the words after.
    Right,
}

/// Long enough that lines rarely tie.
const SORTED_WORDS: usize = 5;

/// Documents are read in waves, each on all cores. They start small and grow by this factor, so
/// that a short concordance reads little more than it shows.
const WAVE_GROWTH: usize = 4;

/// Bounds the lines that wait in memory.
const LARGEST_WAVE: usize = 1024;

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let words = text
        .split_whitespace()
        .map(|word| word.trim_matches(|c: char| !c.is_alphanumeric()));
    words.filter(|word| !word.is_empty())
}

/// The first `limit` of the lines that it is given, in some order.
struct FirstLines {
    order: Order,
    lang: Lang,
    limit: usize,
    /// Each with the keys of the words that it sorts by.
    lines: Vec<(Vec<Vec<u8>>, Line)>,
}

impl FirstLines {
    fn push(&mut self, line: Line) {
        let key = |word: &str| sort_key(self.lang, &word.to_lowercase());
        let keys = match self.order {
            Order::Text => Vec::new(),
            Order::Left => words(&line.left)
                .rev()
                .take(SORTED_WORDS)
                .map(key)
                .collect(),
            Order::Right => words(&line.right).take(SORTED_WORDS).map(key).collect(),
        };
        self.lines.push((keys, line));
        self.trim();
    }

    /// Takes the lines of `later`.
    fn append(&mut self, mut later: FirstLines) {
        self.lines.append(&mut later.lines);
        self.trim();
    }

    fn trim(&mut self) {
        if self.lines.len() / 2 > self.limit {
            self.settle();
        }
    }

    /// Whether no later line could be among the first.
    fn is_final(&self) -> bool {
        self.order == Order::Text && self.lines.len() >= self.limit
    }

    fn settle(&mut self) {
        self.lines.sort_by(|a, b| a.0.cmp(&b.0));
        self.lines.truncate(self.limit);
    }

    fn finish(mut self) -> Vec<Line> {
        self.settle();
        self.lines.into_iter().map(|(_, line)| line).collect()
    }
}

impl Query<'_> {
    /// The first `limit` occurrences in `order`, with `width` characters on each side.
    pub fn concordance(
        &self,
        width: usize,
        order: Order,
        limit: usize,
    ) -> Result<Vec<Line>, SearchError> {
        let search = &self.0;
        if search.concerns_layers() {
            return self.concordance_of_tokens(width, order, limit);
        }
        if !search.concerns(BODY) {
            return Ok(Vec::new());
        }
        let snapshot = search.snapshot();
        let first_lines = || FirstLines {
            order,
            lang: snapshot.analyzer().lang(),
            limit,
            lines: Vec::new(),
        };
        let mut lines = first_lines();
        for (segment, matches) in search.matches()? {
            let catalogue = snapshot.live(segment).segment.catalogue()?;
            let mut docs = matches.iter();
            let mut wave = 1;
            while !lines.is_final() {
                let docs = Vec::from_iter(docs.by_ref().take(wave));
                if docs.is_empty() {
                    break;
                }
                let found = search.view_each(segment, &docs, |viewer, doc| {
                    let id = catalogue.id(doc)?;
                    let mut own = first_lines();
                    viewer.for_each_match(doc, width, |text, bytes| {
                        search.deadline().check()?;
                        let (left, keyword, right) = concordance_line(text, bytes, width);
                        own.push(Line {
                            id: id.clone(),
                            left,
                            keyword,
                            right,
                        });
                        Ok(!own.is_final())
                    })?;
                    Ok(own)
                })?;
                found.into_iter().for_each(|own| lines.append(own));
                wave = (wave * WAVE_GROWTH).min(LARGEST_WAVE);
            }
        }
        Ok(lines.finish())
    }
}
