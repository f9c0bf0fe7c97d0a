//! Queries built in code.

use std::fmt;
use std::ops::RangeBounds;

use turnaj_queries::syntax::{MAX_CLAUSES, PatternSpec, Query as Tree};

use crate::SearchError;

/// How deep clauses may nest. The 32 brackets of a typed query make up to four levels each.
const MAX_LEVELS: usize = 160;

/// A query, or a part of one, that owns its data and belongs to no index.
///
/// No character of the text given to it is syntax. It prints in the syntax of typed queries.
///
/// ```
/// use turnaj::Clause;
///
/// let clause = Clause::phrase("zlatá praha")
///     .or(Clause::wildcard("vlta*").boost(0.5))
///     .and(Clause::range("date", 1850..1900))
///     .without(Clause::word("jirásek").in_field("author"));
/// assert_eq!(
///     clause.to_string(),
///     r#"(+("zlatá praha" vlta*^0.5) +date:[1850 TO 1900} -author:jirásek)"#
/// );
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Clause(pub(crate) Tree);

fn combination(must: Vec<Tree>, should: Vec<Tree>, must_not: Vec<Tree>) -> Clause {
    Clause(Tree::Bool {
        must,
        should,
        must_not,
    })
}

fn trees(clauses: impl IntoIterator<Item = Clause>) -> Vec<Tree> {
    clauses.into_iter().map(|clause| clause.0).collect()
}

impl Clause {
    fn text(text: &str, quoted: bool, slop: u32) -> Clause {
        Clause(Tree::Text {
            field: None,
            text: text.to_owned(),
            quoted,
            exact: false,
            slop,
        })
    }

    fn pattern(pattern: PatternSpec) -> Clause {
        Clause(Tree::Pattern {
            field: None,
            pattern,
        })
    }

    /// Every document.
    pub fn everything() -> Clause {
        Clause(Tree::All)
    }

    /// No document.
    pub fn nothing() -> Clause {
        combination(Vec::new(), Vec::new(), vec![Tree::All])
    }

    /// A word in any of its forms. If the text holds several, as `e-mail` does, they are a phrase.
    pub fn word(word: &str) -> Clause {
        Clause::text(word, word.contains(char::is_whitespace), 0)
    }

    /// Any of the words that white space separates in `text`.
    pub fn any_word(text: &str) -> Clause {
        Clause::any_of(text.split_whitespace().map(Clause::word))
    }

    /// The words of `text`, one after another.
    pub fn phrase(text: &str) -> Clause {
        Clause::text(text, true, 0)
    }

    /// The words of `text`, at most `distance` moves from being its phrase.
    pub fn near(text: &str, distance: u32) -> Clause {
        Clause::text(text, true, distance)
    }

    /// The words that fit `pattern`, where `*` is any characters and `?` is one. A backslash
    /// makes the next character plain.
    pub fn wildcard(pattern: &str) -> Clause {
        Clause::pattern(PatternSpec::Wildcard(pattern.to_owned()))
    }

    /// The words that a regular expression matches whole.
    pub fn regex(expression: &str) -> Clause {
        Clause::pattern(PatternSpec::Regex(expression.to_owned()))
    }

    /// The words within one or two `edits` of `word`.
    pub fn fuzzy(word: &str, edits: u8) -> Clause {
        Clause::pattern(PatternSpec::Fuzzy {
            word: word.to_owned(),
            distance: edits,
        })
    }

    /// The documents with a value of `field` within `bounds`: numbers, dates or text.
    pub fn range<T: ToString>(field: &str, bounds: impl RangeBounds<T>) -> Clause {
        Clause(Tree::Range {
            field: Some(field.to_lowercase()),
            low: bounds.start_bound().map(T::to_string),
            high: bounds.end_bound().map(T::to_string),
        })
    }

    /// What all of `clauses` match; everything if there are none.
    pub fn all_of(clauses: impl IntoIterator<Item = Clause>) -> Clause {
        match trees(clauses) {
            must if must.is_empty() => Clause::everything(),
            must => combination(must, Vec::new(), Vec::new()),
        }
    }

    /// What any of `clauses` matches; nothing if there are none.
    pub fn any_of(clauses: impl IntoIterator<Item = Clause>) -> Clause {
        match trees(clauses) {
            should if should.is_empty() => Clause::nothing(),
            should => combination(Vec::new(), should, Vec::new()),
        }
    }

    /// Its required, optional and excluded parts, such that one is required. A chain of calls
    /// thus adds to one level, where it would otherwise nest.
    fn into_parts(self) -> (Vec<Tree>, Vec<Tree>, Vec<Tree>) {
        match self.0 {
            Tree::Bool {
                must,
                should,
                must_not,
            } if !must.is_empty() => (must, should, must_not),
            tree => (vec![tree], Vec::new(), Vec::new()),
        }
    }

    /// What both match. Their scores add up.
    pub fn and(self, other: Clause) -> Clause {
        let (mut must, should, must_not) = self.into_parts();
        must.push(other.0);
        combination(must, should, must_not)
    }

    /// What either matches. Their scores add up.
    pub fn or(self, other: Clause) -> Clause {
        let mut should = match self.0 {
            Tree::Bool {
                must,
                should,
                must_not,
            } if must.is_empty() && must_not.is_empty() => should,
            tree => vec![tree],
        };
        should.push(other.0);
        combination(Vec::new(), should, Vec::new())
    }

    /// What this matches and `other` does not.
    pub fn without(self, other: Clause) -> Clause {
        let (must, should, mut must_not) = self.into_parts();
        must_not.push(other.0);
        combination(must, should, must_not)
    }

    /// What this matches, with the score of `other` added where that matches too.
    pub fn preferring(self, other: Clause) -> Clause {
        let (must, mut should, must_not) = self.into_parts();
        should.push(other.0);
        combination(must, should, must_not)
    }

    /// Multiplies the score by `factor`, which must be finite and not negative.
    pub fn boost(self, factor: f32) -> Clause {
        let query = Box::new(self.0);
        Clause(Tree::Boost { query, factor })
    }

    /// Searches the field called `name` wherever no other is named. The body is `text`.
    pub fn in_field(mut self, name: &str) -> Clause {
        self.for_each_leaf(|leaf| {
            if let Tree::Text { field, .. }
            | Tree::Phrase { field, .. }
            | Tree::Pattern { field, .. }
            | Tree::Range { field, .. } = leaf
            {
                field.get_or_insert_with(|| name.to_lowercase());
            }
        });
        self
    }

    /// Finds its words only in the forms that were given.
    pub fn exact(mut self) -> Clause {
        self.for_each_leaf(|leaf| {
            if let Tree::Text { exact, .. } | Tree::Phrase { exact, .. } = leaf {
                *exact = true;
            }
        });
        self
    }

    fn for_each_leaf(&mut self, mut change: impl FnMut(&mut Tree)) {
        let mut waiting = vec![&mut self.0];
        while let Some(tree) = waiting.pop() {
            match tree {
                Tree::Bool {
                    must,
                    should,
                    must_not,
                } => waiting.extend([must, should, must_not].into_iter().flatten()),
                Tree::Boost { query, .. } => waiting.push(query),
                leaf => change(leaf),
            }
        }
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Holds a tree to the limits of typed queries, and asks `check_field` about each of its ranges.
pub(crate) fn check(
    tree: &Tree,
    check_field: &dyn Fn(&str) -> Result<(), SearchError>,
) -> Result<(), SearchError> {
    let mut checker = Checker {
        leaves: 0,
        check_field,
    };
    checker.visit(tree, 0)
}

struct Checker<'a> {
    leaves: usize,
    check_field: &'a dyn Fn(&str) -> Result<(), SearchError>,
}

impl Checker<'_> {
    fn visit(&mut self, tree: &Tree, level: usize) -> Result<(), SearchError> {
        let refuse = |problem: String| Err(SearchError::Query(problem));
        if level > MAX_LEVELS {
            return refuse(format!(
                "the clauses nest deeper than {MAX_LEVELS} levels; join them with all_of or any_of"
            ));
        }
        match tree {
            Tree::Bool {
                must,
                should,
                must_not,
            } => {
                let mut clauses = [must, should, must_not].into_iter().flatten();
                clauses.try_for_each(|clause| self.visit(clause, level + 1))
            }
            Tree::Boost { factor, .. } if !factor.is_finite() || *factor < 0.0 => refuse(format!(
                "a boost of {factor} has no meaning; give a finite one that is not negative"
            )),
            Tree::Boost { query, .. } => self.visit(query, level + 1),
            _ if self.leaves == MAX_CLAUSES => refuse(format!(
                "the query has more than {MAX_CLAUSES} clauses; split it into several queries"
            )),
            leaf => {
                self.leaves += 1;
                match leaf {
                    Tree::Range {
                        field: Some(field), ..
                    } => (self.check_field)(field),
                    _ => Ok(()),
                }
            }
        }
    }
}
