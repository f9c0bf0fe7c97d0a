//! An encoding: one that browsers know, or a Czech code page of DOS, which they do not.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Charset {
    Web(&'static Encoding),
    Dos(&'static DosPage),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct DosPage {
    /// The first is its name, and is stored in indexes.
    labels: &'static [&'static str],
    /// The characters of the bytes from 128 on.
    upper_half: &'static str,
}

pub static DOS_PAGES: [DosPage; 2] = [
    DosPage {
        labels: &["IBM852", "cp852", "pclatin2"],
        upper_half: "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×č\
        áíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
        └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀\
        ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{AD}˝˛ˇ˘§÷¸°¨˙űŘř■\u{A0}",
    },
    DosPage {
        labels: &["Kamenicky", "Kamenický", "keybcs2", "cp895"],
        upper_half: "ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘť\
        áíóúňŇŮÔšřŕŔ¼§«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
        └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
        αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{A0}",
    },
];

impl Charset {
    pub const UTF_8: Self = Self::Web(UTF_8);

    /// The encoding with exactly this label, in any case.
    pub fn for_label(label: &str) -> Option<Self> {
        let has_label = |page: &&DosPage| {
            page.labels
                .iter()
                .any(|own| own.eq_ignore_ascii_case(label))
        };
        let web = Encoding::for_label_no_replacement(label.as_bytes());
        web.map(Self::Web)
            .or_else(|| DOS_PAGES.iter().find(has_label).map(Self::Dos))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Web(encoding) => encoding.name(),
            Self::Dos(page) => page.labels[0],
        }
    }

    pub fn is_utf16(self) -> bool {
        self == Self::Web(UTF_16LE) || self == Self::Web(UTF_16BE)
    }

    pub fn is_single_byte(self) -> bool {
        match self {
            Self::Web(encoding) => encoding.is_single_byte(),
            Self::Dos(_) => true,
        }
    }

    /// The text, and whether some bytes were invalid.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        let page = match self {
            Self::Web(encoding) => return encoding.decode_without_bom_handling(bytes),
            Self::Dos(page) => page,
        };
        let upper_half: Vec<char> = page.upper_half.chars().collect();
        let character = |&byte: &u8| match byte.checked_sub(128) {
            Some(index) => upper_half[usize::from(index)],
            None => char::from(byte),
        };
        (bytes.iter().map(character).collect(), false)
    }

    /// Appends the bytes of `c`, if it has any.
    pub fn encode_char(self, c: char, out: &mut Vec<u8>) -> bool {
        match self {
            _ if self.is_utf16() => {
                let big_endian = self == Self::Web(UTF_16BE);
                for unit in c.encode_utf16(&mut [0; 2]) {
                    out.extend(if big_endian {
                        unit.to_be_bytes()
                    } else {
                        unit.to_le_bytes()
                    });
                }
            }
            _ if c.is_ascii() => out.push(c as u8),
            Self::Web(encoding) => match encoding.encode(c.encode_utf8(&mut [0; 4])) {
                (bytes, _, false) => out.extend_from_slice(&bytes),
                _ => return false,
            },
            Self::Dos(page) => match page.upper_half.chars().position(|own| own == c) {
                Some(index) => out.push(128 + index as u8),
                None => return false,
            },
        }
        true
    }
}
