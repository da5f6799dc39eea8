//! `idsieve lint`.

use std::io;
use std::path::PathBuf;

use hashbrown::HashMap;
use serde_json::json;

use super::{Plain, console, paths};
use crate::outcome::{Result, count, counted};
use crate::report::json::{FORMAT, pretty};
use crate::report::text::{Style, TextWriter};
use crate::{Finding, Rules, Severity, Status};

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
    format: Plain,
    /// Show every warning, not just the first three of each kind
    #[arg(long)]
    all: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let inputs = paths::rules(&arguments.files)?;
    if inputs.is_empty() {
        return Err(crate::Error::usage("no IDS file was found"));
    }
    let mut audits = Vec::new();
    for (name, input) in inputs {
        let audit =
            input.and_then(|input| Rules::audit(input, false)).inspect_err(|error| console::error(error));
        let findings = audit.as_ref().map(|rules| rules.findings(arguments.strict)).unwrap_or_default();
        let has_error = findings.iter().any(|finding| finding.severity == Severity::Error);
        let status = if audit.is_err() {
            Status::Error
        } else if has_error {
            Status::Fail
        } else {
            Status::Pass
        };
        let specifications = audit.as_ref().map_or(0, |rules| rules.compiled.document.specifications.len());
        audits.push((name, status, audit.err(), specifications, findings));
    }
    let status = Status::worst(audits.iter().map(|audit| audit.1));
    console::print(|page| match arguments.format {
        Plain::Text => audits.iter().filter(|audit| audit.2.is_none()).try_for_each(
            |(name, status, _, specifications, findings)| {
                text(page, findings, arguments.all)?;
                let errors =
                    findings.iter().filter(|finding| finding.severity == Severity::Error).count() as u64;
                let counts = [
                    counted(*specifications as u64, "specification"),
                    counted(errors, "error"),
                    counted(findings.len() as u64 - errors, "warning"),
                ];
                let repairs = findings.iter().filter(|finding| finding.repaired).count() as u64;
                let fix = if repairs > 0 && !name.to_lowercase().ends_with(".toml") {
                    format!("; `idsieve fix` mends {}", count(repairs))
                } else {
                    String::new()
                };
                page.verdict(0, *status, Style::Bold, &format!("{name}: {}{fix}", counts.join(", ")))
            },
        ),
        Plain::Json => {
            let results = audits.iter().map(|(name, status, error, specifications, findings)| {
                json!({"ids": name, "status": status, "error": error.as_ref().map(ToString::to_string), "specifications": specifications, "findings": findings})
            });
            pretty(
                &json!({"format": FORMAT, "status": status, "results": results.collect::<Vec<_>>()}),
                page.out,
            )
        }
    })?;
    Ok(status.exit_status())
}

fn text(page: &mut TextWriter<'_>, findings: &[Finding], shows_all: bool) -> io::Result<()> {
    let mut totals: HashMap<_, u64> = HashMap::new();
    let is_grouped =
        |finding: &Finding| !shows_all && (finding.repaired || finding.severity == Severity::Warning);
    findings
        .iter()
        .filter(|finding| is_grouped(finding))
        .for_each(|finding| *totals.entry(finding.code).or_default() += 1);
    let mut shown: HashMap<_, u64> = HashMap::new();
    for finding in findings {
        let seen = shown.entry(finding.code).or_default();
        *seen += u64::from(is_grouped(finding));
        if is_grouped(finding) && *seen > OF_A_KIND {
            continue;
        }
        let (word, status) = if finding.severity == Severity::Error {
            ("error", Status::Fail)
        } else {
            ("warning", Status::Invalid)
        };
        page.spans(
            0,
            &[
                (Style::Verdict(status), &format!("{word}[{}]", finding.code)),
                (Style::Bold, &format!(": {}", finding.message)),
            ],
        )?;
        let within = finding.specification.as_ref().map(|name| format!(", in '{name}'")).unwrap_or_default();
        page.line(
            2,
            Style::Plain,
            &format!("at {}:{}:{}{within}", finding.file, finding.line, finding.column),
        )?;
        if !finding.excerpt.is_empty() {
            page.line(2, Style::Dim, &format!("{} | {}", finding.line, finding.excerpt))?;
        }
        page.line(
            2,
            Style::Plain,
            &format!("{}: {}", if finding.repaired { "repair" } else { "help" }, finding.suggestion),
        )?;
        if is_grouped(finding) && *seen == OF_A_KIND && totals[finding.code] > OF_A_KIND {
            page.line(
                2,
                Style::Plain,
                &format!(
                    "and {} more of this kind; --all shows them",
                    count(totals[finding.code] - OF_A_KIND)
                ),
            )?;
        }
        page.blank()?;
    }
    Ok(())
}
