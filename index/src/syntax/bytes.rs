//! The smallest pieces of STEP text: white space, comments, digits and instance ids.

/// The first position at or after `at` that is neither white space nor in a comment.
#[inline(always)]
pub(crate) fn skip_space(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match bytes.get(at) {
            Some(0..=b' ') => at += 1,
            Some(b'/') if bytes.get(at + 1) == Some(&b'*') => {
                at = comment_end(bytes, at).unwrap_or(bytes.len());
            }
            _ => return at,
        }
    }
}

/// The position after the comment that opens at `open`.
#[cold]
pub(crate) fn comment_end(bytes: &[u8], open: usize) -> Option<usize> {
    let body = bytes.get(open + 2..)?;
    let close = memchr::memchr_iter(b'/', body).find(|&at| at > 0 && body[at - 1] == b'*')?;
    Some(open + 2 + close + 1)
}

/// The number of commas in a short range.
#[inline(always)]
pub(crate) fn count_commas(bytes: &[u8], range: std::ops::Range<usize>) -> u32 {
    // Each byte of the sum counts the commas in its lane.
    let mut sum = 0;
    for at in range.clone().step_by(8) {
        let others = word_at(bytes, at) ^ splat(b',');
        let commas = !(((others & splat(0x7F)) + splat(0x7F)) | others) & splat(0x80);
        sum += commas >> 7 & u64::MAX >> (8 * (at + 8).saturating_sub(range.end));
    }
    (sum.wrapping_mul(splat(1)) >> 56) as u32
}

/// Eight bytes as a little-endian word, padded with zeros at the end of the input.
#[inline(always)]
pub(crate) fn word_at(bytes: &[u8], at: usize) -> u64 {
    #[cold]
    fn padded(rest: &[u8]) -> u64 {
        rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }
    let rest = bytes.get(at..).unwrap_or_default();
    rest.first_chunk().map_or_else(|| padded(rest), |word| u64::from_le_bytes(*word))
}

/// A word with `byte` in all eight places.
pub(crate) const fn splat(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

/// Zero if every byte of a word is at most 9. Otherwise its lowest bit is in the first byte that is not.
#[inline(always)]
pub(crate) fn non_digits(digits: u64) -> u64 {
    (digits.wrapping_add(splat(0x76)) | digits) & splat(0x80)
}

/// The number that a word of digit values begins with, and its length. With no digits the number means nothing.
#[inline(always)]
pub(crate) fn leading_digits(digits: u64) -> (u64, usize) {
    let count = non_digits(digits).trailing_zeros() / 8;
    (eight_digits(digits.wrapping_shl(64 - 8 * count)), count as usize)
}

/// The number whose digit values are the bytes of a word.
#[inline(always)]
pub(crate) fn eight_digits(digits: u64) -> u64 {
    // Adds neighbouring digits, then pairs, then fours.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The id of a reference of at most nine digits, and the length of that reference.
#[inline(always)]
pub(crate) fn short_id(window: &[u8; 12]) -> Option<(u32, usize)> {
    let [b'#', b'0'..=b'9', ..] = window else { return None };
    let (id, digits) = leading_digits(u64::from_le_bytes(*window[1..].first_chunk()?) ^ splat(b'0'));
    match window[1 + digits..] {
        [..b'0', ..] => Some((id as u32, 1 + digits)),
        [ninth @ ..=b'9', ..b'0', ..] => Some((id as u32 * 10 + u32::from(ninth - b'0'), 10)),
        _ => None,
    }
}

/// The number at `at` and the position after it; `None` if there is none or it exceeds 64 bits.
#[inline(always)]
pub(crate) fn instance_id(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    let (mut id, count) = leading_digits(word_at(bytes, at) ^ splat(b'0'));
    if count == 0 {
        return None;
    }
    let mut end = at + count;
    while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
        id = id.checked_mul(10)?.checked_add(u64::from(digit - b'0'))?;
        end += 1;
    }
    Some((id, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instance_ids_of_every_length_are_read() {
        for id in (0..20).map(|power| u64::MAX / 10u64.pow(power)) {
            for suffix in ["", "=", ":", "/", "ä=IFCWALL"] {
                let text = format!("{id}{suffix}");
                assert_eq!(instance_id(text.as_bytes(), 0), Some((id, id.to_string().len())));
            }
        }
        assert_eq!(instance_id(b"18446744073709551616=", 0), None);
        assert_eq!(instance_id(b"=", 0), None);
    }
}
