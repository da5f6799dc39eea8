//! Finds where each statement ends, and the id and class of each record, without parsing its parameters.

pub(crate) mod head;
pub(crate) mod keywords;
pub(crate) mod known_heads;
mod simd_ends;
pub(crate) mod split;
pub(crate) mod statement;
