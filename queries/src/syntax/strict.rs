//! What the forgiving parser takes for text, but a strict one for a mistake.

use super::leaves::unescaped;

/// What is wrong with a word as it was `typed`: the offset of the fault, and how to mend it.
pub(super) fn fault_of_word(typed: &str) -> Option<(usize, String)> {
    if ["AND", "OR", "NOT", "&&", "||", "+", "-", "!", "="].contains(&typed) {
        return Some((
            0,
            format!("{typed} lacks an operand; add one, or remove it"),
        ));
    }
    unescaped(typed).find_map(|(at, c)| {
        let problem = match c {
            '"' | '„' | '“' | '”' | '«' | '»' => {
                "this quote does not enclose a phrase; close it, and set it off with spaces".into()
            }
            '[' | ']' | '{' | '}' => "this is not a range; write [low TO high]".into(),
            '/' if at == 0 => "this regular expression is not closed; end it with /".into(),
            '(' => "this bracket is inside a word; put a space before it".into(),
            '^' => "a boost needs a number, as in word^2".into(),
            '~' => "this is not a fuzzy word; write word~1 or word~2".into(),
            ':' if at + 1 == typed.len() => format!(
                "\"{}\" is no field, or nothing follows it; write field:word",
                &typed[..at]
            ),
            ':' => format!(
                "there is no field \"{}\"; write \\: for a plain colon",
                &typed[..at]
            ),
            _ => return None,
        };
        Some((if c == ':' { 0 } else { at }, problem))
    })
}
