//! `idsieve fix`.

use std::path::PathBuf;

use super::console;
use crate::Rules;
use crate::files::output;
use crate::files::sort;
use crate::outcome::error::{Error, Result};
use crate::outcome::words::counted;
use crate::report::text::Style;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An IDS file in any version; `-` is standard input
    ids: PathBuf,
    /// Where to write IDS 1.0 [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Replace the input
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    if let Some(path) = &arguments.output {
        output::probe(path, &[])?;
        let refused = |_| {
            Error::usage(format!("{} is the input; name another file, or ask for --in-place", path.display()))
        };
        output::probe(path, std::slice::from_ref(&arguments.ids)).map_err(refused)?;
    }
    let rules = Rules::audit(sort::input(&arguments.ids), false)?.checkable()?;
    let compiled = &rules.compiled;
    if compiled.document.is_project {
        return Err(Error::usage(format!(
            "{}: project rules cannot be written as IDS; `idsieve lint` audits them",
            rules.name
        )));
    }
    let xml = compiled.document.to_xml();
    let is_kept = |position: Option<usize>| {
        position.is_some_and(|at| compiled.document.specifications[at].is_verbatim())
    };
    let is_mended =
        |finding: &idsieve_compiler::Diagnostic| finding.is_repaired && !is_kept(finding.specification);
    let open: Vec<_> =
        compiled.diagnostics.iter().filter(|finding| finding.is_error && !is_mended(finding)).collect();
    let mut lines: Vec<String> =
        rules.grouped(is_mended).iter().map(|line| format!("repaired: {line}")).collect();
    lines.extend(open.iter().map(|finding| {
        format!("to decide: {}: {} [{}]", rules.name, compiled.sentence(finding), finding.code.name())
    }));

    match arguments.output.as_ref().or(arguments.in_place.then_some(&arguments.ids)) {
        None => {
            console::print(|page| page.out.write_all(xml.as_bytes()))?;
            lines.iter().for_each(|line| console::tell("", Style::Plain, line));
        }
        Some(path) => {
            output::write(path, |out| out.write_all(xml.as_bytes()))?;
            let repairs = counted(
                compiled.diagnostics.iter().filter(|finding| is_mended(finding)).count() as u64,
                "repair",
            );
            let left = if open.is_empty() {
                String::new()
            } else {
                format!("; {} left as written, for a person to decide", counted(open.len() as u64, "fault"))
            };
            lines.push(format!("Wrote {} with {repairs}{left}", path.display()));
            console::print(|page| lines.iter().try_for_each(|line| page.line(0, Style::Plain, line)))?;
        }
    }
    Ok(u8::from(!open.is_empty()))
}
