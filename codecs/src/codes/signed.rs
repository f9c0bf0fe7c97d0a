//! Signed values, mapped to unsigned ones.

use super::{Codec, DecodeError, vbyte};

/// Maps 0, -1, 1, -2, 2, ... to 0, 1, 2, 3, 4, ...
///
/// ```
/// use turnaj_codecs::codes::{unzigzag, zigzag};
///
/// assert_eq!([0, -1, 1, i32::MIN].map(zigzag), [0, 1, 2, u32::MAX]);
/// assert_eq!(unzigzag(3), -2);
/// ```
#[inline]
pub const fn zigzag(value: i32) -> u32 {
    (value << 1 ^ value >> 31).cast_unsigned()
}

/// Undoes [`zigzag`].
#[inline]
pub const fn unzigzag(value: u32) -> i32 {
    (value >> 1 ^ (value & 1).wrapping_neg()).cast_signed()
}

/// How [`Codec::encode_signed`] makes values unsigned. Both ways take all of `i32`.
///
/// ```
/// use turnaj_codecs::codes::{Codec, Signed};
///
/// let (codec, mut bytes, mut read) = ("gamma".parse::<Codec>()?, Vec::new(), [0; 3]);
/// codec.encode_signed(&[-2, 0, 5], Signed::Zigzag, &mut bytes);
/// codec.decode_signed(&bytes, Signed::Zigzag, &mut read)?;
/// assert_eq!(read, [-2, 0, 5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Signed {
    /// By [`zigzag`], which suits values around zero.
    Zigzag,
    /// By subtracting their minimum, which is stored first, in one to five bytes.
    Shift,
}

impl Codec {
    /// As [`encode`](Self::encode), for signed values. It makes one copy of them.
    ///
    /// ```
    /// use turnaj_codecs::codes::{Codec, Signed};
    ///
    /// let degrees = [-12, -9, -11, -4, 0, -3];
    /// let mut bytes = Vec::new();
    /// Codec::TOURNAMENT.encode_signed(&degrees, Signed::Shift, &mut bytes);
    ///
    /// let mut decoded = [0; 6];
    /// Codec::TOURNAMENT.decode_signed(&bytes, Signed::Shift, &mut decoded)?;
    /// assert_eq!(decoded, degrees);
    /// # Ok::<(), turnaj_codecs::codes::DecodeError>(())
    /// ```
    pub fn encode_signed(self, values: &[i32], mapping: Signed, out: &mut Vec<u8>) {
        let unsigned: Vec<u32> = match (mapping, values.iter().min()) {
            (Signed::Shift, Some(&least)) => {
                vbyte::write(zigzag(least), out);
                values.iter().map(|value| value.abs_diff(least)).collect()
            }
            _ => values.iter().copied().map(zigzag).collect(),
        };
        self.encode(&unsigned, out);
    }

    /// Undoes [`encode_signed`](Self::encode_signed), given the same mapping.
    ///
    /// # Errors
    /// As [`decode`](Self::decode).
    pub fn decode_signed(
        self,
        input: &[u8],
        mapping: Signed,
        out: &mut [i32],
    ) -> Result<usize, DecodeError> {
        let mut at = 0;
        let least = match mapping {
            Signed::Shift if !out.is_empty() => Some(unzigzag(vbyte::read(input, &mut at)?)),
            _ => None,
        };
        at += self.decode(&input[at..], as_unsigned(out))?;
        for slot in out {
            *slot = least.map_or(unzigzag(slot.cast_unsigned()), |least| {
                slot.wrapping_add(least)
            });
        }
        Ok(at)
    }
}

fn as_unsigned(values: &mut [i32]) -> &mut [u32] {
    // SAFETY: `i32` and `u32` have one size and alignment, and any bits are valid as either.
    unsafe { std::slice::from_raw_parts_mut(values.as_mut_ptr().cast(), values.len()) }
}
