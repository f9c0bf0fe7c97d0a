//! Building readable text from runs of characters and the boundaries between them.

const SOFT_HYPHEN: &str = "\u{AD}";
/// The signs with which print and OCR divide a word at the end of a line.
pub const HYPHENS: [char; 4] = ['-', '¬', '⸗', '\u{2010}'];

/// What lies between two runs of text. Of several, the last in this order holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Boundary {
    #[default]
    None,
    /// Markup of unknown meaning: a space only where a capital follows a small letter or a stop.
    Doubtful,
    /// Something was left out: a space only where two words would fuse.
    Apart,
    /// The edge of a token: a space, except beside punctuation that leans on a word.
    Token,
    Space,
    /// The end of a line in a paragraph: a space, but a line feed after a hyphen, by which the
    /// analyzers know a divided word.
    Wrap,
    /// Tokens that were written together: no space, unless two words would fuse.
    Glue,
    /// A word goes on across a line break.
    Join,
    Line,
}

/// How a stretch of text is set apart, in a way that may make it a footnote's mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Raised {
    Superscript,
    Link,
}

/// Text with its white space collapsed.
#[derive(Default)]
pub struct Body {
    text: String,
    pending: Boundary,
}

impl Body {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            text: String::with_capacity(capacity),
            pending: Boundary::None,
        }
    }

    pub fn mark(&mut self, boundary: Boundary) {
        self.pending = self.pending.max(boundary);
    }

    /// The length of the text so far, without the boundary that waits for more.
    pub fn len(&self) -> usize {
        self.text.len()
    }

    /// Ends the raised text that began at `start`. A footnote's mark is dropped, so that it hides
    /// neither its word nor a phrase; what may be an exponent is kept.
    pub fn end_raised(&mut self, start: usize, raised: Raised) {
        /// `m²` and `x²` are words of their own.
        const UNITS: [&str; 4] = ["km", "dm", "cm", "mm"];
        /// Fewer letters may be a variable or the symbol of an element.
        const SHORTEST_WORD: usize = 3;
        const STOPS: [char; 11] = ['.', ',', ';', ':', '!', '?', '“', '”', '"', '«', '»'];
        let Some((before, added)) = self.text.split_at_checked(start) else {
            return;
        };
        let word = before.chars().rev().take_while(|c| c.is_alphabetic());
        let letters = word.take(SHORTEST_WORD).count();
        let after_word = letters == SHORTEST_WORD;
        if !is_footnote_mark(
            added.trim_start(),
            after_word && before.ends_with(char::is_lowercase),
        ) {
            return;
        }
        let is_superscript = raised == Raised::Superscript;
        let is_unit =
            letters == 1 || !after_word && UNITS.iter().any(|unit| before.ends_with(unit));
        let is_power = is_superscript && is_unit && matches!(added, "2" | "3");
        let is_glued = !added.starts_with([' ', '\n']) && !is_power;
        if is_glued && (after_word || is_superscript && before.ends_with(STOPS)) {
            self.text.truncate(start);
        } else if is_glued && before.ends_with(char::is_alphanumeric) {
            self.text.insert(start, ' ');
        }
        self.mark(Boundary::Apart);
    }

    /// Marks a line break inside a word, and drops the hyphen before it.
    pub fn join(&mut self) {
        if self.text.ends_with(HYPHENS) {
            self.text.pop();
        }
        self.mark(Boundary::Join);
    }

    /// Adds text, collapsing white space and dropping soft hyphens.
    pub fn push(&mut self, mut text: &str) {
        while !text.is_empty() {
            let trimmed = text.trim_ascii_start();
            match &text.as_bytes()[..text.len() - trimmed.len()] {
                [] => {}
                spaces if spaces.iter().any(|byte| b"\r\n".contains(byte)) => {
                    self.mark(Boundary::Wrap)
                }
                _ => self.mark(Boundary::Space),
            }
            let (run, rest) = trimmed.split_at(plain_length(trimmed.as_bytes()));
            self.append(run);
            text = rest;
            if let Some(rest) = rest.strip_prefix(SOFT_HYPHEN) {
                if rest.is_empty() || rest.starts_with(['\r', '\n']) {
                    self.mark(Boundary::Join);
                }
                text = rest;
            } else if rest.starts_with(|c: char| c < ' ' && !c.is_ascii_whitespace()) {
                self.mark(Boundary::Space);
                text = &rest[1..];
            }
        }
    }

    /// Adds text and keeps its line breaks.
    pub fn push_lines(&mut self, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.mark(Boundary::Line);
            }
            self.push(line);
        }
    }

    pub fn push_token(&mut self, token: &str) {
        self.mark(Boundary::Token);
        self.push(token);
    }

    fn append(&mut self, run: &str) {
        let Some(next) = run.chars().next() else {
            return;
        };
        let mut pending = std::mem::take(&mut self.pending);
        if pending == Boundary::Wrap && self.ends_in_divided_word() {
            pending = Boundary::Line;
        }
        if let Some(last) = self.text.chars().next_back() {
            let space = match pending {
                Boundary::None | Boundary::Join | Boundary::Line => false,
                Boundary::Doubtful => {
                    next.is_uppercase() && (last.is_lowercase() || ".!?:".contains(last))
                }
                Boundary::Token => {
                    let closes = run.chars().all(|c| ".,;:!?…)]".contains(c));
                    !closes && !"([„".contains(last)
                }
                Boundary::Space | Boundary::Wrap => true,
                Boundary::Glue | Boundary::Apart => self.would_fuse(next),
            };
            if pending == Boundary::Line {
                self.text.push('\n');
            } else if space {
                self.text.push(' ');
            }
        }
        self.text.push_str(run);
    }

    /// Whether the text ends in a letter and a hyphen.
    pub fn ends_in_divided_word(&self) -> bool {
        self.text
            .strip_suffix(HYPHENS)
            .is_some_and(|word| word.ends_with(char::is_alphabetic))
    }

    /// Unicode's word rules see one word in `a.b` and `a'b` too.
    fn would_fuse(&self, next: char) -> bool {
        let mut before = self.text.chars().rev();
        match before.next() {
            Some('.' | ':' | '\'' | '’' | '·') => {
                next.is_alphabetic() && before.next().is_some_and(char::is_alphabetic)
            }
            Some(last) => {
                let in_word = |c: char| c.is_alphanumeric() || ('\u{300}'..='\u{36F}').contains(&c);
                (in_word(last) || last == '_') && in_word(next)
            }
            None => false,
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// Whether `text` is such as `1`, `12)`, `[3, 4]`, `*` or `a)`. After a word, where they are no
/// ordinal's ending, so are `a`, `1a` and `iv`.
fn is_footnote_mark(text: &str, after_word: bool) -> bool {
    /// Room for a few numbers with their commas.
    const LONGEST: usize = 16;
    if text.len() > LONGEST {
        return false;
    }
    let inside = text.trim_matches(['[', ']', '(', ')', '/']);
    let is_sign = |c: char| c.is_ascii_digit() || "*†‡".contains(c);
    let is_lettered = match inside
        .trim_start_matches(|c: char| c.is_ascii_digit())
        .as_bytes()
    {
        [b'a'..=b'z'] => true,
        numeral => !numeral.is_empty() && numeral.iter().all(|byte| b"ivx".contains(byte)),
    };
    if is_lettered {
        return after_word || inside.len() < text.len();
    }
    inside.starts_with(is_sign)
        && inside
            .chars()
            .all(|c| is_sign(c) || "[](),. –-".contains(c))
}

/// Whether a byte ends a run that can be copied as it is. It has no branches, so that a test of
/// many bytes becomes vector code.
fn ends_run(byte: u8, next: u8) -> bool {
    (byte < b' ') | ((byte == b' ') & (next <= b' ')) | ((byte == 0xC2) & (next == 0xAD))
}

fn plain_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    while let Some(block) = bytes[at..].first_chunk::<17>()
        && !(0..16).fold(false, |any, i| any | ends_run(block[i], block[i + 1]))
    {
        at += 16;
    }
    let ends = |&i: &usize| ends_run(bytes[i], bytes.get(i + 1).copied().unwrap_or(0));
    (at..bytes.len()).find(ends).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn collapses_white_space_as_splitting_does() {
        let mut random = fastrand::Rng::with_seed(1);
        let parts = [
            "slovo",
            "žluťoučký kůň úpěl ódy",
            " ",
            "\n",
            "\t",
            "§",
            "a\u{AD}b",
        ];
        for _ in 0..2000 {
            let text: String = (0..random.usize(..12))
                .map(|_| parts[random.usize(..7)])
                .collect();
            let mut body = Body::default();
            body.push(&text);
            let words: Vec<_> = text.split_ascii_whitespace().collect();
            assert_eq!(body.finish(), words.join(" ").replace(SOFT_HYPHEN, ""));
        }
    }
}
