//! Where a model or a file of rules comes from.

use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use idsieve_index::{Content, Stamp};

use crate::outcome::error::{Error, Result};

/// What a model without a file is called, unless its name is between angle brackets.
pub(crate) const STANDARD_INPUT: &str = "standard input";

/// The last part of the name of an input, if that can be the name of a file.
pub(crate) fn file_name(name: &str) -> Option<String> {
    let is_nameless = name == STANDARD_INPUT || name.starts_with('<') && name.ends_with('>');
    name.rsplit(['/', '\\']).next().filter(|_| !is_nameless).map(String::from)
}

/// A file, some bytes or a stream, with the name that reports and errors give it.
///
/// Paths convert to this, so most functions take a path directly.
pub struct Input {
    pub(crate) name: String,
    origin: Origin,
}

/// The way to files, which the caller hands over.
pub(crate) trait Files: Send + Sync + RefUnwindSafe {
    fn open(&self, path: &Path) -> io::Result<idsieve_index::Input>;
    fn stamp(&self, path: &Path) -> io::Result<Stamp>;
}

#[derive(Clone)]
pub(crate) struct File {
    pub path: PathBuf,
    pub among: Arc<dyn Files>,
}

impl File {
    pub fn open(&self) -> io::Result<idsieve_index::Input> {
        self.among.open(&self.path)
    }

    pub fn stamp(&self) -> io::Result<Stamp> {
        self.among.stamp(&self.path)
    }
}

enum Origin {
    File(File),
    Open(idsieve_index::Input),
    Stream(Box<dyn Read + Send>),
}

impl Input {
    /// Bytes in memory.
    pub fn from_bytes(name: impl Into<String>, bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self { name: name.into(), origin: Origin::Open(idsieve_index::Input::from_bytes(bytes)) }
    }

    /// A stream, such as standard input.
    pub fn from_reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self { name: name.into(), origin: Origin::Stream(Box::new(reader)) }
    }

    pub(crate) fn from_file(name: String, path: PathBuf, among: Arc<dyn Files>) -> Self {
        Self { name, origin: Origin::File(File { path, among }) }
    }

    pub(crate) fn opened(name: &str, input: idsieve_index::Input) -> Self {
        Self { name: name.into(), origin: Origin::Open(input) }
    }

    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    pub(crate) fn file(&self) -> Option<&File> {
        if let Origin::File(file) = &self.origin { Some(file) } else { None }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.file().map(|file| &*file.path)
    }

    /// A way to the files that it names, if it is a file itself.
    pub(crate) fn neighbours(&self) -> impl Fn(&str) -> Option<Self> + use<> {
        let file = self.file().cloned();
        move |name| {
            let File { path, among } = file.as_ref()?;
            Some(Self::from_file(name.into(), path.parent()?.join(name.replace('\\', "/")), among.clone()))
        }
    }

    /// Its first bytes, up to one more than `limit`.
    pub(crate) fn bytes(self, limit: usize) -> Result<Vec<u8>> {
        let ((name, opened), mut bytes) = (self.open()?, Vec::new());
        let read = opened.into_reader().take(limit as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Error::io(&name, &error))?;
        Ok(bytes)
    }

    pub(crate) fn open(self) -> Result<(String, idsieve_index::Input)> {
        let opened = match self.origin {
            Origin::File(file) => file.open(),
            Origin::Open(input) => Ok(input),
            Origin::Stream(stream) => idsieve_index::Input::from_stream(stream),
        };
        let opened = opened.map_err(|error| Error::io(&self.name, &error))?;
        Ok((self.name, opened))
    }

    /// Looks at the first bytes. A regular file is closed again, so that any number can be looked at.
    pub(crate) fn sniff(self) -> Result<(Self, Content)> {
        let file = self.file().cloned();
        let (name, opened) = self.open()?;
        let content = opened.content();
        let origin = file.filter(|_| opened.is_file()).map_or(Origin::Open(opened), Origin::File);
        Ok((Self { name, origin }, content))
    }
}
