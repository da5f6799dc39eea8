//! Where a statement ends, as both scanners give it.

/// The position of a statement's semicolon, in a buffer of less than 2 GiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End(pub(super) u32);

impl End {
    pub(super) const RUNS_ON: u32 = 1 << 31;

    pub fn at(self) -> usize {
        (self.0 & !Self::RUNS_ON) as usize
    }

    /// Whether the statement has swallowed a record, which would go unchecked. It then has a second `=`, or, where
    /// a stray apostrophe has turned strings inside out, a semicolon in a string and a string that no parameter ends with.
    /// Or it has a zero byte, which may stand where any number of records were.
    pub fn runs_on(self) -> bool {
        self.0 & Self::RUNS_ON != 0
    }
}
