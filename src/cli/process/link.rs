//! What joins the supervised process to its supervisor. The three standard streams are the user's, so the link is two
//! temporary files, which lose their names at once.
//!
//! In the *notes*, the supervised process says what it works on. The supervisor holds a lock on the *lifeline*, and the
//! supervised process ends when that lock is free.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::files::output;

/// The variables that name the two files.
pub(super) const NOTES: &str = "IDSIEVE_NOTES";
const LIFELINE: &str = "IDSIEVE_LIFELINE";

#[derive(Serialize, Deserialize)]
pub(super) enum Note {
    /// The file that is worked on from now on, as a message names it.
    Subject(String),
    /// A file that is about to be made, and must not stay.
    Temporary(OsString),
}

/// The supervisor's end.
pub(super) struct Link {
    notes: NamedTempFile,
    lifeline: NamedTempFile,
}

impl Link {
    pub fn new() -> io::Result<Self> {
        let in_folder = |folder: &Path| {
            let make = || tempfile::Builder::new().prefix(output::TEMPORARY_PREFIX).tempfile_in(folder);
            let link = Self { notes: make()?, lifeline: make()? };
            link.lifeline.as_file().try_lock()?;
            Ok(link)
        };
        // A container may have no other place that can be written.
        in_folder(&std::env::temp_dir()).or_else(|_: io::Error| in_folder(Path::new("/dev/shm")))
    }

    pub fn hand_to(&self, command: &mut Command) {
        command.env(NOTES, self.notes.path()).env(LIFELINE, self.lifeline.path());
    }

    /// Whether the supervised process came as far as [`join`]. If not, it has done nothing.
    pub fn was_joined(&self) -> bool {
        !self.notes.path().exists()
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let lines = BufReader::new(self.notes.as_file()).lines().map_while(Result::ok);
        lines.filter_map(|line| serde_json::from_str(&line).ok())
    }
}

static OWN_NOTES: OnceLock<File> = OnceLock::new();

/// Joins this process to its supervisor.
pub(in crate::cli) fn join() -> io::Result<()> {
    let [notes, lifeline] = [NOTES, LIFELINE].map(|name| std::env::var_os(name).unwrap_or_default());
    let own_notes = File::options().append(true).open(&notes)?;
    let own_lifeline = File::options().write(true).open(&lifeline)?;
    // Linux can end this process with its supervisor, without waiting for a thread to notice.
    #[cfg(target_os = "linux")]
    rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
    std::thread::Builder::new().stack_size(64 << 10).spawn(move || {
        if own_lifeline.lock().is_ok() {
            std::process::exit(2);
        }
    })?;
    fs::remove_file(lifeline)?;
    fs::remove_file(notes)?;
    _ = OWN_NOTES.set(own_notes);
    output::watch_temporaries(|path| note(&Note::Temporary(path.into())));
    Ok(())
}

/// The id of this process's supervisor, where the system tells it.
pub(in crate::cli) fn supervisor_id() -> Option<u32> {
    #[cfg(unix)]
    return OWN_NOTES.get().map(|_| std::os::unix::process::parent_id());
    #[cfg(not(unix))]
    return None;
}

/// A note that is lost only makes a message less exact, or leaves a file.
fn note(note: &Note) {
    if let Some(mut notes) = OWN_NOTES.get() {
        _ = serde_json::to_string(note).map(|line| notes.write_all((line + "\n").as_bytes()));
    }
}

/// Says which file to name if this process dies from now on.
pub(in crate::cli) fn working_on(subject: impl std::fmt::Display) {
    note(&Note::Subject(subject.to_string()));
}
