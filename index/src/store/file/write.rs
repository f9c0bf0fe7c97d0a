//! Writes a segment file whose sections come in any order and with no length known in advance.
//!
//! They wait in a temporary file. Only when all are there can the checksums, the parity and the
//! small sections be put before the large ones, where a file that is cut short keeps them.

use std::ops::Range;

use super::frame::Frame;
use super::{FileKind, MAGIC, parity};
use crate::Result;
use crate::store::disk::{Disk, Output, Spill};
use crate::store::section::PAGE;
use crate::store::varint;

/// Bytes are gathered and copied in pieces of this size, which is whole pages.
const BUFFER: usize = 256 * PAGE;

/// A section in the temporary file.
struct Waiting {
    name: String,
    bytes: Range<u64>,
    streamed: bool,
}

/// Writes one file of a segment.
pub struct SectionWriter {
    kind: FileKind,
    parity_percent: f32,
    output: Output,
    spill: Spill,
    buffer: Vec<u8>,
    sections: Vec<Waiting>,
    /// The section between `begin` and `end`.
    current: Option<Waiting>,
}

impl SectionWriter {
    /// Starts a file of segment `number`. Only an archive gets parity.
    pub fn create(
        disk: &Disk,
        kind: FileKind,
        number: u64,
        parity_percent: f32,
    ) -> Result<SectionWriter> {
        let output = disk.create(&kind.name(number))?;
        // The magic number goes first, so that what a crash leaves is recognisably ours.
        output.write_at(0, MAGIC)?;
        Ok(SectionWriter {
            kind,
            parity_percent,
            output,
            spill: disk.spill()?,
            buffer: Vec::new(),
            sections: Vec::new(),
            current: None,
        })
    }

    /// Adds a whole section. In the file, these precede the streamed ones.
    pub fn section(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.start(name, false);
        self.write(bytes)?;
        self.end()
    }

    /// Starts a streamed section.
    pub fn begin(&mut self, name: &str) -> Result<()> {
        self.start(name, true);
        Ok(())
    }

    fn start(&mut self, name: &str, streamed: bool) {
        assert!(self.current.is_none(), "a section is still open");
        assert!(
            self.sections.iter().all(|section| section.name != name),
            "two sections are called {name}"
        );
        self.current = Some(Waiting {
            name: name.to_owned(),
            bytes: self.size()..self.size(),
            streamed,
        });
    }

    /// Appends to the open section.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let current = self.current.as_mut().expect("a section is open");
        current.bytes.end += bytes.len() as u64;
        if self.buffer.len() + bytes.len() > BUFFER {
            self.flush()?;
        }
        if bytes.len() > BUFFER {
            self.spill.push(bytes)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        Ok(())
    }

    /// The length of the open section so far.
    pub fn position(&self) -> u64 {
        let current = self.current.as_ref();
        current.map_or(0, |current| current.bytes.end - current.bytes.start)
    }

    /// The length of all sections so far.
    fn size(&self) -> u64 {
        self.spill.len() + self.buffer.len() as u64
    }

    /// Ends the open section.
    pub fn end(&mut self) -> Result<()> {
        let current = self.current.take().expect("a section is open");
        self.sections.push(current);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if !self.buffer.is_empty() {
            self.spill.push(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Makes the file durable, and returns the stamp by which the manifest knows it.
    pub fn finish(mut self) -> Result<u32> {
        assert!(self.current.is_none(), "a section is still open");
        self.sections.sort_by_key(|section| section.streamed);
        let list_start = self.size();
        self.buffer.extend(list_of(&self.sections));
        self.flush()?;
        let mut stretches = vec![list_start..self.size(); 1];
        stretches.extend(self.sections.into_iter().map(|section| section.bytes));
        let body = Body {
            spill: self.spill,
            stretches,
        };

        let mut frame = Frame::new(self.kind, body.len(), self.parity_percent);
        let mut checksums = vec![0; frame.pages()];
        body.copy(&frame, &self.output, &mut checksums[frame.parity_pages()..])?;
        if frame.has_parity() {
            for group in 0..frame.groups() {
                body.write_parity(&frame, group, &self.output, &mut checksums)?;
            }
        }
        let table = Vec::from_iter(checksums.into_iter().flat_map(u32::to_le_bytes));
        frame.table_checksum = crc32fast::hash(&table);
        if frame.has_parity() {
            let trailer = [&table[..], &frame.header()].concat();
            self.output.write_at(frame.body().end as u64, &trailer)?;
        }
        self.output.write_at(0, &[frame.header(), table].concat())?;
        self.output.sync()?;
        Ok(frame.stamp())
    }
}

/// What [`sections_of`](super::sections_of) reads.
fn list_of(sections: &[Waiting]) -> Vec<u8> {
    let mut entries = Vec::new();
    for Waiting { name, bytes, .. } in sections {
        varint::put_bytes(&mut entries, name.as_bytes());
        varint::put(&mut entries, bytes.end - bytes.start);
    }
    [&(entries.len() as u32).to_le_bytes()[..], &entries].concat()
}

/// The body of the file: all of the temporary file, in another order.
struct Body {
    spill: Spill,
    stretches: Vec<Range<u64>>,
}

impl Body {
    fn len(&self) -> usize {
        self.spill.len() as usize
    }

    /// Appends to `out` up to `len` bytes from `start` on.
    fn read(&self, start: usize, len: usize, out: &mut Vec<u8>) -> Result<()> {
        let (mut to_skip, mut to_read) = (start as u64, len as u64);
        for stretch in &self.stretches {
            let from = stretch.end.min(stretch.start + to_skip);
            let to = stretch.end.min(from + to_read);
            to_skip -= from - stretch.start;
            to_read -= to - from;
            if from < to {
                self.spill.read(from..to, out)?;
            }
        }
        Ok(())
    }

    /// Writes the body to its place, and fills in the `checksums` of its pages.
    fn copy(&self, frame: &Frame, output: &Output, checksums: &mut [u32]) -> Result<()> {
        let mut buffer = Vec::new();
        for start in (0..self.len()).step_by(BUFFER) {
            buffer.clear();
            self.read(start, BUFFER, &mut buffer)?;
            for (page, checksum) in buffer.chunks(PAGE).zip(&mut checksums[start / PAGE..]) {
                *checksum = crc32fast::hash(page);
            }
            output.write_at((frame.body().start + start) as u64, &buffer)?;
        }
        Ok(())
    }

    /// Writes the parity pages of `group`, and fills in their `checksums`.
    fn write_parity(
        &self,
        frame: &Frame,
        group: usize,
        output: &Output,
        checksums: &mut [u32],
    ) -> Result<()> {
        let pages = frame.pages_of(group);
        let (parity_pages, body_pages) = pages.split_at(frame.parity_per_group);
        let mut covered = Vec::with_capacity(body_pages.len() * PAGE);
        for page in body_pages {
            self.read((page - frame.parity_pages()) * PAGE, PAGE, &mut covered)?;
        }
        covered.resize(body_pages.len() * PAGE, 0);
        let parity = parity::encode(&covered, parity_pages.len(), self.len());
        for (&page, bytes) in parity_pages.iter().zip(parity.chunks(PAGE)) {
            checksums[page] = crc32fast::hash(bytes);
            output.write_at(frame.page(page).start as u64, bytes)?;
        }
        Ok(())
    }
}
