//! Bit-level input and output, a machine word at a time.
//!
//! [`BitWriter`] and [`BitReader`] fill each byte from its top bit, so a dump reads as codes are
//! printed in books. [`LsbWriter`] and [`LsbReader`] fill it from the bottom, which suits
//! vector code and carry tricks.
//!
//! ```
//! use turnaj_codecs::bits::{BitReader, BitWriter};
//!
//! let mut bytes = Vec::new();
//! let mut writer = BitWriter::new(&mut bytes);
//! writer.write(0b101, 3);
//! writer.write_bit(true);
//! writer.finish();
//! assert_eq!(bytes, [0b1011_0000]);
//!
//! let mut reader = BitReader::new(&bytes);
//! assert_eq!(reader.read(4), 0b1011);
//! assert_eq!(reader.finish(), Some(1));
//! ```

use std::mem::ManuallyDrop;

/// The most bits that one call reads or writes.
pub const MAX_WIDTH: u32 = 56;

/// Writes the most significant bit first.
pub type BitWriter<'a> = Writer<'a, false>;
/// Reads what [`BitWriter`] wrote.
pub type BitReader<'a> = Reader<'a, false>;
/// Writes the least significant bit first.
pub type LsbWriter<'a> = Writer<'a, true>;
/// Reads what [`LsbWriter`] wrote.
pub type LsbReader<'a> = Reader<'a, true>;

/// The `width` (below 64) lowest bits of `word`.
#[inline(always)]
pub fn low_bits(word: u64, width: u32) -> u64 {
    word & ((1 << width) - 1)
}

/// The `N` bytes at `at`, with zeros in place of any beyond the end.
#[inline(always)]
pub fn load<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    #[cold]
    #[inline(never)]
    fn padded<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
        let tail = bytes.get(at..).unwrap_or_default();
        let mut word = [0; N];
        word[..tail.len()].copy_from_slice(tail);
        word
    }
    match bytes.get(at..at + N).and_then(<[u8]>::first_chunk) {
        Some(word) => *word,
        None => padded(bytes, at),
    }
}

/// Appends bits to a vector. They are there, padded with zeros to a byte, once it is dropped.
pub struct Writer<'a, const LSB: bool> {
    /// Initialised up to `at`, and one byte further while `filled` is not zero.
    out: &'a mut Vec<u8>,
    start: usize,
    at: usize,
    pending: u64,
    filled: u32,
}

impl<'a, const LSB: bool> Writer<'a, LSB> {
    /// Starts after the bytes already in `out`.
    #[inline(always)]
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        let start = out.len();
        Self {
            out,
            start,
            at: start,
            pending: 0,
            filled: 0,
        }
    }

    /// Writes `value`, which must fit in `width` bits; `width` is 0 to [`MAX_WIDTH`].
    #[inline(always)]
    pub fn write(&mut self, value: u64, width: u32) {
        assert!(width <= MAX_WIDTH);
        debug_assert!(value >> width == 0, "{value} does not fit in {width} bits");
        let filled = self.filled + width;
        if LSB {
            self.pending |= value << self.filled;
            self.store(self.pending.to_le_bytes());
            self.pending >>= filled & !7;
        } else {
            self.pending = self.pending << width | value;
            self.store((self.pending << 1 << (63 - filled)).to_be_bytes());
        }
        self.at += filled as usize / 8;
        self.filled = filled % 8;
    }

    /// Writes one bit.
    #[inline(always)]
    pub fn write_bit(&mut self, bit: bool) {
        self.write(bit.into(), 1);
    }

    /// Writes `count` zeros and then a one.
    #[inline(always)]
    pub fn write_unary(&mut self, mut count: u64) {
        while count >= MAX_WIDTH.into() {
            self.write(0, MAX_WIDTH);
            count -= u64::from(MAX_WIDTH);
        }
        self.write(if LSB { 1 << count } else { 1 }, count as u32 + 1);
    }

    /// The number of bits written so far.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        (self.at - self.start) as u64 * 8 + u64::from(self.filled)
    }

    /// Ends the writing, as dropping does.
    #[inline(always)]
    pub fn finish(self) {}

    /// Lets `work` write through a copy of this writer, which the compiler can keep in registers:
    /// behind `&mut self`, any byte stored might be one of the writer's own fields.
    ///
    /// The contract: `work` writes through the writer that it is given, and leaves it in place.
    /// Only the copy's position comes back, and `drop` makes that the length of this writer's
    /// vector, so the position of any other writer would expose uninitialised bytes.
    ///
    /// # Panics
    /// If `work` swaps the copy for another writer. After that or any other panic, the copy is not
    /// dropped, and this writer ends where it was before the call.
    #[inline(always)]
    pub(crate) fn in_registers(&mut self, work: impl FnOnce(&mut Writer<LSB>)) {
        let own = &raw const *self.out;
        let mut copy = ManuallyDrop::new(Writer {
            out: &mut *self.out,
            ..*self
        });
        work(&mut copy);
        assert!(std::ptr::eq(copy.out, own), "the writer was replaced");
        (self.at, self.pending, self.filled) = (copy.at, copy.pending, copy.filled);
    }

    #[inline(always)]
    fn store(&mut self, word: [u8; 8]) {
        if self.at + 8 > self.out.capacity() {
            // SAFETY: earlier stores initialised every byte below `at`, within the capacity.
            unsafe { self.out.set_len(self.at) };
            self.out.reserve(64);
        }
        // SAFETY: the capacity is at least `at + 8`, and a byte array needs no alignment.
        unsafe {
            self.out
                .as_mut_ptr()
                .add(self.at)
                .cast::<[u8; 8]>()
                .write(word)
        };
    }
}

impl<const LSB: bool> Drop for Writer<'_, LSB> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: a write stores eight bytes and advances by at most 63 bits, so the bytes below
        // `at` and the partly filled one at `at` are initialised.
        unsafe { self.out.set_len(self.at + usize::from(self.filled > 0)) };
    }
}

/// Reads bits from a slice. Beyond its end it reads zeros, and [`finish`](Self::finish) tells.
#[derive(Clone, Copy)]
pub struct Reader<'a, const LSB: bool> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a, const LSB: bool> Reader<'a, LSB> {
    /// Starts at the first bit of `bytes`.
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits, the first of them at the word's top (its bottom if `LSB`).
    #[inline(always)]
    pub fn window(&self) -> u64 {
        let word = load(self.bytes, (self.position / 8) as usize);
        if LSB {
            u64::from_le_bytes(word) >> (self.position % 8)
        } else {
            u64::from_be_bytes(word) << (self.position % 8)
        }
    }

    /// The next `width` bits, 0 to [`MAX_WIDTH`], without consuming them.
    #[inline(always)]
    pub fn peek(&self, width: u32) -> u64 {
        debug_assert!(width <= MAX_WIDTH);
        if LSB {
            low_bits(self.window(), width)
        } else {
            self.window() >> 1 >> (63 - width)
        }
    }

    /// Consumes `width` bits.
    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        self.position += u64::from(width);
    }

    /// Goes to `position` bits from the start.
    #[inline(always)]
    pub fn seek(&mut self, position: u64) {
        self.position = position;
    }

    /// Reads `width` bits, 0 to [`MAX_WIDTH`].
    #[inline(always)]
    pub fn read(&mut self, width: u32) -> u64 {
        let value = self.peek(width);
        self.skip(width);
        value
    }

    /// Reads one bit.
    #[inline(always)]
    pub fn read_bit(&mut self) -> bool {
        self.read(1) == 1
    }

    /// Consumes zeros and the one after them, and counts the zeros; `None` if the input ends.
    #[inline(always)]
    pub fn read_unary(&mut self) -> Option<u64> {
        let start = self.position;
        loop {
            let window = self.window();
            if window != 0 {
                self.skip(
                    1 + if LSB {
                        window.trailing_zeros()
                    } else {
                        window.leading_zeros()
                    },
                );
                return Some(self.position - start - 1);
            }
            self.skip(MAX_WIDTH);
            if self.overran() {
                return None;
            }
        }
    }

    /// The number of bits consumed so far.
    #[inline(always)]
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The whole input.
    #[inline(always)]
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Whether more bits were consumed than the input has.
    #[inline(always)]
    pub fn overran(&self) -> bool {
        self.position > 8 * self.bytes.len() as u64
    }

    /// The number of bytes touched, or `None` if the input was too short.
    #[inline(always)]
    pub fn finish(self) -> Option<usize> {
        (!self.overran()).then_some((self.position.wrapping_add(7) / 8) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_single_bits<const LSB: bool>() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 0..200 {
            let fields: Vec<(u64, u32)> = (0..count)
                .map(|_| random.u32(..=MAX_WIDTH))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|width| (low_bits(random.u64(..), width), width))
                .collect();
            let (mut bytes, mut plain) = (vec![0xAA], Vec::new());
            let mut writer = Writer::<LSB>::new(&mut bytes);
            for &(value, width) in &fields {
                writer.write(value, width);
                plain.extend((0..width).map(|i| value >> if LSB { i } else { width - 1 - i } & 1));
            }
            assert_eq!(writer.position(), plain.len() as u64);
            writer.finish();
            let mut expected = vec![0xAA];
            expected.extend(plain.chunks(8).map(|bits| {
                let placed = |(i, &bit): (usize, &u64)| (bit as u8) << if LSB { i } else { 7 - i };
                bits.iter().enumerate().map(placed).sum::<u8>()
            }));
            assert_eq!(bytes, expected);

            let mut reader = Reader::<LSB>::new(&bytes[1..]);
            for &(value, width) in &fields {
                assert_eq!(reader.read(width), value);
            }
            assert_eq!(reader.finish(), Some(bytes.len() - 1));
            assert_eq!(reader.read(8), 0);
            assert_eq!(reader.finish(), None);
        }
    }

    fn counts_in_unary<const LSB: bool>() {
        let mut bytes = Vec::new();
        let mut writer = Writer::<LSB>::new(&mut bytes);
        (0..200).for_each(|count| writer.write_unary(count));
        writer.finish();
        let mut reader = Reader::<LSB>::new(&bytes);
        assert!((0..200).all(|count| reader.read_unary() == Some(count)));
        assert_eq!(reader.read_unary(), None);
    }

    #[test]
    fn both_orders_agree_with_single_bits() {
        agrees_with_single_bits::<false>();
        agrees_with_single_bits::<true>();
    }

    #[test]
    #[should_panic(expected = "replaced")]
    fn a_copy_in_registers_cannot_be_replaced() {
        LsbWriter::new(&mut Vec::new()).in_registers(|copy| {
            *copy = LsbWriter::new(Box::leak(Box::new(vec![0; 99])));
        });
    }

    #[test]
    fn both_orders_count_in_unary() {
        counts_in_unary::<false>();
        counts_in_unary::<true>();
    }
}
