//! Sorted byte strings, numbered from zero, found by key or by number.
//!
//! Keys lie in blocks, and the first eight bytes of every block's first key are repeated in one
//! array, so that a search touches few cache lines. A vocabulary is coded in [`pieces`]. Small
//! dictionaries, and all of format 1, are *front-coded*: each key is the length that it shares
//! with the one before and the rest, so `žena, ženy` is `(0, žena) (4, y)`.

mod cursor;
mod pieces;
mod write;

use std::cmp::Ordering;
use std::ops::Range;

pub use cursor::Cursor;
pub use write::DictionaryWriter;

use super::column::{Integers, Parts};
use super::section::{HotPart, Section};
use super::{Checked, varint};
use pieces::{PieceCode, PieceReader};

/// A front-coded block has 32 keys.
const FRONT_CODED_SHIFT: u8 = 5;

/// The two lengths of a front-coded key share a byte. This one means that more follows as a varint.
const LONG: usize = 15;

/// The first eight bytes of `key`, as a number that sorts as they do.
#[inline]
pub fn head(key: &[u8]) -> u64 {
    if let Some(eight) = key.first_chunk() {
        return u64::from_be_bytes(*eight);
    }
    match key.first_chunk().zip(key.last_chunk()) {
        // The two halves overlap, and agree where they do.
        Some((&first, &last)) => {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_be_bytes(half)));
            first << 32 | last << (64 - 8 * key.len())
        }
        None => (key.iter().enumerate()).fold(0, |all, (i, &b)| all | (b as u64) << (56 - 8 * i)),
    }
}

/// The bytes of a head that surely belong to its key: all but the final zeros.
#[inline(always)]
fn head_length(head: u64) -> usize {
    8 - head.trailing_zeros() as usize / 8
}

#[inline(always)]
fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// How many of the sorted `heads` are at most `wanted`. The last steps of a search miss the cache,
/// so each step here looks at several heads, whose misses overlap.
#[inline(always)]
fn heads_up_to(heads: &[[u8; 8]], wanted: u64) -> usize {
    const WAYS: usize = 4;
    let is_up_to = |head: &[u8; 8]| usize::from(u64::from_be_bytes(*head) <= wanted);
    let (mut low, mut len) = (0, heads.len());
    while len >= 2 * WAYS {
        let (step, rest) = (len / WAYS, &heads[low..low + len]);
        let passed: usize = (1..WAYS).map(|way| is_up_to(&rest[way * step])).sum();
        low += passed * step;
        len -= (WAYS - 1) * step;
    }
    low + heads[low..low + len].iter().map(is_up_to).sum::<usize>()
}

/// Takes a key's shared length and its rest off the front of a front-coded block.
#[inline(always)]
fn take_entry<'a>(block: &mut &'a [u8]) -> Option<(usize, &'a [u8])> {
    let lengths = *block.split_off_first()? as usize;
    let (mut shared, mut rest) = (lengths >> 4, lengths & LONG);
    if shared == LONG {
        shared += varint::take_u32(block)? as usize;
    }
    if rest == LONG {
        rest += varint::take_u32(block)? as usize;
    }
    Some((shared, block.split_off(..rest)?))
}

/// A stored dictionary.
pub struct Dictionary {
    section: Section,
    len: u32,
    /// A block has `1 << shift` keys.
    shift: u8,
    /// `None` if it is front-coded.
    code: Option<PieceCode>,
    heads: HotPart,
    offsets: Integers,
    blocks: usize,
}

/// Where a search ends: at the first key that is not smaller.
struct Stop<'a> {
    ordinal: u32,
    is_equal: bool,
    /// If that key lies in the block that was read: its pieces, and the length that they edit.
    resume: Option<(PieceReader<'a>, usize)>,
}

impl Stop<'_> {
    fn at(ordinal: u32, is_equal: bool) -> Self {
        Stop {
            ordinal,
            is_equal,
            resume: None,
        }
    }
}

impl Dictionary {
    /// Opens what [`DictionaryWriter::finish`] wrote.
    pub(crate) fn open(parts: &mut Parts) -> Checked<Dictionary> {
        Dictionary::open_blocks(parts, FRONT_CODED_SHIFT, None)
    }

    /// Opens what [`DictionaryWriter::in_pieces`] wrote.
    pub(crate) fn open_in_pieces(parts: &mut Parts) -> Checked<Dictionary> {
        let shift = parts.number()?;
        if shift > 16 {
            return Err(parts
                .section
                .damage(0, "the size of blocks is out of bounds"));
        }
        let code = PieceCode::open(parts)?;
        Dictionary::open_blocks(parts, shift as u8, Some(code))
    }

    fn open_blocks(parts: &mut Parts, shift: u8, code: Option<PieceCode>) -> Checked<Dictionary> {
        let len = parts.number()?.min(u32::MAX as usize) as u32;
        Ok(Dictionary {
            section: parts.section.clone(),
            len,
            shift,
            code,
            heads: HotPart::new(parts.skip(len.div_ceil(1 << shift) as usize * 8)?),
            offsets: parts.column()?,
            blocks: parts.blob()?.start,
        })
    }

    /// The number of keys.
    pub fn count(&self) -> u32 {
        self.len
    }

    #[inline]
    fn block(&self, block: u32) -> Checked<&[u8]> {
        let span = self.offsets.span(block as usize)?;
        self.section
            .get_padded(self.blocks + span.start..self.blocks + span.end)
    }

    #[inline(always)]
    fn head_of(&self, block: u32) -> Checked<u64> {
        Ok(self
            .section
            .word(self.heads.start() + 8 * block as usize)?
            .swap_bytes())
    }

    #[cold]
    pub(crate) fn malformed(&self) -> crate::Damage {
        self.section.damage(self.blocks, "a key is malformed")
    }

    #[inline]
    fn stop_at(&self, key: &[u8]) -> Checked<Stop<'_>> {
        let heads = self.heads.get(&self.section)?.as_chunks::<8>().0;
        let wanted = head(key);
        let mut after = heads_up_to(heads, wanted);
        if after > 0 && u64::from_be_bytes(heads[after - 1]) == wanted {
            // Only the whole first keys tell apart the blocks that start with these eight bytes.
            let mut low = after - 1;
            if low > 0 && u64::from_be_bytes(heads[low - 1]) == wanted {
                low = heads[..low].partition_point(|head| u64::from_be_bytes(*head) < wanted);
            }
            while low < after {
                let middle = low + (after - low) / 2;
                let first = self.scan(middle as u32, wanted, 1, key)?;
                if first.is_equal || first.ordinal > (middle as u32) << self.shift {
                    low = middle + 1;
                } else {
                    after = middle;
                }
            }
        }
        match after.checked_sub(1) {
            Some(block) => self.scan(
                block as u32,
                u64::from_be_bytes(heads[block]),
                1 << self.shift,
                key,
            ),
            None => Ok(Stop::at(0, false)),
        }
    }

    /// Looks for `key` among the first `most` keys of `block`, whose head is not greater than its.
    #[inline(always)]
    fn scan(&self, block: u32, head: u64, most: u32, key: &[u8]) -> Checked<Stop<'_>> {
        let first = block << self.shift;
        let ordinals = first..self.len.min(first.saturating_add(most));
        let bytes = self.block(block)?;
        let stop = match &self.code {
            Some(code) => scan_pieces(code.reader(&self.section, bytes)?, head, ordinals, key),
            None => scan_entries(bytes, ordinals, key),
        };
        stop.ok_or_else(|| self.malformed())
    }

    /// The number of `key`, or as an error the number of keys that sort before it.
    pub fn search(&self, key: &[u8]) -> Checked<Result<u32, u32>> {
        let stop = self.stop_at(key)?;
        Ok(if stop.is_equal {
            Ok(stop.ordinal)
        } else {
            Err(stop.ordinal)
        })
    }

    /// The number of `key`, if it is there.
    pub fn find(&self, key: &[u8]) -> Checked<Option<u32>> {
        Ok(self.search(key)?.ok())
    }

    /// The number of keys that sort before `key`.
    pub fn rank(&self, key: &[u8]) -> Checked<u32> {
        Ok(self.search(key)?.unwrap_or_else(|before| before))
    }

    /// The numbers of the keys that start with `prefix`.
    pub fn prefixed(&self, prefix: &[u8]) -> Checked<Range<u32>> {
        let end = match prefix.iter().rposition(|&byte| byte != 0xff) {
            Some(last) => self.rank(&[&prefix[..last], &[prefix[last] + 1]].concat())?,
            None => self.len,
        };
        Ok(self.rank(prefix)?..end)
    }

    /// Asks for the memory that reading the key numbered `ordinal` will need.
    #[inline]
    pub(crate) fn prefetch(&self, ordinal: u32) -> Checked<()> {
        let block = (ordinal >> self.shift) as usize;
        self.section.prefetch(self.heads.start() + 8 * block);
        self.section
            .prefetch(self.blocks + self.offsets.get(block)? as usize);
        Ok(())
    }

    /// A reader of keys.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(self)
    }
}

/// No key is rebuilt: one that shares more with its predecessor than `key` did is smaller.
fn scan_entries<'a>(mut bytes: &[u8], ordinals: Range<u32>, key: &[u8]) -> Option<Stop<'a>> {
    let mut matched = 0;
    for ordinal in ordinals.clone() {
        let (shared, rest) = take_entry(&mut bytes)?;
        match shared.cmp(&matched) {
            Ordering::Greater => {}
            Ordering::Less => return Some(Stop::at(ordinal, false)),
            Ordering::Equal => {
                let more = shared_prefix(rest, &key[matched..]);
                matched += more;
                let order = rest.get(more).cmp(&key.get(matched));
                if order.is_ge() {
                    return Some(Stop::at(ordinal, order.is_eq()));
                }
            }
        }
    }
    Some(Stop::at(ordinals.end, false))
}

/// Like [`scan_entries`]: only a piece that starts where the match with `key` ends is compared.
#[inline(always)]
fn scan_pieces<'a>(
    mut pieces: PieceReader<'a>,
    head: u64,
    ordinals: Range<u32>,
    key: &[u8],
) -> Option<Stop<'a>> {
    let mut len = head_length(head);
    let equal_bytes = (head ^ self::head(key)).leading_zeros() as usize / 8;
    let mut matched = equal_bytes.min(len).min(key.len());
    for ordinal in ordinals.clone() {
        let resume = Some((pieces, len));
        let stop = |is_equal| {
            Some(Stop {
                ordinal,
                is_equal,
                resume,
            })
        };
        loop {
            let piece = pieces.next()?;
            len = len.checked_sub(piece.dropped())?;
            if len < matched {
                return stop(false);
            }
            if len == matched {
                let bytes = &piece.bytes()[..piece.len()];
                let more = shared_prefix(bytes, &key[matched..]);
                matched += more;
                if more < bytes.len() && bytes.get(more) > key.get(matched) {
                    return stop(false);
                }
                if more == bytes.len() && piece.ends() && matched == key.len() {
                    return stop(true);
                }
            }
            len += piece.len();
            if piece.ends() {
                break;
            }
        }
    }
    Some(Stop::at(ordinals.end, false))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn random_key(random: &mut fastrand::Rng) -> Vec<u8> {
        let mut key = vec![b'a'; [0, 0, 7, 20][random.usize(..4)]];
        let len = [3, 3, 6, 6, 40, 700][random.usize(..6)];
        key.extend((0..random.usize(..len)).map(|_| [0, b'a', b'b', 0xff][random.usize(..4)]));
        key
    }

    #[test]
    fn a_dictionary_agrees_with_a_sorted_vector() {
        let mut random = fastrand::Rng::with_seed(4);
        for count in [0, 1, 32, 33, 900] {
            let keys: BTreeSet<_> = (0..count).map(|_| random_key(&mut random)).collect();
            let keys = Vec::from_iter(keys);
            let mut writer = DictionaryWriter::default();
            keys.iter().for_each(|key| writer.push(key));
            let parts = |bytes| Parts::new(Section::from_vec(bytes));
            let [narrow, wide] =
                [2, 6].map(|shift| Dictionary::open_in_pieces(&mut parts(writer.in_pieces(shift))));
            let mut bytes = Vec::new();
            writer.finish(&mut bytes);
            for dictionary in [narrow, wide, Dictionary::open(&mut parts(bytes))] {
                check(&dictionary.unwrap(), &keys, &mut random);
            }
        }
    }

    fn check(dictionary: &Dictionary, keys: &[Vec<u8>], random: &mut fastrand::Rng) {
        let mut cursor = dictionary.cursor();
        for (ordinal, stored) in keys.iter().enumerate() {
            assert_eq!(dictionary.find(stored).unwrap(), Some(ordinal as u32));
            for at in [ordinal, random.usize(..keys.len())] {
                assert_eq!(cursor.key(at as u32).unwrap(), keys[at]);
            }
        }
        for _ in 0..500 {
            let probe = random_key(random);
            let expected = keys
                .binary_search(&probe)
                .map(|n| n as u32)
                .map_err(|n| n as u32);
            assert_eq!(dictionary.search(&probe).unwrap(), expected);
            let prefixed = keys.iter().filter(|key| key.starts_with(&probe)).count();
            assert_eq!(dictionary.prefixed(&probe).unwrap().len(), prefixed);
            let first = cursor.seek(&probe).unwrap() as usize;
            assert_eq!(first, keys.partition_point(|key| *key < probe));
            for at in (first..keys.len()).take(3) {
                assert_eq!(cursor.key(at as u32).unwrap(), keys[at]);
            }
        }
    }
}
