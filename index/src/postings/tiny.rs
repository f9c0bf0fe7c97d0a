//! The list of a term that occurs once, in a few bytes with no header.
//!
//! Half of all terms do. Such a list is one little-endian number: the document in its highest
//! bits, below that whether the position is exact, and from the lowest bit on the position or its
//! passage. It is told from other lists by its length alone.

use turnaj_codecs::packing::{mask, width_of, word_at};

use super::Layout;

/// The bits of the document and of the flag.
fn high_bits(documents: u32) -> u32 {
    width_of(documents.saturating_sub(1) as u64) + 1
}

/// The bytes that a tiny list takes when it says nothing of its position.
pub fn least_bytes(documents: u32) -> u8 {
    high_bits(documents).div_ceil(8) as u8
}

/// Appends the list, if it fits. Its position is the first `bits` of `position`.
pub fn write(
    layout: &Layout,
    doc: u32,
    is_exact: bool,
    position: &[u8],
    bits: u32,
    out: &mut Vec<u8>,
) -> bool {
    let high = high_bits(layout.documents);
    let len = (high + bits).div_ceil(8);
    let fits = len <= layout.tiny_bytes as u32;
    if fits {
        let number =
            ((doc as u64) << 1 | is_exact as u64) << (8 * len - high) | word_at(position, 0);
        out.extend_from_slice(&number.to_le_bytes()[..len as usize]);
    }
    fits
}

/// The document of the list in `bytes`, and whether its position is exact.
#[inline]
pub fn read(layout: &Layout, bytes: &[u8]) -> Option<(u32, bool)> {
    let high = high_bits(layout.documents);
    let below = (8 * bytes.len() as u32).checked_sub(high)?;
    let number = word_at(bytes, 0).checked_shr(below)? & mask(high);
    let doc = (number >> 1) as u32;
    (doc < layout.documents).then_some((doc, number & 1 == 1))
}
