//! A Slovak stemmer for inflection, built like the [Czech one](super::czech).
//!
//! Slovak softens few consonants, but lengthens the last vowel of a stem in the genitive plural
//! (`žena`, `žien`; `hora`, `hôr`). So that vowel is short in every stem.

use std::ops::Range;

use super::lexicon::Lexicon;
use super::word::{Accents, StemParts, as_text, ends_with_vowel, has_syllable, is_vowel};
use super::word::{strip_any, strip_ending};

/// The closed classes, in the notation of [`super::lexicon`].
pub(super) const GROUPS: &str = concat!(
    // Function words, each of which matches only itself.
    "aby. ak. ako. ale. alebo. ani. áno. asi. až. bez. by. cez. či. čo. dnes. do. ešte. ho. iba. \
     ich. im. ja. jeho. jej. jemu. ju. kam. kde. keď. kedy. koho. komu. kto. ku. kým. lebo. len. \
     medzi. mi. mimo. mňa. mne. mnou. mu. my. na. nad. nám. nami. nás. než. nič. nie. nich. nim. \
     nimi. od. okolo. okrem. ona. oni. ono. opäť. po. počas. pod. podľa. potom. práve. pre. prečo. \
     pred. preto. pri. proti. sa. seba. sebe. sebou. sem. si. síce. skoro. so. tak. tam. teba. \
     tebe. tebou. teda. tej. ten. tento. teraz. ti. tie. tiež. to. toho. tom. tomu. totiž. tu. ty. \
     tých. tým. už. vám. vami. vás. veľmi. vo. však. vy. vždy. za. zas. zase. zo. že. ",
    // Irregular verbs and pronouns.
    "byť. bol bola bolo boli som sme ste sú budem budeš bude budeme budete budú \
     nebyť. nebol nebola nebolo neboli nebude nebudú mať. mal mala malo mali mám máš má máme máte \
     majú ísť. išiel išla išlo išli šiel šla šlo šli idem ideš ide ideme idete idú ",
    // Irregular nouns.
    "človek. človek- ľudia ľudí ľuďom ľuďoch ľuďmi dieťa. dieťať- deti detí deťom deťoch deťmi \
     deň. dn- pes. ps- sen. sn- lož. lž- hra. hr- hier vietor. vetr- oko. ok- oč- ucho. uch- uš- \
     nebo. neb- nebes- čest. cti chrbát. chrbt- mozog. mozg- čech. čech- česi mních. mních- mnísi \
     ženích. ženích- ženísi ",
    // Stems that grow.
    "dievča. dievč- dievčat- dievčenc- zviera. zvier- zvierat- knieža. kniež- kniežat- \
     kura. kurat- kurč- kurčat- prasa. pras- prasat- teľa. teliat teľat- mláďa. mláďat- \
     vnúča. vnúč- vnúčat- ",
    // Irregular comparison.
    "dobrý. dobr- lepš- zlý. zl- horš- veľký. veľk- väčš- pekný. pekn- krajš- \
     malý. mal- malá malí menš- vysoký. vysok- vyšš- nízky. nízk- nižš- krátky. krátk- kratš- \
     ťažký. ťažk- ťažš- ľahký. ľahk- ľahš- blízky. blízk- bližš- široký. širok- širš- \
     hlboký. hlbok- hlbš- úzky. úzk- užš- tenký. tenk- tenš- sladký. sladk- sladš- ",
    // Stems that the rules would merge with a common unrelated word: `vec` with `vek`.
    "vec. vec- moc. moc- noc. noc- pec. pec- ostrov. ostrov- domov. domov- budova. budov- \
     rozum. rozum- pokus. pokus- režim. režim- reklama. reklam-",
);

/// Regular words that differ from an item of [`GROUPS`] only in accents.
pub(super) const REGULAR: &str = "byt bôľ bolí mál- náš váš pôd medzí pravé";

static LEXICON: Lexicon = Lexicon::new(GROUPS, REGULAR);

pub(super) fn stem(word: &[u8], accents: &mut Accents) -> StemParts {
    if let Some(listed) = LEXICON.form(word, accents) {
        return listed;
    }
    if !has_syllable(word) {
        return StemParts::new(0..word.len(), "");
    }
    let uninflected = without_ending(word);
    let start = match uninflected.strip_prefix(b"naj") {
        Some(rest @ [.., b's']) if is_stem(rest) => "naj".len(),
        _ => 0,
    };
    let compared = &uninflected[start..];
    let positive = strip_any(compared, &["ejs"]).unwrap_or(compared);
    if let Some(listed) = LEXICON.base(word, start..start + positive.len(), accents) {
        return listed;
    }
    let mut base = start..start + without_suffix(positive).len();
    if base.len() < positive.len()
        && let Some(listed) = LEXICON.base(word, base.clone(), accents)
    {
        return listed;
    }
    // The short comparative: `nov-š-í`, `mlad-š-ieho`.
    if let [_, _, .., b'b' | b'd' | b'h' | b'm' | b'r' | b'v', b's'] = word[base.clone()]
        && word.get(base.end) == Some(&b'i')
        && accents.is_on(base.end - 1)
    {
        base.end -= 1;
    }
    infinitive(word, base.clone()).unwrap_or_else(|| shorten(word, base, accents))
}

/// Whether `letters` can be what a longer ending leaves. A few stems have no syllable.
fn is_stem(letters: &[u8]) -> bool {
    letters.len() >= 2 && has_syllable(letters)
        || matches!(
            letters,
            b"ps" | b"dn" | b"sn" | b"lz" | b"hr" | b"zl" | b"tm"
        )
}

/// Removes the longest case ending that leaves a stem.
fn without_ending(word: &[u8]) -> &[u8] {
    let endings: &[&str] = match word {
        [.., b'a'] => &["ia"],
        [.., b'e'] => &["ie"],
        [.., b'h'] => &["iach", "ach", "och", "ich", "ych"],
        [.., b'i'] => &["iami", "ami", "imi", "ymi", "mi"],
        [.., b'j'] => &["ej"],
        [.., b'm'] => &["iam", "am", "im", "om", "um", "ym"],
        [.., b'o'] => &["ieho", "eho"],
        [.., b's'] => &["us"],
        [.., b'u'] => &["iemu", "emu", "iu", "ou"],
        _ => &[],
    };
    strip_ending(word, endings, is_stem)
}

/// Removes what is an ending in some forms and part of the stem in others: `progr-am`, `žen-ám`.
fn without_suffix(base: &[u8]) -> &[u8] {
    let suffixes: &[&str] = match base {
        b"psov" | b"dnov" | b"snov" => return &base[..2],
        [.., b'v'] => &["ov"],
        [.., b'm'] => &["iam", "am", "im", "om", "um", "ym"],
        [.., b'h'] => &["iach", "ach", "och", "ich", "ych"],
        [.., b'j'] => &["ej"],
        [.., b's'] => &["us"],
        [.., b'e' | b'i'] => &["e", "i"],
        _ => return base,
    };
    strip_any(base, suffixes).unwrap_or(base)
}

/// The infinitive of a past tense (`robil`), or of a present in `-uje`.
fn infinitive(word: &[u8], base: Range<usize>) -> Option<StemParts> {
    let letters = &word[base.clone()];
    let (length, tail) = match letters {
        [.., b'a', b'l'] => (2, "at"),
        [.., b'i', b'l'] => (2, "it"),
        [.., b'n', b'u', b'l'] => (2, "ut"),
        [.., b'u', b'j'] => (2, "ovat"),
        [.., b'u', b'j', b'e', b'm' | b's' | b't'] => (4, "ovat"),
        _ => return None,
    };
    has_syllable(&letters[..letters.len() - length])
        .then(|| StemParts::new(base.start..base.end - length, tail))
}

/// Drops a fleeting vowel, shortens the last one left, and hardens the last consonant.
fn shorten(word: &[u8], base: Range<usize>, accents: &mut Accents) -> StemParts {
    let last = base.end - 1;
    if is_vowel(word[last]) {
        return StemParts::new(base, "");
    }
    let whole = &word[base.start..last];
    let before_fleeting = match (whole, word[last]) {
        ([before @ .., b'i', b'e'] | [before @ .., b'e'], _) => before,
        ([before @ .., b'o'], b'k' | b'c' | b'l' | b'r') => before,
        _ => whole,
    };
    let is_fleeting = !ends_with_vowel(before_fleeting) && has_syllable(before_fleeting);
    let root = if is_fleeting { before_fleeting } else { whole };
    // Without a vowel, the long sound is a consonant after the first: `vĺn`, `sŕdc`.
    let vowel = root.iter().rposition(|&letter| is_vowel(letter));
    let nucleus = vowel.unwrap_or(root.len().min(1));
    let onset = match root.split_at(nucleus) {
        ([onset @ .., b'i'], [b'a' | b'e', ..]) | (onset, _) => onset,
    };
    let tail = match word[last] {
        b'c' if !accents.is_on(last) => "k",
        other => as_text(other),
    };
    StemParts {
        spelled: base.start..base.start + onset.len(),
        bare: base.start + nucleus..base.start + root.len(),
        tail,
    }
}
