//! Compression pipelines: an alphabet, reversible transforms and a coder.
//!
//! Stages pass streams of 32-bit symbols with an alphabet size, so each works on bytes and on
//! a million words alike. `stage.rs` says what a stage is, `registry.rs` lists them all,
//! `spec.rs` says which orders make sense, and `block.rs` runs them.

mod alphabets;
mod block;
mod coders;
mod container;
mod dictionary;
mod error;
mod pages;
mod rank;
mod registry;
mod runs;
mod sort;
mod spec;
mod stage;
mod stream;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod wire;

use std::fmt;
use std::str::FromStr;

#[doc(hidden)]
pub use coders::code_lengths::code_lengths;
pub use container::{Options, Summary, compress, decompress};
pub use error::{DecodeError, Error, ParseError};
#[doc(hidden)]
pub use spec::catalogue;

use registry::Preset;
use spec::Chain;

/// A way to compress bytes: a preset such as `best`, or a list of stages.
///
/// What [`Display`](fmt::Display) writes parses back to the same pipeline in every later version.
///
/// ```
/// use turnaj_codecs::pipeline::Pipeline;
///
/// let pipeline: Pipeline = "bytes,bwt,mtf,rle0,arith".parse()?;
/// let text = "Byl pozdní večer, první máj. ".repeat(50);
/// let packed = pipeline.encode(text.as_bytes());
/// assert!(packed.len() < text.len() / 10);
/// assert_eq!(pipeline.decode(&packed, text.len())?, text.as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pipeline {
    preset: Option<&'static Preset>,
    chain: Chain,
    /// Takes the place of `chain` for blocks below the given length.
    short: Option<(usize, Chain)>,
}

impl Pipeline {
    /// Compresses one block. The result is at most one byte longer than `input`.
    ///
    /// It holds no length, checksum or pipeline name; the caller keeps those.
    pub fn encode(&self, input: &[u8]) -> Vec<u8> {
        block::encode(self.chain_for(input.len()), input)
    }

    /// Restores the block of exactly `length` bytes that [`encode`](Self::encode) turned into `input`.
    ///
    /// Time and memory are bounded by `length`, whatever `input` holds.
    ///
    /// # Errors
    ///
    /// If `input` is not such a block. Without a checksum, some damage yields wrong bytes instead.
    pub fn decode(&self, input: &[u8], length: usize) -> Result<Vec<u8>, DecodeError> {
        block::decode(self.chain_for(length), input, length)
    }

    fn chain_for(&self, length: usize) -> &Chain {
        match &self.short {
            Some((below, chain)) if length < *below => chain,
            _ => &self.chain,
        }
    }
}

/// The largest block that is compressed rather than stored, so that 31 bits index any stream.
#[doc(hidden)]
pub const MAX_BLOCK_SIZE: usize = 1 << 29;

/// Every preset; for benchmarks.
#[doc(hidden)]
pub fn presets() -> impl Iterator<Item = Pipeline> {
    registry::PRESETS
        .iter()
        .filter_map(|preset| preset.name.parse().ok())
}

/// How many different symbols the pipeline's alphabet finds in `input`; for benchmarks.
#[doc(hidden)]
pub fn alphabet_size(pipeline: &Pipeline, input: &[u8]) -> usize {
    let bytes = stream::Stream::of_bytes(&input[..input.len().min(MAX_BLOCK_SIZE)]);
    let cut = match pipeline.chain_for(input.len()).roles().next() {
        Some(stage::StageRole::Alphabet(alphabet)) if !input.is_empty() => alphabet.forward(&bytes),
        _ => None,
    };
    let counts = cut.map_or(bytes, |parts| parts.main).counts();
    counts.iter().filter(|&&count| count > 0).count()
}

impl FromStr for Pipeline {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let preset = registry::preset(text.trim());
        let short = match preset.and_then(|preset| preset.short) {
            Some((below, stages)) => Some((below, stages.parse()?)),
            None => None,
        };
        Ok(Self {
            preset,
            chain: preset.map_or(text, |preset| preset.stages).parse()?,
            short,
        })
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.preset {
            Some(preset) => f.pad(preset.name),
            None => f.pad(&self.chain.to_string()),
        }
    }
}
