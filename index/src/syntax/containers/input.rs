//! An opened file, stream or block of memory.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;

use super::content::{Content, read_start, sniff};
use super::endings::{is_name_of_model, with_name};
use super::handle::{Handle, Hosted};
use super::members::{archive_may_hold_model, ends_in_archive};

pub(crate) enum Data {
    /// A regular file.
    File(Handle),
    Memory(Bytes),
    Stream(Box<dyn Read + Send>),
}

impl Data {
    pub fn into_reader(self) -> Box<dyn Read + Send> {
        match self {
            Self::File(file) => Box::new(file.reader()),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes)),
            Self::Stream(stream) => stream,
        }
    }

    pub fn into_bytes(self) -> io::Result<Bytes> {
        if let Self::Memory(bytes) = self {
            return Ok(bytes);
        }
        let mut bytes = Vec::new();
        self.into_reader().read_to_end(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// Bytes to be read once, whose kind is known.
pub struct OpenInput {
    pub(crate) content: Content,
    pub(crate) data: Data,
}

impl OpenInput {
    /// Opens a file, a pipe or a device.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        if !file.metadata()?.is_file() {
            return Self::from_stream(Box::new(file));
        }
        Self::from_handle(file.into())
    }

    /// Takes a file that is not the operating system's.
    pub fn hosted(file: Arc<dyn Hosted>) -> io::Result<Self> {
        Self::from_handle(Handle::Hosted(file))
    }

    fn from_handle(file: Handle) -> io::Result<Self> {
        let start = read_start(&mut file.reader())?;
        let content = match sniff(&start) {
            Content::Unknown if ends_in_archive(&start, file.reader())? => Content::OtherArchive,
            content => content,
        };
        Ok(Self { content, data: Data::File(file) })
    }

    /// Takes a stream, such as standard input.
    pub fn from_stream(mut stream: Box<dyn Read + Send>) -> io::Result<Self> {
        let start = read_start(&mut stream)?;
        Ok(Self { content: sniff(&start), data: Data::Stream(Box::new(Cursor::new(start).chain(stream))) })
    }

    /// Takes bytes that are in memory.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        let bytes = Bytes::from_owner(bytes);
        Self { content: sniff(&read_start(&mut &bytes[..]).unwrap_or_default()), data: Data::Memory(bytes) }
    }

    /// Lets the name of the file tell what its first bytes do not.
    pub fn named(self, name: &str) -> Self {
        Self { content: with_name(self.content, name), ..self }
    }

    /// Whether a file that was found under this name is a model, or is an archive that may hold a model or an IDS.
    pub fn may_hold_model(&self, name: &str) -> bool {
        match (self.content, &self.data) {
            (Content::Zip, Data::File(file)) => archive_may_hold_model(file.reader(), name),
            (content, _) => content.is_model() || content.is_unread_model() || is_name_of_model(name),
        }
    }

    /// What the bytes are.
    pub fn content(&self) -> Content {
        self.content
    }

    /// Whether this is a regular file, which can be opened again.
    pub fn is_file(&self) -> bool {
        matches!(self.data, Data::File(_))
    }

    /// The bytes, from their start.
    pub fn into_reader(self) -> impl Read {
        self.data.into_reader()
    }
}
