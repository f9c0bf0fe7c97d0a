//! Runs a program over a text: finds where a match may start, and there tries every way.

use std::ops::Range;

use foldhash::HashSet;
use turnaj_index::DocId;
use turnaj_index::layers::TokenReader;

use super::budget::WorkLeft;
use super::compile::{Anchor, Instruction, Program, SpanFilter};
use super::cql::{MAX_LABELS, Relation};
use super::texts::SegmentText;
use crate::error::Result;

/// So many choices from one start are tried without noting them, which is all that most need.
/// After that no choice is tried twice, so nested repeats cannot take exponential time.
const UNNOTED_CHOICES: usize = 32;

/// Noting a choice costs as much as so many steps.
const STEPS_A_NOTE: u64 = 8;

/// The most choices from one start, noted or waiting, which bounds the memory.
const MAX_CHOICES: usize = 4_000_000;

/// The position of a label that no token has got.
const UNLABELLED: u32 = u32::MAX;

/// Takes a match's document and positions, and says whether to go on.
pub type Visit<'v> = dyn FnMut(DocId, Range<u32>, &mut dyn TokenReader) -> Result<bool> + 'v;

/// A place in the program and in the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    step: u32,
    position: u32,
    labels: [u32; MAX_LABELS],
}

/// Holds matches against a filter's spans. Their starts must not decrease.
struct Sieve<'p> {
    filter: &'p SpanFilter<'p>,
    /// The number of spans that have been passed.
    passed: usize,
    /// The furthest end of those.
    reach: u32,
    /// For `containing`, the nearest end among each span and all after it.
    nearest_ends: Vec<u32>,
}

impl<'p> Sieve<'p> {
    fn new(filter: &'p SpanFilter<'p>) -> Self {
        let mut nearest_ends = Vec::new();
        if filter.relation == Relation::Containing {
            let mut nearest = u32::MAX;
            for span in filter.spans.iter().rev() {
                nearest = nearest.min(span.end);
                nearest_ends.push(nearest);
            }
            nearest_ends.reverse();
        }
        Sieve {
            filter,
            passed: 0,
            reach: 0,
            nearest_ends,
        }
    }

    /// Narrows `ends` to those that a match from `start` may have.
    fn narrow(&mut self, start: u32, ends: &mut Range<u32>) {
        let within = self.filter.relation == Relation::Within;
        let is_passed = |span: &&Range<u32>| span.start < start + u32::from(within);
        while let Some(span) = self.filter.spans.get(self.passed).filter(is_passed) {
            self.reach = self.reach.max(span.end);
            self.passed += 1;
        }
        // From this end on, a match is not within any span, or contains one.
        let turning = if within {
            self.reach.saturating_add(1)
        } else {
            self.nearest_ends
                .get(self.passed)
                .map_or(u32::MAX, |&end| end)
        };
        if within == self.filter.negated {
            ends.start = ends.start.max(turning);
        } else {
            ends.end = ends.end.min(turning);
        }
    }
}

pub struct Runner<'p> {
    program: &'p Program<'p>,
    starts: &'p [u32],
    reader: Box<dyn TokenReader + 'p>,
    sieves: Vec<Sieve<'p>>,
    /// The anchors that were found and not yet used, the nearest last, and how far the search got.
    anchors: Vec<u32>,
    searched: u32,
    /// The anchor that is being tried.
    anchor_position: u32,
    /// The document that is being tried.
    doc: usize,
    waiting: Vec<Thread>,
    noted: HashSet<Thread>,
    ends: Vec<u32>,
}

impl<'p> Runner<'p> {
    pub fn new(program: &'p Program<'p>, source: &SegmentText<'p>) -> Result<Self> {
        let mut reader = source.text.token_reader()?;
        if let Some(anchor) = &program.anchor {
            reader.look_for(&anchor.types)?;
        }
        Ok(Runner {
            program,
            starts: source.text.starts(),
            reader,
            sieves: program.filters.iter().map(Sieve::new).collect(),
            anchors: Vec::new(),
            searched: 0,
            anchor_position: u32::MAX,
            doc: 0,
            waiting: Vec::new(),
            noted: HashSet::default(),
            ends: Vec::new(),
        })
    }

    /// Visits the matches in `positions`, which are whole documents after those of earlier calls,
    /// in order. Returns whether `visit` wants more.
    pub fn run(
        &mut self,
        positions: Range<u32>,
        budget: &mut WorkLeft,
        visit: &mut Visit<'_>,
    ) -> Result<bool> {
        let mut untried = positions.start;
        while untried < positions.end {
            let (starts, least_end) = match &self.program.anchor {
                Some(anchor) => match self.next_anchor(&positions, budget)? {
                    Some(found) => (self.starts_for(anchor, found, untried)?, found + 1),
                    None => break,
                },
                None => match self.next_start(untried) {
                    start if start < positions.end => (start..start + 1, start + 1),
                    _ => break,
                },
            };
            untried = untried.max(starts.end);
            for start in starts {
                self.enter_document(start);
                self.find_ends(start, least_end, budget)?;
                for &end in &self.ends {
                    if !visit(DocId(self.doc as u32), start..end, &mut *self.reader)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    fn next_anchor(
        &mut self,
        positions: &Range<u32>,
        budget: &mut WorkLeft,
    ) -> Result<Option<u32>> {
        loop {
            match self.anchors.pop_if(|found| *found < positions.end) {
                Some(found) if found >= positions.start => return Ok(Some(found)),
                Some(_) => {}
                None if self.searched >= positions.end => return Ok(None),
                None => {
                    let from = self.searched.max(positions.start);
                    self.searched = self.reader.find(from, &mut self.anchors)?;
                    self.anchors.reverse();
                    budget.check()?;
                }
            }
        }
    }

    /// Without an anchor, the first position from `untried` on that the first step allows.
    fn next_start(&self, untried: u32) -> u32 {
        match self.program.steps.first() {
            Some(&Instruction::Span(spans)) => {
                let spans = &self.program.spans[spans];
                let next = spans.get(spans.partition_point(|span| span.start < untried));
                next.map_or(u32::MAX, |span| span.start)
            }
            _ => untried,
        }
    }

    fn enter_document(&mut self, position: u32) {
        if self.starts[self.doc + 1] <= position {
            self.doc += self.starts[self.doc + 1..].partition_point(|&start| start <= position);
        }
    }

    /// The starts from `untried` on of the matches whose anchor may be the one at `position`.
    fn starts_for(&mut self, anchor: &Anchor, position: u32, untried: u32) -> Result<Range<u32>> {
        self.anchor_position = position;
        self.enter_document(position);
        let Some(last) = position.checked_sub(anchor.before.start) else {
            return Ok(0..0);
        };
        let earliest = position.saturating_sub(anchor.before.end);
        let earliest = earliest.max(self.starts[self.doc]).max(untried);
        let Some(alphabet) = &self.program.alphabet else {
            return Ok(earliest..last + 1);
        };
        let mut first = last.max(earliest);
        while first > earliest && alphabet.contains(self.reader.at(first - 1)?) {
            first -= 1;
        }
        Ok(first..last + 1)
    }

    /// Sets `ends` to those of the matches from `start`, sorted; none is below `least_end`.
    fn find_ends(&mut self, start: u32, least_end: u32, budget: &mut WorkLeft) -> Result<()> {
        self.ends.clear();
        let mut allowed = least_end..self.starts[self.doc + 1].saturating_add(1);
        for sieve in &mut self.sieves {
            sieve.narrow(start, &mut allowed);
        }
        budget.spend(1)?;
        if allowed.is_empty() {
            return Ok(());
        }
        if !self.noted.is_empty() {
            self.noted = HashSet::default();
        }
        let mut choices = 0;
        let mut next = Some(Thread {
            step: 0,
            position: start,
            labels: [UNLABELLED; MAX_LABELS],
        });
        while let Some(mut thread) = next {
            if self.follow(&mut thread, allowed.end - 1, &mut choices, budget)?
                && self.satisfies_conditions(&thread)?
            {
                self.ends.push(thread.position);
            }
            if self.waiting.len() + self.noted.len() + self.ends.len() > MAX_CHOICES {
                return Err(budget.exhausted());
            }
            next = self.waiting.pop();
        }
        self.ends.retain(|end| allowed.contains(end));
        self.ends.sort_unstable();
        self.ends.dedup();
        Ok(())
    }

    #[inline(always)]
    fn passes(&mut self, set: Option<usize>, position: u32) -> Result<bool> {
        let Some(index) = set else {
            return Ok(true);
        };
        let is_anchor = |anchor: &Anchor| anchor.set == set && position == self.anchor_position;
        if self.program.anchor.as_ref().is_some_and(is_anchor) {
            return Ok(true);
        }
        Ok(self.program.sets[index].contains(self.reader.at(position)?))
    }

    /// Takes `thread` through the program as far as `limit` in the text, leaves its other choices
    /// waiting, and tells whether it came through.
    #[inline(always)]
    fn follow(
        &mut self,
        thread: &mut Thread,
        limit: u32,
        choices: &mut usize,
        budget: &mut WorkLeft,
    ) -> Result<bool> {
        let program = self.program;
        while let Some(&step) = program.steps.get(thread.step as usize) {
            budget.spend(1)?;
            if matches!(
                step,
                Instruction::Tokens { .. } | Instruction::Span(_) | Instruction::Fork(_)
            ) {
                *choices += 1;
                if *choices > UNNOTED_CHOICES {
                    budget.spend(STEPS_A_NOTE)?;
                    if !self.noted.insert(*thread) {
                        return Ok(false);
                    }
                }
            }
            thread.step += 1;
            let position = thread.position;
            match step {
                Instruction::Token(set) => {
                    if position == limit || !self.passes(set, position)? {
                        return Ok(false);
                    }
                    thread.position += 1;
                }
                Instruction::Tokens { set, min, max } => {
                    let furthest = limit.min(position.saturating_add(max));
                    let mut end = position;
                    while end < furthest && self.passes(set, end)? {
                        end += 1;
                    }
                    budget.spend(u64::from(end - position))?;
                    let ends = position.saturating_add(min)..=end;
                    let is_last = thread.step as usize == program.steps.len();
                    if is_last && program.comparisons.is_empty() {
                        self.ends.extend(ends);
                    } else {
                        self.wait_at(thread, ends);
                    }
                    return Ok(false);
                }
                Instruction::Label(label) => thread.labels[label] = position,
                Instruction::Edge { edges, start } => {
                    // A structure that starts where the document ends is the next one's.
                    let is_foreign = position == self.starts[self.doc + usize::from(start)];
                    if is_foreign || !program.edges[edges].contains(position) {
                        return Ok(false);
                    }
                }
                Instruction::Span(spans) => {
                    let spans = &program.spans[spans];
                    let first = spans.partition_point(|span| span.start < position);
                    let here = spans[first..].iter().take_while(|s| s.start == position);
                    budget.spend(here.clone().count() as u64)?;
                    self.wait_at(thread, here.map(|s| s.end).filter(|&end| end <= limit));
                    return Ok(false);
                }
                Instruction::Fork(target) => self.waiting.push(Thread {
                    step: target as u32,
                    ..*thread
                }),
                Instruction::Jump(target) => thread.step = target as u32,
            }
        }
        Ok(true)
    }

    fn wait_at(&mut self, thread: &Thread, positions: impl Iterator<Item = u32>) {
        let moved = |position| Thread {
            position,
            ..*thread
        };
        self.waiting.extend(positions.map(moved));
    }

    fn satisfies_conditions(&mut self, thread: &Thread) -> Result<bool> {
        for comparison in &self.program.comparisons {
            let mut values = [0; 2];
            for (value, (label, of_type)) in values.iter_mut().zip(&comparison.sides) {
                if thread.labels[*label] == UNLABELLED {
                    return Ok(false);
                }
                *value = of_type[self.reader.at(thread.labels[*label])? as usize];
            }
            if (values[0] == values[1]) != comparison.equal {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
