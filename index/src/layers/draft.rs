//! The annotations of one batch, as a worker reads them.

use std::borrow::Cow;

use turnaj_sources::{Annotations, Context, Remark, WORD, annotate};

use super::DOC;
use super::structures::StructureWriter;
use crate::store::interner::Interner;

/// The most kinds of structures in a batch, and the most attributes of one kind.
const MAX_NAMES: usize = 256;

/// The end of a span that has not been closed.
const OPEN: u32 = u32::MAX;

/// Numbers the different rows of values, whatever the order of the columns that they come in.
pub struct Types {
    /// Every layer so far. A row has its values in this order, less the empty ones at its end.
    pub layers: Vec<String>,
    pub rows: Interner,
    /// For each layer, its column in the rows that come next; `None` if they are in order.
    columns: Option<Vec<Option<usize>>>,
    scratch: Vec<u8>,
}

impl Default for Types {
    fn default() -> Types {
        Types {
            layers: vec![WORD.to_owned()],
            rows: Interner::default(),
            columns: None,
            scratch: Vec::new(),
        }
    }
}

impl Types {
    /// Names the columns of the rows that come next. One without a name is left out.
    pub fn expect(&mut self, names: &[String]) {
        for name in names {
            if !name.is_empty() && !self.layers.contains(name) {
                self.layers.push(name.clone());
            }
        }
        let column_of = |layer| names.iter().position(|name| name == layer);
        let in_order = self.layers.starts_with(names);
        self.columns = (!in_order).then(|| self.layers.iter().map(column_of).collect());
    }

    /// The type of `row`, new or old.
    #[inline]
    pub fn intern(&mut self, row: &[u8]) -> u32 {
        let mut row = row;
        if let Some(columns) = &self.columns {
            let values = Vec::from_iter(row.split(|&byte| byte == b'\t'));
            self.scratch.clear();
            for column in columns {
                if let Some(value) = column.and_then(|column| values.get(column)) {
                    self.scratch.extend_from_slice(value);
                }
                self.scratch.push(b'\t');
            }
            row = &self.scratch;
        }
        while let Some(shorter) = row.strip_suffix(b"\t") {
            row = shorter;
        }
        self.rows.intern(row)
    }
}

/// Positions and types are the batch's own.
#[derive(Default)]
pub struct LayersDraft {
    pub(super) documents: u32,
    /// Each document that has tokens, and how many.
    pub(super) lengths: Vec<(u32, u32)>,
    pub(super) types: Types,
    pub(super) tokens: Vec<u32>,
    /// The tokens that no space follows.
    pub(super) glued: Vec<u32>,
    pub(super) structures: Vec<StructureWriter>,
    /// For each structure, its spans that are open, outermost first.
    open: Vec<Vec<usize>>,
    document_start: u32,
    /// Whether the current document has had a name too many.
    overflowed: bool,
}

impl LayersDraft {
    /// Adds the next document of the batch, annotated or not.
    pub fn add(&mut self, raw: &[u8], context: &Context) -> Vec<Remark> {
        self.document_start = self.position();
        let mut remarks = annotate(raw, context, self);
        self.end_document();
        if std::mem::take(&mut self.overflowed) {
            remarks.push(Remark {
                line: None,
                message: format!(
                    "there are more than {MAX_NAMES} kinds of structures, or attributes of one \
                     kind, and the rest are not searchable; drop some"
                ),
            });
        }
        remarks
    }

    fn position(&self) -> u32 {
        self.tokens.len() as u32
    }

    fn structure(&self, name: &str) -> Option<usize> {
        self.structures.iter().position(|known| known.name == name)
    }

    fn end_document(&mut self) {
        let (start, end) = (self.document_start, self.position());
        for (structure, open) in self.structures.iter_mut().zip(&mut self.open) {
            for index in open.drain(..) {
                let next = structure.spans.get(index + 1);
                structure.spans[index].end = next.map_or(end, |next| next.start);
            }
        }
        if end > start {
            self.lengths.push((self.documents, end - start));
            let docs = self
                .structure(DOC)
                .unwrap_or_else(|| self.add_structure(DOC));
            let spans = &mut self.structures[docs].spans;
            if spans.last().is_none_or(|last| last.end <= start) {
                spans.push(start..end);
            }
        }
        self.documents += 1;
    }

    fn add_structure(&mut self, name: &str) -> usize {
        self.structures.push(StructureWriter::new(name));
        self.open.push(Vec::new());
        self.structures.len() - 1
    }
}

impl Annotations for LayersDraft {
    fn layers(&mut self, names: &[String]) {
        self.types.expect(names);
    }

    #[inline]
    fn token(&mut self, row: &str) {
        self.tokens.push(self.types.intern(row.as_bytes()));
    }

    fn glue(&mut self) {
        if self.position() > self.document_start {
            self.glued.push(self.position() - 1);
        }
    }

    fn open(&mut self, name: &str, attributes: &[(&str, Cow<'_, str>)]) {
        let index = match self.structure(name) {
            Some(index) => index,
            None if self.structures.len() < MAX_NAMES => self.add_structure(name),
            None => {
                self.overflowed = true;
                return;
            }
        };
        let start = self.position();
        let structure = &mut self.structures[index];
        let item = structure.spans.len();
        structure.spans.push(start..OPEN);
        self.open[index].push(item);
        for (name, value) in attributes {
            let is_known = || structure.attributes.iter().any(|known| known.name == *name);
            if structure.attributes.len() < MAX_NAMES || is_known() {
                structure.attribute(name).set(item, value.as_bytes());
            } else {
                self.overflowed = true;
            }
        }
    }

    fn close(&mut self, name: &str) {
        if let Some(index) = self.structure(name)
            && let Some(item) = self.open[index].pop()
        {
            self.structures[index].spans[item].end = self.position();
        }
    }
}
