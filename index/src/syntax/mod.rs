//! The STEP physical file (ISO 10303-21), from the archive that it comes in down to the escapes in its strings.

pub(crate) mod bytes;
pub(crate) mod containers;
pub(crate) mod grammar;
pub(crate) mod header;
pub(crate) mod scanner;
pub(crate) mod shortcuts;
pub(crate) mod strings;
