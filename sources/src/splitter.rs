//! The first pass: a source becomes pieces.

use std::io::{self, Read};
use std::sync::Arc;

use super::error::{Problem, shown};
use super::window::{BOM, CHUNK, SourceWindow};
use super::{Context, Format, ReadError, ReadOptions, encoding, flags, formats};

/// A stretch of a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RawPiece {
    /// Bytes between documents, such as a header or blank lines. A long gap comes as several.
    Gap,
    /// The whole source, which is one document.
    Whole {
        /// What [`extract`](super::extract) needs to read it.
        context: Arc<Context>,
    },
    /// One of the source's documents.
    Record {
        /// What [`extract`](super::extract) needs to read it.
        context: Arc<Context>,
        /// Its number in the source, from 1. Refused records count too.
        number: u64,
        /// The line of its first byte, from 1.
        line: u64,
    },
}

/// A format's verdict on what comes next in a source. Lengths count bytes of [`SourceWindow::rest`].
pub(super) enum Cut {
    Gap(usize),
    Whole(usize),
    Record(usize),
    /// A record that cannot be read, and what to pass over.
    BadRecord(ReadError, Skip),
    /// A fault outside any record, and what to pass over.
    BadGap(ReadError, Skip),
    End,
}

/// Bytes to give as gaps before the format is asked again.
#[derive(Clone, Copy)]
pub(super) enum Skip {
    Bytes(usize),
    Line,
    ToEnd,
}

/// Finds the boundaries of one format's documents.
pub(super) trait Cutter: Send {
    /// Looks at what comes next, taking nothing. The context may be changed for the next record.
    fn cut(&mut self, source: &mut SourceWindow, context: &mut Arc<Context>) -> io::Result<Cut>;
}

/// The cutter of files that are one document, with its advice for a file over the limit.
pub(super) struct WholeFile(pub &'static str);

impl Cutter for WholeFile {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        source.fill(source.limit.saturating_add(1))?;
        Ok(match source.rest().len() {
            length if length > source.limit => Cut::BadGap(source.too_large(self.0), Skip::ToEnd),
            length => Cut::Whole(length),
        })
    }
}

/// The cutter of a file that has no document, and has said why in a warning.
pub(super) struct ArchivedOnly;

impl Cutter for ArchivedOnly {
    fn cut(&mut self, source: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        source.fill(1)?;
        Ok(match source.rest().len() {
            0 => Cut::End,
            length => Cut::Gap(length),
        })
    }
}

struct Utf32;

impl Cutter for Utf32 {
    fn cut(&mut self, _: &mut SourceWindow, _: &mut Arc<Context>) -> io::Result<Cut> {
        Ok(Cut::BadGap(Problem::Utf32.into(), Skip::ToEnd))
    }
}

/// A source's first context, and its cutter.
type Opened = (Context, Box<dyn Cutter>);

#[cfg(feature = "documents")]
fn open_packed(name: &str, source: &mut SourceWindow, options: &ReadOptions) -> Option<Opened> {
    let head = source.raw(source.rest().len());
    let format = options
        .format
        .or_else(|| super::packed::recognise(head, name));
    let format = format.filter(|format| format.is_packed() && !head.is_empty())?;
    // These formats name their own encodings.
    source.detector = encoding::Detector::new(Some(encoding::Charset::UTF_8));
    let mut context = Context::new(format, options);
    context.limit = source.limit as u64;
    Some((context, super::packed::cutter(format)))
}

#[cfg(not(feature = "documents"))]
fn open_packed(_: &str, _: &mut SourceWindow, _: &ReadOptions) -> Option<Opened> {
    None
}

/// Gives `None` for a binary file.
fn open_text(
    name: &str,
    source: &mut SourceWindow,
    options: &ReadOptions,
) -> Result<Option<Opened>, ReadError> {
    let raw = source.raw(source.rest().len());
    let utf32 = raw.starts_with(b"\xFF\xFE\0\0") || raw.starts_with(b"\0\0\xFE\xFF");
    let is_marked = encoding::marked(raw).is_some();
    let head = source.rest();
    let head = head.strip_prefix(BOM).unwrap_or(head);
    let trusted =
        options.format.is_some() || formats::is_known_extension(&formats::extension(name));
    if !utf32 && encoding::is_binary(head, trusted) {
        return Ok(None);
    }
    let format = match head {
        [] => Format::TEXT,
        _ => formats::recognise(name, head, options),
    };
    let reader = format.reader().ok_or(Problem::LeftOut(format.name()))?;
    if let Some(label) = (reader.declared)(head) {
        source.detector.declare(&label, reader.strict);
    }
    if !is_marked {
        options.used.note("--encoding");
    }
    let mut context = Context::new(format, options);
    let cutter = match utf32 {
        true => Box::new(Utf32),
        false => (reader.open)(source, options, &mut context)?,
    };
    Ok(Some((context, cutter)))
}

/// Cuts a source into pieces whose concatenation is exactly its bytes. It holds little more than
/// one document in memory.
pub struct Splitter {
    source: SourceWindow,
    cutter: Box<dyn Cutter>,
    context: Arc<Context>,
    skip: Option<Skip>,
    records: u64,
    /// Neither a document nor an error has come so far.
    is_silent: bool,
    /// What `--record` names, if it applies to this format.
    record: Option<String>,
}

impl Splitter {
    /// Finds the format and encoding of `input`, or gives `None` for a binary file. A document of
    /// more than `max_document` bytes is refused.
    pub fn open(
        name: &str,
        input: Box<dyn Read + Send>,
        options: &ReadOptions,
        max_document: usize,
    ) -> Result<Option<Self>, ReadError> {
        let given = options
            .encoding
            .as_deref()
            .map(encoding::named)
            .transpose()?;
        let mut source = SourceWindow::open(input, given, max_document)?;
        let opened = match open_packed(name, &mut source, options) {
            Some(opened) => Some(opened),
            None => open_text(name, &mut source, options)?,
        };
        let Some((context, cutter)) = opened else {
            return Ok(None);
        };
        options.used.note(flags::ANY_SOURCE);
        let record = options
            .record
            .clone()
            .filter(|_| context.format.has_structures());
        Ok(Some(Self {
            source,
            cutter,
            context: Arc::new(context),
            skip: None,
            records: 0,
            is_silent: true,
            record,
        }))
    }

    /// Appends the next piece's bytes to `out`, or gives `None` at the end.
    ///
    /// An error appends nothing. Unless it [is one of I/O](ReadError::is_io), further calls give
    /// the offending bytes as gaps and then go on with the next record.
    pub fn next(&mut self, out: &mut Vec<u8>) -> Result<Option<RawPiece>, ReadError> {
        let cut = match self.skipped()? {
            Some(length) => Cut::Gap(length),
            None if matches!(self.skip, Some(Skip::ToEnd)) => Cut::End,
            None => self.cutter.cut(&mut self.source, &mut self.context)?,
        };
        self.is_silent &= matches!(cut, Cut::Gap(_) | Cut::End);
        let (piece, length) = match cut {
            Cut::End => {
                if std::mem::take(&mut self.is_silent) {
                    self.explain_silence();
                }
                return Ok(None);
            }
            Cut::Gap(length) => (RawPiece::Gap, length),
            Cut::Whole(length) => {
                self.skip = Some(Skip::ToEnd);
                let context = self.context(length)?;
                (RawPiece::Whole { context }, length)
            }
            Cut::Record(length) => {
                self.records += 1;
                if self.record.is_some() {
                    self.context.used.note("--record");
                }
                let piece = RawPiece::Record {
                    context: self.context(length)?,
                    number: self.records,
                    line: self.source.line(),
                };
                (piece, length)
            }
            Cut::BadRecord(error, skip) => {
                self.records += 1;
                self.skip = Some(skip);
                return Err(error);
            }
            Cut::BadGap(error, skip) => {
                self.skip = Some(skip);
                return Err(error);
            }
        };
        self.source.take(length, out);
        Ok(Some(piece))
    }

    /// What the user should hear about the source as a whole, such as a guessed header. The list
    /// is complete once [`next`](Self::next) has given `None`.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.source.warnings)
    }

    fn explain_silence(&mut self) {
        let format = self.context.format;
        match &self.record {
            Some(name) => self.source.warn(format!(
                "the file has no `{}` for --record, so it is archived but not searched",
                shown(name)
            )),
            None if self.source.warnings.is_empty() => self.source.warn(format!(
                "the file was read as {format} and holds no document, so it is archived but not \
                 searched; --format text reads it as plain text"
            )),
            None => {}
        }
    }

    /// The length of the next gap that an error left behind.
    fn skipped(&mut self) -> io::Result<Option<usize>> {
        let Some(skip) = self.skip else {
            return Ok(None);
        };
        self.source.fill(1)?;
        let rest = self.source.rest();
        let rest = &rest[..rest.len().min(CHUNK)];
        let (length, left) = match skip {
            Skip::ToEnd => (rest.len(), Some(skip)),
            Skip::Bytes(count) if count > CHUNK => (CHUNK, Some(Skip::Bytes(count - CHUNK))),
            Skip::Bytes(count) => (count, None),
            Skip::Line => match memchr::memchr(self.source.newline, rest) {
                Some(at) => (at + 1, None),
                None => (rest.len(), Some(skip)),
            },
        };
        self.skip = left;
        Ok((length > 0).then_some(length))
    }

    /// The context of the document in the next `length` bytes.
    fn context(&mut self, length: usize) -> io::Result<Arc<Context>> {
        self.source.detect(length)?;
        let found = (self.source.detector.encoding, self.source.detector.guessed);
        if (self.context.encoding, self.context.guessed) != found {
            let context = Arc::make_mut(&mut self.context);
            (context.encoding, context.guessed) = found;
        }
        Ok(Arc::clone(&self.context))
    }
}
