//! A Czech stemmer for inflection: cases, comparison and the regular past tense.
//!
//! A form loses its ending, and then every sound that alternates before some ending is replaced by
//! one member of its pair *in all forms*. `Praha` and `Praze` meet because a final `z` is always
//! written `h`; `sestra`, `sestře` and `sester` meet because `ř` is always `r` and an `e` before
//! the last consonant is always dropped. Endings are known by their letters, whatever their accents.

use std::ops::Range;

use super::czech_words::{GROUPS, REGULAR};
use super::lexicon::Lexicon;
use super::word::{Accents, StemParts, as_text, ends_with_vowel, has_syllable, is_vowel};
use super::word::{strip_any, strip_ending};

static LEXICON: Lexicon = Lexicon::new(GROUPS, REGULAR);

pub(super) fn stem(word: &[u8], accents: &mut Accents) -> StemParts {
    if let Some(listed) = LEXICON.form(word, accents) {
        return listed;
    }
    if !has_syllable(word) {
        return StemParts::new(0..word.len(), "");
    }
    let uninflected = without_ending(word);
    let start = superlative_prefix(uninflected);
    let compared = &uninflected[start..];
    let positive = strip_any(compared, &["ejs"]).unwrap_or(compared);
    if let Some(listed) = LEXICON.base(word, start..start + positive.len(), accents) {
        return listed;
    }
    let base = start..start + without_suffix(positive).len();
    if base.len() < positive.len()
        && let Some(listed) = LEXICON.base(word, base.clone(), accents)
    {
        return listed;
    }
    infinitive(word, base.clone(), accents)
        .or_else(|| adjective_in_k(word, base.clone(), accents))
        .unwrap_or_else(|| harden(word, base, accents))
}

/// Whether `letters` can be what a longer ending leaves, and are not the start of a short word
/// such as `zem` or `chrám`. A few stems have no syllable: `ps-em`, `dn-ech`, `zl-ého`.
fn is_stem(letters: &[u8]) -> bool {
    letters.len() >= 2 && has_syllable(letters)
        || matches!(
            letters,
            b"ps" | b"dn" | b"sn" | b"lv" | b"vs" | b"zd" | b"lz" | b"rt" | b"sv" | b"hr"
        )
        || matches!(letters, b"zl" | b"tm" | b"mzd")
}

/// Removes the longest case ending that leaves a stem.
fn without_ending(word: &[u8]) -> &[u8] {
    let endings: &[&str] = match word {
        [.., b'h'] => &["ech", "ach", "ich", "ych"],
        [.., b'i'] => &["ami", "emi", "imi", "ymi", "mi"],
        [.., b'm'] => &["em", "am", "im", "um", "ym"],
        [.., b'o'] => &["eho", "iho"],
        [.., b'u'] => &["emu", "imu", "ou"],
        [.., b's'] => &["us"],
        _ => &[],
    };
    strip_ending(word, endings, is_stem)
}

/// The length of the `nej` of a superlative such as `nej-lepš`, or 0.
fn superlative_prefix(base: &[u8]) -> usize {
    match base.strip_prefix(b"nej") {
        Some(rest @ [.., b's' | b'c']) if is_stem(rest) => base.len() - rest.len(),
        _ => 0,
    }
}

/// Removes what is an ending in some forms and part of the stem in others.
///
/// `pán-ové` and `svět-ov-é` cannot be told apart, nor `dobr-ém` and `probl-ém`, nor `progr-am`
/// and `žen-ám`, so such a suffix goes from every form. So does the vowel that ends a foreign stem
/// (`muze-um`, `Itáli-e`).
fn without_suffix(base: &[u8]) -> &[u8] {
    let suffixes: &[&str] = match base {
        b"psov" | b"lvov" => return &base[..2],
        [.., b'v'] => &["ov", "uv"],
        [.., b'm'] => &["em", "am", "im", "um", "ym"],
        [.., b'h'] => &["ach", "ech", "ich", "ych"],
        [.., b's'] => &["us"],
        [.., b'e' | b'i'] => &["e", "i"],
        _ => return base,
    };
    strip_any(base, suffixes).unwrap_or(base)
}

/// The infinitive of a past tense (`dělal`), or of a present in `-uje`.
fn infinitive(word: &[u8], base: Range<usize>, accents: &mut Accents) -> Option<StemParts> {
    let letters = &word[base.clone()];
    // How many letters the suffix has, how many of them stay, and what follows those.
    let (length, kept, tail) = match letters {
        [.., b'a' | b'i', b'l'] => (2, 1, "t"),
        [.., b'n', b'u', b'l'] => (3, 1, "out"),
        [.., b'u', b'j'] => (2, 0, "ovat"),
        [.., b'u', b'j', b'e', b't' | b's'] => (4, 0, "ovat"),
        // `vidět` must not lose its `ě` as a fleeting vowel, as `kostel` does its `e`.
        [.., before, b'e', b'l' | b't']
            if b"bdfmnptv".contains(before) && accents.is_on(base.end - 2) =>
        {
            (2, 1, "t")
        }
        _ => return None,
    };
    has_syllable(&letters[..letters.len() - length])
        .then(|| StemParts::new(base.start..base.end - length + kept, tail))
}

/// Turns `št` and `čt` back into `sk` and `ck` before `-í` and `-ější`: `čeští`, `angličtější`.
fn adjective_in_k(word: &[u8], base: Range<usize>, accents: &mut Accents) -> Option<StemParts> {
    let (root, tail) = match &word[base.clone()] {
        [root @ .., b'c', b't'] => (root, "ck"),
        // These are nouns: hřiští, plášti, radostí, pouští.
        [.., b'i' | b'a' | b'o', b's', b't'] | [.., b'o', b'u', b's', b't'] => return None,
        [root @ .., b's', b't'] => (root, "sk"),
        _ => return None,
    };
    let ending = &word[base.end..];
    let is_softened = is_stem(root)
        && (ending == b"i" || ending.starts_with(b"ejs"))
        && accents.is_on(base.end - 2)
        && accents.is_on(base.end);
    is_softened.then(|| StemParts::new(base.start..base.end - 2, tail))
}

/// Undoes the fleeting `e` and the softening of the last consonant.
fn harden(word: &[u8], base: Range<usize>, accents: &mut Accents) -> StemParts {
    let last = base.end - 1;
    if is_vowel(word[last]) {
        return StemParts::new(base, "");
    }
    let mut root = &word[base.start..last];
    if let [before @ .., b'e'] = root
        && !ends_with_vowel(before)
        && has_syllable(before)
    {
        root = before;
    }
    let end = base.start + root.len();
    let loses_accent = match root {
        // Vaněk, Vaňka: the softness moves from the fleeting vowel to the consonant.
        [.., b'd' | b't' | b'n'] => true,
        // vkládán, vkládaný, vkládání
        [before @ .., b'a'] => word[last] == b'n' && has_syllable(before),
        _ => false,
    };
    let spelled_end = end - usize::from(loses_accent);
    let tail = match word[last] {
        b'z' if accents.is_on(last) => "ž",
        b'c' if accents.is_on(last) => "č",
        b's' if accents.is_on(last) => "ch",
        b'z' | b'g' => "h",
        b'c' => "k",
        other => as_text(other),
    };
    StemParts {
        spelled: base.start..spelled_end,
        bare: spelled_end..end,
        tail,
    }
}
