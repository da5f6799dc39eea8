//! The operating system's files as the engine reaches them, and the methods of the engine's types that hand them over.

use std::io::{self, Read};
use std::path::{Component, Path};
use std::sync::Arc;

use idsieve_index::{OpenInput, SourceFile, Stamp};

use crate::engine::input::{FileAccess, Input, InputOrigin};

struct FileSystem;

impl FileAccess for FileSystem {
    fn open(&self, path: &Path) -> io::Result<OpenInput> {
        OpenInput::open(path).map_err(|error| match path.read_link() {
            Ok(target) if !path.exists() => {
                io::Error::other(format!("this is a link to {}, which is not there", target.display()))
            }
            _ if is_pattern(path) => io::Error::other("no file matches this pattern"),
            _ => error,
        })
    }

    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        Stamp::of_file(path)
    }

    fn source(&self, path: &Path, stamp: Stamp, hash: Option<u128>) -> io::Result<SourceFile> {
        SourceFile::new(path, stamp, hash.map_or_else(|| SourceFile::of(path).map(|source| source.hash), Ok)?)
    }

    fn is_stale(&self, source: &SourceFile) -> bool {
        source.has_changed()
    }

    #[cfg(feature = "files")]
    fn spool(
        &self,
        stream: OpenInput,
        progress: idsieve_index::Progress<'_>,
    ) -> Result<crate::engine::input::Spooled, idsieve_index::ReadError> {
        super::spool::spool(stream.into_reader(), progress)
    }
}

/// Whether a path is a pattern that no shell has expanded. Windows leaves that to the program.
pub(crate) fn is_pattern(path: &Path) -> bool {
    let has_wildcard =
        |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    path.components().any(has_wildcard) && path.symlink_metadata().is_err()
}

impl Input {
    /// Bytes in memory.
    pub fn from_bytes(name: impl Into<String>, bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        let origin = InputOrigin::Bytes(OpenInput::from_bytes(bytes));
        Self { name: name.into(), origin, access: Arc::new(FileSystem) }
    }

    /// A stream, such as standard input.
    pub fn from_reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        let origin = InputOrigin::Stream(Box::new(reader));
        Self { name: name.into(), origin, access: Arc::new(FileSystem) }
    }
}

#[cfg(feature = "files")]
impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::from_file(super::names::display_name(path.as_ref()), path.as_ref().into(), Arc::new(FileSystem))
    }
}

#[cfg(feature = "files")]
impl crate::engine::model::Model {
    /// Stores the index. The file appears whole or not at all.
    pub fn store(&self, path: impl AsRef<Path>) -> crate::outcome::error::Result<()> {
        super::output::write(path.as_ref(), |out| self.index.write(self.source.as_ref(), out))
    }
}
