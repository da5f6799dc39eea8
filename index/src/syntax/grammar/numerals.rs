//! Where a number ends, in every spelling that exporters use.

use crate::syntax::bytes::{leading_digits, splat, word_at};
use crate::syntax::scanner::head::keyword_end;

#[inline(always)]
pub(super) fn digits_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let (_, count) = leading_digits(word_at(bytes, at) ^ splat(b'0'));
        at += count;
        if count < 8 {
            return at;
        }
    }
}

/// The end of a decimal number, which may lack its point or the digits on one side of it.
pub(crate) fn number_end(bytes: &[u8], at: usize) -> Option<usize> {
    let sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let start = sign(at);
    let mut end = digits_end(bytes, start);
    let has_point = bytes.get(end) == Some(&b'.');
    if has_point {
        end = digits_end(bytes, end + 1);
    }
    if end - start == usize::from(has_point) {
        return None;
    }
    if matches!(bytes.get(end), Some(b'E' | b'e')) {
        let exponent = sign(end + 1);
        end = Some(digits_end(bytes, exponent)).filter(|&end| end > exponent)?;
    }
    Some(end)
}

/// The end of an infinity or a NaN as some runtime prints it. Exporters add the point that STEP wants of a real.
#[cold]
pub(crate) fn non_finite_end(bytes: &[u8], at: usize) -> Option<usize> {
    const WORDS: [&str; 8] = ["inf", "infinity", "∞", "nan", "nanq", "nans", "qnan", "snan"];
    let is = |at: usize, text: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(text));
    let run = |at: usize, is_in: fn(&u8) -> bool| at + bytes.iter().skip(at).take_while(|b| is_in(b)).count();
    let sign = |at: usize| at + usize::from(is(at, b"+") || is(at, b"-"));
    let start = sign(at);
    let mut end;
    if is(start, b"1.#") {
        // Microsoft's runtime pads the word with zeros, and even rounds it: `1.#INF00`, `1.#J`.
        end = Some(run(start + 3, u8::is_ascii_alphabetic)).filter(|&end| end > start + 3)?;
        end = run(end, u8::is_ascii_alphanumeric);
        if matches!(bytes[end - 1], b'E' | b'e') {
            end = run(sign(end), u8::is_ascii_digit);
        }
    } else {
        end = keyword_end(bytes, start);
        let word = bytes.get(start..end)?;
        WORDS.iter().find(|known| word.eq_ignore_ascii_case(known.as_bytes()))?;
        if is(end, b"(") {
            let close = run(end + 1, |&byte| byte.is_ascii_alphanumeric() || byte == b'_');
            end = (word.eq_ignore_ascii_case(b"nan") && is(close, b")")).then_some(close + 1)?;
        }
    }
    Some(if is(end, b".") { number_end(bytes, end).unwrap_or(end + 1) } else { end })
}
