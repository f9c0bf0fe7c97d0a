//! The source bytes of a segment, and the text of its documents.
//!
//! The archive is a sequence of entries, each a document or the bytes between two, cut into
//! blocks that decode on their own. By default a block is coded with the segment's word model
//! (`model.rs`), whose symbols spell the source and the text at once (`symbols.rs`). A block is
//! then a *passage*: it knows its first position, so a snippet decodes nothing else. With
//! `--pipeline` a block is only source bytes, and goes through that pipeline.

mod ahead;
mod align;
mod blocks;
mod decoding;
mod draft;
mod model;
mod read;
mod repeats;
mod speller;
mod spelling;
pub mod symbols;
#[cfg(test)]
mod tests;
mod tokens;
mod train;
mod write;

pub use align::Span;
pub use draft::{Draft, block_bytes};
pub use model::Coded;
pub use read::{Archive, ArchiveReader};
pub use speller::Side;
pub use train::Terms;
pub use write::ArchiveWriter;

/// The sections of one archive.
pub struct SectionNames {
    pub model: &'static str,
    pub table: &'static str,
    pub blocks: &'static str,
}

/// The archive that every segment has.
pub const MAIN: SectionNames = SectionNames {
    model: "word model",
    table: "block table",
    blocks: "archive blocks",
};

/// The archive of sources in which there are no words to be found, such as PDF files.
pub const PACKED: SectionNames = SectionNames {
    model: "packed model",
    table: "packed table",
    blocks: "packed blocks",
};

/// The most tokens in a block of the word model.
const MAX_BLOCK_TOKENS: usize = 1 << 17;

/// The most bytes in a block of a pipeline.
const MAX_BLOCK_BYTES: usize = 1 << 22;

/// The shortest and the longest repeat, in tokens.
const MIN_MATCH: usize = 1;
const MAX_MATCH: usize = MIN_MATCH + 4095;
