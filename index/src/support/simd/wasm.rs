//! WebAssembly with 128-bit SIMD.
#![allow(unsafe_code)]

use std::arch::wasm32::*;

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Native;

impl Simd for Native {
    type Bytes = [v128; 2];

    #[inline(always)]
    fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Self::Bytes {
        // SAFETY: both loads are within the 32 bytes, and they need no alignment.
        unsafe { [v128_load(bytes.as_ptr().cast()), v128_load(bytes[16..].as_ptr().cast())] }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Bytes {
        [u8x16_splat(byte); 2]
    }

    #[inline(always)]
    fn equal(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes {
        [u8x16_eq(a[0], b[0]), u8x16_eq(a[1], b[1])]
    }

    #[inline(always)]
    fn close(self, a: Self::Bytes, b: Self::Bytes, slack: Self::Bytes) -> Self::Bytes {
        [u8x16_le(v128_xor(a[0], b[0]), slack[0]), u8x16_le(v128_xor(a[1], b[1]), slack[1])]
    }

    #[inline(always)]
    fn look_up(self, table: Self::Bytes, bytes: Self::Bytes) -> Self::Bytes {
        bytes.map(|half| u8x16_swizzle(table[0], v128_and(half, u8x16_splat(15))))
    }

    #[inline(always)]
    fn mask(self, marks: Self::Bytes) -> u32 {
        u32::from(u8x16_bitmask(marks[0])) | u32::from(u8x16_bitmask(marks[1])) << 16
    }

    #[inline(always)]
    fn any(self, [low, high]: [Self::Bytes; 2]) -> bool {
        v128_any_true(v128_or(v128_or(low[0], low[1]), v128_or(high[0], high[1])))
    }
}

/// The offset of the first apostrophe, or 32.
#[inline(always)]
pub(crate) fn first_apostrophe(bytes: &[u8; 32]) -> usize {
    Native.mask(Native.equal(Native.load(bytes), Native.splat(b'\''))).trailing_zeros() as usize
}
