//! Numbers (LEB128) and length-prefixed byte strings inside a block.

use super::error::{DecodeError, Result, ensure};

pub fn put_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// A stage's note of `numbers`.
pub fn note_of(numbers: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let mut note = Vec::new();
    for number in numbers {
        put_number(&mut note, number);
    }
    note
}

pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// The bytes that are still unread.
pub struct Unread<'a>(pub &'a [u8]);

impl<'a> Unread<'a> {
    /// Reads a number, which must not exceed `max`.
    pub fn number(&mut self, max: usize) -> Result<usize> {
        let mut number = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = self.take(1)?[0];
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                ensure(number <= max as u64, "a number is out of range")?;
                return Ok(number as usize);
            }
        }
        Err(DecodeError("a number is too long"))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.number(usize::MAX)?;
        self.take(length)
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0
            .split_off(..length)
            .ok_or(DecodeError("it ends early"))
    }
}
