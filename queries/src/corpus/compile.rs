//! A query becomes a program for one text, and an anchor that says where to try it.
//!
//! In `[tag="A.*"]+ [lemma="srdce"]` every match has a token with that lemma, which is rare. The
//! matcher finds those, goes back over the adjectives before each, and starts only there.

use std::ops::Range;

use turnaj_index::BitSet;
use turnaj_index::layers::TypeSet;

use super::budget::{WorkLeft, check_held};
use super::cql::{CqlQuery, Node, Relation};
use super::matcher::Runner;
use super::selection::{self, Spans, combine};
use super::texts::Corpus;
use super::vocabulary::{Derivation, NumberedStrings};
use crate::error::{Result, SearchError};

/// The most steps of a program, in which a repeated group is written out.
const MAX_STEPS: usize = 10_000;

/// The repeats or tokens that stand for no bound.
const UNBOUNDED: u32 = u32::MAX;

/// Numbers refer to the program's own lists.
#[derive(Clone, Copy)]
pub enum Instruction {
    /// Takes a token that is in this set, or any.
    Token(Option<usize>),
    /// Takes between `min` and `max` such tokens.
    Tokens {
        set: Option<usize>,
        min: u32,
        max: u32,
    },
    /// Notes that the next token has this label.
    Label(usize),
    /// Goes on only where one of these edges lies; at a `start`, or else at an end.
    Edge {
        edges: usize,
        start: bool,
    },
    /// Takes one of these spans.
    Span(usize),
    /// Goes on both here and at that step.
    Fork(usize),
    Jump(usize),
}

/// Tokens of which every match has one, with between `before.start` and `before.end` tokens
/// before it.
#[derive(Clone)]
pub struct Anchor {
    pub types: TypeSet,
    /// The set that has exactly these types, if one has.
    pub set: Option<usize>,
    pub before: Range<u32>,
    frequency: u64,
}

/// The labelled tokens must have equal values, or unequal ones.
pub struct Comparison {
    /// For each side, the label's number in the program, and the value of each type.
    pub sides: [(usize, Vec<u32>); 2],
    pub equal: bool,
}

pub struct SpanFilter<'a> {
    pub relation: Relation,
    pub negated: bool,
    pub spans: Spans<'a>,
}

/// A match is a way through the steps, from the first to beyond the last.
#[derive(Default)]
pub struct Program<'a> {
    pub steps: Vec<Instruction>,
    pub sets: Vec<TypeSet>,
    pub spans: Vec<Spans<'a>>,
    /// Sets of positions.
    pub edges: Vec<BitSet<u32>>,
    pub comparisons: Vec<Comparison>,
    pub filters: Vec<SpanFilter<'a>>,
    pub anchor: Option<Anchor>,
    /// The types that any token of a match may have; `None` for all.
    pub alphabet: Option<TypeSet>,
}

impl<'a> Program<'a> {
    /// Matches each token with one of `types`.
    pub fn of_types(types: TypeSet) -> Program<'a> {
        Program {
            steps: vec![Instruction::Token(Some(0))],
            sets: vec![types.clone()],
            anchor: Some(Anchor {
                types,
                set: Some(0),
                before: 0..0,
                frequency: 0,
            }),
            ..Program::default()
        }
    }

    /// Matches each of `spans`.
    pub fn of_spans(spans: Spans<'a>) -> Program<'a> {
        Program {
            steps: vec![Instruction::Span(0)],
            spans: vec![spans],
            ..Program::default()
        }
    }

    /// The types that it matches, if it is no more than a test of one token.
    pub fn lone_set(&self) -> Option<&TypeSet> {
        match self.steps[..] {
            [Instruction::Token(Some(set))] if self.filters.is_empty() => Some(&self.sets[set]),
            _ => None,
        }
    }

    /// All its matches in `source`, deleted documents included.
    pub fn all_spans(
        mut self,
        corpus: &Corpus<'a>,
        source: usize,
        budget: &mut WorkLeft,
    ) -> Result<Spans<'a>> {
        if matches!(self.steps[..], [Instruction::Span(0)]) && self.filters.is_empty() {
            return Ok(self.spans.swap_remove(0));
        }
        let source = &corpus.sources[source];
        let mut spans = Vec::new();
        Runner::new(&self, source)?.run(0..source.tokens(), budget, &mut |_, span, _| {
            spans.push(span);
            check_held(spans.len(), "matches of a part of the query").map(|()| true)
        })?;
        Ok(spans.into())
    }
}

/// What is known of the matches of a part of a pattern.
struct Shape {
    /// The fewest tokens and the most.
    length: Range<u32>,
    anchor: Option<Anchor>,
}

fn add(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    a.start.saturating_add(b.start)..a.end.saturating_add(b.end)
}

fn hull(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The program of `query` for one source. Inner queries are run, at the cost of `budget`.
pub fn compile<'a>(
    corpus: &Corpus<'a>,
    source: usize,
    query: &CqlQuery,
    budget: &mut WorkLeft,
) -> Result<Program<'a>> {
    let types = corpus.sources[source].text.types();
    let mut compiler = Compiler {
        corpus,
        source,
        budget,
        labels: Vec::new(),
        program: Program {
            alphabet: Some(TypeSet::new(types)),
            ..Program::default()
        },
    };
    for condition in &query.conditions {
        let mut values = NumberedStrings::default();
        let [left, right] = &condition.sides;
        let sides = [
            compiler.side(left, &mut values)?,
            compiler.side(right, &mut values)?,
        ];
        let equal = condition.equal;
        compiler
            .program
            .comparisons
            .push(Comparison { sides, equal });
    }
    compiler.program.anchor = compiler.node(&query.pattern)?.anchor;
    let mut program = compiler.program;
    for filter in &query.filters {
        let other = compile(corpus, source, &filter.other, budget)?;
        program.filters.push(SpanFilter {
            relation: filter.relation,
            negated: filter.negated,
            spans: other.all_spans(corpus, source, budget)?,
        });
    }
    Ok(program)
}

struct Compiler<'c, 'a> {
    corpus: &'c Corpus<'a>,
    source: usize,
    budget: &'c mut WorkLeft,
    /// The labels that conditions compare.
    labels: Vec<u32>,
    program: Program<'a>,
}

impl<'a> Compiler<'_, 'a> {
    fn side(
        &mut self,
        side: &(u32, String),
        values: &mut NumberedStrings,
    ) -> Result<(usize, Vec<u32>)> {
        self.corpus.deadline.check()?;
        let (label, name) = side;
        let known = self.labels.iter().position(|known| known == label);
        let label = known.unwrap_or_else(|| {
            self.labels.push(*label);
            self.labels.len() - 1
        });
        let text = self.corpus.sources[self.source].text;
        let Some((layer, derivation)) = Derivation::of(text, name)? else {
            return Ok((label, vec![values.number(""); text.types() as usize]));
        };
        let analyzer = self.corpus.snapshot.analyzer();
        let number = |value| values.number(&derivation.apply(value, analyzer));
        let numbers = Vec::from_iter(layer.values()?.iter().map(number));
        let of_types = layer.numbers()?.iter();
        Ok((label, of_types.map(|&v| numbers[v as usize]).collect()))
    }

    /// Adds `step`, and returns its number.
    fn push(&mut self, step: Instruction) -> Result<usize> {
        if self.program.steps.len() == MAX_STEPS {
            return Err(SearchError::Query(format!(
                "written out, the query's repeats have more than the limit of {MAX_STEPS} parts; \
                 use smaller numbers in {{}}"
            )));
        }
        self.program.steps.push(step);
        Ok(self.program.steps.len() - 1)
    }

    /// Makes the fork or jump numbered `step` lead to what is added next.
    fn lead_here(&mut self, step: usize) {
        let here = self.program.steps.len();
        if let Instruction::Fork(target) | Instruction::Jump(target) = &mut self.program.steps[step]
        {
            *target = here;
        }
    }

    fn node(&mut self, node: &Node) -> Result<Shape> {
        let source = &self.corpus.sources[self.source];
        match node {
            Node::Token { test, label } => {
                if let Some(label) = self.labels.iter().position(|&known| Some(known) == *label) {
                    self.push(Instruction::Label(label))?;
                }
                let types = test
                    .as_ref()
                    .map(|t| selection::types(self.corpus, source, t));
                self.token(types.transpose()?)
            }
            Node::Sequence(nodes) => self.sequence(nodes),
            Node::Alternatives(nodes) => self.alternatives(nodes),
            Node::Repeat { node, min, max } => self.repeat(node, *min, max.unwrap_or(UNBOUNDED)),
            Node::Start(selector) | Node::End(selector) => {
                let start = matches!(node, Node::Start(_));
                let mut positions = BitSet::new(source.tokens() + 1);
                for span in selection::spans(self.corpus, source, selector)?.iter() {
                    positions.insert(if start { span.start } else { span.end });
                }
                let edges = self.program.edges.len();
                self.program.edges.push(positions);
                self.push(Instruction::Edge { edges, start })?;
                Ok(Shape {
                    length: 0..0,
                    anchor: None,
                })
            }
            Node::Whole(selector) => self.span(selection::spans(self.corpus, source, selector)?),
            Node::Inner(query) => {
                let inner = compile(self.corpus, self.source, query, self.budget)?;
                let spans = inner.all_spans(self.corpus, self.source, self.budget)?;
                self.span(spans)
            }
        }
    }

    fn token(&mut self, types: Option<TypeSet>) -> Result<Shape> {
        let set = types.as_ref().map(|_| self.program.sets.len());
        self.push(Instruction::Token(set))?;
        let mut anchor = None;
        if let Some(types) = types {
            if let Some(alphabet) = &mut self.program.alphabet {
                combine(alphabet, &types, |a, b| a | b);
            }
            self.program.sets.push(types.clone());
            anchor = Some(Anchor {
                frequency: self.corpus.sources[self.source].text.estimate(&types)?,
                types,
                set,
                before: 0..0,
            });
        } else {
            self.program.alphabet = None;
        }
        Ok(Shape {
            length: 1..1,
            anchor,
        })
    }

    fn span(&mut self, spans: Spans<'a>) -> Result<Shape> {
        self.push(Instruction::Span(self.program.spans.len()))?;
        self.program.spans.push(spans);
        self.program.alphabet = None;
        Ok(Shape {
            length: 1..UNBOUNDED,
            anchor: None,
        })
    }

    /// A sequence's anchor is the rarest of those of its parts.
    fn sequence(&mut self, nodes: &[Node]) -> Result<Shape> {
        let mut length = 0..0;
        let mut rarest: Option<Anchor> = None;
        for node in nodes {
            let shape = self.node(node)?;
            if let Some(mut anchor) = shape.anchor
                && rarest
                    .as_ref()
                    .is_none_or(|r| anchor.frequency < r.frequency)
            {
                anchor.before = add(&length, &anchor.before);
                rarest = Some(anchor);
            }
            length = add(&length, &shape.length);
        }
        Ok(Shape {
            length,
            anchor: rarest,
        })
    }

    /// Alternatives have an anchor if each has one: all of those together.
    fn alternatives(&mut self, nodes: &[Node]) -> Result<Shape> {
        let mut jumps = Vec::new();
        let mut shapes = Vec::new();
        for node in &nodes[1..] {
            let fork = self.push(Instruction::Fork(0))?;
            shapes.push(self.node(node)?);
            jumps.push(self.push(Instruction::Jump(0))?);
            self.lead_here(fork);
        }
        let mut all = self.node(&nodes[0])?;
        for jump in jumps {
            self.lead_here(jump);
        }
        for shape in shapes {
            all.length = hull(&all.length, &shape.length);
            all.anchor = all.anchor.zip(shape.anchor).map(|(mut anchor, other)| {
                combine(&mut anchor.types, &other.types, |a, b| a | b);
                anchor.set = None;
                anchor.before = hull(&anchor.before, &other.before);
                anchor.frequency += other.frequency;
                anchor
            });
        }
        Ok(all)
    }

    fn repeat(&mut self, node: &Node, min: u32, max: u32) -> Result<Shape> {
        let first = self.program.steps.len();
        let once = self.node(node)?;
        let body = self.program.steps.split_off(first);
        if let [Instruction::Token(set)] = body[..] {
            self.push(Instruction::Tokens { set, min, max })?;
        } else if !body.is_empty() {
            for _ in 0..min {
                self.copy(&body, first)?;
            }
            let mut forks = Vec::new();
            let optional = if max == UNBOUNDED { 1 } else { max - min };
            for _ in 0..optional {
                forks.push(self.push(Instruction::Fork(0))?);
                self.copy(&body, first)?;
            }
            if max == UNBOUNDED {
                self.push(Instruction::Jump(forks[0]))?;
            }
            for fork in forks {
                self.lead_here(fork);
            }
        }
        Ok(Shape {
            length: once.length.start.saturating_mul(min)..once.length.end.saturating_mul(max),
            anchor: once.anchor.filter(|_| min > 0),
        })
    }

    /// Adds `steps`, which were made to begin at the step numbered `first`.
    fn copy(&mut self, steps: &[Instruction], first: usize) -> Result<()> {
        let shift = self.program.steps.len() - first;
        for &step in steps {
            self.push(match step {
                Instruction::Fork(target) => Instruction::Fork(target + shift),
                Instruction::Jump(target) => Instruction::Jump(target + shift),
                other => other,
            })?;
        }
        Ok(())
    }
}
