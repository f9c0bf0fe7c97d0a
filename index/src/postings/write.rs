//! Encodes one list after another.

use turnaj_codecs::packing::{Packer, pack, width_of};

use super::score::{Saturation, level};
use super::{
    BLOCK, DocCode, HAS_FREQUENCIES, HAS_POSITIONS, Layout, bitmap, coarse, fitted, patched, tiny,
};
use crate::DocId;
use crate::store::varint;

/// A block's last document and its end in each stream.
type Skip = [u64; 4];

/// Holds one block of raw postings and the coded streams of one list.
pub struct ListWriter<'a> {
    layout: &'a Layout,
    count: u32,
    saturation: Saturation,
    has_positions: bool,
    has_frequencies: bool,

    docs: Vec<u32>,
    frequencies: Vec<u32>,
    lengths: Vec<u32>,
    positions: Vec<u32>,

    words: Vec<u64>,
    streams: [Vec<u8>; 3],
    skips: Vec<Skip>,
    levels: Vec<u8>,
    group_starts: Vec<u64>,
    groups: Vec<u8>,
    /// The bits that the positions of the last block take.
    position_bits: u64,
    gaps: Vec<u32>,
}

/// Appends a width, then `values` in fields of that width.
pub(super) fn pack_tightly(values: impl Iterator<Item = u64> + Clone, out: &mut Vec<u8>) {
    let width = width_of(values.clone().fold(0, |all, value| all | value));
    out.push(width as u8);
    pack(values, width, out);
}

impl<'a> ListWriter<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        ListWriter {
            layout,
            count: 0,
            saturation: Saturation::new(1, 1),
            has_positions: false,
            has_frequencies: false,
            docs: Vec::new(),
            frequencies: Vec::new(),
            lengths: Vec::new(),
            positions: Vec::new(),
            words: Vec::new(),
            streams: Default::default(),
            skips: Vec::new(),
            levels: Vec::new(),
            group_starts: Vec::new(),
            groups: Vec::new(),
            position_bits: 0,
            gaps: Vec::new(),
        }
    }

    /// Starts a list of `count` postings.
    pub fn begin(&mut self, count: u32, saturation: Saturation, has_positions: bool) {
        self.count = count;
        self.saturation = saturation;
        self.has_positions = has_positions;
        self.has_frequencies = false;
        self.streams.iter_mut().for_each(Vec::clear);
        self.skips.clear();
        self.levels.clear();
        self.words.clear();
        if self.layout.doc_code(count) == DocCode::Bitmap {
            self.words.resize(bitmap::words(self.layout.documents), 0);
        }
    }

    pub fn has_positions(&self) -> bool {
        self.has_positions
    }

    /// Adds the next position of the coming posting.
    #[inline(always)]
    pub fn position(&mut self, position: u32) {
        self.positions.push(position);
    }

    /// Ends a posting, whose `frequency` positions were just given.
    #[inline(always)]
    pub fn posting(&mut self, doc: DocId, frequency: u32, length: u32) {
        self.docs.push(doc.0);
        self.frequencies.push(frequency);
        self.lengths.push(length);
        if self.docs.len() == BLOCK {
            self.end_block();
        }
    }

    /// Appends the list to `out`.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        if !self.docs.is_empty() {
            self.end_block();
        }
        let [docs, frequencies, positions] = &mut self.streams;
        if self.count == 1 && !self.has_frequencies {
            let (doc, bits) = (self.skips[0][0] as u32, self.position_bits as u32);
            if tiny::write(self.layout, doc, self.has_positions, positions, bits, out) {
                return;
            }
        }
        let start = out.len();
        bitmap::write(&self.words, docs);
        if !self.has_frequencies {
            frequencies.clear();
            self.skips.iter_mut().for_each(|skip| skip[2] = 0);
        }
        let flags = self.has_frequencies as u64 * HAS_FREQUENCIES
            + self.has_positions as u64 * HAS_POSITIONS;
        varint::put(out, (self.count as u64) << 2 | flags);
        if self.skips.len() > 1 {
            let sizes = [docs.len(), frequencies.len(), positions.len()].map(|size| size as u64);
            sizes.iter().for_each(|&size| varint::put(out, size));
            out.extend(self.levels.iter().max());
            out.extend(&self.levels);
            let limits = [self.layout.documents as u64, sizes[0], sizes[1], sizes[2]];
            for (part, limit) in limits.into_iter().enumerate() {
                pack(
                    self.skips.iter().map(|skip| skip[part]),
                    width_of(limit),
                    out,
                );
            }
        }
        self.streams
            .iter()
            .for_each(|stream| out.extend_from_slice(stream));
        // Only a tiny list may be as short as one.
        out.resize(
            out.len().max(start + self.layout.tiny_bytes as usize + 1),
            0,
        );
    }

    fn end_block(&mut self) {
        if self.count as usize > BLOCK {
            let postings = self.frequencies.iter().zip(&self.lengths);
            let scores = postings
                .map(|(&frequency, &length)| self.saturation.of(frequency as f32, length as f32));
            self.levels.push(level(scores.fold(0.0, f32::max)));
        }
        self.write_docs();
        self.position_bits = 0;
        if self.has_positions {
            self.write_positions();
        } else if let Some(shift) = self.layout.passage_shift {
            self.write_passages(shift);
        }
        self.write_frequencies();
        let ends = self.streams.each_ref().map(|stream| stream.len() as u64);
        self.skips.push([
            self.docs[self.docs.len() - 1] as u64,
            ends[0],
            ends[1],
            ends[2],
        ]);
        for raw in [
            &mut self.docs,
            &mut self.frequencies,
            &mut self.lengths,
            &mut self.positions,
        ] {
            raw.clear();
        }
    }

    fn write_docs(&mut self) {
        let low = self.skips.last().map_or(0, |skip| skip[0] as u32 + 1);
        let (docs, out) = (&self.docs[..], &mut self.streams[0]);
        match self.layout.doc_code(self.count) {
            DocCode::Bitmap => {
                docs.iter()
                    .for_each(|&doc| self.words[doc as usize / 64] |= 1 << (doc % 64));
            }
            DocCode::Packed => {
                let gaps = docs.windows(2).map(|pair| pair[1] - pair[0] - 1);
                self.gaps.clear();
                self.gaps.push(docs[0] - low);
                self.gaps.extend(gaps);
                patched::write(&self.gaps, self.layout.patch_saving, out);
            }
            DocCode::Coded(codec) if self.count as usize <= BLOCK => {
                codec.encode_sorted(docs, 0, self.layout.documents - 1, out);
            }
            // The skip entry holds the last document.
            DocCode::Coded(codec) => {
                if let [rest @ .., last] = docs
                    && !rest.is_empty()
                {
                    codec.encode_sorted(rest, low, last - 1, out);
                }
            }
        }
    }

    fn write_frequencies(&mut self) {
        self.frequencies
            .iter_mut()
            .for_each(|frequency| *frequency -= 1);
        self.has_frequencies |= self.frequencies.iter().any(|&more| more > 0);
        if !self.has_frequencies && self.count as usize <= BLOCK {
            return;
        }
        match self.layout.frequency_codec(self.count) {
            Some(codec) => codec.encode(&self.frequencies, &mut self.streams[1]),
            None => {
                // A bitmap is probed a few postings at a time, and patches need the whole block.
                let saving = self.layout.patch_saving.filter(|_| self.words.is_empty());
                patched::write(&self.frequencies, saving, &mut self.streams[1]);
            }
        }
    }

    fn write_passages(&mut self, shift: u8) {
        let mut packer = Packer::new(&mut self.streams[2]);
        let mut rest = &mut self.positions[..];
        for (&frequency, &length) in self.frequencies.iter().zip(&self.lengths) {
            let own;
            (own, rest) = rest.split_at_mut(frequency as usize);
            coarse::write(own, length, shift, &mut packer);
        }
        self.position_bits = packer.bits();
    }

    fn write_positions(&mut self) {
        self.group_starts.clear();
        self.groups.clear();
        let group = self.layout.group(self.count);
        if let Some(codec) = self.layout.codec {
            let mut rest = &mut self.positions[..];
            for frequencies in self.frequencies.chunks(group) {
                self.group_starts.push(self.groups.len() as u64);
                let mut at = 0;
                for &frequency in frequencies {
                    let own = &mut rest[at..at + frequency as usize];
                    (1..own.len()).rev().for_each(|i| own[i] -= own[i - 1] + 1);
                    at += own.len();
                }
                let (gaps, later) = rest.split_at_mut(at);
                codec.encode(gaps, &mut self.groups);
                rest = later;
            }
        } else {
            let mut packer = Packer::new(&mut self.groups);
            let mut rest = &self.positions[..];
            for (index, (&frequency, &length)) in
                self.frequencies.iter().zip(&self.lengths).enumerate()
            {
                if index & (group - 1) == 0 {
                    self.group_starts.push(packer.bits());
                }
                let (own, later) = rest.split_at(frequency as usize);
                fitted::write(own, length, &mut packer);
                rest = later;
            }
            self.position_bits = packer.bits();
        }
        if self.group_starts.len() > 1 {
            pack_tightly(self.group_starts[1..].iter().copied(), &mut self.streams[2]);
        }
        self.streams[2].extend_from_slice(&self.groups);
    }
}
