//! Coders: the last stage, from symbols to bytes.

pub mod arith;
pub mod arith_static;
mod canonical;
pub mod cm;
pub mod code_lengths;
mod estimate;
pub mod huffman;
pub mod huffman_adaptive;
pub mod integer;
pub mod packed;
pub mod ppmc;
pub mod qm;
mod range;
pub mod text;

/// The bits that tell the symbols of `alphabet` apart.
fn width(alphabet: u32) -> u32 {
    32 - (alphabet - 1).leading_zeros()
}
