//! The walk over a word processor's XML that DOCX and ODT share.

use crate::markup::body::{Body, Boundary, Raised};
use crate::markup::tree::{Child, Element};

/// What an element is to the text.
pub enum Effect {
    Skip,
    /// It changes nothing about what is inside it.
    Container,
    /// It holds text.
    Text,
    Paragraph,
    Superscript,
    /// A note, a comment or a frame, which follows the paragraph that it is anchored in.
    Aside,
    Boundary(Boundary),
    Character(&'static str),
}

pub struct Flow<'a, 't> {
    treatment: &'a dyn Fn(Element) -> Effect,
    /// Whether a paragraph holds its text itself, rather than in elements.
    paragraphs_hold_text: bool,
    body: &'a mut Body,
    asides: Vec<Element<'t>>,
}

impl<'a, 't> Flow<'a, 't> {
    /// Adds the text below `root` to `body`.
    pub fn write(
        root: Element<'t>,
        treatment: &'a dyn Fn(Element) -> Effect,
        paragraphs_hold_text: bool,
        body: &'a mut Body,
    ) {
        Self {
            treatment,
            paragraphs_hold_text,
            body,
            asides: Vec::new(),
        }
        .block(root, false);
    }

    fn block(&mut self, element: Element<'t>, holds_text: bool) {
        self.body.mark(Boundary::Line);
        self.contents(element, holds_text);
        self.body.mark(Boundary::Line);
        for aside in std::mem::take(&mut self.asides) {
            self.block(aside, false);
        }
    }

    fn contents(&mut self, parent: Element<'t>, holds_text: bool) {
        for child in parent.children() {
            match child {
                Child::Text(text) if holds_text => self.body.push(text),
                Child::Text(_) => {}
                Child::Element(element) => self.element(element, holds_text),
            }
        }
    }

    fn element(&mut self, element: Element<'t>, in_text: bool) {
        match (self.treatment)(element) {
            Effect::Skip => {}
            Effect::Container => self.contents(element, in_text),
            Effect::Text => self.contents(element, true),
            Effect::Paragraph => self.block(element, self.paragraphs_hold_text),
            Effect::Superscript => {
                let start = self.body.len();
                self.contents(element, in_text);
                self.body.end_raised(start, Raised::Superscript);
            }
            Effect::Aside => {
                self.body.mark(Boundary::Apart);
                self.asides.push(element);
            }
            Effect::Boundary(boundary) => self.body.mark(boundary),
            Effect::Character(character) => self.body.push(character),
        }
    }
}
