//! What the benchmarks ask of a code.

use turnaj_codecs::codes::{Codec, DecodeError};

/// An integer code that the benchmarks can measure. Every [`Codec`] is one.
///
/// No sequence is empty, and none stores its count: a decoder gets a slice of the right length.
///
/// ```
/// use turnaj_codecs::codes::DecodeError;
/// use turnaj_lab::PostingCode;
///
/// struct Raw;
///
/// impl PostingCode for Raw {
///     fn name(&self) -> &str {
///         "raw"
///     }
///
///     fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
///         out.extend(values.iter().flat_map(|value| value.to_le_bytes()));
///     }
///
///     fn decode(&self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError> {
///         let bytes = input.get(..4 * out.len()).ok_or(DecodeError::Truncated)?;
///         for (value, word) in out.iter_mut().zip(bytes.as_chunks().0) {
///             *value = u32::from_le_bytes(*word);
///         }
///         Ok(bytes.len())
///     }
/// }
///
/// let (mut bytes, mut decoded) = (Vec::new(), [0; 2]);
/// Raw.encode_sorted(&[5, 7], 4, 9, &mut bytes);
/// assert_eq!(bytes, [1, 0, 0, 0, 1, 0, 0, 0]);
/// Raw.decode_sorted(&bytes, 4, 9, &mut decoded)?;
/// assert_eq!(decoded, [5, 7]);
/// # Ok::<(), DecodeError>(())
/// ```
pub trait PostingCode {
    /// What reports call it.
    fn name(&self) -> &str;

    /// Appends the code of any `values`, in whole bytes.
    fn encode(&self, values: &[u32], out: &mut Vec<u8>);

    /// Fills `out`, and returns the bytes used. `input` may run on past the code.
    fn decode(&self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError>;

    /// Appends the code of strictly increasing `values` within `low..=high`.
    ///
    /// Unless replaced, it gives [`encode`](Self::encode) how many numbers each value skips.
    fn encode_sorted(&self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        let _ = high;
        let mut next = low;
        let mut gaps = values.to_vec();
        for gap in &mut gaps {
            let value = *gap;
            *gap = value - next;
            next = value.wrapping_add(1);
        }
        self.encode(&gaps, out);
    }

    /// Undoes [`encode_sorted`](Self::encode_sorted), given the same bounds.
    fn decode_sorted(
        &self,
        input: &[u8],
        low: u32,
        high: u32,
        out: &mut [u32],
    ) -> Result<usize, DecodeError> {
        let used = self.decode(input, out)?;
        let mut next = u64::from(low);
        for slot in out {
            next += u64::from(*slot) + 1;
            *slot = (next - 1) as u32;
        }
        if next > u64::from(high) + 1 {
            return Err(DecodeError::Invalid);
        }
        Ok(used)
    }
}

impl PostingCode for Codec {
    fn name(&self) -> &str {
        Codec::name(*self)
    }

    fn encode(&self, values: &[u32], out: &mut Vec<u8>) {
        Codec::encode(*self, values, out);
    }

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Result<usize, DecodeError> {
        Codec::decode(*self, input, out)
    }

    fn encode_sorted(&self, values: &[u32], low: u32, high: u32, out: &mut Vec<u8>) {
        Codec::encode_sorted(*self, values, low, high, out);
    }

    fn decode_sorted(
        &self,
        input: &[u8],
        low: u32,
        high: u32,
        out: &mut [u32],
    ) -> Result<usize, DecodeError> {
        Codec::decode_sorted(*self, input, low, high, out)
    }
}
