//! One XML document as a flat list of nodes that borrow from its text.

use std::borrow::Cow;

use quick_xml::errors::{Error, IllFormedError};
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::entities::{self, Expansion};
use super::{
    MAX_DEPTH, TOO_DEEP, html, local, malformed, mismatched, scan, stray_bracket, unclosed,
};
use crate::ReadError;
use crate::context::Pairs;
use crate::error::{Problem, shown};

/// Entities may add this many bytes to a document, and ten times its length and their own.
const EXPANSION: usize = 256 << 10;

struct Node<'a> {
    /// An element's name, or text.
    content: Cow<'a, str>,
    /// An element's attributes, unparsed; `None` for text.
    attributes: Option<&'a str>,
    /// The index after the last descendant.
    end: usize,
}

/// Nodes in document order, below a nameless root.
pub struct Tree<'a> {
    nodes: Vec<Node<'a>>,
    /// The elements not yet closed while parsing, the root first.
    open: Vec<usize>,
    entities: &'a Pairs,
    /// See [`Dtd::defaults`](super::dtd::Dtd::defaults).
    defaults: &'a [(String, String)],
    pub warnings: Vec<String>,
}

/// How much text entities have added, and how much they may.
struct Budget {
    spent: usize,
    limit: usize,
    /// The limit does not allow for the declarations yet. A DOCTYPE may have thousands, too
    /// many to add up for every record.
    uncounted: bool,
}

impl Budget {
    fn spend(&mut self, bytes: usize, entities: &Pairs) -> Result<(), Problem> {
        self.spent += bytes;
        if self.spent > self.limit && std::mem::take(&mut self.uncounted) {
            self.limit += 10 * entities.iter().map(|entity| entity.1.len()).sum::<usize>();
        }
        let (what, limit) = ("the number of bytes that entities expand to", self.limit);
        if self.spent > limit {
            return Err(Problem::Limit { what, limit });
        }
        Ok(())
    }
}

impl<'a> Tree<'a> {
    fn new(length: usize, entities: &'a Pairs) -> Self {
        let mut tree = Self {
            nodes: Vec::with_capacity(8 + length / 128),
            open: Vec::new(),
            entities,
            defaults: &[],
            warnings: Vec::new(),
        };
        tree.start("".into(), "");
        tree
    }

    /// Parses XML that may have several top-level elements.
    pub fn parse(text: &'a str, entities: &'a Pairs) -> Result<Self, ReadError> {
        let mut tree = Self::new(text.len(), entities);
        let mut budget = Budget {
            spent: 0,
            limit: EXPANSION + 10 * text.len(),
            uncounted: true,
        };
        tree.read(text, 0, &mut budget)
            .map_err(|(problem, offset)| problem.within(text, offset))?;
        tree.close();
        Ok(tree)
    }

    /// Gives attributes the defaults that a DOCTYPE declared.
    pub fn with_defaults(self, defaults: &'a Pairs) -> Self {
        Self { defaults, ..self }
    }

    /// Parses tag soup, which never fails. Attributes are dropped.
    pub fn parse_loosely(text: &str, entities: &'a Pairs) -> Self {
        let mut tree = Self::new(text.len(), entities);
        html::tokenize(text, &mut tree);
        while !tree.open.is_empty() {
            tree.close();
        }
        tree
    }

    fn read(
        &mut self,
        text: &'a str,
        nesting: usize,
        budget: &mut Budget,
    ) -> Result<(), (Problem, usize)> {
        // The parser would pass over these marks without counting them.
        let skipped = text.len() - text.trim_start_matches('\u{FEFF}').len();
        let mut reader = quick_xml::Reader::from_str(&text[skipped..]);
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        let depth = self.open.len();
        loop {
            let at = skipped + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| (explain(&error), at))?;
            let source = &text[at..skipped + reader.buffer_position() as usize];
            let innermost = self.open.get(depth..).and_then(<[_]>::last);
            let innermost = innermost.map(|&index| &*self.nodes[index].content);
            let step = match event {
                Event::Text(_) => {
                    self.text(source.into());
                    Ok(())
                }
                Event::CData(_) => {
                    self.text(source["<![CDATA[".len()..source.len() - "]]>".len()].into());
                    Ok(())
                }
                Event::Start(_) => self.tag(&source[1..source.len() - 1]),
                Event::Empty(_) => self
                    .tag(&source[1..source.len() - 2])
                    .map(|()| self.close()),
                Event::End(name) if innermost == Some(&*name) => {
                    self.close();
                    Ok(())
                }
                Event::End(name) => Err(mismatched(&name, innermost)),
                Event::GeneralRef(name) => self.reference(&name, nesting, budget),
                Event::Eof => return innermost.map_or(Ok(()), |name| Err((unclosed(name), at))),
                _ => Ok(()),
            };
            step.map_err(|problem| (problem, at))?;
        }
    }

    fn tag(&mut self, inside: &'a str) -> Result<(), Problem> {
        if !inside.bytes().next().is_some_and(scan::begins_name) || inside.contains('<') {
            return Err(stray_bracket());
        }
        if self.open.len() > MAX_DEPTH {
            return Err(TOO_DEEP);
        }
        let space = inside.bytes().position(|byte| byte <= b' ');
        let (name, attributes) = inside.split_at(space.unwrap_or(inside.len()));
        self.start(name.into(), attributes);
        Ok(())
    }

    fn reference(
        &mut self,
        name: &str,
        nesting: usize,
        budget: &mut Budget,
    ) -> Result<(), Problem> {
        match entities::resolve(name, self.entities) {
            Expansion::Text(text) => self.text(text),
            Expansion::Markup(_) if nesting >= entities::MAX_NESTING => {
                let (what, limit) = ("the nesting of entities", entities::MAX_NESTING);
                return Err(Problem::Limit { what, limit });
            }
            Expansion::Markup(value) => {
                budget.spend(value.len() + 1, self.entities)?;
                self.read(value, nesting + 1, budget)
                    .map_err(|error| error.0)?;
            }
            Expansion::Unknown => {
                let warning = format!(
                    "the entity &{}; is not defined in the file (DTDs and external entities \
                     are never loaded) and was read as a space",
                    shown(name)
                );
                if self.warnings.len() < 100 && !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
                self.text(" ".into());
            }
            Expansion::Invalid if name.starts_with('#') => {
                return Err(malformed(format!("&{}; is no character", shown(name))));
            }
            Expansion::Invalid => return Err(stray_ampersand()),
        }
        Ok(())
    }

    fn push(&mut self, content: Cow<'a, str>, attributes: Option<&'a str>) {
        let end = self.nodes.len() + 1;
        self.nodes.push(Node {
            content,
            attributes,
            end,
        });
    }

    fn text(&mut self, text: Cow<'a, str>) {
        self.push(text, None);
    }

    fn start(&mut self, name: Cow<'a, str>, attributes: &'a str) {
        self.open.push(self.nodes.len());
        self.push(name, Some(attributes));
    }

    fn close(&mut self) {
        if let Some(index) = self.open.pop() {
            self.nodes[index].end = self.nodes.len();
        }
    }

    /// The nameless parent of the top-level elements.
    pub fn root(&self) -> Element<'_> {
        Element {
            tree: self,
            index: 0,
        }
    }

    /// The first top-level element, which in a record's piece is the record.
    pub fn first(&self) -> Element<'_> {
        self.root().elements().next().unwrap_or(self.root())
    }
}

impl html::PageSink for Tree<'_> {
    fn start(&mut self, tag: &html::Tag) {
        self.start(tag.name().to_owned().into(), "");
        if self.open.len() > MAX_DEPTH {
            self.close();
        }
    }

    fn end(&mut self, name: &str) {
        let mut open = self.open.iter();
        let depth = open.rposition(|&index| self.nodes[index].content == name);
        while depth.is_some_and(|depth| self.open.len() > depth.max(1)) {
            self.close();
        }
    }

    fn text(&mut self, text: &str) {
        self.text(text.to_owned().into());
    }
}

fn stray_ampersand() -> Problem {
    malformed("this `&` begins no entity (in text, write `&amp;`)")
}

fn explain(error: &Error) -> Problem {
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => stray_ampersand(),
        Error::IllFormed(error) => malformed(error.to_string()),
        Error::Syntax(error) => malformed(error.to_string()),
        error => malformed(error.to_string()),
    }
}

pub enum Child<'t> {
    Element(Element<'t>),
    Text(&'t str),
}

#[derive(Clone, Copy)]
pub struct Element<'t> {
    tree: &'t Tree<'t>,
    index: usize,
}

impl<'t> Element<'t> {
    fn node(self) -> &'t Node<'t> {
        &self.tree.nodes[self.index]
    }

    /// The name without its prefix.
    pub fn name(self) -> &'t str {
        local(&self.node().content)
    }

    pub fn prefix(self) -> Option<&'t str> {
        Some(self.node().content.split_once(':')?.0)
    }

    /// Whether this is the local name, in any case.
    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// The element's place in document order.
    pub fn position(self) -> usize {
        self.index
    }

    pub fn contains(self, other: Self) -> bool {
        (self.index..self.node().end).contains(&other.index)
    }

    pub fn is_empty(self) -> bool {
        self.node().end == self.index + 1
    }

    /// Whether there is text directly inside.
    pub fn is_mixed(self) -> bool {
        let is_text = |child| matches!(child, Child::Text(text) if !text.trim_ascii().is_empty());
        self.children().any(is_text)
    }

    pub fn children(self) -> impl Iterator<Item = Child<'t>> {
        let (tree, mut next, end) = (self.tree, self.index + 1, self.node().end);
        std::iter::from_fn(move || {
            let index = next;
            let node = tree.nodes[..end].get(index)?;
            next = node.end;
            Some(match node.attributes {
                Some(_) => Child::Element(Self { tree, index }),
                None => Child::Text(&node.content),
            })
        })
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.children().filter_map(|child| match child {
            Child::Element(element) => Some(element),
            Child::Text(_) => None,
        })
    }

    /// The element that follows this one in `parent`, if only white space stands between them.
    pub fn next_element(self, parent: Self) -> Option<Self> {
        let mut after = self.node().end..parent.node().end;
        let is_blank =
            |node: &Node| node.attributes.is_none() && node.content.trim_ascii().is_empty();
        let index = after.find(|&index| !is_blank(&self.tree.nodes[index]))?;
        self.tree.nodes[index]
            .attributes
            .map(|_| Self { index, ..self })
    }

    /// The children of this name.
    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.is(name))
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    /// This element and all below it.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let all = (self.index..self.node().end).map(move |index| Self { index, ..self });
        all.filter(|element| element.node().attributes.is_some())
    }

    /// The text below this element, exactly as written.
    pub fn verbatim(self) -> String {
        let nodes = self.tree.nodes[self.index..self.node().end].iter();
        let texts = nodes.filter(|node| node.attributes.is_none());
        texts.map(|node| &*node.content).collect()
    }

    /// Names, with their prefixes, and values. Those that only the DOCTYPE gives come last.
    pub fn attributes(self) -> impl Iterator<Item = (&'t str, Cow<'t, str>)> {
        let (node, tree) = (self.node(), self.tree);
        let written = move || attributes(node.attributes.unwrap_or(""), tree.entities);
        let first = tree
            .defaults
            .partition_point(|(key, _)| key.as_str() < &*node.content);
        let defaults = tree.defaults[first..]
            .iter()
            .map_while(move |(key, value)| {
                let name = key.strip_prefix(&*node.content)?.strip_prefix(' ')?;
                Some((name, entities::unescape(value, tree.entities)))
            });
        written().chain(defaults.filter(move |(name, _)| written().all(|(own, _)| own != *name)))
    }

    /// The attribute of this name or, failing that, of this local name.
    pub fn attribute(self, name: &str) -> Option<Cow<'t, str>> {
        let written = self.node().attributes?;
        if (written.is_empty() || !written.contains(name)) && self.tree.defaults.is_empty() {
            return None;
        }
        let exact = self.attributes().find(|(key, _)| *key == name);
        let found = exact.or_else(|| self.attributes().find(|(key, _)| local(key) == name));
        found.map(|(_, value)| value)
    }

    /// Whether the attribute has one of `values`.
    pub fn has(self, name: &str, values: &[&str]) -> bool {
        self.attribute(name)
            .is_some_and(|value| values.contains(&&*value))
    }
}

/// The attributes in what follows a tag's name. Quotation marks may be missing.
pub fn attributes<'t>(
    text: &'t str,
    entities: &'t Pairs,
) -> impl Iterator<Item = (&'t str, Cow<'t, str>)> {
    let mut attributes = Attributes::html(text, 0);
    attributes.with_checks(false);
    attributes.flatten().map(|attribute| {
        let value = match attribute.value {
            Cow::Borrowed(value) => entities::unescape(value, entities),
            owned => owned,
        };
        (attribute.key.0, value)
    })
}
