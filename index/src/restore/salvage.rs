//! Restores from the archive files alone, when the manifest is lost.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Lost, Restored};
use crate::files::StoredFile;
use crate::manifest::SegmentEntry;
use crate::segment::Sources;
use crate::segment::ids::Ids;
use crate::store::column::Parts;
use crate::store::file::{Inspector, Pinned, claimed_stamp};
use crate::store::names;
use crate::vault::Vault;
use crate::{Error, Options, Result, Settings};

/// What the archive file of segment `number` says of itself.
fn claimed_entry(folder: &Path, number: u64) -> Result<SegmentEntry> {
    let stamps = vec![claimed_stamp(folder, number)?];
    let inspector = Inspector {
        folder,
        number,
        stamps: &stamps,
        pinned: &Pinned::default(),
    };
    let archive = inspector.archive()?.file?;
    let parts = &mut Parts::new(archive.section("catalogue")?);
    Ids::open(parts)?;
    let sources = Sources::open(parts)?;
    let files = sources.count();
    Ok(SegmentEntry {
        number,
        version: archive.version(),
        stamps,
        documents: sources.get(files.saturating_sub(1))?.docs.end.0,
        files,
        ..SegmentEntry::default()
    })
}

/// The last written of each name among `files`, in the order of the segments.
fn latest(vault: &Vault, files: Vec<StoredFile>) -> Vec<StoredFile> {
    let mut by_name = BTreeMap::new();
    for mut file in files {
        // Only consecutive numbers show that no part is missing from the middle of a file.
        let segments = file.parts.iter().map(|part| &vault.segments[part.segment]);
        let consecutive = segments.is_sorted_by(|a, b| a.0.number + 1 == b.0.number);
        file.parts[0].source.opens &= consecutive;
        by_name.insert(file.name().to_owned(), file);
    }
    let mut files = Vec::from_iter(by_name.into_values());
    files.sort_by_key(|file| (file.parts[0].segment, file.parts[0].source.entries.start));
    files
}

impl Restored {
    /// Restores the sources of the index in `index` below `folder` without reading its manifest.
    ///
    /// This is the last resort. Only the manifest knows what was deleted since the last merge,
    /// so those files and records come back; of two files with one name, the later written does.
    pub fn salvage(
        index: impl AsRef<Path>,
        folder: impl AsRef<Path>,
        overwrite: bool,
    ) -> Result<Restored> {
        let index = index.as_ref();
        let found = names::list(index)?;
        let numbers =
            BTreeSet::from_iter(found.iter().flat_map(|name| names::segment_number(name)));
        if numbers.is_empty() {
            return Err(Error::NotAnIndex {
                path: index.to_owned(),
                reason: "it has no segment files; give the folder that `turnaj index` made",
            });
        }
        let (mut segments, mut lost) = (Vec::new(), Vec::new());
        for number in numbers {
            match claimed_entry(index, number) {
                Ok(entry) => segments.push((entry, Pinned::default())),
                Err(error) => lost.push(Lost {
                    name: format!("the files of segment {number}"),
                    error,
                }),
            }
        }
        let vault = Vault {
            folder: index.to_owned(),
            generation: 0,
            analyzer: Settings::new(&Options::default()).analyzer(None)?,
            lacks_tokenizer: true,
            manifest_damage: None,
            segments,
        };
        let mut list = vault.list()?;
        list.files = latest(&vault, list.files);
        let mut restored = vault.restore(list, folder.as_ref(), overwrite, None)?;
        restored.lost.splice(..0, lost);
        Ok(restored)
    }
}
