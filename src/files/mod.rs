//! Finding, opening and writing files, once.

pub(crate) mod glob;
pub(crate) mod output;
mod paths;
#[cfg(feature = "cli")]
pub(crate) mod sort;
pub(crate) mod toml_file;
pub(crate) mod walk;
