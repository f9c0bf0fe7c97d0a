//! What a stage has to provide.

use super::error::{DecodeError, Result, ensure};
use super::stream::{Shape, Stream};

/// The output of a transform.
pub struct Parts {
    /// Goes on to the next stage.
    pub main: Stream<'static>,
    /// Go straight to the coder, each with a model of its own: run lengths, match offsets.
    pub side: Vec<Stream<'static>>,
    /// Is stored as it is: parameters, and bits that no coder would shrink.
    pub note: Vec<u8>,
}

impl Parts {
    /// The most side streams that a transform may have.
    pub const MAX_SIDE: usize = 3;

    pub fn new(main: Stream<'static>) -> Self {
        Self {
            main,
            side: Vec::new(),
            note: Vec::new(),
        }
    }

    pub fn with_side(mut self, stream: Stream<'static>) -> Self {
        self.side.push(stream);
        self
    }

    pub fn with_note(self, note: Vec<u8>) -> Self {
        Self { note, ..self }
    }

    /// Fails unless the main stream has `shape`, for stages that keep it.
    pub fn expect_shape(&self, shape: Shape) -> Result<()> {
        ensure(self.main.shape() == shape, "a stream changed its shape")
    }

    pub fn side(&self, index: usize) -> Result<&Stream<'static>> {
        self.side
            .get(index)
            .ok_or(DecodeError("a side stream is missing"))
    }
}

/// A reversible change of a stream. It never sees an empty one.
pub trait Transform: Sync {
    /// Transforms `input`, or declines to, in which case the block skips this stage.
    fn forward(&self, input: &Stream) -> Option<Parts>;

    /// Restores the stream of `shape`. Nothing about `parts` can be trusted but that
    /// each stream's symbols are within that stream's alphabet.
    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>>;
}

/// The last stage, which turns symbols into bytes. It sees no empty stream or alphabet of one.
pub trait Coder: Sync {
    fn encode(&self, input: &Stream) -> Vec<u8>;

    fn decode(&self, input: &[u8], shape: Shape) -> Result<Stream<'static>>;
}

/// A stage, by its place in a pipeline.
#[derive(Clone, Copy)]
pub enum StageRole {
    /// Cuts bytes into symbols.
    Alphabet(&'static dyn Transform),
    /// Removes long repeats, and leaves the contexts of the rest intact.
    Filter(&'static dyn Transform),
    /// Brings symbols with like contexts together.
    Sort(&'static dyn Transform),
    /// Replaces each symbol by its place in a self-organising list.
    Rank(&'static dyn Transform),
    /// Replaces symbols by the gaps between their occurrences; counts as a rank stage.
    Gaps(&'static dyn Transform),
    /// Shortens runs.
    Runs(&'static dyn Transform),
    /// Shortens runs around the `Rank` stage that follows.
    RunsAroundRank,
    /// Replaces repeated phrases.
    Dictionary(&'static dyn Transform),
    Coder(&'static dyn Coder),
}

impl StageRole {
    pub fn transform(self) -> Option<&'static dyn Transform> {
        match self {
            Self::Alphabet(transform)
            | Self::Filter(transform)
            | Self::Sort(transform)
            | Self::Rank(transform)
            | Self::Gaps(transform)
            | Self::Runs(transform)
            | Self::Dictionary(transform) => Some(transform),
            Self::RunsAroundRank | Self::Coder(_) => None,
        }
    }

    pub fn kind(self) -> &'static str {
        match self {
            Self::Alphabet(_) => "alphabet",
            Self::Filter(_) => "filter",
            Self::Sort(_) => "sort",
            Self::Rank(_) | Self::Gaps(_) => "rank",
            Self::Runs(_) | Self::RunsAroundRank => "runs",
            Self::Dictionary(_) => "dictionary",
            Self::Coder(_) => "coder",
        }
    }
}
