//! Shows the matches of a document: its snippet, or a line for each.
//!
//! Where the segment has passages, only those around the matches are read. Elsewhere the whole
//! text is, and is searched again by [`occurrences`].

use std::cmp::Reverse;
use std::ops::Range;

use turnaj_index::lists::keys::BODY;
use turnaj_index::segment::{Details, Excerpt, PassageReader, Segment};
use turnaj_index::{Checked, DocId};

use crate::error::Result;
use crate::excerpt::{self, Snippet, has_width};
use crate::locate::{Locator, Needs, Sketch};
use crate::matcher::Compiler;
use crate::occurrences;
use crate::plan::Plan;
use crate::stretches::{join_overlaps, widened};

/// A document of up to so many words is about one passage, and its snippet is chosen from all.
const SHORT_DOCUMENT: u32 = 256;

/// The snippet of a longer one shows one of the first so many matches of a clause.
const CANDIDATES: usize = 512;

/// Matches up to so many words from a candidate, on both sides, still fit its snippet.
const NEARBY: u32 = 12;

/// A word and its space are seldom shorter than this on average, so one read is usually enough.
const SHORT_WORD_CHARS: usize = 4;

/// What a list of results shows of one document.
pub struct Shown {
    /// Its best stretch.
    pub snippet: Snippet,
    /// The page of that stretch, from 1, if the document has pages.
    pub page: Option<u32>,
    /// Its metadata.
    pub fields: Vec<(String, String)>,
}

/// Shows one query in the documents of one segment, fastest in increasing order.
pub struct Viewer<'a> {
    compiler: Compiler<'a>,
    plan: &'a Plan<'a>,
    by_passages: Option<ByPassages<'a>>,
}

struct ByPassages<'a> {
    locator: Locator<'a>,
    passages: PassageReader<'a>,
    excerpt: Excerpt,
}

/// The place among the matches of each clause where the most clauses stand together; of those,
/// where they come closest to their order in the query; of those, the first.
fn best_place(sketch: &Sketch) -> Option<Range<u32>> {
    let by_clause = &sketch.by_clause;
    let is_alone = by_clause
        .iter()
        .filter(|matches| !matches.is_empty())
        .count()
        == 1;
    let mut best = None;
    for (clause, candidates) in by_clause.iter().enumerate() {
        // Any place with two clauses has one that is not the commonest.
        if clause == sketch.commonest && !is_alone {
            continue;
        }
        for candidate in candidates
            .iter()
            .take(if is_alone { 1 } else { CANDIDATES })
        {
            let mut place = candidate.clone();
            let (mut present, mut disorder) = (0, 0);
            for (other, matches) in by_clause.iter().enumerate() {
                let expected = candidate.start as i64 + other as i64 - clause as i64;
                let distance = |found: &&Range<u32>| expected.abs_diff(found.start as i64);
                if let Some(nearest) = within(matches, &widened(candidate, NEARBY))
                    .iter()
                    .min_by_key(distance)
                {
                    place = place.start.min(nearest.start)..place.end.max(nearest.end);
                    present += 1;
                    disorder += distance(&nearest);
                }
            }
            best = best.max(Some((
                present,
                Reverse(disorder),
                Reverse(place.start),
                place.end,
            )));
        }
    }
    best.map(|(_, _, Reverse(start), end)| start..end)
}

/// Those of the sorted `matches` that start at `positions`.
fn within<'m>(matches: &'m [Range<u32>], positions: &Range<u32>) -> &'m [Range<u32>] {
    let before = |position| matches.partition_point(|found| found.start < position);
    matches
        .get(before(positions.start)..before(positions.end))
        .unwrap_or_default()
}

/// The bytes of the words at `positions`, as far as `excerpt` has them.
fn bytes_of(excerpt: &Excerpt, positions: &Range<u32>) -> Option<Range<usize>> {
    let index = |position: u32| position.saturating_sub(excerpt.first) as usize;
    let words = excerpt
        .words
        .get(index(positions.start)..index(positions.end).min(excerpt.words.len()))?;
    Some(words.first()?.start..words.last()?.end)
}

impl ByPassages<'_> {
    /// Reads the words at `positions` with more than `chars` on each side, unless the document
    /// ends first. Returns their bytes.
    fn read_around(
        &mut self,
        doc: DocId,
        positions: &Range<u32>,
        chars: usize,
    ) -> Checked<Range<usize>> {
        let mut margin = u32::try_from(chars / SHORT_WORD_CHARS + 1).unwrap_or(u32::MAX);
        loop {
            self.passages
                .excerpt(doc, widened(positions, margin), &mut self.excerpt)?;
            let Excerpt {
                text,
                first,
                is_last,
                ..
            } = &self.excerpt;
            let own = bytes_of(&self.excerpt, positions).unwrap_or(0..0);
            let has_left = *first == 0 || has_width(text[..own.start].trim_start(), chars);
            let has_right = *is_last || has_width(text[own.end..].trim_end(), chars);
            if (has_left && has_right) || margin == u32::MAX {
                return Ok(own);
            }
            margin = margin.saturating_mul(2);
        }
    }

    /// The snippet of `doc`, which has `length` words, and the position of its first match.
    fn snippet(&mut self, doc: DocId, length: u32, chars: usize) -> Result<(Snippet, u32)> {
        const NEEDS: Needs = Needs {
            first_matches: SHORT_DOCUMENT as usize,
            distance: NEARBY,
            candidates: CANDIDATES,
        };
        let sketch = self.locator.sketch(doc, NEEDS)?;
        let place = best_place(&sketch);
        let mut core = None;
        if length <= SHORT_DOCUMENT {
            self.passages.excerpt(doc, 0..u32::MAX, &mut self.excerpt)?;
        } else {
            let bytes = self.read_around(doc, place.as_ref().unwrap_or(&(0..1)), chars)?;
            core = place.is_some().then_some(bytes);
        }
        let excerpt = &self.excerpt;
        let shown = excerpt.first..excerpt.first.saturating_add(excerpt.words.len() as u32);
        let by_clause = if sketch.is_partial {
            self.locator.at(doc, &shown)?
        } else {
            sketch.by_clause
        };
        let matches = by_clause.iter().flat_map(|matches| within(matches, &shown));
        let mut matches = Vec::from_iter(matches.filter_map(|found| bytes_of(excerpt, found)));
        join_overlaps(&mut matches);
        let snippet = excerpt::snippet_around(&excerpt.text, &matches, core, chars);
        let words_before = excerpt
            .words
            .partition_point(|word| word.end <= snippet.core_start);
        Ok((snippet, excerpt.first.saturating_add(words_before as u32)))
    }
}

impl<'a> Viewer<'a> {
    pub(crate) fn new(compiler: Compiler<'a>, plan: &'a Plan<'a>) -> Result<Self> {
        let by_passages = match compiler.live().segment.passages()? {
            Some(passages) => Some(ByPassages {
                locator: Locator::new(compiler, plan)?,
                passages,
                excerpt: Excerpt::default(),
            }),
            None => None,
        };
        Ok(Viewer {
            compiler,
            plan,
            by_passages,
        })
    }

    fn segment(&self) -> &'a Segment {
        &self.compiler.live().segment
    }

    fn scan(&self, text: &str) -> Checked<Vec<Range<usize>>> {
        occurrences::ranges(
            self.plan,
            self.compiler.snapshot,
            self.segment().analyzer(),
            BODY,
            text,
        )
    }

    /// A snippet of `doc` of at most `chars`, with what else its hit shows.
    pub fn show(&mut self, doc: DocId, chars: usize) -> Result<Shown> {
        self.compiler.deadline.check()?;
        let segment = self.segment();
        let page = |pages: usize, before: usize| (pages > 0).then_some(before.max(1) as u32);
        if let Some(by_passages) = &mut self.by_passages {
            let lists = segment.lists()?;
            let length = lists
                .field(BODY)
                .map_or(Ok(0), |body| lists.length(body, doc))?;
            let (snippet, position) = by_passages.snippet(doc, length, chars)?;
            let Details { fields, pages } = by_passages.passages.documents().details(doc)?;
            let before = pages.partition_point(|page| page.position <= position);
            return Ok(Shown {
                snippet,
                page: page(pages.len(), before),
                fields,
            });
        }
        let mut reader = segment.reader()?;
        let document = reader.document(doc)?;
        let snippet = excerpt::snippet(&document.body, &self.scan(&document.body)?, chars);
        let before = document
            .pages
            .partition_point(|&start| start <= snippet.core_start);
        let fields = document
            .fields
            .into_iter()
            .map(|(name, value)| (name.into_owned(), value.into_owned()));
        Ok(Shown {
            snippet,
            page: page(document.pages.len(), before),
            fields: fields.collect(),
        })
    }

    /// Calls `visit` with each match in `doc` until it returns false. It gets a stretch of the
    /// text that reaches more than `chars` to each side, and the match's bytes in it.
    pub fn for_each_match(
        &mut self,
        doc: DocId,
        chars: usize,
        mut visit: impl FnMut(&str, Range<usize>) -> Result<bool>,
    ) -> Result<()> {
        self.compiler.deadline.check()?;
        let Some(by_passages) = &mut self.by_passages else {
            let text = self.segment().reader()?.text(doc)?;
            for found in self.scan(&text)? {
                if !visit(&text, found)? {
                    break;
                }
            }
            return Ok(());
        };
        for positions in by_passages.locator.matches(doc)? {
            let found = by_passages.read_around(doc, &positions, chars)?;
            if !visit(&by_passages.excerpt.text, found)? {
                break;
            }
        }
        Ok(())
    }
}
