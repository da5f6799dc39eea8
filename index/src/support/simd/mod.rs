//! SIMD instructions behind one trait, which one file for each processor implements.

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"), path = "neon.rs")]
#[cfg_attr(all(target_arch = "wasm32", target_feature = "simd128"), path = "wasm.rs")]
mod native;

pub(crate) use self::native::{Native, first_apostrophe};

/// On x86-64, runs `work` compiled for AVX2, BMI and POPCNT if the processor has them. That reaches only what is
/// inlined into it, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_best_instructions<R>(work: impl FnOnce() -> R) -> R {
    match Native::detect() {
        Some(simd) => simd.run(work),
        None => work(),
    }
}

/// Operations on 32 bytes at once. A value of the type proves that the processor has the instructions.
///
/// The methods are fast only when inlined into [`Simd::run`], so all their callers are `#[inline(always)]`.
pub(crate) trait Simd: Copy {
    type Bytes: Copy;

    fn detect() -> Option<Self>;
    /// Runs `work` compiled for these instructions.
    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    fn load(self, bytes: &[u8; 32]) -> Self::Bytes;
    fn splat(self, byte: u8) -> Self::Bytes;
    /// Marks each place where `a` and `b` are equal, with all ones.
    fn equal(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;
    /// Marks each place where `a ^ b` is at most `slack`.
    fn close(self, a: Self::Bytes, b: Self::Bytes, slack: Self::Bytes) -> Self::Bytes;
    /// For each byte below 128, the entry at its low four bits in a table of 16 that is given twice. For any other,
    /// an entry or zero.
    fn look_up(self, table: Self::Bytes, bytes: Self::Bytes) -> Self::Bytes;
    /// A bit for each mark.
    fn mask(self, marks: Self::Bytes) -> u32;
    fn any(self, marks: [Self::Bytes; 2]) -> bool;

    #[inline(always)]
    fn wide_mask(self, [low, high]: [Self::Bytes; 2]) -> u64 {
        u64::from(self.mask(low)) | u64::from(self.mask(high)) << 32
    }

    /// Bit `n` of the result is the parity of bits `0..=n`.
    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, shift| bits ^ bits << shift)
    }
}
