//! The texts of a segment, opened when a query first asks for them.

mod tokenised;
mod words;

use std::sync::{LazyLock, OnceLock};

use tokenised::Tokenised;
use words::PlainText;

use crate::DocId;
use crate::layers::{Layers, SECTION, Text, cached, starts_of};
use crate::lists::keys::BODY;
use crate::segment::Segment;
use crate::store::Checked;

/// What a segment keeps for corpus queries.
#[derive(Default)]
pub(super) struct Texts {
    annotated: OnceLock<Checked<Option<Layers>>>,
    plain: OnceLock<Checked<Plain>>,
}

enum Plain {
    NoWords,
    Passages(PlainText),
    Tokenised(Box<Tokenised>),
}

impl Texts {
    /// No words until [`Segment::plain_text`] has found some in passages.
    fn words(&self) -> &PlainText {
        static NONE: LazyLock<PlainText> = LazyLock::new(PlainText::default);
        match self.plain.get() {
            Some(Ok(Plain::Passages(words))) => words,
            _ => &NONE,
        }
    }
}

impl Segment {
    pub(crate) fn stored_layers(&self) -> Checked<Option<&Layers>> {
        let layers = cached(&self.texts.annotated, || {
            let file = self.files().postings.as_ref().map_err(Clone::clone)?;
            let open = |section| Layers::open(section, self.documents());
            file.optional(SECTION)?.map(open).transpose()
        });
        Ok(layers?.as_ref())
    }

    /// The tokens of the annotated documents, if there are any.
    pub fn annotated_text(&self) -> Checked<Option<&dyn Text>> {
        Ok(self.stored_layers()?.map(|layers| layers as &dyn Text))
    }

    /// The words of the other documents, if they have any.
    pub fn plain_text(&self) -> Checked<Option<&dyn Text>> {
        Ok(
            match cached(&self.texts.plain, || self.open_plain_text())? {
                Plain::NoWords => None,
                Plain::Passages(_) => Some(self),
                Plain::Tokenised(text) => Some(&**text),
            },
        )
    }

    fn open_plain_text(&self) -> Checked<Plain> {
        let lengths = self.plain_lengths()?;
        if lengths.iter().all(|&length| length == 0) {
            return Ok(Plain::NoWords);
        }
        if !self.has_passages()? {
            let text = Tokenised::read(self, |doc| lengths[doc.index()] > 0)?;
            return Ok(Plain::Tokenised(Box::new(text)));
        }
        match starts_of(lengths) {
            Some(starts) => PlainText::new(starts, self).map(Plain::Passages),
            None => Err(self.catalogue()?.damage("the documents are too long")),
        }
    }

    /// The positions in the body of each document that has no annotations; 0 for the others.
    fn plain_lengths(&self) -> Checked<Vec<u32>> {
        let lists = self.lists()?;
        let Some(body) = lists.field(BODY) else {
            return Ok(Vec::new());
        };
        let starts = self.stored_layers()?.map(Layers::starts);
        let length = |doc: DocId| match starts {
            Some(starts) if starts[doc.index()] < starts[doc.index() + 1] => Ok(0),
            _ => lists.length(body, doc),
        };
        self.docs().map(length).collect()
    }
}
