//! Reads a source from memory, checking on the way what must hold for every source.

use std::io::{Cursor, Read};

use turnaj_sources::{Context, Document, RawPiece, ReadError, ReadOptions, Splitter, extract};

#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    pub documents: Vec<Document<'static>>,
    /// Each document's bytes.
    pub pieces: Vec<Vec<u8>>,
    /// Each record's number and line.
    pub places: Vec<(u64, u64)>,
    /// `line:column: message`, the line counted within the file.
    pub errors: Vec<String>,
    /// Those about the source as a whole, and then those about the flags.
    pub warnings: Vec<String>,
}

impl Outcome {
    pub fn bodies(&self) -> Vec<&str> {
        self.documents
            .iter()
            .map(|document| &*document.body)
            .collect()
    }

    pub fn ids(&self) -> Vec<&str> {
        self.documents
            .iter()
            .map(|document| document.id.as_deref().unwrap_or("-"))
            .collect()
    }

    pub fn all_warnings(&self) -> Vec<String> {
        let of_documents = self
            .documents
            .iter()
            .flat_map(|document| &document.warnings);
        of_documents.chain(&self.warnings).cloned().collect()
    }

    /// The fields of one document, as `name=value` joined by `|`.
    pub fn fields(&self, index: usize) -> String {
        let fields = self.documents[index].fields.iter();
        fields
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join("|")
    }

    #[track_caller]
    pub fn assert_error(&self, beginning: &str) {
        assert!(
            self.errors.len() == 1 && self.errors[0].starts_with(beginning),
            "{:?}",
            self.errors
        );
    }

    fn refuse(&mut self, error: &ReadError, first_line: u64) {
        assert!(!error.is_io(), "{error}");
        let line = error.line().map_or(0, |line| line + first_line - 1);
        self.errors
            .push(format!("{line}:{}: {error}", error.column().unwrap_or(0)));
    }
}

/// Options as on the command line, such as `record p field who=@who`.
pub fn options(words: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    let mut words = words.split_whitespace();
    while let (Some(name), Some(value)) = (words.next(), words.next()) {
        match name {
            "format" => options.format = Some(value.parse().unwrap()),
            "encoding" => options.encoding = Some(value.into()),
            "record" => options.record = Some(value.into()),
            "id" => options.id = Some(value.into()),
            "header" => options.header = Some(value == "yes"),
            "quotes" => options.quotes = Some(value == "yes"),
            "field" => {
                let (name, path) = value.split_once('=').unwrap();
                options.fields.push((name.into(), path.into()));
            }
            _ => panic!("no option {name}"),
        }
    }
    options
}

/// Delivers at most so many bytes a call.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Reads on past errors; `None` is a binary file.
pub fn read_with(
    name: &str,
    bytes: &[u8],
    words: &str,
    limit: usize,
    chunk: usize,
) -> Option<Outcome> {
    let input = Box::new(Trickle(Cursor::new(bytes.to_vec()), chunk));
    let options = options(words);
    let mut splitter = Splitter::open(name, input, &options, limit).unwrap()?;
    let (mut outcome, mut all) = (Outcome::default(), Vec::new());
    for _ in 0..3 * bytes.len() + 3 {
        let start = all.len();
        let (context, line) = match splitter.next(&mut all) {
            Ok(None) => {
                assert!(all == bytes, "the pieces of {name} are not its bytes");
                outcome.warnings = splitter.take_warnings();
                outcome.warnings.extend(options.unused_flags());
                return Some(outcome);
            }
            Ok(Some(RawPiece::Gap)) => continue,
            Ok(Some(RawPiece::Whole { context })) => {
                assert_eq!((start, all.len()), (0, bytes.len()));
                (context, 1)
            }
            Ok(Some(RawPiece::Record {
                context,
                number,
                line,
            })) => {
                outcome.places.push((number, line));
                (context, line)
            }
            Err(error) => {
                assert_eq!(all.len(), start, "an error appended bytes");
                outcome.refuse(&error, 1);
                continue;
            }
        };
        let stored = Context::from_bytes(&context.to_bytes()).unwrap();
        assert_eq!(stored, *context);
        match extract(&all[start..], &context) {
            Ok(document) => {
                assert!(
                    document
                        .fields
                        .iter()
                        .all(|(name, _)| name != "text" && !name.is_empty() && !name.contains(' '))
                );
                outcome.documents.push(document.into_owned());
                outcome.pieces.push(all[start..].to_vec());
            }
            Err(error) => outcome.refuse(&error, line),
        }
    }
    panic!("reading {name} does not end");
}

pub fn attempt(name: &str, bytes: impl AsRef<[u8]>, words: &str) -> Outcome {
    read_with(name, bytes.as_ref(), words, 64 << 20, usize::MAX).expect("a text file")
}

/// Reads a source that must have no fault.
#[track_caller]
pub fn read(name: &str, bytes: impl AsRef<[u8]>, words: &str) -> Outcome {
    let outcome = attempt(name, bytes, words);
    assert_eq!(outcome.errors, [""; 0]);
    outcome
}

pub fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    let bytes = if big_endian {
        u16::to_be_bytes
    } else {
        u16::to_le_bytes
    };
    text.encode_utf16().flat_map(bytes).collect()
}
