//! The vector twins of the routines that work on a whole block.

use std::arch::x86_64::*;

use super::{BLOCK, Matches, SortedBlock};

/// A field and its offset within a byte must fit a 32-bit lane.
const MAX_WIDTH: u32 = 25;

/// Each lane plus all those before it.
#[inline]
#[target_feature(enable = "avx2")]
pub fn lane_sums(mut lanes: __m256i) -> __m256i {
    lanes = _mm256_add_epi32(lanes, _mm256_slli_si256::<4>(lanes));
    lanes = _mm256_add_epi32(lanes, _mm256_slli_si256::<8>(lanes));
    let halves = _mm256_shuffle_epi32::<0xFF>(lanes);
    _mm256_add_epi32(lanes, _mm256_permute2x128_si256::<0x08>(halves, halves))
}

/// Eight fields take `width` whole bytes, so one shuffle and one shift serve every step.
///
/// Returns false, having done nothing, where the fields are too wide or the input too short.
#[target_feature(enable = "avx2")]
pub fn unpack<const GAPS: bool, const ONTO: bool>(
    bytes: &[u8],
    width: u32,
    base: u32,
    count: usize,
    out: &mut [u32; BLOCK],
) -> bool {
    let steps = count.div_ceil(8);
    if width > MAX_WIDTH || bytes.len() < steps * width as usize + 16 {
        return false;
    }
    let half = width as usize / 2;
    let skip = half as i32 * 8;
    let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    let starts = _mm256_sub_epi32(
        _mm256_mullo_epi32(lanes, _mm256_set1_epi32(width as i32)),
        _mm256_setr_epi32(0, 0, 0, 0, skip, skip, skip, skip),
    );
    let shuffle = _mm256_add_epi32(
        _mm256_mullo_epi32(
            _mm256_srli_epi32::<3>(starts),
            _mm256_set1_epi32(0x0101_0101),
        ),
        _mm256_set1_epi32(0x0302_0100),
    );
    let shifts = _mm256_and_si256(starts, _mm256_set1_epi32(7));
    let mask = _mm256_set1_epi32(super::mask(width) as i32);
    let mut base = _mm256_set1_epi32(base as i32);
    for (step, eight) in out
        .as_chunks_mut::<8>()
        .0
        .iter_mut()
        .take(steps)
        .enumerate()
    {
        // SAFETY: both loads end within `(step + 1) * width + 16` bytes, checked above.
        let raw = unsafe {
            let low = bytes.as_ptr().add(step * width as usize);
            _mm256_loadu2_m128i(low.add(half).cast(), low.cast())
        };
        let spread = _mm256_srlv_epi32(_mm256_shuffle_epi8(raw, shuffle), shifts);
        let mut values = _mm256_and_si256(spread, mask);
        if ONTO {
            values = _mm256_add_epi32(values, load(eight));
        }
        if GAPS {
            values = _mm256_add_epi32(lane_sums(values), lanes);
        }
        let result = _mm256_add_epi32(values, base);
        if GAPS {
            let last = last_lane(values);
            base = _mm256_add_epi32(base, _mm256_add_epi32(last, _mm256_set1_epi32(1)));
        }
        store(result, eight);
    }
    true
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(eight: &[u32; 8]) -> __m256i {
    // SAFETY: `eight` is 32 readable bytes.
    unsafe { _mm256_loadu_si256(eight.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store(values: __m256i, eight: &mut [u32; 8]) {
    // SAFETY: `eight` is 32 writable bytes.
    unsafe { _mm256_storeu_si256(eight.as_mut_ptr().cast(), values) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn last_lane(values: __m256i) -> __m256i {
    _mm256_permutevar8x32_epi32(values, _mm256_set1_epi32(7))
}

#[target_feature(enable = "avx2")]
pub fn running_sums(base: u32, values: &mut [u32; BLOCK]) {
    let mut base = _mm256_set1_epi32(base as i32);
    for eight in values.as_chunks_mut().0 {
        let sums = lane_sums(load(eight));
        store(_mm256_add_epi32(sums, base), eight);
        base = _mm256_add_epi32(base, last_lane(sums));
    }
}

/// Returns false where a field is too wide or lies too near the end; `out` is then unspecified.
#[target_feature(enable = "avx2")]
pub fn gather(
    bytes: &[u8],
    width: u32,
    first: u32,
    numbers: &[[u32; 8]],
    out: &mut [[u32; 8]],
) -> bool {
    // A field's first bit must fit a signed lane.
    let last_bit = (8 * bytes.len().saturating_sub(4)).min(i32::MAX as usize) as u32;
    if !(1..=MAX_WIDTH).contains(&width) || last_bit == 0 {
        return false;
    }
    let last_index = _mm256_set1_epi32((last_bit / width) as i32);
    let mask = _mm256_set1_epi32(super::mask(width) as i32);
    let mut excess = _mm256_setzero_si256();
    for (numbers, out) in numbers.iter().zip(out) {
        let wanted = _mm256_sub_epi32(load(numbers), _mm256_set1_epi32(first as i32));
        let indexes = _mm256_min_epu32(wanted, last_index);
        excess = _mm256_or_si256(excess, _mm256_xor_si256(wanted, indexes));
        let starts = _mm256_mullo_epi32(indexes, _mm256_set1_epi32(width as i32));
        let offsets = _mm256_srli_epi32::<3>(starts);
        // SAFETY: no index is above `last_index`, so four bytes follow each offset.
        let words = unsafe { _mm256_i32gather_epi32::<1>(bytes.as_ptr().cast(), offsets) };
        let shifts = _mm256_and_si256(starts, _mm256_set1_epi32(7));
        store(
            _mm256_and_si256(_mm256_srlv_epi32(words, shifts), mask),
            out,
        );
    }
    _mm256_testz_si256(excess, excess) == 1
}

/// A bit for each lane in which `a` and `b` are equal.
#[inline]
#[target_feature(enable = "avx2")]
fn equal(a: __m256i, b: __m256i) -> u32 {
    _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(a, b))) as u32
}

/// One comparison with the last of every sixteen values finds the sixteen, and two the value.
#[target_feature(enable = "avx2,bmi1")]
pub fn intersect(
    block: SortedBlock<'_>,
    wanted: &[u32],
    mut next: usize,
    found: &mut Matches,
) -> usize {
    let groups = block.values.as_chunks::<8>().0.as_chunks::<2>().0;
    let mut lasts = std::array::from_fn(|group| groups[group][1][7]);
    lasts[7] = u32::MAX;
    let (lasts, mut len) = (load(&lasts), found.len);
    while let Some(&value) = wanted.get(next).filter(|&&value| value < block.end) {
        let value = _mm256_set1_epi32(value as i32);
        let group = equal(_mm256_max_epu32(lasts, value), lasts).trailing_zeros() % 8;
        let [low, high] = &groups[group as usize];
        let lanes = equal(load(low), value) | equal(load(high), value) << 8;
        found.indexes[len % BLOCK] = next as u8;
        found.ranks[len % BLOCK] = block
            .first_rank
            .wrapping_add(16 * group + lanes.trailing_zeros());
        len += usize::from(lanes != 0);
        next += 1;
    }
    found.len = len;
    next
}
