//! `idsieve batch`.

use std::io::IsTerminal;
use std::path::PathBuf;

use super::console;
use super::process::{self, Program, link};
use crate::batch::workers::Workers;
use crate::batch::{Batch, Night, Receipt};
use crate::outcome::{Result, contained};
use crate::report::json::pretty;
use crate::report::text::Style;
use crate::run::FailOn;

#[derive(Clone, Copy, clap::ValueEnum)]
enum NightFormat {
    Text,
    Json,
    Junit,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A TOML file that names the models, the rules and the output folder
    pub config: PathBuf,
    /// What to print; json has the shape of `check --format json`
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: NightFormat,
    /// Which failures give exit status 1
    #[arg(long, default_value = "any", value_name = "WHICH")]
    fail_on: FailOn,
    /// Drop the models and IDS files that have vanished; until then each is an error in every run
    #[arg(long)]
    accept_missing: bool,
}

pub(super) fn run(arguments: &Arguments, workers: Option<&Program<'_>>) -> Result<u8> {
    let status = contained(arguments.config.display(), || run_night(arguments, workers));
    status.inspect_err(|error| Batch::publish_error(&arguments.config, &error.to_string()))
}

fn run_night(arguments: &Arguments, workers: Option<&Program<'_>>) -> Result<u8> {
    let lock = Batch::announce(&arguments.config, link::supervisor_id());
    let batch = Batch::load(&arguments.config)?.accept_missing(arguments.accept_missing);
    let lock = batch.begin_with(lock)?;
    let bar = console::bar("[{bar:30}] {pos}/{len} {wide_msg}");
    bar.set_length(batch.models().len() as u64);
    let is_terminal = std::io::stderr().is_terminal();
    if is_terminal {
        console::reveal(&bar);
    }
    let done = |Receipt { model, status, work, .. }: &Receipt| {
        bar.inc(1);
        match is_terminal {
            true => bar.set_message(crate::outcome::clean(model).into_owned()),
            false => console::tell("", Style::Plain, format_args!("{model}: {status}, {work}")),
        }
    };
    let (receipts, warning) = match workers {
        Some(program) => {
            let launch = || program.worker(&arguments.config);
            let workers = Workers::new(&batch, &launch, process::most_workers());
            (workers.check_all(&done), workers.warning())
        }
        None => (batch.check_all(&done), None),
    };
    bar.finish_and_clear();
    warning.into_iter().for_each(console::warn);

    let night = Night::assemble(&batch, lock, receipts?)?;
    night.all_warnings().iter().for_each(console::warn);
    // Printing comes first, so that a run which is killed while it prints has not yet become last night.
    console::print(|writer| match arguments.format {
        NightFormat::Text => night.write_text(writer),
        NightFormat::Json => pretty(&night, writer.out),
        NightFormat::Junit => night.write_junit(writer.out),
    })?;
    Ok(super::exit_status(&night.publish()?, arguments.fail_on))
}
