//! The one order of field values: numbers and dates, then text by the alphabet, then no value.
//!
//! It depends on nothing but the two values compared and the language, so segments and shards
//! that sort apart agree. A date lies among the numbers as its year with a fraction.

use super::Quantity;
use crate::analysis::{Lang, sort_key};

/// Stored columns are in this order. Raise it when the order of any two values changes.
pub(super) const ORDER_VERSION: u64 = 1;

const QUANTITY: u8 = 0;
const TEXT: u8 = 1;
const NO_VALUE: u8 = 2;

/// Which way values run. Either way numbers and dates come first, and no value comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the least, and from A.
    Ascending,
    /// From the greatest, and from Z.
    Descending,
}

/// Bytes that sort as `value` does. Different values have different keys.
pub fn value_key(value: Option<&str>, lang: Lang, direction: Direction) -> Vec<u8> {
    let Some(value) = value else {
        return vec![NO_VALUE];
    };
    let mut key = match Quantity::parse(value) {
        Some(quantity) => [&[QUANTITY][..], &quantity.on_number_line().sortable()].concat(),
        None => [&[TEXT][..], &sort_key(lang, value)].concat(),
    };
    key.extend(value.as_bytes());
    if direction == Direction::Ascending {
        return key;
    }
    // A key that is the start of another must now follow it, so each byte gets a mark that says
    // "more" and the end gets a greater one.
    let mut reversed = vec![key[0]];
    reversed.extend(key[1..].iter().flat_map(|byte| [0, !byte]));
    reversed.push(1);
    reversed
}

pub(super) fn is_quantity(key: &[u8]) -> bool {
    key.first() == Some(&QUANTITY)
}
