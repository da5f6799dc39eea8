//! x86-64 with AVX2, which is looked for at run time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::sync::LazyLock;

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Native(());

/// For instructions that touch no memory, in a method of [`Native`].
macro_rules! enabled {
    ($instructions:expr) => {
        // SAFETY: a `Native` exists only if the processor has the features that `detect` asks for.
        unsafe { $instructions }
    };
}

impl Simd for Native {
    type Bytes = __m256i;

    fn detect() -> Option<Self> {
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
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,pclmulqdq,bmi1,bmi2,popcnt")]
        fn run<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` exists only if the processor has the features that `run` enables.
        unsafe { run(work) }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> Self::Bytes {
        // SAFETY: `self` proves AVX2, the reference is to 32 bytes, and this load needs no alignment.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Bytes {
        enabled!(_mm256_set1_epi8(byte as i8))
    }

    #[inline(always)]
    fn equal(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes {
        enabled!(_mm256_cmpeq_epi8(a, b))
    }

    #[inline(always)]
    fn close(self, a: Self::Bytes, b: Self::Bytes, slack: Self::Bytes) -> Self::Bytes {
        enabled!(_mm256_cmpeq_epi8(_mm256_max_epu8(_mm256_xor_si256(a, b), slack), slack))
    }

    #[inline(always)]
    fn look_up(self, table: Self::Bytes, bytes: Self::Bytes) -> Self::Bytes {
        enabled!(_mm256_shuffle_epi8(table, bytes))
    }

    #[inline(always)]
    fn mask(self, marks: Self::Bytes) -> u32 {
        enabled!(_mm256_movemask_epi8(marks) as u32)
    }

    #[inline(always)]
    fn any(self, [low, high]: [Self::Bytes; 2]) -> bool {
        self.mask(enabled!(_mm256_or_si256(low, high))) != 0
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        // A carry-less product with all ones.
        enabled!(
            _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_set_epi64x(0, bits as i64), _mm_set1_epi8(-1), 0))
                as u64
        )
    }
}

/// The offset of the first apostrophe, or 32. Every x86-64 processor has the instructions for this.
#[inline(always)]
pub(crate) fn first_apostrophe(bytes: &[u8; 32]) -> usize {
    // SAFETY: SSE2 is part of x86-64, both loads are within the 32 bytes, and they need no alignment.
    let half = |at: usize| unsafe {
        let half = _mm_loadu_si128(bytes[at..].as_ptr().cast());
        _mm_movemask_epi8(_mm_cmpeq_epi8(half, _mm_set1_epi8(b'\'' as i8))) as u32
    };
    (half(0) | half(16) << 16).trailing_zeros() as usize
}
