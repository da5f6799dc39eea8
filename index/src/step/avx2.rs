//! Record ends by quote parity, 64 bytes at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::split::End;
use super::text::follows_shift;

/// Appends the ends of plain records from `start`, and returns the start of the first statement that
/// needs the portable scanner: one with a comment, a `\S\'`, other than one `=`, or in the last bytes.
pub(super) fn split_simple(bytes: &[u8], start: usize, ends: &mut Vec<End>) -> usize {
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("pclmulqdq")
        && is_x86_feature_detected!("bmi1")
    {
        // SAFETY: the processor has just been found to have the features that `split` enables.
        unsafe { split(bytes, start, ends) }
    } else {
        start
    }
}

#[target_feature(enable = "avx2,pclmulqdq,bmi1")]
fn split(bytes: &[u8], mut start: usize, ends: &mut Vec<End>) -> usize {
    let first = start;
    // All ones while inside a string, and between a record's `=` and its `;`.
    let (mut in_string, mut in_record) = (0u64, 0u64);
    for (number, block) in bytes[first..].as_chunks::<64>().0.iter().enumerate() {
        // SAFETY: `block` is 64 bytes long, and these loads need no alignment.
        let halves = unsafe {
            [_mm256_loadu_si256(block.as_ptr().cast()), _mm256_loadu_si256(block[32..].as_ptr().cast())]
        };
        let equal = |byte: u8| {
            let byte = _mm256_set1_epi8(byte as i8);
            [_mm256_cmpeq_epi8(halves[0], byte), _mm256_cmpeq_epi8(halves[1], byte)]
        };
        let [quotes, semicolons, equals, slashes] = [equal(b'\''), equal(b';'), equal(b'='), equal(b'/')];
        let any = either(either(quotes, semicolons), either(equals, slashes));
        if _mm256_movemask_epi8(_mm256_or_si256(any[0], any[1])) == 0 {
            continue;
        }
        let base = first + number * 64;
        let quotes = mask(quotes);
        let mut hard = 0;
        let mut suspects = quotes & (mask(either(equal(b'\\'), either(equal(b'\n'), equal(b'\r')))) << 1 | 1);
        while suspects != 0 {
            let bit = suspects.trailing_zeros();
            hard |= u64::from(follows_shift(bytes, base + bit as usize)) << bit;
            suspects &= suspects - 1;
        }
        let strings = running_parity(quotes) ^ in_string;
        let (mut semicolons, equals) = (mask(semicolons) & !strings, mask(equals) & !strings);
        let records = running_parity(semicolons | equals) ^ in_record;
        hard |= mask(slashes) & !strings | semicolons & records | equals & !records;
        semicolons &= hard.wrapping_sub(1) & !hard;
        while semicolons != 0 {
            let end = base + semicolons.trailing_zeros() as usize;
            ends.push(End(end as u32));
            start = end + 1;
            semicolons &= semicolons - 1;
        }
        if hard != 0 {
            break;
        }
        in_string = ((strings as i64) >> 63) as u64;
        in_record = ((records as i64) >> 63) as u64;
    }
    start
}

#[target_feature(enable = "avx2")]
fn either(a: [__m256i; 2], b: [__m256i; 2]) -> [__m256i; 2] {
    [_mm256_or_si256(a[0], b[0]), _mm256_or_si256(a[1], b[1])]
}

#[target_feature(enable = "avx2")]
fn mask([low, high]: [__m256i; 2]) -> u64 {
    u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
}

/// Bit `n` of the result is the parity of bits `0..=n`: a carry-less product with all ones.
#[target_feature(enable = "avx2,pclmulqdq")]
fn running_parity(bits: u64) -> u64 {
    _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_set_epi64x(0, bits as i64), _mm_set1_epi8(-1), 0)) as u64
}
