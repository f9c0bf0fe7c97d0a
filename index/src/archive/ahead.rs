//! Decodes the blocks that a reader expects, while it decodes the one that it needs.
//!
//! An expectation changes no result. Nothing is decoded for it but by turns with a needed block, so
//! one that does not come true costs little, and its damage is not reported.

use std::collections::VecDeque;
use std::ops::Range;

use super::blocks::Blocks;
use super::decoding::{COMPANIONS, Decoding, Goal};
use super::model::Model;
use crate::store::Checked;

/// So many decoded blocks still fit the second-level cache.
const MOST_STARTED: usize = 12;

/// Some blocks in a row. All but the last are wanted whole.
struct Expected {
    blocks: Range<usize>,
    goal: Goal,
}

/// The block of the word model that is being read, and those after it.
pub struct ReadAhead<'a> {
    model: &'a Model,
    blocks: &'a Blocks,
    current: Decoding<'a>,
    /// The number of that block, if there is one.
    number: Option<usize>,
    /// Expected blocks with their numbers, which increase from here through `waiting`.
    started: VecDeque<(usize, Decoding<'a>)>,
    waiting: VecDeque<Expected>,
    /// Kept for their memory.
    spare: Vec<Decoding<'a>>,
}

impl<'a> ReadAhead<'a> {
    pub fn new(model: &'a Model, blocks: &'a Blocks) -> Self {
        ReadAhead {
            model,
            blocks,
            current: Decoding::default(),
            number: None,
            started: VecDeque::new(),
            waiting: VecDeque::new(),
            spare: Vec::new(),
        }
    }

    /// The last block that is expected, and its goal.
    fn last_expected(&mut self) -> Option<(usize, &mut Goal)> {
        match (self.waiting.back_mut(), self.started.back_mut()) {
            (Some(last), _) => Some((last.blocks.end - 1, &mut last.goal)),
            (None, Some((number, decoding))) => Some((*number, decoding.goal_mut())),
            (None, None) => None,
        }
    }

    /// Whether `block` is among the expected ones, or between them.
    pub fn spans(&mut self, block: usize) -> bool {
        let started = self.started.front().map(|first| first.0);
        let first = started.or(self.waiting.front().map(|first| first.blocks.start));
        let last = self.last_expected().map(|last| last.0);
        first
            .zip(last)
            .is_some_and(|(first, last)| (first..=last).contains(&block))
    }

    /// Expects `blocks`, the last of them up to `goal`. If they start before the last that was
    /// expected, the reader has changed its plan.
    pub fn expect(&mut self, mut blocks: Range<usize>, goal: Goal) {
        let first_goal = if blocks.len() > 1 {
            Goal::WHOLE_BLOCK
        } else {
            goal
        };
        match self.last_expected() {
            Some((last, own)) if last == blocks.start => {
                *own = first_goal.max(*own);
                blocks.start += 1;
            }
            Some((last, _)) if last > blocks.start => self.drop_before(usize::MAX),
            _ => {}
        }
        if self.number == Some(blocks.start) {
            blocks.start += 1;
        }
        if !blocks.is_empty() {
            self.waiting.push_back(Expected { blocks, goal });
        }
    }

    /// Stops expecting the blocks before `block`.
    fn drop_before(&mut self, block: usize) {
        while let Some((_, passed)) = self.started.pop_front_if(|first| first.0 < block) {
            self.spare.push(passed);
        }
        let is_passed = |first: &mut Expected| first.blocks.end <= block;
        while self.waiting.pop_front_if(is_passed).is_some() {}
        if let Some(first) = self.waiting.front_mut() {
            first.blocks.start = first.blocks.start.max(block);
        }
    }

    fn enter(&mut self, block: usize) -> Checked<()> {
        self.drop_before(block);
        match self.started.pop_front_if(|first| first.0 == block) {
            Some((_, begun)) => self.spare.push(std::mem::replace(&mut self.current, begun)),
            None => self.current.start(self.blocks.padded_bytes(block)?),
        }
        self.drop_before(block + 1);
        self.number = Some(block);
        Ok(())
    }

    /// Starts the next block that waits, and tells whether there was one.
    fn start_next(&mut self) -> bool {
        let Some(first) = self.waiting.front_mut() else {
            return false;
        };
        let (number, mut goal) = (first.blocks.start, Goal::WHOLE_BLOCK);
        first.blocks.start += 1;
        if first.blocks.is_empty() {
            goal = first.goal;
            self.waiting.pop_front();
        }
        let Ok(bytes) = self.blocks.padded_bytes(number) else {
            return false;
        };
        let mut decoding = self.spare.pop().unwrap_or_default();
        decoding.start(bytes);
        *decoding.goal_mut() = goal;
        self.started.push_back((number, decoding));
        true
    }

    fn advance(&mut self) -> Checked<()> {
        let mut busy = self.started.iter().filter(|own| own.1.is_busy()).count();
        while busy < COMPANIONS && self.started.len() < MOST_STARTED && self.start_next() {
            busy += 1;
        }
        let others = self.started.iter_mut().map(|own| &mut own.1);
        let mut others = others.filter(|own| own.is_busy());
        self.current
            .advance([others.next(), others.next()], self.model.codes()?);
        Ok(())
    }

    /// `block`, decoded at least up to `goal`.
    #[inline]
    pub fn decode(&mut self, block: usize, goal: Goal) -> Checked<&Decoding<'a>> {
        if self.number != Some(block) {
            self.enter(block)?;
        }
        *self.current.goal_mut() = goal;
        while self.current.is_busy() {
            self.advance()?;
        }
        if self.current.is_malformed() {
            // What precedes the fault can still be read, from the start.
            self.number = None;
            return Err(self.blocks.malformed(block));
        }
        Ok(&self.current)
    }
}
