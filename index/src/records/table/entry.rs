//! What the table of records holds of each statement.

use std::ops::Range;

use idsieve_schema::ClassId;

/// A record's class, whether it parses, and the size of its first parameter if that parameter is a short list.
/// Rules ask for the dimensions of every point, and this size answers without reading the point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct RecordCode(u16);

impl RecordCode {
    pub const UNKNOWN: Self = Self(0x3FE);
    pub const COMPLEX: Self = Self(0x3FF);
    const CLASS: u16 = 0x3FF;
    const BROKEN: u16 = 0x8000;

    pub fn of(class: ClassId) -> Self {
        Self(class.index() as u16)
    }

    #[must_use]
    pub fn broken(self) -> Self {
        Self(self.0 | Self::BROKEN)
    }

    #[must_use]
    #[inline]
    pub fn with_first_size(self, size: u32) -> Self {
        if size < 32 { Self(self.0 | (size as u16) << 10) } else { self }
    }

    #[inline]
    pub fn first_size(self) -> Option<usize> {
        Some(usize::from(self.0 >> 10 & 31)).filter(|&size| size > 0)
    }

    #[inline(always)]
    pub fn bits(self) -> u16 {
        self.0
    }

    pub fn is_complex(self) -> bool {
        self.0 & Self::CLASS == Self::COMPLEX.0
    }

    #[inline]
    pub fn is_broken(self) -> bool {
        self.0 & Self::BROKEN != 0
    }

    /// The position of the record's class in the release, even if the record is broken.
    #[inline]
    pub fn class(self) -> Option<usize> {
        Some(self.0 & Self::CLASS).filter(|&code| code < Self::UNKNOWN.0).map(usize::from)
    }
}

/// A statement that is not a record: a header entity, or a stretch of flawed text.
pub(crate) struct NonRecord {
    pub range: Range<u64>,
    pub name: &'static str,
    /// Whether it is a header entity that can be parsed.
    pub is_entity: bool,
}

impl NonRecord {
    /// What reports call an entity of the header that ISO 10303-21 does not define.
    pub const OTHER_ENTITY: &str = "header entity";
    pub const FILE: &str = "file";
}
