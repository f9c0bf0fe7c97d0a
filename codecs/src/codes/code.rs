//! What a code implements, and the helpers that codes share.

use crate::bits::Reader;

/// Why bytes could not be decoded.
///
/// Codes carry no checksum, so damage may also yield wrong values and no error.
///
/// ```
/// use turnaj_codecs::codes::{Codec, DecodeError};
///
/// let vbyte: Codec = "vbyte".parse().unwrap();
/// assert_eq!(vbyte.decode(&[], &mut [0; 3]), Err(DecodeError::Truncated));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The input ends before the last value.
    #[error("the coded integers end too early")]
    Truncated,
    /// No encoder writes these bytes for this count and these bounds.
    #[error("the coded integers are damaged, or were coded another way")]
    Invalid,
}

/// The number of bytes a decoder used.
pub(super) type Decoded = Result<usize, DecodeError>;

/// One integer code. [`Codec`](super::Codec) sees to it that no sequence is empty, that sorted
/// values are in order and that their bounds have room for them.
pub(super) trait Code: Sync {
    fn encode(&self, values: &[u32], out: &mut Vec<u8>);

    fn decode(&self, input: &[u8], out: &mut [u32]) -> Decoded;

    fn encode_sorted(&self, values: &[u32], low: u32, _high: u32, out: &mut Vec<u8>) {
        with_gaps(values, low, |gaps| self.encode(gaps, out));
    }

    fn decode_sorted(&self, input: &[u8], low: u32, high: u32, out: &mut [u32]) -> Decoded {
        let used = self.decode(input, out)?;
        gaps_to_values(out, low, high).and(Ok(used))
    }
}

/// Lends `work` `len` zeros, from the stack unless they are many.
#[inline(always)]
pub(super) fn with_scratch<R>(len: usize, work: impl FnOnce(&mut [u32]) -> R) -> R {
    let (mut small, mut medium, mut large);
    work(if len <= 32 {
        small = [0; 32];
        &mut small[..len]
    } else if len <= 384 {
        medium = [0; 384];
        &mut medium[..len]
    } else {
        large = vec![0; len];
        &mut large
    })
}

/// Writes how many numbers are skipped before each of `values`, counting from `low`.
#[inline(always)]
pub(super) fn fill_gaps(values: &[u32], low: u32, gaps: &mut [u32]) {
    gaps[0] = values[0] - low;
    for ((gap, before), value) in gaps[1..].iter_mut().zip(values).zip(&values[1..]) {
        *gap = value - before - 1;
    }
}

/// Lends `work` the gaps of `values`.
#[inline(always)]
pub(super) fn with_gaps(values: &[u32], low: u32, work: impl FnOnce(&[u32])) {
    with_scratch(
        values.len(),
        #[inline(always)]
        |gaps| {
            fill_gaps(values, low, gaps);
            work(gaps);
        },
    );
}

/// Turns gaps into values from `next` on, and returns the number after the last value.
#[inline(always)]
pub(super) fn add_up(gaps: &mut [u32], mut next: u64) -> u64 {
    for slot in gaps {
        next += u64::from(*slot) + 1;
        *slot = (next - 1) as u32;
    }
    next
}

/// Turns gaps into values, unless they would not be within `low..=high`.
#[inline(always)]
pub(super) fn gaps_to_values(gaps: &mut [u32], low: u32, high: u32) -> Result<(), DecodeError> {
    #[cfg(target_arch = "x86_64")]
    if gaps.len() >= 16 && crate::cpu::has_avx2() {
        // SAFETY: `has_avx2` found the feature that `add_up` enables.
        return check_end(unsafe { super::vector::add_up(gaps, low.into()) }, high);
    }
    check_end(add_up(gaps, low.into()), high)
}

/// Refuses a list whose last value, the one before `next`, is above `high`.
#[inline(always)]
pub(super) fn check_end(next: u64, high: u32) -> Result<(), DecodeError> {
    if next <= u64::from(high) + 1 {
        Ok(())
    } else {
        Err(DecodeError::Invalid)
    }
}

/// How many numbers of `low..=high` a list of `len` values leaves out.
#[inline(always)]
pub(super) fn slack(len: usize, low: u32, high: u32) -> u32 {
    high - low - (len - 1) as u32
}

/// The number of bits up to the highest one; none for zero.
#[inline(always)]
pub(super) fn bit_width(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

/// Refuses a decoded number that is beyond `u32`.
#[inline(always)]
pub(super) fn narrow(value: u64) -> Result<u32, DecodeError> {
    u32::try_from(value).map_err(|_| DecodeError::Invalid)
}

/// The bytes that `reader` used.
#[inline(always)]
pub(super) fn finish<const LSB: bool>(reader: Reader<LSB>) -> Decoded {
    reader.finish().ok_or(DecodeError::Truncated)
}

/// The sum of `values`.
#[inline(always)]
pub(super) fn sum(values: &[u32]) -> u64 {
    values.iter().map(|&value| u64::from(value)).sum()
}

/// The largest of `values`, in a form that compiles to vector code.
#[inline(always)]
pub(super) fn max(values: &[u32]) -> u32 {
    values.iter().fold(0, |largest, &value| largest.max(value))
}

/// The `len` bytes at `at`, which moves past them.
#[inline(always)]
pub(super) fn take<'a>(
    input: &'a [u8],
    at: &mut usize,
    len: usize,
) -> Result<&'a [u8], DecodeError> {
    *at += len;
    input.get(*at - len..*at).ok_or(DecodeError::Truncated)
}

/// The byte at `at`, which must be a width of 32 bits at most.
#[inline(always)]
pub(super) fn take_width(input: &[u8], at: &mut usize) -> Result<u8, DecodeError> {
    Some(take(input, at, 1)?[0])
        .filter(|&width| width <= 32)
        .ok_or(DecodeError::Invalid)
}

/// Whether `values` strictly increase within the bounds. Has no early exit, so that it compiles to vector code.
#[inline(always)]
pub(super) fn is_sorted_within(values: &[u32], low: u32, high: u32) -> bool {
    let within = low <= values[0] && values[values.len() - 1] <= high;
    let pairs = values.iter().zip(&values[1..]);
    pairs.fold(within, |sorted, (a, b)| sorted & (a < b))
}
