//! The form of a GlobalId.

pub(crate) const FORM: &str =
    "a GlobalId is 22 characters of 0-9, A-Z, a-z, _ and $, and begins with 0, 1, 2 or 3";

/// The 128 bits that a well-formed GlobalId encodes.
pub(crate) fn decode(text: &str) -> Option<u128> {
    let digit = |byte: u8| match byte {
        b'0'..=b'9' => Some(byte - b'0'),
        b'A'..=b'Z' => Some(byte - b'A' + 10),
        b'a'..=b'z' => Some(byte - b'a' + 36),
        b'_' => Some(62),
        b'$' => Some(63),
        _ => None,
    };
    (text.len() == 22 && text.starts_with(['0', '1', '2', '3'])).then_some(())?;
    text.bytes().try_fold(0, |bits: u128, byte| Some(bits << 6 | u128::from(digit(byte)?)))
}
