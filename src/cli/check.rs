//! `idsieve check`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::{FailOn, console};
use crate::engine::delivery::Delivery;
use crate::engine::locate;
use crate::files::output;
use crate::files::sort;
use crate::history::baseline::Baseline;
use crate::history::waivers::{Pairing, Waivers};
use crate::outcome::error::{Error, Result, contained};
use crate::outcome::{Report, Status};
use crate::{Builtin, Checker, Format, ReportOptions, Rules, Validation};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// IDS files, project rules, models (.ifc, .ifczip), stored indexes and folders of them, in any order; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Also check that each model is valid IFC, as `idsieve validate` does
    #[arg(long)]
    validate: bool,
    #[command(flatten)]
    options: Options,
}

/// What `check` and `validate` share.
#[derive(clap::Args)]
pub(super) struct Options {
    /// Validate with just these checks: syntax, schema, schema-rules, or ids such as SPS007
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    only: Vec<String>,
    /// Also validate by buildingSMART's rules of industry practice
    #[arg(long)]
    practice: bool,
    /// What to print: text, json, ifctester-json, html, csv, junit, bcf, xlsx, geojson or baseline
    #[arg(long, default_value = "text", value_name = "NAME")]
    pub format: Format,
    /// Write a report in the format that the ending names: .html .json .ifctester.json .bcf .xlsx .csv .geojson .xml .txt .baseline
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Failures to list for each requirement, or `all`; counts are always complete
    #[arg(long, value_name = "N", value_parser = super::limit)]
    max_failures: Option<u64>,
    /// Say where each listed failure is, in every format; HTML, BCF and GeoJSON do by default
    #[arg(long)]
    locate: bool,
    /// Read no geometry, in any format
    #[arg(long, conflicts_with = "locate")]
    no_locate: bool,
    /// Make every repair of an IDS file an error
    #[arg(long)]
    strict: bool,
    /// Skip specifications whose ifcVersion does not name the model's release
    #[arg(long)]
    skip_other_releases: bool,
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    #[arg(help = format!("Also run checks that IDS cannot express: {}", Builtin::all_names()))]
    builtin: Vec<String>,
    /// Say what is new or fixed since an earlier `-o FILE.baseline`, or a complete JSON report
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Which failures give exit status 1
    #[arg(long, default_value = "any", value_name = "WHICH", requires_if("new", "baseline"))]
    fail_on: FailOn,
    /// A TOML file of accepted failures
    #[arg(long, value_name = "FILE")]
    waivers: Option<PathBuf>,
    /// The version of BCF to write
    #[arg(long, default_value = "2.1", value_parser = ["2.1", "3.0"], value_name = "VERSION")]
    bcf_version: String,
    /// Write CSV as Excel opens it in Sweden or Germany: with a byte-order mark and semicolons
    #[arg(long)]
    excel_csv: bool,
}

impl Options {
    fn formats(&self) -> impl Iterator<Item = Format> {
        self.output.iter().filter_map(|path| Format::for_path(path).ok()).chain([self.format])
    }

    fn locates(&self, format: Format) -> bool {
        self.locate || format.shows_locations() && !self.no_locate
    }
}

pub(super) fn run(Arguments { files, validate, options }: Arguments) -> Result<u8> {
    if !validate && (options.practice || !options.only.is_empty()) {
        return Err(Error::usage(
            "--only and --practice choose among the checks of --validate; add that too",
        ));
    }
    run_on(|| sort::sort(&files), validate, &options)
}

pub(super) fn run_on(
    find: impl FnOnce() -> Result<sort::Sorted>,
    validates: bool,
    arguments: &Options,
) -> Result<u8> {
    let builtins = Builtin::parse_all(arguments.builtin.iter().map(String::as_str))?;
    let validation = match &arguments.only[..] {
        [] => validates.then(Validation::default),
        names => Some(Validation::only(names.iter().map(String::as_str))?),
    };
    let validation =
        validation.map(|chosen| if arguments.practice { chosen.with_practice() } else { chosen });
    let sorted = find()?;
    if arguments.format.is_binary() && std::io::stdout().is_terminal() {
        return Err(Error::usage(format!(
            "this format is not text; write it with `-o report.{}`",
            arguments.format.ending()
        )));
    }
    for path in &arguments.output {
        Format::for_path(path)?;
        output::probe(path, &sorted.paths)?;
    }
    if arguments.no_locate && arguments.formats().any(|format| format == Format::GeoJson) {
        return Err(Error::usage("GeoJSON needs locations; leave out --no-locate"));
    }
    let baseline = |path: &Path| {
        Baseline::parse(
            path.display(),
            &std::fs::read(path).map_err(|error| Error::io(path.display(), &error))?,
        )
    };
    let baseline = arguments.baseline.as_deref().map(baseline).transpose()?;
    let waivers = arguments
        .waivers
        .as_deref()
        .map(|path| Waivers::load(path, &path.display().to_string(), Path::new("")))
        .transpose()?;

    let mut report = check(sorted, builtins, validation, arguments)?;
    let mut warnings = Vec::new();
    if let Some(mut waivers) = waivers {
        let pairs = report.results.iter().filter_map(|result| {
            Some(Pairing {
                model: result.model(),
                ids: result.ids(),
                rules: &result.rules.as_ref()?.document,
            })
        });
        waivers.settle(&pairs.collect::<Vec<_>>());
        warnings = waivers.warnings(&waivers.apply(&mut report), report.status());
    }
    warnings.extend(baseline.map(|baseline| baseline.apply(&mut report)).unwrap_or_default());
    report.results.iter_mut().for_each(|result| result.warnings.extend_from_slice(&warnings));
    tell_faults(&report);

    let new = report.specifications().filter_map(|found| found.changes).map(|changes| changes.new).sum();
    let has_doubts = report.specifications().any(|found| found.is_doubtful());
    let mut status = arguments.fail_on.exit_status(report.status(), new, has_doubts);
    let mut options = ReportOptions {
        max_failures: arguments.max_failures,
        bcf3: arguments.bcf_version == "3.0",
        excel_csv: arguments.excel_csv,
        colour: false,
    };
    let unlocated = report.is_located().then(|| report.without_locations());
    let report_for = |format| unlocated.as_ref().filter(|_| !arguments.locates(format)).unwrap_or(&report);
    let save = |path: &PathBuf| report_for(Format::for_path(path)?).save(path, &options);
    for error in arguments.output.iter().filter_map(|path| contained(path.display(), || save(path)).err()) {
        console::error(error);
        status = 2;
    }
    console::print(|page| {
        options.colour = page.colour;
        report_for(arguments.format).write(arguments.format, &options, page.out)
    })?;
    for results in report.results.chunk_by(|a, b| a.model == b.model) {
        let fault = results.iter().find_map(|result| result.locator.as_ref()?.fault());
        let warning = fault.map(|why| locate::no_locations(&results[0].model, why));
        warning
            .filter(|own| results.iter().all(|result| !result.warnings.contains(own)))
            .into_iter()
            .for_each(console::warn);
    }
    // The process ends here, and freeing a large report piece by piece takes a tenth of the run.
    std::mem::forget((report, unlocated));
    Ok(status)
}

fn check(
    sorted: sort::Sorted,
    builtins: Vec<Builtin>,
    validation: Option<Validation>,
    arguments: &Options,
) -> Result<Report> {
    let lacking = match (
        sorted.models.is_empty(),
        sorted.rules.is_empty() && builtins.is_empty() && validation.is_none(),
    ) {
        (true, _) => Some(
            "no model was given; run `idsieve check RULES.ids MODEL.ifc`, or `idsieve lint RULES.ids` to audit the rules alone",
        ),
        (_, true) => Some(
            "no IDS file was given; run `idsieve check RULES.ids MODEL.ifc`, or `idsieve validate MODEL.ifc`, or ask for `--builtin all`",
        ),
        _ => None,
    };
    if let Some(message) = lacking {
        // A file of no known kind may be the missing one.
        for (name, input) in sorted.models {
            match input.and_then(crate::Input::sniff) {
                Ok((_, content)) if !content.is_model() => {
                    console::error(format_args!("{name}: {}", content.why_no_model()))
                }
                Ok(_) => {}
                Err(error) => console::error(error),
            }
        }
        sorted
            .rules
            .into_iter()
            .filter_map(|(_, input)| input.and_then(Rules::load).err())
            .for_each(console::error);
        return Err(Error::usage(message));
    }
    let delivery = Delivery::new(sorted.rules, arguments.strict);
    let lists: Vec<PathBuf> = delivery.readable().flat_map(|rules| rules.lists).collect();
    arguments.output.iter().filter(|_| !lists.is_empty()).try_for_each(|path| output::probe(path, &lists))?;
    let checker = Checker::new(delivery.readable())
        .with_builtins(builtins)
        .skip_other_releases(arguments.skip_other_releases);
    let checker = validation.into_iter().fold(checker, Checker::with_validation);
    let checker = if arguments.formats().any(|format| arguments.locates(format)) {
        checker.with_locations()
    } else {
        checker
    };
    let check = |name: &str, input| console::reading(name, |progress| checker.check_with(input, progress));
    Ok(delivery.check(&checker, sorted.models, check))
}

/// Tells each warning and error once, however many results have it.
fn tell_faults(report: &Report) {
    let mut told = hashbrown::HashSet::new();
    for result in &report.results {
        result.warnings.iter().filter(|&warning| told.insert(warning.clone())).for_each(console::warn);
        let mut invalid = result.specifications.iter().filter(|found| found.status() == Status::Invalid);
        let first = invalid.next().map(|first| {
            let more = Some(invalid.count()).filter(|&more| more > 0).map(|more| {
                format!(
                    " (and {more} more{})",
                    if !first.is_doubtful() { "; see `idsieve lint`" } else { "" }
                )
            });
            format!(
                "{}: '{}' is invalid: {}{}",
                result.ids,
                first.name,
                first.reason().unwrap_or_default(),
                more.unwrap_or_default()
            )
        });
        result
            .error
            .clone()
            .into_iter()
            .chain(first)
            .filter(|error| told.insert(error.clone()))
            .for_each(console::error);
    }
}
