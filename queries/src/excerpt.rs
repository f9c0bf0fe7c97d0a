//! The text around matches: snippets and concordance lines.
//!
//! Widths count characters, with a run of white space as one. Only the text near a match is read.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use unicode_segmentation::GraphemeCursor;

/// A short piece of a text, on one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snippet {
    /// The piece, with single spaces, and `…` where the text goes on.
    pub text: String,
    /// The byte ranges of the matches in `text`, in order. Matches that touch are joined.
    pub highlights: Vec<Range<usize>>,
    /// Where in the whole text the matches start that it was chosen for.
    pub core_start: usize,
}

/// The piece of `text`, at most `max_chars` long, with the most different matched words.
///
/// `matches` are sorted byte ranges that do not overlap; any other is ignored. With no matches the
/// snippet is the start of the text.
pub fn snippet(text: &str, matches: &[Range<usize>], max_chars: usize) -> Snippet {
    snippet_around(text, matches, None, max_chars)
}

/// Like [`snippet`], but around the bytes `core` if they are given.
pub fn snippet_around(
    text: &str,
    matches: &[Range<usize>],
    core: Option<Range<usize>>,
    max_chars: usize,
) -> Snippet {
    let mut snippet = Snippet::default();
    let matches = joined(text, matches);
    let trimmed = text.trim_start();
    let first = text.len() - trimmed.len();
    let last = first + trimmed.trim_end().len();
    let window = if reach(text[first..last].chars(), max_chars).0 == last - first {
        snippet.core_start = matches.first().map_or(first, |found| found.start);
        first..last
    } else {
        // Two characters are kept for the ellipses.
        let budget = max_chars.saturating_sub(2);
        let core = core
            .or_else(|| best_run(text, &matches, budget))
            .unwrap_or(first..first);
        snippet.core_start = core.start;
        widen(text, core, budget)
    };
    let piece = text[window.clone()].trim_start();
    let start = window.end - piece.len();
    let end = start + piece.trim_end().len();
    if start == end {
        return snippet;
    }
    let out = &mut snippet.text;
    out.extend((start > first).then_some('…'));
    let mut at = start;
    for found in matches.iter().filter(|m| m.end > start && m.start < end) {
        push_collapsed(out, &text[at..found.start.max(start)]);
        let from = out.len();
        at = found.end.min(end);
        push_collapsed(out, &text[found.start.max(start)..at]);
        snippet
            .highlights
            .extend((out.len() > from).then_some(from..out.len()));
    }
    push_collapsed(out, &text[at..end]);
    out.extend((end < last).then_some('…'));
    snippet
}

/// The text before a hit, the hit, and the text after it, each on one line.
///
/// Each side is at most `width_chars` long and keeps the space that parts it from the hit, so the
/// three read on as the text does.
pub fn concordance_line(
    text: &str,
    hit: Range<usize>,
    width_chars: usize,
) -> (String, String, String) {
    let start = text.floor_char_boundary(hit.start);
    let end = text.ceil_char_boundary(hit.end).max(start);
    let left = &text[extend_left(text, start, width_chars)..start];
    let right = &text[end..extend_right(text, end, width_chars)];
    let line = |piece| {
        let mut line = String::new();
        push_collapsed(&mut line, piece);
        line
    };
    (
        line(left.trim_start()),
        line(&text[start..end]),
        line(right.trim_end()),
    )
}

fn joined(text: &str, matches: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut joined: Vec<Range<usize>> = Vec::with_capacity(matches.len());
    for found in matches
        .iter()
        .filter(|&m| text.get(m.clone()).is_some_and(|m| !m.is_empty()))
    {
        match joined.last_mut() {
            Some(last) if last.end == found.start => last.end = found.end,
            Some(last) if last.end > found.start => {}
            _ => joined.push(found.clone()),
        }
    }
    joined
}

fn push_collapsed(out: &mut String, piece: &str) {
    for c in piece.chars() {
        if !c.is_whitespace() {
            out.push(c);
        } else if !out.ends_with(' ') {
            out.push(' ');
        }
    }
}

/// Whether `text` is more than `chars` wide, and a letter more, by which a cut is judged.
pub(crate) fn has_width(text: &str, chars: usize) -> bool {
    reach(text.chars(), chars.saturating_add(1)).0 < text.len()
}

/// How many bytes of `chars` fit in `budget`, and their width.
fn reach(chars: impl Iterator<Item = char>, budget: usize) -> (usize, usize) {
    let (mut bytes, mut width, mut after_space) = (0, 0, false);
    for c in chars {
        let is_space = c.is_whitespace();
        let cost = usize::from(!(is_space && after_space));
        if width + cost > budget {
            break;
        }
        (bytes, width, after_space) = (bytes + c.len_utf8(), width + cost, is_space);
    }
    (bytes, width)
}

/// The span of the earliest run of matches that fits `budget` with the most different words, and
/// among those with the most matches.
fn best_run(text: &str, matches: &[Range<usize>], budget: usize) -> Option<Range<usize>> {
    let width = |range: Range<usize>| reach(text[range].chars(), budget + 1).1;
    // For each match: a hash of its word, and the column at which it starts.
    let mut seen = Vec::with_capacity(matches.len());
    let mut counts = HashMap::<u64, usize>::default();
    let (mut oldest, mut column, mut at) = (0, 0, matches.first()?.start);
    let mut best = ((0, 0), 0..0);
    for (newest, found) in matches.iter().enumerate() {
        let mut hasher = FixedState::default().build_hasher();
        let letters = text[found.clone()]
            .chars()
            .take(budget)
            .flat_map(char::to_lowercase);
        letters.for_each(|c| hasher.write_u32(c.into()));
        column += width(at..found.start);
        seen.push((hasher.finish(), column));
        (column, at) = (column + width(found.clone()), found.end);
        *counts.entry(seen[newest].0).or_default() += 1;
        while oldest < newest && column - seen[oldest].1 > budget {
            let word = seen[oldest].0;
            if let Some(count @ 2..) = counts.remove(&word) {
                counts.insert(word, count - 1);
            }
            oldest += 1;
        }
        let merit = (counts.len(), newest - oldest);
        if merit > best.0 {
            best = (merit, matches[oldest].start..found.end);
        }
    }
    Some(best.1)
}

/// Spends what `core` leaves of `budget` on context: a third before it, and the rest after it.
fn widen(text: &str, core: Range<usize>, budget: usize) -> Range<usize> {
    let (fitting, width) = reach(text[core.clone()].chars(), budget);
    if fitting < core.len() || core.is_empty() {
        let limit = core.start + reach(text[core.start..].chars(), budget).0;
        let end = best_cut(text, (core.start + 1..=limit).rev());
        return core.start..end.unwrap_or(core.start);
    }
    let spare = budget - width;
    let before = reach(text[..core.start].chars().rev(), spare / 3).1;
    let end = extend_right(text, core.end, spare - before);
    let after = reach(text[core.end..end].chars(), spare).1;
    extend_left(text, core.start, spare - after)..end
}

fn extend_right(text: &str, from: usize, budget: usize) -> usize {
    best_cut(
        text,
        (from..=from + reach(text[from..].chars(), budget).0).rev(),
    )
    .unwrap_or(from)
}

fn extend_left(text: &str, from: usize, budget: usize) -> usize {
    best_cut(
        text,
        from - reach(text[..from].chars().rev(), budget).0..=from,
    )
    .unwrap_or(from)
}

/// The first of `places` next to white space; failing that, next to punctuation; failing that,
/// between any two graphemes.
fn best_cut(text: &str, places: impl Iterator<Item = usize> + Clone) -> Option<usize> {
    let separators: [fn(char) -> bool; 3] =
        [char::is_whitespace, |c| c.is_ascii_punctuation(), |_| true];
    separators.into_iter().find_map(|separates| {
        places
            .clone()
            .filter(|&at| text.is_char_boundary(at))
            .find(|&at| {
                let neighbours = [text[..at].chars().next_back(), text[at..].chars().next()];
                neighbours.into_iter().any(|c| c.is_none_or(separates))
                    && GraphemeCursor::new(at, text.len(), true).is_boundary(text, 0) == Ok(true)
            })
    })
}

#[cfg(test)]
mod tests {
    use unicode_segmentation::UnicodeSegmentation;

    use super::*;

    /// The snippet for the words of `text` that start with a capital, with those in brackets.
    fn marked(text: &str, max_chars: usize) -> String {
        let words = text
            .unicode_word_indices()
            .filter(|w| w.1.starts_with(char::is_uppercase));
        let matches: Vec<_> = words.map(|(at, word)| at..at + word.len()).collect();
        let Snippet {
            mut text,
            highlights,
            ..
        } = snippet(text, &matches, max_chars);
        for range in highlights.into_iter().rev() {
            text.insert(range.end, ']');
            text.insert(range.start, '[');
        }
        text
    }

    #[test]
    fn snippets() {
        assert_eq!(marked("\n  malá \t Žena\r\n", 9), "malá [Žena]");
        assert_eq!(marked("jedna dvě tři čtyři", 13), "jedna dvě…");
        assert_eq!(marked("jedna dvě tři čtyři Pět", 14), "…čtyři [Pět]");
        let text = "Pes Pes Pes a potom dlouho vůbec nic až tu Pes a Kočka jdou spolu domů";
        assert_eq!(marked(text, 26), "…až tu [Pes] a [Kočka] jdou…");
        assert_eq!(marked("a Nejneobhospodařovávatelnější b", 8), "…[Nejneo]…");
        assert_eq!(marked("e\u{301}e\u{301}e\u{301}e\u{301}", 5), "e\u{301}…");
        assert_eq!(marked(" ", 5), "");
    }

    #[test]
    fn concordance_lines() {
        let text = "byla  jednou\njedna žena, která měla psa";
        let line = concordance_line(text, 19..24, 14);
        assert_eq!(
            line,
            ("jednou jedna ".into(), "žena".into(), ", která měla".into())
        );
        assert_eq!(
            concordance_line("voda", 2..4, 9),
            ("vo".into(), "da".into(), "".into())
        );
    }

    #[test]
    fn a_snippet_is_a_short_piece_of_the_text_with_its_matches() {
        let pieces = [
            "a", "ž", "slovo", " ", " ", "\n\t", ",", "e\u{301}", "🇨🇿", "X", "X",
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let text: String = (0..rng.usize(..40))
                .map(|_| pieces[rng.usize(..pieces.len())])
                .collect();
            let matches: Vec<_> = text.match_indices('X').map(|(at, _)| at..at + 1).collect();
            let max_chars = rng.usize(3..40);
            let found = snippet(&text, &matches, max_chars);
            assert!(found.text.chars().count() <= max_chars, "{text:?}");
            let whole = text.split_whitespace().collect::<Vec<_>>().join(" ");
            let graphemes: Vec<_> = whole.graphemes(true).collect();
            let piece: Vec<_> = found.text.trim_matches('…').graphemes(true).collect();
            assert!(
                piece.is_empty() || graphemes.windows(piece.len()).any(|w| w == piece),
                "{text:?}"
            );
            let lit: String = found
                .highlights
                .iter()
                .map(|h| &found.text[h.clone()])
                .collect();
            assert_eq!(lit, "X".repeat(found.text.matches('X').count()), "{text:?}");
            assert_eq!(lit.is_empty(), matches.is_empty(), "{text:?}");
        }
    }
}
