//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::outcome::error::{Error, Result};

/// How unfinished files are named.
pub(crate) const TEMPORARY_PREFIX: &str = ".idsieve-";

/// The file that a path leads to, so that writing goes through a link instead of replacing it.
fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// Whether the path is a device or a pipe, which cannot be replaced by renaming.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    if target.is_dir() || target.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("this is a folder; name a file"));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist", folder.display())));
    }
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder, create)
}

fn failed(path: &Path, error: &io::Error) -> Error {
    Error::io(format_args!("cannot write {}", path.display()), error)
}

/// Refuses a path that cannot be written, or that is one of the `inputs`, before any work is done for it.
pub(crate) fn probe(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if is_special(path) {
        return Ok(());
    }
    let own = target(path);
    if path.exists() && inputs.iter().any(|input| target(input) == own) {
        return Err(Error::usage(format!(
            "{} is an input and would be overwritten; name another file",
            path.display()
        )));
    }
    temporary_beside(&own).map(drop).map_err(|error| failed(path, &error))
}

/// Makes a rename outlast a power cut, where the system lets a folder be synced.
pub(crate) fn sync_folder(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Writes to a temporary file, and renames that once it is on the disk. A file that it replaces keeps its mode.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let buffered = |file: &File| {
        let mut out = BufWriter::with_capacity(256 << 10, file);
        fill(&mut out).and_then(|()| out.flush())
    };
    let written = match is_special(path) {
        true => File::options().write(true).open(path).and_then(|device| buffered(&device)),
        false => temporary_beside(&target(path)).and_then(|temporary| {
            buffered(temporary.as_file())?;
            // Some file systems have no modes to set.
            _ = fs::metadata(path).and_then(|old| temporary.as_file().set_permissions(old.permissions()));
            temporary.as_file().sync_all()?;
            let folder = temporary.path().parent().map(Path::to_owned);
            temporary.persist(target(path)).map_err(|refused| refused.error)?;
            folder.as_deref().into_iter().for_each(sync_folder);
            Ok(())
        }),
    };
    written.map_err(|error| failed(path, &error))
}
