//! What can go wrong while reading, and where.

use std::io;

/// A source that cannot be read. The message says what is wrong and what to do; the caller adds
/// the file's name and [the place](Self::line).
#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub struct ReadError {
    problem: Box<Problem>,
    place: Option<LineColumn>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("{0}")]
    Io(io::Error),
    #[error("{0}")]
    Option(String),
    #[error("malformed {format}: {problem}; mend the file, or read it with --format text")]
    Malformed {
        format: &'static str,
        problem: String,
    },
    #[error("the bytes here are not valid {0}; name the file's real encoding with --encoding")]
    Encoding(&'static str),
    #[error("this program cannot read {0}; build it with turnaj's `documents` feature")]
    LeftOut(&'static str),
    #[error("UTF-32 is not supported; convert the file to UTF-8")]
    Utf32,
    #[error("a document is larger than the limit of {limit} bytes; {remedy}")]
    TooLarge { limit: usize, remedy: &'static str },
    #[error(
        "{what} exceeds the limit of {limit}; simplify the file, or read it with --format text"
    )]
    Limit { what: &'static str, limit: usize },
    #[error("the stored description of a source is damaged; run `turnaj check`")]
    Context,
}

/// A line and a column in characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LineColumn {
    pub line: u64,
    pub column: u64,
}

impl LineColumn {
    pub const START: Self = Self { line: 1, column: 1 };

    /// The place just after `bytes`, which begin here.
    pub fn after(mut self, mut bytes: &[u8], newline: u8) -> Self {
        if let Some(last) = memchr::memrchr(newline, bytes) {
            self.line += 1 + memchr::memchr_iter(newline, &bytes[..last]).count() as u64;
            self.column = 1;
            bytes = &bytes[last + 1..];
        }
        self.column += characters(bytes) as u64;
        self
    }
}

/// The number of characters that begin in a stretch of UTF-8.
pub(super) fn characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl ReadError {
    /// The line, from 1: within the file for an error of the splitter, within the piece for one
    /// of [`extract`](super::extract).
    pub fn line(&self) -> Option<u64> {
        self.place.map(|place| place.line)
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> Option<u64> {
        self.place.map(|place| place.column)
    }

    /// Whether the source itself failed, so that reading cannot go on.
    pub fn is_io(&self) -> bool {
        matches!(*self.problem, Problem::Io(_))
    }

    /// This error, found in a text that begins at `origin`, with its place in the whole file.
    pub(super) fn shifted(mut self, origin: LineColumn) -> Self {
        if let Some(place) = &mut self.place {
            if place.line == 1 {
                place.column += origin.column - 1;
            }
            place.line += origin.line - 1;
        }
        self
    }
}

impl Problem {
    pub fn malformed(format: &'static str, problem: impl Into<String>) -> Self {
        Self::Malformed {
            format,
            problem: problem.into(),
        }
    }

    pub fn at(self, place: LineColumn) -> ReadError {
        ReadError {
            problem: Box::new(self),
            place: Some(place),
        }
    }

    /// This problem, `offset` bytes into `text`.
    pub fn within(self, text: &str, offset: usize) -> ReadError {
        let before = &text.as_bytes()[..offset.min(text.len())];
        self.at(LineColumn::START.after(before, b'\n'))
    }
}

impl From<Problem> for ReadError {
    fn from(problem: Problem) -> Self {
        Self {
            problem: Box::new(problem),
            place: None,
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Problem::Io(error).into()
    }
}

/// A name from the input, cut short and made safe to print.
pub(super) fn shown(name: &str) -> String {
    let printable = name.chars().filter(|c| !c.is_control());
    printable.take(60).collect()
}
