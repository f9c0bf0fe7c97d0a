//! The bit layout of tournament and interpolative coding: a binary tree, written from the top.
//!
//! Leaves are joined in pairs, level by level; an odd one out moves up for free. A known parent
//! leaves `last + 1` possible pairs of children, and the actual pair's rank among them takes a
//! minimal binary code: a *stem* whose width the parent fixes and, for high ranks, one more bit.
//! A level is all its stems and then all its extra bits, so its codes can be read side by side.
//!
//! More than [`BLOCK`] leaves are cut into blocks: the tree over the blocks' roots comes first,
//! then each block's own.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_read;
#[cfg(target_arch = "x86_64")]
mod narrow;
#[cfg(target_arch = "x86_64")]
mod roomy;
#[cfg(target_arch = "x86_64")]
mod sixteen;
#[cfg(target_arch = "x86_64")]
mod words;

use std::hint::select_unpredictable;

use super::code::{add_up, with_scratch};
use crate::bits::{LsbReader, LsbWriter, low_bits};
#[cfg(target_arch = "x86_64")]
use crate::cpu::has_fast_pdep;
use crate::cpu::{accelerated, has_avx2};

#[cfg(not(target_arch = "x86_64"))]
use Rule as Tuned;
#[cfg(target_arch = "x86_64")]
use avx2::VectorRule as Tuned;

/// The most leaves whose levels are written together.
const BLOCK: usize = 128;

/// Ranks below this are exact as `f32`, and eight of their stems lie within one vector.
const RANK_LIMIT: u64 = (1 << 24) - 1;

/// How children make a parent, and how the pairs with one parent are ranked, likeliest first.
/// `leaves` says whether the children are the sequence's own values.
pub(super) trait Rule {
    fn parent(left: u32, right: u32) -> u32;

    fn last_rank(parent: u32) -> u64;

    fn rank(left: u32, right: u32, last: u64, leaves: bool) -> u64;

    /// Undoes `rank`. With `last` zero, as for an odd one out, it gives `(parent, 0)`.
    fn children(parent: u32, rank: u64, last: u64, leaves: bool) -> (u32, u32);
}

/// The width of the stems for ranks up to `last`, and how many ranks need no extra bit.
#[inline(always)]
pub(super) fn shape(last: u64) -> (u32, u64) {
    let width = (last + 1).ilog2();
    (width, (2 << width) - (last + 1))
}

/// The stem of `rank`, its extra bit, and how many extra bits (0 or 1) it has.
#[inline(always)]
pub(super) fn split(rank: u64, short: u64) -> (u64, u64, u32) {
    let long = rank >= short;
    let code = select_unpredictable(long, rank + short, 2 * rank);
    (code / 2, code % 2, long.into())
}

/// Completes `stem` from the lowest of `extras` if it needs that, and says whether it did.
#[inline(always)]
pub(super) fn complete(stem: u64, short: u64, extras: u64) -> (u64, u32) {
    let long = stem >= short;
    let rank = select_unpredictable(long, (2 * stem + (extras & 1)).wrapping_sub(short), stem);
    (rank, long.into())
}

/// The number of levels below the root.
#[inline(always)]
pub(super) fn depth(leaves: usize) -> u32 {
    usize::BITS - (leaves - 1).leading_zeros()
}

/// The number of nodes `height` levels above the leaves.
#[inline(always)]
fn nodes(leaves: usize, height: u32) -> usize {
    ((leaves - 1) >> height) + 1
}

/// Writes all of the tree over `values` but its root.
#[inline(always)]
pub(super) fn encode<R: Tuned>(writer: &mut LsbWriter, values: &[u32]) {
    match values.len() {
        1 => {}
        2 => write_level::<R>(writer, values, true, false),
        _ => write_tree::<R>(writer, values, true),
    }
}

fn write_tree<R: Tuned>(writer: &mut LsbWriter, values: &[u32], leaves: bool) {
    accelerated(
        #[inline(always)]
        || {
            if values.len() > BLOCK {
                with_scratch(
                    values.len().div_ceil(BLOCK),
                    #[inline(always)]
                    |roots| {
                        for (root, block) in roots.iter_mut().zip(values.chunks(BLOCK)) {
                            *root = block.iter().fold(0, |a, &b| R::parent(a, b));
                        }
                        write_tree::<R>(writer, roots, false);
                    },
                );
            }
            for block in values.chunks(BLOCK) {
                write_block::<R>(writer, block, leaves, true);
            }
        },
    );
}

#[inline(always)]
fn write_block<R: Tuned>(writer: &mut LsbWriter, values: &[u32], leaves: bool, tuned: bool) {
    // The level at height h starts at `BLOCK >> h`.
    let mut inner = [0; BLOCK];
    let (mut free, mut below) = (&mut inner[..], values);
    while below.len() > 2 {
        let (rest, level) = free.split_at_mut(free.len() / 2);
        let level = &mut level[..below.len().div_ceil(2)];
        level[level.len() - 1] = below[below.len() - 1];
        for (parent, &[left, right]) in level.iter_mut().zip(below.as_chunks().0) {
            *parent = R::parent(left, right);
        }
        (free, below) = (rest, level);
    }
    let root = below.iter().fold(0, |a, &b| R::parent(a, b));
    if root == 0 {
        return;
    }
    let vectors = tuned && suits_vectors::<R>(root);
    writer.in_registers(
        #[inline(always)]
        |writer| {
            for height in (1..depth(values.len())).rev() {
                let level = &inner[BLOCK >> height..][..nodes(values.len(), height)];
                write_level::<R>(writer, level, false, vectors);
            }
            write_level::<R>(writer, values, leaves, vectors);
        },
    );
}

/// Whether vector code can take the block under `root`.
#[inline(always)]
fn suits_vectors<R: Rule>(root: u32) -> bool {
    R::last_rank(root) < RANK_LIMIT && has_avx2()
}

/// With `vectors`, the level must belong to a block that [`suits_vectors`].
#[inline(always)]
fn write_level<R: Tuned>(writer: &mut LsbWriter, level: &[u32], leaves: bool, vectors: bool) {
    let (groups, rest) = if vectors {
        level.as_chunks::<16>()
    } else {
        (&[][..], level)
    };
    let (mut extras, mut count) = match groups {
        // SAFETY: `suits_vectors` found every feature that `write_stems` enables.
        #[cfg(target_arch = "x86_64")]
        [_, ..] => unsafe { avx2::write_stems::<R>(writer, groups, leaves) },
        _ => (0u64, 0),
    };
    for &[left, right] in rest.as_chunks().0 {
        let last = R::last_rank(R::parent(left, right));
        let rank = R::rank(left, right, last, leaves);
        let (width, short) = shape(last);
        let (stem, extra, long) = split(rank, short);
        writer.write(stem, width);
        extras |= extra << count;
        count += long;
    }
    if count > 32 {
        writer.write(low_bits(extras, 32), 32);
        (extras, count) = (extras >> 32, count - 32);
    }
    writer.write(extras, count);
}

/// Reads the leaves under `root` into `out`. Any bits make some tree, so nothing fails.
#[inline(always)]
pub(super) fn decode<R: Tuned>(reader: &mut LsbReader, root: u32, out: &mut [u32]) {
    read_tree::<R, false>(reader, root, out.len(), true, 0, out);
}

/// Reads `count` leaves as gaps from `low` on, and returns the number after the last value.
/// `out` may lack room for the last leaf; the result then means nothing.
#[inline(always)]
pub(super) fn decode_gaps<R: Tuned>(
    reader: &mut LsbReader,
    root: u32,
    count: usize,
    low: u32,
    out: &mut [u32],
) -> u64 {
    read_tree::<R, true>(reader, root, count, true, low.into(), out)
}

#[inline(always)]
fn read_tree<R: Tuned, const GAPS: bool>(
    reader: &mut LsbReader,
    root: u32,
    count: usize,
    leaves: bool,
    next: u64,
    out: &mut [u32],
) -> u64 {
    if count > BLOCK {
        return read_blocks::<R, GAPS>(reader, root, count, leaves, next, out);
    }
    if count == 1 {
        out[0] = if GAPS {
            root.wrapping_add(next as u32)
        } else {
            root
        };
        return next + u64::from(root) + 1;
    }
    if count == 2 {
        let (left, right, length) = parse_pair::<R>(reader.window(), root, leaves);
        reader.skip(length);
        let mut pair = [left, right];
        let end = if GAPS { add_up(&mut pair, next) } else { next };
        (out[out.len() - 1], out[0]) = (pair[1], pair[0]);
        return end;
    }
    if root == 0 && !GAPS {
        out.fill(0);
        return next;
    }
    #[cfg(target_arch = "x86_64")]
    if R::HAS_NARROW_DECODER && !GAPS && leaves && root < narrow::LIMIT && has_fast_pdep() {
        // SAFETY: `has_fast_pdep` found every feature that `read_block` enables.
        reader.seek(unsafe { narrow::read_block(reader.bytes(), reader.position(), root, out) });
        return next;
    }
    #[cfg(target_arch = "x86_64")]
    if leaves && suits_vectors::<R>(root) {
        // SAFETY: `suits_vectors` found every feature that `read_block` enables.
        return unsafe { avx2_read::read_block::<R, GAPS>(reader, root, count, next, out) };
    }
    read_block::<R>(reader, root, count, leaves, out);
    if GAPS { add_up(out, next) } else { next }
}

#[inline(never)]
fn read_blocks<R: Tuned, const GAPS: bool>(
    reader: &mut LsbReader,
    root: u32,
    count: usize,
    leaves: bool,
    mut next: u64,
    out: &mut [u32],
) -> u64 {
    with_scratch(count.div_ceil(BLOCK), |roots| {
        read_tree::<R, false>(reader, root, roots.len(), false, 0, roots);
        for (i, (block, &root)) in out.chunks_mut(BLOCK).zip(&*roots).enumerate() {
            let count = BLOCK.min(count - i * BLOCK);
            next = read_tree::<R, GAPS>(reader, root, count, leaves, next, block);
        }
        next
    })
}

/// The children of a level's only parent, and the length of their code.
#[inline(always)]
fn parse_pair<R: Rule>(window: u64, parent: u32, leaves: bool) -> (u32, u32, u32) {
    let last = R::last_rank(parent);
    let (width, short) = shape(last);
    let (rank, extra) = complete(low_bits(window, width), short, window >> width);
    let (left, right) = R::children(parent, rank, last, leaves);
    (left, right, width + extra)
}

/// The portable decoder of one block, and the specification of the vector one.
#[inline(never)]
fn read_block<R: Rule>(
    reader: &mut LsbReader,
    root: u32,
    count: usize,
    leaves: bool,
    out: &mut [u32],
) {
    // Node i of the level at height h is kept at `i << h`, where its left child replaces it.
    let mut tree = [0; BLOCK];
    tree[0] = root;
    let mut stems = *reader;
    for height in (0..depth(count)).rev() {
        let (step, pairs) = (1 << height, nodes(count, height) / 2);
        let places = (0..pairs).map(|pair| 2 * pair * step % BLOCK);
        let mut extras = stems;
        extras.skip(
            places
                .clone()
                .map(|at| shape(R::last_rank(tree[at])).0)
                .sum(),
        );
        for at in places {
            let last = R::last_rank(tree[at]);
            let (width, short) = shape(last);
            let (rank, extra) = complete(stems.read(width), short, extras.window());
            extras.skip(extra);
            (tree[at], tree[(at + step) % BLOCK]) =
                R::children(tree[at], rank, last, leaves && height == 0);
        }
        stems = extras;
    }
    *reader = stems;
    out.copy_from_slice(&tree[..out.len()]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::interpolative::Interpolative;
    use crate::codes::tournament::Tournament;

    /// Any bits are a tree, so random ones reach every branch of both decoders.
    fn tuned_equals_portable<R: Tuned>() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..20_000 {
            let (count, leaves) = (1 + round % BLOCK, random.bool());
            let root = random.u32(..) >> random.u32(..32);
            let mut bytes = vec![0; random.usize(..800)];
            random.fill(&mut bytes);
            let mut start = LsbReader::new(&bytes);
            start.skip(random.u32(..8));

            let (mut plain, mut expected) = (start, vec![0; count]);
            read_block::<R>(&mut plain, root, count, leaves, &mut expected);
            let (mut tuned, mut found) = (start, vec![0; count]);
            read_tree::<R, false>(&mut tuned, root, count, leaves, 0, &mut found);
            assert_eq!((&found, tuned.position()), (&expected, plain.position()));

            let [plain, tuned] = [false, true].map(|tuned| {
                let mut bytes = Vec::new();
                write_block::<R>(&mut LsbWriter::new(&mut bytes), &expected, leaves, tuned);
                bytes
            });
            assert_eq!(tuned, plain);

            let next = read_tree::<R, true>(&mut start, root, count, leaves, 7, &mut found);
            assert_eq!(next, add_up(&mut expected, 7));
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn tuned_code_equals_portable_code() {
        tuned_equals_portable::<Tournament>();
        tuned_equals_portable::<Interpolative>();
    }
}
