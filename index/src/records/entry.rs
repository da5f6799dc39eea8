//! What the table of records holds of each statement.

use std::ops::Range;

use idsieve_schema::ClassId;

/// A record's class, and whether it can be parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Code(u16);

impl Code {
    pub const UNKNOWN: Self = Self(0x7FFE);
    pub const COMPLEX: Self = Self(0x7FFF);
    const BROKEN: u16 = 0x8000;

    pub fn of(class: ClassId) -> Self {
        Self(class.index() as u16)
    }

    #[must_use]
    pub fn broken(self) -> Self {
        Self(self.0 | Self::BROKEN)
    }

    #[inline]
    pub fn is_broken(self) -> bool {
        self.0 & Self::BROKEN != 0
    }

    /// The position of its class in the release, broken or not.
    #[inline]
    pub fn class(self) -> Option<usize> {
        Some(self.0 & !Self::BROKEN).filter(|&code| code < Self::UNKNOWN.0).map(usize::from)
    }
}

/// A header entity, or a flawed stretch that is no record.
pub(super) struct Other {
    pub range: Range<u64>,
    pub name: &'static str,
    /// Whether it is a header entity that can be parsed.
    pub is_entity: bool,
}

impl Other {
    pub const FILE: &str = "file";
}
