//! CoNLL-U: sentences of ten-column token lines, with comments before them. CoNLL-U Plus declares
//! other columns in its first line.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::vertical::{TOO_LARGE, head};
use super::{Clues, FormatReader, Opened};
use crate::annotated::{WORD, columns};
use crate::error::Problem;
use crate::markup::body::{Body, Boundary};
use crate::splitter::{Cut, Cutter, Skip, WholeFile};
use crate::window::{BOM, SourceWindow};
use crate::{Context, Document, ReadError, ReadOptions};

pub(super) const READER: FormatReader = FormatReader {
    name: "conllu",
    extensions: &["conllu", "conllup", "cupt"],
    recognises,
    declared: |_| None,
    strict: false,
    open,
    extract,
};

/// The columns of a file that declares none. Its `FORM` is the layer `word`.
const STANDARD: [&str; 10] = [
    "id", WORD, "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc",
];

/// The columns of one file.
pub struct ColumnPlaces<'a> {
    pub names: Cow<'a, [String]>,
    id: Option<usize>,
    form: usize,
}

/// What a token line stands for, by its id.
#[derive(Clone, Copy)]
pub enum WordId {
    /// The word with this number; 0 in a file without ids.
    One(u32),
    /// A multiword token, such as `aby` over the words `aby` and `by`, which follow it.
    Several { last: u32 },
    /// A word that the syntax needs and the text lacks.
    Implied,
}

pub struct TokenLine<'a> {
    pub word: WordId,
    pub form: &'a str,
    /// Whether no space follows.
    pub glued: bool,
}

impl<'a> ColumnPlaces<'a> {
    pub fn of(context: &'a Context) -> Self {
        let names: Cow<[String]> = if context.columns.is_empty() {
            Cow::Owned(STANDARD.map(str::to_owned).into())
        } else {
            Cow::Borrowed(&context.columns)
        };
        let place_of = |wanted| names.iter().position(|name| name == wanted);
        ColumnPlaces {
            id: place_of("id"),
            form: place_of(WORD).unwrap_or(0),
            names,
        }
    }

    /// What follows the `#` of a comment. Where no id comes first, a token may begin with one too.
    pub fn comment<'l>(&self, line: &'l str) -> Option<&'l str> {
        let comment = line.strip_prefix('#')?;
        let is_token = self.id != Some(0) && !comment.starts_with(' ') && comment.contains('\t');
        (!is_token).then_some(comment)
    }

    /// `None` if the line lacks its id or its form.
    pub fn token<'l>(&self, line: &'l str) -> Option<TokenLine<'l>> {
        let cell = |index| line.split('\t').nth(index);
        let id = self.id.map_or(Some("0"), cell)?;
        let last = id.rsplit(['-', '.']).next()?.parse().ok()?;
        let word = if id.contains('.') {
            WordId::Implied
        } else if id.contains('-') {
            WordId::Several { last }
        } else {
            WordId::One(last)
        };
        Some(TokenLine {
            word,
            form: cell(self.form)?,
            glued: line.contains("SpaceAfter=No"),
        })
    }
}

fn recognises(clues: &Clues) -> bool {
    let first = || clues.lines().find(|line| !line.starts_with(b"#"));
    let is_token = |line: &[u8]| {
        let columns = line.split(|&byte| byte == b'\t').count();
        columns == 10 && (line.starts_with(b"1\t") || line.starts_with(b"1-"))
    };
    let declares = clues.head.starts_with(b"# global.columns");
    clues.named.is_none() && (declares || first().is_some_and(is_token))
}

fn open(source: &mut SourceWindow, options: &ReadOptions, context: &mut Context) -> Opened {
    let head = head(source)?;
    if let Some(names) = columns::declared(&head) {
        context.columns = columns::typeable(&names);
    }
    let unit = match options.record.as_deref() {
        Some("s" | "sent" | "sentence") => "sent",
        Some("p" | "par" | "newpar") => "newpar",
        Some("doc" | "newdoc") => "newdoc",
        _ => return Ok(Box::new(WholeFile(TOO_LARGE))),
    };
    if unit != "sent" && !head.contains(unit) {
        return Ok(Box::new(WholeFile(TOO_LARGE)));
    }
    context.record = Some(unit.into());
    Ok(Box::new(Units {
        unit,
        too_large: false,
    }))
}

struct Units {
    unit: &'static str,
    /// The sentences that come next are the rest of a refused record.
    too_large: bool,
}

impl Units {
    /// Where the sentence at `start` ends, after its blank line, and whether it begins a record.
    fn sentence(&self, start: usize, source: &mut SourceWindow) -> io::Result<(usize, bool)> {
        let (mut end, mut begins) = (start, self.unit == "sent");
        loop {
            let from = end;
            end = source.line_end(from)?;
            let line = source.rest()[from..end].trim_ascii();
            if let Some(comment) = line.strip_prefix(b"#").map(<[u8]>::trim_ascii) {
                begins |=
                    comment.starts_with(self.unit.as_bytes()) || comment.starts_with(b"newdoc");
            }
            if line.is_empty() || end > source.limit {
                return Ok((end, begins));
            }
        }
    }
}

impl Cutter for Units {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        let first = source.line_end(0)?;
        match &source.rest()[..first] {
            [] => return Ok(Cut::End),
            line if line.starts_with(BOM) => return Ok(Cut::Gap(BOM.len())),
            line if line.trim_ascii().is_empty() => return Ok(Cut::Gap(first)),
            _ => {}
        }
        let (mut end, begins) = self.sentence(0, source)?;
        self.too_large &= !begins;
        if self.too_large {
            return Ok(Cut::Gap(end));
        }
        while end <= source.limit {
            match self.sentence(end, source)? {
                (next, false) if next > end => end = next,
                _ => return Ok(Cut::Record(end)),
            }
        }
        self.too_large = true;
        Ok(Cut::BadRecord(
            source.too_large(TOO_LARGE),
            Skip::Bytes(end),
        ))
    }
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut comments = Document::default();
    let mut body = Body::default();
    // The last word of the current multiword token, such as `aby` over `aby` and `by`.
    let mut covered = None;
    let columns = ColumnPlaces::of(context);
    let (mut offset, mut in_first) = (0, true);
    for whole in text.split_inclusive('\n') {
        let line = whole.trim_ascii();
        if line.is_empty() {
            body.mark(Boundary::Line);
            covered = None;
        } else if let Some(comment) = columns.comment(line) {
            if let Some((name, value)) = comment.split_once('=').filter(|_| in_first) {
                let name = name.trim();
                comments.add(name.strip_prefix("meta::").unwrap_or(name), value);
            }
        } else {
            in_first = false;
            let refuse = || {
                let problem = "a token line needs a number, a tab and a word form";
                Problem::malformed("CoNLL-U", problem).within(text, offset)
            };
            let token = columns.token(line).ok_or_else(refuse)?;
            let is_written = match token.word {
                WordId::One(number) => covered.is_none_or(|last| number > last),
                WordId::Several { .. } => true,
                WordId::Implied => false,
            };
            if is_written {
                covered = match token.word {
                    WordId::Several { last } => Some(last),
                    _ => None,
                };
                body.push(token.form);
                body.mark(if token.glued {
                    Boundary::Glue
                } else {
                    Boundary::Space
                });
            }
        }
        offset += whole.len();
    }
    let mut document = comments;
    document.body = body.finish().into();
    if let Some(unit) = &context.record {
        let chosen = context.id.as_ref().and_then(|name| document.get(name));
        document.identify(chosen.cloned(), context);
        document.id = document
            .id
            .take()
            .or_else(|| document.get(&format!("{unit}_id")).cloned());
    }
    document.choose_by_name(context);
    // Other comments describe one sentence, so only a sentence keeps them.
    let sentence = context.record.as_deref() == Some("sent");
    document.fields.retain(|(name, _)| match &**name {
        "title" | "author" | "date" => true,
        name if context.fields.iter().any(|field| field.0 == name) => true,
        "text_" | "sent_id" | "newdoc_id" | "newpar_id" | "global.columns" => false,
        _ => sentence,
    });
    Ok(document)
}
