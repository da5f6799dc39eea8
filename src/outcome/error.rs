//! The error type of the library.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, io};

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened, read or written.
    Io,
    /// A model or a stored index cannot be read.
    Model,
    /// An IDS file cannot be read.
    Rules,
    /// An option, a configuration, a waiver file or a baseline is faulty.
    Usage,
    /// The progress callback asked to stop.
    Cancelled,
    /// A fault in idsieve itself.
    Internal,
}

/// An error whose message names the file, the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self { kind, message: format!("{file}: {cause}") }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Usage, message: message.into() }
    }

    pub(crate) fn io(file: impl fmt::Display, error: &io::Error) -> Self {
        let text = error.to_string();
        Self::new(ErrorKind::Io, file, text.split(" (os error").next().unwrap_or_default())
    }
}

/// Turns a panic in the work on one file into that file's error, so that the panic neither counts as a verdict nor
/// stops the work on other files.
pub(crate) fn contained<T>(file: impl fmt::Display, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let message = format!("a fault in idsieve stopped the work: {}", cause.unwrap_or("a panic"));
        Err(Error::new(ErrorKind::Internal, file, message))
    })
}
