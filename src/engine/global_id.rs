//! The form of a GlobalId.

pub(crate) const FORM: &str =
    "a GlobalId is 22 characters of 0-9, A-Z, a-z, _ and $, and begins with 0, 1, 2 or 3";

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// The value of each byte as a digit, or 255.
const VALUES: [u8; 256] = {
    let mut values = [255; 256];
    let mut digit = 0;
    while digit < DIGITS.len() {
        values[DIGITS[digit] as usize] = digit as u8;
        digit += 1;
    }
    values
};

#[inline]
pub(crate) fn is_well_formed(text: &[u8]) -> bool {
    let Ok(text @ [b'0'..=b'3', ..]) = <&[u8; 22]>::try_from(text) else { return false };
    text.iter().fold(0, |all, &byte| all | VALUES[usize::from(byte)]) < 64
}

/// The 128 bits that a well-formed GlobalId encodes.
pub(crate) fn decode(text: &str) -> Option<u128> {
    is_well_formed(text.as_bytes())
        .then(|| text.bytes().fold(0, |bits, byte| bits << 6 | u128::from(VALUES[usize::from(byte)])))
}
