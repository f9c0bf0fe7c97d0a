//! Stems, and the stems that a word typed without accents can have.

mod czech;
mod czech_words;
mod lexicon;
mod slovak;
mod snowball;
#[cfg(test)]
mod tests;
mod word;

use std::borrow::Cow;

use super::Lang;
use snowball::Snowball;
use word::{Accents, StemInput, StemParts};

/// A stemmer that sees accents only through [`Accents`].
type Rules = fn(&[u8], &mut Accents) -> StemParts;

fn own_rules(lang: Lang) -> Option<Rules> {
    match lang {
        Lang::Cs => Some(czech::stem),
        Lang::Sk => Some(slovak::stem),
        _ => None,
    }
}

/// The key shared by the forms of a lower-case word in NFC.
pub(super) fn stem(lang: Lang, form: &str) -> Cow<'_, str> {
    stem_of_accented(lang, form).0
}

/// See [`super::Analyzer::stem_of_accented`].
#[inline]
pub(super) fn stem_of_accented(lang: Lang, form: &str) -> (Cow<'_, str>, bool) {
    if let Some(rules) = own_rules(lang)
        && let Some(word) = StemInput::new(form)
    {
        let mut accents = word.accents();
        let parts = rules(word.letters(), &mut accents);
        let ignores_accents = !accents.was_any_seen() && parts.tail.is_ascii();
        return (word.spell(&parts), ignores_accents);
    }
    match Snowball::of(lang) {
        Some(snowball) => (snowball.stem(form), false),
        None => (Cow::Borrowed(form), false),
    }
}

/// See [`super::Analyzer::stem_and_families`].
pub(super) fn stem_and_families<'a>(
    lang: Lang,
    bare: &'a str,
    emit: &mut dyn FnMut(&str),
) -> Cow<'a, str> {
    if let Some(snowball) = Snowball::of(lang) {
        return snowball.stem_and_families(bare, emit);
    }
    let Some((rules, word)) = own_rules(lang).zip(StemInput::new(bare)) else {
        return Cow::Borrowed(bare);
    };
    let mut accents = Accents::unknown();
    let own = rules(word.letters(), &mut accents);
    // The families so far, with spaces between them. There are seldom more than two.
    let mut found = String::new();
    while accents.next_spelling() {
        if found.is_empty() {
            found.reserve(2 * bare.len() + 8);
            word.push_family(&own, &mut found);
        }
        found.push(' ');
        let start = found.len();
        word.push_family(&rules(word.letters(), &mut accents), &mut found);
        let (earlier, family) = found.split_at(start);
        if earlier.split_terminator(' ').all(|other| other != family) {
            emit(family);
        }
    }
    word.spell(&own)
}
