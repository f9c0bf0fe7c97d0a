//! Finds where a query matches in the body of a document, as positions.

use std::ops::Range;

use turnaj_index::DocId;
use turnaj_index::lists::keys::BODY;

use crate::error::Result;
use crate::matcher::{Compiler, WordMatcher};
use crate::plan::{Meaning, Phrase, Plan};
use crate::proximity;
use crate::rereading::{self, Rereader, WHOLE};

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

/// Locates one query in the documents of one segment, fastest in increasing order.
pub struct Locator<'a> {
    compiler: Compiler<'a>,
    clauses: Vec<Clause<'a>>,
    meanings: Vec<&'a Meaning>,
    lookups: Vec<Lookup<'a>>,
    rereader: Option<Rereader<'a>>,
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
                    (phrase.field, Some(phrase))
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
            meanings,
            lookups,
            rereader: None,
            positions,
        })
    }

    fn load(&mut self, doc: DocId, most: usize) -> Result<()> {
        self.compiler.deadline.check()?;
        let mut are_stored = true;
        for (lookup, positions) in self.lookups.iter_mut().zip(&mut self.positions) {
            are_stored &= match lookup {
                Lookup::Absent => true,
                Lookup::Lists(word) => word.positions(doc, most, positions)?,
                Lookup::Reading => false,
            };
        }
        if !are_stored {
            let within = self.stretches(doc)?;
            let Compiler {
                snapshot, segment, ..
            } = self.compiler;
            let rereader = match &mut self.rereader {
                Some(rereader) => rereader,
                none => none.insert(Rereader::new(
                    snapshot,
                    segment,
                    BODY,
                    self.meanings.clone(),
                )?),
            };
            rereader.positions(doc, &within, most, &mut self.positions)?;
        }
        Ok(())
    }

    /// What has to be read of `doc`.
    fn stretches(&mut self, doc: DocId) -> Result<Vec<Range<u32>>> {
        if self
            .lookups
            .iter()
            .any(|lookup| matches!(lookup, Lookup::Reading))
        {
            return Ok(vec![WHOLE]);
        }
        let mut stretches = Vec::new();
        for Clause { words, phrase } in &self.clauses {
            let words = self.lookups[words.clone()]
                .iter_mut()
                .filter_map(|lookup| match lookup {
                    Lookup::Lists(word) => Some(&mut **word),
                    _ => None,
                });
            stretches.extend(rereading::stretches(words, *phrase, doc)?);
        }
        join_overlaps(&mut stretches);
        Ok(stretches)
    }

    /// The matches in `doc` of each clause, in order. An exact phrase is one match. A query of one
    /// word may leave out what lies more than `most` positions after its first match.
    pub(crate) fn by_clause(&mut self, doc: DocId, most: usize) -> Result<Vec<Vec<Range<u32>>>> {
        let most = if matches!(self.clauses[..], [Clause { phrase: None, .. }]) {
            most
        } else {
            usize::MAX
        };
        self.load(doc, most)?;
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
        Ok(by_clause)
    }

    /// The positions in the body of `doc` that the query matches: sorted and not overlapping.
    pub fn matches(&mut self, doc: DocId) -> Result<Vec<Range<u32>>> {
        let mut matches = self.by_clause(doc, usize::MAX)?.concat();
        join_overlaps(&mut matches);
        Ok(matches)
    }
}

/// Sorts `ranges`, and makes one of those that overlap.
pub(crate) fn join_overlaps<T: Ord + Copy>(ranges: &mut Vec<Range<T>>) {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start < kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
}
