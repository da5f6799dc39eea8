//! `idsieve check`.

use std::io::IsTerminal;
use std::path::PathBuf;

use hashbrown::HashSet;

use super::console;
use super::paths::{self, SortedPaths};
use super::process::link::working_on;
use crate::engine::locate;
use crate::files::output;
use crate::outcome::{Error, Result, contained, counted};
use crate::run::{Run, RunOptions, RunVerdict};
use crate::{CheckResult, Format, Input, Report, ReportOptions, Rules, Status};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// IDS files, project rules, models (.ifc, .ifczip), stored indexes and folders of them, in any order; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: RunOptions,
}

pub(super) fn run(Arguments { files, options }: Arguments) -> Result<u8> {
    if options.lacks_validate().is_some() {
        let advice = "--only and --practice choose among the checks of --validate; add that too";
        return Err(Error::usage(advice));
    }
    check(options, || paths::sort(&files))
}

/// What `check` and `validate` share. All that can be refused is refused before a model is read.
pub(super) fn check(options: RunOptions, find_files: impl FnOnce() -> Result<SortedPaths>) -> Result<u8> {
    // A misspelt name is told before standard input is waited for.
    options.checker([])?;
    let files = find_files()?;
    let printed = options.format.unwrap_or(Format::Text);
    if printed.is_binary() && std::io::stdout().is_terminal() {
        let ending = printed.ending();
        return Err(Error::usage(format!("this format is not text; write it with `-o report.{ending}`")));
    }
    for path in &options.output {
        Format::for_path(path)?;
        output::probe(path, &files.paths)?;
    }
    if options.no_locate && options.formats().any(|format| format == Format::GeoJson) {
        return Err(Error::usage("GeoJSON needs locations; leave out --no-locate"));
    }
    if files.models.is_empty() || files.rules.is_empty() && !options.has_own_checks() {
        return Err(nothing_to_check(files));
    }
    let audit = |input: Input| {
        working_on(&input.name);
        options.audit(input)
    };
    let rules = files.rules.into_iter().map(|(name, input)| (name, input.and_then(audit))).collect();
    options.files().for_each(|path| working_on(path.display()));
    let run = Run::new(options.clone(), rules, &|path| path.into())?;
    let lists =
        Vec::from_iter(run.rules.iter().flat_map(|(_, rules)| rules).flat_map(|rules| rules.lists.clone()));
    options.output.iter().filter(|_| !lists.is_empty()).try_for_each(|path| output::probe(path, &lists))?;

    let models = files.models.len() as u64;
    let report = run.check_all(files.models, console::progress);
    if models > 1 {
        working_on(format_args!("the reports on {}", counted(models, "model")));
    }
    let told = tell_faults(&report);
    let mut status = super::exit_status(&RunVerdict::new(&report), options.fail_on);
    let save =
        |path| options.report_for(&report, Format::for_path(path)?).save(path, &options.report_options());
    for error in options.output.iter().filter_map(|path| contained(path.display(), || save(path)).err()) {
        console::error(error);
        status = Status::Error.exit_status();
    }
    console::print(|writer| {
        let report_options = ReportOptions { colour: writer.colour, ..options.report_options() };
        options.report_for(&report, printed).write(printed, &report_options, writer.out)
    })?;
    // Geometry is read while the reports are written, so its faults are known only here.
    for results in report.results.chunk_by(|a, b| a.model == b.model) {
        let fault = results.iter().find_map(|result| result.locator.as_ref()?.fault());
        let warning = fault.map(|why| locate::no_locations(&results[0].model, why));
        warning.filter(|warning| !told.contains(warning)).into_iter().for_each(console::warn);
    }
    // The process ends here, and freeing a large report piece by piece takes a tenth of the run.
    std::mem::forget(report);
    Ok(status)
}

/// The error for a run without models or without rules. Faulty files are told first, since one may be the missing one.
fn nothing_to_check(files: SortedPaths) -> Error {
    let advice = if files.models.is_empty() {
        "no model was given; run `idsieve check RULES.ids MODEL.ifc`, or `idsieve lint RULES.ids` to audit the rules alone"
    } else {
        "no IDS file was given; run `idsieve check RULES.ids MODEL.ifc`, or `idsieve validate MODEL.ifc`, or ask for `--builtin all`"
    };
    for (name, input) in files.models {
        match input.and_then(Input::sniff) {
            Ok((_, content)) if content.is_model() => {}
            Ok((_, content)) => console::error(format_args!("{name}: {}", content.why_no_model())),
            Err(error) => console::error(error),
        }
    }
    let faults = files.rules.into_iter().filter_map(|(_, input)| input.and_then(Rules::load).err());
    faults.for_each(console::error);
    Error::usage(advice)
}

/// Tells each warning and error once, however many results have it, and returns them.
fn tell_faults(report: &Report) -> HashSet<String> {
    let mut told = HashSet::new();
    for result in &report.results {
        result.warnings.iter().filter(|&warning| told.insert(warning.clone())).for_each(console::warn);
        let errors = result.error.clone().into_iter().chain(first_invalid(result));
        errors.filter(|error| told.insert(error.clone())).for_each(console::error);
    }
    told
}

/// A line on the first invalid specification of a result, with the number of the others.
fn first_invalid(result: &CheckResult) -> Option<String> {
    let mut invalid =
        result.specifications.iter().filter(|specification| specification.status() == Status::Invalid);
    let first = invalid.next()?;
    let more = match invalid.count() {
        0 => String::new(),
        more if first.is_doubtful() => format!(" (and {more} more)"),
        more => format!(" (and {more} more; see `idsieve lint`)"),
    };
    Some(format!("{}: '{}' is invalid: {}{more}", result.ids, first.name, first.reason().unwrap_or_default()))
}
