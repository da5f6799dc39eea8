//! Finding, opening and writing files.

#[cfg(feature = "batch")]
pub(crate) mod delivery;
#[cfg(feature = "files")]
pub(crate) mod glob;
#[cfg(feature = "files")]
pub(crate) mod names;
#[cfg(feature = "files")]
pub(crate) mod output;
#[cfg(feature = "files")]
mod spool;
pub(crate) mod system;
#[cfg(feature = "files")]
pub(crate) mod toml_file;
#[cfg(feature = "files")]
pub(crate) mod walk;
