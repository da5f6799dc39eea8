//! The forms that the header policy prescribes for a time stamp and for the version of an application.

use std::ops::RangeInclusive;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{alphanumeric1, char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, map_res, opt, recognize, verify};
use nom::multi::separated_list1;

type NomError<'a> = nom::error::Error<&'a str>;

/// A number of just so many digits.
fn number<'a>(
    digits: usize,
    range: RangeInclusive<i16>,
) -> impl Parser<&'a str, Output = i16, Error = NomError<'a>> {
    let text = take_while_m_n(digits, digits, |letter: char| letter.is_ascii_digit());
    verify(map_res(text, str::parse::<i16>), move |number: &i16| range.contains(number))
}

/// Whether a text is a day of the calendar and a time in ISO 8601's extended form, with or without a zone.
pub(super) fn is_time_stamp(text: &str) -> bool {
    let date = (number(4, 1..=9999), char('-'), number(2, 1..=12), char('-'), number(2, 1..=31));
    let time = (number(2, 0..=23), char(':'), number(2, 0..=59), char(':'), number(2, 0..=59));
    let fraction = (char('.'), digit1);
    let offset = (one_of("+-"), number(2, 0..=19), char(':'), number(2, 0..=59));
    let zone = alt((tag("Z"), recognize(offset)));
    let parsed = all_consuming((date, char('T'), time, opt(fraction), opt(zone))).parse(text);
    parsed.is_ok_and(|(_, ((year, _, month, _, day), ..))| day <= days_in_month(year, month))
}

fn days_in_month(year: i16, month: i16) -> i16 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Whether a text is a version by PEP 440, in any of the spellings that it allows, and without spaces around it.
pub(super) fn is_version(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let separator = || one_of::<_, _, NomError<'_>>("-_.");
    let suffix = |word| recognize((opt(separator()), tag(word), opt(separator()), digit0));
    let epoch = (digit1, char('!'));
    let release = separated_list1(char('.'), digit1);
    // A word comes before any shorter word that it begins with.
    let pre_release = alt(["alpha", "a", "beta", "b", "preview", "pre", "rc", "c"].map(suffix));
    let post_release = alt((recognize((char('-'), digit1)), alt(["post", "rev", "r"].map(suffix))));
    let local = (char('+'), separated_list1(separator(), alphanumeric1));
    let version = (
        opt(char('v')),
        opt(epoch),
        release,
        opt(pre_release),
        opt(post_release),
        opt(suffix("dev")),
        opt(local),
    );
    all_consuming(version).parse(text.as_str()).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_stamp_has_a_real_day_and_a_whole_time() {
        for time in ["00:00:00", "23:59:59.123456789012", "09:30:00Z", "09:30:00.5-03:30", "09:30:00+14:00"] {
            assert!(is_time_stamp(&format!("2028-02-29T{time}")), "{time}");
        }
        for time in [
            "24:00:00",
            "09:30",
            "9:30:00",
            "009:30:00",
            "09:30:60",
            "09:30:00.",
            "09:30:00+0100",
            "09:30:00 ",
        ] {
            assert!(!is_time_stamp(&format!("2028-02-29T{time}")), "{time}");
        }
        for date in
            ["2027-02-29", "2100-02-29", "2027-04-31", "0000-01-01", "27-01-01", "2027-1-01", "20270101", "ä"]
        {
            assert!(!is_time_stamp(&format!("{date}T09:30:00")), "{date}");
        }
    }

    #[test]
    fn a_version_follows_pep_440() {
        for text in
            ["7", "4.02.1", "4.2-alpha", "4.2-beta.3", "4.2RC1", "v4", "1!4.2a1.post2.dev3+ab.7", "4.2-19"]
        {
            assert!(is_version(text), "{text}");
        }
        for text in
            ["", "4.", ".4", "4..2", "4,2", " 4", "4 ", "4.2-final", "4.2 (b)", "4.2+", "4.2-", "4.x", "ä"]
        {
            assert!(!is_version(text), "{text}");
        }
    }
}
