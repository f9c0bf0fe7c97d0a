//! Decodes a tournament of small values in lanes of 16 bits.
//!
//! Frequencies and positions are small. At this size a byte shuffle looks up a stem's width and
//! fetches its bits, so eight matches take far less work than in [`avx2_read`](super::avx2_read),
//! and nothing crosses the halves of a wide register. A block is widened with zeros as it is there.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::roomy::{Roomy, copy_ends, read_top};
use super::{depth, nodes};
use crate::bits::LsbReader;
use crate::codes::tournament::Tournament;

/// Winners are below this, so that eight stems lie within 13 bytes.
pub(super) const LIMIT: u32 = 1 << 12;

/// Winners below this are *tiny*: one shuffle looks up anything about them.
pub(super) const TINY_LIMIT: u32 = 1 << 4;

#[inline(always)]
const fn bytes(bytes: [u8; 16]) -> __m128i {
    // SAFETY: the types have one size, and any bits are a valid vector.
    unsafe { transmute(bytes) }
}

#[inline(always)]
const fn lanes(lanes: [u16; 8]) -> __m128i {
    // SAFETY: as in `bytes`.
    unsafe { transmute(lanes) }
}

/// By a winner's four bits from bit `shift` on, the width of its stem if it has no higher ones.
const fn widths(shift: u32) -> __m128i {
    let mut table = [0; 16];
    let mut nibble = 1;
    while nibble < 16 {
        table[nibble] = (nibble.ilog2() + 1 + shift) as u8;
        nibble += 1;
    }
    bytes(table)
}

/// By a tiny winner, the mask of its stem.
const TINY_MASKS: __m128i = bytes([0, 1, 3, 3, 7, 7, 7, 7, 15, 15, 15, 15, 15, 15, 15, 15]);
/// By a stem's width, the low and the high byte of its mask.
const LOW_MASKS: __m128i = bytes([
    0, 1, 3, 7, 15, 31, 63, 127, 255, 255, 255, 255, 255, 0, 0, 0,
]);
const HIGH_MASKS: __m128i = bytes([0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 3, 7, 15, 0, 0, 0]);
/// By a bit's place, the factor that moves it to bit 7. Lanes of 16 bits cannot shift separately.
const FACTORS: __m128i = bytes([128, 64, 32, 16, 8, 4, 2, 1, 128, 64, 32, 16, 8, 4, 2, 1]);
/// A shuffle that copies each lane's low byte to its high one.
const DOUBLED: __m128i = bytes([0, 0, 2, 2, 4, 4, 6, 6, 8, 8, 10, 10, 12, 12, 14, 14]);

/// From `64 - n` on, a mask of the first `n` nodes of a level.
static FIRST: [u16; 128] = {
    let mut masks = [0; 128];
    masks.split_at_mut(64).0.copy_from_slice(&[u16::MAX; 64]);
    masks
};

/// By which of eight stems are long, the mask of each one's extra bit among theirs.
static EXTRA_MASKS: [__m128i; 256] = {
    let mut table = [lanes([0; 8]); 256];
    let mut long = 0usize;
    while long < 256 {
        let (mut masks, mut lane) = ([0; 8], 0);
        while lane < 8 {
            let place = (long & ((1 << lane) - 1)).count_ones();
            masks[lane] = ((long >> lane & 1) << place) as u16;
            lane += 1;
        }
        table[long] = lanes(masks);
        long += 1;
    }
    table
};

/// The stems of eight matches.
#[derive(Clone, Copy)]
struct Stems {
    winners: __m128i,
    /// The winners, with zero for one that had no rival.
    matched: __m128i,
    /// The highest stem that needs no extra bit.
    last_short: __m128i,
    bits: __m128i,
}

/// Reads the stems of the `winners` that are `paired`.
///
/// # Safety
/// The processor must have AVX2. That is not declared, or this could not be forced inline.
#[inline(always)]
unsafe fn read_stems<const TINY: bool>(
    reader: &mut Roomy,
    winners: __m128i,
    paired: [u16; 8],
) -> Stems {
    // SAFETY: the caller promises AVX2.
    unsafe {
        let matched = _mm_and_si128(winners, lanes(paired));
        let (width, mask);
        if TINY {
            width = _mm_shuffle_epi8(const { widths(0) }, matched);
            mask = _mm_shuffle_epi8(TINY_MASKS, matched);
        } else {
            // A shuffle reads a byte's low four bits, or gives zero if its top bit is set; then a
            // higher part of the winner has the answer. High bytes get stray answers below theirs.
            let low = _mm_shuffle_epi8(const { widths(0) }, matched);
            let middle = _mm_shuffle_epi8(const { widths(4) }, _mm_srli_epi16::<4>(matched));
            let high = _mm_shuffle_epi8(const { widths(8) }, _mm_srli_epi16::<8>(matched));
            let widest = _mm_max_epu8(_mm_max_epu8(low, middle), high);
            width = _mm_and_si128(widest, _mm_set1_epi16(0xFF));
            let high_mask = _mm_slli_epi16::<8>(_mm_shuffle_epi8(HIGH_MASKS, width));
            mask = _mm_or_si128(_mm_shuffle_epi8(LOW_MASKS, width), high_mask);
        }
        let mut ends = _mm_add_epi16(width, _mm_slli_si128::<2>(width));
        ends = _mm_add_epi16(ends, _mm_slli_si128::<4>(ends));
        ends = _mm_add_epi16(ends, _mm_slli_si128::<8>(ends));
        // A set top bit makes the high bytes look up zeros in `FACTORS`.
        let first = _mm_set1_epi16((reader.position % 8) as i16 | i16::MIN);
        let starts = _mm_add_epi16(ends, _mm_sub_epi16(first, width));
        let factor = _mm_shuffle_epi8(FACTORS, starts);
        let places = _mm_shuffle_epi8(_mm_srli_epi16::<3>(starts), DOUBLED);
        let input = bytes(reader.next_bytes());
        let two_bytes = _mm_shuffle_epi8(input, _mm_add_epi16(places, _mm_set1_epi16(0x0100)));
        let mut bits = _mm_srli_epi16::<7>(_mm_mullo_epi16(two_bytes, factor));
        if !TINY {
            // That was nine bits. The next two bytes give those from the ninth on.
            let next = _mm_shuffle_epi8(input, _mm_add_epi16(places, _mm_set1_epi16(0x0201)));
            let upper = _mm_srli_epi16::<7>(_mm_mullo_epi16(next, factor));
            bits = _mm_or_si128(bits, _mm_slli_epi16::<8>(upper));
        }
        reader.skip(_mm_extract_epi16::<7>(ends) as u32);
        let spare = _mm_sub_epi16(mask, matched);
        Stems {
            winners,
            matched,
            last_short: _mm_add_epi16(spare, spare),
            bits: _mm_and_si128(bits, mask),
        }
    }
}

/// Reads the extra bits of `stems`, and returns their sixteen players in order.
///
/// # Safety
/// As for [`read_stems`].
#[inline(always)]
unsafe fn read_players(reader: &mut Roomy, stems: Stems, leaves: bool) -> [__m128i; 2] {
    // SAFETY: the caller promises AVX2.
    unsafe {
        let (zero, one) = (_mm_setzero_si128(), _mm_set1_epi16(1));
        let is_long = _mm_cmpgt_epi16(stems.bits, stems.last_short);
        let long = _mm_movemask_epi8(_mm_packs_epi16(is_long, zero)) as u8;
        let window = _mm_set1_epi16(reader.window() as i16);
        let extra = _mm_min_epu16(_mm_and_si128(window, EXTRA_MASKS[usize::from(long)]), one);
        reader.skip(long.count_ones());
        let beyond = _mm_subs_epu16(stems.bits, _mm_add_epi16(stems.last_short, one));
        let rank = _mm_add_epi16(_mm_add_epi16(stems.bits, beyond), extra);
        let (loser, margin);
        if leaves {
            loser = _mm_srli_epi16::<1>(rank);
            margin = _mm_sub_epi16(stems.matched, loser);
        } else {
            margin = _mm_avg_epu16(rank, zero);
            loser = _mm_sub_epi16(stems.matched, margin);
        }
        // An odd rank means that the winner is on the right.
        let moved = _mm_sign_epi16(margin, _mm_and_si128(rank, one));
        let left = _mm_sub_epi16(stems.winners, moved);
        let right = _mm_add_epi16(loser, moved);
        [
            _mm_unpacklo_epi16(left, right),
            _mm_unpackhi_epi16(left, right),
        ]
    }
}

/// As the portable `read_block`, for 5 to 128 leaves under a `root` below [`LIMIT`], or below
/// [`TINY_LIMIT`] if `TINY`.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn read_block<const TINY: bool>(source: &mut LsbReader, root: u32, out: &mut [u32]) {
    let mut padded = None;
    let mut reader = Roomy::new(source, &mut padded);
    let count = out.len();
    let depth = depth(count);
    let top = read_top::<Tournament>(&mut reader, root, nodes(count, depth - 2), false);

    // Reads the level `$depth` below the root from the vectors `$i` of `$winners`, and returns
    // if that is the last. It is spelled out for each vector, so that they stay in registers.
    macro_rules! descend {
        ($winners:expr, $depth:literal, $($i:literal)*) => {{
            let pairs = (nodes(count, depth - $depth) / 2).min(64);
            let paired = FIRST[64 - pairs..][..64].as_chunks().0;
            // SAFETY: this function enables AVX2.
            let stems = unsafe { [$(read_stems::<TINY>(&mut reader, $winners[$i], paired[$i])),*] };
            if depth == $depth {
                // SAFETY: as above.
                let players = unsafe { [$(read_players(&mut reader, stems[$i], true)),*] };
                let values = [$([
                    _mm256_cvtepu16_epi32(players[$i][0]),
                    _mm256_cvtepu16_epi32(players[$i][1]),
                ]),*];
                reader.finish(source);
                return copy_ends::<{ 1 << ($depth - 1) }>(crate::codes::vector::numbers(values.as_flattened()), out);
            }
            // SAFETY: as above.
            unsafe { [$(read_players(&mut reader, stems[$i], false)),*] }
        }};
    }
    let [a, b, c, d] = top.map(|winner| winner as u16);
    let level = descend!([lanes([a, b, c, d, 0, 0, 0, 0])], 3, 0);
    let level = descend!(level.as_flattened(), 4, 0);
    let level = descend!(level.as_flattened(), 5, 0 1);
    let level = descend!(level.as_flattened(), 6, 0 1 2 3);
    descend!(level.as_flattened(), 7, 0 1 2 3 4 5 6 7);
    unreachable!("a block has at most seven levels")
}
