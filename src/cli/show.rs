//! `idsieve show`.

use std::io;
use std::path::PathBuf;

use super::console;
use crate::files::sort;
use crate::outcome::error::Result;
use crate::report::sentences::{self, Line, Role};
use crate::report::text::{Page, Style};
use crate::{Rules, Status};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An IDS file in any version, or project rules; `-` is standard input
    ids: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let rules = Rules::load(sort::input(&sort::one(&arguments.ids)?))?;
    let document = &rules.compiled.document;
    rules.grouped(|finding| finding.is_repaired && !finding.is_error).iter().for_each(console::warn);
    console::print(|page| {
        sentences::of(&rules.name, document).iter().try_for_each(|line| write(page, line))
    })?;
    Ok(if document.specifications.iter().any(|found| found.invalid.is_some()) { 2 } else { 0 })
}

fn write(page: &mut Page<'_>, Line { role, text, tags }: &Line) -> io::Result<()> {
    match role {
        Role::Title => page.line(0, Style::Bold, text),
        Role::About => page.line(0, Style::Dim, text),
        Role::Heading => {
            page.blank()?;
            page.spans(0, &[(Style::Bold, text), (Style::Dim, tags.as_deref().unwrap_or_default())])
        }
        Role::Remark => page.line(3, Style::Dim, text),
        Role::Fault => page.line(3, Style::Verdict(Status::Invalid), text),
        Role::Subject => page.line(3, Style::Plain, text),
        Role::Requirement => page.line(3, Style::Plain, &format!("- {text}")),
        Role::Instruction => page.line(5, Style::Dim, text),
    }
}
