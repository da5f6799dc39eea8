//! The processes of the command.
//!
//! A process that is refused memory aborts, and one that the system kills can say nothing. So the process that the user
//! starts is only a *supervisor*. It starts the program again to do the work, and if that process dies, it removes the
//! unfinished files and says what happened. A night starts the program once more for each of its *workers*.

pub(super) mod link;
mod signals;
pub(super) mod supervisor;
mod system_limits;

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

pub(super) use self::system_limits::most_workers;

/// Set for a worker of a night.
const WORKER: &str = "IDSIEVE_WORKER";
/// Set by a user who wants no other process, as for a debugger or a profiler.
const ONE_PROCESS: &str = "IDSIEVE_ONE_PROCESS";

/// What a process of the command is for.
pub(super) enum Role {
    Supervisor,
    Supervised,
    Worker,
    /// It does all the work itself.
    Alone,
}

impl Role {
    pub fn of_this_process() -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        match () {
            () if is_set(WORKER) => Self::Worker,
            () if is_set(link::NOTES) => Self::Supervised,
            () if is_set(ONE_PROCESS) => Self::Alone,
            () => Self::Supervisor,
        }
    }
}

/// How to start the command again: a program, and the arguments that come before the command's own.
pub(super) struct Program<'a> {
    pub path: &'a OsString,
    pub arguments: &'a [OsString],
}

impl Program<'_> {
    fn command(&self) -> Command {
        let mut command = Command::new(self.path);
        command.args(self.arguments).envs(system_limits::environment());
        command
    }

    /// The command for a worker of a night. Each request tells the worker how many threads to use.
    pub fn worker(&self, config: &Path) -> Command {
        let mut command = self.command();
        command.env(WORKER, "1").args(["--threads", "1", "batch", "--"]).arg(config);
        command
    }
}
