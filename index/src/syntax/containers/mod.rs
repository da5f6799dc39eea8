//! What a model's text comes in: a file, a stream, memory or an archive.

pub(crate) mod content;
mod endings;
mod foreign;
pub(crate) mod handle;
pub(crate) mod input;
mod joined;
mod members;
pub(crate) mod source;
pub(crate) mod stamp;
pub(crate) mod text;
pub(crate) mod unpack;
