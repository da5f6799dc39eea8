//! Lists of lists of numbers that are written strictly and all alike. They are nearly all the bytes of a mesh, and their
//! shape tells whether they are of the right type, so the strict parser gives them one token.

use super::numerals::digits_end;

/// What all rows of such a list have in common.
#[derive(Clone, Copy)]
pub(crate) struct NumberListShape {
    /// How many numbers each row has.
    pub width: usize,
    /// If not, they are integers from 1 up, of at most 16 digits.
    pub are_reals: bool,
}

impl NumberListShape {
    /// A list with fewer rows gets a token for each number.
    pub const FEWEST_ROWS: usize = 8;

    /// From the value of a token.
    pub fn from_bits(bits: u32) -> Self {
        Self { width: bits as usize >> 1, are_reals: bits & 1 == 1 }
    }

    pub fn bits(self) -> u32 {
        (self.width as u32) << 1 | u32::from(self.are_reals)
    }

    /// The shape of the list that opens at `open`, and the offset after that list.
    #[inline(never)]
    pub fn read(bytes: &[u8], open: usize) -> Option<(Self, usize)> {
        let first = open + 2 + usize::from(bytes.get(open + 2) == Some(&b'-'));
        let are_reals = bytes.get(digits_end(bytes, first)) == Some(&b'.');
        let (width, end) =
            if are_reals { rows(bytes, open, real_end) } else { rows(bytes, open, count_end) }?;
        Some((Self { width, are_reals }, end))
    }
}

#[inline(always)]
fn count_end(bytes: &[u8], at: usize) -> Option<usize> {
    let end = digits_end(bytes, at);
    (matches!(bytes.get(at)?, b'1'..=b'9') && end - at <= 16).then_some(end)
}

#[inline(always)]
fn real_end(bytes: &[u8], at: usize) -> Option<usize> {
    let start = at + usize::from(*bytes.get(at)? == b'-');
    let point = digits_end(bytes, start);
    (point > start && *bytes.get(point)? == b'.').then_some(())?;
    let end = digits_end(bytes, point + 1);
    if *bytes.get(end)? != b'E' {
        return Some(end);
    }
    let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1)?, b'+' | b'-'));
    Some(digits_end(bytes, exponent)).filter(|&end| end > exponent)
}

/// The width of the rows, and the offset after the list.
#[inline(always)]
fn rows(
    bytes: &[u8],
    open: usize,
    number_end: impl Fn(&[u8], usize) -> Option<usize>,
) -> Option<(usize, usize)> {
    let mut at = open + 2;
    let mut width = 0;
    for count in 1.. {
        let mut numbers = 1;
        at = number_end(bytes, at)?;
        while *bytes.get(at)? == b',' {
            at = number_end(bytes, at + 1 + usize::from(*bytes.get(at + 1)? == b' '))?;
            numbers += 1;
        }
        if count > 1 && numbers != width || numbers > 255 {
            break;
        }
        width = numbers;
        at += match bytes[at..] {
            [b')', b',', b'(', ..] => 3,
            [b')', b',', b' ' | b'\n', b'(', ..] => 4,
            [b')', b',', b'\r', b'\n', b'(', ..] => 5,
            [b')', b')', ..] if count >= NumberListShape::FEWEST_ROWS => return Some((width, at + 2)),
            _ => break,
        };
    }
    None
}
