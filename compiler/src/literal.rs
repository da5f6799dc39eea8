//! The lexical forms of XML Schema's numbers, booleans, dates, times and durations.

use std::cmp::Ordering;

use idsieve_schema::Kind;
use jiff::civil::{Date, date};
use nom::Parser;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize};
use nom::sequence::{preceded, terminated};

type LiteralResult<'a, T> = nom::IResult<&'a str, T, ()>;

const SECONDS_PER_DAY: f64 = 86_400.0;

pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let is_numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    (is_numeral || matches!(text, "INF" | "+INF" | "-INF")).then(|| text.parse().ok()).flatten()
}

pub(crate) fn boolean(text: &str) -> Option<bool> {
    match text.trim() {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

/// Whether a literal is a way to write a value of this kind.
pub(crate) fn fits(text: &str, kind: Kind) -> bool {
    match kind {
        Kind::Real | Kind::Number => number(text).is_some(),
        Kind::Integer => text.trim().parse::<i64>().is_ok(),
        Kind::Boolean | Kind::Logical => boolean(text).is_some(),
        Kind::Date | Kind::DateTime | Kind::Time | Kind::Duration => {
            temporal(text).is_some_and(|(written_kind, _)| written_kind == kind)
        }
        Kind::Text | Kind::Enumeration => true,
        Kind::Entity | Kind::Select | Kind::List => false,
    }
}

/// The kind of value that a restriction's base names.
pub(crate) fn base_kind(base: &str) -> Option<Kind> {
    Some(match base {
        "string" | "normalizedString" | "token" | "anyURI" => Kind::Text,
        "double" | "float" | "decimal" => Kind::Real,
        "integer" | "int" | "long" | "short" | "positiveInteger" | "nonNegativeInteger" => Kind::Integer,
        "boolean" => Kind::Boolean,
        "date" => Kind::Date,
        "dateTime" => Kind::DateTime,
        "time" => Kind::Time,
        "duration" => Kind::Duration,
        _ => return None,
    })
}

/// A value that a range can bound. Values of different variants are unordered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ordered {
    Number(f64),
    /// Seconds since 1970. Without a time zone, UTC is taken.
    Instant(f64),
    /// Seconds since midnight.
    Time(f64),
    /// Months and seconds.
    Duration(f64, f64),
}

impl Ordered {
    pub fn parse(text: &str) -> Option<Self> {
        number(text).map(Self::Number).or_else(|| Some(temporal(text)?.1))
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (*self, *other) {
            (Self::Number(a), Self::Number(b))
            | (Self::Instant(a), Self::Instant(b))
            | (Self::Time(a), Self::Time(b)) => a.partial_cmp(&b),
            (Self::Duration(a_months, a), Self::Duration(b_months, b)) => {
                // Months differ in length, so XSD orders durations only if they agree from these four dates.
                let starts = [date(1696, 9, 1), date(1697, 2, 1), date(1903, 3, 1), date(1903, 7, 1)];
                let [first, rest @ ..] = starts.map(|start| {
                    (months_after(start, a_months)? + a).partial_cmp(&(months_after(start, b_months)? + b))
                });
                first.filter(|_| rest.iter().all(|&order| order == first))
            }
            _ => None,
        }
    }
}

/// The instant some months after a day. A fraction is that share of the month in which it falls.
fn months_after(start: Date, months: f64) -> Option<f64> {
    let after =
        |whole: f64| Some(seconds(start.checked_add(jiff::Span::new().try_months(whole as i64).ok()?).ok()?));
    let low = after(months.floor())?;
    let high = after(months.ceil())?;
    // To the millisecond, so that P0.1Y is P1.2M although 0.1 × 12 is not 1.2 in binary.
    Some(low + ((months - months.floor()) * (high - low) * 1e3).round() / 1e3)
}

fn seconds(day: Date) -> f64 {
    day.duration_since(date(1970, 1, 1)).as_secs_f64()
}

/// Parses a date, a date with a time, a time or a duration.
pub(crate) fn temporal(text: &str) -> Option<(Kind, Ordered)> {
    let instant =
        (calendar_day, opt(preceded(char('T'), time_of_day)), zone_offset).map(|(day, time, offset)| {
            let kind = if time.is_some() { Kind::DateTime } else { Kind::Date };
            (kind, Ordered::Instant(day + time.unwrap_or(0.0) - offset))
        });
    let time = (time_of_day, zone_offset).map(|(time, offset)| (Kind::Time, Ordered::Time(time - offset)));
    let span = duration.map(|value| (Kind::Duration, value));
    all_consuming(instant.or(time).or(span)).parse(text.trim()).ok().map(|(_, value)| value)
}

fn digits<'a>(count: usize) -> impl Parser<&'a str, Output = f64, Error = ()> {
    take_while_m_n(count, count, |c: char| c.is_ascii_digit()).map_opt(|text: &str| text.parse().ok())
}

fn decimal(input: &str) -> LiteralResult<'_, f64> {
    recognize((digit1, opt((char('.'), digit1)))).map_opt(|text: &str| text.parse().ok()).parse(input)
}

fn calendar_day(input: &str) -> LiteralResult<'_, f64> {
    (digits(4), char('-'), digits(2), char('-'), digits(2))
        .map_opt(|(year, _, month, _, day)| Date::new(year as i16, month as i8, day as i8).ok().map(seconds))
        .parse(input)
}

fn time_of_day(input: &str) -> LiteralResult<'_, f64> {
    (digits(2), char(':'), digits(2), char(':'), decimal)
        .map_opt(|(h, _, m, _, s)| {
            Some(h * 3600.0 + m * 60.0 + s).filter(|&time| time <= SECONDS_PER_DAY && m < 60.0 && s < 60.0)
        })
        .parse(input)
}

fn zone_offset(input: &str) -> LiteralResult<'_, f64> {
    let offset = (one_of("+-"), digits(2), char(':'), digits(2)).map_opt(|(sign, h, _, m)| {
        (m < 60.0 && h * 60.0 + m <= 840.0)
            .then_some((h * 3600.0 + m * 60.0) * if sign == '-' { -1.0 } else { 1.0 })
    });
    opt(tag("Z").map(|_| 0.0).or(offset)).map(Option::unwrap_or_default).parse(input)
}

fn duration(input: &str) -> LiteralResult<'_, Ordered> {
    let part = |unit| opt(terminated(decimal, char(unit)));
    let time = opt(preceded(char('T'), (part('H'), part('M'), part('S'))));
    (opt(one_of("+-")), char('P'), part('Y'), part('M'), part('W'), part('D'), time)
        .map_opt(|(sign, _, years, months, weeks, days, time)| {
            let (hours, minutes, seconds) = time.unwrap_or_default();
            let parts = [years, months, weeks, days, hours, minutes, seconds];
            let sign = if sign == Some('-') { -1.0 } else { 1.0 };
            let [years, months, weeks, days, hours, minutes, seconds] =
                parts.map(|part| part.unwrap_or(0.0) * sign);
            let seconds = (weeks * 7.0 + days) * SECONDS_PER_DAY + hours * 3600.0 + minutes * 60.0 + seconds;
            parts.iter().any(Option::is_some).then_some(Ordered::Duration(years * 12.0 + months, seconds))
        })
        .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_ordered_as_xsd_orders_them() {
        let order = |a, b| Ordered::parse(a).unwrap().partial_cmp(&Ordered::parse(b).unwrap());
        assert_eq!(order("1e3", "999."), Some(Ordering::Greater));
        assert_eq!(order("2026-01-31", "2026-02-01"), Some(Ordering::Less));
        assert_eq!(order("2026-01-01T01:00:00+01:00", "2026-01-01T00:00:00Z"), Some(Ordering::Equal));
        assert_eq!(order("PT36H", "P1DT12H"), Some(Ordering::Equal));
        assert_eq!(order("P1M", "P27D"), Some(Ordering::Greater));
        assert_eq!(order("P1M", "P30D"), None);
        assert_eq!(order("P1.5M", "P1M"), Some(Ordering::Greater));
        assert_eq!(order("P1.5M", "P2M"), Some(Ordering::Less));
        assert_eq!(order("P0.5M", "P13D"), Some(Ordering::Greater));
        assert_eq!(order("P0.5M", "P15D"), None);
        assert_eq!(order("-P1.5M", "-P1M"), Some(Ordering::Less));
        assert_eq!(order("P1.05Y", "P1Y"), Some(Ordering::Greater));
        assert_eq!(order("P1.5Y", "P18M"), Some(Ordering::Equal));
        assert_eq!(order("P0.1Y", "P1.2M"), Some(Ordering::Equal));
        assert_eq!(order("5", "2026-01-01"), None);
        for faulty in ["42,3", "inf", "NaN", "", "2026-02-30", "7:35 PM", "P", "1 day"] {
            assert_eq!(Ordered::parse(faulty), None, "{faulty}");
        }
    }
}
