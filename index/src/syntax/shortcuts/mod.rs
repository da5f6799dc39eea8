//! Faster ways to read parameters that are written as exporters usually write them.
//!
//! A shortcut decides nothing: where it gives `None`, the grammar reads the same text. A property test holds each
//! shortcut to the grammar, and `cargo bench shortcuts` shows what it gains.

pub(crate) mod cursor;
pub(crate) mod number_lists;
#[cfg(test)]
mod tests;
