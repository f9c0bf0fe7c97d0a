//! The stored layers of a segment. Each part is decoded when a query first needs it.

use std::sync::OnceLock;

use super::layer::{Layer, cached};
use super::numbers::Numbers;
use super::sequence::Sequence;
use super::{Structure, Text, TokenReader, WORD};
use crate::store::Checked;
use crate::store::column::Parts;
use crate::store::section::Section;

/// The text of a segment's annotated documents.
pub(crate) struct Layers {
    starts: Vec<u32>,
    types: u32,
    frequencies: Numbers,
    decoded_frequencies: OnceLock<Checked<Vec<u32>>>,
    layers: Vec<Layer>,
    structures: Vec<Structure>,
    sequence: Sequence,
}

/// The first position of each document with these `lengths`, and the end of the last.
pub(crate) fn starts_of(lengths: impl IntoIterator<Item = u32>) -> Option<Vec<u32>> {
    let mut starts = vec![0];
    let mut end = 0u32;
    for length in lengths {
        end = end.checked_add(length)?;
        starts.push(end);
    }
    Some(starts)
}

impl Layers {
    pub(crate) fn open(section: Section, documents: u32) -> Checked<Layers> {
        let parts = &mut Parts::new(section);
        let types = parts.number()?.min(u32::MAX as usize) as u32;
        let lengths = Numbers::open(parts)?;
        let starts = starts_of(lengths.read()?)
            .filter(|starts| starts.len() == documents as usize + 1)
            .ok_or_else(|| lengths.damage())?;
        let tokens = starts[documents as usize];
        let frequencies = Numbers::open(parts)?;
        let mut layers = Vec::new();
        for _ in 0..parts.number()? {
            layers.push(Layer::open(parts, types as usize)?);
        }
        if layers.first().is_none_or(|first| first.name() != WORD) {
            return Err(parts.section.damage(0, "the words are missing"));
        }
        let mut structures = Vec::new();
        for _ in 0..parts.number()? {
            structures.push(Structure::open(parts, tokens)?);
        }
        Ok(Layers {
            starts,
            types,
            frequencies,
            decoded_frequencies: OnceLock::new(),
            layers,
            structures,
            sequence: Sequence::open(parts, types, tokens)?,
        })
    }

    fn stored_frequencies(&self) -> Checked<&[u32]> {
        let frequencies = cached(&self.decoded_frequencies, || {
            let frequencies = self.frequencies.read()?;
            if frequencies.len() != self.types as usize {
                return Err(self.frequencies.damage());
            }
            Ok(frequencies)
        });
        Ok(frequencies?)
    }

    /// Decodes everything, and holds the tokens against the frequencies.
    pub(crate) fn check(&self) -> Checked<()> {
        let attributes = self.structures.iter().flat_map(Structure::attributes);
        for layer in self.layers.iter().chain(attributes) {
            layer.values()?;
            layer.numbers()?;
        }
        for structure in &self.structures {
            structure.spans()?;
        }
        let mut reader = self.token_reader()?;
        let mut counted = vec![0; self.types as usize];
        for position in 0..self.starts[self.starts.len() - 1] {
            counted[reader.at(position)? as usize] += 1;
        }
        if counted != self.stored_frequencies()? {
            return Err(self.frequencies.damage());
        }
        Ok(())
    }
}

impl Text for Layers {
    fn starts(&self) -> &[u32] {
        &self.starts
    }

    fn types(&self) -> u32 {
        self.types
    }

    fn layers(&self) -> Checked<&[Layer]> {
        Ok(&self.layers)
    }

    fn structures(&self) -> &[Structure] {
        &self.structures
    }

    fn frequencies(&self) -> Checked<Option<&[u32]>> {
        self.stored_frequencies().map(Some)
    }

    fn token_reader(&self) -> Checked<Box<dyn TokenReader + '_>> {
        Ok(Box::new(self.sequence.reader(self.stored_frequencies()?)?))
    }
}
