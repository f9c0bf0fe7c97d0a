//! Ranges over whole field values: numbers, dates or text, as the bounds suggest.

use std::ops::{Bound, RangeBounds};

use turnaj_index::analysis::{Analyzer, Lang, Unit, sort_key};
use turnaj_index::columns::{Number, Period};

type Bounds<T> = (Bound<T>, Bound<T>);

/// The values between two bounds.
///
/// If the bounds are numbers or dates, only numbers or dates lie between them; a year is both.
/// A date bound covers its whole year, month, day or minute, and a value counts from its start.
/// Other bounds compare with every value as case-folded text, by an alphabet.
#[derive(Clone, Debug)]
pub struct ValueRange {
    numbers: Option<Bounds<Number>>,
    dates: Option<Bounds<Period>>,
    /// Keys in the alphabet of `lang`.
    text: Option<Bounds<Vec<u8>>>,
    lang: Lang,
}

impl ValueRange {
    /// The range between two bounds as typed, where text follows the alphabet of `lang`.
    pub fn new(low: Bound<&str>, high: Bound<&str>, lang: Lang) -> Self {
        let numbers = read_bound(low, Number::parse).zip(read_bound(high, Number::parse));
        let dates = read_bound(low, Period::parse).zip(read_bound(high, Period::parse));
        let is_open = (low, high) == (Bound::Unbounded, Bound::Unbounded);
        let is_text = is_open || numbers.is_none() && dates.is_none();
        let key = |text| alphabetical(text, lang);
        let text = is_text.then(|| (low.map(key), high.map(key)));
        Self {
            numbers,
            dates,
            text,
            lang,
        }
    }

    /// Whether a field value lies in the range.
    pub fn contains(&self, value: &str) -> bool {
        if let Some(bounds) = &self.text {
            return bounds.contains(&alphabetical(value, self.lang));
        }
        if let Some(bounds) = &self.numbers
            && let Some(value) = Number::parse(value)
        {
            return bounds.contains(&value);
        }
        let Some(((low, high), value)) = self
            .dates
            .and_then(|dates| Some((dates, Period::parse(value)?)))
        else {
            return false;
        };
        let above = match low {
            Bound::Included(low) => value.start_for(low) >= low.start,
            Bound::Excluded(low) => value.start_for(low) >= low.end,
            Bound::Unbounded => true,
        };
        above
            && match high {
                Bound::Included(high) => value.start_for(high) < high.end,
                Bound::Excluded(high) => value.start_for(high) < high.start,
                Bound::Unbounded => true,
            }
    }
}

fn read_bound<T>(bound: Bound<&str>, read: fn(&str) -> Option<T>) -> Option<Bound<T>> {
    match bound {
        Bound::Included(text) => read(text).map(Bound::Included),
        Bound::Excluded(text) => read(text).map(Bound::Excluded),
        Bound::Unbounded => Some(Bound::Unbounded),
    }
}

/// `plain` has no alphabet, and compares code points.
fn alphabetical(text: &str, lang: Lang) -> Vec<u8> {
    let folded = Analyzer::new(Lang::Unicode, Unit::Word).normalize(text.trim());
    match lang {
        Lang::Plain => folded.into_bytes(),
        _ => sort_key(lang, &folded),
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Bound::{Excluded, Included, Unbounded};

    use super::*;

    /// The values are separated by `|`.
    #[track_caller]
    fn assert_splits(low: Bound<&str>, high: Bound<&str>, inside: &str, outside: &str) {
        let range = ValueRange::new(low, high, Lang::Cs);
        inside
            .split('|')
            .for_each(|value| assert!(range.contains(value), "{value}"));
        outside
            .split('|')
            .for_each(|value| assert!(!range.contains(value), "{value}"));
    }

    #[test]
    fn numbers() {
        assert_splits(
            Included("9"),
            Excluded("1500"),
            "9|10| 99.5|1 200,5|1e3",
            "1500|-10|9a|nan|",
        );
        assert_splits(
            Excluded("9007199254740992"),
            Unbounded,
            "9007199254740993",
            "9007199254740992",
        );
    }

    #[test]
    fn dates() {
        let inside = "1855|[1855]|ca. 1860?|1855-1857|1855-03|1992-12-31T23:59:59Z|3. 12. 1992|\
                      Thu, 03 Dec 1992 10:00:00 +0100|3. října 1992|December 3, 1992|12/31/1992";
        assert_splits(
            Included("1855"),
            Included("1992"),
            inside,
            "1854-12-31|1993|unknown|1900-02-29",
        );
        assert_splits(
            Excluded("1992-02"),
            Excluded("3.12.1992"),
            "1992-03-01|2.12.1992",
            "1992-02-29|1992-12-03",
        );
        let noon = Included("2020-01-01T12:00Z");
        let inside = "2020-01-01T13:00:30+01:00|Wed, 1 Jan 20 06:30:00 -0530|2020-01-01 12:00";
        assert_splits(
            noon,
            noon,
            inside,
            "2020-01-01T12:00+01|2020-01-01T12:01:00.5Z",
        );
    }

    #[test]
    fn text() {
        assert_splits(Included("B"), Excluded("d"), "b|Cena|brno", "a|D|1855");
        assert!(ValueRange::new(Unbounded, Unbounded, Lang::Cs).contains("anything"));
        assert_splits(
            Included("A"),
            Included("D"),
            "Čapek|Cimrman|d",
            "Chelčický|Šrámek",
        );
        assert_splits(
            Included("H"),
            Excluded("I"),
            "Hálek|Chelčický",
            "Čapek|Ilja",
        );
        let by_code_points = ValueRange::new(Included("A"), Included("D"), Lang::Plain);
        assert!(by_code_points.contains("Chelčický") && !by_code_points.contains("Čapek"));
    }

    #[test]
    fn every_spelling_of_a_date_orders_like_the_calendar() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut date = || {
            let (y, m, d) = (rng.u32(1899..1905), rng.u32(1..=12), rng.u32(1..=28));
            let spellings = [format!("{y}-{m:02}-{d:02}"), format!("{d}. {m}. {y}")];
            ((y, m, d), spellings[rng.usize(..2)].clone())
        };
        for _ in 0..3000 {
            let (low, value, high) = (date(), date(), date());
            let range = ValueRange::new(Excluded(&low.1), Included(&high.1), Lang::Cs);
            assert_eq!(
                range.contains(&value.1),
                low.0 < value.0 && value.0 <= high.0
            );
        }
    }
}
