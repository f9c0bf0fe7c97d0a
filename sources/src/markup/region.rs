//! The text of chosen elements of a web page: its main content, or what a `--field` path names.

use super::MAX_DEPTH;
use super::body::Boundary;
use super::html::{self, PageSink, Tag};
use super::page::{self, Page};

/// The text of a page's main content, without any menu inside it.
pub fn main_content(html: &str) -> String {
    let is_menu = |tag: &Tag| tag.name() == "nav" || tag.lists("role", "navigation");
    let mut texts = Regions::read(html, &[&page::is_main], &is_menu);
    texts.retain(|text| !text.is_empty());
    texts.join("\n")
}

/// The text of each element at `path`. A step is `name`, `#id`, `.class` or a name with one of
/// those, and may lie at any depth below the step before it.
pub fn select(html: &str, path: &str) -> Vec<String> {
    let steps = path.split('/').filter(|step| !step.is_empty());
    let steps: Vec<_> = steps
        .map(|step| move |tag: &Tag| matches(step, tag))
        .collect();
    let steps: Vec<Test> = steps.iter().map(|step| step as Test).collect();
    Regions::read(html, &steps, &|_| false)
}

fn matches(step: &str, tag: &Tag) -> bool {
    let (name, condition) = step.split_at(step.find(['#', '.']).unwrap_or(step.len()));
    let named = matches!(name, "" | "*") || name.eq_ignore_ascii_case(tag.name());
    named
        && match condition.split_at_checked(1) {
            Some(("#", id)) => tag.attribute("id").is_some_and(|own| own == id),
            Some((_, class)) => tag.lists("class", class),
            None => true,
        }
}

type Test<'a> = &'a dyn Fn(&Tag) -> bool;

struct OpenElement {
    name: String,
    /// How many steps it and its ancestors have matched.
    steps: usize,
    is_excluded: bool,
}

struct Regions<'a> {
    steps: &'a [Test<'a>],
    excludes: Test<'a>,
    open: Vec<OpenElement>,
    /// The region being read, and the depth of its element.
    current: Option<(Page, usize)>,
    texts: Vec<String>,
}

impl<'a> Regions<'a> {
    fn read(html: &str, steps: &'a [Test<'a>], excludes: Test<'a>) -> Vec<String> {
        let mut regions = Self {
            steps,
            excludes,
            open: Vec::new(),
            current: None,
            texts: Vec::new(),
        };
        html::tokenize(html, &mut regions);
        regions.close(0);
        regions.texts
    }

    /// Closes the elements from this depth on.
    fn close(&mut self, depth: usize) {
        self.open.truncate(depth);
        if let Some((page, _)) = self.current.take_if(|(_, own)| *own >= depth) {
            self.texts.push(page.body.finish());
        }
    }
}

impl PageSink for Regions<'_> {
    fn start(&mut self, tag: &Tag) {
        let name = tag.name();
        if self
            .open
            .last()
            .is_some_and(|open| is_closed_by(&open.name, name))
        {
            self.close(self.open.len() - 1);
        }
        if !is_void(name) && self.open.len() < MAX_DEPTH {
            let parent = self.open.last();
            let mut steps = parent.map_or(0, |parent| parent.steps);
            let is_excluded = parent.is_some_and(|parent| parent.is_excluded)
                || self.current.is_some() && (self.excludes)(tag);
            steps += usize::from(self.steps.get(steps).is_some_and(|step| step(tag)));
            if steps == self.steps.len() && self.current.is_none() {
                let mut page = Page::default();
                // A `<title>` that was asked for is text.
                page.title = Some(String::new());
                self.current = Some((page, self.open.len()));
            }
            self.open.push(OpenElement {
                name: name.into(),
                steps,
                is_excluded,
            });
        }
        if let Some((page, _)) = &mut self.current {
            page.start(tag);
        }
    }

    fn end(&mut self, name: &str) {
        if let Some((page, _)) = &mut self.current {
            page.end(name);
        }
        let Some(depth) = self.open.iter().rposition(|open| open.name == name) else {
            return;
        };
        // As in a browser, the end of `<b>` or `<span>` closes no block inside it.
        let is_block = |name: &str| page::boundary(name) == Boundary::Line;
        if is_block(name) || !self.open[depth..].iter().any(|open| is_block(&open.name)) {
            self.close(depth);
        }
    }

    fn text(&mut self, text: &str) {
        if let Some((page, _)) = &mut self.current
            && !self.open.last().is_some_and(|open| open.is_excluded)
        {
            page.text(text);
        }
    }
}

fn is_void(name: &str) -> bool {
    matches!(
        name,
        "area"
            | "base"
            | "br"
            | "col"
            | "embed"
            | "hr"
            | "img"
            | "input"
            | "link"
            | "meta"
            | "param"
            | "source"
            | "track"
            | "wbr"
    )
}

/// Whether the start of `next` ends an element whose end tag is optional.
fn is_closed_by(open: &str, next: &str) -> bool {
    match open {
        "p" => next != "br" && page::boundary(next) == Boundary::Line,
        "li" | "option" | "tr" => next == open,
        "dt" | "dd" => matches!(next, "dt" | "dd"),
        "td" | "th" => matches!(next, "td" | "th" | "tr"),
        _ => false,
    }
}
