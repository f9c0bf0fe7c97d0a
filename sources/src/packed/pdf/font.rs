//! Which characters a font's codes stand for, and how wide they are (ISO 32000-2, 9.6 to 9.10).

use std::collections::HashMap;
use std::rc::Rc;

use hayro_cmap::{BfString, CMap};
use hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use pdf_encoding::Encoding;
use unicode_normalization::UnicodeNormalization;

use super::glyph_names;

/// Widths are given in thousandths of the font's size.
const GLYPH_UNIT: f32 = 0.001;

/// What one code draws.
#[derive(Clone)]
pub struct CodeGlyph {
    pub text: Rc<str>,
    /// As a share of the font's size.
    pub width: f32,
    /// The font does not say which character it is, so `text` is a guess.
    pub is_unknown: bool,
}

impl CodeGlyph {
    fn new(known: Option<String>, guess: char, width: f32) -> Self {
        let is_private = |c: char| matches!(c, '\u{E000}'..='\u{F8FF}' | '\u{FFFD}' | '\0');
        let known = known.filter(|text| !text.contains(is_private));
        let is_unknown = known.is_none();
        let mut text = String::new();
        for c in known.unwrap_or_else(|| guess.into()).chars() {
            match c {
                // A soft hyphen that was drawn is a hyphen.
                '\u{AD}' => text.push('-'),
                '\u{FB00}'..='\u{FB06}' => text.extend([c].into_iter().nfkc()),
                _ if c.is_whitespace() || c.is_control() => text.push(' '),
                _ => text.push(c),
            }
        }
        Self {
            text: text.into(),
            width,
            is_unknown,
        }
    }
}

pub struct Font {
    codes: Codes,
    /// The height of its letters, as a share of its nominal size. Only Type 3 fonts differ from 1.
    pub em: f32,
}

enum Codes {
    /// A symbol for each byte.
    Simple(Vec<CodeGlyph>),
    Composite(Box<Composite>),
}

impl Font {
    pub fn new(font: &Dict) -> Self {
        let subtype = font.get::<Name>("Subtype");
        if subtype.as_deref() == Some(b"Type0") {
            return Self {
                codes: Codes::Composite(Box::new(Composite::new(font))),
                em: 1.0,
            };
        }
        let symbols = simple(font);
        let widths = Vec::from_iter(
            symbols
                .iter()
                .map(|symbol| symbol.width.abs())
                .filter(|&width| width > 0.0),
        );
        // Its glyphs may have any scale, but the mean letter is half an em wide.
        let is_scaled = subtype.as_deref() == Some(b"Type3") && !widths.is_empty();
        let em = if is_scaled {
            2.0 * widths.iter().sum::<f32>() / widths.len() as f32
        } else {
            1.0
        };
        Self {
            codes: Codes::Simple(symbols),
            em,
        }
    }

    /// The symbol that begins `codes`, and the length of its code.
    pub fn symbol(&self, codes: &[u8]) -> Option<(CodeGlyph, usize)> {
        match &self.codes {
            Codes::Simple(symbols) => Some((symbols[usize::from(*codes.first()?)].clone(), 1)),
            Codes::Composite(composite) => composite.symbol(codes),
        }
    }

    /// About how many symbols `codes` has.
    pub fn count(&self, codes: &[u8]) -> usize {
        match self.codes {
            Codes::Simple(_) => codes.len(),
            Codes::Composite(_) => codes.len() / 2,
        }
    }
}

fn character_map(dictionary: &Dict, key: &str) -> Option<CMap> {
    CMap::parse(&dictionary.get::<Stream>(key)?.decoded().ok()?, |_| None)
}

fn mapped(to_unicode: Option<&CMap>, code: u32) -> Option<String> {
    Some(match to_unicode?.lookup_bf_string(code)? {
        BfString::Char(c) => c.into(),
        BfString::String(text) => text,
    })
}

fn simple(font: &Dict) -> Vec<CodeGlyph> {
    let descriptor = font.get::<Dict>("FontDescriptor").unwrap_or_default();
    let base_font = font.get::<Name>("BaseFont");
    let base_font = base_font.as_ref().map_or("", Name::as_str);
    let encoding = font.get::<Dict>("Encoding").unwrap_or_default();
    let named = font
        .get::<Name>("Encoding")
        .or_else(|| encoding.get("BaseEncoding"));
    let mut names = if named.is_none() {
        glyph_names::built_in(&descriptor)
    } else {
        HashMap::new()
    };
    names.extend(glyph_names::differences(&encoding));
    let base = match named.as_deref() {
        Some(b"WinAnsiEncoding") => Encoding::WinAnsiEncoding,
        Some(b"MacRomanEncoding") => Encoding::MacRomanEncoding,
        _ if base_font.ends_with("Symbol") => Encoding::AdobeSymbol,
        _ if base_font.ends_with("ZapfDingbats") => Encoding::AdobeZdingbat,
        _ if descriptor.contains_key("FontFile2") => Encoding::WinAnsiEncoding,
        _ => Encoding::AdobeStandard,
    };
    let to_unicode = character_map(font, "ToUnicode");

    let unit = font
        .get::<[f32; 6]>("FontMatrix")
        .map_or(GLYPH_UNIT, |matrix| matrix[0]);
    let first = font.get::<usize>("FirstChar").unwrap_or(0);
    let widths = Vec::from_iter(
        font.get::<Array>("Widths")
            .unwrap_or_default()
            .iter::<f32>(),
    );
    let missing_width = descriptor.get::<f32>("MissingWidth").unwrap_or(0.0);

    let symbol = |code: u8| {
        let known = mapped(to_unicode.as_ref(), code.into()).or_else(|| match names.get(&code) {
            Some(name) => glyph_names::characters(name)
                .or_else(|| glyph_names::is_descriptive(name).then(|| " ".into())),
            None => base.forward_map()?.get(code).map(String::from),
        });
        // Bitmap fonts number their glyphs, as in `a97`, and mostly follow ASCII.
        let guess = char::from(code);
        let width = match usize::from(code)
            .checked_sub(first)
            .and_then(|index| widths.get(index))
        {
            Some(width) => width * unit,
            None if widths.is_empty() => usual_width(base_font, char::from(code)),
            None => missing_width * unit,
        };
        CodeGlyph::new(known, guess, width)
    };
    (0..=u8::MAX).map(symbol).collect()
}

/// About the width of a character in one of the standard fonts, for which a file need give none.
fn usual_width(font: &str, c: char) -> f32 {
    let helvetica = match c {
        _ if font.contains("Courier") => return 0.6,
        'i' | 'j' | 'l' => 0.22,
        ' ' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '!' | '/' | 'í' => 0.28,
        'r' | '-' | '(' | ')' => 0.33,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 0.5,
        'w' => 0.72,
        'm' | 'M' | 'W' => 0.85,
        'A'..='Z' => 0.69,
        _ => 0.556,
    };
    if font.contains("Times") {
        0.92 * helvetica
    } else {
        helvetica
    }
}

/// A font whose codes are one to four bytes, and name glyphs by number.
struct Composite {
    /// From codes to those numbers; `None` if they are the same, in two bytes.
    encoding: Option<CMap>,
    /// The codes are UTF-16 themselves.
    is_unicode: bool,
    to_unicode: Option<CMap>,
    /// For want of that, the characters that the embedded font has for its glyphs.
    embedded: HashMap<u32, char>,
    /// The first and last number of each range with its width, sorted.
    widths: Vec<(u32, u32, f32)>,
    default_width: f32,
}

impl Composite {
    fn new(font: &Dict) -> Self {
        let descendants = font.get::<Array>("DescendantFonts").unwrap_or_default();
        let descendant = descendants.iter::<Dict>().next().unwrap_or_default();
        let to_unicode = character_map(font, "ToUnicode");
        let name = font.get::<Name>("Encoding");
        Self {
            encoding: character_map(font, "Encoding"),
            is_unicode: name.is_some_and(|name| {
                ["UCS2", "UTF16"]
                    .iter()
                    .any(|form| name.as_str().contains(form))
            }),
            embedded: to_unicode
                .is_none()
                .then(|| embedded_characters(&descendant))
                .flatten()
                .unwrap_or_default(),
            to_unicode,
            widths: width_ranges(&descendant),
            default_width: descendant.get::<f32>("DW").unwrap_or(1000.0),
        }
    }

    fn symbol(&self, codes: &[u8]) -> Option<(CodeGlyph, usize)> {
        let code = |length: usize| {
            Some(
                codes
                    .get(..length)?
                    .iter()
                    .fold(0, |code, &byte| code << 8 | u32::from(byte)),
            )
        };
        let encoded = self.encoding.as_ref().and_then(|encoding| {
            (1..=4).find_map(|length| {
                Some((
                    length,
                    encoding.lookup_cid_code(code(length)?, length as u8)?,
                ))
            })
        });
        let (length, number) = encoded.or_else(|| Some((2, code(2)?)))?;
        let code = code(length)?;
        let known = mapped(self.to_unicode.as_ref(), code).or_else(|| match self.is_unicode {
            true => char::from_u32(code).map(String::from),
            false => self.embedded.get(&number).map(char::to_string),
        });
        let range = self.widths[..self.widths.partition_point(|range| range.0 <= number)].last();
        let width = range
            .filter(|range| number <= range.1)
            .map_or(self.default_width, |range| range.2);
        Some((CodeGlyph::new(known, ' ', width * GLYPH_UNIT), length))
    }
}

/// `W` lists `first [width width …]` and `first last width`.
fn width_ranges(font: &Dict) -> Vec<(u32, u32, f32)> {
    let mut ranges = Vec::new();
    let list = font.get::<Array>("W").unwrap_or_default();
    let mut items = list.iter::<Object>();
    while let Some(Object::Number(first)) = items.next() {
        let first = first.as_i64() as u32;
        match items.next() {
            Some(Object::Array(widths)) => ranges.extend(
                (first..=u32::MAX)
                    .zip(widths.iter::<f32>())
                    .map(|(number, width)| (number, number, width)),
            ),
            Some(Object::Number(last)) if let Some(Object::Number(width)) = items.next() => {
                ranges.push((first, last.as_i64() as u32, width.as_f32()))
            }
            _ => break,
        }
    }
    ranges.sort_by_key(|range| range.0);
    ranges
}

/// The character of each glyph number, from the `cmap` table of an embedded TrueType font.
fn embedded_characters(font: &Dict) -> Option<HashMap<u32, char>> {
    let program = font
        .get::<Dict>("FontDescriptor")?
        .get::<Stream>("FontFile2")?
        .decoded()
        .ok()?;
    let table = ttf_parser::RawFace::parse(&program, 0)
        .ok()?
        .table(ttf_parser::Tag::from_bytes(b"cmap"))?;
    let table = ttf_parser::cmap::Table::parse(table)?
        .subtables
        .into_iter()
        .find(|table| table.is_unicode())?;
    let mut characters = HashMap::new();
    for c in '\u{20}'..='\u{FFFF}' {
        if let Some(glyph) = table.glyph_index(c.into()) {
            characters.entry(u32::from(glyph.0)).or_insert(c);
        }
    }
    let Some(glyphs) = font
        .get::<Stream>("CIDToGIDMap")
        .and_then(|map| map.decoded().ok())
    else {
        return Some(characters);
    };
    let glyphs = glyphs
        .as_chunks::<2>()
        .0
        .iter()
        .map(|&glyph| u32::from(u16::from_be_bytes(glyph)));
    Some(
        (0..)
            .zip(glyphs)
            .filter_map(|(number, glyph)| Some((number, *characters.get(&glyph)?)))
            .collect(),
    )
}
