//! The JUnit report: a suite for each pair of a model and an IDS, and a case for each specification.

use std::io::{self, Write};

use hashbrown::{HashMap, HashSet};

use super::text::{TextWriter, explain, score};
use super::xml::{DECLARATION, escape, escape_lines};
use crate::outcome::{CheckResult, Report, SpecificationResult, Status};

/// The status of each test case of a result.
pub(crate) fn cases(result: &CheckResult) -> impl Iterator<Item = Status> + Clone {
    let statuses = result.specifications.iter().map(SpecificationResult::status);
    statuses.chain(result.error.as_ref().map(|_| Status::Error))
}

fn totals(cases: impl Iterator<Item = Status> + Clone) -> String {
    let count = |wanted: &[Status]| cases.clone().filter(|status| wanted.contains(status)).count();
    let failures = count(&[Status::Fail]);
    let errors = count(&[Status::Invalid, Status::Error]);
    let skipped = count(&[Status::Skipped]);
    format!(r#"tests="{}" failures="{failures}" errors="{errors}" skipped="{skipped}""#, cases.count())
}

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    document(report.results.iter().flat_map(cases), out, |out| suites(report, limit, out))
}

/// Writes the root element around some suites.
pub(crate) fn document(
    cases: impl Iterator<Item = Status> + Clone,
    out: &mut dyn Write,
    suites: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, r#"{DECLARATION}<testsuites name="idsieve" {}>"#, totals(cases))?;
    suites(out)?;
    writeln!(out, "</testsuites>")
}

/// GitLab keeps one test of each suite, class and name, so a name that comes again gets a number: `Walls (2)`.
/// The number passes over the names that other specifications have, which therefore never change.
fn test_names(result: &CheckResult) -> Vec<String> {
    let names: Vec<String> = result.specifications.iter().map(|result| escape(&result.name)).collect();
    let taken: HashSet<&String> = names.iter().collect();
    let mut last = HashMap::new();
    let unique = |name| {
        let number = last.entry(name).or_insert(0_u64);
        loop {
            *number += 1;
            if *number == 1 {
                return String::clone(name);
            }
            let numbered = format!("{name} ({number})");
            if !taken.contains(&numbered) {
                return numbered;
            }
        }
    };
    names.iter().map(unique).collect()
}

/// GitLab shows an element's text and not its `message`; other servers show the message first.
fn explained(element: &str, reason: &str) -> String {
    format!(r#"<{element} message="{}">{}</{element}>"#, escape(reason), escape_lines(reason))
}

pub(crate) fn suites(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut used = HashSet::new();
    for result in &report.results {
        let pair = escape(&format!("{} against {}", result.model, result.ids));
        let mut suite = pair.clone();
        let mut number = 1;
        while !used.insert(suite.clone()) {
            number += 1;
            suite = format!("{pair} ({number})");
        }
        writeln!(out, r#"  <testsuite name="{suite}" {}>"#, totals(cases(result)))?;
        if let Some(error) = &result.error {
            let error = explained("error", error);
            let name = "the files can be read";
            writeln!(out, r#"    <testcase classname="{suite}" name="{name}">{error}</testcase>"#)?;
        }
        for (specification, name) in result.specifications.iter().zip(test_names(result)) {
            let reason = specification.reason().unwrap_or_default();
            let details = || {
                let mut text = Vec::new();
                explain(&mut TextWriter::new(&mut text, false), specification, Some(limit))
                    .map(|()| escape_lines(&String::from_utf8_lossy(&text)))
            };
            let body = match specification.status() {
                Status::Fail => {
                    format!(r#"<failure message="{}">{}</failure>"#, score(specification), details()?)
                }
                Status::Skipped => explained("skipped", reason),
                Status::Pass if specification.waived > 0 => {
                    format!("<system-out>{}</system-out>", details()?)
                }
                Status::Pass => String::new(),
                Status::Invalid | Status::Error => explained("error", reason),
            };
            writeln!(out, r#"    <testcase classname="{suite}" name="{name}">{body}</testcase>"#)?;
        }
        if !result.warnings.is_empty() {
            writeln!(out, "    <system-err>{}</system-err>", escape_lines(&result.warnings.join("\n")))?;
        }
        writeln!(out, "  </testsuite>")?;
    }
    Ok(())
}
