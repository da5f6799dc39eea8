//! Reads parameters as exporters usually write them. `None` leaves the record to the general parser, so nothing
//! here decides what is valid.

use std::ops::Range;

use super::text::{short_text_length, string_end};
use super::{instance_id, leading_digits, splat};

/// A reference whose id has at most 32 bits, and what follows it.
#[inline(always)]
fn short_reference(bytes: &[u8]) -> Option<(u32, &[u8])> {
    #[inline(never)]
    fn any(bytes: &[u8]) -> Option<(u32, usize)> {
        let (id, end) = instance_id(bytes, 1).filter(|_| bytes[0] == b'#')?;
        Some((id.try_into().ok()?, end))
    }
    if let Some(window @ [b'#', b'0'..=b'9', ..]) = bytes.first_chunk::<12>() {
        let (id, digits) = leading_digits(u64::from_le_bytes(*window[1..].first_chunk()?) ^ splat(b'0'));
        match window[1 + digits..] {
            [..b'0', ..] => return Some((id as u32, &bytes[1 + digits..])),
            [ninth @ ..=b'9', ..b'0', ..] => {
                return Some((id as u32 * 10 + u32::from(ninth - b'0'), &bytes[10..]));
            }
            _ => {}
        }
    }
    any(bytes).map(|(id, end)| (id, &bytes[end..]))
}

pub(crate) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at }
    }

    #[inline(always)]
    fn next_is(&self, byte: u8) -> bool {
        self.bytes.get(self.at) == Some(&byte)
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        self.next_is(byte).then(|| self.at += 1)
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
        let start = self.at;
        if let Some(window) = self.bytes.get(start..start + 48) {
            let length = if window[0] == b'$' { Some(1) } else { short_text_length(window) };
            if let Some(length) = length.filter(|&length| window[length] == b',') {
                self.at += length + 1;
                _ = self.take(b' ');
                return Some(start..start + length);
            }
        }
        self.at = if self.next_is(b'$') {
            start + 1
        } else {
            self.next_is(b'\'').then(|| string_end(self.bytes, start))??
        };
        let text = start..self.at;
        self.comma().map(|()| text)
    }

    /// Steps over the bytes if they come next.
    #[inline(always)]
    pub fn skip(&mut self, known: &[u8]) -> bool {
        let is_next = self.bytes.get(self.at..self.at + known.len()) == Some(known);
        self.at += if is_next { known.len() } else { 0 };
        is_next
    }

    #[inline(always)]
    fn reference(&mut self) -> Option<u64> {
        let (id, rest) = short_reference(self.bytes.get(self.at..)?)?;
        self.at = self.bytes.len() - rest.len();
        Some(id.into())
    }

    /// The attributes of IfcRoot after the GlobalId. Gives the owner history and the name.
    #[inline(always)]
    pub fn rest_of_root(&mut self) -> Option<(Option<u64>, Range<usize>)> {
        let owner = if self.take(b'$').is_some() { None } else { Some(self.reference()?) };
        self.comma()?;
        let name = self.text()?;
        self.text().map(|_| (owner, name))
    }

    /// Appends one reference, or a list of one or more.
    #[inline(always)]
    pub fn references(&mut self, out: &mut Vec<u32>) -> Option<()> {
        let is_list = self.take(b'(').is_some();
        let mut rest = self.bytes.get(self.at..)?;
        loop {
            let (id, after) = short_reference(rest)?;
            out.push(id);
            rest = match after {
                _ if !is_list => after,
                [b',', b' ', next @ ..] | [b',', next @ ..] => {
                    rest = next;
                    continue;
                }
                _ => after.strip_prefix(b")")?,
            };
            self.at = self.bytes.len() - rest.len();
            return Some(());
        }
    }

    /// The closing parenthesis, right before the semicolon at `end`.
    #[inline(always)]
    pub fn close(&mut self, end: usize) -> Option<()> {
        self.take(b')').filter(|()| self.at == end)
    }
}
