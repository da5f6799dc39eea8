//! The JUnit report: a suite for each pair of a model and an IDS, and a case for each specification.

use std::io::{self, Write};

use super::text::{Page, explain, score};
use super::xml::{DECLARATION, escape, escape_lines};
use crate::outcome::{CheckResult, Report, SpecificationResult, Status};

/// The status of each test case of a result.
pub(crate) fn cases(result: &CheckResult) -> impl Iterator<Item = Status> + Clone {
    result
        .specifications
        .iter()
        .map(SpecificationResult::status)
        .chain(result.error.as_ref().map(|_| Status::Error))
}

fn totals(cases: impl Iterator<Item = Status> + Clone) -> String {
    let count = |wanted: &[Status]| cases.clone().filter(|status| wanted.contains(status)).count();
    let (failures, errors, skipped) =
        (count(&[Status::Fail]), count(&[Status::Invalid, Status::Error]), count(&[Status::Skipped]));
    format!(r#"tests="{}" failures="{failures}" errors="{errors}" skipped="{skipped}""#, cases.count())
}

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    document(report.results.iter().flat_map(cases), out, |out| suites(report, limit, out))
}

/// The root element round some suites.
pub(crate) fn document(
    cases: impl Iterator<Item = Status> + Clone,
    out: &mut dyn Write,
    suites: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, r#"{DECLARATION}<testsuites name="idsieve" {}>"#, totals(cases))?;
    suites(out)?;
    writeln!(out, "</testsuites>")
}

pub(crate) fn suites(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    for result in &report.results {
        let suite = escape(&format!("{} against {}", result.model, result.ids));
        writeln!(out, r#"  <testsuite name="{suite}" {}>"#, totals(cases(result)))?;
        if let Some(error) = &result.error {
            writeln!(
                out,
                r#"    <testcase classname="{suite}" name="the files can be read"><error message="{}"/></testcase>"#,
                escape(error)
            )?;
        }
        for specification in &result.specifications {
            write!(out, r#"    <testcase classname="{suite}" name="{}">"#, escape(&specification.name))?;
            let reason = escape(specification.reason().unwrap_or_default());
            let details = || {
                let mut text = Vec::new();
                explain(&mut Page::new(&mut text, false), specification, Some(limit))
                    .map(|()| escape_lines(&String::from_utf8_lossy(&text)))
            };
            match specification.status() {
                Status::Fail => {
                    write!(out, r#"<failure message="{}">{}</failure>"#, score(specification), details()?)?
                }
                Status::Skipped => write!(out, r#"<skipped message="{reason}"/>"#)?,
                Status::Pass if specification.waived > 0 => {
                    write!(out, "<system-out>{}</system-out>", details()?)?
                }
                Status::Pass => {}
                Status::Invalid | Status::Error => write!(out, r#"<error message="{reason}"/>"#)?,
            }
            writeln!(out, "</testcase>")?;
        }
        if !result.warnings.is_empty() {
            writeln!(out, "    <system-err>{}</system-err>", escape_lines(&result.warnings.join("\n")))?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    Ok(())
}
