//! The one way in which folders are searched.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// What a search wants of a path.
#[derive(Clone, Copy, Default)]
pub(crate) struct Interest {
    /// Whether the path is listed, if it is a file.
    pub as_file: bool,
    /// Whether the path is entered, if it is a folder.
    pub as_folder: bool,
}

/// The files of interest in and below a folder, in order. `interest` is given paths relative to the folder.
///
/// A link that leads nowhere, and a folder that cannot be listed, may hide such files. They are in the list too,
/// so that opening them gives the error while the others are checked.
pub(crate) fn find(root: &Path, interest: impl Fn(&Path) -> Interest) -> Vec<PathBuf> {
    let interest = |path: &Path| match path.strip_prefix(root) {
        Ok(relative) if !relative.as_os_str().is_empty() => interest(relative),
        _ => Interest { as_file: false, as_folder: true },
    };
    let mut files = Vec::new();
    let mut entries = WalkDir::new(root).follow_links(true).into_iter();
    while let Some(entry) = entries.next() {
        match entry {
            Ok(entry) if entry.file_type().is_dir() => {
                if !interest(entry.path()).as_folder || is_of_the_system(entry.path()) {
                    entries.skip_current_dir();
                }
            }
            Ok(entry) if entry.file_type().is_file() && interest(entry.path()).as_file => {
                files.push(entry.into_path())
            }
            Ok(_) => {}
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => {
                let path = error.path().unwrap_or(root);
                let Interest { as_file, as_folder } = interest(path);
                files.extend((as_file || as_folder).then(|| path.to_owned()));
            }
        }
    }
    files.sort();
    files.dedup();
    files
}

/// The folders that a file system keeps for itself at its root, and lets no user read.
fn is_of_the_system(folder: &Path) -> bool {
    let names = ["lost+found", "System Volume Information", "$RECYCLE.BIN"];
    folder.file_name().is_some_and(|actual| names.iter().any(|name| actual == *name))
}
