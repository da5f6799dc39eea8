//! `idsieve lint`.

use std::io;
use std::path::PathBuf;

use hashbrown::HashMap;
use serde::Serialize;
use serde_json::json;

use super::{TextOrJson, console, paths};
use crate::outcome::{Result, count, counted};
use crate::report::json::{FORMAT, pretty};
use crate::report::text::{Style, TextWriter};
use crate::run::FileResult;
use crate::{Finding, Input, Rules, Severity, Status};

/// How many warnings of one kind the text shows for a file.
const OF_A_KIND: u64 = 3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// IDS files, project rules and folders of them; `-` is standard input
    #[arg(required = true, value_name = "IDS")]
    files: Vec<PathBuf>,
    /// Make every finding an error
    #[arg(long)]
    strict: bool,
    /// What to print
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: TextOrJson,
    /// Show every warning, not just the first three of each kind
    #[arg(long)]
    all: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let inputs = paths::rules(&arguments.files)?;
    if inputs.is_empty() {
        return Err(crate::Error::usage("no IDS file was found"));
    }
    let audits = Vec::from_iter(inputs.into_iter().map(|input| LintedFile::new(input, arguments.strict)));
    audits.iter().filter_map(|audit| audit.error.as_ref()).for_each(console::error);
    let status = Status::worst(audits.iter().map(|audit| audit.status));
    console::print(|writer| match arguments.format {
        TextOrJson::Text => audits.iter().try_for_each(|audit| audit.write_text(writer, arguments.all)),
        TextOrJson::Json => {
            pretty(&json!({"format": FORMAT, "status": status, "results": audits}), writer.out)
        }
    })?;
    Ok(status.exit_status())
}

/// One result in the JSON output.
#[derive(Serialize)]
struct LintedFile {
    ids: String,
    status: Status,
    error: Option<String>,
    specifications: usize,
    findings: Vec<Finding>,
}

impl LintedFile {
    fn new((ids, input): FileResult<Input>, strict: bool) -> Self {
        let rules = input.and_then(|input| Rules::audit(input, false));
        let findings = rules.as_ref().map(|rules| rules.findings(strict)).unwrap_or_default();
        let status = match rules {
            Err(_) => Status::Error,
            Ok(_) if findings.iter().any(|finding| finding.severity == Severity::Error) => Status::Fail,
            Ok(_) => Status::Pass,
        };
        let specifications = rules.as_ref().map_or(0, |rules| rules.compiled.document.specifications.len());
        Self { ids, status, error: rules.err().map(|error| error.to_string()), specifications, findings }
    }

    fn write_text(&self, writer: &mut TextWriter<'_>, shows_all: bool) -> io::Result<()> {
        let Self { ids, status, error: None, specifications, findings } = self else { return Ok(()) };
        write_findings(writer, findings, shows_all)?;
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error).count() as u64;
        let warnings = counted(findings.len() as u64 - errors, "warning");
        let specifications = counted(*specifications as u64, "specification");
        let mut line = format!("{ids}: {specifications}, {}, {warnings}", counted(errors, "error"));
        let repairs = findings.iter().filter(|finding| finding.repaired).count() as u64;
        if repairs > 0 && !ids.to_lowercase().ends_with(".toml") {
            line += &format!("; `idsieve fix` mends {}", count(repairs));
        }
        writer.verdict(0, *status, Style::Bold, &line)
    }
}

fn write_findings(writer: &mut TextWriter<'_>, findings: &[Finding], shows_all: bool) -> io::Result<()> {
    let is_grouped =
        |finding: &Finding| !shows_all && (finding.repaired || finding.severity == Severity::Warning);
    let mut totals: HashMap<_, u64> = HashMap::new();
    for finding in findings.iter().filter(|finding| is_grouped(finding)) {
        *totals.entry(finding.code).or_default() += 1;
    }
    let mut shown: HashMap<_, u64> = HashMap::new();
    for finding @ Finding { file, line, column, code, message, suggestion, excerpt, .. } in findings {
        let seen = shown.entry(code).or_default();
        *seen += u64::from(is_grouped(finding));
        if is_grouped(finding) && *seen > OF_A_KIND {
            continue;
        }
        let label = match finding.severity {
            Severity::Error => (Style::Verdict(Status::Fail), &*format!("error[{code}]")),
            Severity::Warning => (Style::Verdict(Status::Invalid), &*format!("warning[{code}]")),
        };
        writer.spans(0, &[label, (Style::Bold, &format!(": {message}"))])?;
        let within = finding.specification.as_ref().map(|name| format!(", in '{name}'")).unwrap_or_default();
        writer.line(2, Style::Plain, &format!("at {file}:{line}:{column}{within}"))?;
        if !excerpt.is_empty() {
            writer.line(2, Style::Dim, &format!("{line} | {excerpt}"))?;
        }
        let remedy = if finding.repaired { "repair" } else { "help" };
        writer.line(2, Style::Plain, &format!("{remedy}: {suggestion}"))?;
        if is_grouped(finding) && *seen == OF_A_KIND && totals[code] > OF_A_KIND {
            let more = count(totals[code] - OF_A_KIND);
            writer.line(2, Style::Plain, &format!("and {more} more of this kind; --all shows them"))?;
        }
        writer.blank()?;
    }
    Ok(())
}
