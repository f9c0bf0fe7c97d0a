//! Finds where a query matches in the body of a document, as positions.

use std::ops::Range;

use turnaj_index::DocId;
use turnaj_index::lists::keys::BODY;

use crate::error::Result;
use crate::matcher::{Compiler, WordMatcher};
use crate::plan::{Phrase, Plan};
use crate::proximity;
use crate::rereading::{GoesOn, Rereader, drop_passed};
use crate::stretches::{self, ONE_PASSAGE, Spread, WHOLE, join_overlaps, widened};

/// A pattern with more lists than this has matches all over, and reading finds them sooner.
const MOST_OPEN_LISTS: usize = 512;

/// A clause of the query.
struct Clause<'a> {
    /// Its words among those of the locator.
    words: Range<usize>,
    phrase: Option<&'a Phrase<'a>>,
}

/// How a word's positions are found.
enum Lookup<'a> {
    Absent,
    Lists(Box<WordMatcher<'a>>),
    Reading,
}

/// The matches of each clause, in order. An exact phrase is one match.
pub(crate) type ByClause = Vec<Vec<Range<u32>>>;

/// What is needed of a document's matches to choose its snippet.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    /// Of a lone clause, at least so many or only the first.
    pub first_matches: usize,
    /// Of several, each one's first match and those within this distance of another clause.
    pub distance: u32,
    /// Where a clause is not the commonest, all up to this many.
    pub candidates: usize,
}

/// At least the matches that some [`Needs`] name.
pub(crate) struct Sketch {
    pub by_clause: ByClause,
    /// The clause with the most matches in the whole document.
    pub commonest: usize,
    /// Whether only a part of the document was read for them.
    pub is_partial: bool,
}

impl<'a> Lookup<'a> {
    fn matcher(&mut self) -> Option<&mut WordMatcher<'a>> {
        match self {
            Lookup::Lists(word) => Some(word),
            Lookup::Absent | Lookup::Reading => None,
        }
    }
}

/// Locates one query in the documents of one segment, fastest in increasing order.
pub struct Locator<'a> {
    compiler: Compiler<'a>,
    clauses: Vec<Clause<'a>>,
    lookups: Vec<Lookup<'a>>,
    rereader: Rereader<'a>,
    /// Of each word, in the last document.
    positions: Vec<Vec<u32>>,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(compiler: Compiler<'a>, plan: &'a Plan<'a>) -> Result<Self> {
        let (mut clauses, mut meanings, mut lookups) = (Vec::new(), Vec::new(), Vec::new());
        for leaf in plan.leaves(BODY) {
            let first = meanings.len();
            let (field, phrase) = match leaf {
                Plan::Phrase(phrase) => {
                    meanings.extend(&phrase.words);
                    (phrase.field, Some(&**phrase))
                }
                Plan::Set(set) => {
                    meanings.push(&set.meaning);
                    (set.field, None)
                }
                _ => {
                    meanings.extend(leaf.words().iter().map(|word| &word.meaning));
                    (leaf.words()[0].field, None)
                }
            };
            for meaning in &meanings[first..] {
                let choices = meaning.choices(compiler.segment);
                lookups.push(if choices.clone().count() > MOST_OPEN_LISTS {
                    Lookup::Reading
                } else {
                    let matcher = WordMatcher::new(compiler, field, choices, 0.0)?;
                    matcher.map_or(Lookup::Absent, |matcher| Lookup::Lists(Box::new(matcher)))
                });
            }
            clauses.push(Clause {
                words: first..meanings.len(),
                phrase,
            });
        }
        let positions = vec![Vec::new(); meanings.len()];
        Ok(Locator {
            compiler,
            clauses,
            lookups,
            rereader: Rereader::new(compiler.snapshot, compiler.segment, BODY, meanings),
            positions,
        })
    }

    /// Loads at least the first `most` positions of each word, and tells whether the lists have them.
    fn load(&mut self, doc: DocId, most: usize) -> Result<bool> {
        self.compiler.deadline.check()?;
        let mut are_stored = true;
        for (lookup, positions) in self.lookups.iter_mut().zip(&mut self.positions) {
            are_stored &= match lookup {
                Lookup::Absent => true,
                Lookup::Lists(word) => word.positions(doc, most, positions)?,
                Lookup::Reading => false,
            };
        }
        Ok(are_stored)
    }

    /// Loads the positions `within` some stretches from the archive.
    fn reread(&mut self, doc: DocId, within: &[Range<u32>], goes_on: GoesOn<'_>) -> Result<()> {
        let positions = &mut self.positions;
        Ok(self.rereader.positions(doc, within, positions, goes_on)?)
    }

    /// The same, to the end of the last stretch.
    fn reread_through(&mut self, doc: DocId, within: &[Range<u32>]) -> Result<()> {
        self.rereader.expect(doc, within)?;
        self.reread(doc, within, &mut |_, _| true)
    }

    fn has_all_lists(&self) -> bool {
        let is_read = |lookup: &Lookup<'_>| matches!(lookup, Lookup::Reading);
        !self.lookups.iter().any(is_read)
    }

    /// What has to be read for all matches in `doc`.
    fn stretches(&mut self, doc: DocId) -> Result<Vec<Range<u32>>> {
        if !self.has_all_lists() {
            return Ok(vec![WHOLE]);
        }
        let mut found = Vec::new();
        for Clause { words, phrase } in &self.clauses {
            let words = self.lookups[words.clone()].iter_mut();
            found.extend(stretches::of_clause(
                words.filter_map(Lookup::matcher),
                *phrase,
                doc,
            )?);
        }
        join_overlaps(&mut found);
        Ok(found)
    }

    fn reread_all(&mut self, doc: DocId) -> Result<()> {
        let within = self.stretches(doc)?;
        self.reread_through(doc, &within)
    }

    /// Reads what `needs` name if that is less than all of `doc`, and tells whether it is.
    fn reread_part(&mut self, doc: DocId, needs: Needs) -> Result<bool> {
        let is_word = |clause: &Clause<'_>| clause.phrase.is_none();
        let mut matchers = self.lookups.iter_mut().filter_map(Lookup::matcher);
        if matchers.any(|word| word.length(doc) <= ONE_PASSAGE) {
            return Ok(false);
        }
        if let [Clause { phrase, .. }] = self.clauses[..] {
            let Some(reach) = phrase.map_or(Some(0), Phrase::exact_reach) else {
                return Ok(false);
            };
            let within = self.stretches(doc)?;
            // A word stands in its first stretch.
            if phrase.is_some() {
                self.rereader.expect(doc, &within)?;
            }
            self.reread(doc, &within, &mut |end, lists| {
                let is_found = match phrase {
                    Some(phrase) => proximity::frequency(lists, &phrase.offsets, 0) > 0.0,
                    None => lists.iter().any(|list| !list.is_empty()),
                };
                if !is_found {
                    for list in lists {
                        drop_passed(list, end, reach);
                    }
                }
                !is_found
            })?;
            return Ok(true);
        }
        if !self.has_all_lists() || !self.clauses.iter().all(is_word) {
            return Ok(false);
        }
        let mut spreads = Vec::new();
        for Clause { words, .. } in &self.clauses {
            let senses = self.lookups[words.clone()].iter_mut();
            spreads.push(Spread::of(senses.filter_map(Lookup::matcher), doc)?);
        }
        let within = stretches::of_meetings(&spreads, needs.distance, needs.candidates);
        self.reread_through(doc, &within)?;
        Ok(true)
    }

    /// The matches in `doc` that `needs` name.
    pub(crate) fn sketch(&mut self, doc: DocId, needs: Needs) -> Result<Sketch> {
        let most = match self.clauses[..] {
            [Clause { phrase: None, .. }] => needs.first_matches,
            _ => usize::MAX,
        };
        let are_stored = self.load(doc, most)?;
        let is_partial = !are_stored && self.reread_part(doc, needs)?;
        if !are_stored && !is_partial {
            self.reread_all(doc)?;
        }
        let by_clause = self.by_clause();
        let mut counts = Vec::from_iter(by_clause.iter().map(Vec::len));
        if self.has_all_lists() {
            // The lists know how often a word occurs, however little has been read.
            for (clause, count) in self.clauses.iter().zip(&mut counts) {
                if clause.phrase.is_none() {
                    let senses = self.lookups[clause.words.clone()].iter_mut();
                    let senses = senses.filter_map(Lookup::matcher);
                    let frequencies = senses.map(|sense| Ok(sense.frequency(doc)? as usize));
                    *count = frequencies.sum::<Result<_>>()?;
                }
            }
        }
        Ok(Sketch {
            by_clause,
            commonest: stretches::commonest(counts).unwrap_or(0),
            is_partial,
        })
    }

    /// At least the matches that start at `positions` of `doc`, whose sketch is partial.
    pub(crate) fn at(&mut self, doc: DocId, positions: &Range<u32>) -> Result<ByClause> {
        let phrases = self.clauses.iter().filter_map(|clause| clause.phrase);
        let reach = phrases.filter_map(Phrase::exact_reach).max();
        let within = widened(positions, reach.unwrap_or(0));
        self.reread_through(doc, &[within])?;
        Ok(self.by_clause())
    }

    /// The matches among the positions that are loaded.
    fn by_clause(&self) -> ByClause {
        let one = |&position: &u32| position..position.saturating_add(1);
        let mut by_clause = Vec::with_capacity(self.clauses.len());
        for Clause { words, phrase } in &self.clauses {
            let lists = &self.positions[words.clone()];
            let mut matches = Vec::new();
            match phrase {
                None => matches.extend(lists.iter().flatten().map(one)),
                Some(phrase) => proximity::for_each_match(
                    lists,
                    &phrase.offsets,
                    phrase.slop,
                    |chosen, span| match span {
                        0 => matches.push(chosen[0]..one(&chosen[chosen.len() - 1]).end),
                        _ => matches.extend(chosen.iter().map(one)),
                    },
                ),
            }
            matches.sort_by_key(|found| found.start);
            by_clause.push(matches);
        }
        by_clause
    }

    /// The positions in the body of `doc` that the query matches: sorted and not overlapping.
    pub fn matches(&mut self, doc: DocId) -> Result<Vec<Range<u32>>> {
        if !self.load(doc, usize::MAX)? {
            self.reread_all(doc)?;
        }
        let mut matches = self.by_clause().concat();
        join_overlaps(&mut matches);
        Ok(matches)
    }
}
