//! Both directions of tantivy's tokenizer interface.

use tantivy_tokenizer_api::{self as api, TokenStream, Tokenizer};

use super::letters::Rules;
use super::{Analyzer, MAX_TOKEN_BYTES, Token};

/// A tokenizer of any type, made to keep the promises of [`Analyzer::for_each`].
pub(super) trait Foreign: Send + Sync {
    fn for_each(&self, text: &str, emit: &mut dyn FnMut(Token<'_>)) -> u32;
}

impl<T: Tokenizer> Foreign for T {
    fn for_each(&self, text: &str, emit: &mut dyn FnMut(Token<'_>)) -> u32 {
        let mut tokenizer = self.clone();
        let mut stream = tokenizer.token_stream(text);
        let mut form = String::new();
        let mut used = 0u32;
        while let Some(token) = stream.next() {
            // A tokenizer that never sets positions leaves them at `usize::MAX`.
            let position = u32::try_from(token.position).map_or(used, |given| given.max(used));
            used = position.saturating_add(1);
            form.clear();
            Rules::Plain.push_normal(&token.text, &mut form);
            if (1..=MAX_TOKEN_BYTES).contains(&form.len()) {
                let start = text.floor_char_boundary(token.offset_from);
                emit(Token {
                    text: &form,
                    position,
                    start,
                    end: text.ceil_char_boundary(token.offset_to).max(start),
                });
            }
        }
        used
    }
}

/// The tokens of one text, as tantivy reads them.
#[derive(Debug)]
pub struct AnalyzerStream {
    rest: std::vec::IntoIter<api::Token>,
    current: api::Token,
}

impl Tokenizer for Analyzer {
    type TokenStream<'a> = AnalyzerStream;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> AnalyzerStream {
        let mut tokens = Vec::new();
        Analyzer::for_each(self, text, |token| {
            tokens.push(api::Token {
                offset_from: token.start,
                offset_to: token.end,
                position: token.position as usize,
                text: token.text.to_owned(),
                position_length: 1,
            });
        });
        AnalyzerStream {
            rest: tokens.into_iter(),
            current: api::Token::default(),
        }
    }
}

impl TokenStream for AnalyzerStream {
    fn advance(&mut self) -> bool {
        self.rest.next().map(|next| self.current = next).is_some()
    }

    fn token(&self) -> &api::Token {
        &self.current
    }

    fn token_mut(&mut self) -> &mut api::Token {
        &mut self.current
    }
}
