//! Cuts entries into the symbols of the word model.
//!
//! One run of symbols spells both an entry's source bytes and its document's text. `<p>Byl večer.`
//! is `<p>` for the source alone, then the words `Byl` and ` večer` and the separator `.` for both.
//! Each word of the text is exactly one symbol, so counting symbols finds a position.

use turnaj_sources::Context;

use super::align::{Aligner, Span};
use super::spelling::Role;
use super::tokens;
use crate::store::interner::{Headed, Interner, Numbering};

/// The empty symbol, which ends an entry.
pub const END: u32 = 0;

/// Parts the text of a [`Role::Paired`] symbol from its source. UTF-8 never has this byte.
pub const PAIR_MARK: u8 = 0xff;

/// A longer word is far past the limit of terms. It is stored like a separator, after an empty
/// word that keeps its position.
const LONGEST_WORD: usize = 4096;

/// More text than this is rarely seen twice with the same source, so it gets symbols of its own.
const LONGEST_PAIRED_TEXT: usize = 16;

/// The tag of a symbol in a vocabulary.
pub fn tag(role: Role, is_word: bool) -> u8 {
    (role as u8) << 1 | is_word as u8
}

pub fn is_word(tag: u8) -> bool {
    tag & 1 == 1
}

pub fn role(tag: u8) -> Role {
    Role::numbered(tag >> 1)
}

/// The word in the key of a word's symbol.
pub fn word_of(key: &[u8]) -> &str {
    let text = key.split(|&byte| byte == PAIR_MARK).next().unwrap_or(key);
    str::from_utf8(text.strip_prefix(b" ").unwrap_or(text)).unwrap_or_default()
}

/// The entries of one batch, in its own vocabulary.
pub struct Symbols {
    pub vocabulary: Interner,
    pub text: Vec<u32>,
    key: Vec<u8>,
}

impl Symbols {
    /// With room for entries of `bytes`.
    pub fn new(bytes: usize) -> Symbols {
        /// Prose has a symbol for about every five bytes.
        const BYTES_A_SYMBOL: usize = 5;
        let mut vocabulary = Interner::default();
        vocabulary.intern(&[]);
        Symbols {
            vocabulary,
            text: Vec::with_capacity(bytes / BYTES_A_SYMBOL),
            key: Vec::new(),
        }
    }

    fn cutter<'k>(&mut self) -> Cutter<'_, 'k> {
        Cutter {
            numbering: self.vocabulary.numbering(&mut self.text),
            key: &mut self.key,
            id: None,
        }
    }

    /// Adds an entry that is no document.
    pub fn push_source(&mut self, source: &[u8]) {
        self.cutter().push_split(Role::Source, source);
        self.text.push(END);
    }

    /// Adds a document, whose `text` was extracted from `source` with `context` and has `words`.
    /// Its `id` is left out where the source has it between the words.
    pub fn push_document(
        &mut self,
        source: &[u8],
        text: &str,
        words: &[Span],
        context: &Context,
        id: Option<&str>,
    ) {
        let mut cutter = self.cutter();
        cutter.id = id.map(str::as_bytes).filter(|id| !id.is_empty());
        cutter.push_document(source, text, words, context);
        drop(cutter);
        self.text.push(END);
    }
}

/// Adds the symbols of one entry.
struct Cutter<'s, 'k> {
    numbering: Numbering<'s, 'k>,
    key: &'s mut Vec<u8>,
    /// The document's id, until it has been met.
    id: Option<&'k [u8]>,
}

impl<'k> Cutter<'_, 'k> {
    fn push_document(
        &mut self,
        source: &'k [u8],
        text: &'k str,
        words: &[Span],
        context: &Context,
    ) {
        let mut aligner = Aligner::new(source, text, words, context);
        let text = text.as_bytes();
        let (mut source_at, mut text_at) = (0, 0);
        // Whether the stretch in which source and text are equal began before the last word's end.
        let mut in_step = false;
        for (index, word) in words.iter().map(|word| word.bytes()).enumerate() {
            if in_step && word.end <= aligner.equal_until() && word.len() <= LONGEST_WORD {
                let start = word.start - usize::from(text[text_at..word.start].ends_with(b" "));
                self.push_split_start(Role::Both, &text[text_at..], start - text_at);
                let key = Headed::start_of(&text[start..], word.end - start);
                self.numbering.push(tag(Role::Both, true), key);
                text_at = word.end;
                source_at = aligner.source_of(word.end);
                continue;
            }
            let found = aligner.find(index);
            in_step = found.is_some();
            let own = found.unwrap_or(source_at..source_at);
            self.push_word(
                Stretch {
                    bytes: &source[source_at..own.end],
                    word_at: own.start - source_at,
                },
                Stretch {
                    bytes: &text[text_at..word.end],
                    word_at: word.start - text_at,
                },
            );
            source_at = own.end;
            text_at = word.end;
        }
        self.push_separator(&source[source_at..], &text[text_at..]);
    }

    #[inline(always)]
    fn push(&mut self, tag: u8, key: &'k [u8]) {
        self.numbering.push(tag, Headed::of(key));
    }

    #[inline(always)]
    fn push_split(&mut self, role: Role, bytes: &'k [u8]) {
        self.push_split_start(role, bytes, bytes.len());
    }

    /// Adds the tokens of the first `len` of `bytes`.
    #[inline(always)]
    fn push_split_start(&mut self, role: Role, bytes: &'k [u8], len: usize) {
        let mut rest = bytes;
        tokens::split(&bytes[..len], |token| {
            let key = Headed::start_of(rest, token.len());
            self.numbering.push(tag(role, false), key);
            rest = &rest[token.len()..];
        });
    }

    /// Adds a word with what stands before it. A word that the source lacks is empty there.
    fn push_word(&mut self, source: Stretch<'k>, text: Stretch<'k>) {
        if text.word().len().max(source.word().len()) > LONGEST_WORD {
            self.push_separator(source.before(), text.before());
            self.push(tag(Role::Text, true), &[]);
            self.push_separator(source.word(), text.word());
            return;
        }
        let is_missing = source.word().is_empty();
        let (source, text) = match (source.with_space(), text.with_space()) {
            (Some(source), Some(text)) => (source, text),
            (_, Some(text)) if is_missing => (source, text),
            _ => (source, text),
        };
        self.push_separator(source.before(), text.before());
        self.push_pair(source.word(), text.word(), true);
    }

    /// Adds what stands between two words.
    fn push_separator(&mut self, source: &'k [u8], text: &'k [u8]) {
        if source == text {
            return self.push_split(Role::Both, source);
        }
        if let Some(id) = self.id
            && let Some(start) = memchr::memmem::find(source, id)
        {
            self.id = None;
            self.push_split(Role::Source, &source[..start]);
            self.push(tag(Role::Id, false), &[]);
            return self.push_separator(&source[start + id.len()..], text);
        }
        if source.is_empty() || text.len() > LONGEST_PAIRED_TEXT {
            self.push_split(Role::Source, source);
            return self.push_split(Role::Text, text);
        }
        // The first token of the source takes the text that it starts with, and the last the rest.
        let (mut done, mut text) = (0, text);
        tokens::split(source, |token| {
            let is_first = done == 0;
            done += token.len();
            let own = if done == source.len() {
                text.len()
            } else if is_first {
                token.iter().zip(text).take_while(|(a, b)| a == b).count()
            } else {
                let key = Headed::start_of(&source[done - token.len()..], token.len());
                return self.numbering.push(tag(Role::Source, false), key);
            };
            self.push_pair(token, &text[..own], false);
            text = &text[own..];
        });
    }

    fn push_pair(&mut self, source: &'k [u8], text: &'k [u8], is_word: bool) {
        let (role, key) = match (source, text) {
            _ if source == text => (Role::Both, source),
            (_, []) => (Role::Source, source),
            ([], _) => (Role::Text, text),
            (_, b" ") if !is_word => (Role::Space, source),
            (_, b"\n") if !is_word => (Role::Newline, source),
            _ => {
                self.key.clear();
                self.key.extend_from_slice(text);
                self.key.push(PAIR_MARK);
                self.key.extend_from_slice(source);
                return self
                    .numbering
                    .push_now(tag(Role::Paired, is_word), self.key);
            }
        };
        self.push(tag(role, is_word), key);
    }
}

/// A separator and the word after it.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    bytes: &'a [u8],
    word_at: usize,
}

impl<'a> Stretch<'a> {
    fn before(self) -> &'a [u8] {
        &self.bytes[..self.word_at]
    }

    fn word(self) -> &'a [u8] {
        &self.bytes[self.word_at..]
    }

    /// The same with the space before the word counted to the word, if there is one.
    fn with_space(self) -> Option<Self> {
        self.before().ends_with(b" ").then(|| Stretch {
            word_at: self.word_at - 1,
            ..self
        })
    }
}
