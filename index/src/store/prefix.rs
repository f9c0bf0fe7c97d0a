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
pub struct Decoder {
    short: [u16; 1 << TABLE_BITS],
    /// For each prefix of longer codes, the table of the remaining bits. In `short`, such a
    /// prefix has length zero and the table's number, from one, as its symbol.
    long: Vec<[u16; 1 << (MAX_LENGTH - TABLE_BITS)]>,
}

impl Decoder {
    /// For fewer than 4,096 lengths of at most [`MAX_LENGTH`]; unsound ones decode to nonsense.
    pub fn new(lengths: &[u8]) -> Decoder {
        let mut decoder = Decoder {
            short: [0; _],
            long: Vec::new(),
        };
        for (symbol, (&length, code)) in lengths.iter().zip(codes(lengths)).enumerate() {
            let entry = (symbol as u16) << 4 | length as u16;
            let (table, code, step) = match length {
                0 => continue,
                1..=TABLE_BITS => (&mut decoder.short[..], code, length),
                _ => {
                    let prefix = &mut decoder.short[code as usize % (1 << TABLE_BITS)];
                    if *prefix == 0 || *prefix & 15 != 0 {
                        decoder.long.push([0; _]);
                        *prefix = (decoder.long.len() as u16) << 4;
                    }
                    (
                        &mut decoder.long[(*prefix >> 4) as usize - 1][..],
                        code >> TABLE_BITS,
                        length - TABLE_BITS,
                    )
                }
            };
            table
                .iter_mut()
                .skip(code as usize)
                .step_by(1 << step)
                .for_each(|slot| *slot = entry);
        }
        decoder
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
