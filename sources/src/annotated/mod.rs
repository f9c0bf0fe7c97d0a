//! The tokens of an annotated document, with their lemmas and tags, and the structures over them.
//!
//! [`annotate`] is a pass of its own beside [`extract`](crate::extract), over the same bytes.

pub(crate) mod columns;
mod conllu;
mod tei;
mod vertical;

use std::borrow::Cow;

use crate::document::without_bom;
use crate::error::shown;
use crate::{Context, encoding};

/// The layer that holds each token as it was written.
pub const WORD: &str = "word";

/// The most layers that a document may have.
pub(crate) const MAX_LAYERS: usize = 64;

/// After so many remarks on one document, more would only bury the first.
const MAX_REMARKS: usize = 10;

/// Takes what [`annotate`] finds, in the order of the text.
pub trait Annotations {
    /// Names the columns of the rows that follow; one is [`WORD`], and one without a name is to
    /// be left out. It comes first, and only if the document is annotated.
    fn layers(&mut self, names: &[String]);
    /// A token: its values, with tabs between them. Values that are missing at the end are empty.
    fn token(&mut self, row: &str);
    /// No space follows the last token.
    fn glue(&mut self);
    /// A structure begins.
    fn open(&mut self, name: &str, attributes: &[(&str, Cow<'_, str>)]);
    /// The innermost open structure of this name ends. One that is never closed ends where the
    /// next of its name begins.
    fn close(&mut self, name: &str);
}

/// What the user should hear of, though it did not stop the reading.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// The line within the piece, from 1; `None` if it concerns the whole file.
    pub line: Option<u64>,
    /// What was found, and what to do.
    pub message: String,
}

/// Gives `sink` the annotations of a piece that [`extract`](crate::extract) has accepted.
pub fn annotate(raw: &[u8], context: &Context, sink: &mut impl Annotations) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let format = context.format.name();
    let may_have_tokens = match format {
        "vertical" | "conllu" => true,
        "xml" => context.encoding.is_utf16() || tei::may_have_tokens(raw),
        _ => false,
    };
    if !may_have_tokens {
        return remarks;
    }
    let Ok((text, _)) = encoding::decode(raw, context.encoding, false) else {
        return remarks;
    };
    // As for the body, a carriage return ends a line only in a file without line feeds.
    let text = if text.contains('\n') {
        text
    } else {
        text.replace('\r', "\n").into()
    };
    let text = without_bom(&text);
    match format {
        "vertical" => vertical::read(text, context, sink, &mut remarks),
        "conllu" => conllu::read(text, context, sink, &mut remarks),
        _ => tei::read(text, context, sink, &mut remarks),
    }
    remarks
}

/// Reports that `line`, numbered `number`, has `found` columns and not one for each of `names`.
fn remark_on_columns(
    remarks: &mut Vec<Remark>,
    (number, line): (u64, &str),
    found: usize,
    names: &[String],
) {
    if remarks.len() >= MAX_REMARKS {
        return;
    }
    let consequence = if found < names.len() {
        "the missing values are taken to be empty"
    } else {
        "the last ones are not searchable"
    };
    let plural = if found == 1 { "" } else { "s" };
    remarks.push(Remark {
        line: Some(number),
        message: format!(
            "the token line `{}` has {found} column{plural} where {} are expected ({}), and \
             {consequence}; mend the line",
            shown(&line.replace('\t', " ")),
            names.len(),
            columns::listed(names),
        ),
    });
}

/// Appends `value` to a row, in which a tab would start another column.
fn push_value(row: &mut String, value: &str) {
    if value.contains('\t') {
        row.push_str(&value.replace('\t', " "));
    } else {
        row.push_str(value);
    }
    row.push('\t');
}
