//! Walks the dictionary of a segment for the terms of a pattern or a field.

use turnaj_index::lists::keys::BODY;
use turnaj_index::lists::{Lists, Step, TermId};

use crate::Deadline;
use crate::error::Result;
use crate::pattern::{Pattern, Verdict};

/// The clock is read once in so many terms.
const TERMS_A_CHECK: u32 = 1024;

/// Calls `visit` with each word of `field` that matches `pattern`, in order.
pub fn words(
    lists: &Lists,
    field: &str,
    pattern: Option<&Pattern>,
    deadline: Deadline,
    mut visit: impl FnMut(&str, TermId) -> Result<()>,
) -> Result<()> {
    let mut steps = 0u32;
    lists.for_each_word(field, pattern.map_or("", Pattern::prefix), |word, term| {
        steps += 1;
        if steps.is_multiple_of(TERMS_A_CHECK) {
            deadline.check()?;
        }
        match pattern.map_or(Verdict::Match, |pattern| pattern.check(word)) {
            Verdict::Match => visit(word, term).map(|()| Step::Next),
            Verdict::NoMatch => Ok(Step::Next),
            Verdict::DeadAfter(len) => Ok(Step::SkipPrefix(len)),
        }
    })
}

/// Calls `visit` with each whole value of `field`; the body has none, and gives its words.
pub fn values(
    lists: &Lists,
    field: &str,
    deadline: Deadline,
    mut visit: impl FnMut(&str, TermId) -> Result<()>,
) -> Result<()> {
    if field == BODY {
        return words(lists, field, None, deadline, visit);
    }
    lists.for_each_value(field, |value, term| {
        if term.0.is_multiple_of(TERMS_A_CHECK) {
            deadline.check()?;
        }
        visit(value, term)
    })
}
