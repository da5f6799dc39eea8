//! All that is read of most records: their start, `#12=IFCWALL(`, and where they end.

use std::ops::Range;

use idsieve_schema::ClassId;

use crate::syntax::bytes::{instance_id, skip_space, splat, word_at};

pub(crate) struct Head {
    pub id: u64,
    /// Empty for a complex instance, `#1=(A()B())`. A user-defined one includes its `!`.
    pub keyword: Range<usize>,
    /// The position of the opening parenthesis.
    pub open: usize,
}

/// The head of a record of a known class, as the SIMD scanner gives it.
#[derive(Clone, Copy)]
pub(crate) struct PlainHead {
    pub id: u64,
    pub class: ClassId,
    pub open: u32,
}

/// Reads the head of the record whose `#` is at `hash`.
#[inline(always)]
pub(crate) fn head(bytes: &[u8], hash: usize) -> Option<Head> {
    let (id, at) = instance_id(bytes, hash + 1)?;
    let at = skip_space(bytes, at);
    if bytes.get(at) != Some(&b'=') {
        return None;
    }
    let start = skip_space(bytes, at + 1);
    let end = name_end(bytes, start);
    let open = skip_space(bytes, end);
    (bytes.get(open) == Some(&b'(')).then_some(Head { id, keyword: start..end, open })
}

/// The end of the name of a class or a type: a keyword, after a `!` if it is user-defined.
#[inline(always)]
pub(crate) fn name_end(bytes: &[u8], at: usize) -> usize {
    let is_user_defined = matches!(bytes.get(at..), Some([b'!', b'A'..=b'Z' | b'a'..=b'z' | b'_', ..]));
    keyword_end(bytes, at + usize::from(is_user_defined))
}

/// Whatever may follow a keyword (a parenthesis, a space, a comment) sorts before `0`.
#[inline(always)]
pub(crate) fn keyword_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let word = word_at(bytes, at);
        let delimiters = word.wrapping_sub(splat(b'0')) & !word & splat(0x80);
        if delimiters != 0 {
            return at + delimiters.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
}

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
