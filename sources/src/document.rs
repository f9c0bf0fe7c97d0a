//! The second pass: a piece becomes a document.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::error::{Problem, shown};
use super::formats::FormatReader;
use super::{Context, READER_VERSION, ReadError, encoding};

/// What is searched and shown of a piece.
#[non_exhaustive]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Document<'a> {
    /// The id that a record gives itself, if any.
    pub id: Option<Cow<'a, str>>,
    /// The text, without markup.
    pub body: Cow<'a, str>,
    /// Names and values, inherited ones included. A name may repeat, and is never `text`.
    pub fields: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// What the user should hear of, though it did not stop the reading.
    pub warnings: Vec<String>,
    /// The offset in `body` at which each page starts; empty in formats without pages. A page
    /// without text starts where the next one does.
    pub pages: Vec<usize>,
}

/// Reads the document in a piece that a [`Splitter`](super::Splitter) gave with `context`.
pub fn extract<'a>(raw: &'a [u8], context: &'a Context) -> Result<Document<'a>, ReadError> {
    #[cfg(feature = "documents")]
    if context.is_packed() {
        return Ok(super::packed::extract(raw, context));
    }
    let reader = context
        .format
        .reader()
        .ok_or(Problem::LeftOut(context.format.name()))?;
    let (text, warning) = encoding::decode(raw, context.encoding, reader.strict)?;
    let is_old_mac = || !text.contains('\n') && text.contains('\r');
    let text = match !context.format.keeps_line_endings() && is_old_mac() {
        true => text.replace('\r', "\n").into(),
        false => text,
    };
    let mut document = match text {
        Cow::Borrowed(text) => read(reader, text, context)?,
        Cow::Owned(text) => read(reader, &text, context)?.into_owned(),
    };
    document.warnings.extend(warning);
    if context.guessed {
        let name = context.encoding.name();
        document.warn(format!(
            "the encoding was guessed to be {name}; if letters come out wrong, use --encoding"
        ));
    }
    let own = document.fields.len();
    for (name, value) in &context.inherited {
        if !document.fields[..own].iter().any(|field| field.0 == *name) {
            document.fields.push((name.into(), value.into()));
        }
    }
    Ok(document)
}

fn read<'a>(
    reader: &FormatReader,
    text: &'a str,
    context: &'a Context,
) -> Result<Document<'a>, ReadError> {
    let text = without_bom(text);
    match (reader.extract)(text, context) {
        // An earlier reader made a document of the piece, and it must stay one.
        Err(error) if context.reader < READER_VERSION => {
            let mut document = Document::with_body(text);
            document.warn(format!("the document was read as plain text: {error}"));
            Ok(document)
        }
        outcome => outcome,
    }
}

/// The text with a line feed for each line ending.
pub(super) fn with_line_feeds(text: &str) -> Cow<'_, str> {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        false => text.into(),
    }
}

pub(super) fn without_bom(text: &str) -> &str {
    text.strip_prefix('\u{FEFF}').unwrap_or(text)
}

impl<'a> Document<'a> {
    /// The same document, borrowing nothing.
    pub fn into_owned(self) -> Document<'static> {
        let own = |text: Cow<str>| Cow::Owned(text.into_owned());
        let fields = self.fields.into_iter();
        Document {
            id: self.id.map(own),
            body: own(self.body),
            fields: fields
                .map(|(name, value)| (own(name), own(value)))
                .collect(),
            warnings: self.warnings,
            pages: self.pages,
        }
    }

    pub(super) fn with_body(body: impl Into<Cow<'a, str>>) -> Self {
        Self {
            body: body.into(),
            ..Self::default()
        }
    }

    /// Adds a field, unless it is blank.
    pub(super) fn add(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        let (name, value) = (field_name(name), trimmed(value.into()));
        if !value.is_empty() {
            let name = match &*name {
                "" => "_".into(),
                "text" => "text_".into(),
                _ => name,
            };
            self.fields.push((name, value));
        }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Cow<'a, str>> {
        let field = self.fields.iter().find(|field| field.0 == name);
        field.map(|field| &field.1)
    }

    /// Gives a common field, if it is missing, the value of the first of `others` that is there.
    pub(super) fn fall_back(&mut self, name: &'static str, others: &[&str]) {
        if self.get(name).is_none()
            && let Some(value) = others.iter().find_map(|other| self.get(other))
        {
            self.fields.push((name.into(), value.clone()));
        }
    }

    /// Applies `--field NAME=PATH`: `values` replace the field, or the body if NAME is `text`.
    pub(super) fn choose(&mut self, name: &str, values: Vec<Cow<'a, str>>) {
        if values.is_empty() {
            return;
        }
        if name == "text" {
            self.body = values.join("\n").into();
            return;
        }
        self.fields.retain(|field| field.0 != name);
        for value in values {
            self.add(name.to_owned(), value);
        }
    }

    /// Applies each `--field NAME=PATH`, given a function from NAME and PATH to the values.
    pub(super) fn choose_with(
        &mut self,
        context: &Context,
        mut find: impl FnMut(&mut Self, &str, &str) -> Vec<Cow<'a, str>>,
    ) {
        for (index, (name, path)) in context.fields.iter().enumerate() {
            let values = find(self, name, path);
            if !values.is_empty() || name == "text" && path == "text" {
                context.used.note_field(index);
            }
            self.choose(name, values);
        }
    }

    /// Applies `--field` in a format without paths, where PATH is the name of another field.
    pub(super) fn choose_by_name(&mut self, context: &Context) {
        self.choose_with(context, Self::take_by_name);
    }

    /// The values of the field `path`, which stops being a field if it is to be the body.
    pub(super) fn take_by_name(&mut self, name: &str, path: &str) -> Vec<Cow<'a, str>> {
        let path = field_name(path.replace('/', "."));
        let found = self.fields.iter().filter(|field| field.0 == path);
        let values = found.map(|field| field.1.clone()).collect();
        if name == "text" {
            self.fields.retain(|field| field.0 != path);
        }
        values
    }

    /// Warns if a whole file of `size` bytes gave almost no words.
    pub(super) fn warn_if_scant(&mut self, size: usize) {
        /// A smaller file may well be a stub or a setting.
        const NOTABLE_SIZE: usize = 2048;
        /// Heavy markup leaves a letter in 50 bytes; embedded pictures leave far fewer, so this
        /// many letters do for all but the largest files.
        const ENOUGH: usize = 300;
        let expected = (size / 100).min(ENOUGH).max(size / 2000);
        let mut letters = self.body.chars().filter(|c| c.is_alphanumeric());
        if size >= NOTABLE_SIZE && letters.nth(expected).is_none() {
            self.warn(
                "the file gave almost no words for its size; if its text is in attributes or \
                 scripts, name it with --field text=PATH, or read the file with --format text"
                    .into(),
            );
        }
    }

    /// Drops all fields but these and the ones that `--field` names.
    pub(super) fn keep_fields(&mut self, names: &[&str], context: &Context) {
        let chosen = |name: &str| context.fields.iter().any(|field| field.0 == name);
        self.fields
            .retain(|(name, _)| names.contains(&&**name) || chosen(name));
    }

    /// Takes `id` unless it is blank, and warns if `--id` found nothing.
    pub(super) fn identify(&mut self, id: Option<Cow<'a, str>>, context: &Context) {
        self.id = id.map(trimmed).filter(|id| !id.is_empty());
        if self.id.is_some() {
            context.used.note("--id");
        } else if let Some(name) = &context.id {
            let name = shown(name);
            self.warn(format!(
                "a record has no `{name}` for --id and gets its default id"
            ));
        }
    }

    pub(super) fn warn(&mut self, warning: String) {
        if self.warnings.len() < 100 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

fn trimmed(text: Cow<'_, str>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => text.trim().into(),
        Cow::Owned(text) if text.trim().len() < text.len() => text.trim().to_owned().into(),
        owned => owned,
    }
}

/// A name that can be typed in a query: lower case, with `_` for each run of spaces and symbols.
pub(super) fn field_name<'a>(name: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let name = name.into();
    if name
        .bytes()
        .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'.'))
    {
        return name;
    }
    let lower: String = name.to_lowercase().nfc().collect();
    let parts = lower.split(|c: char| !c.is_alphanumeric() && !"_.-".contains(c));
    let parts = parts.map(|part| part.trim_matches('-'));
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    parts.join("_").into()
}
