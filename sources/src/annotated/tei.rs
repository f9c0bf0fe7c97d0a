//! The tokens of tokenised XML are its `w` and `pc` elements, and their attributes are the layers.
//! Every element around them is a structure.

use std::collections::BTreeSet;

use memchr::memmem;

use super::columns::layer_name;
use super::{Annotations, MAX_LAYERS, Remark, WORD, push_value};
use crate::Context;
use crate::markup::dtd::Dtd;
use crate::markup::edition::Readings;
use crate::markup::tree::{Child, Element, Tree};

/// Attributes that identify a token, place it or point elsewhere, and so say nothing about it.
const NO_LAYERS: [&str; 11] = [
    "id", "join", "corresp", "facs", "synch", "sameas", "next", "prev", "head", "space", WORD,
];

/// Whether a tag of a word may occur, so that untokenised files are not parsed again.
pub fn may_have_tokens(raw: &[u8]) -> bool {
    ["</w>", ":w>", "</tok>"]
        .iter()
        .any(|end_tag| memmem::find(raw, end_tag.as_bytes()).is_some())
}

pub fn read(text: &str, context: &Context, sink: &mut impl Annotations, remarks: &mut Vec<Remark>) {
    let dtd;
    let (entities, defaults) = if context.record.is_some() {
        (&context.entities, &context.defaults)
    } else {
        dtd = Dtd::in_prolog(text);
        (&dtd.entities, &dtd.defaults)
    };
    let Ok(tree) = Tree::parse(text, entities).map(|tree| tree.with_defaults(defaults)) else {
        return;
    };
    let mut survey = Survey::default();
    survey.visit(tree.root(), false);
    // An edition may mark a few words, and is still plain text.
    if survey.in_tokens == 0 || survey.in_tokens < survey.outside {
        return;
    }
    let names = BTreeSet::from_iter(survey.attributes.into_iter().map(attribute_layer));
    let mut layers = vec![WORD.to_owned()];
    layers.extend(names.into_iter().flatten());
    if layers.len() > MAX_LAYERS {
        layers.truncate(MAX_LAYERS);
        remarks.push(Remark {
            line: None,
            message: format!(
                "the tokens have more than {MAX_LAYERS} different attributes, and the last in \
                 the alphabet are not searchable; drop some"
            ),
        });
    }
    sink.layers(&layers);
    let mut writer = Writer {
        sink,
        layers: &layers,
        after_space: true,
    };
    writer.children(tree.root());
}

/// The layer that an attribute of a token fills, if any.
fn attribute_layer(name: &str) -> Option<String> {
    let layer = layer_name(name.rsplit(':').next().unwrap_or(name));
    let is_layer = !name.starts_with("xmlns") && !NO_LAYERS.contains(&layer.as_str());
    (is_layer && !layer.is_empty()).then_some(layer)
}

fn is_token(element: Element) -> bool {
    matches!(element.name(), "w" | "pc" | "tok" | "dtok")
}

/// The words that a contraction such as `aby` holds, unless it has a lemma of its own.
fn inner_tokens(token: Element<'_>) -> Vec<Element<'_>> {
    let mut inner = Vec::from_iter(token.elements().filter(|&child| is_token(child)));
    let has_words = inner.iter().any(|child| child.name() != "pc");
    if !has_words || token.attribute("lemma").is_some() {
        inner.clear();
    }
    inner
}

/// The children of `parent`, less headers and the readings that the edition does not follow.
fn followed(parent: Element<'_>) -> impl Iterator<Item = Child<'_>> {
    let offers_readings = matches!(parent.name(), "choice" | "app");
    let readings = offers_readings.then(|| Readings::of(parent)).flatten();
    let main = readings.map(|readings| Child::Element(readings.main));
    let all = main.is_none().then(|| parent.children());
    let is_left_out = |child: &Child| {
        let left_out = ["teiHeader", "standOff", "facsimile", "fw", "del"];
        matches!(child, Child::Element(element) if left_out.contains(&element.name()))
    };
    let children = main.into_iter().chain(all.into_iter().flatten());
    children.filter(move |child| !is_left_out(child))
}

/// Appends the text of `element`, in the reading that the edition follows.
fn push_text(element: Element, text: &mut String) {
    for child in followed(element) {
        match child {
            // The white space that lays out a token's markup is no part of it.
            Child::Text(part) if part.contains('\n') => text.extend(part.lines().map(str::trim)),
            Child::Text(part) => text.push_str(part),
            Child::Element(child) if child.is("note") => {}
            Child::Element(child) => push_text(child, text),
        }
    }
}

/// How many bytes of the text lie in tokens, and which attributes those have.
#[derive(Default)]
struct Survey<'t> {
    in_tokens: usize,
    outside: usize,
    attributes: BTreeSet<&'t str>,
}

impl<'t> Survey<'t> {
    /// Editors' notes are seldom tokenised, so the text `in_note` does not count against a file.
    fn visit(&mut self, parent: Element<'t>, in_note: bool) {
        for child in followed(parent) {
            match child {
                Child::Text(_) if in_note => {}
                Child::Text(text) => self.outside += text.trim_ascii().len(),
                Child::Element(child) if is_token(child) => {
                    self.in_tokens += child.verbatim().len();
                    for token in child.descendants().filter(|&inner| is_token(inner)) {
                        let names = token.attributes().map(|(name, _)| name);
                        self.attributes.extend(names);
                    }
                }
                Child::Element(child) => {
                    self.visit(child, in_note || matches!(child.name(), "note" | "desc"));
                }
            }
        }
    }
}

struct Writer<'a, S> {
    sink: &'a mut S,
    layers: &'a [String],
    /// Whether any text has come since the last token.
    after_space: bool,
}

impl<S: Annotations> Writer<'_, S> {
    fn children(&mut self, parent: Element) {
        for child in followed(parent) {
            match child {
                Child::Text(_) => self.after_space = true,
                Child::Element(child) if is_token(child) => self.token(child),
                Child::Element(child) if child.name() == "g" => self.sink.glue(),
                Child::Element(child) if child.descendants().any(is_token) => self.structure(child),
                Child::Element(_) => {}
            }
        }
    }

    fn structure(&mut self, element: Element) {
        let attributes = element
            .attributes()
            .filter(|(name, _)| !name.starts_with("xmlns"))
            .map(|(name, value)| (name.rsplit(':').next().unwrap_or(name), value));
        self.sink.open(element.name(), &Vec::from_iter(attributes));
        self.children(element);
        self.sink.close(element.name());
    }

    fn token(&mut self, token: Element) {
        let leans_left = token.name() == "pc" && !self.after_space;
        if leans_left || token.has("join", &["left", "both"]) {
            self.sink.glue();
        }
        let inner = inner_tokens(token);
        if inner.is_empty() {
            self.row(token);
        }
        for word in inner {
            self.row(word);
        }
        if token.has("join", &["right", "both"]) {
            self.sink.glue();
        }
        self.after_space = false;
    }

    fn row(&mut self, token: Element) {
        let mut word = String::new();
        push_text(token, &mut word);
        if word.is_empty() {
            let spelled = token.attribute("norm").or_else(|| token.attribute("form"));
            word.extend(spelled);
        }
        let mut values = vec![Default::default(); self.layers.len()];
        values[0] = word.trim().into();
        for (name, value) in token.attributes() {
            let place_of = |name: &str| self.layers[1..].iter().position(|layer| layer == name);
            let place = place_of(name).or_else(|| place_of(&attribute_layer(name)?));
            if let Some(place) = place {
                values[place + 1] = value;
            }
        }
        let mut row = String::new();
        for value in &values {
            push_value(&mut row, value);
        }
        self.sink.token(&row);
    }
}
