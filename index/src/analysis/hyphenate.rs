//! Syllables from hyphenation patterns: the `hyphenation` crate's dictionaries, or TeX's.

use std::sync::LazyLock;

use foldhash::HashMap;
use hyphenation::{Hyphenator, Language, Load, Standard};

use super::letters::Rules;

/// The fewest letters before the first cut and after the last. Typesetters leave three after it,
/// which would keep `voda` whole.
const MARGIN: usize = 2;

/// Why the content of a hyphenation file cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum HyphenationError {
    /// Binary content that is no whole dictionary.
    #[error(
        "not a hyphenation dictionary, or a damaged one; give a `.standard.bincode` file of the \
         hyphenation crate, or TeX patterns in UTF-8"
    )]
    Unreadable,
    /// Text with something other than a pattern in it.
    #[error("line {line}: `{found}` is not a TeX pattern; write them like `.ab1c`, in UTF-8")]
    BadPattern {
        /// The line, counted from 1.
        line: usize,
        /// What stands there.
        found: String,
    },
    /// Text that would never divide a word.
    #[error("no hyphenation patterns found; give TeX patterns such as `a1b`, one a line")]
    NoPatterns,
}

pub(super) enum Patterns {
    Compiled(Standard),
    Tex(TexPatterns),
}

impl Patterns {
    pub(super) fn english() -> &'static Self {
        static ENGLISH: LazyLock<Patterns> = LazyLock::new(|| {
            let embedded = Standard::from_embedded(Language::EnglishUS);
            Patterns::compiled(embedded.expect("the `embed_en-us` feature is on"))
        });
        &ENGLISH
    }

    pub(super) fn parse(mut bytes: &[u8]) -> Result<Self, HyphenationError> {
        match str::from_utf8(bytes) {
            Ok(text) if !text.contains('\0') => TexPatterns::parse(text).map(Self::Tex),
            _ => check_compiled(bytes)
                .and_then(|()| Standard::any_from_reader(&mut bytes).ok())
                .map(Self::compiled)
                .ok_or(HyphenationError::Unreadable),
        }
    }

    fn compiled(mut dictionary: Standard) -> Self {
        dictionary.minima = (MARGIN, MARGIN);
        Self::Compiled(dictionary)
    }

    /// Fills the empty `cuts` with the inner boundaries of a lower-case word, in order.
    pub(super) fn cuts(&self, word: &str, cuts: &mut Vec<usize>) {
        match self {
            Self::Compiled(dictionary) => cuts.extend(dictionary.opportunities(word)),
            Self::Tex(patterns) => patterns.cuts(word, cuts),
        }
        // Exceptions come straight from the file.
        cuts.retain(|&at| 0 < at && at < word.len() && word.is_char_boundary(at));
        cuts.sort_unstable();
        cuts.dedup();
    }
}

/// Checks the lengths in a compiled dictionary and the checksum of its automaton. The crate
/// trusts both, and would abort on a damaged length.
fn check_compiled(bytes: &[u8]) -> Option<()> {
    fn count(rest: &mut &[u8]) -> Option<usize> {
        usize::try_from(u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?)).ok()
    }
    fn list<'a>(rest: &mut &'a [u8], item_bytes: usize) -> Option<&'a [u8]> {
        let length = count(rest)?.checked_mul(item_bytes)?;
        rest.split_off(..length)
    }
    let rest = &mut bytes.get(4..)?;
    for _tally in 0..count(rest)? {
        list(rest, 2)?;
    }
    let (automaton, checksum) = list(rest, 1)?.split_last_chunk()?;
    for _exception in 0..count(rest)? {
        list(rest, 1)?;
        list(rest, 8)?;
    }
    let crc32c = !automaton.iter().fold(!0u32, |crc, &byte| {
        (0..8).fold(crc ^ u32::from(byte), |crc, _| {
            (crc >> 1) ^ ((crc & 1) * 0x82F6_3B78)
        })
    });
    let masked = crc32c.rotate_right(15).wrapping_add(0xA282_EAD8);
    (masked == u32::from_le_bytes(*checksum)).then_some(())
}

/// Liang's patterns: each gives weights to the gaps in a run of letters, the highest weight of a
/// gap wins, and an odd one allows a cut.
#[derive(Default)]
pub(super) struct TexPatterns {
    /// Letters to the weighted gaps among them, as byte offsets.
    weights: HashMap<String, Vec<(usize, u8)>>,
    longest: usize,
}

impl TexPatterns {
    /// Reads bare patterns, or the `\patterns{…}` and `\hyphenation{…}` groups of a TeX file.
    fn parse(text: &str) -> Result<Self, HyphenationError> {
        let mut patterns = Self::default();
        let has_groups = text.contains("\\patterns");
        let mut group = if has_groups { "" } else { "\\patterns" };
        for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
            let line = line.split('%').next().unwrap_or_default();
            for piece in line.split_inclusive([' ', '\t', '{', '}']) {
                let item = piece.trim_end_matches([' ', '\t', '{', '}']);
                if has_groups && matches!(item, "\\patterns" | "\\hyphenation") {
                    group = item;
                } else if !item.is_empty() && !group.is_empty() {
                    if item.contains(|c: char| c.is_ascii_punctuation() && !".-'".contains(c)) {
                        return Err(HyphenationError::BadPattern {
                            line: index + 1,
                            found: item.chars().take(40).collect(),
                        });
                    }
                    patterns.add(item, group == "\\hyphenation");
                }
                if has_groups && piece.ends_with('}') {
                    group = "";
                }
            }
        }
        let divides = patterns
            .weights
            .values()
            .flatten()
            .any(|gap| gap.1 % 2 == 1);
        divides
            .then_some(patterns)
            .ok_or(HyphenationError::NoPatterns)
    }

    /// An exception (`ta-ble`) becomes a whole-word pattern that outweighs every other.
    fn add(&mut self, item: &str, is_exception: bool) {
        let mut normal = String::new();
        Rules::Version1.push_normal(item, &mut normal);
        if is_exception {
            normal = format!(".{normal}.");
        }
        let (mut letters, mut gaps) = (String::new(), Vec::new());
        for c in normal.chars() {
            match c {
                '-' if is_exception => gaps.push((letters.len(), 11)),
                '0'..='9' if !is_exception => gaps.push((letters.len(), c as u8 - b'0')),
                _ => {
                    gaps.extend(is_exception.then_some((letters.len(), 10)));
                    letters.push(c);
                }
            }
        }
        if !letters.is_empty() {
            self.longest = self.longest.max(letters.len());
            self.weights.entry(letters).or_default().extend(gaps);
        }
    }

    fn cuts(&self, word: &str, cuts: &mut Vec<usize>) {
        let dotted = format!(".{word}.");
        let mut best = vec![0; dotted.len() + 1];
        for (start, _) in dotted.char_indices() {
            for end in start + 1..=dotted.len().min(start + self.longest) {
                let gaps = dotted.get(start..end).and_then(|run| self.weights.get(run));
                for &(offset, weight) in gaps.into_iter().flatten() {
                    best[start + offset] = weight.max(best[start + offset]);
                }
            }
        }
        let allowed = (word.chars().count() + 1).saturating_sub(2 * MARGIN);
        let gaps = word.char_indices().skip(MARGIN).take(allowed);
        cuts.extend(gaps.map(|(at, _)| at).filter(|at| best[at + 1] % 2 == 1));
    }
}
