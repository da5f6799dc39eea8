//! Departures from the syntax of ISO 10303-21.

/// One way to break the syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// A byte order mark, or UTF-16.
    Encoding,
    /// A byte beyond ASCII.
    RawAccent,
    /// A control character other than a line break.
    Control,
    /// A backslash that starts no escape.
    Escape,
    /// A string of more than 32,769 bytes.
    LongString,
    /// In a keyword, an enumeration value or a binary.
    LowerCase,
    /// A number that can be read but is not written as it must be, such as `1e5`.
    Numeral,
    /// `1.#INF` and the like.
    NotFinite,
    /// `#0`.
    ZeroId,
    /// An id that an earlier record has.
    RepeatedId,
    /// A statement that cannot stand here but hides no record, and what can.
    Misplaced(&'static str),
    /// The statement cannot be read from here on, where this should have come.
    Expected(&'static str),
    /// Neither can it here, where a broken copy has left zeros.
    Zeros,
    /// The file ends before `END-ISO-10303-21;`.
    Truncated,
    /// Records follow `END-ISO-10303-21;`, and are not read.
    RecordsAfterEnd,
}

impl Flaw {
    /// Whether records may have been lost.
    pub fn is_loss(self) -> bool {
        matches!(
            self,
            Self::Expected(_) | Self::Zeros | Self::Truncated | Self::RepeatedId | Self::RecordsAfterEnd
        )
    }
}
