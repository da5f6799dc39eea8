//! 64-bit ARM with NEON.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Native;

/// For instructions that touch no memory.
macro_rules! enabled {
    ($instructions:expr) => {
        // SAFETY: this file is compiled only for targets that have NEON.
        unsafe { $instructions }
    };
}

/// NEON has no instruction for a mask. Each mark keeps the bit of its place among eight, and three rounds of adding
/// neighbours make a byte of each eight. This is the first round.
#[inline(always)]
fn paired([low, high]: [uint8x16_t; 2]) -> uint8x16_t {
    let places = enabled!(vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201)));
    enabled!(vpaddq_u8(vandq_u8(low, places), vandq_u8(high, places)))
}

/// The other two rounds.
#[inline(always)]
fn gathered(low: uint8x16_t, high: uint8x16_t) -> u64 {
    let fours = enabled!(vpaddq_u8(low, high));
    enabled!(vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0))
}

impl Simd for Native {
    type Bytes = [uint8x16_t; 2];

    #[inline(always)]
    fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Self::Bytes {
        // SAFETY: the target has NEON, both loads are within the 32 bytes, and they need no alignment.
        unsafe { [vld1q_u8(bytes.as_ptr()), vld1q_u8(bytes[16..].as_ptr())] }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Bytes {
        [enabled!(vdupq_n_u8(byte)); 2]
    }

    #[inline(always)]
    fn equal(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes {
        enabled!([vceqq_u8(a[0], b[0]), vceqq_u8(a[1], b[1])])
    }

    #[inline(always)]
    fn close(self, a: Self::Bytes, b: Self::Bytes, slack: Self::Bytes) -> Self::Bytes {
        enabled!([vcleq_u8(veorq_u8(a[0], b[0]), slack[0]), vcleq_u8(veorq_u8(a[1], b[1]), slack[1])])
    }

    #[inline(always)]
    fn look_up(self, table: Self::Bytes, bytes: Self::Bytes) -> Self::Bytes {
        bytes.map(|half| enabled!(vqtbl1q_u8(table[0], vandq_u8(half, vdupq_n_u8(15)))))
    }

    #[inline(always)]
    fn mask(self, marks: Self::Bytes) -> u32 {
        gathered(paired(marks), paired(marks)) as u32
    }

    #[inline(always)]
    fn any(self, [low, high]: [Self::Bytes; 2]) -> bool {
        enabled!(
            vmaxvq_u32(vreinterpretq_u32_u8(vorrq_u8(vorrq_u8(low[0], low[1]), vorrq_u8(high[0], high[1]))))
                != 0
        )
    }

    #[inline(always)]
    fn wide_mask(self, [low, high]: [Self::Bytes; 2]) -> u64 {
        gathered(paired(low), paired(high))
    }
}

/// The offset of the first apostrophe, or 32.
#[inline(always)]
pub(crate) fn first_apostrophe(bytes: &[u8; 32]) -> usize {
    Native.mask(Native.equal(Native.load(bytes), Native.splat(b'\''))).trailing_zeros() as usize
}
