//! Joins the drafts of a segment's batches, and writes its layers.
//!
//! The section holds, one after another: the number of types; each document's number of tokens;
//! each type's frequency; the layers; the structures; the bitmap of glued tokens; the sequence.

use std::cmp::Reverse;
use std::ops::Range;

use super::draft::{LayersDraft, Types};
use super::layer::LayerWriter;
use super::numbers;
use super::sequence::SequenceWriter;
use super::structures::StructureWriter;
use crate::Result;
use crate::store::column::write_blob;
use crate::store::disk::{Disk, Spill};

/// What finishing takes for each value of each type: its number, and at worst its own entry in
/// the table of its layer. Few values are different, so half of that is allowed for.
const BYTES_A_VALUE: usize = 20;

/// What finishing takes for each token: its place in its group, and its bit of glue.
const BYTES_A_TOKEN: usize = 2;

/// Holds nothing until a document with annotations comes.
#[derive(Default)]
pub struct LayersWriter {
    documents: u32,
    /// The number of tokens of each document, up to the last that has any.
    lengths: Vec<u32>,
    tokens: u32,
    types: Types,
    frequencies: Vec<u32>,
    /// The type of each token in four bytes, and where each batch's lie.
    spill: Option<Spill>,
    spilled: Vec<Range<u64>>,
    glued: Vec<u8>,
    structures: Vec<StructureWriter>,
}

impl LayersWriter {
    /// Whether no document has had annotations, so that there is nothing to write.
    pub fn is_empty(&self) -> bool {
        self.tokens == 0
    }

    /// An estimate of the memory that finishing would now take.
    pub fn memory(&self) -> usize {
        let structures = self.structures.iter().map(StructureWriter::memory);
        self.types.rows.memory()
            + self.types.rows.len() * self.types.layers.len() * BYTES_A_VALUE
            + self.tokens as usize * BYTES_A_TOKEN
            + size_of_val(&self.lengths[..])
            + structures.sum::<usize>()
    }

    /// Adds the next batch.
    pub fn push(&mut self, draft: LayersDraft, disk: &Disk) -> Result<()> {
        let first_document = self.documents;
        self.documents += draft.documents;
        if draft.tokens.is_empty() {
            return Ok(());
        }
        for &(doc, length) in &draft.lengths {
            self.lengths.resize((first_document + doc) as usize, 0);
            self.lengths.push(length);
        }
        for &position in &draft.glued {
            let position = (self.tokens + position) as usize;
            self.glued.resize(position / 8 + 1, 0);
            self.glued[position / 8] |= 1 << (position % 8);
        }
        for from in &draft.structures {
            let known = self.structures.iter().position(|s| s.name == from.name);
            let index = known.unwrap_or_else(|| {
                self.structures.push(StructureWriter::new(&from.name));
                self.structures.len() - 1
            });
            self.structures[index].append(from, self.tokens);
        }

        self.types.expect(&draft.types.layers);
        let rows = &draft.types.rows;
        let renumbered =
            Vec::from_iter((0..rows.len() as u32).map(|id| self.types.intern(rows.key(id))));
        self.frequencies.resize(self.types.rows.len(), 0);
        let mut bytes = Vec::with_capacity(size_of_val(&draft.tokens[..]));
        for &token in &draft.tokens {
            let id = renumbered[token as usize];
            self.frequencies[id as usize] += 1;
            bytes.extend(id.to_le_bytes());
        }
        self.tokens += draft.tokens.len() as u32;
        let spill = match &mut self.spill {
            Some(spill) => spill,
            none => none.insert(disk.spill()?),
        };
        self.spilled.push(spill.push(&bytes)?);
        Ok(())
    }

    /// Gives `write` the bytes of the section, in parts; none if [`is_empty`](Self::is_empty).
    pub fn finish(mut self, write: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let Some(spill) = self.spill else {
            return Ok(());
        };
        let types = self.frequencies.len();
        let layers = split_rows(self.types);

        // The sequence wants the commonest types first. Among equals, the order of the words
        // makes that layer's numbers ascend.
        let mut order = Vec::from_iter(0..types as u32);
        let words = &layers[0].1;
        order.sort_by_key(|&id| (Reverse(self.frequencies[id as usize]), words[id as usize]));
        let in_order =
            |numbers: &[u32]| Vec::from_iter(order.iter().map(|&id| numbers[id as usize]));
        let frequencies = in_order(&self.frequencies);

        let mut out = Vec::from((types as u64).to_le_bytes());
        self.lengths.resize(self.documents as usize, 0);
        numbers::write(&self.lengths, &mut out);
        numbers::write(&frequencies, &mut out);
        out.extend((layers.len() as u64).to_le_bytes());
        for (values, numbers) in layers {
            out.extend(values);
            numbers::write(&in_order(&numbers), &mut out);
        }
        self.structures.retain(|kind| !kind.spans.is_empty());
        self.structures.sort_by(|a, b| a.name.cmp(&b.name));
        out.extend((self.structures.len() as u64).to_le_bytes());
        for structure in self.structures {
            structure.finish(&mut out);
        }
        write_blob(&self.glued, &mut out);

        let mut renumbered = vec![0; types];
        for (&id, rank) in order.iter().zip(0..) {
            renumbered[id as usize] = rank;
        }
        let mut sequence = SequenceWriter::new(&frequencies, &mut out);
        let mut bytes = Vec::new();
        for batch in self.spilled {
            bytes.clear();
            spill.read(batch, &mut bytes)?;
            for &id in bytes.as_chunks().0 {
                let rank = renumbered.get(u32::from_le_bytes(id) as usize);
                sequence.push(*rank.ok_or_else(|| spill.garbled())?, &mut out);
            }
            write(&out)?;
            out.clear();
        }
        sequence.finish(write)
    }
}

/// For each layer, its stored name and values, and the number of each type's value.
fn split_rows(types: Types) -> Vec<(Vec<u8>, Vec<u32>)> {
    let mut layers = Vec::from_iter(types.layers.iter().map(|name| LayerWriter::new(name)));
    let count = types.rows.len();
    for id in 0..count {
        let values = types.rows.key(id as u32).split(|&byte| byte == b'\t');
        for (layer, value) in layers.iter_mut().zip(values) {
            layer.set(id, value);
        }
    }
    drop(types);
    let stored = |layer: LayerWriter| {
        let mut values = Vec::new();
        let numbers = layer.write_values(count, &mut values);
        (values, numbers)
    };
    layers.into_iter().map(stored).collect()
}
