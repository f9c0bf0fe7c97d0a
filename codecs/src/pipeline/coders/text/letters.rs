//! Which symbols are letters. The rules are spelled out here, as files depend on them and
//! Unicode's tables change.

/// What a symbol is to the contexts.
#[derive(Clone, Copy, Default)]
pub struct SymbolKind {
    /// Its character if that is ASCII, or else zero.
    pub ascii: u8,
    /// If it is a letter, the symbol of its small form.
    pub letter: Option<u8>,
    pub is_capital: bool,
}

pub struct Meanings([SymbolKind; 256]);

impl Meanings {
    /// A symbol without a character is a byte of a rare one or of another encoding, and counts
    /// as a letter.
    pub fn of(characters: &[Option<char>]) -> Self {
        let mut meanings = [SymbolKind::default(); 256];
        for (symbol, (meaning, &character)) in meanings.iter_mut().zip(characters).enumerate() {
            let small = character.and_then(small_form);
            let is_small = |other: &Option<char>| small.is_some() && other.map(u32::from) == small;
            let folded = characters.iter().position(is_small).unwrap_or(symbol);
            *meaning = SymbolKind {
                ascii: character
                    .filter(char::is_ascii)
                    .map_or(0, |ascii| ascii as u8),
                letter: character.is_none_or(is_letter).then_some(folded as u8),
                is_capital: small.is_some(),
            };
        }
        Self(meanings)
    }

    #[inline(always)]
    pub fn get(&self, symbol: u8) -> SymbolKind {
        self.0[usize::from(symbol)]
    }
}

/// Everything beyond ASCII is one, but for the blocks of punctuation and signs.
fn is_letter(character: char) -> bool {
    character.is_ascii_alphabetic()
        || !matches!(character, '\0'..='¿' | '×' | '÷' | '\u{2000}'..='\u{303f}')
}

/// The small form of a Latin, Greek or Cyrillic capital.
fn small_form(character: char) -> Option<u32> {
    let code = u32::from(character);
    match character {
        'A'..='Z' | 'À'..='Ö' | 'Ø'..='Þ' | 'Α'..='Ω' | 'А'..='Я' => Some(code + 32),
        'Ѐ'..='Џ' => Some(code + 80),
        'Ā'..='ķ' | 'Ŋ'..='ŷ' if code % 2 == 0 => Some(code + 1),
        'Ĺ'..='ň' | 'Ź'..='ž' if code % 2 == 1 => Some(code + 1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_fold_to_their_small_letters() {
        for capital in "AÁČĎÉĚÍĽŇÓŘŠŤÚŮÝŽŁΩЖЁ".chars() {
            let small = capital.to_lowercase().next().unwrap();
            let meanings = Meanings::of(&[Some(capital), Some('„'), Some(small)]);
            let found = [0, 1, 2].map(|symbol| meanings.get(symbol));
            assert_eq!(
                found.map(|meaning| meaning.letter),
                [Some(2), None, Some(2)],
                "{capital}"
            );
            assert_eq!(
                found.map(|meaning| meaning.is_capital),
                [true, false, false]
            );
        }
    }
}
