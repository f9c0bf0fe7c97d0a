//! A syntax tree back to query text.

use std::fmt::{self, Display, Formatter, Write};
use std::ops::Bound;

use super::{PatternSpec, PhrasePart, Query};

/// `text` with no character left that a query reads as syntax: a query for any of its words.
///
/// ```
/// # use turnaj_queries::syntax::escape;
/// assert_eq!(escape("-5 AND title:c*"), r#"\-5 "AND" title\:c\*"#);
/// ```
pub fn escape(text: &str) -> String {
    let words = text.split_whitespace().map(|word| Query::Text {
        field: None,
        text: word.to_owned(),
        quoted: matches!(word, "AND" | "OR" | "NOT"),
        exact: false,
        slop: 0,
    });
    Vec::from_iter(words.map(|word| word.to_string())).join(" ")
}

impl Display for Query {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Self::Text { field, .. }
        | Self::Phrase { field, .. }
        | Self::Pattern { field, .. }
        | Self::Range { field, .. } = self
            && let Some(field) = field
        {
            write!(f, "{field}:")?;
        }
        match self {
            Self::All => f.write_str("*:*"),
            Self::Text {
                text,
                quoted,
                exact,
                slop,
                ..
            } => {
                f.write_str(if *exact { "=" } else { "" })?;
                if *quoted {
                    write_quoted(f, text)?;
                } else {
                    write_word(f, text)?;
                }
                write_slop(f, *slop)
            }
            Self::Phrase {
                parts, exact, slop, ..
            } => {
                f.write_str(if *exact { "=" } else { "" })?;
                write_parts(f, parts)?;
                write_slop(f, *slop)
            }
            Self::Pattern { pattern, .. } => pattern.fmt(f),
            Self::Range { low, high, .. } => {
                f.write_char(if matches!(low, Bound::Excluded(_)) {
                    '{'
                } else {
                    '['
                })?;
                write_bound(f, low)?;
                f.write_str(" TO ")?;
                write_bound(f, high)?;
                f.write_char(if matches!(high, Bound::Excluded(_)) {
                    '}'
                } else {
                    ']'
                })
            }
            Self::Bool {
                must,
                should,
                must_not,
            } => {
                f.write_char('(')?;
                let mut separator = "";
                for (sign, clauses) in [("+", must), ("", should), ("-", must_not)] {
                    for clause in clauses {
                        write!(f, "{separator}{sign}{}", Guarded(clause))?;
                        separator = " ";
                    }
                }
                f.write_char(')')
            }
            Self::Boost { query, factor } => match **query {
                Self::Boost { .. } => write!(f, "({query})^{factor}"),
                _ => write!(f, "{}^{factor}", Guarded(query)),
            },
        }
    }
}

/// A clause, in brackets if what follows could turn its final `?` into the end of a question.
struct Guarded<'a>(&'a Query);

impl Display for Guarded<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Query::Pattern {
                pattern: PatternSpec::Wildcard(text),
                ..
            } if text.ends_with('?') => {
                write!(f, "({})", self.0)
            }
            query => query.fmt(f),
        }
    }
}

impl Display for PatternSpec {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wildcard(text) => f.write_str(text),
            Self::Regex(text) => write!(f, "/{text}/"),
            Self::Fuzzy { word, distance } => write!(f, "{word}~{distance}"),
        }
    }
}

fn write_escaped(
    f: &mut Formatter<'_>,
    text: &str,
    special: impl Fn(usize, char) -> bool,
) -> fmt::Result {
    for (at, c) in text.char_indices() {
        if c == '\\' || special(at, c) {
            f.write_char('\\')?;
        }
        f.write_char(c)?;
    }
    Ok(())
}

fn write_quoted(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    write_in_quotes(f, text)?;
    f.write_char('"')
}

fn write_in_quotes(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    write_escaped(f, text, |_, c| matches!(c, '"' | '*' | '?'))
}

fn write_parts(f: &mut Formatter<'_>, parts: &[PhrasePart]) -> fmt::Result {
    f.write_char('"')?;
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            f.write_char(' ')?;
        }
        match part {
            PhrasePart::Text(text) => write_in_quotes(f, text)?,
            PhrasePart::Wildcard(wildcard) => f.write_str(wildcard)?,
        }
    }
    f.write_char('"')
}

fn write_slop(f: &mut Formatter<'_>, slop: u32) -> fmt::Result {
    match slop {
        0 => Ok(()),
        _ => write!(f, "~{slop}"),
    }
}

fn write_word(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    if matches!(text, "AND" | "OR" | "NOT") {
        // Alone in brackets, an operator has no operands.
        return write!(f, "({text})");
    }
    write_escaped(f, text, |at, c| {
        "():^~*?\"„“”‚»«[]{}".contains(c) || at == 0 && "+-!=/<>&|".contains(c)
    })
}

fn write_bound(f: &mut Formatter<'_>, bound: &Bound<String>) -> fmt::Result {
    let (Bound::Included(value) | Bound::Excluded(value)) = bound else {
        return f.write_char('*');
    };
    if !value.is_empty()
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "-.".contains(c))
    {
        f.write_str(value)
    } else {
        write_quoted(f, value)
    }
}
