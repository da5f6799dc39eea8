//! `idsieve explain`.

use std::io;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Instant;

use idsieve_compiler::{NodeId, Plan};
use idsieve_schema::Release;

use super::{console, paths};
use crate::engine::execute::Execution;
use crate::outcome::{Error, Result, count, counted};
use crate::report::text::{Style, TextWriter};
use crate::{Checker, Rules};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// IDS files, project rules and at most one model or stored index, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Without a model, the release to plan for [default: the latest that the rules name]
    #[arg(long, value_name = "NAME", value_parser = parse_release)]
    release: Option<Release>,
    /// Show the plan as it is before the optimiser
    #[arg(long)]
    unoptimised: bool,
}

fn parse_release(name: &str) -> Result<Release, &'static str> {
    Release::for_ifc_version(name).ok_or("write IFC2X3, IFC4 or IFC4X3")
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let mut sorted = paths::sort(&arguments.files)?;
    if sorted.rules.is_empty() || sorted.models.len() > 1 {
        let advice = "give IDS files and at most one model: `idsieve explain RULES.ids [MODEL.ifc]`";
        return Err(Error::usage(advice));
    }
    if arguments.release.is_some() && !sorted.models.is_empty() {
        return Err(Error::usage("a model has its own release; give the model or --release"));
    }
    let rules = sorted.rules.into_iter().map(|(_, input)| Rules::load(input?));
    let checker = Checker::new(rules.collect::<Result<Vec<_>>>()?);
    let checker = if arguments.unoptimised { checker.unoptimised() } else { checker };
    let start = Instant::now();
    let model = sorted.models.pop().map(|(name, input)| checker.read(input?, &console::progress(&name)));
    let model = model.transpose()?;
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    let declared = checker.specifications().flat_map(|specification| &specification.releases).max().copied();
    let release = model.as_ref().map(|model| model.index.release).or(arguments.release).or(declared);
    let plan = checker.plan(release.unwrap_or(Release::Ifc4x3));

    let execution = model.as_ref().map(|model| {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        let mut execution = checker.execution(model);
        execution.clock = || START.elapsed();
        execution
    });
    let plan = execution.as_ref().map_or(plan, |execution| &execution.plan);
    if let Some((model, execution)) = model.as_ref().zip(execution.as_ref()) {
        model.warnings().iter().for_each(console::warn);
        for specification in plan.specifications.iter().flatten() {
            if let Some(cause) = model.out_of_scope(specification.classes) {
                return Err(Error::usage(format!("{}: {cause}", model.name)));
            }
            specification.roots().for_each(|root| _ = execution.rows(root));
        }
    }
    console::print(|writer| {
        if let Some(model) = &model {
            writer.line(0, Style::Plain, &format!("Read {} in {milliseconds:.1} ms", model.name))?;
        }
        write_plan(writer, &checker, plan, execution.as_ref())
    })?;
    Ok(if plan.specifications.iter().all(Option::is_some) { 0 } else { 2 })
}

fn write_plan(
    writer: &mut TextWriter<'_>,
    checker: &Checker,
    plan: &Plan,
    execution: Option<&Execution>,
) -> io::Result<()> {
    let is_live = plan.live_nodes();
    let live = Vec::from_iter((0..is_live.len()).filter(|&id| is_live[id]).map(NodeId));
    let name = |id: NodeId| format!("n{}", live.partition_point(|&other| other < id));
    let specifications = counted(plan.specifications.len() as u64, "specification");
    let nodes = counted(live.len() as u64, "node");
    writer.line(0, Style::Bold, &format!("Plan for {}: {specifications}, {nodes}", plan.release.name()))?;
    writer.blank()?;
    if execution.is_some() {
        writer.line(2, Style::Dim, &format!("{:6}{:>11} {:>9}", "node", "rows", "ms"))?;
    }
    for &id in &live {
        let measured = execution.map(|execution| match execution.measured(id) {
            Some((rows, time)) => format!("{:>11} {:>9.3}  ", count(rows), time.as_secs_f64() * 1e3),
            None => format!("{:>21}  ", "not needed"),
        });
        let line = format!("{:6}{}{}", name(id), measured.unwrap_or_default(), plan.describe(id, name));
        writer.line(2, Style::Plain, &line)?;
    }
    writer.blank()?;
    for (specification, planned) in checker.specifications().zip(&plan.specifications) {
        let nodes = match planned {
            Some(plan) => format!(": applicable {}, failed {}", name(plan.applicable), name(plan.failed)),
            None => format!(": invalid: {}", specification.invalid.as_deref().unwrap_or_default()),
        };
        writer.spans(2, &[(Style::Bold, &specification.name), (Style::Plain, &nodes)])?;
    }
    Ok(())
}
