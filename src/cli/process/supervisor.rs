//! Runs the command in a process of its own, and speaks for that process if it dies.

use std::ffi::OsString;
use std::path::Path;

use super::Program;
use super::link::{Link, Note};
use super::signals::{self, Interrupts};
use crate::batch::Batch;
use crate::cli::console;
use crate::run::death;

/// The exit status, or `None` if no process could be started and the work is still to do. `night` is the configuration
/// of a batch, whose dashboard must tell of a death too.
pub(in crate::cli) fn supervise(
    program: &Program<'_>,
    arguments: &[OsString],
    night: Option<&Path>,
) -> Option<u8> {
    let link = Link::new().ok()?;
    let mut command = program.command();
    link.hand_to(command.args(arguments));
    signals::keep_exit_statuses();
    let mut child = command.spawn().ok()?;
    let interrupts = Interrupts::catch();
    let status = match interrupts.wait(&mut child).or_else(|_| child.wait()) {
        Ok(status) => status,
        Err(error) => {
            console::error(format_args!("the process that does the work was lost: {error}"));
            return Some(2);
        }
    };
    let signal = death::signal(status);
    // Ctrl-C reaches both processes, and may end the child first.
    let interrupt =
        signal.filter(|&signal| signal == signal_hook::consts::SIGINT || interrupts.has_arrived(signal));
    if signal.is_none() && !link.was_joined() {
        interrupts.release();
        return None;
    }
    if let Some(code @ 0..=2) = status.code() {
        return Some(code as u8);
    }

    let mut subject = night.map_or("idsieve".into(), |config| config.display().to_string());
    for note in link.notes() {
        match note {
            Note::Subject(name) => subject = name,
            Note::Temporary(path) => _ = std::fs::remove_file(path),
        }
    }
    drop(link);
    let message = match interrupt {
        Some(_) => "the run was interrupted".into(),
        None => format!("{subject}: {}", death::explain(status, None)),
    };
    night.into_iter().for_each(|config| Batch::publish_error(config, &message));
    Some(interrupt.map_or_else(
        || {
            console::error(message);
            2
        },
        signals::end_by,
    ))
}
