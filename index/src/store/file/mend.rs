//! Puts right, in memory, what parity and the second copies can tell of a damaged file.

use std::ops::Range;
use std::path::Path;

use super::frame::{Frame, HEADER};
use super::parity;
use crate::Damage;
use crate::store::section::PAGE;

/// Mends a file's bytes in place.
pub struct Mender<'a> {
    bytes: &'a mut Vec<u8>,
    path: &'a Path,
    frame: Frame,
    /// The length that the file had.
    found_len: usize,
    /// What was put right, and what is wrong with the file's length.
    pub flaws: Vec<Damage>,
}

/// The first of the two headers of `bytes` that is sound and that `accept` takes.
pub fn find_frame(bytes: &[u8], path: &Path, accept: impl Fn(&Frame) -> bool) -> Option<Frame> {
    let places = [0, bytes.len().saturating_sub(HEADER)];
    let mut frames = places
        .into_iter()
        .flat_map(|at| Frame::read(bytes, path, at));
    frames.find(accept)
}

impl<'a> Mender<'a> {
    /// `None` for a file of version 1, or one that has lost both headers.
    pub fn new(bytes: &'a mut Vec<u8>, path: &'a Path, stamp: u32) -> Option<Mender<'a>> {
        Some(Mender {
            frame: find_frame(bytes, path, |frame| frame.stamp() == stamp)?,
            found_len: bytes.len(),
            bytes,
            path,
            flaws: Vec::new(),
        })
    }

    /// Mends all that can be, and tells whether the bytes are now those that were written.
    pub fn mend(&mut self) -> bool {
        if !self.restore_length() {
            return false;
        }
        let frame = self.frame;
        let mut checksums = Vec::from_iter((0..frame.pages()).map(|page| self.checksum(page)));
        if frame.has_parity() {
            checksums = self.expected(&checksums);
            for group in 0..frame.groups() {
                self.mend_group(group, &checksums);
            }
            self.mend_margins(checksums.as_flattened());
        }
        let table = &self.bytes[frame.table()];
        let holds = |page: usize| self.checksum(page) == table[4 * page..][..4];
        crc32fast::hash(table) == frame.table_checksum && (0..frame.pages()).all(holds)
    }

    /// Gives the file its right length, unless more is gone than could be filled in.
    fn restore_length(&mut self) -> bool {
        let right_len = self.frame.file_len();
        if self.found_len > right_len {
            self.note(right_len, "bytes follow the end of the file");
        } else if self.found_len < right_len {
            self.note(self.found_len, "the file is cut short");
            let gone = self.frame.body().end.saturating_sub(self.found_len);
            if gone > self.frame.parity_pages() * PAGE {
                return false;
            }
        }
        self.bytes.resize(right_len, 0);
        true
    }

    fn checksum(&self, page: usize) -> [u8; 4] {
        crc32fast::hash(&self.bytes[self.frame.page(page)]).to_le_bytes()
    }

    /// The checksums that the pages should have, given those that they do have.
    fn expected(&self, found: &[[u8; 4]]) -> Vec<[u8; 4]> {
        let copies = [self.frame.table(), self.frame.second_table()].map(|at| &self.bytes[at]);
        let is_whole = |copy: &&[u8]| crc32fast::hash(copy) == self.frame.table_checksum;
        if let Some(whole) = copies.into_iter().find(is_whole) {
            return whole.as_chunks().0.to_vec();
        }
        // Both are damaged: a page that either vouches for is sound.
        let [first, second] = copies.map(|copy| copy.as_chunks::<4>().0);
        let choose = |page: usize| {
            if second[page] == found[page] || first[page] == [0; 4] {
                second[page]
            } else {
                first[page]
            }
        };
        (0..found.len()).map(choose).collect()
    }

    fn mend_group(&mut self, group: usize, expected: &[[u8; 4]]) {
        let pages = self.frame.pages_of(group);
        let is_lost = |&index: &usize| self.checksum(pages[index]) != expected[pages[index]];
        let lost = Vec::from_iter((0..pages.len()).filter(is_lost));
        if lost.is_empty() {
            return;
        }
        let mut gathered = Vec::with_capacity(pages.len() * PAGE);
        for &page in &pages {
            gathered.extend_from_slice(&self.bytes[self.frame.page(page)]);
        }
        gathered.resize(pages.len() * PAGE, 0);
        if parity::decode(&mut gathered, self.frame.parity_per_group, &lost).is_none() {
            let first = self.frame.page(pages[lost[0]]).start;
            return self.note(first, "more pages are damaged than parity can mend");
        }
        for index in lost {
            let place = self.frame.page(pages[index]);
            let right = &gathered[index * PAGE..][..place.len()];
            self.patch(place, right, "a page fails its checksum; parity has it");
        }
    }

    /// Mends all that lies before and after the pages.
    fn mend_margins(&mut self, table: &[u8]) {
        let (frame, header) = (self.frame, self.frame.header());
        let what = "a header or its checksums are damaged; the file has them twice";
        let mut front = [&header, table].concat();
        front.resize(frame.page(0).start, 0);
        self.patch(0..front.len(), &front, what);
        let back = [table, &header].concat();
        self.patch(frame.body().end..frame.file_len(), &back, what);
    }

    fn patch(&mut self, place: Range<usize>, right: &[u8], what: &str) {
        let found = &mut self.bytes[place.clone()];
        let differs = found.iter().zip(right).any(|(found, right)| found != right);
        found.copy_from_slice(right);
        // What was cut off has its finding already.
        if differs && place.end <= self.found_len {
            self.note(place.start, what);
        }
    }

    fn note(&mut self, offset: usize, what: &str) {
        self.flaws.push(Damage::new(self.path, offset as u64, what));
    }
}
