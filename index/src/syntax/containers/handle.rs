//! An open file, which is read at any place so that threads can share it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::stamp::Stamp;
use crate::support::error::{CHANGED, ReadError};

/// A file that is not the operating system's, such as one that a browser hands over.
pub trait Hosted: Send + Sync + RefUnwindSafe {
    /// In bytes.
    fn size(&self) -> u64;
    /// Fills all of `bytes`.
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()>;
    /// A new and empty file, to unpack this one into.
    fn scratch(&self) -> Arc<dyn Hosted>;
    /// Adds to the end of a [`Hosted::scratch`] file.
    fn append(&self, bytes: &[u8]) -> io::Result<()>;
}

/// The alignment of the buffer that a read fills. AMD's Zen 3 copies five times as slowly to an address that is a few
/// bytes past the file offset's place in a page, as a fresh allocation is.
pub(crate) const ALIGNMENT: usize = 64;

/// How many bytes of a buffer to leave out, so that a read after `kept` more of them is aligned.
pub(crate) fn padding(buffer: &[u8], kept: usize) -> usize {
    (buffer.as_ptr().addr() + kept).wrapping_neg() % ALIGNMENT
}

#[derive(Clone)]
pub(crate) enum Handle {
    System(Arc<File>),
    Hosted(Arc<dyn Hosted>),
}

impl From<File> for Handle {
    fn from(file: File) -> Self {
        Self::System(Arc::new(file))
    }
}

impl Handle {
    pub fn stamp(&self) -> io::Result<Stamp> {
        match self {
            Self::System(file) => Ok(Stamp::of(&file.metadata()?)),
            Self::Hosted(file) => Ok(Stamp { size: file.size(), ..Stamp::default() }),
        }
    }

    /// Fails if the file has been written to since it had the stamp `before`.
    pub fn verify_unchanged(&self, before: &Stamp) -> Result<(), ReadError> {
        let now = self.stamp()?;
        let is_unchanged = now.size == before.size && now.modified == before.modified;
        if is_unchanged { Ok(()) } else { Err(ReadError::format(CHANGED)) }
    }

    pub fn read_at(&self, mut bytes: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.read_some(bytes, offset) {
                Ok(0) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Ok(count) => (bytes, offset) = (&mut bytes[count..], offset + count as u64),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn read_some(&self, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
        match self {
            #[cfg(unix)]
            Self::System(file) => std::os::unix::fs::FileExt::read_at(&**file, bytes, offset),
            #[cfg(windows)]
            Self::System(file) => std::os::windows::fs::FileExt::seek_read(&**file, bytes, offset),
            #[cfg(not(any(unix, windows)))]
            Self::System(_) => Err(io::ErrorKind::Unsupported.into()),
            Self::Hosted(file) => {
                let count = file.size().saturating_sub(offset).min(bytes.len() as u64) as usize;
                file.read_at(&mut bytes[..count], offset).map(|()| count)
            }
        }
    }

    /// A reader that begins at the file's start and keeps its own position.
    pub fn reader(&self) -> HandleReader {
        HandleReader { file: self.clone(), position: 0 }
    }
}

pub(crate) struct HandleReader {
    file: Handle,
    position: u64,
}

impl Read for HandleReader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.read_some(bytes, self.position).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for HandleReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.file.stamp()?.size.checked_add_signed(step),
        };
        self.position = position.filter(|&at| at <= i64::MAX as u64).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
