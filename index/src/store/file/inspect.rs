//! Opens segment files for checking, restoring and repairing: read into memory, and mended there.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mend::{Mender, find_frame};
use super::{FileKind, SegmentFile, SegmentFiles, contained, file_names, map, v1};
use crate::store::Checked;
use crate::store::careful::{self, Readable};
use crate::store::section::Image;
use crate::{Damage, Error, Result};

/// A file as careful reading found it.
pub struct Inspected {
    /// Mended as far as parity goes.
    pub file: Checked<SegmentFile>,
    /// What is wrong on the disk, besides what `file` still shows.
    pub flaws: Vec<Damage>,
    /// Whether `file` is exactly what was written.
    pub is_whole: bool,
}

impl Inspected {
    /// Whether the disk has exactly what was written.
    pub fn is_flawless(&self) -> bool {
        self.is_whole && self.flaws.is_empty()
    }
}

/// Maps that keep a segment's files readable after a merge has removed their names.
#[derive(Clone, Default)]
pub struct Pinned(Vec<Arc<Image>>);

impl Pinned {
    /// Pins those files of segment `number` that are there. It reads nothing of them.
    pub fn new(folder: &Path, number: u64) -> Pinned {
        let images = file_names(number).map(|name| map(folder.join(name)));
        Pinned(images.into_iter().flatten().map(Arc::new).collect())
    }

    /// Pins files that are open.
    pub fn of(files: &SegmentFiles) -> Pinned {
        Pinned(Vec::from_iter(
            files.all().flatten().map(|file| file.image.clone()),
        ))
    }

    /// The number of files.
    pub fn count(&self) -> usize {
        self.0.len()
    }
}

/// Inspects the files of one segment.
pub struct Inspector<'a> {
    pub folder: &'a Path,
    pub number: u64,
    pub stamps: &'a [u32],
    /// Read in place of files that are missing.
    pub pinned: &'a Pinned,
}

impl Inspector<'_> {
    pub fn archive(&self) -> Result<Inspected> {
        self.inspect(0, |image, stamp| {
            SegmentFile::parse(image, FileKind::Archive, stamp)
        })
    }

    pub fn postings(&self) -> Result<Inspected> {
        self.inspect(1, |image, stamp| {
            SegmentFile::parse(image, FileKind::Postings, stamp)
        })
    }

    /// `None` unless the segment is of version 1.
    pub fn forms(&self) -> Result<Option<Inspected>> {
        let parse = |image, stamp| Ok(v1::FORMS.parse(Arc::new(image), stamp)?);
        (self.stamps.len() > 2)
            .then(|| self.inspect(2, parse))
            .transpose()
    }

    /// Inspects the file that has stamp number `index`.
    fn inspect(
        &self,
        index: usize,
        parse: impl FnOnce(Image, u32) -> Result<SegmentFile>,
    ) -> Result<Inspected> {
        let path = self.folder.join(&file_names(self.number)[index]);
        let stamp = self.stamps.get(index).copied().unwrap_or_default();
        let Readable {
            mut bytes,
            unreadable: mut flaws,
        } = match self.read(&path) {
            Ok(content) => content,
            Err(cause) => return unopened(path, cause),
        };
        let mut is_whole = None;
        if let Some(mut mender) = Mender::new(&mut bytes, &path, stamp) {
            is_whole = Some(mender.mend());
            flaws.append(&mut mender.flaws);
        }
        let bytes = bytes.into();
        let file = contained(parse(Image { path, bytes }, stamp))?;
        Ok(Inspected {
            is_whole: is_whole.unwrap_or_else(|| file.as_ref().is_ok_and(SegmentFile::is_sound)),
            file,
            flaws,
        })
    }

    fn read(&self, path: &Path) -> io::Result<Readable> {
        let pinned = self.pinned.0.iter().find(|image| image.path == path);
        match (careful::read(path), pinned) {
            (Err(cause), Some(image)) if cause.kind() == ErrorKind::NotFound => Ok(Readable {
                bytes: image.bytes.to_vec(),
                unreadable: Vec::new(),
            }),
            (read, _) => read,
        }
    }
}

fn unopened(path: PathBuf, cause: io::Error) -> Result<Inspected> {
    let what = match cause.kind() {
        ErrorKind::NotFound => "the file is missing".to_owned(),
        // That says nothing of the file.
        ErrorKind::OutOfMemory => return Err(Error::io("read", &path)(cause)),
        _ => format!("the file cannot be read ({cause})"),
    };
    Ok(Inspected {
        file: Err(Damage::new(&path, 0, what)),
        flaws: Vec::new(),
        is_whole: false,
    })
}

/// The stamp that the archive of segment `number` claims, for when no manifest tells it.
pub fn claimed_stamp(folder: &Path, number: u64) -> Result<u32> {
    let path = folder.join(FileKind::Archive.name(number));
    let Readable { bytes, .. } = careful::read(&path).map_err(Error::io("read", &path))?;
    Ok(match find_frame(&bytes, &path, |_| true) {
        Some(frame) => frame.stamp(),
        None => v1::ARCHIVE.claimed_stamp(&bytes).unwrap_or_default(),
    })
}
