//! The address of a cell, such as `B4`, and of a block of cells, such as `A2:B3`.

use rstar::primitives::Rectangle;

/// A cell's row and column, counted from 0.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Address {
    pub row: u32,
    pub column: u32,
}

impl Address {
    /// Reads `B4` or `$B$4`.
    pub fn parse(text: &str) -> Option<Self> {
        let (letters, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let mut letters = letters.bytes().filter(u8::is_ascii_alphabetic);
        let column = letters.try_fold(0u32, |column, letter| {
            column.checked_mul(26)?.checked_add(u32::from(letter.to_ascii_uppercase() - b'A') + 1)
        })?;
        Some(Self { row: digits.parse::<u32>().ok()?.checked_sub(1)?, column: column.checked_sub(1)? })
    }

    pub fn point(self) -> [f64; 2] {
        [self.row.into(), self.column.into()]
    }
}

impl std::fmt::Display for Address {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let columns = std::iter::successors(Some(self.column), |column| (column / 26).checked_sub(1));
        let letters = Vec::from_iter(columns.map(|column| char::from(b'A' + (column % 26) as u8)));
        write!(out, "{}{}", String::from_iter(letters.iter().rev()), u64::from(self.row) + 1)
    }
}

/// A block of cells, from its first row and column to its last.
pub(super) type Area = Rectangle<[f64; 2]>;

pub(super) fn parse_area(text: &str) -> Option<Area> {
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    Some(Area::from_corners(Address::parse(first)?.point(), Address::parse(last)?.point()))
}
