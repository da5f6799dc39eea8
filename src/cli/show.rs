//! `idsieve show`.

use std::io;
use std::path::PathBuf;

use idsieve_compiler::{Cardinality, Form, INFO_FIELDS, Specification, Wording};

use super::console;
use crate::files::sort;
use crate::outcome::error::Result;
use crate::report::text::{Page, Style};
use crate::{Rules, Status};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An IDS file in any version, or project rules; `-` is standard input
    ids: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let rules = Rules::load(sort::input(&arguments.ids))?;
    let document = &rules.compiled.document;
    rules.grouped(|finding| finding.is_repaired && !finding.is_error).iter().for_each(console::warn);
    console::print(|page| {
        page.line(
            0,
            Style::Bold,
            document.info("title").filter(|title| !title.trim().is_empty()).unwrap_or(&rules.name),
        )?;
        for field in &INFO_FIELDS[1..] {
            remark(page, 0, &format!("{field}: "), document.info(field))?;
        }
        document
            .specifications
            .iter()
            .zip(1..)
            .try_for_each(|(specification, number)| sentences(page, number, specification))
    })?;
    Ok(if document.specifications.iter().any(|found| found.invalid.is_some()) { 2 } else { 0 })
}

fn remark(page: &mut Page<'_>, indent: usize, label: &str, text: Option<&str>) -> io::Result<()> {
    let lines = text.unwrap_or_default().lines().map(str::trim).filter(|line| !line.is_empty());
    lines.enumerate().try_for_each(|(position, line)| {
        page.line(indent, Style::Dim, &format!("{}{line}", if position == 0 { label } else { "  " }))
    })
}

fn sentences(page: &mut Page<'_>, number: usize, specification: &Specification) -> io::Result<()> {
    let is_ids = specification.form == Form::Ids;
    let releases = specification.releases.iter().filter(|_| is_ids).map(|release| release.name());
    let tags: Vec<&str> = specification.identifier.as_deref().into_iter().chain(releases).collect();
    page.blank()?;
    page.spans(
        0,
        &[
            (Style::Bold, &format!("{number}. {}", specification.name)),
            (
                Style::Dim,
                &if tags.is_empty() && !is_ids { String::new() } else { format!(" ({})", tags.join(", ")) },
            ),
        ],
    )?;
    remark(page, 3, "", specification.description.as_deref())?;
    remark(page, 3, "Instructions: ", specification.instructions.as_deref())?;
    if let Some(reason) = &specification.invalid {
        page.line(3, Style::Verdict(Status::Invalid), &format!("This cannot be checked: {reason}"))?;
    }
    if specification.is_verbatim() || !is_ids && specification.invalid.is_some() {
        return Ok(());
    }
    let subject = Wording::FULL.subject(specification);
    let sentence = match (specification.cardinality, specification.requirements.is_empty()) {
        _ if specification.form == Form::File => "The model".into(),
        (Cardinality::Prohibited, _) => format!("The model must not have any {subject}."),
        (Cardinality::Required, true) => {
            format!("The model must have {} {subject}.", Wording::FULL.quota(specification))
        }
        (Cardinality::Required, false) => {
            format!("The model must have at least one {subject}, and every one")
        }
        (Cardinality::Optional, true) => format!("The model may have any {subject}."),
        (Cardinality::Optional, false) => format!("Every {subject}"),
    };
    remark(page, 3, "", specification.requirements_description.as_deref())?;
    page.line(3, Style::Plain, &sentence)?;
    for clause in &specification.requirements {
        page.line(3, Style::Plain, &format!("- {}", Wording::FULL.requirement(clause)))?;
        remark(page, 5, "", clause.instructions.as_deref())?;
        remark(page, 5, "See ", clause.uri.as_deref())?;
    }
    Ok(())
}
