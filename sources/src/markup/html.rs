//! HTML as a stream of tags and text.

use std::borrow::Cow;
use std::convert::Infallible;

use html5gum::{Emitter, Error, State, Tokenizer};

/// Receives a page's parts in order. A self-closing tag is a start and an end.
pub trait PageSink {
    fn start(&mut self, tag: &Tag);
    fn end(&mut self, name: &str);
    fn text(&mut self, text: &str);
}

#[derive(Default)]
pub struct Tag {
    name: String,
    /// The name as it comes in, perhaps a byte at a time.
    name_bytes: Vec<u8>,
    /// Each attribute as a zero byte, its name, a zero byte and its value. The tokenizer lets no
    /// zero byte through in either.
    attributes: Vec<u8>,
    has_value: bool,
    is_end: bool,
    self_closing: bool,
}

impl Tag {
    /// In lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut parts = self.attributes.split(|&byte| byte == 0).skip(1);
        loop {
            let (key, value) = (parts.next()?, parts.next().unwrap_or_default());
            if key == name.as_bytes() {
                return Some(String::from_utf8_lossy(value));
            }
        }
    }

    /// Whether the attribute is a list of words with `word` among them, in any case.
    pub fn lists(&self, name: &str, word: &str) -> bool {
        let has_word = |list: Cow<str>| {
            list.split([' ', '\t', '\n', ','])
                .any(|item| item.eq_ignore_ascii_case(word))
        };
        self.attribute(name).is_some_and(has_word)
    }

    fn begin(&mut self, is_end: bool) {
        self.name_bytes.clear();
        self.attributes.clear();
        (self.is_end, self.self_closing, self.has_value) = (is_end, false, true);
    }

    fn end(&mut self) {
        self.name.clear();
        self.name += str::from_utf8(&self.name_bytes).unwrap_or("?");
    }

    fn begin_value(&mut self) {
        if !std::mem::replace(&mut self.has_value, true) {
            self.attributes.push(0);
        }
    }
}

pub fn tokenize(html: &str, sink: &mut impl PageSink) {
    let adapter = Adapter {
        sink,
        tag: Tag::default(),
        last_start: Vec::new(),
        text: Vec::new(),
    };
    let Ok(()) = Tokenizer::new_with_emitter(html, adapter).finish();
}

/// Unlike the tokenizer's own emitters, this one lets XHTML close a `<script/>` and use CDATA.
struct Adapter<'s, S> {
    sink: &'s mut S,
    tag: Tag,
    last_start: Vec<u8>,
    text: Vec<u8>,
}

impl<S: PageSink> Emitter for Adapter<'_, S> {
    type Token = Infallible;

    fn emit_string(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
    }

    fn emit_eof(&mut self) {
        if !self.text.is_empty() {
            self.sink
                .text(simdutf8::basic::from_utf8(&self.text).unwrap_or(" "));
            self.text.clear();
        }
    }

    fn emit_current_tag(&mut self) -> Option<State> {
        self.emit_eof();
        self.tag.end();
        if !self.tag.is_end {
            self.sink.start(&self.tag);
        }
        if self.tag.is_end || self.tag.self_closing {
            self.sink.end(self.tag.name());
            return None;
        }
        let state = match &self.tag.name_bytes[..] {
            b"script" => State::ScriptData,
            b"style" | b"xmp" => State::RawText,
            b"title" | b"textarea" => State::RcData,
            _ => return None,
        };
        self.last_start.clone_from(&self.tag.name_bytes);
        Some(state)
    }

    fn init_start_tag(&mut self) {
        self.tag.begin(false);
    }

    fn init_end_tag(&mut self) {
        self.tag.begin(true);
    }

    fn push_tag_name(&mut self, name: &[u8]) {
        self.tag.name_bytes.extend_from_slice(name);
    }

    fn set_self_closing(&mut self) {
        self.tag.self_closing = true;
    }

    fn init_attribute(&mut self) {
        self.tag.begin_value();
        self.tag.attributes.push(0);
        self.tag.has_value = false;
    }

    fn push_attribute_name(&mut self, name: &[u8]) {
        self.tag.attributes.extend_from_slice(name);
    }

    fn push_attribute_value(&mut self, value: &[u8]) {
        self.tag.begin_value();
        self.tag.attributes.extend_from_slice(value);
    }

    fn current_is_appropriate_end_tag_token(&mut self) -> bool {
        self.tag.is_end && self.tag.name_bytes == self.last_start
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&mut self) -> bool {
        true
    }

    fn should_emit_errors(&mut self) -> bool {
        false
    }

    fn pop_token(&mut self) -> Option<Infallible> {
        None
    }

    fn set_last_start_tag(&mut self, _: Option<&[u8]>) {}
    fn emit_error(&mut self, _: Error) {}
    fn init_comment(&mut self) {}
    fn push_comment(&mut self, _: &[u8]) {}
    fn emit_current_comment(&mut self) {}
    fn init_doctype(&mut self) {}
    fn push_doctype_name(&mut self, _: &[u8]) {}
    fn set_force_quirks(&mut self) {}
    fn set_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn set_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn emit_current_doctype(&mut self) {}
}
