//! The readable text of HTML.

use super::body::{Body, Boundary, Raised};
use super::html::{self, PageSink, Tag};
use crate::Document;

/// What a tag puts between the text before it and after it.
pub fn boundary(name: &str) -> Boundary {
    match name {
        "span" | "b" | "i" | "u" | "s" | "em" | "strong" | "font" | "small" | "big" | "sub"
        | "sup" | "mark" | "ins" | "del" | "strike" | "abbr" | "acronym" | "cite" | "code"
        | "tt" | "kbd" | "samp" | "var" | "dfn" | "q" | "time" | "data" | "bdi" | "bdo" | "wbr"
        | "nobr" | "ruby" | "script" | "style" | "template" | "meta" | "link" => Boundary::None,
        "a" => Boundary::Doubtful,
        "p" | "div" | "br" | "hr" | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "ul" | "ol"
        | "li" | "dl" | "dt" | "dd" | "table" | "tr" | "td" | "th" | "caption" | "pre"
        | "blockquote" | "section" | "article" | "aside" | "header" | "footer" | "nav" | "main"
        | "figure" | "figcaption" | "address" | "center" | "form" | "fieldset" | "legend"
        | "details" | "summary" | "option" | "body" => Boundary::Line,
        _ => Boundary::Space,
    }
}

/// Whether `tag` begins a page's main content.
pub fn is_main(tag: &Tag) -> bool {
    let may_be = matches!(tag.name(), "div" | "section" | "article" | "td" | "main");
    may_be && (tag.name() == "main" || tag.lists("role", "main"))
}

/// Gathers a page's text, its title and its `meta` elements.
#[derive(Default)]
pub struct Page {
    pub body: Body,
    /// Every named `meta` element, as a field.
    pub meta: Document<'static>,
    pub title: Option<String>,
    /// Line breaks in the text are kept while this is above zero.
    pub preformatted: usize,
    /// Some element is marked as the main content.
    pub has_main: bool,
    inside: Inside,
    /// For each open `template`, whether it hides its content, as a shadow root does not.
    templates: Vec<bool>,
    drawings: usize,
    /// Where the text of the open `sup` and `a` began.
    superscript: Option<usize>,
    link: Option<usize>,
    /// Where the last deletion and the last insertion ended.
    deletion_end: Option<usize>,
    insertion_end: Option<usize>,
}

#[derive(Default)]
enum Inside {
    #[default]
    Text,
    Title,
    Code,
}

impl Page {
    /// Reads a page or a fragment of one.
    pub fn read(html: &str) -> Self {
        let mut page = Self::default();
        html::tokenize(html, &mut page);
        page
    }

    fn add_meta(&mut self, tag: &Tag) {
        let mut names = ["name", "property", "itemprop"].into_iter();
        if let Some(name) = names.find_map(|name| tag.attribute(name))
            && let Some(content) = tag.attribute("content")
        {
            self.meta.add(name.into_owned(), content.into_owned());
        }
    }

    fn is_hidden(&self) -> bool {
        self.templates.last() == Some(&true)
    }
}

impl PageSink for Page {
    fn start(&mut self, tag: &Tag) {
        let name = tag.name();
        let here = Some(self.body.len());
        self.body.mark(boundary(name));
        self.has_main |= is_main(tag);
        match name {
            "script" | "style" => self.inside = Inside::Code,
            "title" if self.title.is_none() && self.drawings == 0 => self.inside = Inside::Title,
            "template" => {
                let is_shown = ["shadowrootmode", "shadowroot"]
                    .iter()
                    .any(|name| tag.attribute(name).is_some());
                self.templates.push(self.is_hidden() || !is_shown);
            }
            "svg" => self.drawings += 1,
            "pre" => self.preformatted += 1,
            "meta" => self.add_meta(tag),
            "sup" => self.superscript = here,
            "a" => self.link = here,
            // Both versions of a revised word are shown, side by side.
            "ins" if self.deletion_end == here => self.body.mark(Boundary::Apart),
            "del" | "s" | "strike" if self.insertion_end == here => self.body.mark(Boundary::Apart),
            // Scripts show one hidden alternative at a time, so these never run together.
            "span" if tag.attribute("hidden").is_some() => self.body.mark(Boundary::Space),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) {
        self.body.mark(boundary(name));
        self.inside = Inside::Text;
        match name {
            "template" => drop(self.templates.pop()),
            "svg" => self.drawings = self.drawings.saturating_sub(1),
            "pre" => self.preformatted = self.preformatted.saturating_sub(1),
            "sup" if let Some(start) = self.superscript.take() => {
                self.body.end_raised(start, Raised::Superscript)
            }
            "a" if let Some(start) = self.link.take() => self.body.end_raised(start, Raised::Link),
            "del" | "s" | "strike" => self.deletion_end = Some(self.body.len()),
            "ins" => self.insertion_end = Some(self.body.len()),
            _ => {}
        }
    }

    fn text(&mut self, text: &str) {
        match self.inside {
            Inside::Code => {}
            Inside::Title => {
                let mut title = Body::default();
                title.push(text);
                self.title = Some(title.finish());
            }
            Inside::Text if self.is_hidden() => {}
            Inside::Text if self.preformatted > 0 => self.body.push_lines(text),
            Inside::Text => self.body.push(text),
        }
    }
}

/// The readable text of a fragment of HTML.
pub fn text(html: &str) -> String {
    Page::read(html).body.finish()
}
