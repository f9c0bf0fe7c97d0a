//! Wikitext without its markup. Links give their labels, templates their arguments' values, and
//! tables their cells. It is rewritten as HTML, which the reader of pages then reads.

use crate::markup::html;
use crate::markup::page::Page;

/// The longest link target, template name, parameter name or tag. More than that is text after
/// a bracket that was never closed.
const LONGEST_NAME: usize = 255;
/// Elements whose content is shown as it stands.
const LITERAL: [&str; 6] = ["nowiki", "pre", "syntaxhighlight", "source", "math", "chem"];
/// Elements that a browser would read to their end as code, but a wiki shows as text.
const NOT_TAGS: [&str; 6] = ["script", "style", "title", "textarea", "xmp", "template"];

pub fn readable(wikitext: &str) -> String {
    let mut converter = Converter::default();
    let mut rest = converter.line_start(wikitext);
    while let Some(at) = rest
        .bytes()
        .position(|byte| b"[]{}|='<\n!_".contains(&byte))
    {
        converter.out.push_str(&rest[..at]);
        rest = converter.markup(&rest[at..]);
    }
    converter.out.push_str(rest);
    let mut page = Page::default();
    page.preformatted = 1;
    html::tokenize(&converter.out, &mut page);
    page.body.finish()
}

/// A link or a template being read.
struct Bracket {
    is_link: bool,
    /// Where its current part begins in the output.
    part: usize,
    is_first_part: bool,
}

#[derive(Default)]
struct Converter {
    out: String,
    open: Vec<Bracket>,
    in_url_link: bool,
    /// For each open table, the number of brackets around it.
    tables: Vec<usize>,
    /// Where the current cell begins in the output, while a `|` may still end its attributes.
    cell: Option<usize>,
    in_header_row: bool,
    /// Closing tags that the rest of the text is known to lack.
    unclosed: Vec<&'static str>,
}

impl Converter {
    /// Handles what begins `rest`, which is a character of markup, and gives what follows.
    fn markup<'t>(&mut self, rest: &'t str) -> &'t str {
        let first = rest.as_bytes()[0];
        let is_url = || {
            ["[http://", "[https://", "[ftp://", "[//"]
                .iter()
                .any(|url| rest.starts_with(url))
        };
        let in_table = self.in_table();
        match rest.as_bytes() {
            [b'\n', ..] => {
                self.out.push('\n');
                return self.line_start(&rest[1..]);
            }
            [b'<', ..] => return self.tag(rest),
            [b'[', b'[', ..] | [b'{', b'{', ..] => {
                self.open_bracket(first == b'[');
                return &rest[2..];
            }
            [b']', b']', ..] | [b'}', b'}', ..] if let Some(bracket) = self.open.pop() => {
                self.close_bracket(&bracket);
                return &rest[2..];
            }
            [b'|', b'|', ..] if in_table => return self.begin_cell(&rest[2..]),
            [b'!', b'!', ..] if in_table && self.in_header_row => {
                return self.begin_cell(&rest[2..]);
            }
            [b'|', ..] if in_table => self.end_attributes(),
            [b'|', ..] => self.next_part(),
            [b'=', b'=', ..] | [b'\'', b'\'', ..] => {
                return rest.trim_start_matches(char::from(first));
            }
            [b'=', ..]
                if !in_table
                    && let Some(Bracket {
                        is_link: false,
                        part,
                        ..
                    }) = self.open.last() =>
            {
                self.drop_name(*part)
            }
            [b'_', b'_', ..] if let Some(after) = after_switch(rest) => return after,
            [b'[', ..] if is_url() => {
                self.in_url_link = true;
                return &rest[rest.find([' ', ']', '\n']).unwrap_or(rest.len())..];
            }
            [b']', ..] if self.in_url_link => self.in_url_link = false,
            _ => self.out.push(char::from(first)),
        }
        &rest[1..]
    }

    /// Whether a `|` here is a table's rather than a link's or a template's.
    fn in_table(&self) -> bool {
        self.tables.last() == Some(&self.open.len())
    }

    /// Handles the markup of tables, which counts only at the start of a line.
    fn line_start<'t>(&mut self, line: &'t str) -> &'t str {
        let marks = line.trim_start_matches([' ', '\t', ':']);
        let after_line = || &marks[marks.find('\n').unwrap_or(marks.len())..];
        self.cell = None;
        match marks.as_bytes() {
            [b'{', b'|', ..] => {
                self.tables.push(self.open.len());
                after_line()
            }
            _ if !self.in_table() => line,
            [b'|', b'}', ..] => {
                self.tables.pop();
                &marks[2..]
            }
            [b'|', b'-', ..] => after_line(),
            [b'|', b'+', ..] => self.begin_cell(&marks[2..]),
            [mark @ (b'|' | b'!'), ..] => {
                self.in_header_row = *mark == b'!';
                self.begin_cell(&marks[1..])
            }
            _ => line,
        }
    }

    fn begin_cell<'t>(&mut self, rest: &'t str) -> &'t str {
        self.out.push('\n');
        self.cell = Some(self.out.len());
        rest
    }

    fn end_attributes(&mut self) {
        match self.cell.take() {
            Some(cell) if self.out.get(cell..).is_some_and(|text| text.contains('=')) => {
                self.out.truncate(cell)
            }
            _ => self.out.push(' '),
        }
    }

    fn open_bracket(&mut self, is_link: bool) {
        if !is_link {
            self.out.push(' ');
        }
        self.open.push(Bracket {
            is_link,
            part: self.out.len(),
            is_first_part: true,
        });
    }

    fn close_bracket(&mut self, bracket: &Bracket) {
        if !bracket.is_link {
            if bracket.is_first_part {
                self.drop_name(bracket.part);
            }
            self.out.push(' ');
        }
        while self
            .tables
            .pop_if(|around| *around > self.open.len())
            .is_some()
        {}
    }

    fn next_part(&mut self) {
        let Some(bracket) = self.open.pop() else {
            return self.out.push(' ');
        };
        if bracket.is_link || bracket.is_first_part {
            self.drop_name(bracket.part);
        } else {
            self.out.push(' ');
        }
        self.open.push(Bracket {
            part: self.out.len(),
            is_first_part: false,
            ..bracket
        });
    }

    fn drop_name(&mut self, start: usize) {
        let name = self.out.get(start..).unwrap_or_default();
        if name.len() <= LONGEST_NAME && !name.trim().contains('\n') {
            self.out.truncate(self.out.len() - name.len());
        }
    }

    /// A tag's attributes are no template arguments, and a lone `<` is text.
    fn tag<'t>(&mut self, rest: &'t str) -> &'t str {
        if let Some(comment) = rest.strip_prefix("<!--") {
            return comment.split_once("-->").map_or("", |(_, after)| after);
        }
        let end = rest
            .bytes()
            .skip(1)
            .take(LONGEST_NAME)
            .position(|byte| b"<>".contains(&byte));
        let tag = end
            .map(|end| &rest[..end + 2])
            .filter(|tag| tag.ends_with('>'))
            .unwrap_or("<");
        let name = tag[1..]
            .split([' ', '/', '>', '\n'])
            .next()
            .unwrap_or_default();
        let is_name = |known: &&str| known.eq_ignore_ascii_case(name);
        if tag == "<" || NOT_TAGS.iter().any(is_name) {
            self.out.push_str("&lt;");
            return &rest[1..];
        }
        let after = &rest[tag.len()..];
        match LITERAL.into_iter().find(is_name) {
            // `<nowiki/>` only keeps two pieces of markup apart.
            Some(_) if tag.ends_with("/>") => after,
            Some(name) => self.literal(name, after),
            None => {
                self.out.push_str(tag);
                after
            }
        }
    }

    /// Copies the content of the element `name`, which begins `rest`, as text.
    fn literal<'t>(&mut self, name: &'static str, rest: &'t str) -> &'t str {
        if self.unclosed.contains(&name) {
            return rest;
        }
        let closes = |&(at, _): &(usize, &str)| {
            let found = rest.get(at + 2..at + 2 + name.len());
            found.is_some_and(|found| found.eq_ignore_ascii_case(name))
        };
        let Some((end, _)) = rest.match_indices("</").find(closes) else {
            self.unclosed.push(name);
            return rest;
        };
        let edge = if name == "nowiki" { "" } else { " " };
        self.out
            .extend([edge, &rest[..end].replace('<', "&lt;"), edge]);
        rest[end..].split_once('>').map_or("", |(_, after)| after)
    }
}

/// What follows a switch such as `__NOTOC__`, if one begins `rest`.
fn after_switch(rest: &str) -> Option<&str> {
    let inside = &rest[2..rest.floor_char_boundary(LONGEST_NAME)];
    let (name, _) = inside.split_once("__")?;
    let is_switch = name.len() >= 3 && name.chars().all(|c| c.is_uppercase() || c == '_');
    is_switch.then(|| &rest[name.len() + 4..])
}
