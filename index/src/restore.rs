//! Writes the sources back out, and goes on past damage.

mod salvage;
mod target;

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::files::{FileList, StoredFile};
use crate::segment::DocumentReader;
use crate::store::Checked;
use crate::vault::Vault;
use crate::workers::Workers;
use crate::{Error, LiveSegment, Progress, Result, Snapshot};
use target::{Partial, Target};

/// The threads beyond one a core. They wait for syncs, which a file system then does together.
const WAITING_THREADS: usize = 14;

/// What a restore recovered, and what it could not.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// # let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// # writer.add("dopis.txt", "Zítra v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # drop(writer);
/// let out = scratch.path().join("again");
/// let restored = turnaj::Restored::from_index(&folder, &out, false)?;
/// assert!(restored.files == 1 && restored.lost.is_empty());
/// assert_eq!(std::fs::read_to_string(out.join("dopis.txt"))?, "Zítra v Praze.");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Restored {
    /// The files written, each whole, verified and synced.
    pub files: u64,
    /// Their bytes.
    pub bytes: u64,
    /// The rest, of which nothing is left in the folder.
    pub lost: Vec<Lost>,
    /// Whether an archive file was found damaged, even if its parity made up for that.
    pub met_damage: bool,
}

/// A file that could not be restored.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// # let mut writer = turnaj::Writer::open(&folder, &Default::default())?;
/// # writer.add("dopis.txt", "Zítra v Praze.".as_bytes())?;
/// # writer.commit()?;
/// # drop(writer);
/// let out = scratch.path().join("again");
/// // A folder is in the file's way.
/// std::fs::create_dir_all(out.join("dopis.txt"))?;
/// let restored = turnaj::Restored::from_index(&folder, &out, true)?;
/// assert_eq!(restored.lost[0].name, "dopis.txt");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Lost {
    /// Its name, or a description if that is lost too.
    pub name: String,
    /// Why.
    pub error: Error,
}

impl Restored {
    /// Writes every source file of the index in `index` below `folder`, with its time and its
    /// permissions. Unless `overwrite`, it writes nothing if one of the files exists.
    ///
    /// It needs no tokenizer, uses parity without changing the index, and goes on past a file of
    /// the index that is unreadable or shrinks meanwhile.
    pub fn from_index(
        index: impl AsRef<Path>,
        folder: impl AsRef<Path>,
        overwrite: bool,
    ) -> Result<Restored> {
        let vault = Vault::open(index.as_ref())?;
        vault.restore(vault.list()?, folder.as_ref(), overwrite, None)
    }
}

impl Snapshot {
    /// Like [`Restored::from_index`], for this commit.
    pub fn restore(&self, folder: &Path, overwrite: bool) -> Result<Restored> {
        let vault = Vault::of(self);
        vault.restore(vault.list()?, folder, overwrite, None)
    }

    /// Like [`restore`](Self::restore), but tells `progress` of the bytes written, and fails with
    /// [`Error::Interrupted`] soon after `stop` is set. The files written until then are whole.
    pub fn restore_watched(
        &self,
        folder: &Path,
        overwrite: bool,
        progress: &dyn Progress,
        stop: &AtomicBool,
    ) -> Result<Restored> {
        let vault = Vault::of(self);
        vault.restore(
            vault.list()?,
            folder,
            overwrite,
            Some(Watch { progress, stop }),
        )
    }
}

/// Somebody who follows a restore.
#[derive(Clone, Copy)]
struct Watch<'a> {
    progress: &'a dyn Progress,
    stop: &'a AtomicBool,
}

fn is_stopped(watch: Option<Watch<'_>>) -> bool {
    watch.is_some_and(|watch| watch.stop.load(Relaxed))
}

/// How far a file has got.
enum Stage {
    Waiting,
    /// Later segments have more of it.
    Begun(Partial),
    /// With the number of its bytes.
    Ended(Result<u64>),
}

impl Vault {
    fn list(&self) -> Result<FileList> {
        let mut list = FileList::default();
        for segment in 0..self.segments.len() {
            list.add_segment(segment, &self.load_archive(segment)?.0);
        }
        Ok(list)
    }

    fn restore(
        &self,
        list: FileList,
        folder: &Path,
        overwrite: bool,
        watch: Option<Watch<'_>>,
    ) -> Result<Restored> {
        let FileList { files, unnamed, .. } = list;
        let mut restored = Restored::default();
        for (name, damage) in unnamed {
            let error = damage.into();
            restored.lost.push(Lost { name, error });
        }
        let names = Vec::from_iter(files.iter().map(StoredFile::name));
        let target = Target::prepare(folder, &names, overwrite)?;
        if let Some(watch) = watch {
            let sizes = files.iter().map(StoredFile::size);
            watch.progress.start(sizes.fold(0, u64::saturating_add));
        }
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let workers = Workers::new(files.len().clamp(1, cores + WAITING_THREADS))?;

        let mut stages =
            Vec::from_iter(
                files
                    .iter()
                    .map(|file| match file.require_all_parts(&self.folder) {
                        Ok(()) => Stage::Waiting,
                        Err(error) => Stage::Ended(Err(error)),
                    }),
            );
        for segment in 0..self.segments.len() {
            let (live, flaws) = self.load_archive(segment)?;
            restored.met_damage |= !flaws.is_empty();
            let pass = Pass {
                segment,
                live: &live,
                target: &target,
                watch,
            };
            workers.install(|| pass.run(&files, &mut stages));
            if is_stopped(watch) {
                let path = self.folder.clone();
                return Err(Error::Interrupted { path });
            }
        }
        for (file, stage) in files.iter().zip(stages) {
            match stage {
                Stage::Ended(Ok(bytes)) => {
                    restored.files += 1;
                    restored.bytes += bytes;
                }
                Stage::Ended(Err(error)) => restored.lost.push(Lost {
                    name: file.name().to_owned(),
                    error,
                }),
                _ => unreachable!("every file's last segment has had its pass"),
            }
        }
        workers.install(|| target.sync_folders(&names))?;
        Ok(restored)
    }
}

/// Writes what one segment has of the files.
struct Pass<'a> {
    segment: usize,
    live: &'a LiveSegment,
    target: &'a Target,
    watch: Option<Watch<'a>>,
}

impl Pass<'_> {
    fn run(&self, files: &[StoredFile], stages: &mut [Stage]) {
        let is_here =
            |file: &StoredFile| file.parts.iter().any(|part| part.segment == self.segment);
        let here = Vec::from_iter(files.iter().zip(stages).filter(|(file, _)| is_here(file)));
        here.into_par_iter().for_each_init(
            || self.live.segment.reader(),
            |reader, (file, stage)| {
                if is_stopped(self.watch) {
                    return;
                }
                let before = std::mem::replace(stage, Stage::Waiting);
                *stage = match self.advance(file, before, reader) {
                    Ok(next) => next,
                    Err(error) => Stage::Ended(Err(error.affecting(file.name()))),
                };
            },
        );
    }

    fn advance(
        &self,
        file: &StoredFile,
        stage: Stage,
        reader: &mut Checked<DocumentReader<'_>>,
    ) -> Result<Stage> {
        let mut partial = match stage {
            Stage::Waiting => self.target.begin(file.name(), file.metadata())?,
            Stage::Begun(partial) => partial,
            Stage::Ended(_) => return Ok(stage),
        };
        let reader = reader.as_mut().map_err(|damage| damage.clone())?;
        let Partial { out, path, len, .. } = &mut partial;
        for part in file
            .parts
            .iter()
            .filter(|part| part.segment == self.segment)
        {
            *len += self.live.write_source(reader, &part.source, out, path)?;
            if let Some(watch) = self.watch {
                watch.progress.advance(part.source.size);
            }
        }
        if file.parts.iter().any(|part| part.segment > self.segment) {
            return Ok(Stage::Begun(partial));
        }
        Ok(Stage::Ended(self.target.finish(partial)))
    }
}
