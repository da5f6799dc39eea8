//! Lets a hot loop use instructions that not every processor has.

use crate::step::simd::{Native, Simd};

/// On x86-64, runs `work` compiled for AVX2, BMI and POPCNT if the processor has them. That reaches only what is
/// inlined into it, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_best_instructions<R>(work: impl FnOnce() -> R) -> R {
    match Native::detect() {
        Some(simd) => simd.run(work),
        None => work(),
    }
}
