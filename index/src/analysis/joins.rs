//! Where words differ from those of UAX #29.
//!
//! The standard keeps `J.K.Tyl` and `_nikdy_` whole, which hides the words in them, and it cuts
//! a word that is divided at the end of a line. So text is first cut at *separators*, the standard
//! finds the *pieces* between them, and a word is pieces with *gaps* between them and perhaps a
//! *suffix*. What a gap or a suffix might hide stays findable as an *alias* of the word.

use unicode_normalization::char::is_combining_mark;

use super::Lang;

const SOFT_HYPHEN: char = '\u{ad}';
const ZERO_WIDTH_SPACE: char = '\u{200b}';
const APOSTROPHES: [char; 3] = ['\'', '’', '‘'];
/// These divide a word, but they also stand in compounds. The last is the hyphen of Fraktur.
const HYPHENS: [char; 3] = ['-', '\u{2010}', '\u{2e17}'];
/// These only ever divide a word. OCR programs write `¬`.
const DIVIDERS: [char; 2] = [SOFT_HYPHEN, '¬'];
/// What follows the apostrophe in English contractions and possessives.
const CLITICS: [&str; 7] = ["s", "t", "d", "m", "ll", "re", "ve"];

/// Whether `c` is never inside a piece.
pub(super) fn is_separator(c: char) -> bool {
    // After the ASCII signs come their full-width forms and the ties.
    matches!(
        c,
        '.' | ':' | ';' | '_' | '．' | '：' | '；' | '＿' | '＇' | '‿' | '⁀'
    ) || APOSTROPHES.contains(&c)
        || c.is_whitespace()
}

/// Whether `c`, inside a word, is there only because the word is divided.
pub(super) fn is_division(c: char) -> bool {
    c.is_whitespace() || HYPHENS.contains(&c) || DIVIDERS.contains(&c)
}

/// Whether `c` is a letter of an alphabet such as the Latin, the Greek or the Cyrillic.
pub(super) fn has_case(c: char) -> bool {
    c.is_lowercase() || c.is_uppercase()
}

/// `chars` without accents and soft hyphens, so that neither changes where a word ends.
fn letters(chars: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    chars.filter(|&c| c.is_ascii() || c != SOFT_HYPHEN && !is_combining_mark(c))
}

/// The length of the gap at the start of `rest`, if `word` goes on with a piece after it.
#[inline]
pub(super) fn gap(word: &str, rest: &str) -> Option<usize> {
    let (after, is_joined) = if let Some(after) = rest.strip_prefix(HYPHENS) {
        let (after, line_ends) = skip_space(after);
        (after, line_ends == 1 && is_divided(word, after))
    } else if rest.starts_with(ZERO_WIDTH_SPACE) {
        // In scripts without case, such as Thai, this is the space between words.
        let after = rest.trim_start_matches(ZERO_WIDTH_SPACE);
        let last = letters(word.chars().rev()).next();
        (
            after,
            last.is_some_and(has_case) && after.starts_with(has_case),
        )
    } else if rest.starts_with(DIVIDERS) || word.ends_with(DIVIDERS) {
        let (after, line_ends) = skip_space(rest.strip_prefix(DIVIDERS).unwrap_or(rest));
        (after, line_ends <= 1 && is_divided(word, after))
    } else {
        return None;
    };
    is_joined.then_some(rest.len() - after.len())
}

/// `text` after its leading white space, and the number of line ends in that.
fn skip_space(text: &str) -> (&str, usize) {
    let after = text.trim_start();
    let space = &text[..text.len() - after.len()];
    let line_ends = space.matches(['\n', '\r', '\u{85}', '\u{2028}']).count();
    (after, line_ends - space.matches("\r\n").count())
}

/// Whether `before` and `after` can be the parts of one word. Typesetters leave two letters on
/// each side, and a capital after a small letter starts a name: `Rakousko-Uhersko`.
fn is_divided(before: &str, after: &str) -> bool {
    let mut before = letters(before.chars().rev()).take_while(|&c| has_case(c));
    let mut after = letters(after.chars()).take_while(|&c| has_case(c));
    match [before.next(), before.next(), after.next(), after.next()] {
        [Some(last), Some(_), Some(first), Some(second)] => {
            first.is_lowercase() || last.is_uppercase() && second.is_uppercase()
        }
        _ => false,
    }
}

/// The length of what belongs to `word` at the start of `rest`: `'s`, `'t`, `++` or `#`.
#[inline]
pub(super) fn suffix(word: &str, rest: &str) -> usize {
    let is_after_letter = || {
        let last = letters(word.chars().rev()).next();
        last.is_some_and(char::is_alphabetic)
    };
    let after = if let Some(after) = rest.strip_prefix("++") {
        // A number may follow: C++17.
        Some(after).filter(|after| !after.starts_with(|c: char| c == '+' || c.is_alphabetic()))
    } else if let Some(after) = rest.strip_prefix('#') {
        let is_anchor = after.starts_with(|c: char| c == '#' || c.is_alphanumeric());
        Some(after).filter(|_| word.len() == 1 && !is_anchor)
    } else {
        std::iter::successors(after_clitic(rest), |rest| after_clitic(rest)).last()
    };
    match after {
        Some(after) if is_after_letter() => rest.len() - after.len(),
        _ => 0,
    }
}

/// What follows the apostrophe and the clitic with which `text` starts.
fn after_clitic(text: &str) -> Option<&str> {
    let text = text.strip_prefix(APOSTROPHES)?;
    CLITICS.iter().find_map(|clitic| {
        let (found, after) = text.split_at_checked(clitic.len())?;
        let goes_on = || after.starts_with(|c: char| c.is_alphanumeric() || is_combining_mark(c));
        (found.eq_ignore_ascii_case(clitic) && !goes_on()).then_some(after)
    })
}

/// Calls `emit` with the parts of `word` that may be words themselves.
pub(super) fn for_each_alias(word: &str, lang: Lang, mut emit: impl FnMut(&str)) {
    let is_suffix = |c| matches!(c, '+' | '#') || APOSTROPHES.contains(&c);
    let (pieces, suffix) = word.split_at(word.find(is_suffix).unwrap_or(word.len()));
    let is_alias = match suffix.trim_start_matches(APOSTROPHES) {
        "" => false,
        // `don't` has no `don` in it.
        clitic if clitic.starts_with(['t', 'T']) => false,
        // The English stemmer removes the possessive.
        "s" | "S" => lang != Lang::En,
        _ => true,
    };
    if is_alias {
        emit(pieces);
    }
    let may_be_boundary = |c| c == ZERO_WIDTH_SPACE || HYPHENS.contains(&c);
    if pieces.contains(may_be_boundary) {
        pieces.split(may_be_boundary).for_each(emit);
    }
}
