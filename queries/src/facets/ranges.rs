//! Divides numbers and dates into a few ranges with round bounds.

use std::ops::Range;

use serde::Serialize;
use turnaj_index::columns::Quantity;

/// The most ranges from the least value to the greatest: a year fits by months.
const MAX_RANGES: i64 = 12;

/// Past this many steps from zero, a float no longer tells neighbouring bounds apart.
const MAX_STEPS: f64 = 1e14;

/// A range of a field's numbers or dates, and how many matches have a value in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FacetRange {
    /// For people: `1850–1859`, `1992-03`.
    pub label: String,
    /// As a query writes it after the field: `[1850 TO 1859]`.
    pub range: String,
    /// The number of matching documents.
    pub count: u64,
}

impl FacetRange {
    /// The ranges that a facet with these values and counts has, for adding up several indexes.
    ///
    /// Values do not say which documents they share, so a document with two values in one range
    /// counts twice here.
    pub fn of<'a>(values: impl IntoIterator<Item = (&'a str, u64)>) -> Vec<FacetRange> {
        let (mut found, mut quantities, mut texts) = (Quantities::default(), 0u64, 0u64);
        for (value, count) in values {
            match Quantity::parse(value) {
                Some(quantity) => {
                    found.add([quantity], count);
                    quantities = quantities.saturating_add(count);
                }
                None => texts = texts.saturating_add(count),
            }
        }
        if quantities > texts {
            found.in_ranges()
        } else {
            Vec::new()
        }
    }
}

/// What the ranges are. Each has a number, which grows with its values.
#[derive(Clone, Copy)]
enum Scale {
    /// The days of one month.
    Days {
        year: i16,
        month: i8,
    },
    Months,
    /// Multiples of `digit` times ten to `exponent`; a date counts as its year.
    Round {
        digit: i64,
        exponent: i32,
        is_whole: bool,
    },
}

/// A year, a month and a day.
type Day = (i16, i8, i8);

/// As much of a number or a date as ranges tell apart.
#[derive(Clone, Copy)]
struct Point {
    /// The number, or the date's year.
    size: f64,
    day: Option<Day>,
}

impl Point {
    fn of(quantity: Quantity) -> Point {
        match quantity {
            Quantity::Number(number) => Point {
                size: number.value,
                day: None,
            },
            Quantity::Date(date) => Point {
                size: f64::from(date.first_day().0),
                day: Some(date.first_day()),
            },
        }
    }
}

fn month_number((year, month, _): Day) -> i64 {
    12 * i64::from(year) + i64::from(month - 1)
}

/// The float that a query reads for `digits` times ten to `exponent`.
fn decimal(digits: i64, exponent: i32) -> f64 {
    // Powers of ten are exact up to this one, and so is one operation with them.
    const EXACT: i32 = 22;
    match exponent {
        0..=EXACT => digits as f64 * 10f64.powi(exponent),
        _ if (-EXACT..0).contains(&exponent) => digits as f64 / 10f64.powi(-exponent),
        _ => format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN),
    }
}

impl Scale {
    /// The finest that needs no more than [`MAX_RANGES`].
    fn fitting(all: &[Point]) -> Option<Scale> {
        if all.iter().all(|point| point.day.is_some()) {
            let days = all.iter().filter_map(|point| point.day);
            let order = |&day: &Day| 32 * month_number(day) + i64::from(day.2);
            let (first, last) = (days.clone().min_by_key(order)?, days.max_by_key(order)?);
            let months = month_number(last) - month_number(first);
            if months == 0 && i64::from(last.2 - first.2) < MAX_RANGES {
                let (year, month, _) = first;
                return Some(Scale::Days { year, month });
            }
            if months < MAX_RANGES {
                return Some(Scale::Months);
            }
        }
        let sizes = all.iter().map(|point| point.size);
        let (least, most) = (
            sizes.clone().reduce(f64::min)?,
            sizes.clone().reduce(f64::max)?,
        );
        let is_whole = sizes
            .clone()
            .all(|size| size as i64 as f64 == size || size.fract() == 0.0);
        let spread = ((most - least) / MAX_RANGES as f64).log10().floor();
        let finest = if is_whole { spread.max(0.0) } else { spread };
        let magnitude = least.abs().max(most.abs());
        // Whole ranges end one below the next, so they must tell ones apart as well.
        let precision = if is_whole { 1.0 } else { 10f64.powf(finest) };
        if !finest.is_finite() || magnitude > MAX_STEPS * precision {
            return None;
        }
        let exponents = finest as i32..=finest as i32 + 1;
        let mut scales = exponents.flat_map(|exponent| {
            [1, 2, 5].map(|digit| Scale::Round {
                digit,
                exponent,
                is_whole,
            })
        });
        scales.find(|scale| scale.number_of_size(most) - scale.number_of_size(least) < MAX_RANGES)
    }

    fn number_of_size(self, size: f64) -> i64 {
        let Scale::Round {
            digit, exponent, ..
        } = self
        else {
            return 0;
        };
        // The division may be off by one at a bound, which the comparisons mend.
        let guess = (size / decimal(digit, exponent)).floor() as i64;
        let starts_by = |number: i64| decimal(number.saturating_mul(digit), exponent) <= size;
        match guess {
            _ if starts_by(guess.saturating_add(1)) => guess.saturating_add(1),
            _ if starts_by(guess) => guess,
            _ => guess.saturating_sub(1),
        }
    }

    fn number(self, point: Point) -> i64 {
        match (self, point.day) {
            (Scale::Days { .. }, Some((_, _, day))) => i64::from(day),
            (Scale::Months, Some(day)) => month_number(day),
            _ => self.number_of_size(point.size),
        }
    }

    /// The sizes that surely lie in the range of `number`.
    fn sizes(self, number: i64) -> Range<f64> {
        let Scale::Round {
            digit, exponent, ..
        } = self
        else {
            return 0.0..0.0;
        };
        let start = |number: i64| decimal(number.saturating_mul(digit), exponent);
        start(number)..start(number.saturating_add(1))
    }

    fn range(self, number: i64, count: u64) -> FacetRange {
        let only = |name: String| (format!("[{name} TO {name}]"), name);
        let (range, label) = match self {
            Scale::Days { year, month } => only(format!("{year:04}-{month:02}-{number:02}")),
            Scale::Months => only(format!("{:04}-{:02}", number / 12, number % 12 + 1)),
            Scale::Round {
                digit,
                exponent,
                is_whole,
            } => {
                let low = decimal(number * digit, exponent);
                let next = decimal((number + 1) * digit, exponent);
                let last = next - 1.0;
                // A dash between negative numbers reads badly.
                let dash = if low < 0.0 { " to " } else { "–" };
                match is_whole {
                    true if low == last => only(low.to_string()),
                    true => (format!("[{low} TO {last}]"), format!("{low}{dash}{last}")),
                    false => (format!("[{low} TO {next}}}"), format!("{low}{dash}{next}")),
                }
            }
        };
        FacetRange {
            label,
            range,
            count,
        }
    }
}

/// The numbers and dates of some documents: sets of values, with the number that have each set.
#[derive(Default)]
pub(super) struct Quantities {
    points: Vec<Point>,
    /// Where each set ends among the points, and its documents.
    sets: Vec<(usize, u64)>,
}

impl Quantities {
    pub fn add(&mut self, set: impl IntoIterator<Item = Quantity>, documents: u64) {
        self.points.extend(set.into_iter().map(Point::of));
        self.sets.push((self.points.len(), documents));
    }

    /// Empty ranges are left out.
    pub fn in_ranges(&self) -> Vec<FacetRange> {
        let Some(scale) = Scale::fitting(&self.points) else {
            return Vec::new();
        };
        // The sets come mostly in order, so a value is mostly in the range of the one before.
        let (mut number, mut sizes) = (0, 0.0..0.0);
        let mut ranges = Vec::<Counted>::new();
        let mut start = 0;
        for &(end, documents) in &self.sets {
            for &point in &self.points[start..end] {
                if !sizes.contains(&point.size) {
                    number = scale.number(point);
                    sizes = scale.sizes(number);
                }
                match ranges.iter_mut().rfind(|range| range.number == number) {
                    Some(range) if range.last_set == end => {}
                    Some(range) => {
                        range.documents = range.documents.saturating_add(documents);
                        range.last_set = end;
                    }
                    None => ranges.push(Counted {
                        number,
                        documents,
                        last_set: end,
                    }),
                }
            }
            start = end;
        }
        ranges.sort_by_key(|range| range.number);
        let labelled = |range: Counted| scale.range(range.number, range.documents);
        ranges.into_iter().map(labelled).collect()
    }
}

/// A range and its documents so far.
struct Counted {
    number: i64,
    documents: u64,
    /// The end of the set that was counted last, so that none counts twice.
    last_set: usize,
}

#[cfg(test)]
mod tests {
    use turnaj_index::analysis::Lang;

    use super::*;
    use crate::range::ValueRange;
    use crate::syntax::{Query, parse};

    fn ranges(values: &[&str]) -> Vec<FacetRange> {
        FacetRange::of(values.iter().map(|value| (*value, 1)))
    }

    #[test]
    fn bounds_are_round() {
        for (values, expected) in [
            ("1855|1859-03-01|ca. 1920|unknown", "1850–1859 1920–1929"),
            ("1855|1857", "1855 1857"),
            ("1992-12-03|3. 1. 1993", "1992-12 1993-01"),
            ("1992-12-03|1992-12-05T10:00Z", "1992-12-03 1992-12-05"),
            ("0.3|0,75|1.1", "0.3–0.4 0.7–0.8 1.1–1.2"),
            ("-15|40", "-15 to -11 40–44"),
            ("1945-01-01|9999-12-31", "1000–1999 9000–9999"),
            ("Praha|Brno|1855", ""),
            ("-1e308|1e308", ""),
            ("9007199254740992|9007199254740999", ""),
        ] {
            let found = ranges(&Vec::from_iter(values.split('|')));
            let labels = Vec::from_iter(found.into_iter().map(|range| range.label));
            assert_eq!(labels.join(" "), expected, "{values}");
        }
    }

    #[test]
    fn a_range_counts_what_its_query_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..600 {
            let span = 1 << rng.u32(1..20);
            let mut value = || {
                let n = rng.i32(0..span);
                match round % 4 {
                    0 => (n - 50).to_string(),
                    1 => (f64::from(n - 50) / 1000.0).to_string(),
                    2 if n % 5 == 0 => (1800 + n / 336).to_string(),
                    _ => format!(
                        "{}-{:02}-{:02}",
                        1800 + n / 336,
                        n / 28 % 12 + 1,
                        n % 28 + 1
                    ),
                }
            };
            let values = Vec::from_iter((0..30).map(|_| value()));
            let found = ranges(&Vec::from_iter(values.iter().map(String::as_str)));
            assert!(found.len() <= MAX_RANGES as usize);
            assert_eq!(
                found.iter().map(|range| range.count).sum::<u64>(),
                30,
                "{values:?}"
            );
            for FacetRange { range, count, .. } in found {
                let Ok(Query::Range { low, high, .. }) = parse(&range, &|_| false) else {
                    panic!("{range} is no range");
                };
                let [low, high] = [&low, &high].map(|bound| bound.as_ref().map(String::as_str));
                let query = ValueRange::new(low, high, Lang::Cs);
                let inside = values.iter().filter(|value| query.contains(value));
                assert_eq!(inside.count() as u64, count, "{range} of {values:?}");
            }
        }
    }
}
