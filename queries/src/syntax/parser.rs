//! The structure of a query: operators, signs, fields, brackets and boosts.

use super::{
    LeafCheck, MAX_CLAUSES, MAX_DEPTH, MAX_QUERY_BYTES, Query, SyntaxError, leaves, strict,
};

pub(super) struct Parser<'a> {
    input: &'a str,
    rest: &'a str,
    is_field: &'a dyn Fn(&str) -> bool,
    /// Given if the query is read strictly.
    strict: Option<LeafCheck<'a>>,
    has_colon: bool,
    depth: usize,
    leaves: usize,
}

/// What the prefixes of a clause and of the brackets around it say about its words.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope<'a> {
    pub field: Option<&'a str>,
    pub exact: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    None,
    Plus,
    Minus,
    /// Like `Minus`, except that as an operand of OR it stands for the complement.
    Not,
}

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    And,
    Or,
}

#[derive(Default)]
struct Clauses {
    must: Vec<Query>,
    should: Vec<Query>,
    must_not: Vec<Query>,
}

impl Clauses {
    fn push(&mut self, sign: Sign, query: Query) {
        match sign {
            Sign::None => self.should.push(query),
            Sign::Plus => self.must.push(query),
            Sign::Minus | Sign::Not => self.must_not.push(query),
        }
    }

    /// Adds an operand of AND.
    fn require(&mut self, sign: Sign, query: Query) {
        self.push(if sign == Sign::None { Sign::Plus } else { sign }, query);
    }

    fn into_query(mut self) -> Query {
        match (self.must.len(), self.should.len(), self.must_not.len()) {
            (1, 0, 0) => self.must.remove(0),
            (0, 1, 0) => self.should.remove(0),
            _ => Query::Bool {
                must: self.must,
                should: self.should,
                must_not: self.must_not,
            },
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        input: &'a str,
        is_field: &'a dyn Fn(&str) -> bool,
        strict: Option<LeafCheck<'a>>,
    ) -> Self {
        Self {
            input,
            rest: input,
            is_field,
            strict,
            has_colon: input.contains(':'),
            depth: 0,
            leaves: 0,
        }
    }

    pub(super) fn query(mut self) -> Result<Query, SyntaxError> {
        if self.input.len() > MAX_QUERY_BYTES {
            let bytes = self.input.len();
            return Err(SyntaxError::TooLong { bytes });
        }
        let query = self.group(Scope::default())?;
        if self.strict.is_some() && !self.rest.trim_start().is_empty() {
            let problem = "this bracket closes nothing; remove it";
            return Err(self.malformed(self.rest.trim_start(), problem));
        }
        Ok(query)
    }

    /// The character that `rest`, an end of the input, starts at.
    fn place(&self, rest: &str) -> usize {
        self.input[..self.input.len() - rest.len()].chars().count() + 1
    }

    fn malformed(&self, rest: &str, problem: impl Into<String>) -> SyntaxError {
        SyntaxError::Malformed {
            place: self.place(rest),
            problem: problem.into(),
        }
    }

    /// Judges the leaf that has just been read from the start of `from`.
    fn check_leaf(&self, leaf: &Query, from: &str) -> Result<(), SyntaxError> {
        let Some(check) = self.strict else {
            return Ok(());
        };
        let fault = match leaf {
            Query::Text { quoted: false, .. } => {
                strict::fault_of_word(&from[..from.len() - self.rest.len()])
            }
            _ => check(leaf).map(|problem| (0, problem)),
        };
        fault.map_or(Ok(()), |(at, problem)| {
            Err(self.malformed(&from[at..], problem))
        })
    }

    /// Whether another clause starts in `rest`, before the end of the current group.
    fn continues(&self, rest: &str) -> bool {
        self.skip_blanks(rest)
            .bytes()
            .next()
            .is_some_and(|b| b != b')')
    }

    /// Skips white space and, unless it is strict, closing brackets that close nothing.
    fn skip_blanks<'r>(&self, rest: &'r str) -> &'r str {
        let skips_brackets = self.depth == 0 && self.strict.is_none();
        rest.trim_start_matches(|c: char| c.is_whitespace() || c == ')' && skips_brackets)
    }

    /// Takes one of `names` if it stands alone and has an operand after it.
    #[inline(always)]
    fn keyword(&mut self, names: &[&str]) -> bool {
        let after = names.iter().find_map(|name| self.rest.strip_prefix(name));
        let after = after.filter(|after| {
            after.starts_with(|c: char| c.is_whitespace() || "(\"„".contains(c))
                && self.continues(after)
        });
        after
            .map(|after| self.rest = self.skip_blanks(after))
            .is_some()
    }

    fn operator(&mut self) -> Option<Operator> {
        self.rest = self.skip_blanks(self.rest);
        if self.keyword(&["AND", "&&"]) {
            Some(Operator::And)
        } else {
            self.keyword(&["OR", "||"]).then_some(Operator::Or)
        }
    }

    /// The clauses up to a closing bracket or the end.
    fn group(&mut self, scope: Scope<'_>) -> Result<Query, SyntaxError> {
        let mut clauses = Clauses::default();
        let mut before = None;
        let mut lone_stars = Vec::new();
        self.rest = self.skip_blanks(self.rest);
        while self.continues(self.rest) {
            let is_star = self.rest.starts_with('*') && !self.rest.starts_with("*:");
            let (mut sign, mut query) = self.clause(scope, before.is_some())?;
            let mut after = self.operator();
            if after == Some(Operator::And) {
                let mut operands = Clauses::default();
                operands.require(sign, query);
                while after == Some(Operator::And) {
                    let (sign, query) = self.clause(scope, true)?;
                    operands.require(sign, query);
                    after = self.operator();
                }
                (sign, query) = (Sign::None, operands.into_query());
            } else if before.or(after).is_none() {
                lone_stars.extend((is_star && query == Query::All).then_some(clauses.should.len()));
            } else if sign == Sign::Not {
                let mut complement = Clauses::default();
                complement.push(sign, query);
                (sign, query) = (Sign::None, complement.into_query());
            }
            clauses.push(sign, query);
            before = after;
        }
        // Among other words, as in `5 * 3`, a star is punctuation.
        if clauses.should.len() > 1 {
            for star in lone_stars {
                clauses.should[star] = leaves::text("*", scope);
            }
        }
        Ok(clauses.into_query())
    }

    /// One clause, from its sign to its boost. Something is left to read.
    fn clause(&mut self, scope: Scope<'_>, is_operand: bool) -> Result<(Sign, Query), SyntaxError> {
        let mut sign = Sign::None;
        while self.keyword(&["NOT"]) {
            sign = if sign == Sign::Not {
                Sign::None
            } else {
                Sign::Not
            };
        }
        if sign == Sign::None {
            sign = match self.prefix(&['+', '-', '!']) {
                Some('+') => Sign::Plus,
                Some('-') => Sign::Minus,
                Some(_) => Sign::Not,
                None => Sign::None,
            };
        }
        let field = self.field();
        let scope = Scope {
            field: field.as_deref().or(scope.field),
            exact: self.prefix(&['=']).is_some() || scope.exact,
        };
        let from = self.rest;
        let mut query = if let Some(inside) = self.rest.strip_prefix('(') {
            if self.depth == MAX_DEPTH {
                return Err(SyntaxError::TooDeep {
                    place: self.place(self.rest),
                });
            }
            (self.rest, self.depth) = (inside, self.depth + 1);
            let query = self.group(scope)?;
            self.depth -= 1;
            if let Some(rest) = self.rest.strip_prefix(')') {
                self.rest = rest;
            } else if self.strict.is_some() {
                return Err(self.malformed(from, "this bracket is not closed; add a )"));
            }
            query
        } else {
            if self.leaves == MAX_CLAUSES {
                return Err(SyntaxError::TooManyClauses {
                    place: self.place(self.rest),
                });
            }
            let in_prose = self.leaves > 0
                && self.depth == 0
                && sign == Sign::None
                && field.is_none()
                && !is_operand;
            self.leaves += 1;
            let query;
            (query, self.rest) = leaves::leaf(self.rest, scope, in_prose);
            self.check_leaf(&query, from)?;
            query
        };
        if let Some((factor, rest)) = leaves::boost(self.rest) {
            self.rest = rest;
            query = Query::Boost {
                query: Box::new(query),
                factor,
            };
        }
        Ok((sign, query))
    }

    /// Takes one of `marks` if it is attached to what follows, and is not part of `--` or `==`.
    #[inline(always)]
    fn prefix(&mut self, marks: &[char]) -> Option<char> {
        let mut chars = self.rest.chars();
        let mark = chars.next().filter(|c| marks.contains(c))?;
        let rest = chars.as_str();
        (!leaves::at_clause_end(rest) && !rest.starts_with(marks)).then(|| {
            self.rest = rest;
            mark
        })
    }

    /// Takes `name:` if a clause follows it and it names a field, or if a range follows it.
    fn field(&mut self) -> Option<String> {
        if !self.has_colon {
            return None;
        }
        let in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
        let (name, rest) = self.rest.split_at(self.rest.find(|c| !in_name(c))?);
        let attached = rest.strip_prefix(':')?;
        let rest = attached.trim_start();
        let is_spaced = rest.len() < attached.len();
        let next_word = rest.split_whitespace().next()?;
        let is_operator = is_spaced && ["AND", "OR", "NOT", "&&", "||"].contains(&next_word);
        if name.is_empty() || is_operator || rest.starts_with(')') || rest.starts_with("//") {
            return None;
        }
        let name = name.to_lowercase();
        // `Warning: >5 errors` is prose.
        let may_be_range = !is_spaced || rest.starts_with(['[', '{']);
        let is_range = may_be_range && leaves::starts_with_range(rest);
        if !is_range && !(self.is_field)(&name) {
            return None;
        }
        self.rest = rest;
        Some(name)
    }
}
