//! The files of a segment: named sections under page checksums, and for the archive, parity.
//!
//! A reader asks for the sections that it knows. Others are ignored, though they are checked and
//! copied with their file, so a new optional section needs no new version of the format.

mod frame;
mod inspect;
mod mend;
mod parity;
#[cfg(test)]
mod tests;
mod v1;
mod write;

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use turnaj_codecs::packing::word_at;

use super::section::{Image, Section};
use super::{Checked, FORMAT_VERSION, varint};
use crate::{Damage, Error, Result};
use frame::Frame;
pub use inspect::{Inspected, Inspector, Pinned, claimed_stamp};
pub use write::SectionWriter;

/// The first bytes of every file of an index.
pub const MAGIC: &[u8; 6] = b"turnaj";

/// Where every version keeps its number.
const VERSION_AT: usize = 8;

/// The two files of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// All that `restore` needs.
    Archive,
    /// What searching needs, all derived from the archive.
    Postings,
}

impl FileKind {
    /// The name of this file of segment `number`.
    pub fn name(self, number: u64) -> String {
        match self {
            FileKind::Archive => v1::ARCHIVE.name(number),
            FileKind::Postings => v1::POSTINGS.name(number),
        }
    }

    /// Follows the magic number.
    fn tag(self) -> [u8; 2] {
        match self {
            FileKind::Archive => v1::ARCHIVE.tag,
            FileKind::Postings => v1::POSTINGS.tag,
        }
    }
}

/// The names that files of segment `number` may have, in the order of its stamps.
pub fn file_names(number: u64) -> [String; 3] {
    [
        FileKind::Archive.name(number),
        FileKind::Postings.name(number),
        v1::FORMS.name(number),
    ]
}

/// A section under its name, which is known even if a file of version 1 has lost the section.
#[derive(Clone)]
struct Named {
    name: Box<str>,
    section: Checked<Section>,
}

/// An open file of a segment, of any version.
#[derive(Clone)]
pub struct SegmentFile {
    image: Arc<Image>,
    version: u32,
    sections: Vec<Named>,
    parity_bytes: u64,
}

fn map(path: PathBuf) -> Result<Image> {
    let file = File::open(&path).map_err(Error::io("open", &path))?;
    // SAFETY: segment files are never changed once written, only unlinked. A foreign
    // process that rewrites one in place is outside what any memory map can guard against.
    let map = unsafe { memmap2::Mmap::map(&file) }.map_err(Error::io("map", &path))?;
    Ok(Image {
        path,
        bytes: bytes::Bytes::from_owner(map),
    })
}

fn claimed_version(bytes: &[u8]) -> u32 {
    let version = bytes.get(VERSION_AT..).and_then(<[u8]>::first_chunk);
    version.map_or(0, |version| u32::from_le_bytes(*version))
}

impl SegmentFile {
    /// Maps a file of segment `number`, which [`SectionWriter::finish`] gave `stamp`.
    pub fn open(folder: &Path, kind: FileKind, number: u64, stamp: u32) -> Result<SegmentFile> {
        SegmentFile::parse(map(folder.join(kind.name(number)))?, kind, stamp)
    }

    /// Maps the third file of a segment of version 1.
    fn open_forms(folder: &Path, number: u64, stamp: u32) -> Result<SegmentFile> {
        let image = map(folder.join(v1::FORMS.name(number)))?;
        Ok(v1::FORMS.parse(Arc::new(image), stamp)?)
    }

    fn parse(image: Image, kind: FileKind, stamp: u32) -> Result<SegmentFile> {
        let image = Arc::new(image);
        match (claimed_version(&image.bytes), kind) {
            (1, FileKind::Archive) => return Ok(v1::ARCHIVE.parse(image, stamp)?),
            (1, FileKind::Postings) => return Ok(v1::POSTINGS.parse(image, stamp)?),
            _ => {}
        }
        let frame = Frame::read(&image.bytes, &image.path, 0)?;
        if frame.stamp() != stamp && !cfg!(fuzzing) {
            let what = "the file belongs to another segment or index";
            return Err(image.damage(0, what).into());
        }
        if image.bytes.len() < frame.table().end {
            let what = "the file ends inside its checksums";
            return Err(image.damage(image.bytes.len(), what).into());
        }
        let body = Section::new(
            image.clone(),
            "list of sections",
            frame.body(),
            frame.body_checksums(),
        );
        Ok(SegmentFile {
            image,
            version: FORMAT_VERSION,
            sections: sections_of(&body)?,
            parity_bytes: frame.parity_bytes() as u64,
        })
    }

    /// All its bytes, unverified.
    pub fn bytes(&self) -> &[u8] {
        &self.image.bytes
    }

    /// The version of the format.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The section called `name`, which a sound file has.
    pub fn section(&self, name: &str) -> Checked<Section> {
        let missing = || self.image.damage(0, &format!("the file lacks the {name}"));
        self.optional(name)?.ok_or_else(missing)
    }

    /// The section called `name`, if the file was written with one.
    pub fn optional(&self, name: &str) -> Checked<Option<Section>> {
        let found = self.sections.iter().find(|named| &*named.name == name);
        found.map(|named| named.section.clone()).transpose()
    }

    /// All sections, known or not, in the order of the file.
    pub fn sections(&self) -> impl Iterator<Item = Checked<&Section>> {
        self.sections
            .iter()
            .map(|named| named.section.as_ref().map_err(Damage::clone))
    }

    /// Whether every page of every section has its checksum.
    pub fn is_sound(&self) -> bool {
        self.sections()
            .all(|section| section.is_ok_and(|section| section.all().is_ok()))
    }

    /// The bytes that are neither sections nor parity: headers, names and checksums.
    pub fn overhead_bytes(&self) -> u64 {
        let content: usize = self.sections().flatten().map(Section::len).sum();
        (self.image.bytes.len() as u64).saturating_sub(content as u64 + self.parity_bytes)
    }

    /// The bytes that the file would be without if it had no parity.
    pub fn parity_bytes(&self) -> u64 {
        self.parity_bytes
    }
}

/// Divides the body of a file by the list that it starts with: the list's length (32 bits), then
/// each section's name and length.
fn sections_of(body: &Section) -> Checked<Vec<Named>> {
    let mut end = 4 + word_at(body.get(0..4)?, 0) as u32 as usize;
    let mut list = body.get(4..end)?;
    let mut sections = Vec::new();
    while !list.is_empty() {
        let mut next = || {
            let name = str::from_utf8(varint::take_bytes(&mut list)?).ok()?;
            let len = usize::try_from(varint::take(&mut list)?).ok()?;
            body.part(name, end..end.checked_add(len)?)
        };
        let section = next().ok_or_else(|| body.damage(0, "an entry is malformed"))?;
        end += section.len();
        sections.push(Named {
            name: section.name().into(),
            section: Ok(section),
        });
    }
    Ok(sections)
}

/// The files of one segment. Damage to one, or its absence, leaves the others usable.
#[derive(Clone)]
pub struct SegmentFiles {
    pub archive: Checked<SegmentFile>,
    pub postings: Checked<SegmentFile>,
    /// Only version 1 has this file.
    pub forms: Option<Checked<SegmentFile>>,
}

/// Sets damage, a missing file included, apart from the errors that stop all reading.
fn contained<T>(opened: Result<T>) -> Result<Checked<T>> {
    match opened {
        Err(Error::Damaged(damage)) => Ok(Err(damage)),
        Err(Error::Io { path, cause, .. }) if cause.kind() == ErrorKind::NotFound => {
            Ok(Err(Damage::new(&path, 0, "the file is missing")))
        }
        other => other.map(Ok),
    }
}

impl SegmentFiles {
    /// Maps the files of segment `number`, which has `stamps` in the manifest.
    pub fn open(folder: &Path, number: u64, stamps: &[u32]) -> Result<SegmentFiles> {
        let open = |kind, index: usize| {
            let stamp = stamps.get(index).copied().unwrap_or_default();
            contained(SegmentFile::open(folder, kind, number, stamp))
        };
        let open_forms = |&stamp| contained(SegmentFile::open_forms(folder, number, stamp));
        Ok(SegmentFiles {
            archive: open(FileKind::Archive, 0)?,
            postings: open(FileKind::Postings, 1)?,
            forms: stamps.get(2).map(open_forms).transpose()?,
        })
    }

    /// Maps the archive alone, which is all that a writer reads.
    pub fn open_archive(folder: &Path, number: u64, stamps: &[u32]) -> Result<SegmentFiles> {
        let stamp = stamps.first().copied().unwrap_or_default();
        let archive = contained(SegmentFile::open(folder, FileKind::Archive, number, stamp))?;
        Ok(SegmentFiles::of_archive(archive, folder, number))
    }

    /// Segment `number` without its derived files.
    pub fn of_archive(archive: Checked<SegmentFile>, folder: &Path, number: u64) -> SegmentFiles {
        let path = folder.join(FileKind::Postings.name(number));
        SegmentFiles {
            archive,
            postings: Err(Damage::new(&path, 0, "the file was not opened")),
            forms: None,
        }
    }

    fn all(&self) -> impl Iterator<Item = &Checked<SegmentFile>> {
        [&self.archive, &self.postings]
            .into_iter()
            .chain(&self.forms)
    }

    /// The sections of all files. A file that did not open stands as one error.
    pub fn sections(&self) -> impl Iterator<Item = Checked<&Section>> {
        self.all().flat_map(|file| {
            let unopened = file.as_ref().err().cloned().map(Err);
            file.iter().flat_map(SegmentFile::sections).chain(unopened)
        })
    }

    /// See [`SegmentFile::overhead_bytes`].
    pub fn overhead_bytes(&self) -> u64 {
        self.all().flatten().map(SegmentFile::overhead_bytes).sum()
    }

    /// See [`SegmentFile::parity_bytes`].
    pub fn parity_bytes(&self) -> u64 {
        self.all().flatten().map(SegmentFile::parity_bytes).sum()
    }
}
