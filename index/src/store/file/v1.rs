//! Reads a segment file of version 1: a header with the lengths of a fixed list of sections, then the
//! sections, each followed by the checksums of its pages. Those of the last section precede it.

use std::sync::Arc;

use turnaj_codecs::packing::word_at;

use super::{Named, SegmentFile};
use crate::store::section::{Image, PAGE, Section};
use crate::store::{Checked, checksum_holds};

/// Magic number, kind and version.
const PREAMBLE: usize = 12;

/// What a kind of file holds.
pub struct FileContents<const N: usize> {
    /// Follows the magic number.
    pub tag: [u8; 2],
    /// The file name's ending.
    pub extension: &'static str,
    /// The sections' names, in the order of the file.
    pub sections: [&'static str; N],
}

pub static ARCHIVE: FileContents<5> = FileContents {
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
pub static POSTINGS: FileContents<3> = FileContents {
    tag: *b"-p",
    extension: "postings",
    sections: ["postings", "lengths", "list table"],
};
pub static FORMS: FileContents<1> = FileContents {
    tag: *b"-f",
    extension: "forms",
    sections: ["form groups"],
};

impl<const N: usize> FileContents<N> {
    pub const HEADER: usize = PREAMBLE + 8 * N + 8;

    /// The name of this file of segment `number`.
    pub fn name(&self, number: u64) -> String {
        format!("segment-{number:06}.{}", self.extension)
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
