//! Vertical files: a token a line with its annotations after tabs, and structures as tags.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::{Clues, FormatReader, Opened};
use crate::annotated::{WORD, columns};
use crate::context::Pairs;
use crate::error::Problem;
use crate::markup::body::{Body, Boundary};
use crate::markup::{entities, scan, tree};
use crate::splitter::{Cut, Cutter, Skip, WholeFile};
use crate::window::{BOM, SourceWindow};
use crate::{Context, Document, ReadError, ReadOptions};

pub(super) const READER: FormatReader = FormatReader {
    name: "vertical",
    extensions: &["vert", "vrt", "vertical"],
    recognises,
    declared: |_| None,
    strict: false,
    open,
    extract,
};

/// How far into a file the structure that `--record` names is looked for.
pub const LOOKAHEAD: usize = 1 << 20;
pub const TOO_LARGE: &str = "make smaller documents with --record, such as doc, p or s";
pub static NO_ENTITIES: Pairs = Pairs::new();

/// A file with so many `doc` or `text` structures is a collection; a book may have a few.
const MANY_TEXTS: usize = 10;

/// The structures whose text starts on a new line.
const BLOCKS: [&str; 11] = [
    "doc", "text", "p", "div", "head", "sp", "u", "l", "seg", "speech", "note",
];

/// What a line is.
pub enum VerticalLine<'a> {
    Token,
    /// A tag with its name.
    Tag(scan::Kind, &'a str),
    Blank,
    Comment,
}

impl<'a> VerticalLine<'a> {
    #[inline]
    pub fn of(line: &'a str) -> Self {
        let trimmed = line.trim_ascii_start();
        match trimmed.as_bytes().first() {
            None => VerticalLine::Blank,
            Some(b'#') if line.starts_with("# ") && !line.contains('\t') => VerticalLine::Comment,
            Some(b'<') => match structure(line.as_bytes()) {
                Some((kind, name)) => {
                    VerticalLine::Tag(kind, str::from_utf8(name).unwrap_or_default())
                }
                None => VerticalLine::Token,
            },
            Some(_) => VerticalLine::Token,
        }
    }
}

/// As [`str::lines`], with vector code to find their ends.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let unended = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain(unended);
    let mut start = 0;
    ends.map(move |end| {
        let line = &text[start..end];
        start = end + 1;
        line.strip_suffix('\r').unwrap_or(line)
    })
}

pub fn token_lines(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.split(['\n', '\r']);
    lines.filter(|line| matches!(VerticalLine::of(line), VerticalLine::Token))
}

/// The whole lines at the beginning of `source`, decoded.
pub fn head(source: &mut SourceWindow) -> io::Result<String> {
    source.fill(LOOKAHEAD)?;
    let rest = source.rest();
    let rest = rest.strip_prefix(BOM).unwrap_or(rest);
    let head = &rest[..rest.len().min(LOOKAHEAD)];
    let end = memchr::memrchr(source.newline, head).filter(|_| head.len() == LOOKAHEAD);
    Ok(source
        .decode(&head[..end.unwrap_or(head.len())])
        .into_owned())
}

fn recognises(clues: &Clues) -> bool {
    let is_token =
        |line: &[u8]| line.starts_with(b"<\t") || !line.starts_with(b"<") && line.contains(&b'\t');
    clues.named.is_none()
        && clues.head.starts_with(b"<")
        && clues.lines().any(is_token)
        && clues
            .lines()
            .all(|line| is_token(line) || structure(line).is_some())
}

/// The kind and name of the tag that is this whole line, if it is one.
fn structure(line: &[u8]) -> Option<(scan::Kind, &[u8])> {
    let line = line.trim_ascii();
    let inside = line.strip_prefix(b"<")?.strip_suffix(b">")?;
    let (kind, inside) = match inside {
        [b'/', name @ ..] => (scan::Kind::End, name),
        [name @ .., b'/'] => (scan::Kind::Empty, name),
        [b'?' | b'!', ..] => return Some((scan::Kind::Other, b"")),
        _ => (scan::Kind::Start, inside),
    };
    let name = inside.split(|&byte| byte == b' ').next()?;
    (scan::begins_name(*name.first()?) && !name.contains(&b'\t')).then_some((kind, name))
}

pub fn attributes(line: &str) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let inside = line.trim().trim_end_matches('>').split_once(' ');
    tree::attributes(inside.map_or("", |inside| inside.1), &NO_ENTITIES)
}

fn open(source: &mut SourceWindow, options: &ReadOptions, context: &mut Context) -> Opened {
    let head = head(source)?;
    if !options.columns.is_empty() {
        options.used.note("--columns");
        context.columns = columns::typeable(&options.columns);
    } else if let Some(names) = columns::declared(&head) {
        context.columns = columns::typeable(&names);
    } else {
        context.columns = columns::guess(token_lines(&head));
        context.columns_guessed = true;
    }
    if let Some(name) = &options.record {
        let mut lines = source.rest().split(|&byte| byte == source.newline);
        let start = Some((scan::Kind::Start, name.as_bytes()));
        if lines.any(|line| structure(line.strip_prefix(BOM).unwrap_or(line)) == start) {
            context.record = Some(name.clone());
            return Ok(Box::new(Structures {
                name: name.clone(),
                open: Vec::new(),
                changed: false,
            }));
        }
    }
    Ok(Box::new(WholeFile(TOO_LARGE)))
}

struct Structures {
    name: String,
    /// The start tags around the current line, one of each name.
    open: Vec<Vec<u8>>,
    changed: bool,
}

impl Structures {
    fn record(&mut self, mut end: usize, source: &mut SourceWindow) -> io::Result<Cut> {
        loop {
            let start = end;
            end = source.line_end(start)?;
            if end > source.limit {
                return Ok(Cut::BadRecord(source.too_large(TOO_LARGE), Skip::Line));
            }
            match structure(&source.rest()[start..end]).filter(|tag| tag.1 == self.name.as_bytes())
            {
                Some((scan::Kind::End, _)) => return Ok(Cut::Record(end)),
                // Structures of one name do not nest, and many files leave out the end tags.
                Some((scan::Kind::Start, _)) => return Ok(Cut::Record(start)),
                _ if start == end => return Ok(Cut::Record(end)),
                _ => {}
            }
        }
    }

    fn inherit(&self, source: &SourceWindow, context: &mut Arc<Context>) {
        let mut file = Document::default();
        for tag in &self.open {
            let structure = source.decode(structure(tag).map_or(&[], |tag| tag.1));
            for (name, value) in attributes(&source.decode(tag)) {
                // The id of an enclosing `doc` is the field `doc`.
                let name = if name == "id" { &structure } else { name };
                file.add(name.to_owned(), value.into_owned());
            }
        }
        file.choose_by_name(context);
        Context::inherit(context, file);
    }
}

impl Cutter for Structures {
    fn cut(&mut self, source: &mut SourceWindow, context: &mut Arc<Context>) -> io::Result<Cut> {
        let end = source.line_end(0)?;
        source.detect(end)?;
        let line = &source.rest()[..end];
        match structure(line) {
            _ if line.is_empty() => return Ok(Cut::End),
            _ if line.starts_with(BOM) => return Ok(Cut::Gap(BOM.len())),
            Some((scan::Kind::Start, name)) if name == self.name.as_bytes() => {
                if std::mem::take(&mut self.changed) {
                    self.inherit(source, context);
                }
                return self.record(end, source);
            }
            Some((kind @ (scan::Kind::Start | scan::Kind::End), name)) => {
                self.open
                    .retain(|tag| structure(tag).is_some_and(|tag| tag.1 != name));
                self.changed = true;
                if kind == scan::Kind::Start {
                    let (what, limit) = ("the number of open structures", 64);
                    if self.open.len() == limit {
                        self.open.clear();
                        let error = Problem::Limit { what, limit }.at(source.place(0));
                        return Ok(Cut::BadGap(error, Skip::Line));
                    }
                    self.open.push(line.to_vec());
                }
            }
            _ => {}
        }
        Ok(Cut::Gap(end))
    }
}

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut document = Document::default();
    let mut body = Body::default();
    let mut own = None;
    let mut texts = 0;
    let word_column = context.columns.iter().position(|name| name == WORD);
    for line in lines(text) {
        match VerticalLine::of(line) {
            VerticalLine::Tag(_, "g") => body.mark(Boundary::Glue),
            VerticalLine::Tag(kind, name) => {
                if BLOCKS.contains(&name) {
                    body.mark(Boundary::Line);
                }
                let describes = context.record.is_some() || matches!(name, "doc" | "text");
                if kind == scan::Kind::Start && describes {
                    let (first_name, _) = own.get_or_insert((name, line));
                    texts += usize::from(*first_name == name);
                }
            }
            VerticalLine::Blank => body.mark(Boundary::Line),
            VerticalLine::Comment => {}
            VerticalLine::Token => {
                // A set of characters is tested in place; a lone one costs a call a cell.
                let form = line.split(['\t']).nth(word_column.unwrap_or(0));
                body.push_token(&entities::unescape(form.unwrap_or(line), &NO_ENTITIES));
            }
        }
    }
    document.body = body.finish().into();
    if let Some((name, _)) = own.filter(|_| context.record.is_none() && texts >= MANY_TEXTS) {
        document.warn(format!(
            "the file has many <{name}> structures but is one document; \
             --record {name} makes one of each"
        ));
    }
    for (name, value) in own.into_iter().flat_map(|(_, line)| attributes(line)) {
        document.add(name, value);
    }
    if let Some(record) = &context.record {
        let chosen = context
            .id
            .as_ref()
            .and_then(|name| document.get(&name.to_lowercase()));
        document.identify(chosen.cloned(), context);
        // The ids of paragraphs and sentences often start afresh in each text.
        let default = if matches!(&**record, "doc" | "text") {
            "id"
        } else {
            "xml_id"
        };
        document.id = document
            .id
            .take()
            .or_else(|| document.get(default).cloned());
    }
    document.choose_by_name(context);
    Ok(document)
}
