//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::{NamedTempFile, PathPersistError};

use crate::outcome::{Error, Result};

/// How unfinished files are named.
pub(crate) const TEMPORARY_PREFIX: &str = ".idsieve-";

static WATCHER: OnceLock<fn(&Path)> = OnceLock::new();

/// Has each unfinished file announced before it is made, so that another process can remove it if this one dies.
pub(crate) fn watch_temporaries(watcher: fn(&Path)) {
    _ = WATCHER.set(watcher);
}

/// The file that a path leads to, so that writing goes through a link instead of replacing it.
fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// Whether the path is a device or a pipe, which cannot be replaced by renaming.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    if target.is_dir() || target.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("this is a folder; name a file"));
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist", folder.display())));
    }
    let create = |path: &Path| {
        WATCHER.get().into_iter().for_each(|watcher| watcher(path));
        File::options().write(true).create_new(true).open(path)
    };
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
    let destination = target(path);
    if path.exists() && inputs.iter().any(|input| target(input) == destination) {
        let path = path.display();
        return Err(Error::usage(format!("{path} is an input and would be overwritten; name another file")));
    }
    temporary_beside(&destination).map(drop).map_err(|error| failed(path, &error))
}

/// Makes a rename outlast a power cut, where the system lets a folder be synced.
pub(crate) fn sync_folder(folder: &Path) {
    _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Windows cannot replace a file that a program such as Excel has open. The new one is then kept under another name.
fn keep_beside(path: &Path, PathPersistError { error, path: mut temporary }: PathPersistError) -> io::Error {
    const DENIED_OR_SHARED_OR_LOCKED: [i32; 3] = [5, 32, 33];
    if !cfg!(windows) || !error.raw_os_error().is_some_and(|code| DENIED_OR_SHARED_OR_LOCKED.contains(&code))
    {
        return error;
    }
    let cause = "another program has it open, or it is read-only, so it is left as it was";
    let destination = target(path);
    for number in 2..100 {
        let mut name = destination.file_stem().unwrap_or_default().to_owned();
        name.push(format!(" ({number}).{}", destination.extension().unwrap_or_default().display()));
        let shown = name.display();
        match temporary.persist_noclobber(destination.with_file_name(&name)) {
            Ok(()) => return io::Error::other(format!("{cause}; the new one is beside it as '{shown}'")),
            Err(refused) => temporary = refused.path,
        }
    }
    io::Error::other(format!("{cause}; close it and run again"))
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
            // Some file systems have no modes to set, and Windows has none but read-only.
            if cfg!(unix) {
                _ = fs::metadata(path).and_then(|old| temporary.as_file().set_permissions(old.permissions()));
            }
            temporary.as_file().sync_all()?;
            let folder = temporary.path().parent().map(Path::to_owned);
            temporary.into_temp_path().persist(target(path)).map_err(|refused| keep_beside(path, refused))?;
            folder.as_deref().into_iter().for_each(sync_folder);
            Ok(())
        }),
    };
    written.map_err(|error| failed(path, &error))
}
