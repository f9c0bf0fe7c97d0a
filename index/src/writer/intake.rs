//! Reads one file into a feed, in place of any of its name.

use std::io::Read;
use std::sync::Arc;

use turnaj_sources::{RawPiece, ReadError, ReadOptions, Splitter, decompressed};

use super::feed::Feed;
use super::replay::{Replay, Stream};
use crate::build::{Id, Origin, Purpose};
use crate::segment::sources::{FileMetadata, SourceKind};
use crate::store::audience::Audience;
use crate::store::names;
use crate::{Error, Options, Place, Result};

/// A binary file goes to the archive in pieces of this size.
const BINARY_PIECE: u64 = 1 << 16;

/// What to do with a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Treatment {
    /// Read its documents, or skip it if it is no text.
    Read,
    /// Read its documents, or only archive it if it is no text.
    ReadOrKeep,
    /// Only archive it.
    Keep,
}

/// A file on its way in.
pub struct Incoming {
    /// Its name in the index, with any suffix of compression.
    pub name: String,
    /// Its name in messages.
    pub shown: String,
    /// See [`Source::root`](crate::segment::Source).
    pub root: u64,
    pub metadata: FileMetadata,
    pub audience: Audience,
    pub treatment: Treatment,
    /// Whether its old version has been dropped already.
    pub replaces: bool,
}

/// How one writer reads files.
pub struct Intake {
    pub read_options: ReadOptions,
    /// Stands for the options that say how to read this run's files; zero if all is detected.
    pub reading: u64,
    pub treatment: Treatment,
}

impl Intake {
    pub fn new(read_options: ReadOptions, options: &Options) -> Result<Intake> {
        read_options.validate().map_err(|error| Error::Setting {
            setting: "options",
            problem: error.to_string(),
        })?;
        let format = options.format.map(|format| format.to_string());
        let mut asked = format!(
            "{} {}",
            format.unwrap_or_default(),
            options.encoding.as_deref().unwrap_or_default()
        );
        for (flag, answer) in [("header", options.header), ("quotes", options.quotes)] {
            asked.extend(answer.map(|answer| format!(" {flag}={answer}")));
        }
        asked += &options.columns.join(",");
        let reading = match asked.trim() {
            "" => 0,
            _ => u64::from(crc32fast::hash(asked.as_bytes())) + 1,
        };
        let treatment = if options.keep_binary {
            Treatment::ReadOrKeep
        } else {
            Treatment::Read
        };
        Ok(Intake {
            read_options,
            reading,
            treatment,
        })
    }

    /// A file that comes as a stream, and not from a folder.
    pub fn stream_called(&self, name: &str) -> Incoming {
        Incoming {
            name: name.to_owned(),
            shown: name.to_owned(),
            root: 0,
            metadata: FileMetadata::default(),
            audience: Audience::Everyone,
            treatment: self.treatment,
            replaces: false,
        }
    }

    /// The file's name without its suffix of compression, and its pieces; `None` if it is no text.
    pub fn split(
        &self,
        feed: &Feed,
        name: &str,
        content: Stream,
    ) -> Result<Option<(String, Splitter)>, ReadError> {
        let (name, content) = decompressed(name, content)?;
        let limit = feed.workshop.budget.document;
        let splitter = Splitter::open(&name, content, &self.read_options, limit)?;
        Ok(splitter.map(|splitter| (name, splitter)))
    }

    pub fn add(&self, feed: &mut Feed, file: Incoming, content: Stream) -> Result<()> {
        let content = Replay::new(content);
        let split = match file.treatment {
            Treatment::Keep => Ok(None),
            _ => self.split(feed, &file.name, Box::new(content.clone())),
        };
        match split {
            Ok(Some((name, splitter))) => {
                content.forget();
                match self.admit(feed, file, name, SourceKind::Read)? {
                    Some(arrival) => arrival.read(splitter),
                    None => Ok(()),
                }
            }
            Ok(None) if file.treatment != Treatment::Read => {
                let name = file.name.clone();
                match self.admit(feed, file, name, SourceKind::Binary)? {
                    Some(arrival) => arrival.keep(content.rewound()),
                    None => Ok(()),
                }
            }
            Ok(None) if file.replaces => {
                Err(refusal(&file, "it changed while it was read; try again"))
            }
            Ok(None) => {
                feed.report.skip(file.shown);
                Ok(())
            }
            Err(error) => reject(feed, Error::input(&file.shown, 1, &error), file.replaces),
        }
    }

    /// Clears the way for `file` under `name`. `None` if it cannot have that and is skipped.
    fn admit<'a>(
        &self,
        feed: &'a mut Feed,
        file: Incoming,
        name: String,
        kind: SourceKind,
    ) -> Result<Option<Arrival<'a>>> {
        let problem = if !names::is_safe(&name) {
            Some("a file's name must be a relative path without `.` or `..`; rename it")
        } else if feed.kind_of(&name)? == Some(SourceKind::Added) {
            Some("the documents that a program added to this index have that name; rename it")
        } else {
            None
        };
        if let Some(problem) = problem {
            feed.report.tolerate(refusal(&file, problem))?;
            return Ok(None);
        }
        feed.confine(file.audience);
        let replaces = feed.drop_file(&name)? || file.replaces;
        let origin = Origin {
            name,
            shown: file.shown,
            kind,
            metadata: file.metadata,
            root: file.root,
            reading: self.reading,
        };
        Ok(Some(Arrival {
            feed,
            origin: Arc::new(origin),
            replaces,
            opens: true,
        }))
    }
}

fn refusal(file: &Incoming, problem: &str) -> Error {
    Error::Input {
        place: Place::new(&file.shown, None),
        problem: problem.to_owned(),
    }
}

/// An error that `costs_old_version` is never skipped: the index would keep neither.
fn reject(feed: &mut Feed, error: Error, costs_old_version: bool) -> Result<()> {
    if !feed.report.skips_errors {
        // An earlier document may be bad too, and the first error is the one to report.
        feed.drain()?;
    }
    if costs_old_version {
        return Err(error);
    }
    feed.report.tolerate(error)
}

/// A file whose pieces are going into the feed.
struct Arrival<'a> {
    feed: &'a mut Feed,
    origin: Arc<Origin>,
    replaces: bool,
    /// Whether it has had no piece yet.
    opens: bool,
}

impl Arrival<'_> {
    fn read(mut self, mut splitter: Splitter) -> Result<()> {
        loop {
            let batch = self.feed.batch_with_room()?;
            match splitter.next(&mut batch.bytes) {
                Ok(Some(piece)) => {
                    batch.push(&self.origin, purpose_of(piece), self.opens);
                    self.opens = false;
                }
                Ok(None) => break,
                Err(cause) => {
                    let error = Error::input(&self.origin.shown, 1, &cause);
                    if cause.is_io() {
                        return self.abandon(error);
                    }
                    reject(self.feed, error, false)?;
                }
            }
        }
        for warning in splitter.take_warnings() {
            self.feed.report.warn(warning, &self.origin.shown);
        }
        self.complete();
        Ok(())
    }

    fn keep(mut self, mut content: impl Read) -> Result<()> {
        loop {
            let batch = self.feed.batch_with_room()?;
            let start = batch.bytes.len();
            match content
                .by_ref()
                .take(BINARY_PIECE)
                .read_to_end(&mut batch.bytes)
            {
                Ok(0) => break,
                Ok(_) => batch.push(&self.origin, Purpose::Binary, self.opens),
                Err(cause) => {
                    batch.bytes.truncate(start);
                    let error = Error::io("read", self.origin.shown.as_ref())(cause);
                    return self.abandon(error);
                }
            }
            self.opens = false;
        }
        self.feed.report.summary.kept += 1;
        self.complete();
        Ok(())
    }

    fn complete(self) {
        self.feed.close(&self.origin, self.opens);
        let summary = &mut self.feed.report.summary;
        if self.replaces {
            summary.replaced += 1;
        } else {
            summary.added += 1;
        }
    }

    /// Half a file must not pass for the whole.
    fn abandon(self, error: Error) -> Result<()> {
        reject(self.feed, error, self.replaces)?;
        self.feed.close(&self.origin, self.opens);
        self.feed.drain()?;
        let extent = self.feed.extent(&self.origin.name)?;
        self.feed.report.summary.documents -= extent.documents;
        self.feed.report.summary.bytes -= extent.bytes;
        self.feed.drop_file(&self.origin.name)?;
        Ok(())
    }
}

fn purpose_of(piece: RawPiece) -> Purpose {
    match piece {
        RawPiece::Gap => Purpose::Gap,
        RawPiece::Whole { context } => Purpose::Document {
            context,
            id: Id::File,
            line: None,
        },
        RawPiece::Record {
            context,
            number,
            line,
        } => Purpose::Document {
            context,
            id: Id::Record(number),
            line: Some(line),
        },
    }
}
