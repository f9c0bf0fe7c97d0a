//! Reads the keys of a dictionary by number.

use smallvec::SmallVec;

use super::pieces::PieceReader;
use super::{Dictionary, Stop, head_length, take_entry};
use crate::store::Checked;

/// Copies have a fixed length, which is two instructions; this is room for what they overshoot.
const WIDE_COPY: usize = 16;

/// Room for a key, which hardly ever needs the heap.
type Buffer = SmallVec<[u8; 4 * WIDE_COPY]>;

/// Reads keys by number, fastest in increasing order.
pub struct Cursor<'a> {
    dictionary: &'a Dictionary,
    /// The number of the key that comes next, in `bytes` or in `pieces`.
    next: u32,
    /// Whether the key before `next` is in the buffer.
    has_key: bool,
    bytes: &'a [u8],
    pieces: Option<PieceReader<'a>>,
    buffer: Buffer,
    len: usize,
}

/// `buffer`, with room for a wide copy after `len` bytes.
#[inline(always)]
fn room_for(buffer: &mut Buffer, len: usize) -> &mut [u8] {
    if buffer.len() < len + WIDE_COPY {
        std::hint::cold_path();
        buffer.resize(2 * (len + WIDE_COPY), 0);
    }
    buffer
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(super) fn new(dictionary: &'a Dictionary) -> Self {
        Cursor {
            dictionary,
            next: 0,
            has_key: false,
            bytes: &[],
            pieces: None,
            buffer: Buffer::from_buf([0; _]),
            len: 0,
        }
    }

    /// The number of keys that sort before `key`. Reading the key of that number then costs
    /// next to nothing.
    pub fn seek(&mut self, key: &[u8]) -> Checked<u32> {
        let Stop {
            ordinal, resume, ..
        } = self.dictionary.stop_at(key)?;
        if let Some((pieces, len)) = resume {
            // The key before it may differ from `key`, but only in bytes that it drops.
            room_for(&mut self.buffer, key.len().max(len))[..key.len()].copy_from_slice(key);
            self.pieces = Some(pieces);
            self.len = len;
            self.next = ordinal;
            self.advance_to(ordinal)?;
        }
        Ok(ordinal)
    }

    /// The key numbered `ordinal`.
    #[inline(always)]
    pub fn key(&mut self, ordinal: u32) -> Checked<&[u8]> {
        if !self.has_key || ordinal != self.next.wrapping_sub(1) {
            self.go_to(ordinal)?;
        }
        Ok(&self.buffer[..self.len])
    }

    fn go_to(&mut self, ordinal: u32) -> Checked<()> {
        let dictionary = self.dictionary;
        if ordinal >= dictionary.len {
            return Err(dictionary.malformed());
        }
        let current = self.next.wrapping_sub(1);
        let block = ordinal >> dictionary.shift;
        if !self.has_key || ordinal < current || block != current >> dictionary.shift {
            self.enter(block)?;
        }
        self.advance_to(ordinal)
    }

    /// The key without its first `skip` bytes, which must leave UTF-8.
    pub fn text(&mut self, ordinal: u32, skip: usize) -> Checked<&str> {
        let dictionary = self.dictionary;
        let bytes = self.key(ordinal)?.get(skip..);
        let text = bytes.and_then(|bytes| str::from_utf8(bytes).ok());
        text.ok_or_else(|| dictionary.malformed())
    }

    #[inline(always)]
    fn enter(&mut self, block: u32) -> Checked<()> {
        let dictionary = self.dictionary;
        self.has_key = false;
        self.bytes = dictionary.block(block)?;
        self.next = block << dictionary.shift;
        self.len = 0;
        if let Some(code) = &dictionary.code {
            self.pieces = Some(match self.pieces {
                Some(pieces) => pieces.over(self.bytes),
                None => code.reader(&dictionary.section, self.bytes)?,
            });
            let head = dictionary.head_of(block)?;
            self.buffer[..8].copy_from_slice(&head.to_be_bytes());
            self.len = head_length(head);
        }
        Ok(())
    }

    #[inline(always)]
    fn advance_to(&mut self, ordinal: u32) -> Checked<()> {
        let count = ordinal + 1 - self.next;
        let advanced = match self.pieces {
            Some(pieces) => self.apply_pieces(pieces, count),
            None => self.apply_entries(count),
        };
        self.has_key = advanced.is_some();
        self.next = ordinal + 1;
        advanced.ok_or_else(|| self.dictionary.malformed())
    }

    #[inline(always)]
    fn apply_pieces(&mut self, mut pieces: PieceReader<'a>, mut keys: u32) -> Option<()> {
        let mut len = self.len;
        let mut buffer = &mut self.buffer[..];
        while keys > 0 {
            let piece = pieces.next()?;
            len = len.checked_sub(piece.dropped())?;
            if buffer.len() < len + WIDE_COPY {
                buffer = room_for(&mut self.buffer, len);
            }
            buffer[len..len + 8].copy_from_slice(&piece.bytes());
            len += piece.len();
            keys -= piece.ends() as u32;
        }
        self.pieces = Some(pieces);
        self.len = len;
        Some(())
    }

    fn apply_entries(&mut self, keys: u32) -> Option<()> {
        let (mut bytes, mut len) = (self.bytes, self.len);
        let mut buffer = &mut self.buffer[..];
        for _ in 0..keys {
            let before = bytes;
            let (shared, rest) = take_entry(&mut bytes).filter(|entry| entry.0 <= len)?;
            len = shared + rest.len();
            if buffer.len() < len + WIDE_COPY {
                buffer = room_for(&mut self.buffer, len);
            }
            let from_rest = &before[before.len() - bytes.len() - rest.len()..];
            match from_rest.first_chunk::<WIDE_COPY>() {
                Some(wide) if rest.len() <= WIDE_COPY => {
                    buffer[shared..][..WIDE_COPY].copy_from_slice(wide)
                }
                _ => buffer[shared..len].copy_from_slice(rest),
            }
        }
        self.bytes = bytes;
        self.len = len;
        Some(())
    }
}
