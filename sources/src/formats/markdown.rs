//! Markdown: a file is one document, and its front matter gives the fields.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use super::{FormatReader, front_matter};
use crate::document::with_line_feeds;
use crate::markup::body::{Body, Boundary, Raised};
use crate::markup::html;
use crate::markup::page::Page;
use crate::splitter::WholeFile;
use crate::{Context, Document, ReadError};

pub(super) const READER: FormatReader = FormatReader {
    name: "markdown",
    extensions: &["md", "markdown", "mdx", "mkd", "rmd", "qmd"],
    recognises: |_| false,
    declared: |_| None,
    strict: false,
    open: |_, _, _| Ok(Box::new(WholeFile("split the file into smaller ones"))),
    extract,
};

fn extract<'a>(text: &'a str, context: &'a Context) -> Result<Document<'a>, ReadError> {
    let mut document = Document::default();
    let lines = with_line_feeds(text);
    let (body, heading) = readable(front_matter::read(&lines, &mut document));
    document.body = body.into();
    if document.get("title").is_none() {
        document.add("title", heading);
    }
    document.fall_back("author", &["authors", "author.name", "autor"]);
    document.fall_back(
        "date",
        &[
            "publication_date",
            "published",
            "pubdate",
            "created",
            "datum",
        ],
    );
    document.choose_by_name(context);
    Ok(document)
}

/// The text without its markup, and that of the first top-level heading.
fn readable(text: &str) -> (String, String) {
    let mut page = Page::default();
    page.body = Body::with_capacity(text.len());
    // A `<title>` here is no page's title but text.
    page.title = Some(String::new());
    let mut heading = Body::default();
    let (mut top_headings, mut in_heading, mut in_code) = (0, false, false);
    let mut block = String::new();
    let mut after_number = false;
    let mut link = 0;
    let options =
        Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_FOOTNOTES;
    for (event, range) in Parser::new_ext(text, options).into_offset_iter() {
        let follows_number = std::mem::take(&mut after_number);
        match event {
            Event::Text(text) if in_code => page.body.push_lines(&text),
            Event::Text(text) | Event::Code(text) => {
                html::PageSink::text(&mut page, &text);
                if in_heading {
                    heading.push(&text);
                }
            }
            Event::Html(line) => block.push_str(&line),
            Event::InlineHtml(tag) => html::tokenize(&tag, &mut page),
            Event::SoftBreak => {
                page.body.mark(Boundary::Wrap);
                heading.mark(Boundary::Space);
            }
            Event::FootnoteReference(_) => page.body.mark(Boundary::Apart),
            Event::Start(Tag::Link { .. }) => link = page.body.len(),
            Event::End(TagEnd::Link) => page.body.end_raised(link, Raised::Link),
            Event::Start(Tag::Strikethrough) | Event::End(TagEnd::Strikethrough) => {
                page.body.mark(Boundary::Apart)
            }
            Event::Start(Tag::Emphasis | Tag::Strong)
            | Event::End(TagEnd::Emphasis | TagEnd::Strong) => {}
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => {
                page.body.mark(Boundary::Space)
            }
            Event::Start(Tag::Paragraph) if follows_number => {}
            Event::Start(Tag::Item) => {
                // The numbers of a list are cited and searched for, so they stay as written.
                let item = text[range].trim_start();
                let digits = item.bytes().take_while(u8::is_ascii_digit).count();
                page.body.mark(Boundary::Line);
                if let Some(number) = item.get(..=digits).filter(|_| digits > 0) {
                    page.body.push(number);
                    page.body.mark(Boundary::Space);
                    after_number = true;
                }
            }
            boundary => {
                if !block.is_empty() {
                    html::tokenize(&std::mem::take(&mut block), &mut page);
                }
                // A `<script>` merely mentioned in a paragraph must not hide the rest.
                for name in ["template", "p"] {
                    html::PageSink::end(&mut page, name);
                }
                in_code = matches!(boundary, Event::Start(Tag::CodeBlock(_)));
                let top = matches!(
                    boundary,
                    Event::Start(Tag::Heading {
                        level: HeadingLevel::H1,
                        ..
                    })
                );
                top_headings += usize::from(top);
                in_heading = top && top_headings == 1;
            }
        }
    }
    (page.body.finish(), heading.finish())
}
