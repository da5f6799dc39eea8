//! Data structures and helpers that know nothing of IFC.

pub(crate) mod arrays;
pub(crate) mod dictionary;
pub(crate) mod error;
pub(crate) mod ids;
pub(crate) mod parallel;
pub(crate) mod simd;
