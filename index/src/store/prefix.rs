//! Canonical prefix codes, lowest bit first.

/// The longest code.
pub const MAX_LENGTH: u8 = 15;

/// Codes up to this long decode with one look-up.
const TABLE_BITS: u8 = 10;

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
pub struct PrefixTable {
    short: [u16; 1 << TABLE_BITS],
    /// For each prefix of longer codes, the table of the remaining bits. In `short`, such a
    /// prefix has length zero and the table's number, from one, as its symbol.
    long: Vec<[u16; 1 << (MAX_LENGTH - TABLE_BITS)]>,
}

impl PrefixTable {
    /// For fewer than 4,096 lengths of at most [`MAX_LENGTH`]; unsound ones decode to nonsense.
    pub fn new(lengths: &[u8]) -> PrefixTable {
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
        for length in 1..=MAX_LENGTH {
            code <<= 1;
            if length <= TABLE_BITS {
                // Shorter codes do not depend on the new bit, so their entries repeat.
                let half = 1 << (length - 1);
                decoder.short.copy_within(..half, half);
            }
            for &symbol in &sorted[starts[length as usize]..starts[length as usize + 1]] {
                let bits = (code.reverse_bits() >> (16 - length)) as usize;
                decoder.enter(bits, length, symbol << 4 | length as u16);
                code = code.wrapping_add(1);
            }
        }
        decoder
    }

    fn enter(&mut self, bits: usize, length: u8, entry: u16) {
        let slot = &mut self.short[bits % (1 << TABLE_BITS)];
        if length <= TABLE_BITS {
            *slot = entry;
            return;
        }
        if *slot == 0 || *slot & 15 != 0 {
            self.long.push([0; _]);
            *slot = (self.long.len() as u16) << 4;
        }
        let table = &mut self.long[(*slot >> 4) as usize - 1];
        let mut rest = bits >> TABLE_BITS;
        while let Some(slot) = table.get_mut(rest) {
            *slot = entry;
            rest += 1 << (length - TABLE_BITS);
        }
    }

    /// The symbol that `bits` start with, and the length of its code.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> Option<(usize, u32)> {
        let mut entry = self.short[bits as usize % (1 << TABLE_BITS)];
        if entry & 15 == 0 {
            let table = self.long.get(((entry >> 4) as usize).wrapping_sub(1))?;
            entry = table[(bits >> TABLE_BITS) as usize % table.len()];
            if entry == 0 {
                return None;
            }
        }
        Some(((entry >> 4) as usize, entry as u32 & 15))
    }
}
