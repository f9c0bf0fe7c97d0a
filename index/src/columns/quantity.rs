//! Field values that are numbers or dates.

use super::Period;

/// The longest value that may be a number or a date; `Wednesday, 30 September 1992 10:00:00
/// +0100 (Central European Time)` has 67 bytes.
const MAX_BYTES: usize = 80;

/// A value that has a size.
#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    /// A number, and so also a bare year.
    Number(Number),
    /// Any other date.
    Date(Period),
}

impl Quantity {
    /// Reads a whole field value.
    pub fn parse(text: &str) -> Option<Quantity> {
        if text.len() > MAX_BYTES || !text.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        if let Some(day) = Period::parse_iso_day(text) {
            return Some(Quantity::Date(day));
        }
        let number = Number::parse(text).map(Quantity::Number);
        number.or_else(|| Period::parse(text).map(Quantity::Date))
    }

    pub(super) fn on_number_line(self) -> Number {
        match self {
            Quantity::Number(number) => number,
            Quantity::Date(period) => Number {
                value: period.in_years(),
                lost: 0,
            },
        }
    }
}

/// A finite number.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Number {
    /// The nearest float.
    pub value: f64,
    /// What an integer too long for a float lost in rounding.
    lost: i128,
}

impl Number {
    /// Reads `-12`, `1e6`, `3.5`, and the Czech `1 200,5`.
    pub fn parse(text: &str) -> Option<Number> {
        let mut groups = text.split_whitespace();
        let mut digits = groups.next()?.replace(',', ".");
        for group in groups {
            if group.bytes().take_while(u8::is_ascii_digit).count() != 3 {
                return None;
            }
            digits.push_str(&group.replace(',', "."));
        }
        let value = digits
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())?;
        let exact = digits.parse::<i128>();
        Some(Number {
            value,
            lost: exact.map_or(0, |exact| exact - value as i128),
        })
    }

    /// Bytes that sort as the number does.
    pub(super) fn sortable(self) -> [u8; 24] {
        // Adding zero makes one number of 0.0 and -0.0.
        let bits = (self.value + 0.0).to_bits();
        let is_negative = bits >> 63 == 1;
        let float = if is_negative { !bits } else { bits | 1 << 63 };
        let mut bytes = [0; 24];
        bytes[..8].copy_from_slice(&float.to_be_bytes());
        bytes[8..].copy_from_slice(&(self.lost ^ i128::MIN).to_be_bytes());
        bytes
    }
}
