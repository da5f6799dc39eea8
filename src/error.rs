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

    pub(crate) fn model(file: impl fmt::Display, error: idsieve_index::Error) -> Self {
        match error {
            idsieve_index::Error::Io(error) => Self::io(file, &error),
            idsieve_index::Error::Cancelled => Self::new(ErrorKind::Cancelled, file, error),
            _ => Self::new(ErrorKind::Model, file, error),
        }
    }
}
