//! Lets a hot loop use instructions that not every processor has.

/// Runs `work` compiled for AVX2, BMI and POPCNT if the processor has them. That reaches only what is inlined into
/// it, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_best_instructions<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = crate::step::avx2::Avx2::detect() {
        return simd.run(work);
    }
    work()
}
