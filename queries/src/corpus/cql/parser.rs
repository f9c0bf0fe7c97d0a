//! A recursive-descent parser, which also holds every name against those of the corpus.

use std::cmp::Ordering;
use std::sync::Arc;

use super::scanner::Scanner;
use super::{Condition, CqlQuery, Filter, MAX_LABELS, Node, Relation, Selector, Test};
use crate::corpus::names::Names;
use crate::corpus::value::ValueTest;
use crate::error::Result;
use crate::syntax::{MAX_DEPTH, MAX_QUERY_BYTES};
use turnaj_index::layers::WORD;

/// The most tokens, structures and values in a query. Each may scan a whole layer.
const MAX_PARTS: usize = 256;

const EXPECTED_TOKEN: &str = "a token such as [lemma=\"srdce\"] or \"srdce\"";

/// Parses `text` as a query on a corpus that has `names`.
pub fn parse(text: &str, names: &Names) -> Result<CqlQuery> {
    let mut parser = Parser {
        input: Scanner::new(text),
        names,
        depth: 0,
        parts: 0,
    };
    if text.len() > MAX_QUERY_BYTES {
        let problem = format!("the query is longer than {MAX_QUERY_BYTES} bytes; shorten it");
        return Err(parser.input.error(MAX_QUERY_BYTES, &problem));
    }
    let query = parser.query()?;
    if !parser.input.rest().is_empty() {
        let expected = "another token, `within`, `containing` or the end of the query";
        return Err(parser.input.unexpected(expected));
    }
    parser.refuse_empty(&query.pattern, 0)?;
    Ok(query)
}

struct Parser<'a> {
    input: Scanner<'a>,
    names: &'a Names,
    depth: usize,
    parts: usize,
}

/// The one item of `items`, or else all of them joined.
fn joined<T>(mut items: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    match items.len() {
        1 => items.remove(0),
        _ => join(items),
    }
}

impl Parser<'_> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let problem = format!("the query nests deeper than {MAX_DEPTH} levels; simplify it");
            return Err(self.input.error(self.input.place(), &problem));
        }
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn count_part(&mut self) -> Result<()> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            let problem = format!(
                "the query has more than {MAX_PARTS} tokens and values; join some in one \
                 regular expression, such as \"a|b\""
            );
            return Err(self.input.error(self.input.place(), &problem));
        }
        Ok(())
    }

    fn refuse_empty(&self, pattern: &Node, place: usize) -> Result<()> {
        if !pattern.may_be_empty() {
            return Ok(());
        }
        let problem = match pattern {
            Node::Start(selector) | Node::End(selector) => {
                let name = &selector.structure;
                format!("this matches no token; write <{name}/> for the whole structure")
            }
            _ => "this can match no token at all; make one of its tokens obligatory, \
                  with + in place of *"
                .to_owned(),
        };
        Err(self.input.error(place, &problem))
    }

    fn query(&mut self) -> Result<CqlQuery> {
        let start = self.input.place();
        let mut query = match self.pattern()? {
            Node::Inner(inner) => *inner,
            pattern => CqlQuery::of(pattern),
        };
        loop {
            if self.input.take("&") {
                self.condition(&mut query)?;
            } else if let Some(filter) = self.filter()? {
                query.filters.push(filter);
            } else {
                return Ok(query);
            }
            self.refuse_empty(&query.pattern, start)?;
        }
    }

    fn filter(&mut self) -> Result<Option<Filter>> {
        let mut negated = self.input.take("!") || self.input.take("not");
        let relation = if self.input.take("within") {
            Relation::Within
        } else if self.input.take("containing") {
            Relation::Containing
        } else if negated {
            return Err(self.input.unexpected("`within` or `containing`"));
        } else {
            return Ok(None);
        };
        negated ^= self.input.take("!");
        let place = self.input.place();
        let other = self.pattern()?;
        self.refuse_empty(&other, place)?;
        Ok(Some(Filter {
            relation,
            negated,
            other: CqlQuery::of(other),
        }))
    }

    fn condition(&mut self, query: &mut CqlQuery) -> Result<()> {
        let place = self.input.place();
        self.count_part()?;
        let left = self.labelled_layer(&query.pattern)?;
        let equal = !self.input.take("!=");
        if equal && !self.input.take("==") {
            self.input.expect("=", "`=` or `!=`")?;
        }
        let sides = [left, self.labelled_layer(&query.pattern)?];
        query.conditions.push(Condition { sides, equal });
        let sides = query.conditions.iter().flat_map(|known| &known.sides);
        let labels = std::collections::BTreeSet::from_iter(sides.map(|side| side.0));
        if labels.len() > MAX_LABELS {
            let problem = format!("the conditions compare more than {MAX_LABELS} labels");
            return Err(self.input.error(place, &problem));
        }
        Ok(())
    }

    fn labelled_layer(&mut self, pattern: &Node) -> Result<(u32, String)> {
        let place = self.input.place();
        let expected = "a label and a layer, such as 1.tag";
        let label = self.input.number()?;
        let label = label.ok_or_else(|| self.input.unexpected(expected))?;
        if !pattern.has_label(label) {
            let problem = format!("no token has this label; give it to one, as in {label}:[]");
            return Err(self.input.error(place, &problem));
        }
        self.input.expect(".", expected)?;
        Ok((label, self.name_in(None)?))
    }

    fn pattern(&mut self) -> Result<Node> {
        let mut alternatives = vec![self.sequence()?];
        while self.input.take("|") {
            alternatives.push(self.sequence()?);
        }
        Ok(joined(alternatives, Node::Alternatives))
    }

    fn sequence(&mut self) -> Result<Node> {
        let begins_atom = |c: char| "[(<\"'".contains(c) || c.is_ascii_digit();
        let mut nodes = Vec::new();
        while self.input.rest().starts_with(begins_atom) {
            let atom = self.atom()?;
            nodes.push(self.repeats(atom)?);
        }
        if nodes.is_empty() {
            return Err(self.input.unexpected(EXPECTED_TOKEN));
        }
        Ok(joined(nodes, Node::Sequence))
    }

    fn repeats(&mut self, node: Node) -> Result<Node> {
        let (min, max) = if self.input.take("?") {
            (0, Some(1))
        } else if self.input.take("*") {
            (0, None)
        } else if self.input.take("+") {
            (1, None)
        } else if self.input.take("{") {
            self.bounds()?
        } else {
            return Ok(node);
        };
        let node = Box::new(node);
        self.nested(|parser| parser.repeats(Node::Repeat { node, min, max }))
    }

    fn bounds(&mut self) -> Result<(u32, Option<u32>)> {
        let place = self.input.place();
        let min = self.input.number()?;
        let max = if self.input.take(",") {
            self.input.number()?
        } else {
            min
        };
        if min.is_none() && max.is_none() {
            return Err(self.input.unexpected("a number of repeats, as in {1,3}"));
        }
        let min = min.unwrap_or(0);
        if max.is_some_and(|max| max < min) {
            return Err(self
                .input
                .error(place, "the smaller number must come first"));
        }
        self.input.expect("}", "`}`")?;
        Ok((min, max))
    }

    fn atom(&mut self) -> Result<Node> {
        if self.input.take("(") {
            let query = self.nested(Self::query)?;
            self.input.expect(")", "`)`")?;
            if query.conditions.is_empty() && query.filters.is_empty() {
                return Ok(query.pattern);
            }
            return Ok(Node::Inner(Box::new(query)));
        }
        self.count_part()?;
        if self.input.take("<") {
            return self.structure();
        }
        let label = self.input.number()?;
        if label.is_some() {
            self.input.expect(":", "`:` after the label, as in 1:[]")?;
        }
        let test = if !self.input.take("[") {
            Some(Test::Value(WORD.to_owned(), Arc::new(self.regex()?)))
        } else if self.input.take("]") {
            None
        } else {
            let test = self.test(None)?;
            self.input.expect("]", "`&`, `|` or `]`")?;
            Some(test)
        };
        Ok(Node::Token { test, label })
    }

    fn structure(&mut self) -> Result<Node> {
        let is_end = self.input.take("/");
        let place = self.input.place();
        let name = self.input.name();
        let name = name.ok_or_else(|| self.input.unexpected("the name of a structure"))?;
        let structure = self.names.structure(name);
        let structure = structure.map_err(|problem| self.input.error(place, &problem))?;
        let has_test = !self.input.rest().starts_with(['/', '>']) && !self.input.rest().is_empty();
        let test = has_test.then(|| self.test(Some(&structure))).transpose()?;
        let selector = Selector { structure, test };
        let is_whole = !is_end && self.input.take("/");
        self.input.expect(">", "`>` or `/>`")?;
        Ok(if is_end {
            Node::End(selector)
        } else if is_whole {
            Node::Whole(selector)
        } else {
            Node::Start(selector)
        })
    }

    /// A test of the attributes of `structure`, or without one of a token's layers.
    fn test(&mut self, structure: Option<&str>) -> Result<Test> {
        let mut alternatives = Vec::new();
        loop {
            let mut all = vec![self.simple_test(structure)?];
            // The attributes of a tag may stand side by side, as they do in the file.
            while self.input.take("&")
                || structure.is_some() && self.input.rest().starts_with(char::is_alphabetic)
            {
                all.push(self.simple_test(structure)?);
            }
            alternatives.push(joined(all, Test::All));
            if !self.input.take("|") {
                return Ok(joined(alternatives, Test::Any));
            }
        }
    }

    fn simple_test(&mut self, structure: Option<&str>) -> Result<Test> {
        if self.input.take("!") {
            let test = self.nested(|parser| parser.simple_test(structure))?;
            return Ok(Test::Not(Box::new(test)));
        }
        if self.input.take("(") {
            let test = self.nested(|parser| parser.test(structure))?;
            self.input.expect(")", "`&`, `|` or `)`")?;
            return Ok(test);
        }
        self.count_part()?;
        let name = self.name_in(structure)?;
        let negated = self.input.take("!");
        let test = Test::Value(name, Arc::new(self.comparison()?));
        Ok(if negated {
            Test::Not(Box::new(test))
        } else {
            test
        })
    }

    fn name_in(&mut self, structure: Option<&str>) -> Result<String> {
        let place = self.input.place();
        let name = self.input.name();
        let name = name.ok_or_else(|| self.input.unexpected("a name such as `word`"))?;
        let known = match structure {
            Some(structure) => self.names.attribute(structure, name),
            None => self.names.layer(name),
        };
        known.map_err(|problem| self.input.error(place, &problem))
    }

    fn comparison(&mut self) -> Result<ValueTest> {
        if self.input.take("==") {
            return Ok(ValueTest::exactly(&unescaped(self.input.string()?)));
        }
        for (symbol, side) in [("<", Ordering::Less), (">", Ordering::Greater)] {
            if self.input.take(symbol) {
                let inclusive = self.input.take("=");
                let bound = unescaped(self.input.string()?);
                return Ok(ValueTest::Beyond {
                    bound,
                    side,
                    inclusive,
                });
            }
        }
        self.input.expect("=", "`=` or `!=`")?;
        self.regex()
    }

    fn regex(&mut self) -> Result<ValueTest> {
        let after_quote = self.input.place() + 1;
        let expression = self.input.string()?;
        let any_case = self.input.take("%c");
        ValueTest::regex(expression, any_case)
            .map_err(|(offset, problem)| self.input.error(after_quote + offset, &problem))
    }
}

/// `text` without the backslashes before quotation marks and backslashes.
fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        let escaped = characters.next_if(|next| c == '\\' && "\"'\\".contains(*next));
        plain.push(escaped.unwrap_or(c));
    }
    plain
}
