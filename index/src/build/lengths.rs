//! Collects the length of each field in each document.

use std::collections::BTreeMap;

use turnaj_codecs::packing::{pack, width_of};

use crate::lists::Field;
use crate::{DocId, DocRange};

/// The lengths of one field, from its first document on.
struct FieldLengths {
    first_doc: DocId,
    lengths: Vec<u32>,
}

#[derive(Default)]
pub struct LengthsWriter(BTreeMap<String, FieldLengths>);

impl LengthsWriter {
    /// The number of fields.
    pub fn fields(&self) -> usize {
        self.0.len()
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    /// The most bytes that it and its packed form take.
    pub fn memory(&self) -> usize {
        /// Four as collected, and two packed.
        const BYTES_A_LENGTH: usize = 6;
        self.0
            .values()
            .map(|field| BYTES_A_LENGTH * field.lengths.len())
            .sum()
    }

    /// Adds documents with their lengths, from a batch that starts at `first_doc`.
    pub fn push(&mut self, field: String, first_doc: DocId, found: &[(u32, u32)]) {
        let own = self.0.entry(field).or_insert(FieldLengths {
            first_doc: first_doc + found.first().map_or(0, |first| first.0),
            lengths: Vec::new(),
        });
        for &(index, length) in found {
            own.lengths
                .resize((first_doc + index - own.first_doc) as usize, 0);
            own.lengths.push(length);
        }
    }

    /// The fields in order, and their packed lengths.
    pub fn finish(self) -> (Vec<Field>, Vec<u8>) {
        let (mut fields, mut packed) = (Vec::new(), Vec::new());
        for (name, FieldLengths { first_doc, lengths }) in self.0 {
            let width = width_of(lengths.iter().fold(0, |all, length| all | length) as u64);
            fields.push(Field {
                name,
                documents: lengths.iter().filter(|&&length| length > 0).count() as u32,
                positions: lengths.iter().map(|&length| length as u64).sum(),
                covered: DocRange::new(first_doc, lengths.len() as u32),
                width: width as u8,
                offset: packed.len(),
            });
            pack(lengths.into_iter().map(u64::from), width, &mut packed);
        }
        (fields, packed)
    }
}
