//! STEP strings: where one ends, and what it says.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::support::first_apostrophe;

fn is_line_break(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The bytes from `at` on with their positions. Line breaks mean nothing inside a string.
fn unbroken(bytes: &[u8], at: usize) -> impl Iterator<Item = (usize, u8)> + Clone {
    (at..bytes.len()).map(|at| (at, bytes[at])).filter(|&(_, byte)| !is_line_break(byte))
}

/// Whether `\S\` stands before the apostrophe at `at`, which may then be the escape's argument.
#[inline]
pub(crate) fn follows_shift(bytes: &[u8], at: usize) -> bool {
    let before = &bytes[..at];
    matches!(before.last(), Some(b'\\' | b'\n' | b'\r'))
        && before.iter().rev().filter(|&&byte| !is_line_break(byte)).take(3).eq(br"\S\")
}

#[inline(always)]
fn next_apostrophe(bytes: &[u8], at: usize) -> Option<usize> {
    let rest = bytes.get(at..)?;
    // Most strings are so short that a call of memchr would cost more than it saves.
    let near = rest.first_chunk().map(first_apostrophe).filter(|&offset| offset < 32);
    Some(at + near.or_else(|| memchr::memchr(b'\'', rest))?)
}

/// The length of the string that a window begins with, if it is short and a comma follows.
#[inline(always)]
pub(crate) fn short_text_length(window: &[u8; 48]) -> Option<usize> {
    if window[0] != b'\'' {
        return None;
    }
    let close = 1 + first_apostrophe(window[1..].first_chunk()?);
    // After a backslash, or a line break that may follow one, the apostrophe could be the argument of an escape.
    let is_plain =
        window[close..].starts_with(b"',") && window[close - 1] >= b' ' && window[close - 1] != b'\\';
    is_plain.then_some(close + 1)
}

/// The position after the string that opens at `open`.
#[inline(always)]
pub(crate) fn string_end(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        let quote = next_apostrophe(bytes, at)?;
        if follows_shift(bytes, quote) {
            return string_end_by_escapes(bytes, open);
        }
        at = quote + 1;
        while bytes.get(at).is_some_and(|&byte| is_line_break(byte)) {
            at += 1;
        }
        if bytes.get(at) != Some(&b'\'') {
            return Some(quote + 1);
        }
        at += 1;
    }
}

/// Follows every escape, since only that tells `\S\'` from `\\S\'` and `\X0\S\'`.
#[cold]
fn string_end_by_escapes(bytes: &[u8], open: usize) -> Option<usize> {
    let mut rest = unbroken(bytes, open + 1);
    loop {
        let (at, byte) = rest.next()?;
        if byte != b'\'' && byte != b'\\' {
            continue;
        }
        let mut ahead = rest.clone().map(|(_, byte)| byte);
        let skip = match (byte, [ahead.next(), ahead.next(), ahead.next()].map(Option::unwrap_or_default)) {
            (b'\'', [b'\'', ..]) => 1,
            (b'\'', _) => return Some(at + 1),
            (_, [b'S', b'\\', b'\'']) => {
                // Exporters write this apostrophe lone or doubled, so parity says nothing here:
                // further apostrophes close the string when the parameter ends after them.
                rest.nth(2);
                let run = rest.clone().take_while(|&(_, byte)| byte == b'\'').count();
                if run > 0 {
                    let (last, _) = rest.nth(run - 1)?;
                    if matches!(rest.clone().next()?.1, b',' | b')') {
                        return Some(last + 1);
                    }
                }
                0
            }
            (_, [b'\\', ..]) => 1,
            (_, [b'X', b'\\', _]) => 2,
            (_, [b'S', b'\\', _] | [b'X', b'0' | b'2' | b'4', b'\\'] | [b'P', b'A'..=b'I', b'\\']) => 3,
            _ => 0,
        };
        rest.by_ref().take(skip).for_each(drop);
    }
}

/// Whether the bytes between a string's apostrophes are already its text.
pub(crate) fn is_plain(raw: &[u8]) -> bool {
    // No early exit, so that the loop is vectorised.
    raw.iter().fold(true, |plain, &b| plain & (b' '..0x80).contains(&b) & (b != b'\\') & (b != b'\''))
}

/// The text of a string, given the bytes between its apostrophes.
pub(crate) fn decode(raw: &[u8]) -> Cow<'_, str> {
    if let (true, Ok(text)) = (is_plain(raw), str::from_utf8(raw)) {
        return text.into();
    }
    let joined: Vec<u8> = unbroken(raw, 0).map(|(_, byte)| byte).collect();
    let source = str::from_utf8(&joined)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(&joined).0, Cow::from);
    let mut text = String::with_capacity(source.len());
    let mut rest = &*source;
    let mut page = b'A';
    while let Some(at) = rest.find(['\\', '\'']) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let used = escape(rest.as_bytes(), &mut page, &mut text).unwrap_or_else(|| {
            text.push_str(&rest[..1]);
            1
        });
        rest = &rest[used..];
    }
    (text + rest).into()
}

/// Appends what the escape at the start of `bytes` stands for, and returns its length.
fn escape(bytes: &[u8], page: &mut u8, text: &mut String) -> Option<usize> {
    match bytes {
        [b'\'', b'\'', ..] | [b'\\', b'\\', ..] => {
            text.push(bytes[0].into());
            Some(2)
        }
        [b'\\', b'S', b'\\', low @ b' '..=b'~', ..] => {
            text.push(in_page(low + 0x80, *page));
            let apostrophes = bytes[3..].iter().take_while(|&&byte| byte == b'\'').count();
            Some(4 + usize::from(apostrophes > 0 && apostrophes % 2 == 0))
        }
        [b'\\', b'P', letter @ b'A'..=b'I', b'\\', ..] => {
            *page = *letter;
            Some(4)
        }
        [b'\\', b'X', b'\\', high, low, ..] => {
            text.push(char::from_u32(hex(&[*high, *low])?)?);
            Some(5)
        }
        [b'\\', b'X', width @ (b'2' | b'4'), b'\\', rest @ ..] => {
            let length = rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
            let width = usize::from(width - b'0') * 2;
            // An old BIMserver put a byte-order mark before the characters and a zero byte after them.
            let (digits, odd) = rest[..length].split_at(length - length % width);
            if !(odd.is_empty() || width == 4 && odd == b"00") || !rest[length..].starts_with(br"\X0\") {
                return None;
            }
            let mut units = digits.chunks(width).filter_map(hex).peekable();
            if width == 4 {
                units.next_if_eq(&0xFEFF);
                let characters = char::decode_utf16(units.map(|unit| unit as u16));
                text.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
            } else {
                text.extend(units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)));
            }
            Some(length + 8)
        }
        _ => None,
    }
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?))
}

/// A byte of ISO 8859; page A is part 1.
fn in_page(byte: u8, page: u8) -> char {
    Encoding::for_label(format!("iso-8859-{}", page - b'A' + 1).as_bytes())
        .and_then(|encoding| encoding.decode_without_bom_handling(&[byte]).0.chars().next())
        .unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_end_and_decode() {
        for (string, text) in [
            (&br"'it''s'"[..], "it's"),
            (br"''", ""),
            (br"'a\\b'", r"a\b"),
            (br"'C:\temp\'", r"C:\temp\"),
            (br"'C:\\S\'", r"C:\S\"),
            (br"'V\S\dgg'", "Vägg"),
            (br"'\S\' 12'", "§ 12"),
            (br"'\S\'' 12'", "§ 12"),
            (br"'\S\''", "§"),
            (br"'\S\'''", "§"),
            (br"'\S\\'", "Ü"),
            (br"'\PB\\S\9'", "š"),
            (br"'\X\e4\X\D6'", "äÖ"),
            (br"'\X2\00D6\X0\S\'", r"ÖS\"),
            (br"'\X2\D83DDE00\X0\\X4\0001F600\X0\'", "😀😀"),
            (br"'\X2\00D\X0\'", r"\X2\00D\X0\"),
            (br"'1\X2\FEFF968E00\X0\'", "1階"),
            (br"'\X2\feff00e4\X0\\X2\4E0000\X0\\X2\4E00\X0\'", "ä一一"),
            (br"'\X2\00E4FEFF\X0\'", "ä\u{FEFF}"),
            (br"'\X2\00E401\X0\'", r"\X2\00E401\X0\"),
            (b"'a\r\nb\\X2\\00\nD6\\X0\\'", "abÖ"),
            (b"'it'\n's'", "it's"),
            (b"'\xE4\x80'", "ä€"),
            ("'ä€'".as_bytes(), "ä€"),
        ] {
            let record = [string, b",'next');"].concat();
            assert_eq!(string_end(&record, 0), Some(string.len()), "{text}");
            assert_eq!(decode(&string[1..string.len() - 1]), text);
        }
    }
}
