//! Restores from the archive files alone, when the manifest is lost.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::{Lost, Restored};
use crate::analysis::Analyzer;
use crate::manifest::SegmentEntry;
use crate::segment::Sources;
use crate::segment::ids::Ids;
use crate::store::column::Parts;
use crate::store::file::{FileKind, SegmentFile, claimed_stamp};
use crate::writer::folder::{names, segment_number};
use crate::{Error, LiveSegment, Options, Result, Settings, Snapshot};

/// Opens segment `number` by what its archive file says of itself.
fn open(folder: &Path, number: u64, analyzer: &Analyzer) -> Result<LiveSegment> {
    let stamp = claimed_stamp(folder, number)?;
    let archive = SegmentFile::open(folder, FileKind::Archive, number, stamp)?;
    let parts = &mut Parts::new(archive.section("catalogue")?);
    Ids::open(parts)?;
    let sources = Sources::open(parts)?;
    let files = sources.count();
    let entry = SegmentEntry {
        number,
        version: archive.version(),
        stamps: vec![stamp],
        documents: sources.get(files.saturating_sub(1))?.docs.end,
        files,
        ..SegmentEntry::default()
    };
    LiveSegment::open(folder, entry, analyzer)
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
        let numbers =
            BTreeSet::from_iter(names(index)?.iter().filter_map(|name| segment_number(name)));
        if numbers.is_empty() {
            return Err(Error::NotAnIndex {
                path: index.to_owned(),
                reason: "it has no segment files; give the folder that `turnaj index` made",
            });
        }
        let settings = Settings::new(&Options::default());
        let analyzer = settings.analyzer(None)?;
        let (mut segments, mut lost) = (Vec::new(), Vec::new());
        for number in numbers {
            match open(index, number, &analyzer) {
                Ok(live) => segments.push(live),
                Err(error) => lost.push(Lost {
                    name: format!("the files of segment {number}"),
                    error,
                }),
            }
        }
        let snapshot = Snapshot {
            folder: index.to_owned(),
            generation: 0,
            settings,
            analyzer,
            segments,
            manifest_damage: None,
        };
        let mut latest = BTreeMap::new();
        for mut parts in snapshot.files(&mut lost) {
            // Only consecutive numbers show that no part is missing from the middle of a file.
            let numbers = parts
                .iter()
                .map(|part| snapshot.segments[part.0].entry.number);
            let consecutive = numbers.is_sorted_by(|a, b| a + 1 == *b);
            parts[0].1.opens &= consecutive;
            latest.insert(parts[0].1.name.clone(), parts);
        }
        let mut files = Vec::from_iter(latest.into_values());
        files.sort_by_key(|parts| (parts[0].0, parts[0].1.entries.start));
        snapshot.restore_files(&files, lost, folder.as_ref(), overwrite)
    }
}
