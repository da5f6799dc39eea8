//! Where the engine's types meet paths.

use std::io;
use std::path::Path;
use std::sync::Arc;

use idsieve_index::Stamp;

use super::walk::display_name;
use super::{glob, output};
use crate::engine::input::{Files, Input};
use crate::engine::model::Model;
use crate::outcome::error::Result;

struct FileSystem;

impl Files for FileSystem {
    fn open(&self, path: &Path) -> io::Result<idsieve_index::Input> {
        idsieve_index::Input::open(path).map_err(|error| match path.read_link() {
            Ok(target) if !path.exists() => {
                io::Error::other(format!("this is a link to {}, which is not there", target.display()))
            }
            _ if glob::is_pattern(path) => io::Error::other("no file matches this pattern"),
            _ => error,
        })
    }

    fn stamp(&self, path: &Path) -> io::Result<Stamp> {
        Stamp::of_file(path)
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self::from_file(display_name(path.as_ref()), path.as_ref().into(), Arc::new(FileSystem))
    }
}

impl Model {
    /// Stores the index. The file appears whole or not at all.
    pub fn store(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write(path.as_ref(), |out| self.index.write(self.source.as_ref(), out))
    }
}
