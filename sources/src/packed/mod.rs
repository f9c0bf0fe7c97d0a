//! Formats whose text is compressed or encoded: PDF, office files, e-books and mail. They are
//! read from bytes, by parsers that are [contained](contain), and a file that cannot be read is an
//! empty document with a warning, never an error.

#[cfg(unix)]
mod child;
mod contain;
mod docx;
mod epub;
mod flow;
mod mail;
mod mbox;
mod odt;
mod package;
mod pdf;
mod rtf;
mod xlsx;

use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::splitter::{ArchivedOnly, Cut, Cutter};
use crate::window::SourceWindow;
use crate::{Context, Document, Format, ReadError};
use contain::Allowance;

/// Where two recognise a file, the earlier wins. The names are those of
/// [`PACKED`](crate::formats::PACKED).
static READERS: [PackedReader; 8] = [
    pdf::READER,
    docx::READER,
    odt::READER,
    epub::READER,
    xlsx::READER,
    rtf::READER,
    mbox::READER,
    mail::READER,
];

/// How one packed format is recognised and read.
struct PackedReader {
    name: &'static str,
    /// Given a file's beginning, and its extension in lower case.
    recognises: fn(&[u8], &str) -> bool,
    parse: Parse,
    /// Its content is compressed, so even a small file may need any amount of memory.
    expands: bool,
}

type Parse = fn(&[u8], Limits) -> Result<Document<'static>, Unreadable>;

#[derive(Clone, Copy)]
struct Limits {
    /// The most that a file may unpack to, and the most text that it may give.
    bytes: usize,
    /// How many files enclose this one.
    nesting: usize,
}

/// Why a file gave no text.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Unreadable {
    Encrypted,
    Damaged(String),
    TooLarge,
    TooSlow,
    OutOfMemory,
    Crashed,
}

impl Unreadable {
    fn damaged(problem: impl Into<String>) -> Self {
        Self::Damaged(problem.into())
    }

    fn warning(&self, format: &str, limits: Limits) -> String {
        const SAVE_AGAIN: &str = "open it in its own program and save it again";
        const MORE_MEMORY: &str = "if it is sound, raise --memory";
        let (cause, remedy) = match self {
            Self::Encrypted => (
                "is encrypted".into(),
                "save a copy without its password or protection",
            ),
            Self::Damaged(problem) => (format!("is damaged ({problem})"), SAVE_AGAIN),
            Self::TooLarge => (
                format!("expands to more than the limit of {} bytes", limits.bytes),
                MORE_MEMORY,
            ),
            Self::TooSlow => (
                "took its parser too long, and may be damaged".into(),
                SAVE_AGAIN,
            ),
            Self::OutOfMemory => (
                "took its parser too much memory, and may be damaged".into(),
                MORE_MEMORY,
            ),
            Self::Crashed => (
                "made its parser crash, and may be damaged".into(),
                SAVE_AGAIN,
            ),
        };
        let format = format.to_uppercase();
        format!(
            "the {format} file {cause}, so it is archived but its text is not searched; {remedy}"
        )
    }
}

impl From<ReadError> for Unreadable {
    fn from(_: ReadError) -> Self {
        Self::damaged("a part of it is malformed XML")
    }
}

fn find(head: &[u8], name: &str) -> Option<&'static PackedReader> {
    let extension = crate::formats::extension(name);
    let with = |extension: &str| {
        READERS
            .iter()
            .find(|reader| (reader.recognises)(head, extension))
    };
    // The content outranks the name, except that mail has too little of a signature for that.
    let by_content = with("").filter(|reader| reader.expands);
    by_content.or_else(|| with(&extension))
}

/// The packed format of a file with this beginning and name, if it has one.
pub fn recognise(head: &[u8], name: &str) -> Option<Format> {
    find(head, name)?.name.parse().ok()
}

pub fn cutter(format: Format) -> Box<dyn Cutter> {
    match format.name() == mbox::READER.name {
        true => Box::new(mbox::Messages::default()),
        false => Box::new(WholeOrArchived {
            is_too_large: false,
        }),
    }
}

/// A file is one document, unless it is too large to hold, as a long scan may be.
struct WholeOrArchived {
    is_too_large: bool,
}

impl Cutter for WholeOrArchived {
    fn cut(&mut self, source: &mut SourceWindow, context: &mut Arc<Context>) -> io::Result<Cut> {
        if !self.is_too_large {
            let limit = source.limit;
            source.fill(limit.saturating_add(1))?;
            if source.rest().len() <= limit {
                return Ok(Cut::Whole(source.rest().len()));
            }
            self.is_too_large = true;
            source.warn(format!(
                "the file is larger than the limit of {limit} bytes, so it is archived but not searched; raise --memory"
            ));
        }
        ArchivedOnly.cut(source, context)
    }
}

pub fn extract(raw: &[u8], context: &Context) -> Document<'static> {
    let limits = Limits {
        bytes: usize::try_from(context.limit).unwrap_or(usize::MAX),
        nesting: 0,
    };
    let reader = READERS
        .iter()
        .find(|reader| reader.name == context.format.name());
    let mut document = reader
        .map(|reader| read(reader, raw, limits))
        .unwrap_or_default();
    if context.format.name() == mbox::READER.name
        && let Some(name) = &context.id
    {
        let chosen = document.get(&crate::document::field_name(name)).cloned();
        document.identify(chosen, context);
    }
    document.choose_by_name(context);
    document
}

fn read(reader: &PackedReader, raw: &[u8], limits: Limits) -> Document<'static> {
    /// A process costs milliseconds, too much for each message of a mailbox.
    const SMALL: usize = 256 << 10;
    let run = if reader.expands || raw.len() > SMALL {
        contain::in_process
    } else {
        contain::in_thread
    };
    let outcome = run(
        reader.parse,
        raw,
        limits,
        Allowance::for_file(raw.len(), limits),
    );
    let (mut document, warning) = match outcome {
        Ok(document) if document.body.len() > limits.bytes => (
            Document::default(),
            Some(Unreadable::TooLarge.warning(reader.name, limits)),
        ),
        Ok(document) => {
            let has_no_words =
                !document.body.contains(char::is_alphanumeric) && document.warnings.is_empty();
            let warning =
                "the file gave no words; if it holds only pictures of text, run OCR on it";
            (
                document,
                (has_no_words && reader.expands).then(|| warning.into()),
            )
        }
        Err(unreadable) => (
            Document::default(),
            Some(unreadable.warning(reader.name, limits)),
        ),
    };
    document.warnings.extend(warning);
    document
}

/// The day of a timestamp such as `2020-11-03T09:15:00Z`.
fn day(timestamp: &str) -> &str {
    timestamp.split_once('T').map_or(timestamp, |(day, _)| day)
}
