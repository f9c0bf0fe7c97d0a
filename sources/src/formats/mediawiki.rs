//! MediaWiki exports: a document for each page, from its last revision.

use super::Reader;
use crate::markup::html::{self, Page};
use crate::markup::records::{Records, Vocabulary};
use crate::markup::tree::Tree;
use crate::markup::{path, render};
use crate::{Context, Document, ReadError, encoding};

pub(super) const READER: Reader = Reader {
    name: "mediawiki",
    extensions: &[],
    recognises: |clues| {
        clues.may_be_markup()
            && clues.allows_record(&["page"])
            && matches!(clues.root(), Some(b"mediawiki"))
    },
    declared: |head| encoding::declared(head, false),
    strict: true,
    open: |_, _, context| Ok(Box::new(Records::new(&VOCABULARY, &["page"], context))),
    extract,
};

static VOCABULARY: Vocabulary = Vocabulary {
    is_header: |_, _| false,
    inherit: |_, _| {},
};

/// The longest link target, template name or parameter name. More than that is text after a
/// bracket that was never closed.
const LONGEST_NAME: usize = 255;

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let tree = Tree::parse(text, &context.entities)?;
    let page = tree.first();
    let revision = page.all("revision").last().unwrap_or(page);
    let wikitext = revision.child("text").map(|text| text.verbatim());
    let mut document = Document::with_body(readable(&wikitext.unwrap_or_default()));
    let title = page.child("title").map(render::value);
    document.add("title", title.clone().unwrap_or_default());
    for (name, parent, path) in [
        ("author", revision, "contributor/username"),
        ("date", revision, "timestamp"),
        ("ns", page, "ns"),
    ] {
        document.choose(name, path::values(parent, path));
    }
    path::finish_record(&mut document, page, title, context);
    document.warnings.extend(tree.warnings);
    Ok(document)
}

/// A link or a template being read.
struct Bracket {
    is_link: bool,
    /// Where its current part begins in the output.
    part: usize,
    is_first_part: bool,
}

/// Wikitext without its markup. Links give their labels, and templates their arguments' values.
fn readable(mut rest: &str) -> String {
    let mut out = String::with_capacity(rest.len());
    let mut open: Vec<Bracket> = Vec::new();
    let mut in_url_link = false;
    while let Some(at) = rest.bytes().position(|byte| b"[]{}|='<".contains(&byte)) {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let first = rest.as_bytes()[0];
        let run = || rest.bytes().take_while(|&byte| byte == first).count();
        let drop_name = |bracket: &Bracket, out: &mut String| {
            let name = out.get(bracket.part..).unwrap_or_default();
            if name.len() <= LONGEST_NAME && !name.trim().contains('\n') {
                out.truncate(out.len() - name.len());
            }
        };
        let is_url = || {
            ["[http://", "[https://", "[//"]
                .iter()
                .any(|url| rest.starts_with(url))
        };
        let mut length = 1;
        match (rest.as_bytes(), open.last_mut()) {
            ([b'[', b'[', ..] | [b'{', b'{', ..], _) => {
                let is_link = first == b'[';
                if !is_link {
                    out.push(' ');
                }
                open.push(Bracket {
                    is_link,
                    part: out.len(),
                    is_first_part: true,
                });
                length = 2;
            }
            ([b']', b']', ..] | [b'}', b'}', ..], Some(bracket)) => {
                if !bracket.is_link {
                    if bracket.is_first_part {
                        drop_name(bracket, &mut out);
                    }
                    out.push(' ');
                }
                open.pop();
                length = 2;
            }
            ([b'|', ..], Some(bracket)) => {
                if bracket.is_link || bracket.is_first_part {
                    drop_name(bracket, &mut out);
                } else {
                    out.push(' ');
                }
                (bracket.part, bracket.is_first_part) = (out.len(), false);
            }
            ([b'=', b'=', ..] | [b'\'', b'\'', ..], _) => length = run(),
            ([b'=', ..], Some(bracket)) if !bracket.is_link => drop_name(bracket, &mut out),
            ([b'[', ..], _) if is_url() => {
                length = rest.find([' ', ']', '\n']).unwrap_or(rest.len());
                in_url_link = true;
            }
            ([b']', ..], _) if in_url_link => in_url_link = false,
            ([b'{', b'|', ..] | [b'|', b'-' | b'}', ..], _) => {
                length = rest
                    .bytes()
                    .take(LONGEST_NAME)
                    .position(|byte| byte == b'\n')
                    .unwrap_or(2)
            }
            ([b'|', ..], _) => out.push(' '),
            // A tag's attributes are no template arguments, and a lone `<` is text.
            ([b'<', next @ ..], _) => {
                let end = next
                    .iter()
                    .take(LONGEST_NAME)
                    .position(|byte| b"<>".contains(byte));
                match end.filter(|&end| next[end] == b'>') {
                    Some(end) => length = end + 2,
                    None if next.starts_with(b"!--") => {}
                    None => {
                        out.push_str("&lt;");
                        rest = &rest[1..];
                        continue;
                    }
                }
                out.push_str(&rest[..length]);
            }
            _ => out.push(char::from(first)),
        }
        rest = &rest[length..];
    }
    out.push_str(rest);
    let mut page = Page::default();
    page.preformatted = 1;
    html::tokenize(&out, &mut page);
    page.body.finish()
}
