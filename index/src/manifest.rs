//! The one file that changes: the settings, the segments and what has been deleted from them.
//!
//! It holds two equal copies, so that damage to one loses nothing. A copy is the magic number,
//! the version, the lengths of the JSON and of the hyphenation dictionary, those two, and a
//! checksum. A whole page of zeros lies between the copies; in version 1, nothing does.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::segment::sources::FileMetadata;
use crate::store::careful::{self, Readable};
use crate::store::disk::Disk;
use crate::store::names::lost_manifest;
use crate::store::section::PAGE;
use crate::store::{FORMAT_VERSION, checksum_holds};
use crate::{Damage, Error, Place, Result, Settings};

pub const NAME: &str = "manifest.turnaj";
/// The next manifest, until it is renamed.
pub const NEXT_NAME: &str = "manifest.turnaj.new";

const MAGIC: &[u8; 8] = b"turnaj-m";
const HEADER: usize = 20;

#[derive(Clone, Serialize, Deserialize)]
pub struct SegmentEntry {
    pub number: u64,
    /// The format of its files.
    #[serde(default = "first_version")]
    pub version: u32,
    /// The header checksums of its files: the archive, the postings and, in version 1, the forms.
    pub stamps: Vec<u32>,
    pub documents: u32,
    pub files: u32,
    /// The length of its sources.
    pub bytes: u64,
    /// Whether it was cut at the memory limit, so that merging it with more would gain nothing.
    pub full: bool,
    /// Ranges of documents, each from its first to the one after its last.
    pub deleted: Vec<(u32, u32)>,
    /// Sources that were replaced or removed.
    pub dropped: BTreeSet<u32>,
    /// Sources whose time or permissions have changed since, though their content has not.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub touched: BTreeMap<u32, FileMetadata>,
}

/// A manifest of version 1 names no versions.
fn first_version() -> u32 {
    1
}

impl Default for SegmentEntry {
    fn default() -> SegmentEntry {
        SegmentEntry {
            number: 0,
            version: FORMAT_VERSION,
            stamps: Vec::new(),
            documents: 0,
            files: 0,
            bytes: 0,
            full: false,
            deleted: Vec::new(),
            dropped: BTreeSet::new(),
            touched: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    /// Counts commits. Zero marks a folder whose first build has not finished.
    pub generation: u64,
    /// No segment has had this number or a higher one.
    pub next_segment: u64,
    pub settings: Settings,
    /// In the order of their documents.
    pub segments: Vec<SegmentEntry>,
}

/// The whole file that holds `copy`, laid out as the copy's version does it.
fn doubled(copy: &[u8]) -> Vec<u8> {
    let mut file = copy.to_vec();
    if copy[MAGIC.len()..].starts_with(&first_version().to_le_bytes()) {
        return file.repeat(2);
    }
    // No two neighbouring pages hold bytes of both copies.
    file.resize(copy.len().next_multiple_of(PAGE) + PAGE, 0);
    file.extend(copy);
    file
}

/// The manifest in the copy that `bytes` start with, and the copy's length.
fn parse(bytes: &[u8], path: &Path) -> Result<Option<(Manifest, usize)>> {
    let Some(header) = bytes
        .get(..HEADER)
        .filter(|header| header.starts_with(MAGIC))
    else {
        return Ok(None);
    };
    let [found, json, extra] = [2, 3, 4].map(|word| u32::from_le_bytes(header.as_chunks().0[word]));
    let end = HEADER + json as usize + extra as usize;
    let stored = bytes.get(end..).and_then(<[u8]>::first_chunk);
    if !stored.is_some_and(|stored| checksum_holds(&bytes[..end], u32::from_le_bytes(*stored))) {
        return Ok(None);
    }
    if found > FORMAT_VERSION {
        return Err(Error::NewerFormat {
            path: path.to_owned(),
            found,
            supported: FORMAT_VERSION,
        });
    }
    let (json, hyphenation) = bytes[HEADER..end].split_at(json as usize);
    // The checksum holds, so what does not parse is a name from a later release.
    let mut manifest: Manifest = serde_json::from_slice(json).map_err(|error| Error::Input {
        place: Place::new(&path.display().to_string(), None),
        problem: format!("this turnaj cannot read its settings ({error}); upgrade turnaj"),
    })?;
    manifest.settings.hyphenation = hyphenation.to_vec();
    Ok(Some((manifest, end + 4)))
}

impl Manifest {
    /// The manifest of a folder whose first build has not finished.
    pub fn unfinished(settings: Settings) -> Manifest {
        Manifest {
            generation: 0,
            next_segment: 1,
            settings,
            segments: Vec::new(),
        }
    }

    /// The manifest of `folder`, if it has one, and any damage that it has survived.
    pub fn read(folder: &Path) -> Result<Option<(Manifest, Option<Damage>)>> {
        let path = folder.join(NAME);
        let Readable { bytes, unreadable } = match careful::read(&path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            read => read.map_err(Error::io("read", &path))?,
        };
        let survived = |at: usize| {
            Some(Damage::new(
                &path,
                at as u64,
                "one of its two copies is unreadable; nothing is lost, and `turnaj repair` mends it",
            ))
        };
        if let Some((manifest, len)) = parse(&bytes, &path)? {
            let whole = unreadable.is_empty() && bytes == doubled(&bytes[..len]);
            return Ok(Some((manifest, if whole { None } else { survived(len) })));
        }
        let page_starts = (PAGE..bytes.len()).step_by(PAGE);
        for second in page_starts.chain([bytes.len() / 2]) {
            if let Some((manifest, _)) = parse(&bytes[second..], &path)? {
                return Ok(Some((manifest, survived(0))));
            }
        }
        // A later format may lay out everything after its version differently.
        match bytes
            .strip_prefix(MAGIC)
            .and_then(<[u8]>::first_chunk)
            .map(|word| u32::from_le_bytes(*word))
        {
            Some(found) if found > FORMAT_VERSION => Err(Error::NewerFormat {
                path,
                found,
                supported: FORMAT_VERSION,
            }),
            _ => {
                let what = "neither of its two copies is readable; `turnaj restore --salvage` \
                            recovers the sources without it";
                Err(Damage::new(&path, 0, what).into())
            }
        }
    }

    /// Replaces the manifest of the folder, atomically and durably.
    pub fn write(&self, disk: &Disk) -> Result<()> {
        let json = serde_json::to_vec(self).expect("plain data is JSON");
        let hyphenation = &self.settings.hyphenation;
        let mut copy = MAGIC.to_vec();
        copy.extend(
            [FORMAT_VERSION, json.len() as u32, hyphenation.len() as u32]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        copy.extend(json);
        copy.extend(hyphenation);
        copy.extend(crc32fast::hash(&copy).to_le_bytes());
        let file = disk.create(NEXT_NAME)?;
        file.write_at(0, &doubled(&copy))?;
        file.sync()?;
        // The new segments' names must be durable before a manifest that lists them.
        disk.sync()?;
        disk.rename(NEXT_NAME, NAME)?;
        disk.sync()
    }
}

/// The manifest of a finished commit, or the reason why `folder` has none.
pub fn committed(folder: &Path) -> Result<(Manifest, Option<Damage>)> {
    let reason = match Manifest::read(folder)? {
        Some(found) if found.0.generation > 0 => return Ok(found),
        Some(_) => "its first build has not finished; wait for it, or run `turnaj index` again",
        None if folder.is_dir() => lost_manifest(folder)
            .unwrap_or("it has no manifest.turnaj; give the folder that `turnaj index` made"),
        None if folder.exists() => "it is a file; give the folder that `turnaj index` made",
        None => "it does not exist; check the path, or create it with `turnaj index`",
    };
    Err(Error::NotAnIndex {
        path: folder.to_owned(),
        reason,
    })
}
