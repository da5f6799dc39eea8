//! Numbers for geometry, which is little else. Speed matters there, and the last digit does not.

use crate::step::{leading_digits, splat, word_at};

/// Passes a run of digits, and gives the value of each eight with the power of ten that they span.
#[inline(always)]
fn digits(bytes: &[u8], at: &mut usize, mut each: impl FnMut(f64, f64)) {
    const POWERS: [f64; 9] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];
    loop {
        let (value, count) = leading_digits(word_at(bytes, *at) ^ splat(b'0'));
        *at += count;
        each(if count == 0 { 0.0 } else { f64::from(value as u32) }, POWERS[count]);
        if count < 8 {
            return;
        }
    }
}

/// A number to some sixteen digits, and where it ends.
#[inline(always)]
pub(super) fn number(bytes: &[u8], start: usize) -> Option<(f64, usize)> {
    let first = start + usize::from(matches!(bytes.get(start), Some(b'-' | b'+')));
    let (mut at, mut number, mut scale) = (first, 0.0, 1.0);
    digits(bytes, &mut at, |value, power| number = number * power + value);
    if bytes.get(at) == Some(&b'.') {
        at += 1;
        digits(bytes, &mut at, |value, power| {
            if scale < 1e100 {
                (number, scale) = (number * power + value, scale * power);
            }
        });
    }
    number /= scale;
    if matches!(bytes.get(at), Some(b'E' | b'e')) && at > first {
        let (sign, mut exponent) = (bytes.get(at + 1), 0.0);
        at += 1 + usize::from(matches!(sign, Some(b'-' | b'+')));
        digits(bytes, &mut at, |value, power| exponent = exponent * power + value);
        let power = 10f64.powi(exponent.min(400.0) as i32);
        number = if sign == Some(&b'-') { number / power } else { number * power };
    }
    let is_number = at > first && number.is_finite() && bytes.get(at) != Some(&b'#');
    is_number.then(|| (if bytes[start] == b'-' { -number } else { number }, at))
}

/// The same to eight decimals, with no branch on its length. `None` unless it is written as most are.
#[inline(always)]
pub(super) fn rough_number(bytes: &[u8], start: usize) -> Option<(f64, usize)> {
    const SHARES: [f64; 9] = [0.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];
    let window = bytes.get(start..)?.first_chunk::<48>()?;
    let at = |at: usize| leading_digits(word_at(window, at) ^ splat(b'0'));
    let sign = usize::from(window[0] == b'-');
    let (whole, digits) = at(sign);
    let point = sign + digits;
    let ((decimals, first), (_, second), (_, third)) = (at(point + 1), at(point + 9), at(point + 17));
    let end = point + 1 + first + first / 8 * (second + second / 8 * third);
    let size = f64::from(whole as u32) + f64::from(decimals as u32) * SHARES[first];
    let is_plain = (digits > 0) & (window[point] == b'.') & matches!(window[end], b',' | b')');
    is_plain.then_some((f64::from_bits(size.to_bits() | (sign as u64) << 63), start + end))
}

/// The bytes after a list of lists of numbers and its comma, if that is written without space or comments.
#[inline]
pub(super) fn after_numbers(bytes: &[u8]) -> Option<&[u8]> {
    let [b'(', b'(', b'-' | b'0'..=b'9', ..] = bytes else { return None };
    let (list, rest) = bytes.split_at(memchr::memmem::find(bytes, b"))")?);
    let is_odd = list.iter().fold(false, |odd, &byte| odd | (byte <= b'\'') | (byte == b'/'));
    rest.strip_prefix(b")),").filter(|_| !is_odd)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_agree_with_the_standard_library() {
        let plain = ["0.", "-0.5", "174.99999999999486", "-6580000.123456789012345678", "12345678.12345678"];
        for text in
            plain.into_iter().chain(["1.5E-13", "123456789.", "+2.", "7", "0.1234567890123456789012345678"])
        {
            let (padded, expected) = (format!("{text},{:50}", ""), text.parse::<f64>().unwrap());
            let (exact, rough) = (number(padded.as_bytes(), 0), rough_number(padded.as_bytes(), 0));
            assert_eq!(rough.is_some(), plain.contains(&text), "{text}");
            for (value, end) in rough.into_iter().chain([exact.unwrap()]) {
                assert!((value - expected).abs() < 2e-8 && end == text.len(), "{text}: {value}");
            }
        }
        assert_eq!([number(b"", 0), number(b"1.#INF", 0), number(b"1.E999", 0)], [None; 3]);
    }

    #[test]
    fn only_a_plain_list_is_passed_over() {
        assert_eq!(after_numbers(b"((1.,2.),(3.,4.)),$"), Some(&b"$"[..]));
        assert_eq!(after_numbers(b"((1.,2.) ),((1,2)),$"), None);
    }
}
