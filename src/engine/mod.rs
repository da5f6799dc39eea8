//! Holds rules against models. It is handed its input, and knows no files, clock or terminal.

pub(crate) mod builtin;
pub(crate) mod checker;
pub(crate) mod checks;
pub(crate) mod contents;
mod diagnose;
mod evidence;
pub(crate) mod execute;
mod global_id;
mod indexing;
pub(crate) mod input;
pub(crate) mod locate;
pub(crate) mod mend;
pub(crate) mod model;
pub(crate) mod query;
pub(crate) mod rules;
pub(crate) mod source_handle;
pub(crate) mod validate;
mod verdict;
