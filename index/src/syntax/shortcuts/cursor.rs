//! Steps through the strings and references of properties, sets and relationships, which are most of a model's data.

use std::ops::Range;

use crate::syntax::bytes::{eight_digits, instance_id, non_digits, short_id, splat};
use crate::syntax::strings::{short_text_length, string_end};

/// Takes the references that follow a member of a list, as long as they have its number of digits and differ from it
/// only in the last eight. Where the next one begins is then known before this one is read, so they are read side by side.
#[inline(never)]
fn more_like(id: u32, digits: usize, mut rest: &[u8], mut take: impl FnMut(u32)) -> &[u8] {
    let (mut lead, mut length) = if rest.get(1) == Some(&b' ') {
        (u32::from_le_bytes(*b", #\0"), 3)
    } else {
        (u32::from_le_bytes(*b",#\0\0"), 2)
    };
    let mut base = 0;
    if digits > 9 {
        return rest;
    } else if digits == 9 {
        lead |= (u32::from(b'0') + id / 100_000_000) << (8 * length);
        (base, length) = (id - id % 100_000_000, length + 1);
    }
    let (mask, shift, end) = (u32::MAX >> (32 - 8 * length), 64 - 8 * digits.min(8), length + digits.min(8));
    while let Some(window) = rest.first_chunk::<16>() {
        let word = |at: usize| u64::from_le_bytes(window[at..at + 8].as_chunks().0[0]);
        let values = (word(length) ^ splat(b'0')).wrapping_shl(shift as u32);
        if word(0) as u32 & mask != lead || non_digits(values) != 0 || window[end] >= b'0' {
            break;
        }
        take(base + eight_digits(values) as u32);
        rest = &rest[end..];
    }
    rest
}

/// The id and the length of a reference whose id has at most 32 bits. The length is zero if there is none.
#[cold]
#[inline(never)]
fn any_reference(bytes: &[u8]) -> (u32, usize) {
    let found = instance_id(bytes, 1).filter(|_| bytes[0] == b'#');
    found.and_then(|(id, length)| Some((id.try_into().ok()?, length))).unwrap_or_default()
}

/// The length of a string or a null, if a comma follows.
#[inline(never)]
fn any_text(bytes: &[u8]) -> Option<usize> {
    let length = match bytes.first()? {
        b'$' => 1,
        b'\'' => string_end(bytes, 0)?,
        _ => return None,
    };
    (bytes.get(length) == Some(&b',')).then_some(length)
}

/// It stays in registers only as long as no call that is not inlined borrows it.
pub(crate) struct Cursor<'a> {
    bytes: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, rest: bytes.get(at..).unwrap_or_default() }
    }

    #[inline(always)]
    pub fn at(&self) -> usize {
        self.bytes.len() - self.rest.len()
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        self.rest = self.rest.strip_prefix(&[byte])?;
        Some(())
    }

    #[inline(always)]
    pub fn comma(&mut self) -> Option<()> {
        self.take(b',')?;
        _ = self.take(b' ');
        Some(())
    }

    /// A string or a null, and the comma after it.
    #[inline(always)]
    pub fn text(&mut self) -> Option<Range<usize>> {
        let start = self.at();
        if let Some(window) = self.rest.first_chunk::<48>() {
            let length = if window.starts_with(b"$,") { Some(1) } else { short_text_length(window) };
            if let Some(length) = length {
                self.rest = &self.rest[length + 1..];
                _ = self.take(b' ');
                return Some(start..start + length);
            }
        }
        let length = any_text(self.rest)?;
        self.rest = &self.rest[length..];
        self.comma()?;
        Some(start..start + length)
    }

    /// Steps over the bytes if they come next.
    #[inline(always)]
    pub fn skip(&mut self, known: &[u8]) -> Option<()> {
        self.rest = self.rest.strip_prefix(known)?;
        Some(())
    }

    /// Also gives the number of its digits.
    #[inline(always)]
    fn reference(&mut self) -> Option<(u32, usize)> {
        let (id, length) = match self.rest.first_chunk() {
            Some(window) if let Some(short) = short_id(window) => short,
            _ => any_reference(self.rest),
        };
        self.rest = self.rest.get(length..)?;
        Some((id, length.checked_sub(1)?))
    }

    /// A reference, a comma and a boolean.
    #[inline(always)]
    pub fn reference_and_flag(&mut self) -> Option<(u64, bool)> {
        let (id, _) = self.reference()?;
        self.comma()?;
        match self.rest {
            [b'.', flag @ (b'T' | b'F'), b'.', ..] => Some((id.into(), *flag == b'T')),
            _ => None,
        }
    }

    /// The attributes of IfcRoot after the GlobalId. Gives the name, and the owner history to `take`.
    #[inline(always)]
    pub fn rest_of_root(&mut self, take: impl FnOnce(u32)) -> Option<Range<usize>> {
        if self.take(b'$').is_none() {
            take(self.reference()?.0);
        }
        self.comma()?;
        let name = self.text()?;
        self.text()?;
        Some(name)
    }

    /// Gives `take` one reference, or a list of one or more.
    #[inline(always)]
    pub fn references(&mut self, mut take: impl FnMut(u32)) -> Option<()> {
        let is_list = self.take(b'(').is_some();
        loop {
            let (id, digits) = self.reference()?;
            take(id);
            if !is_list || self.take(b')').is_some() {
                return Some(());
            }
            self.rest = more_like(id, digits, self.rest, &mut take);
            if self.comma().is_none() {
                return self.take(b')');
            }
        }
    }

    /// The closing parenthesis, right before the semicolon at `end`.
    #[inline(always)]
    pub fn close(&mut self, end: usize) -> Option<()> {
        self.take(b')')?;
        (self.at() == end).then_some(())
    }
}
