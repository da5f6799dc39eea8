//! Reads parameters as exporters usually write them. `None` leaves the record to the general parser, so nothing
//! here decides what is valid.

use std::ops::Range;

use super::text::{short_text_length, string_end};
use super::{eight_digits, instance_id, non_digits, short_id, splat};

/// A reference whose id has at most 32 bits, and what follows it.
#[inline(always)]
fn short_reference(bytes: &[u8]) -> Option<(u32, &[u8])> {
    #[inline(never)]
    fn any(bytes: &[u8]) -> Option<(u32, usize)> {
        let (id, end) = instance_id(bytes, 1).filter(|_| bytes[0] == b'#')?;
        Some((id.try_into().ok()?, end))
    }
    bytes.first_chunk().and_then(short_id).or_else(|| any(bytes)).map(|(id, end)| (id, &bytes[end..]))
}

/// Appends the references that follow a member of a list, as long as they have its number of digits and differ from it
/// only in the last eight. Where the next one begins is then known before this one is read, so they are read side by side.
#[inline(always)]
fn more_like<'a>(id: u32, digits: usize, mut rest: &'a [u8], out: &mut Vec<u32>) -> &'a [u8] {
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
        out.push(base + eight_digits(values) as u32);
        rest = &rest[end..];
    }
    rest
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
            let (id, mut after) = short_reference(rest)?;
            out.push(id);
            if is_list && after.first() == Some(&b',') {
                after = more_like(id, rest.len() - after.len() - 1, after, out);
            }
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::step::params::Tape;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_list_is_read_as_the_general_parser_reads_it(
            near in prop::sample::select(&[0, 95, 9_999_995, 99_999_995, 199_999_995, 999_999_995, 4_294_967_290u64][..]),
            steps in prop::collection::vec(0..10u64, 1..12),
            width in 0..12usize,
            comma in prop::sample::select(&[",", ", "][..]),
            damage in prop::option::of((any::<prop::sample::Index>(), prop::sample::select(&b"0,#) ./:A\xB0"[..]))),
        ) {
            let members: Vec<String> = steps.iter().map(|step| format!("#{:0width$}", near + step)).collect();
            let mut text = format!("(({}))", members.join(comma)).into_bytes();
            damage.iter().for_each(|(at, byte)| *at.get_mut(&mut text[1..]) = *byte);
            text.extend([b';'; 20]);
            let (mut cursor, mut ids, mut tape) = (Cursor::new(&text, 1), Vec::new(), Tape::default());
            if cursor.references(&mut ids).is_some() && cursor.take(b')').is_some() {
                prop_assert_eq!(tape.read(&text, 0), Ok(cursor.at));
                prop_assert_eq!(tape.references, Vec::from_iter(ids.into_iter().map(u64::from)));
            } else {
                prop_assert!(damage.is_some() || near > 1 << 31);
            }
        }
    }
}
