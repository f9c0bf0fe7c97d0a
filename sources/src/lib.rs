//! Source bytes to documents, in two passes.
//!
//! A [`Splitter`] runs once over a source and cuts it into pieces whose concatenation is exactly
//! its bytes. [`extract`] turns one piece and its [`Context`] into a [`Document`]. It needs nothing
//! else, so it runs in parallel while indexing and again on bytes from the archive.
//!
//! ```
//! use turnaj_sources::{RawPiece, ReadOptions, Splitter, extract};
//!
//! let source = Box::new(&br#"{"id": "a", "text": "Praha"}"#[..]);
//! let mut splitter = Splitter::open("rows.jsonl", source, &ReadOptions::default(), 1 << 20)?
//!     .expect("not a binary file");
//! let mut raw = Vec::new();
//! let Some(RawPiece::Record { context, .. }) = splitter.next(&mut raw)? else { panic!() };
//! assert_eq!(extract(&raw, &context)?.body, "Praha");
//! # Ok::<(), turnaj_sources::ReadError>(())
//! ```

mod annotated;
mod context;
mod decompress;
mod document;
mod encoding;
mod error;
mod flags;
mod formats;
mod markup;
mod options;
#[cfg(feature = "documents")]
mod packed;
mod splitter;
mod window;

pub use annotated::{Annotations, Remark, WORD, annotate};
pub use context::Context;
pub use decompress::decompressed;
pub use document::{Document, extract};
pub use error::ReadError;
pub use flags::FlagUse;
pub use formats::Format;
pub use options::ReadOptions;
pub use splitter::{RawPiece, Splitter};

/// Rises whenever [`extract`] would find other words in the same bytes.
pub const READER_VERSION: u32 = 2;
