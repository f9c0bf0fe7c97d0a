//! Leaves out of a free-text query the words that say nothing of what it is about.

use crate::Analyzer;

/// `text` with spaces for its stop words, unless it has no other words.
pub(crate) fn without_stop_words(analyzer: &Analyzer, text: &str) -> String {
    let (mut kept, mut others) = (text.to_owned(), false);
    analyzer.for_each(text, |token| {
        if analyzer.is_stop_word(token.text) {
            kept.replace_range(token.start..token.end, &" ".repeat(token.end - token.start));
        } else {
            others = true;
        }
    });
    if others { kept } else { text.to_owned() }
}
