//! Guessing a code page. A general detector needs a sentence or more; a single Czech or Slovak
//! word is told by how well each reading fits those two alphabets.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, WINDOWS_1250};

use super::charset::{Charset, DOS_PAGES};

const LETTERS: &str = "áäčďéěíĺľňóôöŕřšťúůüýž";
const SYMBOLS: &str = "\u{A0}\u{AD}„“”‚‘’–—…§°«»©®™€•·×±µ´";
/// Common surroundings of the Slovak `ľ`, whose byte in windows-1250 is `ž` in ISO-8859-2.
const SOFT_L: [&str; 22] = [
    "ľud", "ľub", "ľúb", "ľút", "veľ", "ľah", "ľav", "ľad", "oľk", "teľ", "ráľ", "iaľ", "ieľ",
    "ľv", "ľm", "ľs", "voľ", "poľn", "dľa", "hľa", "kľú", "víľ",
];

/// The likeliest encoding of `sample`, which is not UTF-8.
pub fn guess(sample: &[u8]) -> Charset {
    let web = Charset::Web(guess_web(sample));
    let rivals = [web, Charset::Web(WINDOWS_1250), Charset::Web(ISO_8859_2)];
    let candidates = DOS_PAGES
        .iter()
        .map(Charset::Dos)
        .filter(|dos| is_surely_local(&dos.decode(sample).0));
    let fit_of = |charset: &Charset| fit(&charset.decode(sample).0);
    let best = candidates.max_by_key(fit_of);
    best.filter(|dos| rivals.iter().all(|rival| fit_of(dos) > fit_of(rival)))
        .unwrap_or(web)
}

/// DOS keeps letters where Windows keeps quotation marks and dashes, so English would fit too,
/// were it not for the letters that only Czech and Slovak have in number.
fn is_surely_local(text: &str) -> bool {
    let count = |letters: &str| {
        letters
            .chars()
            .filter(|&letter| text.contains(letter))
            .count()
    };
    let high = text.chars().filter(|c| !c.is_ascii()).count();
    let foreign = text.chars().filter(|&c| is_foreign(c)).count();
    foreign * 20 <= high && count("íěčÍĚČ") > 0 && count("áéíýěčřšžÁÉÍÝĚČŘŠŽ") >= 3
}

fn guess_web(sample: &[u8]) -> &'static Encoding {
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling(sample).0;
    let (windows, iso) = (read(WINDOWS_1250), read(ISO_8859_2));
    let (local, text) = if fit(&iso) > fit(&windows) {
        (ISO_8859_2, iso)
    } else {
        (WINDOWS_1250, windows)
    };
    let high = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let foreign = text.chars().filter(|&c| is_foreign(c)).count();
    let fits = foreign * 20 <= high;
    // Italian accents all fall on Czech letters, but never on these.
    if fits && (high < 16 || text.contains(['ř', 'š', 'ž', 'ý', 'ť', 'ľ'])) {
        return local;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    match detector.guess(None, Utf8Detection::Deny) {
        general if fits && (general == WINDOWS_1250 || general == ISO_8859_2) => local,
        general => general,
    }
}

fn is_foreign(c: char) -> bool {
    let draws_box = ('─'..='▓').contains(&c);
    !c.is_ascii()
        && !draws_box
        && !SYMBOLS.contains(c)
        && !c.to_lowercase().all(|c| LETTERS.contains(c))
}

/// How much `text` looks like Czech or Slovak.
fn fit(text: &str) -> i64 {
    let chars: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let score = |&[before, c, after]: &[char; 3]| match c {
        _ if c.is_ascii() => 0,
        _ if c.is_control() => -20,
        _ if is_foreign(c) => -4,
        '«' | '»' if text.contains('«') && text.contains('»') => 3,
        'µ' if !before.is_alphabetic() && "mgsl".contains(after) => 3,
        _ if !c.is_alphabetic() || c == 'µ' => 0,
        _ if c.is_uppercase() && before.is_lowercase() => -3,
        _ if !before.is_alphabetic() && !after.is_alphabetic() => -1,
        'ľ' if "eiíěyý".contains(after) => -3,
        'ľ' => 1,
        _ => 2,
    };
    let letters: i64 = chars.array_windows().map(score).sum();
    let lower = text.to_lowercase();
    let czech = lower.contains(['ě', 'ř', 'ů']);
    let cues = SOFT_L
        .iter()
        .filter(|_| !czech)
        .map(|cue| lower.matches(cue).count());
    letters + 3 * cues.sum::<usize>() as i64
}
