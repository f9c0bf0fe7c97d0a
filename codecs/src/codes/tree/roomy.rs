//! What the vector decoders share.

use std::hint::select_unpredictable;

use super::{Rule, complete, parse_pair, shape};
use crate::bits::{LsbReader, load, low_bits};

/// More than the bytes of any block whose ranks are below `RANK_LIMIT`.
const REACH: usize = 512;

type Room = [u8; REACH + 32];

/// A reader with room for any block and one more vector, so that it needs no bounds checks.
pub(super) struct Roomy<'a> {
    bytes: &'a Room,
    /// In bits, from the byte that the source was in.
    pub position: usize,
}

impl<'a> Roomy<'a> {
    /// Starts where `source` is. If its input ends too soon, the rest is copied to `padded`.
    #[inline(always)]
    pub fn new(source: &LsbReader<'a>, padded: &'a mut Option<Room>) -> Self {
        let start = (source.position() / 8) as usize;
        let rest = source.bytes().get(start..).unwrap_or_default();
        let bytes = match rest.first_chunk() {
            Some(bytes) => bytes,
            None => {
                let room = padded.insert([0; REACH + 32]);
                room[..rest.len()].copy_from_slice(rest);
                room
            }
        };
        Self {
            bytes,
            position: (source.position() % 8) as usize,
        }
    }

    /// Moves `source` past what was read.
    #[inline(always)]
    pub fn finish(&self, source: &mut LsbReader) {
        source.seek(source.position() / 8 * 8 + self.position as u64);
    }

    #[inline(always)]
    pub fn next_bytes<const N: usize>(&self) -> [u8; N] {
        load(self.bytes, self.position / 8 % REACH)
    }

    #[inline(always)]
    pub fn window(&self) -> u64 {
        u64::from_le_bytes(self.next_bytes()) >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        self.position += width as usize;
    }
}

/// Reads the two levels below the root, where vectors would only add latency.
#[inline(always)]
pub(super) fn read_top<R: Rule>(
    reader: &mut Roomy,
    root: u32,
    count: usize,
    leaves: bool,
) -> [u32; 4] {
    let (left, right, length) = parse_pair::<R>(reader.window(), root, false);
    reader.skip(length);
    let lasts = [
        R::last_rank(left),
        select_unpredictable(count == 4, R::last_rank(right), 0),
    ];
    let [(width_a, short_a), (width_b, short_b)] = [shape(lasts[0]), shape(lasts[1])];
    let window = reader.window();
    let extras = window >> (width_a + width_b);
    let (rank_a, extra_a) = complete(low_bits(window, width_a), short_a, extras);
    let (rank_b, extra_b) = complete(
        low_bits(window >> width_a, width_b),
        short_b,
        extras >> extra_a,
    );
    reader.skip(width_a + width_b + extra_a + extra_b);
    let (a, b) = R::children(left, rank_a, lasts[0], leaves);
    let (c, d) = R::children(right, rank_b, lasts[1], leaves);
    [a, b, c, d]
}

/// Copies `N` to `2 * N` values with two moves and no branch on their number.
#[inline(always)]
pub(super) fn copy_ends<const N: usize>(from: &[u32], out: &mut [u32]) {
    let tail = out.len() - N;
    out[..N].copy_from_slice(&from[..N]);
    out[tail..].copy_from_slice(&from[tail..tail + N]);
}
