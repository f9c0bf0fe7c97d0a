//! Changes an index: adds, replaces and deletes, then commits all of it or nothing.
//!
//! [`Writer`] only directs. Files come through `update` and `intake`, and single documents through
//! `documents`; `feed` batches their pieces into segments; `merge` feeds old segments to a feed of
//! its own.

mod absorb;
mod budget;
mod claims;
mod documents;
mod drop_damaged;
mod exclude;
mod feed;
mod folder;
mod intake;
mod listing;
mod merge;
mod repair;
mod replay;
mod segments;
mod summary;
mod unfinished;
mod update;
mod walk;
mod workshop;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use turnaj_sources::decompressed;

use budget::Budget;
use documents::Documents;
use feed::Feed;
use folder::Folder;
use intake::Intake;
use listing::{Exclusion, Lister};
use merge::Merger;
pub use repair::Repaired;
use summary::Report;
pub use summary::Summary;
use update::Update;
use walk::Unreadable;
use workshop::Workshop;

use crate::analysis::Analyzer;
use crate::build::Recipe;
use crate::manifest::{self, Manifest, SegmentEntry};
use crate::{Error, Options, Progress, Result, Settings, Snapshot};

/// The one writer of an index. Nothing that it does shows until [`commit`](Self::commit).
///
/// After an error other than an unknown id or a refused document, it refuses further work and the
/// index stays as it was at the last commit. A commit that fails only at its very last sync has
/// taken effect.
///
/// ```
/// # use turnaj_index as turnaj;
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("index");
/// let mut writer = turnaj::Writer::open(&folder, &turnaj::Options::default())?;
/// writer.add("dopis.txt", "Zítra v Praze.".as_bytes())?;
/// writer.add_document("vzkaz", "Přijdu později.", &[("author", "Eva")])?;
/// writer.delete("dopis.txt")?;
/// writer.commit()?;
/// assert!(!writer.has_file("dopis.txt")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Writer {
    tokenizer: Option<Analyzer>,
    exclusions: Vec<Exclusion>,
    intake: Intake,
    documents: Documents,
    /// Of the last commit.
    generation: u64,
    failed: bool,
    feed: Feed,
}

/// A locked index whose segments are still to be opened.
struct Opening {
    feed: Feed,
    generation: u64,
    entries: Vec<SegmentEntry>,
    /// Whether a commit is due even if nothing else changes.
    is_outdated: bool,
}

/// Locks the index at `path`, or starts one that has `settings`.
fn open_feed(path: &Path, options: &Options, settings: Settings) -> Result<Opening> {
    let budget = Budget::new(options)?;
    let folder = Folder::lock(path, options)?;
    let committed = Manifest::read(path)?.filter(|found| found.0.generation > 0);
    let is_sound = matches!(committed, Some((_, None)));
    let mut manifest = committed.map_or(Manifest::unfinished(settings), |found| found.0);
    let parity = manifest.settings.parity;
    manifest.settings.admit(options, path)?;
    let analyzer = manifest.settings.analyzer(options.tokenizer.as_ref())?;
    if manifest.generation == 0 {
        // Marks the folder as ours, so that what a crash leaves here may be swept.
        manifest.write(&folder.disk)?;
    }
    let is_outdated = !is_sound || parity != manifest.settings.parity;
    let recipe = Recipe {
        settings: Arc::new(manifest.settings),
        analyzer,
    };
    let workshop = Workshop::new(folder, budget, manifest.next_segment)?;
    Ok(Opening {
        feed: Feed::new(Arc::new(workshop), recipe, Report::new(options.skip_errors)),
        generation: manifest.generation,
        entries: manifest.segments,
        is_outdated,
    })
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
        let settings = manifest::committed(model.as_ref())?.0.settings;
        Writer::open_with(folder.as_ref(), options, settings)
    }

    fn open_with(path: &Path, options: &Options, settings: Settings) -> Result<Writer> {
        let exclusions = options.exclude.iter().map(|text| Exclusion::new(text));
        let exclusions = exclusions.collect::<Result<_>>()?;
        let opening = open_feed(path, options, settings)?;
        let mut feed = opening.feed;
        for entry in opening.entries {
            feed.append(entry)?;
        }
        feed.segments.changed = opening.is_outdated;
        Ok(Writer {
            tokenizer: options.tokenizer.clone(),
            exclusions,
            intake: Intake::new(feed.recipe.settings.read_options(options), options)?,
            documents: Documents::new(),
            generation: opening.generation,
            failed: false,
            feed,
        })
    }

    /// Adds a file called `name`, in place of any of that name. The name is a relative path with
    /// `/` between its parts; its ending tells the format and any compression.
    pub fn add(&mut self, name: &str, content: impl Read + Send + 'static) -> Result<()> {
        self.guarded(|writer| {
            let Writer {
                feed,
                documents,
                intake,
                ..
            } = writer;
            documents.pass_on(feed)?;
            if documents.may_be_in(name) {
                documents.settle(feed)?;
            }
            intake.add(feed, intake.stream_called(name), Box::new(content))
        })
    }

    /// Like [`add`](Self::add), for a pipe: compression is also known by its first bytes. Without
    /// a `name`, it takes the first free one of `stdin`, `stdin-2`, … Returns the name that it got.
    pub fn add_piped(
        &mut self,
        name: Option<&str>,
        content: impl Read + Send + 'static,
    ) -> Result<String> {
        let unpack = |name: &str, content| {
            decompressed(name, content).map_err(|error| Error::input("standard input", 1, &error))
        };
        let (mut inner, mut content) = unpack(name.unwrap_or("-"), Box::new(content))?;
        if name.is_none() {
            // What was piped in before has no other copy, so it is never replaced unasked.
            inner = "stdin".to_owned();
            let mut number = 1;
            while self.has_file(&inner)? {
                number += 1;
                inner = format!("stdin-{number}");
            }
        } else if name == Some(&inner) {
            content = unpack("-", content)?.1;
        }
        self.add(&inner, content)?;
        Ok(inner)
    }

    /// Adds one document, in place of any that has `id`. The name of a field may repeat.
    ///
    /// Such documents are the lines of a file called `added-documents.jsonl`, which `restore`
    /// writes like any other. An id must not be empty or have spaces at its ends, and no field can
    /// be called `id` or `text`; a document that is refused for that leaves the writer usable.
    pub fn add_document(&mut self, id: &str, text: &str, fields: &[(&str, &str)]) -> Result<()> {
        self.guarded(|writer| {
            let Writer {
                feed, documents, ..
            } = writer;
            feed.workshop.disk().go_on()?;
            documents.name_file(feed)?;
            if documents.weight() >= feed.workshop.budget.batch {
                documents.pass_on(feed)?;
            }
            Ok(())
        })?;
        let limit = self.feed.workshop.budget.document;
        self.documents.add(id, text, fields, limit)
    }

    /// Adds the new files among `paths`, replaces the changed ones and skips the rest.
    ///
    /// A file in a folder is named by its path below that folder, any other by its bare name.
    /// With `sync`, files that came from one of these folders and are gone from it, or are now
    /// excluded, are dropped.
    pub fn update(
        &mut self,
        paths: &[impl AsRef<Path>],
        sync: bool,
        progress: Option<Arc<dyn Progress>>,
    ) -> Result<()> {
        let paths = Vec::from_iter(paths.iter().map(AsRef::as_ref));
        self.flushed(|writer| {
            let update = Update::new(&mut writer.feed, &writer.intake);
            update.run(&paths, &mut writer.exclusions, sync, progress)
        })
    }

    /// The files that [`update`](Self::update) would look at for `path`, in its order. Those
    /// that turn out to be binary are among them. It changes nothing.
    pub fn files_in(&mut self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let mut aside = self.feed.sibling();
        aside.report.skips_errors = self.feed.report.skips_errors;
        let files = Lister::list(&mut aside, &mut self.exclusions, &[path.as_ref()])?;
        Ok(Vec::from_iter(files.into_iter().map(|file| file.path)))
    }

    /// Whether the index has a file called `name`, counting this writer's changes.
    pub fn has_file(&self, name: &str) -> Result<bool> {
        Ok(self.documents.are_in(name) || self.feed.has_file(name)?)
    }

    /// Deletes the document with `id`, or else the file of that name with all its documents.
    ///
    /// A deleted record is cut out of its file: `restore` gives the rest. A document that is a
    /// whole file takes the file along.
    pub fn delete(&mut self, id: &str) -> Result<()> {
        let found = self.guarded(|writer| {
            let Writer {
                feed, documents, ..
            } = writer;
            // An older version may have gone further already.
            let was_waiting = documents.remove(id);
            if feed.delete_document(id)? || was_waiting {
                return Ok(true);
            }
            if documents.are_in(id) {
                documents.settle(feed)?;
            }
            let dropped = feed.drop_file(id)?;
            feed.report.summary.removed += u64::from(dropped);
            Ok(dropped)
        })?;
        if found {
            return Ok(());
        }
        Err(Error::NoSuchDocument {
            path: self.feed.workshop.path().to_owned(),
            id: id.to_owned(),
        })
    }

    /// Merges all segments into as few as the memory allows, in the present format, and frees
    /// what was deleted.
    ///
    /// It reads only the archive, with the help of its parity, so it also mends the other files.
    pub fn compact(&mut self) -> Result<()> {
        self.flushed(|writer| Merger::new(&mut writer.feed, Unreadable::Fails).merge_all())
    }

    /// Like [`compact`](Self::compact), but gives up the documents and the bytes between them
    /// that damage has made unreadable, so that the other records of their files are saved.
    /// [`Repaired::repair`] is the repair that gives nothing up.
    ///
    /// Each loss is in the commit's [`Summary::errors`]. It still fails if a segment cannot be
    /// opened or its list of files is damaged.
    pub fn repair(&mut self) -> Result<()> {
        self.flushed(|writer| drop_damaged::drop_damaged(&mut writer.feed))
    }

    /// Adds every file of the index in `other`, which is only read.
    ///
    /// Its segments are copied if they are sound and analysed as this index's are; else their
    /// sources are indexed again. A file name or an id that both indexes have is an error.
    pub fn absorb(&mut self, other: impl AsRef<Path>) -> Result<()> {
        self.flushed(|writer| {
            let tokenizer = writer.tokenizer.as_ref();
            let other = Snapshot::open(other.as_ref(), tokenizer)?;
            absorb::absorb(&mut writer.feed, &other, tokenizer)
        })
    }

    /// Makes every change so far visible and durable, all at once.
    pub fn commit(&mut self) -> Result<Summary> {
        self.flushed(|writer| {
            let feed = &mut writer.feed;
            for warning in writer.intake.read_options.unused_flags() {
                feed.warn(warning);
            }
            if feed.segments.changed {
                feed.segments.list.retain(|live| live.live_files() > 0);
                Merger::new(feed, Unreadable::Fails).merge_by_policy()?;
                writer.generation += 1;
                feed.publish(writer.generation)?;
            }
            Ok(feed.report.take())
        })
    }

    /// What the next commit would report, once everything added has been read.
    pub fn summary(&mut self) -> Result<&Summary> {
        self.guarded(|writer| {
            writer.documents.settle(&mut writer.feed)?;
            writer.feed.drain()
        })?;
        Ok(&self.feed.report.summary)
    }

    /// Runs `operation` once everything added so far is in finished segments.
    fn flushed<T>(&mut self, operation: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
        self.guarded(|writer| {
            writer.documents.settle(&mut writer.feed)?;
            writer.feed.flush()?;
            operation(writer)
        })
    }

    /// Runs `operation` unless an earlier one has failed halfway.
    fn guarded<T>(&mut self, operation: impl FnOnce(&mut Writer) -> Result<T>) -> Result<T> {
        if self.failed {
            return Err(Error::Abandoned {
                path: self.feed.workshop.path().to_owned(),
            });
        }
        self.failed = true;
        let value = operation(self)?;
        self.failed = false;
        Ok(value)
    }
}
