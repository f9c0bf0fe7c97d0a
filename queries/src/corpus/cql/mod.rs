//! CQL text to a syntax tree.
//!
//! ```text
//! query    = pattern { ["!"] ("within" | "containing") pattern | "&" label "." name op label "." name }
//! pattern  = sequence { "|" sequence }
//! sequence = { atom { "?" | "*" | "+" | "{" n ["," [n]] "}" } }
//! atom     = [label ":"] ("[" [test] "]" | string) | "(" query ")"
//!          | "<" name [test] ">" | "</" name ">" | "<" name [test] "/>"
//! test     = all { "|" all }      all = one { "&" one }
//! one      = "!" one | "(" test ")" | name op string
//! ```

mod parser;
mod scanner;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use parser::parse;

use super::value::ValueTest;

/// The most labels that the conditions of a query may compare.
pub const MAX_LABELS: usize = 6;

/// A pattern, and what its matches must satisfy.
pub struct CqlQuery {
    pub pattern: Node,
    pub conditions: Vec<Condition>,
    pub filters: Vec<Filter>,
}

impl CqlQuery {
    /// A query with no conditions and no filters.
    pub fn of(pattern: Node) -> CqlQuery {
        CqlQuery {
            pattern,
            conditions: Vec::new(),
            filters: Vec::new(),
        }
    }
}

pub enum Node {
    /// One token; any if there is no test.
    Token {
        test: Option<Test>,
        label: Option<u32>,
    },
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
    Repeat {
        node: Box<Node>,
        min: u32,
        max: Option<u32>,
    },
    /// `<s>`, which takes no token.
    Start(Selector),
    /// `</s>`, which takes no token.
    End(Selector),
    /// `<s/>`, all of its tokens.
    Whole(Selector),
    /// Brackets around a query with conditions or filters of its own.
    Inner(Box<CqlQuery>),
}

impl Node {
    /// Whether it can match without taking a token.
    fn may_be_empty(&self) -> bool {
        match self {
            Node::Token { .. } | Node::Whole(_) | Node::Inner(_) => false,
            Node::Start(_) | Node::End(_) => true,
            Node::Sequence(nodes) => nodes.iter().all(Node::may_be_empty),
            Node::Alternatives(nodes) => nodes.iter().any(Node::may_be_empty),
            Node::Repeat { node, min, .. } => *min == 0 || node.may_be_empty(),
        }
    }

    fn has_label(&self, wanted: u32) -> bool {
        match self {
            Node::Token { label, .. } => *label == Some(wanted),
            Node::Sequence(nodes) | Node::Alternatives(nodes) => {
                nodes.iter().any(|node| node.has_label(wanted))
            }
            Node::Repeat { node, .. } => node.has_label(wanted),
            _ => false,
        }
    }
}

/// The structures of one name that pass a test of their attributes.
pub struct Selector {
    pub structure: String,
    pub test: Option<Test>,
}

/// A test of a token's layers or a structure's attributes.
pub enum Test {
    Value(String, Arc<ValueTest>),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

/// `1.tag = 2.tag`: two labels, each with a layer.
pub struct Condition {
    pub sides: [(u32, String); 2],
    pub equal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Within,
    Containing,
}

pub struct Filter {
    pub relation: Relation,
    pub negated: bool,
    pub other: CqlQuery,
}
