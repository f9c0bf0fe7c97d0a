//! Where the parts of a file of version 2 lie, all of which follows from its header.
//!
//! ```text
//! without parity:  header | checksums | body
//! with parity:     header | checksums | zeros | parity pages | body | checksums | header
//! ```
//!
//! The zeros align the pages with those of the disk, so that a bad sector costs one page. Parity
//! precedes the body, so that a file that is cut short still has it. The header and the checksums
//! tell which pages are lost, so parity cannot cover them: they stand twice.

use std::ops::Range;
use std::path::Path;

use turnaj_codecs::packing::word_at;

use super::{FileKind, MAGIC, VERSION_AT};
use crate::store::section::PAGE;
use crate::store::{FORMAT_VERSION, checksum_holds};
use crate::{Damage, Error, Result};

/// The length of the header.
pub const HEADER: usize = 32;

/// The most pages of the body that share their parity, which is computed on 4 MiB at a time.
const GROUP_PAGES: usize = 1024;

/// So many parity pages mend any 4,096 consecutive bytes, even if those straddle two pages.
const LEAST_PARITY: usize = 2;

/// No body is longer, which keeps the sums of offsets from overflowing.
const MAX_BODY: u64 = (usize::MAX >> 2) as u64;

/// What the header says.
#[derive(Clone, Copy)]
pub struct Frame {
    tag: [u8; 2],
    body_len: usize,
    /// The parity pages of each group.
    pub parity_per_group: usize,
    /// The checksum of the pages' checksums.
    pub table_checksum: u32,
}

impl Frame {
    /// The frame of a new file, which still lacks its `table_checksum`.
    pub fn new(kind: FileKind, body_len: usize, parity_percent: f32) -> Frame {
        let mut frame = Frame {
            tag: kind.tag(),
            body_len,
            parity_per_group: 0,
            table_checksum: 0,
        };
        if kind == FileKind::Archive && parity_percent > 0.0 {
            // The second copy of the checksums is paid from the same share.
            let share = f64::from(parity_percent) / 100.0 - 4.0 / PAGE as f64;
            let pages = frame.body_pages() as f64 / frame.groups() as f64;
            frame.parity_per_group =
                ((pages * share).round() as usize).clamp(LEAST_PARITY, GROUP_PAGES);
        }
        frame
    }

    /// The header that lies `at` this offset of `bytes`, which are the file at `path`.
    pub fn read(bytes: &[u8], path: &Path, at: usize) -> Result<Frame> {
        let damage = |at: usize, what: &str| Err(Damage::new(path, at as u64, what).into());
        let Some(header) = bytes.get(at..at + HEADER) else {
            return damage(bytes.len(), "the file ends inside its header");
        };
        let word = |at: usize| word_at(header, at) as u32;
        if !header.starts_with(MAGIC) || !checksum_holds(&header[..HEADER - 4], word(HEADER - 4)) {
            return damage(at, "the header fails its checksum");
        }
        if word(VERSION_AT) > FORMAT_VERSION {
            return Err(Error::NewerFormat {
                path: path.to_owned(),
                found: word(VERSION_AT),
                supported: FORMAT_VERSION,
            });
        }
        let (body_len, parity_per_group) = (word_at(header, 12), word(20) as usize);
        if !(1..=MAX_BODY).contains(&body_len) || parity_per_group > GROUP_PAGES {
            return damage(at, "the header is malformed");
        }
        Ok(Frame {
            tag: [header[6], header[7]],
            body_len: body_len as usize,
            parity_per_group,
            table_checksum: word(24),
        })
    }

    pub fn header(&self) -> Vec<u8> {
        let mut header = [&MAGIC[..], &self.tag].concat();
        header.extend(FORMAT_VERSION.to_le_bytes());
        header.extend((self.body_len as u64).to_le_bytes());
        header.extend((self.parity_per_group as u32).to_le_bytes());
        header.extend(self.table_checksum.to_le_bytes());
        header.extend(crc32fast::hash(&header).to_le_bytes());
        header
    }

    /// The header's own checksum, by which the manifest knows the file.
    pub fn stamp(&self) -> u32 {
        word_at(&self.header(), HEADER - 4) as u32
    }

    pub fn has_parity(&self) -> bool {
        self.parity_per_group > 0
    }

    fn body_pages(&self) -> usize {
        self.body_len.div_ceil(PAGE)
    }

    /// Pages are dealt to the groups in turn, so that a burst is spread over all of them.
    pub fn groups(&self) -> usize {
        self.body_pages().div_ceil(GROUP_PAGES)
    }

    /// Also the longest burst of lost pages that can be mended.
    pub fn parity_pages(&self) -> usize {
        self.groups() * self.parity_per_group
    }

    /// The pages that have checksums, numbered from the first of parity to the last of the body.
    pub fn pages(&self) -> usize {
        self.parity_pages() + self.body_pages()
    }

    /// The pages of `group`: first its parity, then its share of the body.
    pub fn pages_of(&self, group: usize) -> Vec<usize> {
        (group..self.pages()).step_by(self.groups()).collect()
    }

    /// Where the page numbered `page` lies. The last one may be short.
    pub fn page(&self, page: usize) -> Range<usize> {
        let start = self.pages_start() + page * PAGE;
        start..self.body().end.min(start + PAGE)
    }

    fn pages_start(&self) -> usize {
        if self.has_parity() {
            self.table().end.next_multiple_of(PAGE)
        } else {
            self.table().end
        }
    }

    /// Where the checksums of the pages lie.
    pub fn table(&self) -> Range<usize> {
        HEADER..HEADER + 4 * self.pages()
    }

    /// Where a file with parity has them again.
    pub fn second_table(&self) -> Range<usize> {
        self.body().end..self.body().end + self.table().len()
    }

    /// Where the checksum of the body's first page lies.
    pub fn body_checksums(&self) -> usize {
        HEADER + 4 * self.parity_pages()
    }

    pub fn body(&self) -> Range<usize> {
        let start = self.pages_start() + self.parity_pages() * PAGE;
        start..start + self.body_len
    }

    pub fn file_len(&self) -> usize {
        if self.has_parity() {
            self.second_table().end + HEADER
        } else {
            self.body().end
        }
    }

    /// How much longer the file is than it would be without parity.
    pub fn parity_bytes(&self) -> usize {
        let bare = Frame {
            parity_per_group: 0,
            ..*self
        };
        self.file_len() - bare.file_len()
    }
}
