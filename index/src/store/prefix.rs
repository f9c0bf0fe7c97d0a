//! Canonical prefix codes, lowest bit first.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use turnaj_codecs::packing::mask;

/// The longest code.
pub const MAX_LENGTH: u8 = 15;

/// Codes up to this long decode with one look-up.
const TABLE_BITS: u8 = 10;

/// The most codes that a [`PrefixTables`] has.
pub const MAX_CODES: usize = 1 << u8::BITS;

/// Each symbol's code as it is written; symbols of length zero have none.
pub fn codes(lengths: &[u8]) -> Vec<u16> {
    let mut next = [0u32; MAX_LENGTH as usize + 2];
    lengths
        .iter()
        .filter(|&&length| length > 0)
        .for_each(|&length| next[length as usize + 1] += 1);
    for length in 1..next.len() {
        next[length] = (next[length] + next[length - 1]) << 1;
    }
    let code = |&length: &u8| {
        next[length as usize] += 1;
        ((next[length as usize] - 1).reverse_bits() as u64 >> (32 - length)) as u16
    };
    lengths.iter().map(code).collect()
}

/// Maps the next bits to `symbol << 4 | length`, or to zero where no code starts so.
struct PrefixTable {
    /// A prefix of longer codes has the length of the longest, and as its symbol half the place of
    /// its table in `long`.
    short: [u16; 1 << TABLE_BITS],
    /// For each such prefix, a table of as many further bits as its codes have.
    long: Vec<u16>,
}

impl PrefixTable {
    /// For fewer than 4,096 lengths of at most [`MAX_LENGTH`]; unsound ones decode to nonsense.
    fn new(lengths: &[u8]) -> PrefixTable {
        // A counting sort by length gives the symbols in the order of their codes.
        let mut starts = [0; MAX_LENGTH as usize + 2];
        lengths
            .iter()
            .for_each(|&length| starts[length as usize + 1] += 1);
        for length in 1..starts.len() {
            starts[length] += starts[length - 1];
        }
        let mut next = starts;
        let mut sorted = vec![0u16; lengths.len()];
        for (&length, symbol) in lengths.iter().zip(0..) {
            sorted[next[length as usize]] = symbol;
            next[length as usize] += 1;
        }

        let mut decoder = PrefixTable {
            short: [0; _],
            long: Vec::new(),
        };
        let mut code = 0u16;
        let mut long_codes = Vec::with_capacity(lengths.len());
        for length in 1..=MAX_LENGTH {
            code <<= 1;
            if length <= TABLE_BITS {
                // Shorter codes do not depend on the new bit, so their entries repeat.
                let half = 1 << (length - 1);
                decoder.short.copy_within(..half, half);
            }
            for &symbol in &sorted[starts[length as usize]..starts[length as usize + 1]] {
                let bits = (code.reverse_bits() >> (16 - length)) as usize;
                let entry = symbol << 4 | length as u16;
                if length <= TABLE_BITS {
                    decoder.short[bits] = entry;
                } else {
                    long_codes.push((bits, entry));
                }
                code = code.wrapping_add(1);
            }
        }
        decoder.long.reserve(long_codes.len());
        for same in long_codes.chunk_by(|a, b| prefix_of(a.0) == prefix_of(b.0)) {
            decoder.enter_long(same);
        }
        decoder
    }

    /// Adds the table of some `codes` that share a prefix, shortest first, each with its entry.
    fn enter_long(&mut self, codes: &[(usize, u16)]) {
        let further_bits = |entry: u16| (entry & 15) - u16::from(TABLE_BITS);
        let (bits, longest) = codes[codes.len() - 1];
        let start = self.long.len();
        self.short[prefix_of(bits)] = ((start / 2) as u16) << 4 | longest & 15;
        self.long.resize(start + (1 << further_bits(longest)), 0);
        for &(bits, entry) in codes {
            let mut at = start + (bits >> TABLE_BITS);
            while let Some(slot) = self.long.get_mut(at) {
                *slot = entry;
                at += 1 << further_bits(entry);
            }
        }
    }
}

#[inline(always)]
fn prefix_of(bits: usize) -> usize {
    bits % (1 << TABLE_BITS)
}

#[inline(always)]
fn is_short(entry: u16) -> bool {
    (1..=TABLE_BITS.into()).contains(&(entry & 15))
}

/// The tables of many codes, each built when it is first used.
pub struct PrefixTables {
    /// Those of the short codes in one array, so that a look-up follows no pointer. A table that
    /// has not been built is all zeros, and so sends its reader where the long codes do.
    short: Box<[AtomicU16; MAX_CODES << TABLE_BITS]>,
    long: Box<[OnceLock<Box<[u16]>>]>,
}

impl PrefixTables {
    /// For so many `codes`, at most [`MAX_CODES`].
    pub fn new(codes: usize) -> PrefixTables {
        PrefixTables {
            short: bytemuck::zeroed_box(),
            long: (0..codes).map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline(always)]
    fn short_entry(&self, code: u8, bits: u64) -> u16 {
        let first = usize::from(code) << TABLE_BITS;
        self.short[first | prefix_of(bits as usize)].load(Relaxed)
    }

    /// The symbol that `bits` start with in `code`, and its length there. `lengths` has a row for
    /// each code, with two lengths in a byte.
    #[inline(always)]
    pub fn decode(&self, code: u8, bits: u64, lengths: &[u8]) -> Option<(usize, u32)> {
        let mut entry = self.short_entry(code, bits);
        if !is_short(entry) {
            entry = self.other_entry(code, bits, lengths)?;
        }
        Some((usize::from(entry >> 4), u32::from(entry & 15)))
    }

    #[inline(always)]
    fn other_entry(&self, code: u8, bits: u64, lengths: &[u8]) -> Option<u16> {
        std::hint::cold_path();
        let long = self.long.get(usize::from(code))?;
        let long = long.get_or_init(|| self.build(code, lengths));
        let mut entry = self.short_entry(code, bits);
        if !is_short(entry) {
            let further = (bits & mask(u32::from(entry & 15))) >> TABLE_BITS;
            let found = long.get(2 * usize::from(entry >> 4) + further as usize);
            entry = *found.filter(|_| entry != 0)?;
        }
        (entry != 0).then_some(entry)
    }

    /// Fills in the short table of `code`, and returns its long ones.
    fn build(&self, code: u8, lengths: &[u8]) -> Box<[u16]> {
        let row = lengths.len() / self.long.len();
        let pairs = lengths[usize::from(code) * row..][..row].iter();
        let own = Vec::from_iter(pairs.map(|pair| [pair & 15, pair >> 4]));
        let PrefixTable { short, long } = PrefixTable::new(own.as_flattened());
        let slots = &self.short[usize::from(code) << TABLE_BITS..];
        for (slot, entry) in slots.iter().zip(short) {
            slot.store(entry, Relaxed);
        }
        long.into()
    }
}

#[cfg(test)]
mod tests {
    use turnaj_codecs::pipeline::code_lengths;

    use super::*;

    #[test]
    fn every_code_decodes_to_its_symbol() {
        const SYMBOLS: usize = 600;
        let mut random = fastrand::Rng::with_seed(21);
        let mut row = |_| {
            let count = |_| random.u32(..1 << 20) >> random.u32(..24);
            code_lengths(&Vec::from_iter((0..SYMBOLS).map(count)), MAX_LENGTH)
        };
        let rows = [0, 1, 2].map(&mut row);
        let all = rows.concat();
        let packed = Vec::from_iter(all.chunks(2).map(|pair| pair[0] | pair[1] << 4));
        let tables = PrefixTables::new(rows.len());
        for (lengths, number) in rows.iter().zip(0..) {
            assert!(lengths.iter().any(|&length| length > TABLE_BITS));
            for (symbol, (code, &length)) in codes(lengths).into_iter().zip(lengths).enumerate() {
                let bits = u64::from(code) | random.u64(..) << length;
                let found = tables.decode(number, bits, &packed);
                assert!(length == 0 || found == Some((symbol, length.into())));
            }
        }
        assert_eq!(tables.decode(3, 0, &packed), None);
    }
}
