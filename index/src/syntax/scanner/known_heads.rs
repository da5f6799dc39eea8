//! Reads the heads of many records in a row, most of them by comparison with the one before.

use idsieve_schema::ClassId;

use super::head::{End, Head, PlainHead, head};
use super::keywords::{Keywords, first_slot};
use super::split::Scanner;
use crate::support::Simd;
use crate::syntax::bytes::{eight_digits, instance_id, skip_space, splat};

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

/// Fills in the heads of the records from `start`, for as long as they begin like the first and are of a known
/// class. Returns how many that was.
#[inline]
pub(super) fn plain_heads(
    simd: impl Simd,
    bytes: &[u8],
    start: usize,
    ends: &[End],
    keywords: &Keywords,
    out: &mut [PlainHead],
) -> usize {
    let Some(pattern) = HeadPattern::of(bytes, start) else { return 0 };
    simd.run(
        #[inline(always)]
        move || compare(simd, bytes, start, ends, &pattern, keywords, out),
    )
}

/// How a record begins, up to its keyword: `\r\n#12345= `. An exporter writes nearly every record like the one
/// before, but for the last digits of the id, so one comparison replaces the parsing of all this.
struct HeadPattern {
    /// The bytes, with `0` for each digit that may differ.
    bytes: [u8; 32],
    /// How much each byte may differ, bitwise: 9 for those digits, and anything from the keyword on.
    slack: [u8; 32],
    digits: std::ops::Range<u8>,
    /// The id with those digits as zeros.
    base: u64,
    keyword: u8,
}

impl HeadPattern {
    /// The pattern of the record at `start`, if the bytes before its keyword are few and hold no comment.
    fn of(bytes: &[u8], start: usize) -> Option<Self> {
        let mut bytes = *bytes.get(start..)?.first_chunk::<32>()?;
        let hash = bytes.iter().position(|&byte| byte > b' ').filter(|&at| bytes[at] == b'#')?;
        let (id, end) = instance_id(&bytes, hash + 1)?;
        let equals =
            end + bytes[end..].iter().position(|&byte| byte > b' ').filter(|&at| bytes[end + at] == b'=')?;
        let keyword = equals + 1 + bytes[equals + 1..].iter().position(|&byte| byte > b' ')?;
        let digits = (hash + 1).max(end.saturating_sub(8))..end;
        let base = Some(id - id % 100_000_000).filter(|&base| base < u64::MAX - 100_000_000)?;
        let slack =
            std::array::from_fn(|at| if at >= keyword { 255 } else { 9 * u8::from(digits.contains(&at)) });
        bytes[digits.clone()].fill(b'0');
        Some(Self { bytes, slack, digits: digits.start as u8..end as u8, base, keyword: keyword as u8 })
    }
}

#[inline(always)]
fn same<S: Simd>(simd: S, a: S::Bytes, b: S::Bytes) -> u32 {
    simd.mask(simd.equal(a, b))
}

#[inline(always)]
fn compare(
    simd: impl Simd,
    bytes: &[u8],
    mut start: usize,
    ends: &[End],
    pattern: &HeadPattern,
    keywords: &Keywords,
    out: &mut [PlainHead],
) -> usize {
    let expected = simd.load(&pattern.bytes);
    let slack = simd.load(&pattern.slack);
    let open = simd.splat(b'(');
    // Both are below 32; saying so spares the bounds checks.
    let (digits, keyword) = (usize::from(pattern.digits.start % 32), usize::from(pattern.keyword % 32));
    let shift = 64 - 8 * pattern.digits.len() as u32;
    let base = pattern.base;
    let Some(last) = bytes.len().checked_sub(104) else { return 0 };
    let most = ends.len().min(out.len());
    for (taken, (&end, out)) in ends.iter().zip(out).enumerate() {
        if start > last || end.runs_on() {
            return taken;
        }
        let window = &bytes[start..start + 104];
        let bytes_at = |at: usize| &window[at..at + 32].as_chunks().0[0];
        let word = |at: usize| u64::from_le_bytes(window[at..at + 8].as_chunks().0[0]);
        if simd.mask(simd.close(simd.load(bytes_at(0)), expected, slack)) != u32::MAX {
            return taken;
        }
        let name = simd.load(bytes_at(keyword));
        let mut length = same(simd, name, open).trailing_zeros() as usize;
        let mut slot = first_slot(word(keyword), word(keyword + length.wrapping_sub(7) % 32));
        let class = loop {
            let (class, known) = keywords.at(slot);
            // The name is padded with parentheses, so the same bytes up to the keyword's own mean the same length.
            if same(simd, name, simd.load(known)).trailing_ones() as usize > length {
                break class;
            }
            std::hint::cold_path();
            if class == ClassId::FIRST {
                let Some((class, end)) = keywords.before_parenthesis(&window[keyword..]) else {
                    return taken;
                };
                length = end;
                break class;
            }
            slot += 1;
        };
        let id = base + eight_digits((word(digits) ^ splat(b'0')).wrapping_shl(shift));
        *out = PlainHead { id, class, open: (start + keyword + length) as u32 };
        start = end.at() + 1;
    }
    most
}
