//! Text to tokens: word boundaries, case folding, syllables, stems and alphabetical order.
//!
//! A token is a lower-cased word *form*. Stems and accentless spellings only group forms.
//!
//! ```
//! use turnaj_index::analysis::{Analyzer, Lang, Unit};
//!
//! let czech = Analyzer::new(Lang::Cs, Unit::Word);
//! let mut forms = Vec::new();
//! czech.for_each("Ženám v Praze", |token| forms.push(token.text.to_owned()));
//! assert_eq!(forms, ["ženám", "v", "praze"]);
//! assert_eq!(czech.stem("praze"), czech.stem("praha"));
//! ```

mod collate;
mod detect;
mod hyphenate;
mod joins;
mod letters;
mod names;
mod stem;
mod tantivy;
#[cfg(test)]
mod tests;
mod units;
mod words;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use collate::{KeyStarts, sort_key};
pub use detect::detect;
pub use hyphenate::HyphenationError;
pub(crate) use letters::bare_ascii;
pub use letters::{fold, has_accents};
pub use names::{Division, Lang, Unit, UnknownName};
pub use tantivy::AnalyzerStream;
pub(crate) use words::is_own_term;

use hyphenate::Patterns;
use letters::Rules;

/// The longest token, in bytes. A longer one is skipped, but takes a position.
pub const MAX_TOKEN_BYTES: usize = 255;

/// Changes whenever [`Analyzer::stem`] or [`fold`] would group some forms differently.
pub const STEMMER_VERSION: u32 = 2;

/// Changes whenever an analyzer would find other words in some text, or normalize them otherwise.
pub const ANALYZER_VERSION: u32 = 2;

/// One word, syllable or character of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'a> {
    /// The lower-cased form, never stemmed.
    pub text: &'a str,
    /// Its place in the text, counted from 0.
    pub position: u32,
    /// The byte offset of its start in the original text.
    pub start: usize,
    /// The byte offset of its end in the original text.
    pub end: usize,
}

/// The rules that turn text into tokens. Cheap to create and to clone.
#[derive(Clone)]
pub struct Analyzer {
    lang: Lang,
    unit: Unit,
    version: u32,
    division: Division,
    dictionary: Option<Arc<Patterns>>,
    foreign: Option<Arc<dyn tantivy::Foreign>>,
}

impl Analyzer {
    /// An analyzer that cuts text of `lang` into `unit`s.
    pub fn new(lang: Lang, unit: Unit) -> Self {
        Self {
            lang,
            unit,
            version: ANALYZER_VERSION,
            division: Division::default(),
            dictionary: None,
            foreign: None,
        }
    }

    /// An analyzer that takes its words from a tokenizer written for tantivy.
    ///
    /// The tokens are lower-cased, and one that shares a position with the token before it is
    /// moved to the next. The analyzer reports [`Lang::Plain`] and [`Unit::Word`].
    pub fn from_tokenizer(tokenizer: impl tantivy_tokenizer_api::Tokenizer) -> Self {
        Self {
            foreign: Some(Arc::new(tokenizer)),
            ..Self::new(Lang::Plain, Unit::Word)
        }
    }

    /// Sets how syllables found by rule share a cluster of consonants.
    #[must_use]
    pub fn with_division(mut self, division: Division) -> Self {
        self.division = division;
        self
    }

    /// Finds syllables with a hyphenation dictionary: the content of a `.standard.bincode` file
    /// of the `hyphenation` crate, or TeX patterns in UTF-8.
    pub fn with_hyphenation(mut self, bytes: &[u8]) -> Result<Self, HyphenationError> {
        self.dictionary = Some(Arc::new(Patterns::parse(bytes)?));
        Ok(self)
    }

    /// This analyzer as it found and normalized words at an earlier [`ANALYZER_VERSION`].
    /// Its stems are today's.
    #[doc(hidden)]
    #[must_use]
    pub fn of_version(&self, version: u32) -> Self {
        Self {
            version,
            ..self.clone()
        }
    }

    /// The language.
    pub fn lang(&self) -> Lang {
        self.lang
    }

    /// What a token is.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// Calls `emit` with each token of `text`, and returns the number of positions used.
    ///
    /// Positions strictly increase. The syllables or characters of a word are consecutive, and
    /// one position is left empty between words.
    #[inline]
    pub fn for_each(&self, text: &str, mut emit: impl FnMut(Token<'_>)) -> u32 {
        if let Some(foreign) = &self.foreign {
            return foreign.for_each(text, &mut emit);
        }
        if self.unit != Unit::Word {
            return units::for_each(self, text, &mut emit);
        }
        let rules = self.rules();
        let mut lowered = String::new();
        let mut position = 0u32;
        for word in words::Words::new(text, rules) {
            let mut form = &text[word.start..word.end];
            if !word.is_normal {
                lowered.clear();
                rules.push_word(form, &mut lowered);
                form = &lowered;
            }
            if form.len() <= MAX_TOKEN_BYTES {
                emit(Token {
                    text: form,
                    position,
                    start: word.start,
                    end: word.end,
                });
            }
            position = position.saturating_add(1);
        }
        position
    }

    /// Whether tokens are words found by built-in rules, so that [`Self::for_each_word`] and
    /// [`Self::terms_of`] apply.
    #[doc(hidden)]
    pub fn has_whole_words(&self) -> bool {
        self.unit == Unit::Word && self.foreign.is_none()
    }

    /// Calls `emit` with the byte range of the word at each position, over-long words included.
    #[doc(hidden)]
    #[inline]
    pub fn for_each_word(&self, text: &str, mut emit: impl FnMut(Range<usize>)) {
        for word in words::Words::new(text, self.rules()) {
            emit(word.start..word.end);
        }
    }

    /// Calls `emit` with the normal form of a word of [`Self::for_each_word`], and then with the
    /// other terms that find it, all different. An over-long word has no terms.
    #[doc(hidden)]
    pub fn terms_of(&self, word: &str, mut emit: impl FnMut(&str)) {
        if is_own_term(word.as_bytes()) {
            return emit(word);
        }
        let form = self.normal_word(word);
        if form.len() <= MAX_TOKEN_BYTES {
            emit(&form);
            self.aliases(word, &form, &mut emit);
        }
    }

    /// [`Self::for_each`], with a further token at a word's position for each other term that
    /// finds it.
    #[doc(hidden)]
    pub fn for_each_term(&self, text: &str, mut emit: impl FnMut(Token<'_>)) -> u32 {
        let has_aliases = self.has_whole_words();
        self.for_each(text, |token| {
            emit(token);
            let word = &text[token.start..token.end];
            // The table-driven scan gives most tokens as the very bytes of the text.
            if has_aliases && !std::ptr::eq(word, token.text) {
                self.aliases(word, token.text, &mut |text| emit(Token { text, ..token }));
            }
        })
    }

    fn normal_word(&self, word: &str) -> String {
        let mut form = String::with_capacity(word.len());
        self.rules().push_word(word, &mut form);
        form
    }

    /// Calls `emit` with each term but its normal `form` that finds `word`. No two of them all share
    /// a stem, since a stem's list has one form at each position.
    fn aliases(&self, word: &str, form: &str, emit: &mut dyn FnMut(&str)) {
        if self.rules() != Rules::Version2 {
            return;
        }
        let mut stems = Vec::new();
        joins::for_each_alias(word, self.lang, |part| {
            if stems.is_empty() {
                stems.push(self.stem(form).into_owned());
            }
            let alias = self.normal_word(part);
            let stem = self.stem(&alias).into_owned();
            if !alias.is_empty() && !stems.contains(&stem) {
                emit(&alias);
                stems.push(stem);
            }
        });
    }

    /// `text` with the case folding and Unicode normalization that tokens get.
    pub fn normalize(&self, text: &str) -> String {
        let mut normal = String::with_capacity(text.len());
        self.rules().push_normal(text, &mut normal);
        normal
    }

    /// Whether a query word also matches forms with the same stem or other accents.
    pub fn groups_forms(&self) -> bool {
        self.unit == Unit::Word && !matches!(self.lang, Lang::Plain | Lang::Unicode)
    }

    /// The key that the forms of one word share; it need not be a word itself.
    ///
    /// A form is its own stem unless the analyzer [groups forms](Self::groups_forms).
    pub fn stem<'a>(&self, form: &'a str) -> Cow<'a, str> {
        match self.unit {
            Unit::Word => stem::stem(self.lang, form),
            _ => Cow::Borrowed(form),
        }
    }

    /// The stem of `form`, and whether its accents surely had no say in it: the stem of
    /// `fold(form)` is then the `fold` of this one.
    #[doc(hidden)]
    pub fn stem_of_accented<'a>(&self, form: &'a str) -> (Cow<'a, str>, bool) {
        match self.unit {
            Unit::Word => stem::stem_of_accented(self.lang, form),
            _ => (Cow::Borrowed(form), false),
        }
    }

    /// The stem of the lower-case word `bare`, which has no accents. Calls `emit` once with each
    /// `fold(stem(s))` but that stem's own, for all spellings `s` of the word.
    #[doc(hidden)]
    pub fn stem_and_families<'a>(&self, bare: &'a str, mut emit: impl FnMut(&str)) -> Cow<'a, str> {
        match self.unit {
            Unit::Word => stem::stem_and_families(self.lang, bare, &mut emit),
            _ => Cow::Borrowed(bare),
        }
    }

    /// Whether `form` says nothing of what a query is about. Only English has a list of them.
    #[doc(hidden)]
    pub fn is_stop_word(&self, form: &str) -> bool {
        /// Lucene's default list.
        const ENGLISH: [&str; 33] = [
            "a", "an", "and", "are", "as", "at", "be", "but", "by", "for", "if", "in", "into",
            "is", "it", "no", "not", "of", "on", "or", "such", "that", "the", "their", "then",
            "there", "these", "they", "this", "to", "was", "will", "with",
        ];
        (self.lang, self.unit) == (Lang::En, Unit::Word) && ENGLISH.contains(&form)
    }

    fn rules(&self) -> Rules {
        match (self.lang, self.version) {
            (Lang::Plain, _) => Rules::Plain,
            (_, 1) => Rules::Version1,
            _ => Rules::Version2,
        }
    }
}

impl fmt::Debug for Analyzer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analyzer")
            .field("lang", &self.lang)
            .field("unit", &self.unit)
            .field("division", &self.division)
            .finish_non_exhaustive()
    }
}
