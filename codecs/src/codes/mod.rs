//! Integer codes over all of `u32`.
//!
//! A [`Codec`] turns a sequence into whole bytes and back. It does not store the count: the
//! caller gives the decoder a slice of the right length. Increasing lists have
//! [`Codec::encode_sorted`], and `i32` values [`Codec::encode_signed`]. No input makes a decoder
//! panic, hang, or allocate more than a small multiple of its output.
//!
//! ```
//! use turnaj_codecs::codes::Codec;
//!
//! let values = [4, 2, 0, 3, 5, 1, 2, 3];
//! let mut bytes = Vec::new();
//! Codec::TOURNAMENT.encode(&values, &mut bytes);
//!
//! let mut decoded = [0; 8];
//! let used = Codec::TOURNAMENT.decode(&bytes, &mut decoded)?;
//! assert_eq!((decoded, used), (values, 4));
//! # Ok::<(), turnaj_codecs::codes::DecodeError>(())
//! ```

mod alphabet;
mod arithmetic;
mod bitmap;
mod code;
mod codec;
mod elias;
mod elias_fano;
mod fibonacci;
mod fixed;
mod golomb;
mod huffman;
mod interpolative;
mod lanes;
mod packed;
mod partitioned;
mod semi_fixed;
mod signed;
mod simple8b;
mod stream_vbyte;
mod tournament;
mod tournament_thesis;
mod tree;
mod vbyte;
#[cfg(target_arch = "x86_64")]
mod vector;

pub use code::DecodeError;
pub use codec::{Codec, UnknownCodec};
pub use signed::{Signed, unzigzag, zigzag};
