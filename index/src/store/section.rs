//! Bytes that are verified, a page at a time, when they are first read.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use turnaj_codecs::packing::word_at;

use super::{Checked, checksum_holds};
use crate::Damage;

/// The bytes under one checksum.
pub const PAGE: usize = 4096;

/// How far past its end [`Section::get_padded`] reaches: enough for any decoder's widest reads.
pub const PADDING: usize = 1024;

/// A whole file in memory.
pub struct Image {
    pub(super) path: PathBuf,
    pub(super) bytes: Bytes,
}

impl Image {
    /// Reports what is wrong at `offset` of the file.
    pub(super) fn damage(&self, offset: usize, what: &str) -> Damage {
        Damage::new(&self.path, offset as u64, what)
    }
}

/// One named part of a file, with the checksums of its pages.
#[derive(Clone)]
pub struct Section {
    image: Arc<Image>,
    name: Arc<str>,
    /// Where it begins in the file.
    start: usize,
    /// The file from there on.
    onward: Bytes,
    len: usize,
    /// As much of its length as the file has.
    present: usize,
    /// The stretch of the file that is divided into pages. Sections may share one.
    paged: Range<usize>,
    /// Where the checksums of those pages begin in the file.
    checksums: usize,
    /// A bit for each of those pages.
    verified: Arc<[AtomicU64]>,
}

impl Section {
    /// The caller has checked that the checksums lie within the image. The bytes may be cut short.
    pub(super) fn new(
        image: Arc<Image>,
        name: &str,
        bytes: Range<usize>,
        checksums: usize,
    ) -> Self {
        let verified = (0..bytes.len() / PAGE / 64 + 1)
            .map(|_| AtomicU64::new(0))
            .collect();
        let onward = image.bytes.slice(bytes.start.min(image.bytes.len())..);
        Section {
            image,
            name: name.into(),
            start: bytes.start,
            len: bytes.len(),
            present: bytes.len().min(onward.len()),
            onward,
            paged: bytes,
            checksums,
            verified,
        }
    }

    /// The bytes in `range` as a section called `name`, which shares the pages of this one.
    pub(super) fn part(&self, name: &str, range: Range<usize>) -> Option<Section> {
        (range.start <= range.end && range.end <= self.len).then(|| Section {
            image: self.image.clone(),
            name: name.into(),
            start: self.start + range.start,
            onward: self.onward.slice(range.start.min(self.onward.len())..),
            len: range.len(),
            present: range.end.min(self.present).saturating_sub(range.start),
            paged: self.paged.clone(),
            checksums: self.checksums,
            verified: self.verified.clone(),
        })
    }

    /// Wraps bytes that were just built, and so need no checksums.
    pub fn from_vec(bytes: Vec<u8>) -> Self {
        let len = bytes.len();
        let image = Image {
            path: "memory".into(),
            bytes: bytes.into(),
        };
        let section = Section::new(Arc::new(image), "new data", 0..len, 0);
        section
            .verified
            .iter()
            .for_each(|word| word.store(u64::MAX, Relaxed));
        section
    }

    /// The length in bytes.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Its name in the file and in messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The verified bytes in `range`.
    #[inline(always)]
    pub fn get(&self, range: Range<usize>) -> Checked<&[u8]> {
        self.verify(range.clone())?;
        Ok(&self.onward[range])
    }

    /// Like [`get`](Self::get), with up to [`PADDING`] more bytes for wide loads to discard.
    #[inline(always)]
    pub fn get_padded(&self, range: Range<usize>) -> Checked<&[u8]> {
        self.verify(range.clone())?;
        Ok(&self.onward[range.start..self.onward.len().min(range.end + PADDING)])
    }

    /// Asks for the cache line of the byte at `at`, if there is one.
    #[inline(always)]
    pub fn prefetch(&self, at: usize) {
        if let Some(byte) = self.onward.get(at) {
            turnaj_codecs::cpu::prefetch(byte);
        }
    }

    /// The same for the `len` bytes from `start` on.
    #[inline(always)]
    pub fn prefetch_all(&self, start: usize, len: usize) {
        const CACHE_LINE: usize = 64;
        for offset in (0..len).step_by(CACHE_LINE) {
            self.prefetch(start + offset);
        }
    }

    /// The bytes from `at` on, which are good only for guessing what to [prefetch](Self::prefetch).
    #[inline(always)]
    pub fn unverified(&self, at: usize) -> &[u8] {
        self.onward.get(at..).unwrap_or_default()
    }

    /// The whole section, verified.
    pub fn all(&self) -> Checked<&[u8]> {
        self.get(0..self.len)
    }

    /// The little-endian word at `at`.
    #[inline(always)]
    pub fn word(&self, at: usize) -> Checked<u64> {
        Ok(word_at(self.get(at..at.wrapping_add(8))?, 0))
    }

    /// Reports that the bytes at `offset` make no sense.
    #[cold]
    pub fn damage(&self, offset: usize, what: &str) -> Damage {
        self.damage_in_file(self.start + offset.min(self.len), what)
    }

    #[cold]
    fn damage_in_file(&self, offset: usize, what: &str) -> Damage {
        self.image
            .damage(offset, &format!("{what} in the {}", self.name))
    }

    /// What is wrong with each page that cannot be verified.
    pub fn bad_pages(&self) -> impl Iterator<Item = Damage> {
        let before = self.start - self.paged.start;
        let pages = before / PAGE..(before + self.len).div_ceil(PAGE);
        pages.filter_map(|page| self.verify_pages(page..page + 1).err())
    }

    #[inline(always)]
    fn verify(&self, range: Range<usize>) -> Checked<()> {
        if range.start <= range.end && range.end <= self.present {
            let before = self.start - self.paged.start;
            let (start, end) = (before + range.start, before + range.end);
            let (first, last) = (start / PAGE, end.saturating_sub(1) / PAGE);
            if last.wrapping_sub(first) < self.verified_from(first) {
                return Ok(());
            }
        }
        self.verify_anew(range)
    }

    #[cold]
    #[inline(never)]
    fn verify_anew(&self, range: Range<usize>) -> Checked<()> {
        // An empty range touches no page, which would show that the file ends before it.
        if range.start > range.end
            || range.end > self.len
            || self.start + range.start > self.image.bytes.len()
        {
            return Err(self.damage(range.start, "an offset is out of bounds"));
        }
        let before = self.start - self.paged.start;
        self.verify_pages((before + range.start) / PAGE..(before + range.end).div_ceil(PAGE))
    }

    /// How many pages from `page` on are known to be verified, of those that share its word.
    #[inline(always)]
    fn verified_from(&self, page: usize) -> usize {
        (self.verified[page / 64].load(Relaxed) >> (page % 64)).trailing_ones() as usize
    }

    fn verify_pages(
        &self,
        Range {
            start: mut page,
            end,
        }: Range<usize>,
    ) -> Checked<()> {
        while page < end {
            let run = self.verified_from(page);
            if run > 0 {
                page += run;
                continue;
            }
            let stored = word_at(&self.image.bytes, self.checksums + 4 * page) as u32;
            let start = self.paged.start + page * PAGE;
            let Some(bytes) = self
                .image
                .bytes
                .get(start..self.paged.end.min(start + PAGE))
            else {
                return Err(self.damage_in_file(self.image.bytes.len(), "the file is cut short"));
            };
            if !checksum_holds(bytes, stored) {
                return Err(self.damage_in_file(start, "a page fails its checksum"));
            }
            self.verified[page / 64].fetch_or(1 << (page % 64), Relaxed);
        }
        Ok(())
    }
}

/// A part of a section that is always read whole, and so often that even finding it verified
/// would show.
pub struct HotPart {
    range: Range<usize>,
    verified: OnceLock<Bytes>,
}

impl HotPart {
    pub fn new(range: Range<usize>) -> HotPart {
        HotPart {
            range,
            verified: OnceLock::new(),
        }
    }

    /// Where it begins in its section.
    pub fn start(&self) -> usize {
        self.range.start
    }

    /// Its verified bytes in `section`, which must be the same each time.
    #[inline(always)]
    pub fn get(&self, section: &Section) -> Checked<&[u8]> {
        match self.verified.get() {
            Some(bytes) => Ok(bytes),
            None => self.verify(section),
        }
    }

    #[cold]
    fn verify(&self, section: &Section) -> Checked<&[u8]> {
        section.verify(self.range.clone())?;
        let bytes = || section.onward.slice(self.range.clone());
        Ok(self.verified.get_or_init(bytes))
    }
}
