//! The registry of codes, and the handle into it.

use std::fmt;
use std::str::FromStr;

use super::code::{Code, DecodeError, is_sorted_within};
use super::*;

/// Every code by name. Its place here is its id, which files store: add only at the end.
static REGISTRY: &[(&str, &dyn Code)] = &[
    ("tournament", &tournament::Tournament),
    ("fibonacci", &fibonacci::Fibonacci),
    ("interpolative", &interpolative::Interpolative),
    ("vbyte", &vbyte::VByte),
    ("gamma", &elias::Gamma),
    ("delta", &elias::Delta),
    ("golomb", &golomb::GOLOMB),
    ("rice", &golomb::RICE),
    ("stream-vbyte", &stream_vbyte::StreamVByte),
    ("simple8b", &simple8b::Simple8b),
    ("bitpacking", &packed::BitPacking),
    ("pfordelta", &packed::PForDelta),
    ("elias-fano", &elias_fano::EliasFano),
    ("bitmap", &bitmap::Bitmap),
    ("fixed", &fixed::Fixed),
    ("low-short", &semi_fixed::Assignment::LowShort),
    ("high-short", &semi_fixed::Assignment::HighShort),
    ("mid-short", &semi_fixed::Assignment::MidShort),
    ("mid-long", &semi_fixed::Assignment::MidLong),
    ("huffman", &alphabet::Modelled(huffman::Huffman)),
    ("arithmetic", &alphabet::Modelled(arithmetic::Arithmetic)),
    ("tournament-basic", &tournament_thesis::Basic),
    ("tournament-final", &tournament_thesis::Final),
    ("partitioned-elias-fano", &partitioned::PartitionedEliasFano),
];

/// An integer code. Each takes any `u32` values, and its bytes are the same on every platform.
///
/// ```
/// use turnaj_codecs::codes::Codec;
///
/// let codec: Codec = "interpolative".parse()?;
/// let documents = [3, 4, 7, 11, 13, 14, 15, 21];
/// let mut bytes = Vec::new();
/// codec.encode_sorted(&documents, 0, 24, &mut bytes);
///
/// let mut decoded = [0; 8];
/// codec.decode_sorted(&bytes, 0, 24, &mut decoded)?;
/// assert_eq!(decoded, documents);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Codec(u8);

impl Codec {
    /// Tournament coding in its fast block form.
    pub const TOURNAMENT: Self = Self(0);
    /// The Fibonacci code of each value plus one.
    pub const FIBONACCI: Self = Self(1);
    /// Binary interpolative coding.
    pub const INTERPOLATIVE: Self = Self(2);
    /// Seven bits a byte.
    pub const VBYTE: Self = Self(3);
    /// Elias's gamma code of each value plus one.
    pub const GAMMA: Self = Self(4);
    /// Elias's delta code of each value plus one.
    pub const DELTA: Self = Self(5);
    /// Golomb's code, with a divisor chosen from the mean.
    pub const GOLOMB: Self = Self(6);
    /// Golomb's code with a power of two as its divisor.
    pub const RICE: Self = Self(7);
    /// One to four bytes a value, with the lengths kept apart.
    pub const STREAM_VBYTE: Self = Self(8);
    /// As many values of one width as fit in each 64-bit word.
    pub const SIMPLE8B: Self = Self(9);
    /// SIMD bit packing of each 128 values, and VByte for the rest.
    pub const BITPACKING: Self = Self(10);
    /// [`BITPACKING`](Self::BITPACKING) with the few large values patched in.
    pub const PFORDELTA: Self = Self(11);
    /// Elias-Fano: low bits as they are, high bits in unary.
    pub const ELIAS_FANO: Self = Self(12);
    /// A bit for each number in the bounds; VByte if under one in 16 is present.
    pub const BITMAP: Self = Self(13);
    /// Every value as wide as the largest.
    pub const FIXED: Self = Self(14);
    /// Semi-fixed length up to the largest value; low values get the short codes.
    pub const LOW_SHORT: Self = Self(15);
    /// Semi-fixed length; high values get the short codes.
    pub const HIGH_SHORT: Self = Self(16);
    /// Semi-fixed length; middle values get the short codes.
    pub const MID_SHORT: Self = Self(17);
    /// Semi-fixed length; middle values get the long codes.
    pub const MID_LONG: Self = Self(18);
    /// Canonical Huffman coding, after its model.
    pub const HUFFMAN: Self = Self(19);
    /// Static arithmetic coding, after its model.
    pub const ARITHMETIC: Self = Self(20);
    /// Tournament coding in its first published form: each loser and its side.
    pub const TOURNAMENT_BASIC: Self = Self(21);
    /// Tournament coding in its final published form, the reference for the fast one.
    pub const TOURNAMENT_FINAL: Self = Self(22);
    /// Elias-Fano on parts of a list, which are cut where its density changes.
    pub const PARTITIONED_ELIAS_FANO: Self = Self(23);

    /// Every codec, in order of id.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..REGISTRY.len() as u8).map(Self)
    }

    /// The codec of that [`name`](Self::name).
    pub fn by_name(name: &str) -> Option<Self> {
        Self::all().find(|codec| codec.name() == name)
    }

    /// The codec of that [`id`](Self::id).
    #[inline]
    pub fn by_id(id: u8) -> Option<Self> {
        (usize::from(id) < REGISTRY.len()).then_some(Self(id))
    }

    /// The name that `--codec` takes.
    pub fn name(self) -> &'static str {
        REGISTRY[usize::from(self.0)].0
    }

    /// A number that never changes, to store in files.
    #[inline]
    pub const fn id(self) -> u8 {
        self.0
    }

    /// Appends the code of `values` to `out`, in whole bytes. The count is not stored.
    #[inline]
    pub fn encode(self, values: &[u32], out: &mut Vec<u8>) {
        if !values.is_empty() {
            self.code().encode(values, out);
        }
    }

    /// Fills `out`, which must be as long as what was encoded, and returns the bytes used.
    ///
    /// `input` may run on past the code, and decoding is a little faster if it does.
    ///
    /// # Errors
    /// If `input` is cut short or is no such code. `out` then holds arbitrary values.
    #[inline]
    pub fn decode(self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError> {
        if out.is_empty() {
            return Ok(0);
        }
        self.code().decode(input, out)
    }

    /// Appends the code of strictly increasing `values` within `low..=high`.
    ///
    /// Most codes take the gaps less one; some use the bounds too. Neither is stored.
    ///
    /// # Panics
    /// If `values` are out of order or out of bounds.
    #[inline]
    pub fn encode_sorted(self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        if !values.is_empty() {
            assert!(
                is_sorted_within(values, low, high),
                "values must be strictly increasing and within {low}..={high}"
            );
            self.code().encode_sorted(values, low, high, out);
        }
    }

    /// Undoes [`encode_sorted`](Self::encode_sorted), given the same bounds.
    ///
    /// Whatever the input, on success `out` is strictly increasing and within the bounds.
    ///
    /// # Errors
    /// As [`decode`](Self::decode), and if the bounds have no room for `out`.
    #[inline]
    pub fn decode_sorted(
        self,
        input: &[u8],
        low: u32,
        high: u32,
        out: &mut [u32],
    ) -> Result<usize, DecodeError> {
        if out.is_empty() {
            return Ok(0);
        }
        if u64::from(low) + out.len() as u64 > u64::from(high) + 1 {
            return Err(DecodeError::Invalid);
        }
        self.code().decode_sorted(input, low, high, out)
    }

    #[inline]
    fn code(self) -> &'static dyn Code {
        REGISTRY[usize::from(self.0)].1
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Codec({self})")
    }
}

impl FromStr for Codec {
    type Err = UnknownCodec;

    fn from_str(name: &str) -> Result<Self, UnknownCodec> {
        Self::by_name(name).ok_or_else(|| UnknownCodec(name.to_owned()))
    }
}

/// A name that no [`Codec`] has. Its message lists those there are.
///
/// ```
/// let unknown = "morse".parse::<turnaj_codecs::codes::Codec>().unwrap_err();
/// assert!(unknown.to_string().contains("tournament"));
/// ```
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error(
    "there is no codec `{}`; choose one of {}",
    .0,
    Codec::all().map(Codec::name).collect::<Vec<_>>().join(", ")
)]
pub struct UnknownCodec(String);
