//! Wildcards, regular expressions and fuzzy words as automata over the bytes of a term.
//!
//! An automaton that dies after a few bytes rules out every term that starts with them, which
//! lets a scan of the sorted dictionary skip ahead.

use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;
use levenshtein_automata::{Distance, LevenshteinAutomatonBuilder, SINK_STATE};
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson;
use regex_automata::util::{primitives::StateID, start};
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, Look};
use turnaj_index::analysis::{Analyzer, MAX_TOKEN_BYTES, fold};

use crate::syntax::PatternSpec;

/// The most edits that a fuzzy word allows.
pub const MAX_DISTANCE: u8 = 2;
/// The longest wildcard or regular expression, in bytes.
pub const MAX_PATTERN_BYTES: usize = 4096;
/// The largest automaton, in bytes. It also bounds the time to build one.
const MAX_AUTOMATON_BYTES: usize = 8 << 20;

/// Why a pattern cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PatternError {
    /// A regular expression that does not parse, or uses what terms have no use for.
    #[error(
        "`{pattern}` is not a valid regular expression: {reason}; put it in quotes to search for the text"
    )]
    InvalidRegex {
        /// The pattern as typed.
        pattern: String,
        /// What is wrong, and where.
        reason: String,
    },
    /// A pattern whose automaton would be too large.
    #[error(
        "the pattern `{pattern}` is too complex; shorten it, or use fewer `?` and counted repeats"
    )]
    TooComplex {
        /// The start of the pattern.
        pattern: String,
    },
    /// A fuzzy word with a distance above [`MAX_DISTANCE`].
    #[error("`{word}~` allows at most {MAX_DISTANCE} edits; write `{word}~1` or `{word}~2`")]
    TooDistant {
        /// The word.
        word: String,
    },
}

/// What a pattern says about one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The term matches.
    Match,
    /// The term does not match; a longer one that starts with it might.
    NoMatch,
    /// No term that shares this many leading bytes matches. They may end inside a character.
    DeadAfter(usize),
}

/// A compiled pattern. It matches whole terms.
pub struct Pattern {
    automaton: Automaton,
    prefix: String,
}

enum Automaton {
    Regex(Box<dense::DFA<Vec<u32>>>, StateID),
    Fuzzy(levenshtein_automata::DFA),
}

impl Pattern {
    /// Compiles a pattern for the terms of `analyzer`, whose case folding it gets.
    ///
    /// If the analyzer groups forms, a wildcard's unaccented letters match accented ones too.
    pub fn new(spec: &PatternSpec, analyzer: &Analyzer) -> Result<Self, PatternError> {
        let too_complex = || PatternError::TooComplex {
            pattern: spec.to_string().chars().take(60).collect(),
        };
        let expression = match spec {
            PatternSpec::Fuzzy { word, .. } if word.len() > MAX_TOKEN_BYTES => {
                return Err(too_complex());
            }
            PatternSpec::Fuzzy { word, distance } => return Self::fuzzy(word, *distance, analyzer),
            PatternSpec::Wildcard(text) | PatternSpec::Regex(text)
                if text.len() > MAX_PATTERN_BYTES =>
            {
                return Err(too_complex());
            }
            PatternSpec::Wildcard(text) => {
                wildcard_regex(&analyzer.normalize(text), analyzer.groups_forms())
            }
            PatternSpec::Regex(text) => normalize_regex(text, analyzer),
        };
        let invalid = |reason| PatternError::InvalidRegex {
            pattern: spec.to_string(),
            reason,
        };
        let tree = regex_syntax::parse(&expression)
            .map_err(|error| invalid(explain(&error, &expression)))?;
        if tree.properties().look_set().contains_word() {
            return Err(invalid(
                "it matches whole words already, so leave out `\\b`".to_owned(),
            ));
        }
        Self::regex(tree).ok_or_else(too_complex)
    }

    fn fuzzy(word: &str, distance: u8, analyzer: &Analyzer) -> Result<Self, PatternError> {
        static BUILDERS: [OnceLock<LevenshteinAutomatonBuilder>; MAX_DISTANCE as usize + 1] =
            [const { OnceLock::new() }; _];
        let Some(builder) = BUILDERS.get(usize::from(distance)) else {
            return Err(PatternError::TooDistant {
                word: word.to_owned(),
            });
        };
        let builder = builder.get_or_init(|| LevenshteinAutomatonBuilder::new(distance, true));
        Ok(Self {
            automaton: Automaton::Fuzzy(builder.build_dfa(&analyzer.normalize(word))),
            prefix: String::new(),
        })
    }

    /// `None` if an automaton grows past the limit.
    fn regex(tree: Hir) -> Option<Self> {
        let nfa_config = thompson::Config::new()
            .which_captures(thompson::WhichCaptures::None)
            .nfa_size_limit(Some(MAX_AUTOMATON_BYTES / 8));
        let whole_term = Hir::concat(vec![tree, Hir::look(Look::End)]);
        let nfa = thompson::Compiler::new()
            .configure(nfa_config)
            .build_from_hir(&whole_term)
            .ok()?;
        let dfa_config = dense::Config::new()
            .start_kind(StartKind::Anchored)
            .match_kind(MatchKind::All)
            .accelerate(false)
            .dfa_size_limit(Some(MAX_AUTOMATON_BYTES))
            .determinize_size_limit(Some(MAX_AUTOMATON_BYTES / 2));
        let dfa = dense::Builder::new()
            .configure(dfa_config)
            .build_from_nfa(&nfa)
            .ok()?;
        let start = dfa
            .start_state(&start::Config::new().anchored(Anchored::Yes))
            .ok()?;
        let (mut state, mut forced) = (start, Vec::new());
        while forced.len() < MAX_TOKEN_BYTES && !dfa.is_match_state(dfa.next_eoi_state(state)) {
            let mut ways = (0..=u8::MAX).filter(|&b| !dfa.is_dead_state(dfa.next_state(state, b)));
            let (Some(byte), None) = (ways.next(), ways.next()) else {
                break;
            };
            forced.push(byte);
            state = dfa.next_state(state, byte);
        }
        Some(Self {
            prefix: forced
                .utf8_chunks()
                .next()
                .map_or("", |chunk| chunk.valid())
                .to_owned(),
            automaton: Automaton::Regex(Box::new(dfa), start),
        })
    }

    /// What every matching term starts with; it may be empty.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// Whether `term` matches.
    pub fn matches(&self, term: &str) -> bool {
        self.check(term) == Verdict::Match
    }

    /// Whether `term` matches, and if not, how much of it rules other terms out.
    pub fn check(&self, term: &str) -> Verdict {
        let accepted = match &self.automaton {
            Automaton::Regex(dfa, start) => {
                let step = |state, byte| {
                    Some(dfa.next_state(state, byte)).filter(|&s| !dfa.is_dead_state(s))
                };
                run(term, *start, step).map(|end| dfa.is_match_state(dfa.next_eoi_state(end)))
            }
            Automaton::Fuzzy(dfa) => {
                let step =
                    |state, byte| Some(dfa.transition(state, byte)).filter(|&s| s != SINK_STATE);
                run(term, dfa.initial_state(), step)
                    .map(|end| matches!(dfa.distance(end), Distance::Exact(_)))
            }
        };
        match accepted {
            Ok(true) => Verdict::Match,
            Ok(false) => Verdict::NoMatch,
            Err(read) => Verdict::DeadAfter(read),
        }
    }

    /// The edits between a fuzzy word and a term that it matches. `None` for other patterns.
    pub fn distance(&self, term: &str) -> Option<u8> {
        match &self.automaton {
            Automaton::Fuzzy(dfa) => match dfa.eval(term) {
                Distance::Exact(edits) => Some(edits),
                Distance::AtLeast(_) => None,
            },
            Automaton::Regex(..) => None,
        }
    }
}

/// The state after `term`, or the number of bytes that killed the automaton.
fn run<S>(term: &str, start: S, step: impl Fn(S, u8) -> Option<S>) -> Result<S, usize> {
    term.bytes()
        .zip(1..)
        .try_fold(start, |state, (byte, read)| step(state, byte).ok_or(read))
}

fn wildcard_regex(wildcard: &str, any_accents: bool) -> String {
    /// The accented Latin, Greek and Cyrillic letters, by their bare letter.
    static ACCENTED: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
        let mut accented = HashMap::<_, String>::default();
        for c in ('\u{c0}'..'\u{500}')
            .chain('\u{1e00}'..'\u{1f00}')
            .filter(|c| c.is_lowercase())
        {
            let letter = c.to_string();
            let bare = fold(&letter);
            if bare != letter {
                accented.entry(bare.into_owned()).or_default().push(c);
            }
        }
        accented
    });
    let mut regex = String::from("(?s)");
    let mut chars = wildcard.chars();
    while let Some(c) = chars.next() {
        match c {
            '*' if regex.ends_with(".*") && !regex.ends_with("\\.*") => {}
            '*' => regex.push_str(".*"),
            '?' => regex.push('.'),
            _ => {
                let letter = if c == '\\' {
                    chars.next().unwrap_or(c)
                } else {
                    c
                }
                .to_string();
                match any_accents.then(|| ACCENTED.get(&letter)).flatten() {
                    Some(others) => regex.extend(["[", &letter, others, "]"]),
                    None => regex_syntax::escape_into(&letter, &mut regex),
                }
            }
        }
    }
    regex
}

/// Gives the letters of a regular expression the case of terms. Escapes (`\W`, `\p{Greek}`) and
/// the letter after `(?` keep theirs.
fn normalize_regex(mut rest: &str, analyzer: &Analyzer) -> String {
    let mut regex = String::new();
    while let Some(at) = rest.find(['\\', '(']) {
        regex.push_str(&analyzer.normalize(&rest[..at]));
        rest = &rest[at..];
        let kept = match rest.as_bytes() {
            [b'\\', b'p' | b'P', b'{', ..] => rest.find('}').unwrap_or(rest.len()),
            [b'\\', b'p' | b'P', ..] | [b'(', b'?', b'A'..=b'Z', ..] => 3,
            [b'\\', ..] => 2,
            _ => 1,
        };
        let (escape, after) = rest.split_at(rest.ceil_char_boundary(kept));
        regex.push_str(escape);
        rest = after;
    }
    regex + &analyzer.normalize(rest)
}

/// One line in place of the crate's drawing of the pattern.
fn explain(error: &regex_syntax::Error, expression: &str) -> String {
    let (what, span) = match error {
        regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
        regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
        _ => return error.to_string(),
    };
    let place = expression[..span.start.offset].chars().count() + 1;
    format!("{what} at its character {place}")
}

#[cfg(test)]
mod tests {
    use turnaj_index::analysis::{Lang, Unit};

    use super::*;

    fn compile(spec: PatternSpec, lang: Lang) -> Result<Pattern, PatternError> {
        Pattern::new(&spec, &Analyzer::new(lang, Unit::Word))
    }

    fn regex(text: &str) -> Result<Pattern, PatternError> {
        compile(PatternSpec::Regex(text.to_owned()), Lang::Cs)
    }

    fn random(rng: &mut fastrand::Rng, alphabet: &str) -> Vec<char> {
        let letters: Vec<char> = alphabet.chars().collect();
        (0..rng.usize(1..6))
            .map(|_| letters[rng.usize(..letters.len())])
            .collect()
    }

    /// Checks every answer of `pattern` on random terms against `expected`.
    fn assert_agrees(
        pattern: &Pattern,
        rng: &mut fastrand::Rng,
        expected: impl Fn(&[char]) -> bool,
    ) {
        let terms: Vec<_> = (0..150).map(|_| random(rng, "zžšeěé")).collect();
        let matching: Vec<String> = terms
            .iter()
            .filter(|t| expected(t))
            .map(String::from_iter)
            .collect();
        for term in terms.iter().map(String::from_iter) {
            assert_eq!(pattern.matches(&term), matching.contains(&term), "{term}");
            if let Verdict::DeadAfter(read) = pattern.check(&term) {
                let dead = &term.as_bytes()[..read];
                assert!(
                    !matching
                        .iter()
                        .any(|other| other.as_bytes().starts_with(dead))
                );
            }
        }
        assert!(
            matching
                .iter()
                .all(|term| term.starts_with(pattern.prefix()))
        );
    }

    fn glob(pattern: &[char], term: &[char], any_accents: bool) -> bool {
        match (pattern, term) {
            (['*', rest @ ..], _) => (0..=term.len()).any(|n| glob(rest, &term[n..], any_accents)),
            ([p, rest @ ..], [t, tail @ ..]) => {
                let folds_to = any_accents && fold(&t.to_string()) == p.to_string();
                (*p == '?' || p == t || folds_to) && glob(rest, tail, any_accents)
            }
            _ => pattern.is_empty() && term.is_empty(),
        }
    }

    fn edits(a: &[char], b: &[char]) -> usize {
        match (a, b) {
            ([x, a @ ..], [y, b @ ..]) if x == y => edits(a, b),
            ([x, a1 @ ..], [y, b1 @ ..]) => {
                let swap = (a1.first() == Some(y) && b1.first() == Some(x))
                    .then(|| edits(&a1[1..], &b1[1..]));
                1 + edits(a1, b)
                    .min(edits(a, b1))
                    .min(swap.unwrap_or(9))
                    .min(edits(a1, b1))
            }
            _ => a.len() + b.len(),
        }
    }

    #[test]
    fn wildcards_and_regexes_equal_a_plain_matcher() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let letters = random(&mut rng, "zžeě**?");
            let typed = String::from_iter(&letters).to_uppercase();
            for lang in [Lang::Cs, Lang::Plain] {
                let pattern = compile(PatternSpec::Wildcard(typed.clone()), lang).unwrap();
                assert_agrees(&pattern, &mut rng, |term| {
                    glob(&letters, term, lang == Lang::Cs)
                });
            }
            let pattern = regex(&typed.replace('*', "\\S*").replace('?', "[^X]")).unwrap();
            assert_agrees(&pattern, &mut rng, |term| glob(&letters, term, false));
        }
    }

    #[test]
    fn fuzzy_words_equal_a_plain_distance() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let (word, distance) = (random(&mut rng, "zžšeě"), rng.u8(..=MAX_DISTANCE));
            let spec = PatternSpec::Fuzzy {
                word: String::from_iter(&word),
                distance,
            };
            let pattern = compile(spec, Lang::Cs).unwrap();
            assert_agrees(&pattern, &mut rng, |term| {
                edits(&word, term) <= distance.into()
            });
            let term = random(&mut rng, "zžšeě");
            let expected = Some(edits(&word, &term) as u8).filter(|&found| found <= distance);
            assert_eq!(pattern.distance(&String::from_iter(term)), expected);
        }
    }

    #[test]
    fn prefixes_and_dead_ends() {
        let pattern = regex("Pra(h|z)[aeě]|pra").unwrap();
        assert_eq!(pattern.prefix(), "pra");
        let verdicts = ["praze", "prah", "pxxx"].map(|term| pattern.check(term));
        assert_eq!(
            verdicts,
            [Verdict::Match, Verdict::NoMatch, Verdict::DeadAfter(2)]
        );
        assert_eq!(regex("a[šž]").unwrap().prefix(), "a");
        assert!(regex("\\p{Greek}\\D\\pL").unwrap().matches("αxž"));
    }

    #[test]
    fn bad_patterns_are_explained() {
        let message = |result: Result<Pattern, PatternError>| result.err().unwrap().to_string();
        assert!(message(regex("ž(a")).contains("unclosed group at its character 2"));
        assert!(message(regex("\\bpes")).contains("leave out `\\b`"));
        assert!(message(regex("(a{1000}){1000}")).contains("too complex"));
        let far = PatternSpec::Fuzzy {
            word: "pes".to_owned(),
            distance: 3,
        };
        assert!(message(compile(far, Lang::Cs)).contains("at most 2 edits"));
    }

    #[test]
    #[ignore = "long"]
    fn a_short_pattern_with_too_many_states_is_refused() {
        let error = regex(".*a.{40}").err().unwrap();
        assert!(error.to_string().contains("too complex"));
    }
}
