//! Vertical files: a token a line with its annotations after tabs, and structures as tags.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::{Clues, Opened, Reader};
use crate::context::Pairs;
use crate::error::Problem;
use crate::markup::body::{Body, Boundary};
use crate::markup::{entities, scan, tree};
use crate::splitter::{Cut, Cutter, Skip, WholeFile};
use crate::window::{BOM, SourceWindow};
use crate::{Context, Document, ReadError, ReadOptions};

pub(super) const READER: Reader = Reader {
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
static NO_ENTITIES: Pairs = Pairs::new();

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

fn attributes(line: &str) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
    let inside = line.trim().trim_end_matches('>').split_once(' ');
    tree::attributes(inside.map_or("", |inside| inside.1), &NO_ENTITIES)
}

fn open(source: &mut SourceWindow, options: &ReadOptions, context: &mut Context) -> Opened {
    if let Some(name) = &options.record {
        source.fill(LOOKAHEAD)?;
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
    for line in text.lines() {
        match structure(line.as_bytes()) {
            Some((_, b"g")) => body.mark(Boundary::Glue),
            Some((kind, name)) => {
                if matches!(
                    name,
                    b"doc"
                        | b"text"
                        | b"p"
                        | b"div"
                        | b"head"
                        | b"sp"
                        | b"u"
                        | b"l"
                        | b"seg"
                        | b"speech"
                        | b"note"
                ) {
                    body.mark(Boundary::Line);
                }
                let describes = context.record.is_some() || matches!(name, b"doc" | b"text");
                if kind == scan::Kind::Start && describes {
                    own.get_or_insert(line);
                }
            }
            None if line.trim_ascii().is_empty() => body.mark(Boundary::Line),
            None if line.starts_with("# ") && !line.contains('\t') => {}
            None => {
                let form = line.split('\t').next().unwrap_or(line);
                body.push_token(&entities::unescape(form, &NO_ENTITIES));
            }
        }
    }
    document.body = body.finish().into();
    for (name, value) in own.into_iter().flat_map(attributes) {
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
