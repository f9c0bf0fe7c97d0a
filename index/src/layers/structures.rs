//! Structures such as sentences and verse lines: ranges of positions, with attributes.
//!
//! The ranges of one name are sorted by their starts, and may nest.

use std::ops::Range;
use std::sync::OnceLock;

use super::layer::{Layer, LayerWriter, cached, take_name};
use super::numbers::{self, Numbers};
use crate::store::Checked;
use crate::store::column::{Parts, write_blob};

/// The structures of one name as they are collected.
pub struct StructureWriter {
    pub name: String,
    pub spans: Vec<Range<u32>>,
    pub attributes: Vec<LayerWriter>,
}

impl StructureWriter {
    pub fn new(name: &str) -> StructureWriter {
        StructureWriter {
            name: name.to_owned(),
            spans: Vec::new(),
            attributes: Vec::new(),
        }
    }

    /// The attribute called `name`, new or old.
    pub fn attribute(&mut self, name: &str) -> &mut LayerWriter {
        let known = self.attributes.iter().position(|known| known.name == name);
        let index = known.unwrap_or_else(|| {
            self.attributes.push(LayerWriter::new(name));
            self.attributes.len() - 1
        });
        &mut self.attributes[index]
    }

    /// Adds those spans of `other` that hold a token, `offset` positions further on.
    pub fn append(&mut self, other: &StructureWriter, offset: u32) {
        let kept = (0..other.spans.len()).filter(|&index| !other.spans[index].is_empty());
        for from in &other.attributes {
            for (index, item) in kept.clone().zip(self.spans.len()..) {
                let value = from.value(index);
                if !value.is_empty() {
                    self.attribute(&from.name).set(item, value);
                }
            }
        }
        let spans = kept.map(|index| &other.spans[index]);
        self.spans
            .extend(spans.map(|span| span.start + offset..span.end + offset));
    }

    /// The bytes in use, and those that finishing takes.
    pub fn memory(&self) -> usize {
        let attributes = self.attributes.iter().map(LayerWriter::memory);
        2 * size_of_val(&self.spans[..]) + attributes.sum::<usize>()
    }

    /// A span is stored as its length and its distance from the end of the one before, which is
    /// mostly zero. The lowest bit of the distance says that it goes backwards.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        write_blob(self.name.as_bytes(), out);
        out.extend((self.spans.len() as u64).to_le_bytes());
        let mut end = 0;
        let mut distances = Vec::with_capacity(self.spans.len());
        for span in &self.spans {
            distances.push(span.start.abs_diff(end) << 1 | u32::from(span.start < end));
            end = span.end;
        }
        numbers::write(&distances, out);
        let lengths = Vec::from_iter(self.spans.iter().map(|span| span.end - span.start));
        numbers::write(&lengths, out);
        out.extend((self.attributes.len() as u64).to_le_bytes());
        self.attributes.sort_by(|a, b| a.name.cmp(&b.name));
        for attribute in self.attributes {
            attribute.finish(self.spans.len(), out);
        }
    }
}

/// The stored structures of one name.
pub struct Structure {
    name: String,
    count: usize,
    tokens: u32,
    distances: Numbers,
    lengths: Numbers,
    attributes: Vec<Layer>,
    spans: OnceLock<Checked<Vec<Range<u32>>>>,
}

impl Structure {
    pub(super) fn open(parts: &mut Parts, tokens: u32) -> Checked<Structure> {
        let name = take_name(parts)?;
        let count = parts.number()?;
        let (distances, lengths) = (Numbers::open(parts)?, Numbers::open(parts)?);
        let mut attributes = Vec::new();
        for _ in 0..parts.number()? {
            attributes.push(Layer::open(parts, count)?);
        }
        Ok(Structure {
            name,
            count,
            tokens,
            distances,
            lengths,
            attributes,
            spans: OnceLock::new(),
        })
    }

    /// What queries call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The attributes, whose items are the spans.
    pub fn attributes(&self) -> &[Layer] {
        &self.attributes
    }

    /// The positions of each structure; none is empty.
    pub fn spans(&self) -> Checked<&[Range<u32>]> {
        let spans = cached(&self.spans, || {
            let spans = self.decode(&self.distances.read()?, &self.lengths.read()?);
            spans.ok_or_else(|| self.distances.damage())
        });
        Ok(spans?)
    }

    fn decode(&self, distances: &[u32], lengths: &[u32]) -> Option<Vec<Range<u32>>> {
        let mut spans = Vec::with_capacity(distances.len());
        let mut last = 0u32..0;
        for (&distance, &length) in distances.iter().zip(lengths) {
            let start = match distance & 1 {
                0 => last.end.checked_add(distance >> 1)?,
                _ => last.end.checked_sub(distance >> 1)?,
            };
            let end = start.checked_add(length)?;
            if start < last.start || length == 0 || end > self.tokens {
                return None;
            }
            last = start..end;
            spans.push(start..end);
        }
        (spans.len() == self.count).then_some(spans)
    }
}
