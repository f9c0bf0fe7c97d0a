//! The layers of a vertical file are its columns, and its structures are its tags.

use super::{Annotations, Remark, columns, push_value, remark_on_columns};
use crate::Context;
use crate::formats::vertical::{NO_ENTITIES, VerticalLine, attributes, lines, token_lines};
use crate::markup::{entities, scan};

pub fn read(text: &str, context: &Context, sink: &mut impl Annotations, remarks: &mut Vec<Remark>) {
    // An index of format version 1 did not note the columns of its files.
    let guessed;
    let names = if context.columns.is_empty() {
        guessed = columns::guess(token_lines(text));
        &guessed
    } else {
        &context.columns
    };
    if context.columns_guessed && names.len() > 1 {
        remarks.push(Remark {
            line: None,
            message: format!(
                "the columns were guessed to be {}; if that is wrong, name them with --columns",
                columns::listed(names)
            ),
        });
    }
    sink.layers(names);
    let mut row = String::new();
    for (number, line) in (1..).zip(lines(text)) {
        match VerticalLine::of(line) {
            VerticalLine::Tag(scan::Kind::End, "g") => {}
            VerticalLine::Tag(_, "g") => sink.glue(),
            VerticalLine::Tag(scan::Kind::Start, name) => {
                sink.open(name, &Vec::from_iter(attributes(line)));
            }
            VerticalLine::Tag(scan::Kind::End, name) => sink.close(name),
            VerticalLine::Tag(..) | VerticalLine::Blank | VerticalLine::Comment => {}
            VerticalLine::Token => {
                let found = 1 + memchr::memchr_iter(b'\t', line.as_bytes()).count();
                if found == names.len() && memchr::memchr(b'&', line.as_bytes()).is_none() {
                    sink.token(line);
                    continue;
                }
                let mut cells = line.split('\t');
                row.clear();
                for cell in cells.by_ref().take(names.len()) {
                    push_value(&mut row, &entities::unescape(cell, &NO_ENTITIES));
                }
                sink.token(&row);
                if found < names.len() || cells.any(|extra| !extra.trim().is_empty()) {
                    remark_on_columns(remarks, (number, line), found, names);
                }
            }
        }
    }
}
