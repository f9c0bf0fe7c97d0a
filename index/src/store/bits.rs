//! Numbers of varying width in a stream of bits, lowest bit first.

use turnaj_codecs::packing::{Packer, bits_at, mask};

/// Appends a number above zero in Elias's gamma code: its width less one in unary, then its
/// lower bits.
pub fn put_gamma(value: u64, out: &mut Packer<'_>) {
    let width = value.ilog2();
    out.put(1 << width, width + 1);
    out.put(value & mask(width), width);
}

/// Of the numbers below `bound`, how many take only the shorter width, and that width.
#[inline]
fn short_codes(bound: u32) -> (u64, u32) {
    let width = bound.ilog2();
    ((2 << width) - bound as u64, width)
}

/// Appends a number below `bound` in the truncated binary code.
pub fn put_below(value: u32, bound: u32, out: &mut Packer<'_>) {
    let (short, width) = short_codes(bound);
    match (value as u64).checked_sub(short) {
        None => out.put(value as u64, width),
        Some(long) => {
            out.put(short + long / 2, width);
            out.put(long % 2, 1);
        }
    }
}

/// Bits past the end read as zeros.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> BitReader<'a> {
    pub fn at(bytes: &'a [u8], at: usize) -> Self {
        BitReader { bytes, at }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    #[inline]
    pub fn take(&mut self, width: u32) -> u64 {
        self.at += width as usize;
        bits_at(self.bytes, self.at - width as usize) & mask(width)
    }

    /// A number below `bound`, which is not zero.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        let (short, width) = short_codes(bound);
        let value = self.take(width);
        if value < short {
            value as u32
        } else {
            (2 * value - short + self.take(1)) as u32
        }
    }

    #[inline]
    pub fn gamma(&mut self) -> Option<u64> {
        /// No count is near this wide. It also ends a read past the end, which finds only zeros.
        const WIDEST: u32 = 48;
        let width = bits_at(self.bytes, self.at).trailing_zeros();
        self.at += width as usize + 1;
        (width < WIDEST).then(|| 1 << width | self.take(width))
    }

    #[inline]
    pub fn gamma_u32(&mut self) -> Option<u32> {
        self.gamma()?.try_into().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back() {
        let mut random = fastrand::Rng::with_seed(13);
        let pair = |_| {
            let bound = (random.u32(..) >> random.u32(..32)).max(1);
            (random.u32(..bound), bound)
        };
        let pairs = Vec::from_iter((0..5000).map(pair));
        let mut bytes = Vec::new();
        let mut packer = Packer::new(&mut bytes);
        for &(value, bound) in &pairs {
            put_gamma(bound as u64, &mut packer);
            put_below(value, bound, &mut packer);
        }
        drop(packer);
        let mut bits = BitReader::at(&bytes, 0);
        for (value, bound) in pairs {
            assert_eq!((bits.gamma_u32(), bits.below(bound)), (Some(bound), value));
        }
        assert_eq!(bits.gamma(), None);
    }
}
