//! A segment file of version 1: a header with the lengths of a fixed list of sections, then the
//! sections, each followed by the checksums of its pages. Those of the last section precede it.

use std::sync::Arc;

use turnaj_codecs::packing::word_at;

use super::{MAGIC, Named, SegmentFile};
use crate::Result;
use crate::store::disk::{Disk, Output};
use crate::store::section::{Image, PAGE, Section};
use crate::store::{Checked, checksum_holds};

/// Magic number, kind and version.
const PREAMBLE: usize = 12;

/// Writes are gathered up to this size.
const BUFFER: usize = 1 << 20;

/// What a kind of file holds.
pub struct Kind<const N: usize> {
    /// Follows the magic number.
    pub tag: [u8; 2],
    /// The file name's ending.
    pub extension: &'static str,
    /// The sections' names, in the order of the file.
    pub sections: [&'static str; N],
}

pub static ARCHIVE: Kind<5> = Kind {
    tag: *b"-a",
    extension: "archive",
    sections: [
        "catalogue",
        "terms",
        "word model",
        "block table",
        "archive blocks",
    ],
};
pub static POSTINGS: Kind<3> = Kind {
    tag: *b"-p",
    extension: "postings",
    sections: ["postings", "lengths", "list table"],
};
pub static FORMS: Kind<1> = Kind {
    tag: *b"-f",
    extension: "forms",
    sections: ["form groups"],
};

impl<const N: usize> Kind<N> {
    pub const HEADER: usize = PREAMBLE + 8 * N + 8;

    /// The name of this file of segment `number`.
    pub fn name(&self, number: u64) -> String {
        format!("segment-{number:06}.{}", self.extension)
    }

    fn header(&self, lengths: &[u64; N], content: u32) -> Vec<u8> {
        let mut header = [&MAGIC[..], &self.tag, &1u32.to_le_bytes()].concat();
        header.extend(lengths.iter().flat_map(|length| length.to_le_bytes()));
        header.extend(content.to_le_bytes());
        header.extend(crc32fast::hash(&header).to_le_bytes());
        header
    }

    /// Starts this file of segment `number`.
    pub fn create(&'static self, disk: &Disk, number: u64) -> Result<FileWriter<N>> {
        let output = disk.create(&self.name(number))?;
        // The magic number goes first, so that what a crash leaves is recognisably ours.
        output.write_at(0, &self.header(&[0; N], 0))?;
        Ok(FileWriter {
            kind: self,
            output,
            written: Self::HEADER as u64,
            buffer: Vec::new(),
            lengths: [0; N],
            section: 0,
            page: crc32fast::Hasher::new(),
            checksums: Vec::new(),
            content: crc32fast::Hasher::new(),
        })
    }

    /// The stamp that a file of this kind claims.
    pub(super) fn claimed_stamp(&self, bytes: &[u8]) -> Option<u32> {
        let header = bytes.get(..Self::HEADER)?;
        Some(word_at(header, Self::HEADER - 4) as u32)
    }

    /// Finds the sections of `image`. Those that a truncated file has lost are errors of their own.
    pub(super) fn parse(&self, image: Arc<Image>, stamp: u32) -> Checked<SegmentFile> {
        let size = image.bytes.len();
        let Some(header) = image.bytes.get(..Self::HEADER) else {
            return Err(image.damage(size, "the file ends inside its header"));
        };
        let stored = word_at(header, Self::HEADER - 4) as u32;
        if !checksum_holds(&header[..Self::HEADER - 4], stored) {
            return Err(image.damage(0, "the header fails its checksum"));
        }
        if stored != stamp && !cfg!(fuzzing) {
            return Err(image.damage(0, "the file belongs to another segment or index"));
        }
        let (mut sections, mut end) = (Vec::new(), Self::HEADER);
        for (index, name) in self.sections.into_iter().enumerate() {
            let len = usize::try_from(word_at(header, PREAMBLE + 8 * index)).unwrap_or(usize::MAX);
            let (start, checksums) = (end, 4 * len.div_ceil(PAGE));
            end = start.saturating_add(len).saturating_add(checksums);
            let is_last = index == N - 1;
            let checksums_end = if is_last {
                start.saturating_add(checksums)
            } else {
                end
            };
            let section = if size < checksums_end {
                Err(image.damage(size, &format!("the file ends before the end of the {name}")))
            } else if !is_last {
                Ok(Section::new(
                    image.clone(),
                    name,
                    start..start + len,
                    start + len,
                ))
            } else if end < size {
                Err(image.damage(end, "bytes follow the end of the file"))
            } else {
                Ok(Section::new(image.clone(), name, checksums_end..end, start))
            };
            sections.push(Named {
                name: name.into(),
                section,
            });
        }
        Ok(SegmentFile {
            image,
            version: 1,
            sections,
            parity_bytes: 0,
        })
    }
}

/// Writes the sections of a file in order.
pub struct FileWriter<const N: usize> {
    kind: &'static Kind<N>,
    output: Output,
    written: u64,
    buffer: Vec<u8>,
    lengths: [u64; N],
    section: usize,
    page: crc32fast::Hasher,
    checksums: Vec<u8>,
    content: crc32fast::Hasher,
}

impl<const N: usize> FileWriter<N> {
    /// The length of the current section so far.
    pub fn position(&self) -> u64 {
        self.lengths[self.section]
    }

    /// The length of all sections so far.
    pub fn size(&self) -> u64 {
        self.lengths.iter().sum()
    }

    /// Appends to the current section.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let room = PAGE - (self.position() % PAGE as u64) as usize;
            let (piece, rest) = bytes.split_at(room.min(bytes.len()));
            bytes = rest;
            self.page.update(piece);
            self.buffer.extend_from_slice(piece);
            self.lengths[self.section] += piece.len() as u64;
            if piece.len() == room {
                self.end_page();
            }
            if self.buffer.len() >= BUFFER {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Appends `bytes` to the current section, which is not the last, and moves on to the next.
    pub fn end_section(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes)?;
        let mut checksums = self.take_checksums();
        self.buffer.append(&mut checksums);
        Ok(())
    }

    /// Lets `fill` [`write`](Self::write) the last section, which must have `len` bytes.
    pub fn last_section(
        &mut self,
        len: u64,
        fill: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.flush()?;
        let room = self.written;
        self.written += 4 * len.div_ceil(PAGE as u64);
        fill(self)?;
        assert_eq!((self.section, self.position()), (N - 1, len));
        let checksums = self.take_checksums();
        self.output.write_at(room, &checksums)
    }

    fn take_checksums(&mut self) -> Vec<u8> {
        if !self.position().is_multiple_of(PAGE as u64) {
            self.end_page();
        }
        self.content.update(&self.checksums);
        self.section += 1;
        std::mem::take(&mut self.checksums)
    }

    /// Makes the file durable, and returns the stamp by which the manifest knows it.
    pub fn finish(mut self) -> Result<u32> {
        debug_assert_eq!(self.section, N);
        self.flush()?;
        let header = self.kind.header(&self.lengths, self.content.finalize());
        self.output.write_at(0, &header)?;
        self.output.sync()?;
        Ok(word_at(&header, header.len() - 4) as u32)
    }

    fn end_page(&mut self) {
        let checksum = std::mem::take(&mut self.page).finalize();
        self.checksums.extend(checksum.to_le_bytes());
    }

    fn flush(&mut self) -> Result<()> {
        self.output.write_at(self.written, &self.buffer)?;
        self.written += self.buffer.len() as u64;
        self.buffer.clear();
        Ok(())
    }
}
