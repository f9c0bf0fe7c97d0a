//! A search engine that is also a lossless archive.
//!
//! A [`Writer`] builds or changes an index, and an [`Index`] answers queries and gives the
//! sources back. The integer [`codes`] and the compression [`pipeline`]s also work alone.
//!
//! ```
//! use turnaj::{Index, Lang, Options, Writer};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path().join("index");
//! let mut options = Options::default();
//! options.lang = Some(Lang::Cs);
//! let mut writer = Writer::open(&folder, &options)?;
//! writer.add("dopis.txt", "Zítra budeme v Praze.".as_bytes())?;
//! writer.commit()?;
//!
//! let index = Index::open(&folder)?;
//! let hits = index.query("praha")?.hits(0..10)?;
//! assert_eq!(hits[0].id, "dopis.txt");
//! assert_eq!(&hits[0].snippet[hits[0].highlights[0].clone()], "Praze");
//! assert_eq!(index.get("dopis.txt")?, "Zítra budeme v Praze.".as_bytes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The Python package carries the command. The binary compiles these modules apart from the library,
// which is what holds them to its public API.
#[cfg(feature = "command")]
extern crate self as turnaj;
#[cfg(feature = "command")]
mod cli;
#[cfg(feature = "command")]
mod server;
#[cfg(feature = "command")]
#[doc(hidden)]
pub use cli::main as run_command;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

mod clause;
mod concordance;
mod contents;
pub mod corpus;
mod document;
mod hit;
mod index;
pub mod lab;
mod lists;
mod offsets;
mod prepare;
mod query;
mod reader;
mod reexports;
mod request;
mod results;
mod shard;
mod stop_words;

pub use clause::Clause;
pub use concordance::{Line, Order};
pub use contents::{Documents, SourceFile};
pub use document::{Document, Fields};
pub use hit::Hit;
pub use index::Index;
pub use lists::{List, ListError, Lists};
pub use offsets::in_characters;
pub use query::{Query, Ranked};
pub use reader::Reader;
pub use reexports::*;
pub use request::{Request, Sort};
pub use results::Results;
pub use turnaj_codecs::codes;
pub use turnaj_index::analysis::detect;
pub use turnaj_index::{Checkup, Lost, Options, Progress, Repaired, Restored, Summary, Writer};
pub use turnaj_queries::syntax::escape;
pub use turnaj_queries::{Cancel, Rank};

/// Compression pipelines, on single blocks and on streams.
///
/// ```
/// use turnaj::pipeline::{Options, compress, decompress};
///
/// let (text, options) = ("Byl pozdní večer. ".repeat(99), Options::default());
/// let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
/// compress(text.as_bytes(), &mut packed, &"best".parse()?, &options)?;
/// decompress(&packed[..], &mut unpacked, &options)?;
/// assert!(packed.len() < 200 && unpacked == text.as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod pipeline {
    /// ```
    /// let fast: turnaj::pipeline::Pipeline = "fast".parse().unwrap();
    /// assert!(fast.decode(&[], 5).is_err());
    /// ```
    pub use turnaj_codecs::pipeline::DecodeError;
    /// ```
    /// use turnaj::pipeline::{Error, decompress};
    ///
    /// let outcome = decompress(&b"Byl pozdni vecer"[..], Vec::new(), &Default::default());
    /// assert!(matches!(outcome, Err(Error::NotAContainer)));
    /// ```
    pub use turnaj_codecs::pipeline::Error;
    /// ```
    /// let error = "morse".parse::<turnaj::pipeline::Pipeline>().unwrap_err();
    /// assert!(error.to_string().contains("morse"));
    /// ```
    pub use turnaj_codecs::pipeline::ParseError;
    #[doc(hidden)]
    pub use turnaj_codecs::pipeline::{MAX_BLOCK_SIZE, catalogue, presets};
    pub use turnaj_codecs::pipeline::{Options, Pipeline, Summary, compress, decompress};
}
