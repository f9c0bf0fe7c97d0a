//! Finds the words of a document's text in its source bytes, in order.
//!
//! Readers only say what the text is, not where it came from. In `<p>Byl <hi>pozdní</hi>` the
//! words `Byl` and `pozdní` are found behind the tags, and the archive stores each once for both
//! uses. A word that is missed, or found in the wrong place, costs bytes but never correctness:
//! it is stored for the text, and its source bytes are stored on their own.

use std::ops::Range;

use turnaj_sources::Context;

/// A match is near if at most so many words of the source are passed over. A CoNLL-U line has
/// about twenty between two words of the text.
const NEAR_WORDS: usize = 32;

/// After a miss, or a jump, so many bytes of the following words must be found too. Six common
/// words hardly ever stand near each other by chance.
const CONFIRMING_BYTES: usize = 32;

/// Searches that find nothing may read the source so many times in all.
const FRUITLESS_PASSES: usize = 3;

/// Beyond that, a search reads so many bytes for each word missed in a row.
const BYTES_A_MISS: usize = 1024;

/// A longer stretch between `<` and `>` is searched like text.
const LONGEST_TAG: usize = 4096;

/// The longest `&name;` of HTML.
const LONGEST_ENTITY: usize = 33;

/// The bytes of a word, in half the memory of a range. No text has four gigabytes.
#[derive(Clone, Copy)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    #[inline(always)]
    pub fn of(bytes: Range<usize>) -> Span {
        Span {
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    #[inline(always)]
    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Walks the words of one document.
pub struct Aligner<'a> {
    source: &'a [u8],
    text: &'a str,
    words: &'a [Span],
    context: &'a Context,
    is_utf8: bool,
    /// The end of the last word found, in the source and in the text.
    source_at: usize,
    text_at: usize,
    /// From those two places on, source and text are equal up to here in the text.
    equal_until: usize,
    /// The words missed since the last one found.
    misses: usize,
    /// The bytes that fruitless searches may still read.
    credit: usize,
    encoded: Vec<u8>,
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let chunks = a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0);
    let whole = 16 * chunks.take_while(|(a, b)| a == b).count();
    let rest = a[whole..].iter().zip(&b[whole..]);
    whole + rest.take_while(|(a, b)| a == b).count()
}

/// The length of the JSON escape or the character reference for `c` that `bytes` start with.
fn escape_length(bytes: &[u8], c: char) -> Option<usize> {
    let number =
        |digits: &[u8], radix| u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    match bytes {
        [b'\\', b'u', ..] => {
            let mut length = 0;
            for &mut unit in c.encode_utf16(&mut [0; 2]) {
                let digits = bytes.get(length..length + 6)?.strip_prefix(b"\\u")?;
                number(digits, 16).filter(|&found| found == u32::from(unit))?;
                length += 6;
            }
            Some(length)
        }
        [b'\\', b'n' | b'r' | b't', ..] if c.is_ascii_whitespace() => Some(2),
        [b'\\', escaped, ..] if c.is_ascii_punctuation() && c == char::from(*escaped) => Some(2),
        [b'&', rest @ ..] => {
            let length = rest
                .iter()
                .take(LONGEST_ENTITY)
                .position(|&byte| byte == b';')?;
            let fits = match &rest[..length] {
                [b'#', b'x' | b'X', digits @ ..] => number(digits, 16)? == u32::from(c),
                [b'#', digits @ ..] => number(digits, 10)? == u32::from(c),
                name => !c.is_ascii_alphanumeric() && name.iter().all(u8::is_ascii_alphanumeric),
            };
            fits.then_some(length + 2)
        }
        _ => None,
    }
}

/// The length of the tag or comment that `bytes` start with.
fn tag_length(bytes: &[u8]) -> Option<usize> {
    let opens = matches!(bytes, [b'<', b'a'..=b'z' | b'A'..=b'Z' | b'/' | b'?', ..] | [b'<', b'!', b'-', ..]);
    let window = &bytes[..bytes.len().min(LONGEST_TAG)];
    opens
        .then(|| memchr::memchr(b'>', window))
        .flatten()
        .map(|end| end + 1)
}

/// How far a search moves on from the start of `bytes`: past a tag, an escaped space or a byte.
#[inline(always)]
fn step_length(bytes: &[u8]) -> usize {
    let markup = match bytes {
        [b'<', ..] => tag_length(bytes),
        [b'\\', ..] => escape_length(bytes, '\n'),
        _ => None,
    };
    markup.unwrap_or(1)
}

/// The length of a start of the UTF-8 `bytes` in which neither markup nor `word` can begin.
fn dull_length(bytes: &[u8], word: &[u8]) -> usize {
    const STEP: usize = 32;
    let (first, second) = (word[0], word.get(1).copied().unwrap_or(0));
    let is_escape = |byte: u8| (byte == b'\\') | (byte == b'&');
    // It has no branches, so that a test of many bytes becomes vector code.
    let is_of_interest = |byte: u8, next: u8| {
        let may_go_on = (next == second) | is_escape(next) | (word.len() == 1);
        (byte == b'<') | is_escape(byte) | ((byte == first) & may_go_on)
    };
    let mut at = 0;
    while let Some(block) = bytes[at..].first_chunk::<{ STEP + 1 }>() {
        let is_found = |&index: &usize| is_of_interest(block[index], block[index + 1]);
        if (0..STEP).fold(false, |any, index| any | is_found(&index)) {
            return at + (0..STEP).find(is_found).unwrap_or(0);
        }
        at += STEP;
    }
    at
}

/// A match, and how many words of the source were passed over to reach it.
struct Found {
    bytes: Range<usize>,
    passed: usize,
}

impl<'a> Aligner<'a> {
    /// `words` are increasing ranges of `text`, which was extracted from `source` with `context`.
    pub fn new(source: &'a [u8], text: &'a str, words: &'a [Span], context: &'a Context) -> Self {
        // A text that is borrowed from its source needs no search.
        let offset = text.as_ptr().addr().wrapping_sub(source.as_ptr().addr());
        let is_borrowed = offset
            .checked_add(text.len())
            .is_some_and(|end| end <= source.len());
        Aligner {
            source,
            text,
            words,
            context,
            is_utf8: context.is_utf8(),
            source_at: if is_borrowed { offset } else { 0 },
            text_at: 0,
            equal_until: if is_borrowed { text.len() } else { 0 },
            misses: 0,
            credit: FRUITLESS_PASSES * source.len(),
            encoded: Vec::new(),
        }
    }

    /// Where in the text the source stops being equal to it, since the last word found.
    #[inline(always)]
    pub fn equal_until(&self) -> usize {
        self.equal_until
    }

    /// Where the text's byte `at` lies in the source, if it is within the equal stretch.
    #[inline(always)]
    pub fn source_of(&self, at: usize) -> usize {
        at - self.text_at + self.source_at
    }

    /// The source bytes of word `index`. They follow those of every earlier word.
    pub fn find(&mut self, index: usize) -> Option<Range<usize>> {
        let word = self.words[index].bytes();
        if word.end <= self.equal_until {
            return Some(self.source_of(word.start)..self.source_of(word.end));
        }
        // Words within the equal stretch were found without moving the places.
        if let Some(previous) = self.words[..index].last().map(|word| word.bytes())
            && (self.text_at..=self.equal_until).contains(&previous.end)
        {
            self.source_at = self.source_of(previous.end);
            self.text_at = previous.end;
        }
        let Some(found) = self.continuation(&word).or_else(|| self.search(index)) else {
            self.misses += 1;
            self.equal_until = 0;
            return None;
        };
        self.misses = 0;
        self.source_at = found.end;
        self.text_at = word.end;
        let equal = common_prefix(&self.source[found.end..], &self.text.as_bytes()[word.end..]);
        self.equal_until = word.end + equal;
        Some(found)
    }

    /// The word, if the source goes on as the text does but for escapes and white space.
    fn continuation(&mut self, word: &Range<usize>) -> Option<Range<usize>> {
        if self.misses > 0 {
            return None;
        }
        let mut at = self.source_at;
        for c in self.text[self.text_at..word.start].chars() {
            let after = self.char_at(at, c);
            if c.is_ascii_whitespace() {
                let rest = &self.source[after.unwrap_or(at)..];
                at = self.source.len() - rest.trim_ascii_start().len();
            } else {
                at = after?;
            }
        }
        self.word_at(at, word)
    }

    /// Where `c` ends, if the source has it at `at`.
    #[inline]
    fn char_at(&mut self, at: usize, c: char) -> Option<usize> {
        let rest = &self.source[at..];
        if let [b'\\' | b'&', ..] = rest
            && let Some(length) = escape_length(rest, c)
        {
            return Some(at + length);
        }
        let mut utf8 = [0; 4];
        let bytes = if self.is_utf8 {
            c.encode_utf8(&mut utf8).as_bytes()
        } else {
            self.encoded.clear();
            self.context
                .encode_char(c, &mut self.encoded)
                .then_some(&self.encoded[..])?
        };
        // A call to compare so few bytes would take longer than the comparison.
        let is_there = rest.len() >= bytes.len() && rest.iter().zip(bytes).all(|(a, b)| a == b);
        is_there.then_some(at + bytes.len())
    }

    #[inline]
    fn word_at(&mut self, start: usize, word: &Range<usize>) -> Option<Range<usize>> {
        let word = &self.text[word.clone()];
        let end = if self.is_utf8 && self.source[start..].starts_with(word.as_bytes()) {
            start + word.len()
        } else {
            word.chars().try_fold(start, |at, c| self.char_at(at, c))?
        };
        let goes_on = self.is_utf8 && self.source.get(end).is_some_and(u8::is_ascii_alphanumeric);
        (!goes_on).then_some(start..end)
    }

    /// The first match of `word` that starts `within` the source outside tags, past at most
    /// `most_passed` other words.
    fn next_match(
        &mut self,
        word: &Range<usize>,
        within: Range<usize>,
        most_passed: usize,
    ) -> Option<Found> {
        let first_byte = self.text.as_bytes()[word.start];
        let (mut at, mut passed) = (within.start, 0);
        // Bytes above ASCII may be punctuation, so a word may start after them.
        let (mut in_word, mut after_ascii_letter) = (false, false);
        while at < within.end && passed <= most_passed {
            let byte = self.source[at];
            let may_start = byte == first_byte || matches!(byte, b'\\' | b'&') || !self.is_utf8;
            if may_start
                && !after_ascii_letter
                && let Some(bytes) = self.word_at(at, word)
            {
                return Some(Found { bytes, passed });
            }
            at += step_length(&self.source[at..]);
            after_ascii_letter = byte.is_ascii_alphanumeric();
            // Every other byte of UTF-16 is zero.
            let is_letter = after_ascii_letter || !byte.is_ascii() || (byte == 0 && in_word);
            passed += usize::from(in_word && !is_letter);
            in_word = is_letter;
        }
        None
    }

    /// What [`next_match`](Self::next_match) finds past any number of words. With none to count,
    /// it leaps over most bytes.
    #[inline(never)]
    fn far_match(&mut self, word: &Range<usize>, within: Range<usize>) -> Option<Range<usize>> {
        if !self.is_utf8 {
            return Some(self.next_match(word, within, usize::MAX)?.bytes);
        }
        let (mut at, mut after_ascii_letter) = (within.start, false);
        while at < within.end {
            let rest = &self.source[at..within.end];
            if let dull @ 1.. = dull_length(rest, self.text[word.clone()].as_bytes()) {
                at += dull;
                after_ascii_letter = rest[dull - 1].is_ascii_alphanumeric();
            }
            if !after_ascii_letter && let Some(bytes) = self.word_at(at, word) {
                return Some(bytes);
            }
            after_ascii_letter = self.source[at].is_ascii_alphanumeric();
            at += step_length(&self.source[at..]);
        }
        None
    }

    /// Whether the words after `index` follow from `at` on, until they have `bytes` or run out.
    fn is_confirmed(&mut self, index: usize, mut at: usize, bytes: usize) -> bool {
        let mut confirmed = 0;
        for word in self.words[index + 1..].iter().map(|word| word.bytes()) {
            if confirmed >= bytes {
                break;
            }
            let Some(found) = self.next_match(&word, self.nearby(at), NEAR_WORDS) else {
                return false;
            };
            at = found.bytes.end;
            confirmed += word.len();
        }
        true
    }

    /// Bounds a near search where the source has nothing but tags or spaces.
    fn nearby(&self, at: usize) -> Range<usize> {
        at..self.source.len().min(at + LONGEST_TAG)
    }

    fn search(&mut self, index: usize) -> Option<Range<usize>> {
        let word = self.words[index].bytes();
        let start = self.source_at;
        if let Some(found) = self.next_match(&word, self.nearby(start), NEAR_WORDS) {
            let needed = match (self.misses, found.passed) {
                (0, 0) => 0,
                (0, _) => 1,
                _ => CONFIRMING_BYTES,
            };
            if self.is_confirmed(index, found.bytes.end, needed) {
                return Some(found.bytes);
            }
        }
        // Looking far only now and then keeps the time linear when the text is not there at all.
        // A word that is missed alone, after the first, is mostly one that markup has split.
        let tries = self.misses + 1;
        if !tries.is_power_of_two() || (tries == 1 && index > 0) {
            return None;
        }
        let reach = (self.credit / 2).max(BYTES_A_MISS * tries);
        let end = self.source.len().min(start + reach);
        let mut from = start;
        while let Some(found) = self.far_match(&word, from..end) {
            if self.is_confirmed(index, found.end, CONFIRMING_BYTES) {
                return Some(found);
            }
            from = found.end;
        }
        self.credit = self.credit.saturating_sub(end - start);
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::tests::split;

    #[test]
    fn the_far_search_finds_what_the_plain_one_does() {
        let parts =
            r#"a|ab|až|a\u017e|&#382;|ž| |\n|<p id="ab">|<|&|\|b|cdefg, hijk lmnop – qrstuv "#;
        let parts = Vec::from_iter(parts.split('|'));
        let text = "a ab až ž";
        let words = [0..1, 2..4, 5..8, 9..11];
        let (_, context) = split("a.txt", text.as_bytes());
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..3000 {
            let filler = parts.len() - 1;
            let part = |_| parts[random.usize(..2 * filler).min(filler)];
            let source = String::from_iter((0..20).map(part));
            let within = random.usize(..9)..source.len() - random.usize(..9);
            let mut aligner = Aligner::new(source.as_bytes(), text, &[], &context);
            for word in &words {
                let plain = aligner.next_match(word, within.clone(), usize::MAX);
                let far = aligner.far_match(word, within.clone());
                assert_eq!(far, plain.map(|found| found.bytes), "{source}");
            }
        }
    }
}
