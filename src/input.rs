//! Where a model or an IDS comes from.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use idsieve_index::Content;

use crate::error::{Error, Result};
use crate::files::walk::display_name;

/// A file, some bytes or a stream, with the name that reports and errors give it.
///
/// Paths convert to this, so most functions take a path directly.
pub struct Input {
    pub(crate) name: String,
    origin: Origin,
}

enum Origin {
    Path(PathBuf),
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

    pub(crate) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Origin::Path(path) = &self.origin { Some(path) } else { None }
    }

    pub(crate) fn open(self) -> Result<(String, idsieve_index::Input)> {
        let opened = match self.origin {
            Origin::Path(path) => idsieve_index::Input::open(&path).map_err(|error| match path.read_link() {
                Ok(target) if !path.exists() => {
                    io::Error::other(format!("this is a link to {}, which is not there", target.display()))
                }
                _ => error,
            }),
            Origin::Open(input) => Ok(input),
            Origin::Stream(stream) => idsieve_index::Input::from_stream(stream),
        };
        let opened = opened.map_err(|error| Error::io(&self.name, &error))?;
        Ok((self.name, opened))
    }

    /// Looks at the first bytes. A regular file is closed again, so that any number can be looked at.
    pub(crate) fn sniff(self) -> Result<(Self, Content)> {
        let path = self.path().map(Path::to_owned);
        let (name, opened) = self.open()?;
        let content = opened.content();
        let origin = path.filter(|_| opened.is_file()).map_or(Origin::Open(opened), Origin::Path);
        Ok((Self { name, origin }, content))
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { name: display_name(path.as_ref()), origin: Origin::Path(path.as_ref().into()) }
    }
}
