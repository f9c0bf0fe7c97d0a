//! The characters of a query: names, numbers, strings, and errors that point at a place.

use crate::error::{Result, SearchError};

/// The characters that an error shows on each side of its place.
const SHOWN: usize = 60;

pub struct Scanner<'a> {
    text: &'a str,
    /// Always after any white space.
    at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut scanner = Scanner { text, at: 0 };
        scanner.advance(0);
        scanner
    }

    /// The offset of what comes next.
    pub fn place(&self) -> usize {
        self.at
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn advance(&mut self, bytes: usize) {
        self.at = self.text.len() - self.rest()[bytes..].trim_start().len();
    }

    /// Takes `symbol` if it comes next.
    pub fn take(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.advance(symbol.len());
        }
        found
    }

    /// Takes `symbol`, or fails with what was `expected`.
    pub fn expect(&mut self, symbol: &str, expected: &str) -> Result<()> {
        if self.take(symbol) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// Takes the name of a layer, a structure or an attribute, if one comes next.
    pub fn name(&mut self) -> Option<&'a str> {
        let rest = self.rest();
        let in_name = |c: char| c.is_alphanumeric() || "_-.:".contains(c);
        let name = &rest[..rest.find(|c| !in_name(c)).unwrap_or(rest.len())];
        self.advance(name.len());
        Some(name).filter(|name| !name.is_empty())
    }

    /// Takes a number, if one comes next.
    pub fn number(&mut self) -> Result<Option<u32>> {
        let rest = self.rest();
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        if digits == 0 {
            return Ok(None);
        }
        let number = rest[..digits].parse();
        let number = number.map_err(|_| self.error(self.at, "this number is too large"))?;
        self.advance(digits);
        Ok(Some(number))
    }

    /// Takes a string, and gives what stands between its quotation marks, backslashes included.
    pub fn string(&mut self) -> Result<&'a str> {
        let rest = self.rest();
        let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Err(self.unexpected("a value in straight quotation marks, such as \"srdce\""));
        };
        let mut characters = rest.char_indices().skip(1);
        while let Some((offset, c)) = characters.next() {
            if c == '\\' {
                characters.next();
            } else if c == quote {
                self.advance(offset + 1);
                return Ok(&rest[1..offset]);
            }
        }
        Err(self.error(self.at, "this quotation mark is never closed"))
    }

    pub fn unexpected(&self, expected: &str) -> SearchError {
        let problem = if self.rest().is_empty() {
            format!("the query ends too soon; expected {expected}")
        } else {
            format!("expected {expected}")
        };
        self.error(self.at, &problem)
    }

    /// `problem`, and below it the query with a caret under `place`.
    pub fn error(&self, place: usize, problem: &str) -> SearchError {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(place));
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let hidden = before.chars().count().saturating_sub(SHOWN);
        let mut line = String::from(if hidden > 0 { "…" } else { "" });
        line.extend(before.chars().skip(hidden).map(printable));
        let indent = " ".repeat(line.chars().count());
        line.extend(after.chars().take(SHOWN).map(printable));
        line.extend(after.chars().nth(SHOWN).map(|_| '…'));
        SearchError::Query(format!("{problem}\n  {line}\n  {indent}^"))
    }
}
