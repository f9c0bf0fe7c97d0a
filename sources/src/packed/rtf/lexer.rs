//! The syntax of RTF: groups, control words and bytes of text.

pub enum Lexeme<'a> {
    Open,
    Close,
    /// A control word with its parameter, or a control symbol.
    Control(&'a [u8], Option<i32>),
    /// A byte of text, written as it is or as `\'e8`.
    Byte(u8),
}

/// What is left of the file.
pub struct Lexer<'a>(pub &'a [u8]);

impl<'a> Lexer<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        taken
    }

    fn take_while(&mut self, accepts: fn(&u8) -> bool) -> &'a [u8] {
        self.take(self.0.iter().take_while(|byte| accepts(byte)).count())
    }

    /// Reads what follows a backslash.
    fn control(&mut self) -> Option<Lexeme<'a>> {
        let word = self.take_while(u8::is_ascii_alphabetic);
        if word.is_empty() {
            return Some(match self.take(1) {
                [] => return None,
                [literal @ (b'\\' | b'{' | b'}')] => Lexeme::Byte(*literal),
                b"'" => {
                    let hex = str::from_utf8(self.take(2)).unwrap_or_default();
                    Lexeme::Byte(u8::from_str_radix(hex, 16).unwrap_or(b' '))
                }
                symbol => Lexeme::Control(symbol, None),
            });
        }
        let is_negative = matches!(self.0, [b'-', b'0'..=b'9', ..]);
        self.take(usize::from(is_negative));
        let digits = str::from_utf8(self.take_while(u8::is_ascii_digit)).unwrap_or_default();
        let parameter = digits
            .parse::<i32>()
            .ok()
            .map(|value| if is_negative { -value } else { value });
        self.take(usize::from(self.0.first() == Some(&b' ')));
        if word == b"bin" {
            self.take(usize::try_from(parameter.unwrap_or(0)).unwrap_or(0));
        }
        Some(Lexeme::Control(word, parameter))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Lexeme<'a>;

    fn next(&mut self) -> Option<Lexeme<'a>> {
        self.take_while(|byte| matches!(byte, b'\r' | b'\n' | 0));
        match *self.take(1).first()? {
            b'{' => Some(Lexeme::Open),
            b'}' => Some(Lexeme::Close),
            b'\\' => self.control(),
            byte => Some(Lexeme::Byte(byte)),
        }
    }
}
