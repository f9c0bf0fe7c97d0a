//! Turns a stream of pieces into segments, in bounded memory.
//!
//! Pieces are gathered into batches of a few megabytes. A worker parses, analyses and inverts a
//! batch and drafts its archive; the results go to temporary files in input order. When the
//! input ends, or a segment's tables outgrow the memory, the sorted runs are merged into lists.

mod batch;
mod catalogue;
mod content;
mod families;
mod invert;
mod known_terms;
mod lengths;
mod merge_runs;
mod origin;
mod run;
mod segment;
mod terms;

use std::sync::Arc;

pub use batch::{Analysed, Batch, Id, MAX_ID_BYTES, Piece, Purpose};
pub use known_terms::{KnownTerms, Memories};
pub use origin::Origin;
pub use segment::SegmentBuilder;

use crate::Settings;
use crate::analysis::{Analyzer, Lang, Unit};

/// What every worker needs.
#[derive(Clone)]
pub struct Recipe {
    pub settings: Arc<Settings>,
    pub analyzer: Analyzer,
}

impl Recipe {
    /// What cuts the text of the archive into words. Where the index has other tokens, any rule
    /// will do.
    fn word_finder(&self) -> Analyzer {
        if self.analyzer.has_whole_words() {
            self.analyzer.clone()
        } else {
            Analyzer::new(Lang::Plain, Unit::Word)
        }
    }
}
