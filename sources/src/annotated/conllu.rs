//! The tokens of a CoNLL-U file are its syntactic words: `aby` and `by`, not the `aby` over them.

use std::borrow::Cow;

use super::{Annotations, Remark, push_value, remark_on_columns};
use crate::Context;
use crate::formats::conllu::{ColumnPlaces, WordId};

/// Columns that point at other tokens or hold odds and ends, and so make no layers.
const NO_LAYERS: [&str; 4] = ["id", "head", "deps", "misc"];

pub fn read(text: &str, context: &Context, sink: &mut impl Annotations, remarks: &mut Vec<Remark>) {
    let columns = ColumnPlaces::of(context);
    let is_layer = |name: &str| !name.is_empty() && !NO_LAYERS.contains(&name);
    let layers = columns.names.iter().filter(|name| is_layer(name));
    sink.layers(&Vec::from_iter(layers.cloned()));

    let mut row = String::new();
    let mut sentence_id = None;
    let mut in_sentence = false;
    // The last word of a multiword token that no space follows.
    let mut glued_word = None;
    for (number, line) in (1..).zip(text.lines().map(str::trim_ascii)) {
        if line.is_empty() {
            sink.close("s");
            in_sentence = false;
            glued_word = None;
        } else if let Some(comment) = columns.comment(line) {
            let (key, value) = comment.split_once('=').unwrap_or((comment, ""));
            let id = [("id", Cow::Borrowed(value.trim()))];
            match key.trim() {
                "sent_id" => sentence_id = Some(id),
                "newdoc" | "newdoc id" => {
                    sink.close("p");
                    sink.open("doc", &id);
                }
                "newpar" | "newpar id" => {
                    sink.close("p");
                    sink.open("p", &id);
                }
                _ => {}
            }
        } else if let Some(token) = columns.token(line) {
            if !in_sentence {
                sink.open("s", sentence_id.take().as_ref().map_or(&[], |id| id));
                in_sentence = true;
            }
            let found = line.split('\t').count();
            if found != columns.names.len() {
                remark_on_columns(remarks, (number, line), found, &columns.names);
            }
            match token.word {
                WordId::Implied => {}
                WordId::Several { last } => glued_word = token.glued.then_some(last),
                WordId::One(number) => {
                    row.clear();
                    for (cell, name) in line.split('\t').zip(columns.names.iter()) {
                        if is_layer(name) {
                            push_value(&mut row, cell);
                        }
                    }
                    sink.token(&row);
                    if token.glued || glued_word == Some(number) {
                        sink.glue();
                    }
                }
            }
        }
    }
}
