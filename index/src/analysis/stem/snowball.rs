//! The languages that Snowball's stemmers serve.
//!
//! These stemmers read accents as they please, so the stems that a word typed without any can have
//! are found by trying the language's accents on its last letters.

use std::borrow::Cow;

use frostem::{Algorithm, Stemmer};

use crate::analysis::{Lang, fold};

/// Enough for the longest endings, and a query word still takes only some tens of microseconds.
const MAX_SPELLINGS: usize = 128;

pub(super) struct Snowball {
    algorithm: Algorithm,
    /// The accented letters that can change which ending the stemmer sees.
    accented: &'static str,
}

impl Snowball {
    pub fn of(lang: Lang) -> Option<Self> {
        let (algorithm, accented) = match lang {
            Lang::Plain | Lang::Unicode | Lang::Cs | Lang::Sk => return None,
            Lang::En => (Algorithm::English, ""),
            Lang::Ar => (Algorithm::Arabic, ""),
            Lang::Ca => (Algorithm::Catalan, "àèéíïòóúü"),
            Lang::Da => (Algorithm::Danish, "åéø"),
            Lang::De => (Algorithm::German, ""),
            Lang::El => (Algorithm::Greek, ""),
            Lang::Eo => (Algorithm::Esperanto, "ŭĉĝ"),
            Lang::Es => (Algorithm::Spanish, "áéíóú"),
            Lang::Et => (Algorithm::Estonian, "äõöü"),
            Lang::Eu => (Algorithm::Basque, ""),
            Lang::Fa => (Algorithm::Persian, ""),
            Lang::Fi => (Algorithm::Finnish, "äö"),
            Lang::Fr => (Algorithm::French, "éèâîïç"),
            Lang::Ga => (Algorithm::Irish, "áéíóú"),
            Lang::Hi => (Algorithm::Hindi, ""),
            Lang::Hu => (Algorithm::Hungarian, "áéíóöőúüű"),
            Lang::Hy => (Algorithm::Armenian, ""),
            Lang::Id => (Algorithm::Indonesian, ""),
            Lang::It => (Algorithm::Italian, "àèìòù"),
            Lang::Lt => (Algorithm::Lithuanian, "ąčėęįšūųž"),
            Lang::Ne => (Algorithm::Nepali, ""),
            Lang::Nl => (Algorithm::Dutch, "éë"),
            Lang::No => (Algorithm::Norwegian, "åø"),
            Lang::Pl => (Algorithm::Polish, "ąćęłńóśźż"),
            Lang::Pt => (Algorithm::Portuguese, "áâãçéêíóõ"),
            Lang::Ro => (Algorithm::Romanian, "ăâîșț"),
            Lang::Ru => (Algorithm::Russian, "й"),
            Lang::Sr => (Algorithm::Serbian, "čćđšž"),
            Lang::St => (Algorithm::Sesotho, ""),
            Lang::Sv => (Algorithm::Swedish, "åäö"),
            Lang::Ta => (Algorithm::Tamil, ""),
            Lang::Tr => (Algorithm::Turkish, "çğöşü"),
            Lang::Uk => (Algorithm::Ukrainian, "їй"),
            Lang::Yi => (Algorithm::Yiddish, ""),
        };
        Some(Self {
            algorithm,
            accented,
        })
    }

    pub fn stem<'a>(&self, form: &'a str) -> Cow<'a, str> {
        let stemmer = Stemmer::new(self.algorithm);
        let of_copy = |copy: &str| Cow::Owned(stemmer.stem(copy).into_owned());
        let stem = match self.algorithm {
            _ if form.is_ascii() => stemmer.stem(form),
            // English accents are optional, so all spellings of a word get one stem.
            Algorithm::English => of_copy(&fold(form)),
            // Case folding turns `İ` into an `i` with a second dot.
            Algorithm::Turkish => of_copy(&form.replace("i\u{307}", "i")),
            _ => stemmer.stem(form),
        };
        if stem.is_empty() { form.into() } else { stem }
    }

    pub fn stem_and_families<'a>(&self, bare: &'a str, emit: &mut dyn FnMut(&str)) -> Cow<'a, str> {
        let own = self.stem(bare);
        if self.accented.is_empty() {
            return own;
        }
        let mut found = vec![fold(&own).into_owned()];
        for spelling in &self.spellings(bare)[1..] {
            let stem = self.stem(spelling);
            let family = fold(&stem);
            if found.iter().all(|known| *known != family) {
                emit(&family);
                found.push(family.into_owned());
            }
        }
        own
    }

    /// `bare` itself, and all its spellings with accents on as many last letters as is affordable.
    fn spellings(&self, bare: &str) -> Vec<String> {
        let accented = self.accented.split_inclusive(|_| true);
        let accented = Vec::from_iter(accented.map(|letter| (letter, fold(letter))));
        let mut spellings = vec![bare.to_owned()];
        // Going backwards keeps the offsets of the letters still to be changed.
        for (start, letter) in bare.char_indices().rev() {
            let options = accented.iter().filter(|(_, bare)| bare.starts_with(letter));
            let known = spellings.len();
            if known * (1 + options.clone().count()) > MAX_SPELLINGS {
                break;
            }
            for (option, _) in options {
                for index in 0..known {
                    let mut spelling = spellings[index].clone();
                    spelling.replace_range(start..start + letter.len_utf8(), option);
                    spellings.push(spelling);
                }
            }
        }
        spellings
    }
}
