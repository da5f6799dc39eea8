//! Finding files.

pub(crate) mod glob;
pub(crate) mod walk;
