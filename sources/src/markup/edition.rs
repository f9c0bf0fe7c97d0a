//! The readings of an edition: which one runs in the text, and the words that the others make.
//!
//! A reading may be a single letter, as in `za<choice><orig>g</orig><reg>j</reg></choice>íc`. To
//! find the whole word, the text is rendered again with the other reading between two marks, and
//! the words that touch the marks are cut out: `zagíc`.

use super::tree::Element;

/// Unicode's noncharacters, which no text holds.
pub const OPEN: char = '\u{FDD0}';
pub const CLOSE: char = '\u{FDD1}';

/// The readings that an editor gives, the most preferred first.
const EDITED: [&str; 5] = ["corr", "reg", "expan", "ex", "supplied"];
/// Whatever else a `choice` may hold.
const TRANSCRIBED: [&str; 7] = ["sic", "orig", "abbr", "am", "unclear", "seg", "choice"];

/// The readings of one place.
pub struct Readings<'t> {
    /// The one that runs in the text.
    pub main: Element<'t>,
    pub others: Vec<Element<'t>>,
    /// Notes on the readings.
    pub notes: Vec<Element<'t>>,
}

impl<'t> Readings<'t> {
    /// Those of a `choice` or an `app`; `None` if it only shares its name with TEI's.
    pub fn of(element: Element<'t>) -> Option<Self> {
        if element.is_mixed() {
            return None;
        }
        let (mut readings, mut notes) = (Vec::new(), Vec::new());
        gather(element, &mut readings, &mut notes)?;
        let named = |name: &&str| readings.iter().position(|reading| reading.is(name));
        let main = ["lem"].iter().chain(&EDITED).find_map(named).unwrap_or(0);
        let main = (main < readings.len()).then(|| readings.remove(main))?;
        Some(Self {
            main,
            others: readings,
            notes,
        })
    }
}

fn gather<'t>(
    parent: Element<'t>,
    readings: &mut Vec<Element<'t>>,
    notes: &mut Vec<Element<'t>>,
) -> Option<()> {
    for child in parent.elements() {
        match child.name() {
            "lem" | "rdg" => readings.push(child),
            name if EDITED.contains(&name) || TRANSCRIBED.contains(&name) => readings.push(child),
            "rdgGrp" => gather(child, readings, notes)?,
            "note" | "noteGrp" | "witDetail" | "wit" => notes.push(child),
            _ if child.is_empty() => {}
            _ => return None,
        }
    }
    Some(())
}

/// What stands between the marks in `text`, each time with the rest of its first and last word.
pub fn marked_words(mut text: &str) -> Vec<String> {
    let in_word = |c: char| c.is_alphanumeric() || ('\u{300}'..='\u{36F}').contains(&c);
    let mut found = Vec::new();
    while let Some(open) = text.find(OPEN) {
        let start = text[..open].trim_end_matches(in_word).len();
        let mut inside = false;
        let length = text[open..].find(|c| {
            match c {
                OPEN => inside = true,
                CLOSE => inside = false,
                _ => return !inside && !in_word(c),
            }
            false
        });
        let end = length.map_or(text.len(), |length| open + length);
        found.push(
            text[start..end]
                .replace([OPEN, CLOSE], "")
                .replace('\n', " "),
        );
        text = &text[end..];
    }
    found
}
