//! A test of one value: a regular expression over all of it, or a comparison.

use std::cmp::Ordering;

use regex_automata::meta::Regex;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::literal::{ExtractKind, Extractor, Seq};
use regex_syntax::hir::{Hir, Look};

/// The largest automaton of one regular expression, in bytes. It bounds the time to build one.
const MAX_AUTOMATON_BYTES: usize = 1 << 20;

/// With more endings than these, trying each is slower than the automaton.
const MAX_ENDINGS: usize = 4;

pub enum ValueTest {
    /// One of these values, which are sorted.
    Among(Vec<String>),
    Regex {
        regex: Regex,
        /// Every match starts with one of these, and ends with one of those.
        beginnings: Vec<Vec<u8>>,
        endings: Vec<Vec<u8>>,
    },
    /// The values on one `side` of `bound`, as numbers if both are numbers.
    Beyond {
        bound: String,
        side: Ordering,
        inclusive: bool,
    },
}

/// The bytes of each literal; just an empty one if there is no end to them.
fn bytes_of(literals: &Seq) -> Vec<Vec<u8>> {
    match literals.literals() {
        Some(literals) => Vec::from_iter(literals.iter().map(|one| one.as_bytes().to_vec())),
        None => vec![Vec::new()],
    }
}

impl ValueTest {
    pub fn exactly(value: &str) -> ValueTest {
        ValueTest::Among(vec![value.to_owned()])
    }

    pub fn among(mut values: Vec<String>) -> ValueTest {
        values.sort();
        values.dedup();
        ValueTest::Among(values)
    }

    /// Compiles `expression`, or tells at which of its bytes what is wrong.
    pub fn regex(expression: &str, any_case: bool) -> Result<ValueTest, (usize, String)> {
        let mut parser = ParserBuilder::new()
            .case_insensitive(any_case)
            .dot_matches_new_line(true)
            .build();
        let tree = parser.parse(expression).map_err(|error| {
            let (offset, what) = match &error {
                regex_syntax::Error::Parse(e) => (e.span().start.offset, e.kind().to_string()),
                regex_syntax::Error::Translate(e) => (e.span().start.offset, e.kind().to_string()),
                other => (0, other.to_string()),
            };
            let remedy = "a value is a regular expression, so write \\ before any of . ? * + ( ) \
                          [ ] { } | that is meant as itself";
            (offset, format!("{what}; {remedy}"))
        })?;
        if tree.properties().look_set().contains_word_unicode() {
            let problem = "a value is matched whole, so leave out \\b";
            return Err((expression.find("\\b").unwrap_or(0), problem.to_owned()));
        }
        let beginnings = Extractor::new().extract(&tree);
        if beginnings.is_exact() && tree.properties().look_set().is_empty() {
            let values = bytes_of(&beginnings).into_iter();
            let text = |value: Vec<u8>| String::from_utf8_lossy(&value).into_owned();
            return Ok(ValueTest::among(values.map(text).collect()));
        }
        let mut endings = bytes_of(&Extractor::new().kind(ExtractKind::Suffix).extract(&tree));
        if endings.len() > MAX_ENDINGS {
            endings = vec![Vec::new()];
        }
        let whole = Hir::concat(vec![Hir::look(Look::Start), tree, Hir::look(Look::End)]);
        let config = Regex::config().nfa_size_limit(Some(MAX_AUTOMATON_BYTES));
        let regex = Regex::builder().configure(config).build_from_hir(&whole);
        let too_complex = "this regular expression is too complex; use fewer counted repeats";
        Ok(ValueTest::Regex {
            regex: regex.map_err(|_| (0, too_complex.to_owned()))?,
            beginnings: bytes_of(&beginnings),
            endings,
        })
    }

    /// Every value that passes starts with one of these.
    pub fn beginnings(&self) -> Vec<Vec<u8>> {
        match self {
            ValueTest::Among(values) => values.iter().map(|v| v.as_bytes().to_vec()).collect(),
            ValueTest::Regex { beginnings, .. } => beginnings.clone(),
            ValueTest::Beyond { .. } => vec![Vec::new()],
        }
    }

    pub fn passes(&self, value: &str) -> bool {
        match self {
            ValueTest::Among(values) => values.binary_search_by(|v| v.as_str().cmp(value)).is_ok(),
            ValueTest::Regex { regex, endings, .. } => {
                let ends_so = |ending: &Vec<u8>| value.as_bytes().ends_with(ending);
                endings.iter().any(ends_so) && regex.is_match(value)
            }
            ValueTest::Beyond {
                bound,
                side,
                inclusive,
            } => {
                let order = match (value.parse::<f64>(), bound.parse::<f64>()) {
                    (Ok(value), Ok(bound)) => value.total_cmp(&bound),
                    _ => value.cmp(bound),
                };
                !value.is_empty() && (order == *side || *inclusive && order.is_eq())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_change_no_answer() {
        let mut random = fastrand::Rng::with_seed(1);
        let parts = [
            "a", "ž", "Ž", ".", ".*", "|", "?", "(?i)", "[až]", "(a|žž)", "$", "+",
        ];
        let mut pick = |parts: &[&str], most: usize| {
            let count = random.usize(..=most);
            String::from_iter((0..count).map(|_| parts[random.usize(..parts.len())]))
        };
        for _ in 0..300 {
            let expression = pick(&parts, 4);
            let Ok(test) = ValueTest::regex(&expression, false) else {
                continue;
            };
            let plain = Regex::new(&format!("^(?:{expression})$")).unwrap();
            for _ in 0..30 {
                let value = pick(&["a", "ž", "Ž"], 3);
                let begins_so = |start: &Vec<u8>| value.as_bytes().starts_with(start);
                let passes = test.passes(&value) && test.beginnings().iter().any(begins_so);
                assert_eq!(passes, plain.is_match(&value), "{expression} on {value}");
            }
        }
    }
}
