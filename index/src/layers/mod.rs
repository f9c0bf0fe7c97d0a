//! A segment as a sequence of tokens, for corpus queries.
//!
//! A token of an annotated document has a value in each layer, such as `word`, `lemma` and `tag`.
//! There are far fewer different rows of values than tokens, so the rows are numbered. Such a
//! number is a *type*. A [`Text`] is then a sequence of types, and any test of one token is a
//! [`TypeSet`]. The tokens of any other document are its words, and their types are their spellings.

mod draft;
mod layer;
mod numbers;
mod read;
mod sequence;
mod structures;
#[cfg(test)]
mod tests;
mod write;

use std::ops::Range;

pub(crate) use draft::LayersDraft;
pub(crate) use layer::cached;
pub use layer::{Layer, Strings};
pub(crate) use read::{Layers, starts_of};
pub use structures::Structure;
pub use turnaj_sources::WORD;
pub(crate) use write::LayersWriter;

pub use crate::store::interner::Interner;
use crate::{BitSet, Checked};

/// The name of the section that holds the layers.
pub(crate) const SECTION: &str = "layers";

/// The structure that every token of a document lies in, unless its file has some of this name.
pub const DOC: &str = "doc";

/// A set of the types of one [`Text`].
pub type TypeSet = BitSet<u32>;

/// The tokens of some of a segment's documents, one document after another. Positions count them.
pub trait Text: Send + Sync {
    /// The first position of each document of the segment, and then the number of tokens.
    /// A document that belongs to another text has no tokens here.
    fn starts(&self) -> &[u32];

    /// The number of types.
    fn types(&self) -> u32;

    /// The layers, which give each type its values. The first is [`WORD`].
    fn layers(&self) -> Checked<&[Layer]>;

    /// The structures, such as sentences.
    fn structures(&self) -> &[Structure] {
        &[]
    }

    /// The number of tokens of each type, if it is known without reading them.
    fn frequencies(&self) -> Checked<Option<&[u32]>>;

    /// About how many tokens have one of `types`.
    fn estimate(&self, types: &TypeSet) -> Checked<u64> {
        Ok(match self.frequencies()? {
            Some(frequencies) => {
                let counts = types.iter().filter_map(|id| frequencies.get(id as usize));
                counts.map(|&count| u64::from(count)).sum()
            }
            None => types.count().into(),
        })
    }

    /// A reader, fastest on positions that lie near each other.
    fn token_reader(&self) -> Checked<Box<dyn TokenReader + '_>>;
}

/// Reads the tokens of a [`Text`]. Every position must lie within it.
pub trait TokenReader {
    /// The type at `position`.
    fn at(&mut self, position: u32) -> Checked<u32>;

    /// Appends the types at `positions` to `out`.
    fn read(&mut self, positions: Range<u32>, out: &mut Vec<u32>) -> Checked<()> {
        for position in positions {
            out.push(self.at(position)?);
        }
        Ok(())
    }

    /// Says what [`find`](Self::find) looks for.
    fn look_for(&mut self, types: &TypeSet) -> Checked<()>;

    /// Searches a stretch that begins at `from`, appends the positions that it finds to `out` in
    /// order, and returns the stretch's end, which lies after `from`.
    fn find(&mut self, from: u32, out: &mut Vec<u32>) -> Checked<u32>;

    /// Appends what stands between the token at `position` and the next.
    fn gap(&mut self, position: u32, out: &mut String) -> Checked<()>;
}

/// Appends the positions of those `tokens` that have one of `types`. The first lies at `first`.
pub(crate) fn find_among(tokens: &[u32], first: u32, types: &TypeSet, out: &mut Vec<u32>) {
    let mut len = out.len();
    out.resize(len + tokens.len(), 0);
    // Every position is written and the wanted ones are kept, as a branch would often be missed.
    for (index, &token) in tokens.iter().enumerate() {
        out[len] = first + index as u32;
        len += usize::from(types.contains(token));
    }
    out.truncate(len);
}
