//! The smallest parts of a query: words, phrases, patterns and ranges.
//!
//! Each reader returns what it read and the rest of the input, or `None` if the input is not well
//! formed for it. What none of them takes is a word.

use std::ops::Bound;

use super::parser::Scope;
use super::{PatternSpec, PhrasePart, Query};

/// Reads the leaf at the start of `input`, which is not at the end of a clause.
///
/// `in_prose` says that it is a bare word after others, so a final `?` may end a question.
pub(super) fn leaf<'a>(input: &'a str, scope: Scope<'_>, in_prose: bool) -> (Query, &'a str) {
    let special = match input.as_bytes().first() {
        Some(b'/') => regex(input, scope),
        Some(b'[' | b'{') => range(input, scope),
        Some(b'<' | b'>') => comparison(input, scope),
        _ => phrase(input, scope),
    };
    special.unwrap_or_else(|| word(input, scope, in_prose))
}

pub(super) fn at_clause_end(rest: &str) -> bool {
    rest.chars()
        .next()
        .is_none_or(|c| c.is_whitespace() || c == ')')
}

fn at_leaf_end(rest: &str) -> bool {
    at_clause_end(rest) || boost(rest).is_some()
}

/// `^2` or `^0.5` at the end of a clause.
pub(super) fn boost(input: &str) -> Option<(f32, &str)> {
    let number = input.strip_prefix('^')?;
    let rest = number.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let factor: f32 = number[..number.len() - rest.len()].parse().ok()?;
    (factor.is_finite() && at_clause_end(rest)).then_some((factor, rest))
}

/// `~` and a number, which is `None` if it is left out.
fn tilde(input: &str) -> Option<(Option<u32>, &str)> {
    let number = input.strip_prefix('~')?;
    let rest = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &number[..number.len() - rest.len()];
    Some((
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX)),
        rest,
    ))
}

/// The characters of `text` with their offsets, less backslashes and the character each escapes.
pub(super) fn unescaped(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut escaping = false;
    text.char_indices().filter(move |&(_, c)| {
        let escaped = std::mem::take(&mut escaping) && !c.is_whitespace();
        escaping = !escaped && c == '\\';
        !escaped && !escaping
    })
}

/// Drops the backslashes that escape punctuation. Those of `C:\Users` stay.
fn unescape(text: &str) -> String {
    if !text.contains('\\') {
        return text.to_owned();
    }
    let mut chars = text.chars().peekable();
    let mut plain = String::with_capacity(text.len());
    while let Some(c) = chars.next() {
        let escaped = chars.next_if(|next| c == '\\' && !next.is_alphanumeric());
        plain.push(escaped.unwrap_or(c));
    }
    plain
}

pub(super) fn text(typed: &str, scope: Scope<'_>) -> Query {
    quoted_text(typed, scope, None)
}

fn quoted_text(typed: &str, scope: Scope<'_>, slop: Option<u32>) -> Query {
    Query::Text {
        field: scope.field.map(str::to_owned),
        text: unescape(typed),
        quoted: slop.is_some(),
        exact: scope.exact,
        slop: slop.unwrap_or(0),
    }
}

fn pattern(pattern: PatternSpec, scope: Scope<'_>) -> Query {
    Query::Pattern {
        field: scope.field.map(str::to_owned),
        pattern,
    }
}

/// The text between the quotes that `input` starts with.
fn in_quotes(input: &str) -> Option<(&str, &str)> {
    let mut chars = input.chars();
    let closers = match chars.next()? {
        '"' => "\"",
        '„' | '“' | '”' => "“”\"",
        '‚' => "‘’",
        '»' => "«",
        '«' => "»",
        _ => return None,
    };
    let inside = chars.as_str();
    let (end, closer) = unescaped(inside).find(|&(_, c)| closers.contains(c))?;
    Some((&inside[..end], &inside[end + closer.len_utf8()..]))
}

fn phrase<'a>(input: &'a str, scope: Scope<'_>) -> Option<(Query, &'a str)> {
    let (inside, rest) = in_quotes(input)?;
    let (slop, rest) = tilde(rest).unwrap_or((None, rest));
    let slop = slop.unwrap_or(0);
    if !inside
        .split_whitespace()
        .any(|word| wildcard_in_phrase(word).is_some())
    {
        return Some((quoted_text(inside, scope, Some(slop)), rest));
    }
    let part = |word: &str| match wildcard_in_phrase(word) {
        Some(wildcard) => PhrasePart::Wildcard(wildcard.to_owned()),
        None => PhrasePart::Text(unescape(word)),
    };
    let parts = Vec::from_iter(inside.split_whitespace().map(part));
    let query = match &parts[..] {
        [PhrasePart::Wildcard(only)] => pattern(PatternSpec::Wildcard(only.clone()), scope),
        _ => Query::Phrase {
            field: scope.field.map(str::to_owned),
            parts,
            exact: scope.exact,
            slop,
        },
    };
    Some((query, rest))
}

/// The wildcard that a word of a phrase is, less the punctuation of a sentence after it. A star
/// with no letter beside it is punctuation too.
fn wildcard_in_phrase(word: &str) -> Option<&str> {
    let word = word.trim_end_matches([',', ';', ':', '.', '!', '?']);
    (is_wildcard(word) && word.contains(char::is_alphanumeric)).then_some(word)
}

/// Whether `input`, which follows a name and a colon, can only be meant as a range.
pub(super) fn starts_with_range(input: &str) -> bool {
    let scope = Scope {
        field: Some(""),
        exact: false,
    };
    if input.starts_with(['[', '{']) {
        return range(input, scope).is_some();
    }
    // `note:<b>` and `arrow:>here` are pasted text, but `year:>1850` is not.
    let operand = input.strip_prefix(['<', '>']);
    let operand = operand.map(|operand| operand.strip_prefix('=').unwrap_or(operand));
    operand.is_some_and(|operand| operand.starts_with(|c: char| c.is_ascii_digit()))
        && comparison(input, scope).is_some()
}

/// `/…/`. No term holds a space, so `a / b / c` is text, as is the path `/usr/bin`.
fn regex<'a>(input: &'a str, scope: Scope<'_>) -> Option<(Query, &'a str)> {
    let inside = &input[1..];
    let (end, closer) = unescaped(inside).find(|&(_, c)| c == '/' || c.is_whitespace())?;
    let rest = inside.get(end + 1..)?;
    (closer == '/' && end > 0 && at_leaf_end(rest)).then(|| {
        (
            pattern(PatternSpec::Regex(inside[..end].to_owned()), scope),
            rest,
        )
    })
}

fn range<'a>(input: &'a str, scope: Scope<'_>) -> Option<(Query, &'a str)> {
    let is_to = |text: &str| {
        let mut chars = text.chars();
        let word = chars
            .next()
            .filter(|c| c.is_whitespace())
            .and(chars.as_str().get(..2));
        word.is_some_and(|word| word == "TO" || word == "to" && scope.field.is_some())
            && chars.nth(2).is_some_and(char::is_whitespace)
    };
    let (low, rest) = bound(&input[1..], is_to)?;
    let rest = rest.trim_start().get(2..)?;
    let (high, rest) = bound(rest, |text| text.starts_with([']', '}']))?;
    let rest = rest.trim_start();
    let (low, high) = (
        to_bound(low, input.starts_with('[')),
        to_bound(high, rest.starts_with(']')),
    );
    let field = scope.field.map(str::to_owned);
    Some((Query::Range { field, low, high }, &rest[1..]))
}

/// A bound, quoted or not, up to the place that `is_end` accepts. `*` gives `None`.
fn bound(input: &str, is_end: impl Fn(&str) -> bool) -> Option<(Option<String>, &str)> {
    let input = input.trim_start();
    let (quoted, tail) =
        in_quotes(input).map_or((None, input), |(inside, rest)| (Some(inside), rest));
    let stops = |&(at, c): &(usize, char)| "[]{}".contains(c) || is_end(&tail[at..]);
    let (bare, rest) = tail.split_at(unescaped(tail).find(stops)?.0);
    let value = match (quoted, bare.trim_end()) {
        (Some(inside), "") => Some(inside),
        (Some(_), _) | (None, "") => return None,
        (None, "*") => None,
        (None, bare) => Some(bare),
    };
    is_end(rest).then(|| (value.map(unescape), rest))
}

fn to_bound(value: Option<String>, included: bool) -> Bound<String> {
    match value {
        None => Bound::Unbounded,
        Some(value) if included => Bound::Included(value),
        Some(value) => Bound::Excluded(value),
    }
}

/// `>a`, `>=a`, `<a` or `<=a` after a field name.
fn comparison<'a>(input: &'a str, scope: Scope<'_>) -> Option<(Query, &'a str)> {
    let field = Some(scope.field?.to_owned());
    let included = input[1..].starts_with('=');
    let operand = &input[1 + usize::from(included)..];
    let (value, rest) =
        in_quotes(operand).unwrap_or_else(|| operand.split_at(word_length(operand)));
    let (mut low, mut high) = (to_bound(Some(unescape(value)), included), Bound::Unbounded);
    if input.starts_with('<') {
        std::mem::swap(&mut low, &mut high);
    }
    (!value.is_empty() && !value.ends_with('>'))
        .then_some((Query::Range { field, low, high }, rest))
}

/// The bytes of the letters that `input` starts with. Most words are letters of one or two bytes,
/// none of which is a space or has a meaning in the syntax.
fn leading_letters(input: &str) -> usize {
    static IN_LETTER: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte <= 0xDF {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, 0x80..0xC0 | 0xC3..);
            byte += 1;
        }
        table
    };
    input
        .bytes()
        .take_while(|&byte| IN_LETTER[usize::from(byte)])
        .count()
}

/// Whether `input` is surely nothing but a word.
pub(super) fn is_lone_word(input: &str) -> bool {
    (1..=super::MAX_QUERY_BYTES).contains(&input.len()) && leading_letters(input) == input.len()
}

/// A word ends at white space, at a boost, at a bracket that it did not open, or between a colon
/// and a quote.
fn word_length(input: &str) -> usize {
    let letters = leading_letters(input);
    if at_clause_end(&input[letters..]) {
        return letters;
    }
    let mut open = 0;
    for (at, c) in unescaped(input) {
        match c {
            '(' => open += 1,
            ')' if open > 0 => open -= 1,
            ')' => return at,
            '^' if at > 0 && boost(&input[at..]).is_some() => return at,
            ':' if input[at + 1..].starts_with(['"', '„', '“']) => return at + 1,
            _ if c.is_whitespace() => return at,
            _ => {}
        }
    }
    input.len()
}

/// Whether `c` can stand in a term, so that a pattern with it could match.
fn in_term(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'' | '’' | '\u{ad}' | '\u{300}'..='\u{36f}')
}

fn word<'a>(input: &'a str, scope: Scope<'_>, in_prose: bool) -> (Query, &'a str) {
    let (typed, rest) = input.split_at(word_length(input));
    if !typed.bytes().any(|b| matches!(b, b'*' | b'?' | b'~')) {
        return (text(typed, scope), rest);
    }
    let query = if typed == "*:*" || typed == "*" && scope.field.is_none() {
        Query::All
    } else if let Some(fuzzy) = fuzzy(typed) {
        pattern(fuzzy, scope)
    } else if is_wildcard(typed) && !ends_question(typed, rest, in_prose) {
        pattern(PatternSpec::Wildcard(typed.to_owned()), scope)
    } else {
        text(typed, scope)
    };
    (query, rest)
}

fn fuzzy(typed: &str) -> Option<PatternSpec> {
    let (word, suffix) = typed.split_at(typed.find(|c| !in_term(c))?);
    let (distance, rest) = tilde(suffix)?;
    (!word.is_empty() && rest.is_empty()).then(|| PatternSpec::Fuzzy {
        word: word.to_owned(),
        distance: u8::try_from(distance.unwrap_or(2)).unwrap_or(u8::MAX),
    })
}

fn is_wildcard(typed: &str) -> bool {
    // `3.1*` is a pattern, but `example.cz?page` is an address.
    let allowed = if typed.contains('?') { "*?" } else { "*." };
    typed.contains(['*', '?']) && typed.chars().all(|c| in_term(c) || allowed.contains(c))
}

/// Whether the only wildcards of a word are final question marks that read as punctuation: they
/// end a query of several words, or a sentence starts after them.
fn ends_question(typed: &str, rest: &str, in_prose: bool) -> bool {
    let next = rest.split_whitespace().next();
    let starts_sentence =
        |next: &str| next.starts_with(char::is_uppercase) && !matches!(next, "AND" | "OR" | "NOT");
    !typed.trim_end_matches('?').contains(['*', '?']) && next.map_or(in_prose, starts_sentence)
}
