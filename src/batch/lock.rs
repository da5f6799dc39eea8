//! The lock on an output folder, which also waits for what is left of a killed run.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::files::output::TEMPORARY_PREFIX;
use crate::outcome::{Error, ErrorKind, Result};

/// How long the processes of a killed run may take to end.
const TIME_TO_END: Duration = Duration::from_secs(10);

/// The right to write an output folder. Dropping it, or dying, gives it up.
pub struct BatchLock {
    _file: File,
    pub(super) folder: PathBuf,
}

/// The file on which each worker of a night holds a shared lock.
pub(super) fn workers_file(output: &Path) -> PathBuf {
    output.join(format!("{TEMPORARY_PREFIX}workers"))
}

/// Locks a file. While the holder `is_ending`, the lock is waited for.
fn lock(file: &File, is_ending: impl Fn() -> bool) -> Result<(), TryLockError> {
    let start = Instant::now();
    loop {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) if start.elapsed() < TIME_TO_END && is_ending() => {
                std::thread::sleep(Duration::from_millis(2))
            }
            done => return done,
        }
    }
}

/// Whether a lock's file names a supervisor that is gone. The run that it supervised ends a moment later.
fn is_orphaned(path: &Path) -> bool {
    let supervisor = fs::read_to_string(path).ok().and_then(|text| text.parse::<u32>().ok());
    cfg!(target_os = "linux") && supervisor.is_some_and(|id| !Path::new(&format!("/proc/{id}")).exists())
}

impl BatchLock {
    /// `supervisor` is the id of the process that this one ends with.
    pub(super) fn acquire(output: &Path, supervisor: Option<u32>) -> Result<Self> {
        let failed =
            |error: io::Error| Error::io(format_args!("cannot write to {}", output.display()), &error);
        fs::create_dir_all(output).map_err(failed)?;
        let path = output.join(".lock");
        let mut file =
            File::options().write(true).create(true).truncate(false).open(&path).map_err(failed)?;
        let busy = "another run is writing to this folder; wait for it to end";
        match lock(&file, || is_orphaned(&path)) {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Err(Error::new(ErrorKind::Io, output.display(), busy)),
            Err(TryLockError::Error(error)) => return Err(failed(error)),
        }
        let supervisor = supervisor.map(|id| id.to_string()).unwrap_or_default();
        _ = file.set_len(0).and_then(|()| file.write_all(supervisor.as_bytes()));
        // A worker that hangs can spoil nothing, since results are named by their inputs. So the run goes on anyway.
        if let Ok(workers) = File::options().write(true).open(workers_file(output)) {
            _ = lock(&workers, || true);
        }
        Ok(Self { _file: file, folder: output.into() })
    }
}
