//! Why a read stops: a fault in the file, or the caller's wish.

use std::{fmt, io};

/// Told the bytes read so far and, where known, the total. Returning `false` cancels the read.
pub type Progress<'a> = &'a (dyn Fn(u64, Option<u64>) -> bool + Sync);

/// Why a model could not be read. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The operating system refused.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file is not a model or an index that can be read.
    #[error("{0}")]
    Format(String),
    /// The STEP text is faulty.
    #[error("line {line}: {message}")]
    Syntax {
        /// Counted from 1.
        line: u64,
        /// The cause.
        message: String,
    },
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// A position in some bytes, and a message about what is wrong there.
pub(crate) type ErrorAt = (usize, String);

pub(crate) const CHANGED: &str = "the file was changed or cut short while it was being read; check it again";

impl ReadError {
    /// Converts the error of a read within the file's known size, where an early end means that the file has changed.
    pub(crate) fn of_rereading(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof { Self::format(CHANGED) } else { error.into() }
    }

    pub(crate) fn format(message: impl fmt::Display) -> Self {
        Self::Format(message.to_string())
    }
}

/// The start of some input, for quoting in a message.
pub(crate) fn excerpt(bytes: &[u8]) -> String {
    let line = bytes.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let more = if line.len() > 40 { "…" } else { "" };
    format!("`{}{more}`", String::from_utf8_lossy(&line[..line.len().min(40)]))
}
