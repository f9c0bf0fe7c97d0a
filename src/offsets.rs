//! Places in a text as characters, which is how Python and the readers of JSON count.

use std::ops::Range;

use serde::{Serialize, Serializer};

use crate::{Fields, Hit};

/// Byte `ranges` of `text` as pairs of offsets in Unicode code points, the end excluded.
///
/// It takes one pass over the text if the ranges increase, as highlights do. An offset inside a
/// character or past the end counts as the next that is valid.
///
/// ```
/// assert_eq!(turnaj::in_characters("žlutý kůň", &[0..7, 8..13]), [[0, 5], [6, 9]]);
/// ```
pub fn in_characters(text: &str, ranges: &[Range<usize>]) -> Vec<[usize; 2]> {
    let (mut bytes, mut characters) = (0, 0);
    let mut advance = |to: usize| {
        let to = text.ceil_char_boundary(to);
        if to < bytes {
            (bytes, characters) = (0, 0);
        }
        characters += text[bytes..to].chars().count();
        bytes = to;
        characters
    };
    ranges
        .iter()
        .map(|range| [advance(range.start), advance(range.end)])
        .collect()
}

/// A hit serializes as `turnaj search --json` prints it: its highlights count characters.
impl Serialize for Hit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct InCharacters<'a> {
            id: &'a str,
            score: f32,
            source: &'a str,
            fields: &'a Fields,
            snippet: &'a str,
            highlights: Vec<[usize; 2]>,
            #[serde(skip_serializing_if = "Option::is_none")]
            page: Option<u32>,
        }
        let hit = InCharacters {
            id: &self.id,
            score: self.score,
            source: &self.source,
            fields: &self.fields,
            snippet: &self.snippet,
            highlights: in_characters(&self.snippet, &self.highlights),
            page: self.page,
        };
        hit.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::in_characters;

    #[test]
    fn any_ranges_have_an_answer() {
        let ranges = [2..4, 0..1, 3..99];
        assert_eq!(in_characters("žůa", &ranges), [[1, 2], [0, 1], [2, 3]]);
    }
}
