//! The one grammar of a statement's parameters. [`parser`] turns text into tokens, and [`parameter`] gives typed views of them.

pub(crate) mod flaw;
pub(crate) mod number_shape;
pub(crate) mod numerals;
pub(crate) mod parameter;
pub(crate) mod parser;
mod strict_strings;
#[cfg(test)]
mod tests;
