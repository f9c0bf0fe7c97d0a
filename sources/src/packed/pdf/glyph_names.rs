//! The names that a simple font gives to its codes, and the characters that names stand for.

use std::collections::HashMap;

use hayro_syntax::object::{Array, Dict, Object, Stream};

/// The name of each code's glyph.
pub type GlyphNames = HashMap<u8, String>;

/// The characters of a glyph, by Adobe's rules: `ccaron`, `uni010D`, `f_i`, `a.sc`.
pub fn characters(name: &str) -> Option<String> {
    let base = name.split('.').next()?;
    base.split('_').map(component).collect()
}

fn component(name: &str) -> Option<String> {
    let scalar = |hex: &str| char::from_u32(u32::from_str_radix(hex, 16).ok()?);
    // The list gives small capitals and old-style figures private characters.
    let plain = ["small", "oldstyle"]
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix));
    if let Some(known) = plain.and_then(pdf_encoding::glyphname_to_unicode) {
        Some(known.to_lowercase())
    } else if let Some(known) = pdf_encoding::glyphname_to_unicode(name) {
        Some(known.into())
    } else if let Some(known) = of_tex(name) {
        Some(known.into())
    } else if let Some(hex) = name
        .strip_prefix("uni")
        .filter(|hex| !hex.is_empty() && hex.len() % 4 == 0)
    {
        (0..hex.len())
            .step_by(4)
            .map(|at| scalar(hex.get(at..at + 4)?))
            .collect()
    } else {
        name.strip_prefix('u')
            .filter(|hex| (4..=6).contains(&hex.len()))
            .and_then(scalar)
            .map(String::from)
    }
}

/// The punctuation of TeX's fonts that Adobe's list lacks.
fn of_tex(name: &str) -> Option<&'static str> {
    Some(match name {
        "csquotedblright" => "“",
        "angbracketleft" => "⟨",
        "angbracketright" => "⟩",
        _ => return None,
    })
}

/// Whether a name describes its glyph, as `summationdisplay` does, rather than numbers it. If no
/// list has such a name, it is that of a symbol, and no letter is lost with it.
pub fn is_descriptive(name: &str) -> bool {
    name.len() > 3 && name.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// The names in an encoding's `Differences`.
pub fn differences(encoding: &Dict) -> GlyphNames {
    let (mut names, mut code) = (GlyphNames::new(), 0);
    for item in encoding
        .get::<Array>("Differences")
        .unwrap_or_default()
        .iter::<Object>()
    {
        match item {
            Object::Number(number) => code = number.as_i64(),
            Object::Name(name) => {
                names.extend(
                    u8::try_from(code)
                        .ok()
                        .map(|code| (code, name.as_str().into())),
                );
                code = code.saturating_add(1);
            }
            _ => {}
        }
    }
    names
}

/// The encoding that an embedded font program has of its own.
pub fn built_in(descriptor: &Dict) -> GlyphNames {
    let program = |key| descriptor.get::<Stream>(key)?.decoded().ok();
    let type1 = program("FontFile").map(|program| in_type1(&program));
    type1
        .or_else(|| in_compact(&program("FontFile3")?))
        .unwrap_or_default()
}

/// Type 1 lists its encoding in clear text, as `dup 232 /ccaron put`.
fn in_type1(program: &[u8]) -> GlyphNames {
    let clear = &program[..memchr::memmem::find(program, b"eexec").unwrap_or(program.len())];
    let entry = |text: &str| {
        let (code, rest) = text.split_once('/')?;
        let code = match code.trim().strip_prefix("8#") {
            Some(octal) => u8::from_str_radix(octal, 8),
            None => code.trim().parse(),
        };
        Some((code.ok()?, rest.split_whitespace().next()?.to_owned()))
    };
    String::from_utf8_lossy(clear)
        .split("dup ")
        .filter_map(entry)
        .collect()
}

fn in_compact(program: &[u8]) -> Option<GlyphNames> {
    let table = ttf_parser::cff::Table::parse(program)?;
    let entry = |code| {
        let glyph = table.glyph_index(code).filter(|glyph| glyph.0 > 0)?;
        Some((code, table.glyph_name(glyph)?.to_owned()))
    };
    Some((0..=u8::MAX).filter_map(entry).collect())
}
