//! tantivy's analyzer for a language of turnaj's.

use std::borrow::Cow;

use tantivy::tokenizer::{AsciiFoldingFilter, LowerCaser, RemoveLongFilter, SimpleTokenizer};
use tantivy::tokenizer::{TextAnalyzer, Token, TokenFilter, TokenStream, Tokenizer};
use turnaj::Lang;

use crate::queries::TOO_LONG;

/// tantivy's default, and where turnaj groups forms also Snowball's stemmer and accent folding.
pub fn analyzer(lang: Lang) -> TextAnalyzer {
    let words = TextAnalyzer::builder(SimpleTokenizer::default())
        .filter(RemoveLongFilter::limit(TOO_LONG))
        .filter(LowerCaser);
    match frostem::Algorithm::from_name(&lang.to_string()) {
        Ok(algorithm) => words
            .filter(Snowball(algorithm))
            .filter(AsciiFoldingFilter)
            .build(),
        // Snowball has no Slovak stemmer.
        Err(_) if lang == Lang::Sk => words.filter(AsciiFoldingFilter).build(),
        Err(_) => words.build(),
    }
}

/// A filter for any of Snowball's stemmers, from the release that turnaj uses.
#[derive(Clone)]
struct Snowball(frostem::Algorithm);

/// A tokenizer, or its stream, whose tokens are stemmed.
#[derive(Clone)]
struct Stemmed<T> {
    algorithm: frostem::Algorithm,
    inner: T,
}

impl TokenFilter for Snowball {
    type Tokenizer<T: Tokenizer> = Stemmed<T>;

    fn transform<T: Tokenizer>(self, inner: T) -> Stemmed<T> {
        Stemmed {
            algorithm: self.0,
            inner,
        }
    }
}

impl<T: Tokenizer> Tokenizer for Stemmed<T> {
    type TokenStream<'a> = Stemmed<T::TokenStream<'a>>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> Self::TokenStream<'a> {
        Stemmed {
            algorithm: self.algorithm,
            inner: self.inner.token_stream(text),
        }
    }
}

impl<T: TokenStream> TokenStream for Stemmed<T> {
    fn advance(&mut self) -> bool {
        if !self.inner.advance() {
            return false;
        }
        let text = &mut self.inner.token_mut().text;
        match frostem::Stemmer::new(self.algorithm).stem(text) {
            Cow::Borrowed(same) if same.len() == text.len() => {}
            stem => *text = stem.into_owned(),
        }
        true
    }

    fn token(&self) -> &Token {
        self.inner.token()
    }

    fn token_mut(&mut self) -> &mut Token {
        self.inner.token_mut()
    }
}
