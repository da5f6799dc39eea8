//! The SIMD scanner: record ends by quote parity, 64 bytes at a time, and record heads by comparison.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::end::End;
use super::head::{Keywords, PlainHead};
use super::text::follows_shift;
use super::{eight_digits, instance_id, splat};

/// Proof that the processor has the features that this module enables.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        static HAS_ALL: LazyLock<bool> = LazyLock::new(|| {
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("pclmulqdq")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("popcnt")
        });
        HAS_ALL.then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn run<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` exists only if the processor has the features that `run` enables.
        unsafe { run(work) }
    }

    /// Appends the ends of plain records from `start`. Returns the start of the first statement that needs
    /// the portable scanner, if there is one: it has a comment, a `\S\'`, a `;` in a string, a zero
    /// byte, or other than one `=`.
    pub fn split(self, bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
        // SAFETY: `self` exists only if the processor has the features that `split` enables.
        unsafe { split(bytes, start, ends) }
    }

    /// Up to 63 less than [`super::split::inert_length`].
    pub fn inert_blocks(self, bytes: &[u8]) -> usize {
        // SAFETY: `self` exists only if the processor has the features that `inert_blocks` enables.
        unsafe { inert_blocks(bytes) }
    }

    /// Fills in the heads of the records from `start`, for as long as they begin like `form` and are of a known
    /// class in upper case. Returns how many that was.
    pub fn heads(
        self,
        bytes: &[u8],
        start: usize,
        ends: &[End],
        form: &Form,
        keywords: &Keywords,
        out: &mut [PlainHead],
    ) -> usize {
        // SAFETY: `self` exists only if the processor has the features that `heads` enables.
        unsafe { heads(bytes, start, ends, form, keywords, out) }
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

const fn table(mut bytes: &[u8]) -> [u8; 32] {
    let mut table = [0; 32];
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize % 16], table[*byte as usize % 16 + 16], bytes) = (*byte, *byte, rest);
    }
    table
}

/// Marks zeros and the bytes of a [`table`]. Those must differ in their low halves, so that one look-up finds them all.
#[target_feature(enable = "avx2")]
fn among(table: [u8; 32], [low, high]: [__m256i; 2]) -> [__m256i; 2] {
    let table = load(&table);
    [
        _mm256_cmpeq_epi8(low, _mm256_shuffle_epi8(table, low)),
        _mm256_cmpeq_epi8(high, _mm256_shuffle_epi8(table, high)),
    ]
}

#[target_feature(enable = "avx2")]
fn inert_blocks(bytes: &[u8]) -> usize {
    let mut length = 0;
    for block in bytes.as_chunks().0 {
        if any(among(const { table(b"';=/\n") }, halves(block))) {
            break;
        }
        length += 64;
    }
    length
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

#[target_feature(enable = "avx2")]
fn equal([low, high]: [__m256i; 2], byte: u8) -> u64 {
    let byte = _mm256_set1_epi8(byte as i8);
    mask([_mm256_cmpeq_epi8(low, byte), _mm256_cmpeq_epi8(high, byte)])
}

#[target_feature(enable = "avx2")]
fn halves(block: &[u8; 64]) -> [__m256i; 2] {
    [load(&block.as_chunks().0[0]), load(&block.as_chunks().0[1])]
}

/// Blocks that are scanned in one way. A block has at most 32 ends, since each needs its `=`.
const STRIP: usize = 8;
const FOUND: usize = 2 * 32 * STRIP;

/// Where a scan stands.
#[derive(Clone, Copy)]
struct Scan {
    at: usize,
    /// All ones while inside a string, and between a record's `=` and its `;`.
    in_string: u64,
    in_record: u64,
    count: usize,
}

/// Ends gather here first, so that two can be written for every block without a branch.
type Found = [End; FOUND + 2];

/// Those of the apostrophes in the block at `base` that follow `\S\`.
#[cold]
#[inline(never)]
fn shifted(bytes: &[u8], base: usize, quotes: u64) -> u64 {
    let set = (0..64).filter(|bit| quotes >> bit & 1 == 1 && follows_shift(bytes, base + bit));
    set.fold(0, |all, bit| all | 1 << bit)
}

impl Scan {
    /// Takes a block's ends up to the first byte that is hard, and tells whether there is none.
    #[inline]
    #[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
    fn take(&mut self, mut semicolons: u64, equals: u64, hard: u64, found: &mut Found) -> bool {
        let records = running_parity(semicolons | equals) ^ self.in_record;
        let hard = hard | (semicolons & records) | (equals & !records);
        self.in_record = ((records as i64) >> 63) as u64;
        semicolons &= hard.wrapping_sub(1) & !hard;
        let mut slot = self.count;
        self.count += semicolons.count_ones() as usize;
        loop {
            for end in &mut found[slot % FOUND..][..2] {
                *end = End(self.at as u32 + semicolons.trailing_zeros());
                semicolons &= semicolons.wrapping_sub(1);
            }
            if semicolons == 0 {
                self.at += 64;
                return hard == 0;
            }
            slot += 2;
        }
    }

    /// Scans up to the first block that may have a string or a comment, and gives the rest. `None` at a hard byte.
    #[inline]
    #[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
    fn without_text<'a>(&mut self, mut blocks: &'a [[u8; 64]], found: &mut Found) -> Option<&'a [[u8; 64]]> {
        while let [block, rest @ ..] = blocks {
            let halves = halves(block);
            let special = mask(among(const { table(b"';=/") }, halves));
            if special == 0 {
                self.at += 64;
            } else {
                let (semicolons, equals) = (equal(halves, b';'), equal(halves, b'='));
                if special != semicolons | equals {
                    break;
                }
                self.take(semicolons, equals, 0, found).then_some(())?;
            }
            blocks = rest;
        }
        Some(blocks)
    }

    /// Scans any blocks, and tells whether they touch a string. `None` at a hard byte.
    #[inline]
    #[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
    fn with_text(&mut self, bytes: &[u8], blocks: &[[u8; 64]], found: &mut Found) -> Option<bool> {
        let mut after_escape =
            u64::from(matches!(bytes.get(self.at.wrapping_sub(1)), Some(b'\\' | b'\n' | b'\r')));
        let mut all_strings = self.in_string;
        for block in blocks {
            let halves = halves(block);
            let (quotes, semicolons, equals) =
                (equal(halves, b'\''), equal(halves, b';'), equal(halves, b'='));
            let (slashes, escapes) =
                (mask(among(const { table(b"/") }, halves)), mask(among(const { table(b"\\\n\r") }, halves)));
            let strings = running_parity(quotes) ^ self.in_string;
            // Only a zero is in both tables.
            let mut hard = slashes & (escapes | !strings) | semicolons & strings;
            let suspects = quotes & (2u64.wrapping_mul(escapes) + after_escape);
            if suspects != 0 {
                hard |= shifted(bytes, self.at, suspects);
            }
            (self.in_string, after_escape) = (((strings as i64) >> 63) as u64, escapes >> 63);
            all_strings |= strings;
            self.take(semicolons, equals & !strings, hard, found).then_some(())?;
        }
        Some(all_strings != 0)
    }
}

#[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
fn split(bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
    let (mut blocks, tail) = bytes[start..].as_chunks::<64>();
    let mut last = [[b' '; 64]];
    last[0][..tail.len()].copy_from_slice(tail);
    let (known, mut found, mut last) = (ends.len(), [End(0); FOUND + 2], Some(&last[..]));
    let (mut scan, mut has_text) = (Scan { at: start, in_string: 0, in_record: 0, count: 0 }, false);
    let is_hard = loop {
        let strip = if blocks.is_empty() { last.take() } else { blocks.split_off(..STRIP.min(blocks.len())) };
        let Some(strip) = strip else { break false };
        // Text is expected until a whole strip has none: a branch that cannot be foreseen costs more than it saves.
        let Some(rest) = (if has_text { Some(strip) } else { scan.without_text(strip, &mut found) }) else {
            break true;
        };
        if !rest.is_empty() {
            let Some(had_text) = scan.with_text(bytes, rest, &mut found) else { break true };
            has_text = had_text;
        }
        if scan.count > FOUND / 2 {
            ends.extend_from_slice(&found[..std::mem::take(&mut scan.count)]);
        }
    };
    ends.extend_from_slice(&found[..scan.count]);
    is_hard.then(|| ends[known..].last().map_or(start, |end| end.at() + 1))
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
fn heads(
    bytes: &[u8],
    mut start: usize,
    ends: &[End],
    form: &Form,
    keywords: &Keywords,
    out: &mut [PlainHead],
) -> usize {
    let (expected, slack, open) = (load(&form.bytes), load(&form.slack), _mm256_set1_epi8(b'(' as i8));
    // Both are below 32; saying so spares the bounds checks.
    let (digits, keyword) = (usize::from(form.digits.start % 32), usize::from(form.keyword % 32));
    let shift = 64 - 8 * form.digits.len() as u32;
    let same = |a, b| _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32;
    let (base, Some(last)) = (form.base, bytes.len().checked_sub(104)) else { return 0 };
    for (taken, (&end, out)) in ends.iter().zip(out).enumerate() {
        if start > last || end.runs_on() {
            return taken;
        }
        let window = &bytes[start..start + 104];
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
        let id = base + eight_digits((word(digits) ^ splat(b'0')).wrapping_shl(shift));
        *out = PlainHead { id, class, open: (start + keyword + length) as u32 };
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
