//! The readable text of an XML element, in any vocabulary.
//!
//! Well-known names have a fixed [role](super::role). Any other element is inline if text stands
//! beside it, and a block if its parent holds only elements.

use std::collections::HashSet;

use super::body::{Body, Boundary, HYPHENS};
use super::edition::{self, Readings};
use super::role::{ElementRole, is_base64, is_binary, raised, role};
use super::tree::{Child, Element};
use crate::Document;

/// How many other readings of one place are completed to whole words. Each costs a rendering of
/// the document; any further ones are kept as they stand.
const COMPLETED_READINGS: usize = 8;

/// The text of `element`, with a line feed between blocks.
pub fn text(element: Element) -> String {
    Renderer::run(element, None).body.finish()
}

/// The text of `element` on one line, for a field.
pub fn value(element: Element) -> String {
    text(element).replace('\n', " ")
}

/// The text of `element`, and as fields what was left out of it: `variant` and `furniture`.
pub fn document(element: Element) -> Document<'static> {
    let main = Renderer::run(element, None);
    let mut document = Document::with_body(main.body.finish());
    let mut left_out = Vec::new();
    for reading in 0..main.most_readings {
        let marked = Renderer::run(element, Some(reading)).body.finish();
        left_out.extend(
            edition::marked_words(&marked)
                .into_iter()
                .map(|word| ("variant", word)),
        );
    }
    left_out.extend(
        main.furniture
            .into_iter()
            .map(|part| ("furniture", value(part))),
    );
    let mut rejected = main.rejected;
    while let Some((reading, is_complete)) = rejected.pop() {
        let mut inner = Renderer {
            enclosing_readings: 1,
            ..Renderer::default()
        };
        inner.block(reading);
        rejected.append(&mut inner.rejected);
        if !is_complete {
            left_out.push(("variant", inner.body.finish().replace('\n', " ")));
        }
    }
    let mut seen = HashSet::new();
    for (name, text) in &left_out {
        if seen.insert((name, text.trim())) {
            document.add(*name, text.clone());
        }
    }
    document
}

/// Adds the text of `element` to `body`, as a block.
pub fn write(element: Element, body: &mut Body) {
    let mut renderer = Renderer {
        body: std::mem::take(body),
        ..Renderer::default()
    };
    renderer.block(element);
    *body = renderer.body;
}

/// Adds the children of `element` to `body`, each as a block, except those named.
pub fn write_without(element: Element, names: &[&str], body: &mut Body) {
    for child in element.children() {
        match child {
            Child::Text(text) => body.push(text),
            Child::Element(child) if names.iter().any(|name| child.is(name)) => {}
            Child::Element(child) => {
                write(child, body);
                body.mark(Boundary::Line);
            }
        }
    }
}

/// Whether the element's name alone says that it holds running text.
pub fn is_running(element: Element) -> bool {
    matches!(
        role(element.name()),
        ElementRole::Paragraph
            | ElementRole::Phrase
            | ElementRole::Token
            | ElementRole::Glue
            | ElementRole::Break
            | ElementRole::Style
    )
}

/// Where an element stands.
#[derive(Clone, Copy)]
struct Setting<'t> {
    parent: Element<'t>,
    /// There is text beside it.
    mixed: bool,
    /// Its parent is, or lies in, running text.
    running: bool,
}

#[derive(Default)]
struct Renderer<'t> {
    body: Body,
    /// Which of the other readings is written, between marks; `None` for the main one.
    reading: Option<usize>,
    /// The most other readings that a place had, up to [`COMPLETED_READINGS`].
    most_readings: usize,
    /// Readings left out, each with whether a further rendering completes it.
    rejected: Vec<(Element<'t>, bool)>,
    furniture: Vec<Element<'t>>,
    /// Notes that wait for the end of their paragraph.
    notes: Vec<Element<'t>>,
    enclosing_readings: usize,
    enclosing_expansions: usize,
    enclosing_pages: usize,
}

impl<'t> Renderer<'t> {
    fn run(element: Element<'t>, reading: Option<usize>) -> Self {
        let mut renderer = Self {
            reading,
            ..Self::default()
        };
        renderer.block(element);
        renderer
    }

    fn block(&mut self, element: Element<'t>) {
        self.body.mark(Boundary::Line);
        self.contents(element, is_running(element));
        self.write_notes();
    }

    fn write_notes(&mut self) {
        for note in std::mem::take(&mut self.notes) {
            self.block(note);
            self.body.mark(Boundary::Line);
        }
    }

    fn contents(&mut self, parent: Element<'t>, running: bool) {
        let mixed = parent.is_mixed();
        let setting = Setting {
            parent,
            mixed,
            running: running || mixed,
        };
        for child in parent.children() {
            match child {
                Child::Text(text) if is_base64(text) => self.body.mark(Boundary::Space),
                Child::Text(text) => self.body.push(text),
                Child::Element(child) => self.element(child, setting),
            }
        }
    }

    fn element(&mut self, element: Element<'t>, setting: Setting<'t>) {
        let role = role(element.name());
        if self.special(element, role, setting) {
            return;
        }
        let (boundary, running) = layout(element, role, setting);
        let (is_page, is_expansion) = (role == ElementRole::Web, role == ElementRole::Expansion);
        self.enclosing_pages += usize::from(is_page);
        self.enclosing_expansions += usize::from(is_expansion);
        self.body.mark(boundary);
        let start = self.body.len();
        self.contents(element, running);
        if let Some(raised) = raised(element, role) {
            self.body.end_raised(start, raised);
        }
        self.body.mark(boundary);
        self.enclosing_pages -= usize::from(is_page);
        self.enclosing_expansions -= usize::from(is_expansion);
        // A sentence goes on in the next line of verse.
        if !self.notes.is_empty()
            && boundary == Boundary::Line
            && !setting.running
            && !element.is("l")
        {
            self.write_notes();
        }
    }

    /// Handles an element that is more than its contents between two boundaries, if it is one.
    fn special(&mut self, element: Element<'t>, role: ElementRole, setting: Setting<'t>) -> bool {
        match role {
            ElementRole::Hidden => self.body.mark(Boundary::Doubtful),
            ElementRole::Code if self.is_code(element, setting) => {
                self.body.mark(Boundary::Doubtful)
            }
            ElementRole::Unknown if is_binary(element) => self.body.mark(Boundary::Space),
            ElementRole::Token => self.token(element, setting),
            ElementRole::Glue if element.is_empty() && !setting.mixed => {
                self.body.mark(Boundary::Glue)
            }
            ElementRole::Break if element.has("break", &["no"]) => self.body.join(),
            ElementRole::Note if setting.running || setting.parent.is("lg") => {
                self.notes.push(element);
                self.body.mark(Boundary::Apart);
            }
            ElementRole::Furniture => {
                self.furniture.push(element);
                self.body.mark(Boundary::Wrap);
            }
            ElementRole::Readings => return self.readings(element, setting),
            ElementRole::Substitution if setting.running && !element.is_mixed() => {
                self.substitution(element)
            }
            ElementRole::Deletion if setting.running && !setting.parent.is("restore") => {
                self.deletion(element)
            }
            ElementRole::Addition if setting.running => self.addition(element),
            ElementRole::AbbreviationMark if self.enclosing_expansions > 0 => {}
            _ => return false,
        }
        true
    }

    fn is_code(&self, element: Element, setting: Setting) -> bool {
        let is_language = |kind: &str| kind.ends_with("/css") || kind.ends_with("script");
        self.enclosing_pages > 0
            || ["p", "div", "body", "head"]
                .iter()
                .any(|name| setting.parent.is(name))
            || element
                .attribute("type")
                .is_some_and(|kind| is_language(&kind))
    }

    fn token(&mut self, element: Element<'t>, setting: Setting<'t>) {
        // An empty token annotates the one around it.
        if element.is_empty() || element.is("pc") && self.hyphen(element, setting) {
            return;
        }
        let join = element.attribute("join");
        let edge = |side| match join.as_deref() {
            Some(join) if join == side || join == "both" => Boundary::Glue,
            _ => Boundary::Token,
        };
        self.body.mark(edge("left"));
        self.contents(element, true);
        self.body.mark(edge("right"));
    }

    /// Writes a `pc` that is a hyphen within a word, if it is one.
    fn hyphen(&mut self, element: Element<'t>, setting: Setting<'t>) -> bool {
        let text = element.verbatim();
        let rest = text.strip_prefix(|c| HYPHENS.contains(&c) || c == '=' || c == '\u{AD}');
        if rest != Some("") {
            return false;
        }
        let next = element.next_element(setting.parent);
        let ends_line = next.is_some_and(|next| role(next.name()) == ElementRole::Break);
        let goes_on = ends_line && next.is_some_and(|next| next.has("break", &["no"]));
        if goes_on || element.has("force", &["weak"]) {
            self.body.mark(Boundary::Join);
        } else if setting.mixed {
            self.body.push(&text);
        } else {
            return false;
        }
        true
    }

    fn readings(&mut self, element: Element<'t>, setting: Setting<'t>) -> bool {
        let Some(readings) = Readings::of(element) else {
            return false;
        };
        let boundary = if setting.running {
            Boundary::None
        } else {
            Boundary::Line
        };
        self.body.mark(boundary);
        if !self.other_reading(&readings.others) {
            self.enclosed(readings.main);
        }
        self.body.mark(boundary);
        self.notes.extend(readings.notes);
        true
    }

    /// Notes the readings of a place that are not its main one, and writes one if it is its turn.
    fn other_reading(&mut self, others: &[Element<'t>]) -> bool {
        let completed = match self.enclosing_readings {
            0 => others.len().min(COMPLETED_READINGS),
            _ => 0,
        };
        self.most_readings = self.most_readings.max(completed);
        for (index, &other) in others.iter().enumerate() {
            self.rejected.push((other, index < completed));
        }
        let Some(&other) = self
            .reading
            .and_then(|reading| others[..completed].get(reading))
        else {
            return false;
        };
        self.body.push(edition::OPEN.encode_utf8(&mut [0; 4]));
        self.enclosed(other);
        self.body.push(edition::CLOSE.encode_utf8(&mut [0; 4]));
        true
    }

    fn enclosed(&mut self, reading: Element<'t>) {
        let is_expansion = reading.is("expan");
        self.enclosing_readings += 1;
        self.enclosing_expansions += usize::from(is_expansion);
        match Readings::of(reading).filter(|_| reading.is("choice")) {
            Some(_) => self.element(
                reading,
                Setting {
                    parent: reading,
                    mixed: false,
                    running: true,
                },
            ),
            None => self.contents(reading, true),
        }
        self.enclosing_expansions -= usize::from(is_expansion);
        self.enclosing_readings -= 1;
    }

    /// White space between the parts of a substitution is only the file's layout.
    fn substitution(&mut self, parent: Element<'t>) {
        for child in parent.elements() {
            self.element(
                child,
                Setting {
                    parent,
                    mixed: true,
                    running: true,
                },
            );
        }
    }

    fn deletion(&mut self, element: Element<'t>) {
        self.other_reading(&[element]);
    }

    /// The first of the other readings is the text before its revision, so it has no additions.
    fn addition(&mut self, element: Element<'t>) {
        if self.reading != Some(0) || self.enclosing_readings > 0 {
            self.enclosed(element);
        } else if element.verbatim().contains(char::is_whitespace) {
            self.body.mark(Boundary::Space);
        }
    }
}

/// The boundary around an ordinary element, and whether it holds running text.
fn layout(element: Element, role: ElementRole, setting: Setting) -> (Boundary, bool) {
    let Setting { mixed, running, .. } = setting;
    match role {
        ElementRole::Block | ElementRole::Note => (Boundary::Line, false),
        ElementRole::Paragraph => (Boundary::Line, true),
        ElementRole::Phrase if running || element.is("s") => (Boundary::Space, true),
        ElementRole::Phrase => (Boundary::Line, true),
        ElementRole::Break => (Boundary::Wrap, running),
        ElementRole::Style => (Boundary::None, true),
        // EndNote starts a new `style` wherever the font changes, as it does for `ř`.
        ElementRole::Code if element.attribute("face").is_some() => (Boundary::None, true),
        ElementRole::ShortStyle
        | ElementRole::Glue
        | ElementRole::Expansion
        | ElementRole::AbbreviationMark
            if running =>
        {
            (Boundary::None, true)
        }
        ElementRole::Link if running && element.is("a") => (Boundary::None, true),
        _ if mixed && element.is_empty() => (Boundary::Token, true),
        _ if mixed => (Boundary::Doubtful, true),
        _ if running => (Boundary::Token, true),
        _ => (Boundary::Line, false),
    }
}
