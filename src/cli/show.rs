//! `idsieve show`.

use std::io;
use std::path::PathBuf;

use super::{console, paths};
use crate::outcome::Result;
use crate::report::sentences::{self, LineRole, RuleLine};
use crate::report::text::{Style, TextWriter};
use crate::{Rules, Status};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An IDS file in any version, or project rules; `-` is standard input
    ids: PathBuf,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let rules = Rules::load(paths::input(&paths::one(&arguments.ids)?))?;
    let document = &rules.compiled.document;
    rules.grouped(|finding| finding.is_repaired && !finding.is_error).iter().for_each(console::warn);
    console::print(|writer| {
        sentences::lines(&rules.name, document).iter().try_for_each(|line| write_line(writer, line))
    })?;
    Ok(if document.specifications.iter().any(|specification| specification.invalid.is_some()) {
        2
    } else {
        0
    })
}

fn write_line(writer: &mut TextWriter<'_>, RuleLine { role, text, tags }: &RuleLine) -> io::Result<()> {
    match role {
        LineRole::Title => writer.line(0, Style::Bold, text),
        LineRole::About => writer.line(0, Style::Dim, text),
        LineRole::Heading => {
            writer.blank()?;
            writer.spans(0, &[(Style::Bold, text), (Style::Dim, tags.as_deref().unwrap_or_default())])
        }
        LineRole::Remark => writer.line(3, Style::Dim, text),
        LineRole::Fault => writer.line(3, Style::Verdict(Status::Invalid), text),
        LineRole::Subject => writer.line(3, Style::Plain, text),
        LineRole::Requirement => writer.line(3, Style::Plain, &format!("- {text}")),
        LineRole::Instruction => writer.line(5, Style::Dim, text),
    }
}
