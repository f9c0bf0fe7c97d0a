//! `charpress`: the LZ77 variant of the ZX Spectrum packer.
//!
//! The rarest symbol marks a match. Two bytes follow: 5 bits of the length less 3 and 11 bits of
//! the distance less 1. The marker itself is (marker, 0), so no match may start with a zero byte.

use super::push_match;
use super::window::{SHORTEST, Window};
use crate::pipeline::error::{DecodeError, Result};
use crate::pipeline::stage::{Parts, Transform};
use crate::pipeline::stream::{Shape, Stream};
use crate::pipeline::wire::{Unread, note_of};

pub struct CharPress;

impl Transform for CharPress {
    fn forward(&self, input: &Stream) -> Option<Parts> {
        let mut counts = input.counts();
        counts.resize(counts.len().max(256), 0);
        let marker = (0..counts.len()).min_by_key(|&symbol| counts[symbol])? as u32;
        let symbols = input.wide();
        let mut window = Window::new(&symbols, 1 << 11);
        let (mut out, mut at) = (Vec::new(), 0);
        while let Some(&symbol) = symbols.get(at) {
            let found = window.find(at, SHORTEST + 31);
            let code = found.map_or(0, |m| (m.length - SHORTEST) << 11 | (m.distance - 1)) as u32;
            if code >= 256 {
                out.extend([marker, code >> 8, code & 255]);
                at += SHORTEST + (code >> 11) as usize;
            } else {
                out.push(symbol);
                out.extend((symbol == marker).then_some(0));
                at += 1;
            }
        }
        let note = note_of([marker as usize]);
        Some(Parts::new(Stream::new(out, counts.len() as u32)).with_note(note))
    }

    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>> {
        let marker = Unread(&parts.note).number(i32::MAX as usize)? as u32;
        let coded = parts.main.wide();
        let mut coded = &coded[..];
        let mut out = Vec::with_capacity(shape.len);
        while let Some(&symbol) = coded.split_off_first() {
            let mut next = || {
                coded
                    .split_off_first()
                    .ok_or(DecodeError("a match is incomplete"))
            };
            match if symbol == marker {
                *next()? as usize
            } else {
                0
            } {
                0 => out.push(symbol),
                high => {
                    let distance = ((high & 7) << 8 | *next()? as usize) + 1;
                    push_match(&mut out, distance, SHORTEST + (high >> 3), shape)?;
                }
            }
        }
        Stream::checked(out, shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::main_of;

    #[test]
    fn the_rarest_byte_marks_matches_and_escapes_itself() {
        let text: Vec<u8> = (0..=255).chain(0..5).collect();
        let coded = main_of(&CharPress, &Stream::of_bytes(&text));
        assert_eq!(coded[4..8], [4, 5, 0, 6]);
        assert_eq!(coded[257..], [5, 2 << 3, 255]);
    }
}
