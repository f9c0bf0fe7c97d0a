//! The storage of turnaj: analysing text, segments, commits and merges.
//!
//! This crate is a part of `turnaj`, which is the stable way to use it.

pub mod analysis;
mod archive;
mod bitset;
mod build;
mod check;
pub mod columns;
mod error;
mod files;
pub mod layers;
pub mod lists;
mod manifest;
mod numbering;
pub mod postings;
mod progress;
mod restore;
pub mod segment;
mod settings;
mod snapshot;
mod stats;
mod store;
mod vault;
mod workers;
mod writer;

pub use bitset::{BitSet, DocSet};
pub use check::Checkup;
pub use error::{Damage, Error, Place, Result};
pub use files::StoredFile;
pub use numbering::{DocId, DocRange, PostingRank, SegmentId};
pub use progress::Progress;
pub use restore::{Lost, Restored};
pub use segment::sources::FileMetadata;
pub use settings::{Options, Profile, Settings};
pub use snapshot::{Address, LiveSegment, Snapshot};
pub use stats::{Component, Stats};
pub use store::dictionary::{Cursor as TermCursor, Dictionary};
pub use store::{Checked, FORMAT_VERSION};
pub use writer::{Repaired, Summary, Writer};
