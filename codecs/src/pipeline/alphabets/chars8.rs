//! `chars8`: characters that still fit in bytes, so that later stages take their fast paths.
//!
//! Byte values that the block leaves unused stand for its most frequent characters of two or
//! three bytes; rarer ones stay spelled out. The symbols are numbered so that letters which
//! follow like contexts are neighbours, which makes a sorted block change character less often.

use crate::pipeline::error::{DecodeError, Result, ensure};
use crate::pipeline::pages;
use crate::pipeline::stage::{Parts, Transform};
use crate::pipeline::stream::{Shape, Stream};
use crate::pipeline::wire::{Unread, put_bytes};

/// The order of the symbols, which is part of the format. All others follow, by their bytes.
const ORDER: &str = "\t\n\r ,;:.!?…–—-)]}“”\"'’„([{<>/=0123456789\
    AÁÄEÉĚIÍYÝOÓÔÖUÚŮÜBPMVWFGKQHXCČSŠZŽDĎTŤNŇLĽRŘJ\
    aáäeéěiíyýoóôöuúůübpmvwfgkqhxcčsšzždďtťnňlľrřj";

/// One value is left free, so that `rle0` can add its symbol and stay within bytes.
const MAX_SYMBOLS: usize = 255;
/// A rarer character does not repay its place in the table.
const MIN_COUNT: u32 = 8;

const UNUSABLE: DecodeError = DecodeError("a table of characters is unusable");

pub struct Chars8;

/// The bytes that a symbol stands for.
#[derive(Clone, Copy, Default)]
struct Spelling {
    bytes: [u8; 4],
    len: usize,
}

/// The symbols for the single bytes in `bitmap` and for `chars`, in their order.
fn spellings(bitmap: &[u8], chars: &str) -> Vec<Spelling> {
    let singles = (0..=255u8).filter(|byte| bitmap[usize::from(byte / 8)] >> (byte % 8) & 1 == 1);
    let singles = singles.map(|byte| Spelling {
        bytes: [byte, 0, 0, 0],
        len: 1,
    });
    let mut all: Vec<_> = singles
        .chain(chars.chars().map(|char| {
            let mut bytes = [0; 4];
            let len = char.encode_utf8(&mut bytes).len();
            Spelling { bytes, len }
        }))
        .collect();
    all.sort_by_cached_key(|spelling| {
        let text = str::from_utf8(&spelling.bytes[..spelling.len]).ok();
        (
            text.and_then(|text| ORDER.find(text)).unwrap_or(usize::MAX),
            spelling.bytes,
        )
    });
    all
}

/// The [`spellings`] of the table in `note`.
fn read_table(note: &[u8]) -> Result<Vec<Spelling>> {
    let mut note = Unread(note);
    let bitmap = note.take(32)?;
    let chars = str::from_utf8(note.bytes()?).ok();
    let chars = chars.filter(|chars| chars.len() < 1024);
    Ok(spellings(bitmap, chars.ok_or(UNUSABLE)?))
}

/// The character of each symbol of the table in `note`; none for a byte that is only part of one.
pub fn characters(note: &[u8]) -> Result<Vec<Option<char>>> {
    let character = |spelling: Spelling| {
        str::from_utf8(&spelling.bytes[..spelling.len])
            .ok()?
            .chars()
            .next()
    };
    Ok(read_table(note)?.into_iter().map(character).collect())
}

/// The code point and length of the character of two or three bytes that `bytes` starts with.
#[inline(always)]
fn leading_char(bytes: &[u8]) -> Option<(usize, usize)> {
    let low = |byte: u8| usize::from(byte & 0x3f);
    match *bytes {
        [a @ 0xc2..0xe0, b @ 0x80..0xc0, ..] => Some((low(a) << 6 | low(b), 2)),
        [a @ 0xe0..0xf0, b @ 0x80..0xc0, c @ 0x80..0xc0, ..] => {
            let code = low(a & 15) << 12 | low(b) << 6 | low(c);
            (code >= 0x800).then_some((code, 3))
        }
        _ => None,
    }
}

/// Calls `visit` with the position, code point and length of each such character.
#[inline(always)]
fn for_each_char(text: &[u8], mut visit: impl FnMut(usize, usize, usize)) {
    // Gathering the lead bytes first spares a mispredicted branch for every accent.
    let mut leads = [0u8; 256];
    for (chunk, start) in text.chunks(255).zip((0..).step_by(255)) {
        let mut found = 0u8;
        for (at, &byte) in chunk.iter().enumerate() {
            leads[usize::from(found)] = at as u8;
            found += u8::from(byte >= 0xc2);
        }
        for &at in &leads[..found.into()] {
            let at = start + usize::from(at);
            if let Some((code, len)) = leading_char(&text[at..]) {
                visit(at, code, len);
            }
        }
    }
}

/// Picks the characters that get a symbol, and takes their bytes off `byte_counts`.
fn choose_chars(text: &[u8], byte_counts: &mut [u32]) -> String {
    let mut counts = vec![0u32; 1 << 16];
    let mut frequent = Vec::new();
    for_each_char(text, |_, code, _| {
        counts[code] += 1;
        if counts[code] == MIN_COUNT {
            frequent.extend(char::from_u32(code as u32));
        }
    });
    frequent.sort_by_key(|&char| (std::cmp::Reverse(counts[char as usize]), char));
    let mut symbols = byte_counts.iter().filter(|&&count| count > 0).count();
    let mut chosen = String::new();
    for char in frequent {
        if symbols >= MAX_SYMBOLS {
            break;
        }
        chosen.push(char);
        symbols += 1;
        for byte in char.encode_utf8(&mut [0; 4]).bytes() {
            byte_counts[usize::from(byte)] -= counts[char as usize];
            symbols -= usize::from(byte_counts[usize::from(byte)] == 0);
        }
    }
    chosen
}

impl Transform for Chars8 {
    fn forward(&self, input: &Stream) -> Option<Parts> {
        let text = input.narrow()?;
        let mut byte_counts = input.counts();
        // Binary data is best left in numeric order.
        if !byte_counts.contains(&0) || byte_counts[0] as usize > text.len() / 8 {
            return None;
        }
        let chars = choose_chars(text, &mut byte_counts);
        let mut note = vec![0; 32];
        for (byte, &count) in byte_counts.iter().enumerate() {
            note[byte / 8] |= u8::from(count > 0) << (byte % 8);
        }
        let spellings = spellings(&note, &chars);
        put_bytes(&mut note, chars.as_bytes());

        // 255 is no symbol: it marks the bytes to drop.
        let mut of_byte = [u8::MAX; 256];
        let mut of_char = vec![u8::MAX; chars.chars().max().map_or(0, |char| char as usize + 1)];
        for (symbol, spelling) in spellings.iter().enumerate() {
            match leading_char(&spelling.bytes) {
                Some((code, _)) => of_char[code] = symbol as u8,
                None => of_byte[usize::from(spelling.bytes[0])] = symbol as u8,
            }
        }
        let mut symbols = pages::zeroed::<u8>(text.len());
        for (symbol, &byte) in symbols.iter_mut().zip(text) {
            *symbol = of_byte[usize::from(byte)];
        }
        if !chars.is_empty() {
            for_each_char(text, |at, code, len| {
                if let Some(&symbol) = of_char.get(code).filter(|&&symbol| symbol != u8::MAX) {
                    (symbols[at], symbols[at + 1]) = (symbol, u8::MAX);
                    symbols[at + len - 1] = u8::MAX;
                }
            });
            let mut kept = 0;
            for at in 0..symbols.len() {
                let symbol = symbols[at];
                symbols[kept] = symbol;
                kept += usize::from(symbol != u8::MAX);
            }
            symbols.truncate(kept);
        }
        Some(Parts::new(Stream::new(symbols, spellings.len() as u32)).with_note(note))
    }

    fn inverse(&self, parts: Parts, shape: Shape) -> Result<Stream<'static>> {
        let spellings = read_table(&parts.note)?;
        let table: [Spelling; 256] =
            std::array::from_fn(|at| spellings.get(at).copied().unwrap_or_default());

        let mut text = pages::zeroed::<u8>(shape.len + 3);
        let mut end = 0;
        for &symbol in parts.main.narrow().ok_or(UNUSABLE)? {
            let spelling = &table[usize::from(symbol)];
            let room = text.get_mut(end..end + 4);
            room.ok_or(DecodeError("characters overrun the block"))?
                .copy_from_slice(&spelling.bytes);
            end += spelling.len;
        }
        ensure(end == shape.len, "characters do not fill the block")?;
        text.truncate(end);
        Stream::checked(text, shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pipeline::testing::main_of;

    #[test]
    fn frequent_characters_take_one_symbol() {
        let text = "žá„a".repeat(MIN_COUNT as usize) + "ü";
        let symbols = main_of(&Chars8, &Stream::of_bytes(text.as_bytes()));
        assert_eq!(symbols[..4], [3, 2, 0, 1]);
        assert_eq!(symbols.len(), text.chars().count() + 1);
    }

    #[test]
    fn characters_beyond_the_table_and_broken_ones_stay_spelled_out() {
        let many: String = ('\u{80}'..'\u{400}').chain('一'..'仿').collect();
        let broken = b"\xe0\x82\x80\xed\xa0\x80\xc2\xe4\xb8";
        let text = [many.as_bytes(), broken]
            .concat()
            .repeat(MIN_COUNT as usize);
        let symbols = main_of(&Chars8, &Stream::of_bytes(&text));
        assert_eq!(symbols.iter().max(), Some(&254));
    }
}
