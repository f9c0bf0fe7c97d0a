//! Random queries: how each is written, and what it means.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

use super::documents::{Document, Structure};

/// A layer, a regular expression, and the values that it matches.
const VALUES: [(&str, &str, &[&str]); 9] = [
    ("word", "a", &["a"]),
    ("word", "(?i)a", &["a", "A"]),
    ("word", ".*b", &["b", "ab"]),
    ("word", "a.*|č", &["a", "ab", "č"]),
    ("word", "z", &[]),
    ("lc", "a", &["a"]),
    ("tag", "N.*", &["N1", "N2"]),
    ("tag", "V", &["V"]),
    ("tag", ".?", &["V", ""]),
];

enum Test {
    Value(usize),
    Not(Box<Test>),
    And(Box<[Test; 2]>),
    Or(Box<[Test; 2]>),
}

/// A structure's name, and perhaps what its attribute must or must not be.
struct Selector(&'static str, Option<(bool, usize)>);

enum Node {
    Token(Option<Test>, Option<usize>),
    Sequence(Vec<Node>),
    Either(Box<[Node; 2]>),
    Repeat(Box<Node>, usize, Option<usize>),
    Start(Selector),
    End(Selector),
    Whole(Selector),
    Inner(Box<Query>),
}

pub struct Query {
    pattern: Node,
    /// A layer in which the labels 0 and 1 must be equal, or else unequal.
    condition: Option<(&'static str, bool)>,
    /// Whether it is `within`, whether it is negated, and the other query.
    filters: Vec<(bool, bool, Query)>,
}

/// A position, and those of the two labels.
type State = (usize, [Option<usize>; 2]);

impl Test {
    fn random(random: &mut Rng) -> Test {
        match random.u8(..10) {
            0 => Test::Not(Box::new(Test::random(random))),
            1 => Test::And(Box::new([Test::random(random), Test::random(random)])),
            2 => Test::Or(Box::new([Test::random(random), Test::random(random)])),
            _ => Test::Value(random.usize(..VALUES.len())),
        }
    }

    fn passes(&self, document: &Document, position: usize) -> bool {
        match self {
            Test::Value(index) => {
                let (layer, _, values) = VALUES[*index];
                values.contains(&document.value(layer, position).as_str())
            }
            Test::Not(test) => !test.passes(document, position),
            Test::And(tests) => tests.iter().all(|test| test.passes(document, position)),
            Test::Or(tests) => tests.iter().any(|test| test.passes(document, position)),
        }
    }
}

impl Selector {
    fn random(random: &mut Rng) -> Selector {
        let name = ["s", "s", "name", "doc"][random.usize(..4)];
        let test = (random.bool(), random.usize(..3));
        Selector(name, (random.u8(..3) == 0).then_some(test))
    }

    fn select<'d>(&self, document: &'d Document) -> impl Iterator<Item = &'d Structure> {
        let passes = |s: &Structure| self.1.is_none_or(|(equal, n)| (s.n == n) == equal);
        let all = document.structures.iter();
        all.filter(move |s| s.name == self.0 && passes(s))
    }
}

impl Node {
    fn token(random: &mut Rng, label: Option<usize>) -> Node {
        Node::Token((random.u8(..5) > 0).then(|| Test::random(random)), label)
    }

    fn random(random: &mut Rng, depth: u32) -> Node {
        if depth == 0 {
            return Node::token(random, None);
        }
        let kind = random.u8(..14);
        let (min, more) = (random.usize(..3), random.usize(..4));
        let mut part = || Node::random(random, depth - 1);
        match kind {
            0..=2 => Node::Sequence(vec![part(), part()]),
            3 | 4 => Node::Either(Box::new([part(), part()])),
            5..=7 => Node::Repeat(Box::new(part()), min, (more < 3).then_some(min + more)),
            8 => Node::Start(Selector::random(random)),
            9 => Node::End(Selector::random(random)),
            10 => Node::Whole(Selector::random(random)),
            11 => Node::Inner(Box::new(Query::random(random, depth - 1))),
            _ => Node::token(random, None),
        }
    }

    /// Every state in which it can end if it begins in `state`.
    fn ends(&self, document: &Document, state: State) -> BTreeSet<State> {
        let (position, mut labels) = state;
        let further = |node: &Node, states: &BTreeSet<State>| {
            BTreeSet::from_iter(states.iter().flat_map(|&state| node.ends(document, state)))
        };
        let stay_if = |stays: bool| BTreeSet::from_iter(stays.then_some(state));
        match self {
            Node::Token(test, label) => {
                if let Some(label) = label {
                    labels[*label] = Some(position);
                }
                let passes = position < document.len()
                    && test.as_ref().is_none_or(|t| t.passes(document, position));
                BTreeSet::from_iter(passes.then_some((position + 1, labels)))
            }
            Node::Sequence(nodes) => {
                let start = stay_if(true);
                nodes
                    .iter()
                    .fold(start, |states, node| further(node, &states))
            }
            Node::Either(nodes) => nodes.iter().flat_map(|n| n.ends(document, state)).collect(),
            Node::Repeat(node, min, max) => {
                let (mut states, mut all) = (stay_if(true), BTreeSet::new());
                for count in 0..=max.unwrap_or(min + document.len()) {
                    if count >= *min {
                        all.extend(&states);
                    }
                    states = further(node, &states);
                    if states.is_subset(&all) {
                        break;
                    }
                }
                all
            }
            Node::Start(selector) => {
                stay_if(selector.select(document).any(|s| s.start == position))
            }
            Node::End(selector) => stay_if(selector.select(document).any(|s| s.end == position)),
            Node::Whole(selector) => {
                let here = selector.select(document).filter(|s| s.start == position);
                here.map(|structure| (structure.end, labels)).collect()
            }
            Node::Inner(query) => {
                let here = query.spans_from(document, position).into_iter();
                here.map(|(_, end)| (end, labels)).collect()
            }
        }
    }
}

impl Query {
    /// A query that cannot match the empty sequence.
    pub fn random(random: &mut Rng, depth: u32) -> Query {
        let layer = ["tag", "word", "lc"][random.usize(..3)];
        let condition = (random.u8(..5) == 0).then_some((layer, random.bool()));
        let mut nodes = match condition {
            Some(_) => vec![Node::token(random, Some(0)), Node::token(random, Some(1))],
            None if random.u8(..4) == 0 => vec![Node::Whole(Selector::random(random))],
            None => {
                let pair = [Node::token(random, None), Node::token(random, None)];
                match random.u8(..4) {
                    0 => vec![Node::Either(Box::new(pair))],
                    1 => vec![Node::Repeat(Box::new(Node::Sequence(pair.into())), 1, None)],
                    _ => vec![Node::token(random, None)],
                }
            }
        };
        for _ in 0..random.u32(..=depth) {
            nodes.insert(random.usize(..=nodes.len()), Node::random(random, depth));
        }
        let mut filters = Vec::new();
        while depth > 0 && random.u8(..4) == 0 {
            let other = Query::random(random, depth - 1);
            filters.push((random.u8(..3) > 0, random.u8(..3) == 0, other));
        }
        Query {
            pattern: Node::Sequence(nodes),
            condition,
            filters,
        }
    }

    /// The start and end of each match, sorted.
    pub fn spans(&self, document: &Document) -> Vec<(usize, usize)> {
        let starts = 0..document.len();
        starts
            .flat_map(|start| self.spans_from(document, start))
            .collect()
    }

    fn spans_from(&self, document: &Document, start: usize) -> BTreeSet<(usize, usize)> {
        let mut ends = self.pattern.ends(document, (start, [None; 2]));
        if let Some((layer, equal)) = self.condition {
            ends.retain(|(_, labels)| {
                let [first, second] = labels.map(|at| document.value(layer, at.unwrap()));
                (first == second) == equal
            });
        }
        let mut spans = BTreeSet::from_iter(ends.iter().map(|&(end, _)| (start, end)));
        for (within, negated, other) in &self.filters {
            if spans.is_empty() {
                break;
            }
            let others = other.spans(document);
            spans.retain(|&span| {
                let is_related = |&other: &(usize, usize)| {
                    let (inner, outer) = if *within {
                        (span, other)
                    } else {
                        (other, span)
                    };
                    outer.0 <= inner.0 && inner.1 <= outer.1
                };
                others.iter().any(is_related) != *negated
            });
        }
        spans
    }
}

fn operator(equal: bool) -> &'static str {
    if equal { "=" } else { "!=" }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Test::Value(index) => write!(f, "{}=\"{}\"", VALUES[*index].0, VALUES[*index].1),
            Test::Not(test) => write!(f, "!({test})"),
            Test::And(tests) => write!(f, "{} & {}", tests[0], tests[1]),
            Test::Or(tests) => write!(f, "({} | {})", tests[0], tests[1]),
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let attribute = if self.0 == "doc" { "author" } else { "n" };
        match self.1 {
            Some((equal, n)) => write!(f, "{} {attribute}{}\"{n}\"", self.0, operator(equal)),
            None => f.write_str(self.0),
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |value: Option<String>| value.unwrap_or_default();
        match self {
            Node::Token(test, label) => {
                let label = text(label.map(|label| format!("{label}:")));
                write!(f, "{label}[{}]", text(test.as_ref().map(Test::to_string)))
            }
            Node::Sequence(nodes) => nodes.iter().try_for_each(|node| write!(f, "{node} ")),
            Node::Either(nodes) => write!(f, "({} | {})", nodes[0], nodes[1]),
            Node::Repeat(node, min, max) => {
                write!(
                    f,
                    "({node}){{{min},{}}}",
                    text(max.map(|max| max.to_string()))
                )
            }
            Node::Start(selector) => write!(f, "<{selector}>"),
            Node::End(selector) => write!(f, "</{selector}>"),
            Node::Whole(selector) => write!(f, "<{selector}/>"),
            Node::Inner(query) => write!(f, "({query})"),
        }
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.pattern)?;
        if let Some((layer, equal)) = self.condition {
            write!(f, "& 0.{layer}{}1.{layer} ", operator(equal))?;
        }
        for (within, negated, other) in &self.filters {
            let relation = if *within { "within" } else { "containing" };
            write!(
                f,
                "{}{relation} ({other}) ",
                if *negated { "!" } else { "" }
            )?;
        }
        Ok(())
    }
}
