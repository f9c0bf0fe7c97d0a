//! Guessing the language of a text.
//!
//! Each word votes by being a common word of a language, or else by its letters and its ending.
//! Words are compared without accents, so Czech typed without them is still recognised.
//! That tells Czech, Slovak and English from the rest; `whatlang`, which needs more text and all
//! the accents, names the rest.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::{Analyzer, Lang, Unit, fold};

/// How much of the sample is read.
const SAMPLE_BYTES: usize = 256 << 10;

/// How much of the sample `whatlang` reads: it is sure long before, and much slower than the vote.
const TRIGRAM_BYTES: usize = 32 << 10;

/// In less text than this, `whatlang` takes Czech without accents for other Slavic languages.
const PARAGRAPH_BYTES: usize = 1 << 10;

const CZECH: u8 = 1;
const SLOVAK: u8 = 2;
const ENGLISH: u8 = 4;
/// Any other language.
const OTHER: u8 = 8;
const BOTH: u8 = CZECH | SLOVAK;

const COMMON_WORDS: [(u8, &str); 5] = [
    (
        BOTH,
        "a aby ale ani ano az bez bude budou by co do dnes ho i ja jeho je jej k kde ma mu my \
         na nad nas nez o od on ona po pod potom pred pri proti s si sve ta tak tam tato te ten \
         tento teto to toho tom tomto tomu toto tu u uz v vsak z za ze den rok roku roce",
    ),
    (
        CZECH,
        "se ve ke pro pres jako jak jsem jsi jsme jste jsou byl byla bylo byli byly byt neni \
         nebyl nebo ktery ktera ktere kteri kterou kterych kdyz kdy kdo jen jiz jeste take jeji \
         jejich mezi podle protoze proc pak velmi vice muze mel mela zde tedy nyni coz \
         vsechny vsech pouze behem pokud svou sveho neco nekolik jestli jenom ted tady",
    ),
    (
        SLOVAK,
        "sa ich zo vo ku pre cez ako som sme ste su bol bola bolo boli nie alebo ktory ktora ktore ktori \
         ktoru ktorych ktorej ked kedy kto len este tiez medzi podla pretoze preco preto velmi viac \
         moze mal mala aj ak iba vsetky vsetkych teda teraz tejto pocas svoje nieco niekolko",
    ),
    (
        ENGLISH,
        "the of and to in a is that it for was on are as with his they i at be this have from or \
         had by but not what all were we when your can said there an which she do how their if will \
         about out many then them these so some her would into has more my than been who its he you \
         our after also only over such other should could because does where why while through",
    ),
    // German, Polish, Dutch, Hungarian, Irish, and the Romance, Nordic and South Slavic languages.
    (
        OTHER,
        "der die das und ist nicht ein eine mit von zu auf im dem des sich fur \
         auch wird sind ich in an was le la les et est un une du dans que qui pour pas sur au ce il de \
         en el los las y por con una del es para como se a di che non per della sono e em um uma nao os \
         het een van niet op zijn w sie jest przez oraz czy dla nie i z na do to och att det som og er \
         ikke az egy hogy nem koji koja kao ili biti sam ali tudi kot je da su agus ag ar go nil nach ata",
    ),
];

const ENDINGS: [(u8, &str); 4] = [
    (
        BOTH,
        "ych eho emu ovat uje ost osti ovy ova ove sky ske ska cky cke cka ami ymi ou ny",
    ),
    (CZECH, "eni ani ich uji aji ejsi ovi ict"),
    (SLOVAK, "ej om uju aju enie anie enia ania iach och ciu cie"),
    (
        ENGLISH,
        "ing tion tions ed ly ness ght th ies ous ers ment ments ity",
    ),
];

/// The language of `sample`, or [`Lang::Unicode`] if that is unclear or has no stemmer.
///
/// A sentence is usually enough for Czech, Slovak and English, and a paragraph for the others.
/// Only the first 256 KiB are read.
pub fn detect(sample: &str) -> Lang {
    let sample = &sample[..sample.floor_char_boundary(SAMPLE_BYTES)];
    let mut scores = [0u32; 4];
    let mut words = 0;
    Analyzer::new(Lang::Unicode, Unit::Word).for_each(sample, |token| {
        if !token.text.chars().all(|c| c.is_alphabetic() || c == '\'') {
            return;
        }
        words += 1;
        for (languages, weight) in votes(token.text) {
            for (language, score) in scores.iter_mut().enumerate() {
                *score += weight * u32::from(languages >> language & 1);
            }
        }
    });
    let [czech, slovak, english, other] = scores;
    let best = czech.max(slovak).max(english);
    // Running text scores about one point a word; far less is a list of names or codes.
    let has_winner = best > other && best * 5 >= words;
    // Other languages share some words and letters with the three, and score up to half a point.
    let is_clear = best > 4 * other && best * 2 > words;
    let is_settled = is_clear || has_winner && sample.len() < PARAGRAPH_BYTES;
    if !is_settled && let Some(lang) = by_trigrams(sample) {
        lang
    } else if !has_winner {
        Lang::Unicode
    } else if best == czech {
        Lang::Cs
    } else if best == english {
        Lang::En
    } else {
        Lang::Sk
    }
}

/// What `whatlang` is sure of, unless that is one of the languages that the vote knows better.
fn by_trigrams(sample: &str) -> Option<Lang> {
    use whatlang::Lang as Found;
    let guess = whatlang::detect(&sample[..sample.floor_char_boundary(TRIGRAM_BYTES)])?;
    let lang = match guess.lang() {
        Found::Ces | Found::Slk | Found::Eng => return None,
        Found::Ara => Lang::Ar,
        Found::Cat => Lang::Ca,
        Found::Dan => Lang::Da,
        Found::Deu => Lang::De,
        Found::Ell => Lang::El,
        Found::Epo => Lang::Eo,
        Found::Spa => Lang::Es,
        Found::Est => Lang::Et,
        Found::Pes => Lang::Fa,
        Found::Fin => Lang::Fi,
        Found::Fra => Lang::Fr,
        Found::Hin => Lang::Hi,
        Found::Hun => Lang::Hu,
        Found::Hye => Lang::Hy,
        Found::Ind => Lang::Id,
        Found::Ita => Lang::It,
        Found::Lit => Lang::Lt,
        Found::Nep => Lang::Ne,
        Found::Nld => Lang::Nl,
        Found::Nob => Lang::No,
        Found::Pol => Lang::Pl,
        Found::Por => Lang::Pt,
        Found::Ron => Lang::Ro,
        Found::Rus => Lang::Ru,
        Found::Srp => Lang::Sr,
        Found::Swe => Lang::Sv,
        Found::Tam => Lang::Ta,
        Found::Tur => Lang::Tr,
        Found::Ukr => Lang::Uk,
        Found::Yid => Lang::Yi,
        _ => Lang::Unicode,
    };
    // Danish and Norwegian are too alike for it ever to be sure which of them it has.
    let is_nordic = matches!(lang, Lang::Da | Lang::No) && sample.len() >= PARAGRAPH_BYTES;
    (guess.is_reliable() || is_nordic).then_some(lang)
}

/// Each word or ending with the languages that have it.
type Index = HashMap<&'static str, u8>;

fn index(lists: &[(u8, &'static str)]) -> Index {
    let mut index = Index::default();
    for (languages, list) in lists {
        for item in list.split(' ') {
            *index.entry(item).or_default() |= languages;
        }
    }
    index
}

/// The languages that a word's letters and its spelling speak for, and how strongly.
fn votes(word: &str) -> [(u8, u32); 2] {
    static COMMON: LazyLock<Index> = LazyLock::new(|| index(&COMMON_WORDS));
    static BY_ENDING: LazyLock<Index> = LazyLock::new(|| index(&ENDINGS));
    let letters = word.chars().map(|c| match c {
        'ě' | 'ř' | 'ů' => (CZECH, 4),
        'ľ' | 'ĺ' | 'ŕ' => (SLOVAK, 4),
        'ä' | 'ô' => (SLOVAK | OTHER, 2),
        'ý' | 'ť' | 'ď' | 'ň' => (BOTH, 3),
        'č' | 'š' | 'ž' => (BOTH, 2),
        'á' | 'í' | 'ú' => (BOTH, 1),
        '\0'..='\x7f' | 'é' | 'ó' => (0, 0),
        _ => (OTHER, 3),
    });
    let by_letters = letters.max_by_key(|vote| vote.1).unwrap_or_default();
    let bare = fold(word);
    let by_spelling = match COMMON.get(&*bare) {
        // An accent rules English out.
        Some(&languages) if !word.is_ascii() => (languages & !ENGLISH, 2),
        Some(&languages) => (languages, 2),
        None if word.ends_with('ť') || word.chars().skip(1).any(|c| c == 'ú') => (SLOVAK, 2),
        None if !word.is_ascii() && word.trim_end_matches('e').contains("ie") => {
            (SLOVAK | OTHER, 2)
        }
        None => {
            let mut endings = (2..=5)
                .rev()
                .filter_map(|n| bare.get(bare.len().checked_sub(n)?..));
            let found = endings.find_map(|ending| BY_ENDING.get(ending));
            found.map_or((0, 0), |&languages| (languages, 1))
        }
    };
    [by_letters, by_spelling]
}
