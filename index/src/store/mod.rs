//! The containers that segments are made of.

pub mod audience;
pub mod bits;
pub mod careful;
pub mod column;
pub mod dictionary;
pub mod disk;
pub mod file;
pub mod interner;
pub mod names;
pub mod prefix;
pub mod section;
pub mod table;
pub mod varint;

/// The result of reading stored bytes.
pub type Checked<T> = Result<T, crate::Damage>;

/// The version of the files that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 2;

/// Whether `bytes` have the checksum `stored`. Fuzzers get past it, to reach the decoders.
pub(crate) fn checksum_holds(bytes: &[u8], stored: u32) -> bool {
    cfg!(fuzzing) || crc32fast::hash(bytes) == stored
}
