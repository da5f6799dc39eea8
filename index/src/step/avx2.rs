//! The SIMD scanner: record ends by quote parity, 64 bytes at a time, and record heads by comparison.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::end::End;
use super::head::{Keywords, PlainHead};
use super::text::follows_shift;
use super::{eight_digits, instance_id, splat};

/// Proof that the processor has the features that this module enables.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("pclmulqdq")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        has_all.then_some(Self(()))
    }

    /// Appends the ends of plain records from `start`. Returns the start of the first statement that needs
    /// the portable scanner, if there is one: it has a comment, a `\S\'`, a `;` in a string, a zero
    /// byte, or other than one `=`.
    pub fn split(self, bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
        // SAFETY: `self` exists only if the processor has the features that `split` enables.
        unsafe { split(bytes, start, ends) }
    }

    /// Gives `visit` the heads of the records from `start`, for as long as they begin like `form` and are of a known
    /// class in upper case. Returns how many that was.
    pub fn heads(
        self,
        bytes: &[u8],
        start: usize,
        ends: &[End],
        form: &Form,
        keywords: &Keywords,
        visit: impl FnMut(PlainHead, End),
    ) -> usize {
        // SAFETY: `self` exists only if the processor has the features that `heads` enables.
        unsafe { heads(bytes, start, ends, form, keywords, visit) }
    }
}

/// How a record begins, up to its keyword: `\r\n#12345= `. An exporter writes nearly every record like the one
/// before, but for the last digits of the id, so one comparison replaces the parsing of all this.
pub(crate) struct Form {
    /// The bytes, with `0` for each digit that may differ.
    bytes: [u8; 32],
    /// How much each byte may differ, bitwise: 9 for those digits, and anything from the keyword on.
    slack: [u8; 32],
    digits: std::ops::Range<u8>,
    /// The id with those digits as zeros.
    base: u64,
    keyword: u8,
}

impl Form {
    /// The form of the record at `start`, if the bytes before its keyword are few and hold no comment.
    pub fn of(bytes: &[u8], start: usize) -> Option<Self> {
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

#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: the reference is to 32 bytes, and this load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

#[target_feature(enable = "avx2")]
fn either(a: [__m256i; 2], b: [__m256i; 2]) -> [__m256i; 2] {
    [_mm256_or_si256(a[0], b[0]), _mm256_or_si256(a[1], b[1])]
}

#[target_feature(enable = "avx2")]
fn mask([low, high]: [__m256i; 2]) -> u64 {
    u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
}

#[target_feature(enable = "avx2")]
fn any([low, high]: [__m256i; 2]) -> bool {
    _mm256_movemask_epi8(_mm256_or_si256(low, high)) != 0
}

/// Bit `n` of the result is the parity of bits `0..=n`: a carry-less product with all ones.
#[target_feature(enable = "avx2,pclmulqdq")]
fn running_parity(bits: u64) -> u64 {
    _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_set_epi64x(0, bits as i64), _mm_set1_epi8(-1), 0)) as u64
}

#[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
fn split(bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
    let (blocks, tail) = bytes[start..].as_chunks::<64>();
    let mut last = [b' '; 64];
    last[..tail.len()].copy_from_slice(tail);
    let specials = load(b"\0\0\0\0\0\0\0'\0\0\0;\0=\0/\0\0\0\0\0\0\0'\0\0\0;\0=\0/");
    let known = ends.len();
    // Ends gather here first, so that two can be written for every block without a branch.
    let (mut found, mut count) = ([End(0); 256], 0);
    // All ones while inside a string, and between a record's `=` and its `;`.
    let (mut in_string, mut in_record, mut hard) = (0u64, 0u64, 0);
    for number in 0..=blocks.len() {
        let block = blocks.get(number).unwrap_or(&last).as_chunks().0;
        let halves = [load(&block[0]), load(&block[1])];
        let equal = |byte: u8| {
            let byte = _mm256_set1_epi8(byte as i8);
            [_mm256_cmpeq_epi8(halves[0], byte), _mm256_cmpeq_epi8(halves[1], byte)]
        };
        // The five bytes that matter differ in their low halves, so one table look-up finds them all.
        let special = [
            _mm256_cmpeq_epi8(halves[0], _mm256_shuffle_epi8(specials, halves[0])),
            _mm256_cmpeq_epi8(halves[1], _mm256_shuffle_epi8(specials, halves[1])),
        ];
        if !any(special) {
            continue;
        }
        let base = start + number * 64;
        let (mut semicolons, mut equals) = (mask(equal(b';')), mask(equal(b'=')));
        if mask(special) != semicolons | equals || in_string != 0 {
            let quotes = mask(equal(b'\''));
            let mut suspects =
                quotes & (mask(either(equal(b'\\'), either(equal(b'\n'), equal(b'\r')))) << 1 | 1);
            while suspects != 0 {
                let bit = suspects.trailing_zeros();
                hard |= u64::from(follows_shift(bytes, base + bit as usize)) << bit;
                suspects &= suspects - 1;
            }
            let strings = running_parity(quotes) ^ in_string;
            hard |= mask(special) & !(semicolons | equals | quotes | strings) | semicolons & strings;
            hard |= mask(equal(0));
            (semicolons, equals) = (semicolons & !strings, equals & !strings);
            in_string = ((strings as i64) >> 63) as u64;
        }
        let records = running_parity(semicolons | equals) ^ in_record;
        in_record = ((records as i64) >> 63) as u64;
        hard |= semicolons & records | equals & !records;
        semicolons &= hard.wrapping_sub(1) & !hard;
        let mut slot = count;
        count += semicolons.count_ones() as usize;
        loop {
            for _ in 0..2 {
                found[slot % 256] = End(base as u32 + semicolons.trailing_zeros());
                semicolons &= semicolons.wrapping_sub(1);
                slot += 1;
            }
            if semicolons == 0 {
                break;
            }
        }
        if hard != 0 {
            break;
        }
        if count > 128 {
            ends.extend_from_slice(&found[..count]);
            count = 0;
        }
    }
    ends.extend_from_slice(&found[..count]);
    (hard != 0).then(|| ends[known..].last().map_or(start, |end| end.at() + 1))
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn heads(
    bytes: &[u8],
    mut start: usize,
    ends: &[End],
    form: &Form,
    keywords: &Keywords,
    mut visit: impl FnMut(PlainHead, End),
) -> usize {
    let (expected, slack, open) = (load(&form.bytes), load(&form.slack), _mm256_set1_epi8(b'(' as i8));
    // Both are below 32; saying so spares the bounds checks.
    let (digits, keyword) = (usize::from(form.digits.start % 32), usize::from(form.keyword % 32));
    let shift = 64 - 8 * form.digits.len() as u32;
    let same = |a, b| _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32;
    for (taken, &end) in ends.iter().enumerate() {
        let Some(window) = bytes.get(start..start + 104).filter(|_| !end.runs_on()) else { return taken };
        let vector = |at: usize| load(&window[at..at + 32].as_chunks().0[0]);
        let word = |at: usize| u64::from_le_bytes(window[at..at + 8].as_chunks().0[0]);
        let name = vector(keyword);
        let mut length = same(name, open).trailing_zeros() as usize;
        if length == 32 {
            length += same(vector(keyword + 32), open).trailing_zeros() as usize;
        }
        if same(_mm256_max_epu8(_mm256_xor_si256(vector(0), expected), slack), slack) != u32::MAX
            || !(7..64).contains(&length)
        {
            return taken;
        }
        let mut slot = Keywords::slot(word(keyword), word(keyword + length - 7));
        let class = loop {
            let Some((known, class)) = keywords.padded(slot) else { return taken };
            // The name is padded with parentheses, so the same bytes up to the keyword's own mean the same length.
            let matched = same(name, load(&known.as_chunks().0[0])).trailing_ones() as usize;
            if matched > length
                || matched == 32 && known[32..=length] == window[keyword + 32..=keyword + length]
            {
                break class;
            }
            slot += 1;
        };
        let id = form.base + eight_digits((word(digits) ^ splat(b'0')).wrapping_shl(shift));
        visit(PlainHead { id, class, open: (start + keyword + length) as u32 }, end);
        start = end.at() + 1;
    }
    ends.len()
}

/// The offset of the first apostrophe, or 32. Every x86-64 processor has the instructions for this.
#[inline(always)]
pub(super) fn first_apostrophe(bytes: &[u8; 32]) -> usize {
    // SAFETY: SSE2 is part of x86-64, both loads are within the 32 bytes, and they need no alignment.
    let half = |at: usize| unsafe {
        let half = _mm_loadu_si128(bytes[at..].as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(half, _mm_set1_epi8(b'\'' as i8))) as u32
    };
    (half(0) | half(16) << 16).trailing_zeros() as usize
}
