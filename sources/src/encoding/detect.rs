//! Evidence of an encoding: marks, declarations and the bytes themselves.

use encoding_rs::{Encoding, ISO_8859_2, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252};

use super::{Charset, legacy, named};

/// Once this many bytes of words with non-ASCII letters were seen, the guess stands.
const ENOUGH: usize = 8 << 10;

/// The encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16.
pub fn marked(head: &[u8]) -> Option<Charset> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Some(Charset::Web(encoding));
    }
    let head = &head[..head.len().min(2048)];
    memchr::memchr(0, head)?;
    let units = head.as_chunks::<2>().0;
    [(UTF_16LE, 0), (UTF_16BE, 1)]
        .into_iter()
        .find_map(|(encoding, low)| {
            let ascii = || units.iter().filter(|unit| unit[1 - low] == 0);
            let text =
                ascii().all(|unit| !is_control(unit[low])) && ascii().count() * 2 > units.len();
            text.then_some(Charset::Web(encoding))
        })
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1A | 0x1B)
}

/// Whether a file that begins so is no text. A `trusted` one may hold a stray zero byte.
pub fn is_binary(head: &[u8], trusted: bool) -> bool {
    let head = &head[..head.len().min(4096)];
    let controls = head.iter().filter(|&&byte| is_control(byte)).count();
    head.starts_with(b"%PDF-") || controls * 16 > head.len() || !trusted && head.contains(&0)
}

/// Whether `bytes` are UTF-8 and could hardly be anything else.
pub fn is_surely_utf8(bytes: &[u8]) -> bool {
    simdutf8::compat::from_utf8(bytes).is_ok() && !bytes.is_ascii() && !mimics_utf8(bytes)
}

/// Whether `bytes` have too many outside ASCII to be valid UTF-8 by accident.
fn has_plenty(mut bytes: &[u8]) -> bool {
    const PLENTY: usize = 32;
    for _ in 0..PLENTY {
        match bytes.get(Encoding::ascii_valid_up_to(bytes) + 1..) {
            Some(rest) => bytes = rest,
            None => return false,
        }
    }
    true
}

/// Czech capitals such as the `ÝŠ` of `VÝŠE` are valid UTF-8 by accident.
fn mimics_utf8(mut bytes: &[u8]) -> bool {
    loop {
        let at = Encoding::ascii_valid_up_to(bytes);
        match bytes[at.saturating_sub(1)..] {
            _ if at == bytes.len() => return true,
            [b'U', 0xCC, 0x8A, ..] => return false,
            [
                b'A'..=b'Z' | b' ',
                0xCC | 0xCD | 0xD4 | 0xD9 | 0xDA | 0xDD,
                0x8A | 0x8D | 0x8E | 0xA9 | 0xAB | 0xAE,
                ..,
            ] => bytes = &bytes[at + 2..],
            _ => return false,
        }
    }
}

/// Follows a source until its encoding is beyond doubt. ASCII is no evidence, so a file may be
/// ASCII for gigabytes and still be read rightly after that.
pub struct Detector {
    pub encoding: Charset,
    pub guessed: bool,
    pub settled: bool,
    declared: Option<Charset>,
    sample: Vec<u8>,
}

impl Detector {
    pub fn new(known: Option<Charset>) -> Self {
        Self {
            encoding: known.unwrap_or(Charset::UTF_8),
            guessed: false,
            settled: known.is_some(),
            declared: None,
            sample: Vec::new(),
        }
    }

    /// Takes note of a declaration. Editors convert files and leave declarations as they were, so
    /// bytes that plainly contradict one win; but a `strict` format is held to declared UTF-8.
    pub fn declare(&mut self, label: &str, strict: bool) {
        match named(label) {
            Ok(encoding) if encoding == Charset::UTF_8 => self.settled |= strict,
            Ok(encoding) if !encoding.is_utf16() => self.declared = Some(encoding),
            _ => {}
        }
    }

    /// Weighs more of the source. `bytes` must not end inside a character.
    pub fn observe(&mut self, bytes: &[u8]) {
        let first = Encoding::ascii_valid_up_to(bytes);
        if first == bytes.len() {
            return;
        }
        let near = &bytes[first..bytes.len().min(first + 1024)];
        let valid = &near[..Encoding::utf8_valid_up_to(near)];
        let begins_as_utf8 = valid.len() + 3 >= near.len() && has_plenty(valid);
        let is_all_utf8 = || is_surely_utf8(bytes) && has_plenty(&bytes[first..]);
        if self.sample.is_empty() && (begins_as_utf8 || is_all_utf8()) {
            self.settled = true;
            return;
        }
        let words = bytes[first.saturating_sub(32)..].split(|&byte| byte <= b' ');
        for word in words.filter(|word| !word.is_ascii()) {
            let word = &word[Encoding::ascii_valid_up_to(word).saturating_sub(32)..];
            self.sample.extend(word.iter().take(ENOUGH));
            self.sample.push(b' ');
            if self.sample.len() >= ENOUGH {
                self.settled = true;
                break;
            }
        }
        (self.encoding, self.guessed) = self.judge();
    }

    fn judge(&self) -> (Charset, bool) {
        let sample = &self.sample[..];
        let (mut valid, mut invalid) = (0, 0);
        for chunk in sample.utf8_chunks() {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid += usize::from(!chunk.invalid().is_empty());
        }
        let utf8 = match invalid {
            0 => !mimics_utf8(sample),
            _ => self.declared.is_none() && valid > 2 * invalid,
        };
        let controls = sample.iter().any(|byte| (0x80..0xA0).contains(byte));
        match self.declared {
            _ if utf8 => (Charset::UTF_8, false),
            Some(declared) if declared == Charset::Web(ISO_8859_2) && controls => {
                (Charset::Web(WINDOWS_1250), true)
            }
            // Templates declare Latin-1 whatever the page holds, and no Western text has `ť`.
            Some(declared) if declared == Charset::Web(WINDOWS_1252) && sample.contains(&0x9D) => {
                (legacy::guess(sample), true)
            }
            Some(declared) => (declared, false),
            None => (legacy::guess(sample), true),
        }
    }
}
