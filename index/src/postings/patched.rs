//! A block of small numbers in fields of one width, with the few large ones patched in.
//!
//! `1 0 1 9 0` at one bit is `1 0 1 1 0` and the patch "the fourth has 4 more above that bit". A
//! block is its width; if the top bit of that byte is set, the number of patches and their width
//! follow. Then come the fields, and the patches as an index of seven bits below the high bits.

use turnaj_codecs::packing::{
    BLOCK, MAX_WIDTH, Packed, bits_at, mask, pack, unpack, unpack_gaps, unpack_gaps_onto, width_of,
};

const IS_PATCHED: u8 = 0x80;
const INDEX_BITS: u32 = BLOCK.ilog2();

fn bytes(count: usize, width: u32) -> usize {
    (count * width as usize).div_ceil(8)
}

/// The width at which `values`, of at most `widest` bits, are smallest with their patches, if that
/// saves more than `least_saving` bytes.
fn best_width(values: &[u32], widest: u32, least_saving: usize) -> u32 {
    let mut of_width = [0; u32::BITS as usize + 1];
    values
        .iter()
        .for_each(|&value| of_width[width_of(value as u64) as usize] += 1);
    let (mut best, mut least) = (
        widest,
        bytes(values.len(), widest).saturating_sub(least_saving),
    );
    let mut patches = 0;
    for width in (0..widest).rev() {
        patches += of_width[width as usize + 1];
        let size = 2 + bytes(values.len(), width) + bytes(patches, INDEX_BITS + widest - width);
        if size < least {
            best = width;
            least = size;
        }
    }
    best
}

/// Appends at most [`BLOCK`] `values`. Without a `least_saving` they get no patches.
pub fn write(values: &[u32], least_saving: Option<usize>, out: &mut Vec<u8>) {
    let widest = width_of(values.iter().fold(0, |all, &value| all | value) as u64);
    let width = least_saving.map_or(widest, |least| best_width(values, widest, least));
    let lows = values.iter().map(|&value| value as u64 & mask(width));
    if width == widest {
        out.push(width as u8);
        return pack(lows, width, out);
    }
    let highs = values.iter().map(|&value| value as u64 >> width);
    let patches = highs.zip(0..).filter(|&(high, _)| high > 0);
    out.extend([
        width as u8 | IS_PATCHED,
        patches.clone().count() as u8,
        (widest - width) as u8,
    ]);
    pack(lows, width, out);
    pack(
        patches.map(|(high, index)| high << INDEX_BITS | index),
        INDEX_BITS + widest - width,
        out,
    );
}

/// A stored block.
#[derive(Clone, Copy)]
pub struct PatchedBlock<'a> {
    len: usize,
    width: u32,
    fields: &'a [u8],
    patch_count: usize,
    patch_width: u32,
    patches: &'a [u8],
    /// Its length in bytes.
    pub size: usize,
}

impl<'a> PatchedBlock<'a> {
    /// The block of `len` values that `stored` starts with.
    #[inline(always)]
    pub fn open(stored: &'a [u8], len: usize) -> Option<PatchedBlock<'a>> {
        let (&first, rest) = stored.split_first()?;
        let width = (first & !IS_PATCHED) as u32;
        let size = 1 + bytes(len, width);
        if first & IS_PATCHED == 0 {
            return Some(PatchedBlock {
                len,
                width,
                fields: rest,
                patch_count: 0,
                patch_width: 0,
                patches: &[],
                size,
            });
        }
        let (&[count, high_width], fields) = rest.split_first_chunk()?;
        let patch_width = INDEX_BITS + high_width as u32;
        Some(PatchedBlock {
            len,
            width,
            fields,
            patch_count: count as usize,
            patch_width,
            patches: fields.get(bytes(len, width)..)?,
            size: size + 2 + bytes(count as usize, patch_width),
        })
    }

    /// The values, if each can be read alone.
    #[inline(always)]
    pub fn unpatched(self) -> Option<Packed<'a>> {
        (self.patch_count == 0).then(|| Packed::new(self.fields, self.width))
    }

    /// Reads the values, each plus `add`, into the start of `out`.
    #[inline(always)]
    pub fn read(self, add: u32, out: &mut [u32; BLOCK]) {
        unpack(self.fields, self.width, add, self.len, out);
        self.for_each_patch(|index, high| out[index] = out[index].wrapping_add(high));
    }

    /// Calls `visit` with the index of each patch, and what it adds there.
    #[inline(always)]
    fn for_each_patch(self, mut visit: impl FnMut(usize, u32)) {
        let width = self.patch_width.min(MAX_WIDTH) as usize;
        let mut take = |bits: u64| {
            let high = ((bits & mask(width as u32)) >> INDEX_BITS) as u32;
            visit(bits as usize % BLOCK, high.wrapping_shl(self.width));
        };
        let (mut bit, end) = (0, self.patch_count * width);
        // Nearly all are so narrow that one load has three.
        let are_narrow = (1..=MAX_WIDTH as usize / 3).contains(&width);
        while are_narrow && bit + 3 * width <= end {
            let bits = bits_at(self.patches, bit);
            take(bits);
            take(bits >> width);
            take(bits >> (2 * width));
            bit += 3 * width;
        }
        while bit < end {
            take(bits_at(self.patches, bit));
            bit += width;
        }
    }

    /// Reads increasing values from `low` up, stored as the numbers that each skips.
    #[inline(always)]
    pub fn read_gaps(self, low: u32, out: &mut [u32; BLOCK]) {
        if self.patch_count == 0 {
            return unpack_gaps(self.fields, self.width, low, self.len, out);
        }
        *out = [0; BLOCK];
        self.for_each_patch(|index, high| out[index] = high);
        unpack_gaps_onto(self.fields, self.width, low, self.len, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skewed_values_read_back_and_are_never_larger_patched() {
        let mut random = fastrand::Rng::with_seed(12);
        for _ in 0..2000 {
            let (len, usual, rarity) =
                (random.usize(1..=BLOCK), random.u32(..20), random.u32(1..40));
            let value = |_| {
                let width = if random.u32(..rarity) == 0 {
                    random.u32(..=32)
                } else {
                    usual
                };
                random.u32(..) & mask(width) as u32
            };
            let values = Vec::from_iter((0..len).map(value));
            let (mut patched, mut plain) = (Vec::new(), Vec::new());
            write(&values, Some(random.usize(..30)), &mut patched);
            write(&values, None, &mut plain);
            assert!(patched.len() <= plain.len());
            for stored in [patched, plain] {
                let block = PatchedBlock::open(&stored, len).unwrap();
                let mut out = [0; BLOCK];
                block.read(0, &mut out);
                assert_eq!((&out[..len], block.size), (&values[..], stored.len()));
                block.read_gaps(5, &mut out);
                let sums = values.iter().scan(4u32, |sum, &gap| {
                    *sum = sum.wrapping_add(gap).wrapping_add(1);
                    Some(*sum)
                });
                assert_eq!(out[..len], Vec::from_iter(sums));
            }
        }
    }
}
