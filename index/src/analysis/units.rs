//! Words to syllables and characters, each with its place in the original text.

use std::ops::Range;

use turnaj_codecs::syllables;
use unicode_segmentation::UnicodeSegmentation;

use super::hyphenate::Patterns;
use super::words::Words;
use super::{Analyzer, Lang, MAX_TOKEN_BYTES, Token, Unit};

/// [`Analyzer::for_each`] for the units smaller than a word.
pub(super) fn for_each(analyzer: &Analyzer, text: &str, emit: &mut dyn FnMut(Token<'_>)) -> u32 {
    let rules = analyzer.rules();
    let mut form = String::new();
    let mut cuts = Vec::new();
    // For each grapheme of the original: where it starts in `form`, and where it came from.
    let mut origins: Vec<(usize, Range<usize>)> = Vec::new();
    let mut position = 0u32;
    for word in Words::new(text, rules) {
        // Units have no aliases, so the signs of `C++` would hide its letter.
        let original = text[word.start..word.end].trim_end_matches(['+', '#']);
        form.clear();
        origins.clear();
        let is_latin = rules.push_word(original, &mut form);
        if !is_latin {
            form.clear();
            for (offset, grapheme) in original.grapheme_indices(true) {
                let before = form.len();
                rules.push_word(grapheme, &mut form);
                if form.len() > before {
                    origins.push((before, offset..offset + grapheme.len()));
                }
            }
        }
        let origin = |at: usize| match origins.partition_point(|(start, _)| *start <= at) {
            0 => at..at + 1,
            after => origins[after - 1].1.clone(),
        };
        cuts.clear();
        inner_cuts(analyzer, &form, is_latin, &mut cuts);
        cuts.push(form.len());
        position = position.saturating_add(u32::from(position > 0));
        let mut from = 0;
        for &to in &cuts {
            if (1..=MAX_TOKEN_BYTES).contains(&(to - from)) {
                emit(Token {
                    text: &form[from..to],
                    position,
                    start: word.start + origin(from).start,
                    end: word.start + origin(to - 1).end,
                });
            }
            position = position.saturating_add(1);
            from = to;
        }
    }
    position
}

/// Appends the offsets at which one unit of `form` ends and the next begins.
fn inner_cuts(analyzer: &Analyzer, form: &str, is_latin: bool, cuts: &mut Vec<usize>) {
    let division = analyzer.division.into();
    match (analyzer.unit, &analyzer.dictionary, analyzer.lang) {
        (Unit::Char, ..) if is_latin => cuts.extend(form.char_indices().skip(1).map(|c| c.0)),
        (Unit::Char, ..) => cuts.extend(form.grapheme_indices(true).skip(1).map(|g| g.0)),
        (_, Some(dictionary), _) => dictionary.cuts(form, cuts),
        (_, None, Lang::En) => Patterns::english().cuts(form, cuts),
        (_, None, Lang::Sk) => syllables::slovak_boundaries(form, division, |at| cuts.push(at)),
        (_, None, _) => syllables::boundaries(form, division, |at| cuts.push(at)),
    }
}
