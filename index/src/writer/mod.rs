//! Changes an index: adds, replaces and deletes, then commits all of it or nothing.

mod budget;
mod feed;
pub(crate) mod folder;
mod merge;
mod paths;
mod repair;

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use budget::Budget;
use folder::Folder;
pub use paths::Progress;

use crate::build::{Analysed, Batch, Origin, Recipe, SegmentBuilder};
use crate::manifest::Manifest;
use crate::snapshot::{self, LiveSegment};
use crate::store::disk::Disk;
use crate::workers::{Pending, Workers};
use crate::{Address, Error, Options, Place, Result, Settings};
use turnaj_sources::ReadOptions;

/// At most this many skipped files, errors and warnings are kept for a summary.
const LISTED: usize = 10_000;

/// What a commit did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// Documents added.
    pub documents: u64,
    /// Files added that the index did not have.
    pub added: u64,
    /// Files that replaced one of the same name.
    pub replaced: u64,
    /// Files that the index already had as they are.
    pub unchanged: u64,
    /// Files dropped because they were deleted by name, or gone.
    pub removed: u64,
    /// Documents deleted by id.
    pub deleted: u64,
    /// The bytes of the files added and replaced.
    pub bytes: u64,
    /// Binary and special files, and folders of indexes and version control: not archived.
    pub skipped: u64,
    /// The first 10,000 of those.
    pub skipped_paths: Vec<String>,
    /// Bad documents and unreadable files that [`Options::skip_errors`] went past, and what
    /// [`Writer::repair`] gave up.
    pub failed: u64,
    /// The first 10,000 of those.
    pub errors: Vec<Error>,
    /// Oddities of the sources that were no errors, each with the first place that showed it.
    pub warnings: BTreeMap<String, Place>,
}

/// The one writer of an index. Nothing that it does shows until [`commit`](Self::commit).
///
/// After an error other than an unknown id, it refuses further work and the index stays as it
/// was at the last commit. A commit that fails only at its very last sync has taken effect.
pub struct Writer {
    options: Options,
    read_options: ReadOptions,
    budget: Budget,
    workers: Workers,
    recipe: Recipe,
    generation: u64,
    next_segment: u64,
    /// Committed segments and finished new ones.
    segments: Vec<LiveSegment>,

    batch: Batch,
    /// Each with its weight.
    in_flight: VecDeque<(Pending<Analysed>, usize)>,
    builder: Option<SegmentBuilder>,
    /// The files that have pieces outside `segments`.
    unflushed: HashSet<String>,
    /// Whether the pieces come from the archive, not from the user.
    merging: bool,

    summary: Summary,
    changed: bool,
    failed: bool,
    folder: Folder,
}

impl Writer {
    /// Opens the index in `folder`, or starts one if the folder is empty or absent.
    pub fn open(folder: impl AsRef<Path>, options: &Options) -> Result<Writer> {
        Writer::open_with(folder.as_ref(), options, Settings::new(options))
    }

    /// Like [`open`](Self::open), but a new index gets the settings of the index in `model`.
    pub fn open_like(
        folder: impl AsRef<Path>,
        model: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Writer> {
        Writer::open_with(
            folder.as_ref(),
            options,
            snapshot::committed(model.as_ref())?.0.settings,
        )
    }

    fn open_with(path: &Path, options: &Options, settings: Settings) -> Result<Writer> {
        let budget = Budget::new(options)?;
        let folder = Folder::lock(Disk {
            fault: options.fault.clone(),
            ..Disk::new(path)
        })?;
        let (mut manifest, mend) = match Manifest::read(path)? {
            Some((manifest, damage)) if manifest.generation > 0 => (manifest, damage.is_some()),
            _ => (
                Manifest {
                    generation: 0,
                    next_segment: 1,
                    settings,
                    segments: Vec::new(),
                },
                true,
            ),
        };
        manifest.settings.admit(options, path)?;
        let analyzer = manifest.settings.analyzer(options.tokenizer.as_ref())?;
        let read_options = manifest.settings.read_options(options);
        read_options.validate().map_err(|error| Error::Setting {
            setting: "options",
            problem: error.to_string(),
        })?;
        if manifest.generation == 0 {
            // Marks the folder as ours, so that what a crash leaves here may be swept.
            manifest.write(&folder.disk)?;
        }
        let Manifest {
            generation,
            next_segment,
            settings,
            segments,
        } = manifest;
        Ok(Writer {
            options: options.clone(),
            read_options,
            workers: Workers::new(budget.threads)?,
            budget,
            generation,
            next_segment,
            segments: segments
                .into_iter()
                .map(|entry| LiveSegment::open(path, entry, &analyzer))
                .collect::<Result<_>>()?,
            recipe: Recipe {
                settings: Arc::new(settings),
                analyzer,
            },
            batch: Batch::default(),
            in_flight: VecDeque::new(),
            builder: None,
            unflushed: HashSet::new(),
            merging: false,
            summary: Summary::default(),
            changed: mend,
            failed: false,
            folder,
        })
    }

    /// Adds a file called `name`, in place of any of that name. The name is a relative path with
    /// `/` between its parts; its ending tells the format and any compression.
    pub fn add(&mut self, name: &str, content: impl Read + Send + 'static) -> Result<()> {
        self.guarded(|writer| {
            let opened = turnaj_sources::decompressed(name, Box::new(content));
            let (inner, content) = opened.map_err(|error| Error::input(name, 1, &error))?;
            let origin = Origin {
                name: inner,
                shown: name.to_owned(),
                root: 0,
                reading: writer.reading(),
            };
            writer.add_source(origin, content, false)
        })
    }

    /// Whether the index has a file called `name`, counting this writer's changes.
    pub fn has_file(&self, name: &str) -> Result<bool> {
        for live in &self.segments {
            if live.source(name)?.is_some() {
                return Ok(true);
            }
        }
        Ok(self.unflushed.contains(name))
    }

    /// Deletes the document with `id`, or else the file of that name with all its documents.
    ///
    /// A deleted record is cut out of its file: `restore` gives the rest. A document that is a
    /// whole file takes the file along.
    pub fn delete(&mut self, id: &str) -> Result<()> {
        let found = self.guarded(|writer| {
            writer.flush()?;
            if let Some(address) = snapshot::find(&writer.segments, id)? {
                return writer.delete_at(address, id).map(|()| true);
            }
            let dropped = writer.drop_source(id)?;
            writer.summary.removed += dropped as u64;
            Ok(dropped)
        })?;
        let path = self.folder.disk.folder.clone();
        found.then_some(()).ok_or_else(|| Error::NoSuchDocument {
            path,
            id: id.to_owned(),
        })
    }

    /// Makes every change so far visible and durable, all at once.
    pub fn commit(&mut self) -> Result<Summary> {
        self.guarded(|writer| {
            writer.flush()?;
            if writer.changed {
                writer.segments.retain(|live| live.live_files() > 0);
                writer.merge_by_policy()?;
                writer.generation += 1;
                let manifest = Manifest {
                    generation: writer.generation,
                    next_segment: writer.next_segment,
                    settings: Settings::clone(&writer.recipe.settings),
                    segments: writer.segments.iter().map(LiveSegment::to_entry).collect(),
                };
                manifest.write(&writer.folder.disk)?;
                writer.changed = false;
                // The commit stands; files that cannot be removed now are swept later.
                let _ = writer.folder.sweep();
            }
            Ok(std::mem::take(&mut writer.summary))
        })
    }

    /// What the next commit would report, once everything added has been read.
    pub fn summary(&mut self) -> Result<&Summary> {
        self.guarded(Writer::drain)?;
        Ok(&self.summary)
    }

    /// Runs `operation` unless an earlier one has failed halfway.
    fn guarded<T>(&mut self, operation: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Abandoned {
                path: self.folder.disk.folder.clone(),
            });
        }
        let value = operation(self)?;
        self.failed = false;
        Ok(value)
    }

    /// Deletes the document with `id` at `address`, and its file if that has no other document
    /// and is named like it.
    fn delete_at(&mut self, address: Address, id: &str) -> Result<()> {
        self.segments[address.segment as usize].delete(address.doc..address.doc + 1);
        self.summary.deleted += 1;
        self.changed = true;
        if snapshot::source_of(&self.segments, address)?.name == id && self.extent(id)?.0 == 0 {
            self.summary.removed += self.drop_source(id)? as u64;
        }
        Ok(())
    }

    /// The live documents and the bytes of the file called `name`, in finished segments.
    fn extent(&self, name: &str) -> Result<(u64, u64)> {
        let (mut documents, mut bytes) = (0, 0);
        for live in &self.segments {
            if let Some((_, part)) = live.source(name)? {
                documents += part.docs.filter(|&doc| live.is_live(doc)).count() as u64;
                bytes += part.size;
            }
        }
        Ok((documents, bytes))
    }

    /// Drops every part of the file called `name`, and tells whether there was any.
    fn drop_source(&mut self, name: &str) -> Result<bool> {
        if self.unflushed.contains(name) {
            self.flush()?;
        }
        let mut dropped = false;
        for live in &mut self.segments {
            if let Some((index, source)) = live.source(name)? {
                live.entry.dropped.insert(index);
                live.delete(source.docs);
                dropped = true;
            }
        }
        self.changed |= dropped;
        Ok(dropped)
    }

    /// Stands for this writer's format and encoding; zero if it detects both.
    fn reading(&self) -> u64 {
        let format = self.options.format.map(|format| format.to_string());
        match (format, &self.options.encoding) {
            (None, None) => 0,
            (format, encoding) => {
                let both = format!(
                    "{} {}",
                    format.unwrap_or_default(),
                    encoding.as_deref().unwrap_or_default()
                );
                crc32fast::hash(both.as_bytes()) as u64 + 1
            }
        }
    }

    /// Lists `error` if errors are to be skipped, and else returns it.
    fn tolerate(&mut self, error: Error) -> Result<()> {
        if !self.options.skip_errors || self.merging {
            return Err(error);
        }
        self.list_error(error);
        Ok(())
    }

    fn list_error(&mut self, error: Error) {
        self.summary.failed += 1;
        if self.summary.errors.len() < LISTED {
            self.summary.errors.push(error);
        }
    }

    fn warn(&mut self, warning: impl Into<String>, file: &str) {
        let warning = self.summary.warnings.entry(warning.into());
        warning.or_insert_with(|| Place::new(file, None));
    }

    fn skip(&mut self, path: String) {
        self.summary.skipped += 1;
        if self.summary.skipped_paths.len() < LISTED {
            self.summary.skipped_paths.push(path);
        }
    }
}
