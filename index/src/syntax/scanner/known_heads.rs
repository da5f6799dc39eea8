//! Reads the heads of many records in a row.

use super::end::End;
use super::head::{Head, PlainHead, head};
use super::keywords::Keywords;
use super::simd_heads::plain_heads;
use super::split::Scanner;
use crate::syntax::bytes::skip_space;

/// Fills `heads` with the heads of the statements from number `first` on, and tells how many it filled.
/// Zero means that the statement `first` is not a sound record of a known class.
#[inline]
pub(crate) fn known_heads(
    scanner: Scanner,
    bytes: &[u8],
    ends: &[End],
    first: usize,
    keywords: &Keywords,
    heads: &mut [PlainHead],
) -> usize {
    let start = first.checked_sub(1).map_or(0, |before| ends[before].at() + 1);
    let alike =
        scanner.simd().map_or(0, |simd| plain_heads(simd, bytes, start, &ends[first..], keywords, heads));
    if alike > 0 {
        return alike;
    }
    let Some(head) = sound_head(bytes, start, ends[first]) else { return 0 };
    let Some(class) = keywords.class(&bytes[head.keyword]) else { return 0 };
    heads[0] = PlainHead { id: head.id, class, open: head.open as u32 };
    1
}

/// The head of the statement from `start` to `end`, if that is one whole record.
pub(crate) fn sound_head(bytes: &[u8], start: usize, end: End) -> Option<Head> {
    let hash = Some(skip_space(bytes, start)).filter(|&at| bytes.get(at) == Some(&b'#') && !end.runs_on())?;
    head(bytes, hash).filter(|head| head.open < end.at())
}
