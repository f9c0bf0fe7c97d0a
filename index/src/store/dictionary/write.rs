//! Writes a dictionary, front-coded or in pieces.

use super::pieces::{Edits, PieceWriter};
use super::{FRONT_CODED_SHIFT, LONG, head, head_length, shared_prefix, take_entry};
use crate::store::column::{ColumnWriter, write_blob};
use crate::store::varint;

/// Collects keys in strictly increasing order.
#[derive(Clone, Default)]
pub struct DictionaryWriter {
    count: u32,
    previous: Vec<u8>,
    heads: Vec<u8>,
    offsets: ColumnWriter,
    blocks: Vec<u8>,
}

impl DictionaryWriter {
    /// The number of keys so far.
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn push(&mut self, key: &[u8]) {
        debug_assert!(self.count == 0 || key > &self.previous[..]);
        if self.count.is_multiple_of(1 << FRONT_CODED_SHIFT) {
            self.heads.extend(head(key).to_be_bytes());
            self.offsets.push(self.blocks.len() as u64);
            self.previous.clear();
        }
        let shared = shared_prefix(key, &self.previous);
        let rest = &key[shared..];
        self.blocks
            .push((shared.min(LONG) << 4 | rest.len().min(LONG)) as u8);
        for length in [shared, rest.len()] {
            if length >= LONG {
                varint::put(&mut self.blocks, (length - LONG) as u64);
            }
        }
        self.blocks.extend_from_slice(rest);
        self.previous.truncate(shared);
        self.previous.extend_from_slice(rest);
        self.count += 1;
    }

    /// Appends the dictionary to `out`, front-coded.
    pub fn finish(mut self, out: &mut Vec<u8>) {
        self.offsets.push(self.blocks.len() as u64);
        out.extend((self.count as u64).to_le_bytes());
        out.extend(self.heads);
        self.offsets.finish(out);
        write_blob(&self.blocks, out);
    }

    /// The dictionary in pieces, in blocks of `1 << shift` keys.
    pub fn in_pieces(&self, shift: u8) -> Vec<u8> {
        let mut heads = Vec::new();
        let mut edits = Edits::default();
        let mut key = Vec::new();
        let mut entries = &self.blocks[..];
        while let Some((shared, rest)) = take_entry(&mut entries) {
            // The first key of a front-coded block repeats what it shares.
            let mut kept = shared + shared_prefix(rest, &key[shared..]);
            let mut before = key.len();
            key.truncate(shared);
            key.extend_from_slice(rest);
            if edits.len().is_multiple_of(1 << shift) {
                heads.extend(head(&key).to_be_bytes());
                kept = head_length(head(&key));
                before = kept;
            }
            edits.push(before - kept, &key[kept..]);
        }

        let mut pieces = PieceWriter::new(&edits);
        let mut offsets = ColumnWriter::default();
        let mut blocks = Vec::new();
        offsets.push(0);
        for first in (0..edits.len()).step_by(1 << shift) {
            pieces.write((edits.len() - first).min(1 << shift), &mut blocks);
            offsets.push(blocks.len() as u64);
        }
        let mut out = Vec::from((shift as u64).to_le_bytes());
        pieces.finish(&mut out);
        out.extend((self.count as u64).to_le_bytes());
        out.extend(heads);
        offsets.finish(&mut out);
        write_blob(&blocks, &mut out);
        out
    }
}
