//! Mends an index from its parity, and rebuilds what is derived. It gives nothing up.

use std::path::{Path, PathBuf};

use super::feed::Feed;
use super::folder::MENDED_NAME;
use super::merge::Merger;
use super::walk::Unreadable;
use super::{Opening, open_feed};
use crate::manifest;
use crate::store::file::{FileKind, Pinned, SegmentFile};
use crate::vault::{Loaded, Vault};
use crate::{Error, LiveSegment, Options, Result};

/// What a repair did, and what it had to leave.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// # let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// # writer.add("dopis.txt", "Zítra v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # drop(writer);
/// let archive = folder.join("segment-000001.archive");
/// let mut bytes = std::fs::read(&archive)?;
/// bytes[..4096].fill(0);
/// std::fs::write(&archive, bytes)?;
///
/// let repaired = turnaj::Repaired::repair(&folder, &turnaj::Options::default())?;
/// assert!(repaired.mended == [archive] && repaired.remaining.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Repaired {
    /// The files that were written again as they once were, from their parity or second copy.
    pub mended: Vec<PathBuf>,
    /// The number of segments that were indexed again from their archive.
    pub rebuilt: u64,
    /// What is still wrong, as a check would find it. Those segments have not been touched.
    pub remaining: Vec<Error>,
}

impl Repaired {
    /// Repairs the index in `folder` as far as that loses nothing. A sound index is not changed.
    ///
    /// A crash leaves each file as it was or mended. An index with a custom tokenizer needs that
    /// in `options` only for rebuilding.
    pub fn repair(folder: impl AsRef<Path>, options: &Options) -> Result<Repaired> {
        let folder = folder.as_ref();
        // A writer would start an index where there is none.
        let settings = manifest::committed(folder)?.0.settings;
        let lacks_tokenizer = settings.custom_tokenizer && options.tokenizer.is_none();
        let mut options = options.clone();
        if lacks_tokenizer {
            options.tokenizer = Some(settings.analyzer_or_stand_in()?);
        }
        let Opening { feed, .. } = open_feed(folder, &options, settings)?;
        let repair = Repair {
            vault: Vault::open(folder)?,
            can_rebuild: !lacks_tokenizer,
            repaired: Repaired::default(),
            feed,
        };
        repair.run()
    }
}

struct Repair {
    vault: Vault,
    can_rebuild: bool,
    repaired: Repaired,
    /// Collects the segments of the next commit.
    feed: Feed,
}

impl Repair {
    fn run(mut self) -> Result<Repaired> {
        // Nobody else removes files under the lock, and Windows cannot replace a mapped one.
        for (_, pinned) in &mut self.vault.segments {
            *pinned = Pinned::default();
        }
        let mut is_sound = true;
        for segment in 0..self.vault.segments.len() {
            is_sound &= self.repair_segment(self.vault.load(segment)?)?;
        }
        if self.vault.manifest_damage.is_some() {
            self.repaired
                .mended
                .push(self.vault.folder.join(manifest::NAME));
            self.feed.segments.changed = true;
        }
        if self.feed.segments.changed {
            self.feed.publish(self.vault.generation + 1)?;
        }
        if !is_sound {
            self.repaired.remaining = Vault::open(&self.vault.folder)?.check()?.findings;
        }
        Ok(self.repaired)
    }

    /// Tells whether the segment is sound now.
    fn repair_segment(&mut self, loaded: Loaded) -> Result<bool> {
        let diagnosis = self.feed.workshop.workers.install(|| loaded.diagnose());
        let Loaded { live, archive, .. } = loaded;
        let is_readable = diagnosis.losses.is_empty();
        if diagnosis.needs_rebuilding && is_readable && self.can_rebuild {
            let rebuilt = Merger::new(&mut self.feed, Unreadable::Fails).rewrite([Ok(live)])?;
            self.feed.segments.list.extend(rebuilt);
            self.feed.segments.changed = true;
            self.repaired.rebuilt += 1;
            return Ok(true);
        }
        if let Ok(file) = &archive.file
            && archive.is_whole
            && !archive.flaws.is_empty()
        {
            self.replace_archive(file, live.entry.number)?;
        }
        let unread = LiveSegment::unread(&self.vault.folder, live.to_entry(), &self.vault.analyzer);
        self.feed.segments.list.push(unread);
        Ok(is_readable && !diagnosis.needs_rebuilding)
    }

    /// The mended file has the stamp of the damaged one, so the manifest need not change.
    fn replace_archive(&mut self, mended: &SegmentFile, number: u64) -> Result<()> {
        let (disk, name) = (self.feed.workshop.disk(), FileKind::Archive.name(number));
        let output = disk.create(MENDED_NAME)?;
        output.write_at(0, mended.bytes())?;
        output.sync()?;
        disk.rename(MENDED_NAME, &name)?;
        disk.sync()?;
        self.repaired.mended.push(disk.folder.join(name));
        Ok(())
    }
}
