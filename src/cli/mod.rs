//! The command line. Each command is one file.

mod batch;
mod check;
mod completions;
mod console;
mod explain;
mod fix;
mod index;
mod info;
mod lint;
mod paths;
mod process;
mod query;
mod show;
mod validate;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use self::process::{Program, Role, link, supervisor};
use crate::run::{FailOn, RunVerdict};

/// Checks IFC models against buildingSMART IDS requirements.
#[derive(Parser)]
#[command(
    name = "idsieve",
    version,
    after_help = "Exit status: 0 if everything passed, 1 if something failed, 2 if something could not be checked."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Check every model against every IDS and file of project rules
    Check(check::Arguments),
    /// Check that each model is valid IFC: its syntax, its schema and buildingSMART's rules
    Validate(validate::Arguments),
    /// Store a model's index, which the other commands take in place of the model
    Index(index::Arguments),
    /// Show a model's schema, exporter, units and counts by class
    Info(info::Arguments),
    /// List or count the objects that match facets
    Query(query::Arguments),
    /// Print the optimised plan; with a model, the rows and time of each node
    Explain(explain::Arguments),
    /// Audit IDS files and project rules without a model
    Lint(lint::Arguments),
    /// Write valid IDS 1.0 from a draft or a faulty file
    Fix(fix::Arguments),
    /// Print rules in plain language
    Show(show::Arguments),
    /// Check a whole project, and say what changed since the last run
    Batch(batch::Arguments),
    /// Print the script with which a shell completes commands and options
    Completions(completions::Arguments),
}

/// For commands that print text or JSON.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum TextOrJson {
    Text,
    Json,
}

/// The exit status of a check or a batch. Its reason is told, where the report does not show that.
fn exit_status(verdict: &RunVerdict, fail_on: FailOn) -> u8 {
    let (status, reasons) = verdict.exit_status(fail_on);
    reasons.into_iter().for_each(console::error);
    status
}

/// Runs the `idsieve` command and returns its exit status. The first argument is the program's name.
///
/// All work is done in the caller's process, which aborts if memory runs out.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    run_as(&[], arguments)
}

/// Like [`run`], for a program that is the command and nothing else. `program` is a path and any first arguments, which
/// lead to this function again. The work is then done in other processes. Not part of the stable API.
#[doc(hidden)]
pub fn run_as(program: &[OsString], arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let words: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(error) => {
            _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let Some((path, first)) = program.split_first() else { return execute(arguments, &Role::Alone, None) };
    let program = Program { path, arguments: first };
    match Role::of_this_process() {
        Role::Supervisor => {
            let night =
                if let Command::Batch(night) = &arguments.command { Some(&*night.config) } else { None };
            let status = supervisor::supervise(&program, words.get(1..).unwrap_or_default(), night);
            status.unwrap_or_else(|| execute(arguments, &Role::Alone, None))
        }
        // The supervisor sees that nothing was done, and does the work itself.
        Role::Supervised if link::join().is_err() => 2,
        Role::Supervised => execute(arguments, &Role::Supervised, Some(&program)),
        role => execute(arguments, &role, None),
    }
}

/// Does the work in this process. A night starts its `workers` with that program.
fn execute(arguments: Arguments, role: &Role, workers: Option<&Program<'_>>) -> u8 {
    if let Some(threads) = arguments.threads {
        // This fails only where a program that embeds the command has made the pool already.
        _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
    }
    let status = crate::outcome::contained("idsieve", || match arguments.command {
        Command::Check(arguments) => check::run(arguments),
        Command::Validate(arguments) => validate::run(arguments),
        Command::Index(arguments) => index::run(&arguments),
        Command::Info(arguments) => info::run(&arguments),
        Command::Query(arguments) => query::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Lint(arguments) => lint::run(&arguments),
        Command::Fix(arguments) => fix::run(&arguments),
        Command::Show(arguments) => show::run(&arguments),
        Command::Batch(arguments) if matches!(role, Role::Worker) => {
            crate::batch::workers::serve(&arguments.config).map(|()| 0)
        }
        Command::Batch(arguments) => batch::run(&arguments, workers),
        Command::Completions(arguments) => completions::run(&arguments, Arguments::command()),
    });
    status.unwrap_or_else(|error| {
        console::error(&error);
        2
    })
}
