//! Decodes a tournament of small values, as frequencies and positions are.
//!
//! Each level waits for the one above, so it takes the lanes that finish it soonest: those of
//! [`Word`]s, or for many matches of [`Sixteen`]. A block is widened with zeros as it is in
//! [`avx2_read`](super::avx2_read).

use super::roomy::{Roomy, copy_ends, read_top};
use super::sixteen::Sixteen;
use super::words::Word;
use super::{depth, nodes};
use crate::bits::LsbReader;
use crate::codes::tournament::Tournament;
use crate::codes::vector::numbers;

/// Winners are below this, so that they suit lanes of 16 bits.
pub(super) const LIMIT: u32 = 1 << 12;

/// The ranks of winners below this fit four bits.
const TINY_LIMIT: u32 = 1 << 3;

/// As the portable `read_block`, for 3 to 128 leaves under a `root` below [`LIMIT`]. It reads
/// `bytes` from the bit at `position` on, and returns the bit at which it stops.
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn read_block(bytes: &[u8], position: u64, root: u32, out: &mut [u32]) -> u64 {
    let (mut source, mut padded) = (LsbReader::new(bytes), None);
    source.seek(position);
    let mut reader = Roomy::new(&source, &mut padded);
    let count = out.len();
    let depth = depth(count);
    if depth == 2 {
        copy_ends::<2>(&read_top::<Tournament>(&mut reader, root, count, true), out);
        reader.finish(&mut source);
        return source.position();
    }
    let top = read_top::<Tournament>(&mut reader, root, nodes(count, depth - 2), false);

    // Reads the level `$depth` below the root from the `$lanes` numbered `$i` among `$winners`, and
    // returns if that is the last. It is spelled out for each, so that they stay in registers.
    macro_rules! descend {
        ($lanes:ty, $winners:expr, $depth:literal, $($i:literal)*) => {{
            let pairs = nodes(count, depth - $depth) / 2;
            let own_pairs = |index: usize| pairs.saturating_sub(index * <$lanes>::LANES);
            // SAFETY: this function enables AVX2 and BMI2.
            let stems = unsafe { [$($winners[$i].read_stems(&mut reader, own_pairs($i))),*] };
            if depth == $depth {
                // SAFETY: as above.
                let leaves = unsafe { [$(<$lanes>::read_players(&mut reader, stems[$i], true)),*] };
                let values = [$(<$lanes>::widened(leaves[$i])),*];
                copy_ends::<{ 1 << ($depth - 1) }>(numbers(values.as_flattened()), out);
                reader.finish(&mut source);
                return source.position();
            }
            // SAFETY: as above.
            unsafe { [$(<$lanes>::read_players(&mut reader, stems[$i], false)),*] }
        }};
    }
    if root < TINY_LIMIT {
        let level = descend!(Word<4>, [Word::<4>::of(top)], 3, 0);
        let level = descend!(Word<4>, level.as_flattened(), 4, 0);
        let level = descend!(Word<4>, level.as_flattened(), 5, 0);
        let level = descend!(Word<4>, level.as_flattened(), 6, 0 1);
        descend!(Word<4>, level.as_flattened(), 7, 0 1 2 3);
    } else {
        let level = descend!(Word<16>, [Word::<16>::of(top)], 3, 0);
        let level = descend!(Word<16>, level.as_flattened(), 4, 0 1);
        let level = descend!(Sixteen, [Sixteen::of(level)], 5, 0);
        let level = descend!(Sixteen, level.as_flattened(), 6, 0 1);
        descend!(Sixteen, level.as_flattened(), 7, 0 1 2 3);
    }
    unreachable!("a block has at most seven levels")
}
