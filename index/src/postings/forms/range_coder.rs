//! A range coder for counts that both sides know.
//!
//! Its state is a window of seven bytes. A stream ends with its last byte that is not zero, and
//! a decoder reads zeros after it, so a few symbols take a single byte.

use std::ops::Range;

const WINDOW: u64 = 1 << 56;

/// Below this width, the window moves on by a byte.
const NARROW: u64 = WINDOW >> 8;

/// The largest sum of counts, which leaves each count at least 256 values of the range.
pub const MAX_TOTAL: u64 = NARROW >> 8;

pub struct Encoder {
    low: u64,
    width: u64,
    bytes: Vec<u8>,
}

impl Default for Encoder {
    fn default() -> Self {
        Encoder {
            low: 0,
            width: WINDOW,
            bytes: Vec::new(),
        }
    }
}

impl Encoder {
    /// Codes the symbol that has this `share` of `total`.
    #[inline]
    pub fn put(&mut self, share: Range<u64>, total: u64) {
        let unit = self.width / total;
        self.raise(unit * share.start);
        self.width = unit * (share.end - share.start);
        while self.width < NARROW {
            self.bytes.push((self.low / NARROW) as u8);
            self.low = (self.low % NARROW) << 8;
            self.width <<= 8;
        }
    }

    #[inline]
    fn raise(&mut self, by: u64) {
        self.low += by;
        if self.low >= WINDOW {
            self.low -= WINDOW;
            for byte in self.bytes.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }

    /// Appends the stream to `out`, and starts another.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.raise(self.low.next_multiple_of(NARROW) - self.low);
        self.bytes.push((self.low / NARROW) as u8);
        while self.bytes.pop_if(|last| *last == 0).is_some() {}
        out.append(&mut self.bytes);
        self.low = 0;
        self.width = WINDOW;
    }
}

/// Any bytes decode to some symbols.
#[derive(Clone)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    /// How far the stream's value lies above the start of the range.
    offset: u64,
    width: u64,
    unit: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Decoder {
            bytes,
            offset: 0,
            width: 1,
            unit: 1,
        };
        while decoder.width < WINDOW {
            decoder.shift();
        }
        decoder
    }

    #[inline]
    fn shift(&mut self) {
        let byte = self.bytes.split_off_first().map_or(0, |&byte| byte);
        self.offset = self.offset << 8 | byte as u64;
        self.width <<= 8;
    }

    /// A number within the next symbol's share of `total`, which is from 1 to [`MAX_TOTAL`].
    #[inline]
    pub fn peek(&mut self, total: u64) -> u64 {
        self.unit = self.width / total;
        (self.offset / self.unit).min(total - 1)
    }

    /// Passes the symbol whose `share` holds what [`peek`](Self::peek) gave.
    #[inline]
    pub fn take(&mut self, share: Range<u64>) {
        self.offset -= self.unit * share.start;
        self.width = self.unit * (share.end - share.start);
        while self.width < NARROW {
            self.shift();
        }
    }
}
