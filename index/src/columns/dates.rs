//! Dates as catalogues, mail and people write them.

use jiff::civil::Date;

use crate::analysis::fold;

const SECONDS_A_DAY: i64 = 86_400;

/// A year, month, day, minute or second, on the clock of whoever wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    first_day: Date,
    /// Its first second, counted from 1970.
    pub start: i64,
    /// The second after its last.
    pub end: i64,
    /// The clock's offset from UTC in seconds, if it was given.
    zone: Option<i64>,
}

fn midnight(day: Date) -> i64 {
    day.duration_since(Date::constant(1970, 1, 1)).as_secs()
}

impl Period {
    /// Reads a date with an optional time, forgiving a cataloguer's `[1855]`, `1855?` and
    /// `ca. 1855`.
    pub fn parse(text: &str) -> Option<Period> {
        let text = fold(text).to_ascii_lowercase();
        let Some(colon) = text.find(':') else {
            let (year, month, day) = calendar_date(&text)?;
            return Period::of_calendar(year, month, day);
        };
        let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let (year, month, day) = calendar_date(date.trim_end_matches('t'))?;
        let whole = Period::of_calendar(year, Some(month?), day)?;
        let (seconds, length, zone) = time_of_day(&text[date.len()..])?;
        Some(Period {
            start: whole.start + seconds,
            end: whole.start + seconds + length,
            zone,
            ..whole
        })
    }

    /// What [`parse`](Self::parse) gives for `1992-12-03`, many times faster.
    pub(super) fn parse_iso_day(text: &str) -> Option<Period> {
        let [year @ .., b'-', m1, m2, b'-', d1, d2] = *text.as_bytes().as_array::<10>()? else {
            return None;
        };
        let number = |digits: &[u8]| {
            digits.iter().try_fold(0, |number, digit| {
                digit
                    .is_ascii_digit()
                    .then(|| 10 * number + i64::from(digit - b'0'))
            })
        };
        Period::of_calendar(
            number(&year)?,
            Some(number(&[m1, m2])?),
            Some(number(&[d1, d2])?),
        )
    }

    fn of_calendar(year: i64, month: Option<i64>, day: Option<i64>) -> Option<Period> {
        let or_first = |number: Option<i64>| i8::try_from(number.unwrap_or(1)).ok();
        let first_day = Date::new(year.try_into().ok()?, or_first(month)?, or_first(day)?).ok()?;
        let days = match (month, day) {
            (None, _) => i64::from(first_day.days_in_year()),
            (Some(_), None) => i64::from(first_day.days_in_month()),
            (Some(_), Some(_)) => 1,
        };
        let start = midnight(first_day);
        Some(Period {
            first_day,
            start,
            end: start + days * SECONDS_A_DAY,
            zone: None,
        })
    }

    /// The year, month and day that it starts on, as written.
    pub fn first_day(self) -> (i16, i8, i8) {
        let day = self.first_day;
        (day.year(), day.month(), day.day())
    }

    /// The start on the clock of `bound`. Unless both name a zone, times compare as written.
    pub fn start_for(self, bound: Period) -> i64 {
        match (bound.zone, self.zone) {
            (Some(theirs), Some(ours)) => self.start + theirs - ours,
            _ => self.start,
        }
    }

    /// The start as a year with a fraction, in UTC if the zone is known.
    pub(super) fn in_years(self) -> f64 {
        let elapsed =
            self.start - self.zone.unwrap_or(0) - midnight(self.first_day.first_of_year());
        let year = i64::from(self.first_day.days_in_year()) * SECONDS_A_DAY;
        f64::from(self.first_day.year()) + elapsed as f64 / year as f64
    }
}

/// The year, month and day of a lower-case date without accents.
fn calendar_date(text: &str) -> Option<(i64, Option<i64>, Option<i64>)> {
    const IGNORED: &str = "c ca cca circa asi kolem r rok roku mon tue wed thu fri sat sun \
                           monday tuesday wednesday thursday friday saturday sunday";
    let mut named_month = None;
    let mut numbers = Vec::new();
    for part in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|part| !part.is_empty())
    {
        if let Ok(value) = part.parse::<u16>() {
            numbers.push((i64::from(value), part.len()));
        } else if !IGNORED.split(' ').any(|word| word == part) {
            named_month = Some(month_number(part)?);
        }
    }
    Some(match (named_month, &numbers[..]) {
        // A span of years counts as its first.
        (None, &[(year, 1..=4)] | &[(year, 4), (_, 4)]) => (year, None, None),
        (None, &[(year, 4), (month, 1..=2)] | &[(month, 1..=2), (year, 4)]) => {
            (year, Some(month).filter(|&month| month <= 12), None)
        }
        (None, &[(year, 4), (month, 1..=2), (day, 1..=2)]) => (year, Some(month), Some(day)),
        // With slashes the order of day and month is anyone's guess.
        (None, &[(_, 1..=2), (_, 1..=2), (year, 4)]) if text.contains('/') => (year, None, None),
        (None, &[(day, 1..=2), (month, 1..=2), (year, 4)]) => (year, Some(month), Some(day)),
        (Some(_), &[(year, 4)]) => (year, named_month, None),
        (Some(_), &[(day, 1..=2), (year, 4)]) => (year, named_month, Some(day)),
        (Some(_), &[(day, 1..=2), (year, 2)]) => (
            year + if year < 50 { 2000 } else { 1900 },
            named_month,
            Some(day),
        ),
        _ => return None,
    })
}

fn month_number(name: &str) -> Option<i64> {
    const MONTHS: [&str; 12] = [
        "jan january leden ledna",
        "feb february unor unora",
        "mar march brezen brezna",
        "apr april duben dubna",
        "may kveten kvetna",
        "jun june cerven cervna",
        "jul july cervenec cervence",
        "aug august srpen srpna",
        "sep sept september zari",
        "oct october rijen rijna",
        "nov november listopad listopadu",
        "dec december prosinec prosince",
    ];
    let is_it = |names: &str| names.split(' ').any(|known| known == name);
    (1..)
        .zip(MONTHS)
        .find(|(_, names)| is_it(names))
        .map(|(number, _)| number)
}

/// Reads `10:30`, `10:30:05.2z` or `10:30:05 +0100` as its second of the day, its length and zone.
fn time_of_day(text: &str) -> Option<(i64, i64, Option<i64>)> {
    let zone = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':' || c == '.');
    let clock = text[..text.len() - zone.len()].split('.').next()?;
    let parts: Option<Vec<u8>> = clock.split(':').map(|part| part.parse().ok()).collect();
    let (hour, minute, second, length) = match parts?[..] {
        [hour, minute] => (hour, minute, 0, 60),
        [hour, minute, second] => (hour, minute, second, 1),
        _ => return None,
    };
    let seconds = 3600 * i64::from(hour) + 60 * i64::from(minute) + i64::from(second);
    let zone = match zone.trim() {
        "z" | "ut" | "utc" | "gmt" => Some(0),
        offset if offset.starts_with(['+', '-']) => {
            let digits = offset.replace(':', "");
            let hhmm = digits.parse::<i16>().ok().map(i64::from);
            hhmm.map(|n| {
                if digits.len() <= 3 {
                    3600 * n
                } else {
                    3600 * (n / 100) + 60 * (n % 100)
                }
            })
        }
        _ => None,
    };
    Some((seconds, length, zone))
}
