//! The readable text of an XML element, in any vocabulary.
//!
//! Well-known names have a fixed role. Any other element is inline if text stands beside it, and
//! a block if its parent holds only elements.

use super::body::{Body, Boundary};
use super::tree::{Child, Element};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Not text.
    Hidden,
    Block,
    /// A block whose children are running text even if they are all elements.
    Paragraph,
    /// A word or more in running text.
    Phrase,
    Token,
    Glue,
    /// The end of a line, column or page in the original.
    Break,
    /// Styling, which may begin inside a word.
    Style,
    /// Styling in running text, but a plain data element elsewhere.
    ShortStyle,
    Unknown,
}

fn role(name: &str) -> Role {
    match name {
        "teiHeader" | "standOff" | "facsimile" | "script" | "style" | "SCRIPT" | "STYLE" => {
            Role::Hidden
        }
        "p" | "P" | "l" | "ab" | "head" | "para" | "title" | "li" | "td" | "th" | "h" | "h1"
        | "h2" | "h3" | "h4" | "h5" | "h6" => Role::Paragraph,
        "div" | "lg" | "sp" | "speaker" | "list" | "item" | "table" | "row" | "cell" | "tr"
        | "ul" | "ol" | "dl" | "dt" | "dd" | "br" | "BR" | "hr" | "blockquote" | "pre"
        | "section" | "chapter" | "figure" | "caption" | "note" | "footnote" | "fw" | "entry"
        | "listitem" | "trailer" | "opener" | "closer" | "salute" | "signed" | "dateline"
        | "addrLine" => Role::Block,
        "s" | "stage" | "forename" | "surname" | "rdg" | "lem" | "desc" => Role::Phrase,
        "w" | "pc" | "tok" => Role::Token,
        "g" => Role::Glue,
        "lb" | "pb" | "cb" | "milestone" => Role::Break,
        "hi" | "emph" | "em" | "strong" | "span" | "emphasis" | "italic" | "bold" | "sup"
        | "font" | "supplied" | "unclear" | "ex" | "anchor" | "wbr" => Role::Style,
        "a" | "b" | "i" | "u" | "c" | "m" | "B" | "I" | "U" | "sub" | "small" | "add" => {
            Role::ShortStyle
        }
        _ => Role::Unknown,
    }
}

/// The text of `element`, with a line feed between blocks.
pub fn text(element: Element) -> String {
    let mut body = Body::default();
    write(element, &mut body);
    body.finish()
}

/// The text of `element` on one line, for a field.
pub fn value(element: Element) -> String {
    text(element).replace('\n', " ")
}

/// Adds the text of `element` to `body`, as a block.
pub fn write(element: Element, body: &mut Body) {
    body.mark(Boundary::Line);
    contents(element, is_running(element), body);
}

/// Adds the children of `element` to `body`, each as a block, except those named.
pub fn write_without(element: Element, names: &[&str], body: &mut Body) {
    for child in element.children() {
        match child {
            Child::Text(text) => body.push(text),
            Child::Element(child) if names.iter().any(|name| child.is(name)) => {}
            Child::Element(child) => self::element(child, false, false, body),
        }
    }
}

/// Whether the element's name alone says that it holds running text.
pub fn is_running(element: Element) -> bool {
    !matches!(
        role(element.name()),
        Role::Block | Role::Unknown | Role::ShortStyle
    )
}

/// `running` says that the parent is, or lies in, running text.
fn contents(parent: Element, running: bool, body: &mut Body) {
    let mixed = parent.is_mixed();
    for child in parent.children() {
        match child {
            Child::Text(text) => body.push(text),
            Child::Element(child) => element(child, mixed, running || mixed, body),
        }
    }
}

fn element(element: Element, mixed: bool, running: bool, body: &mut Body) {
    let (boundary, running) = match role(element.name()) {
        Role::Hidden => return body.mark(Boundary::Doubtful),
        Role::Token => return token(element, body),
        Role::Glue if element.is_empty() && !mixed => return body.mark(Boundary::Glue),
        Role::Break if element.has("break", &["no"]) => return body.join(),
        Role::Block => (Boundary::Line, false),
        Role::Paragraph => (Boundary::Line, true),
        Role::Phrase if running || element.is("s") => (Boundary::Space, true),
        Role::Phrase => (Boundary::Line, true),
        Role::Break => (Boundary::Space, running),
        Role::Style => (Boundary::None, true),
        Role::ShortStyle | Role::Glue if running => (Boundary::None, true),
        _ if mixed && element.is_empty() => (Boundary::Token, true),
        _ if mixed => (Boundary::Doubtful, true),
        _ if running => (Boundary::Token, true),
        _ => (Boundary::Line, false),
    };
    body.mark(boundary);
    contents(element, running, body);
    body.mark(boundary);
}

fn token(element: Element, body: &mut Body) {
    // An empty token annotates the one around it.
    if element.is_empty() {
        return;
    }
    let join = element.attribute("join");
    let edge = |side| match join.as_deref() {
        Some(join) if join == side || join == "both" => Boundary::Glue,
        _ => Boundary::Token,
    };
    body.mark(edge("left"));
    contents(element, true, body);
    body.mark(edge("right"));
}
