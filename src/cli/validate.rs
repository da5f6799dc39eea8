//! `idsieve validate`.

use std::path::PathBuf;

use serde_json::json;

use super::paths::{self, SortedPaths};
use super::{check, console};
use crate::Format;
use crate::engine::checks::Check;
use crate::engine::validate::agreements::{self, Agreement, Standing, uncovered};
use crate::outcome::{Error, Result};
use crate::report::text::{Style, TextWriter};
use crate::run::RunOptions;

#[derive(clap::Args)]
#[command(mut_arg("validate", |implied| implied.hide(true)))]
pub(super) struct Arguments {
    /// Models (.ifc, .ifczip) and folders of them; `-` is standard input
    #[arg(required_unless_present = "list", value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    options: RunOptions,
    /// Print buildingSMART's rules, and those of them that are not covered, as text or JSON
    #[arg(long, conflicts_with = "models", display_order = 0)]
    list: bool,
}

pub(super) fn run(Arguments { models, list, options }: Arguments) -> Result<u8> {
    if list {
        let mut rules = Vec::from_iter(agreements::all());
        rules.sort_by_key(|rule| rule.name);
        match options.format {
            Some(Format::Text) => console::print(|writer| list_as_text(&rules, writer))?,
            Some(Format::Json) => {
                console::print(|writer| writeln!(writer.out, "{:#}", list_as_json(&rules)))?
            }
            _ => return Err(Error::usage("the rules are listed as text or json")),
        }
        return Ok(0);
    }
    check::check(RunOptions { validate: true, ..options }, || match paths::sort(&models)? {
        SortedPaths { named_rules: Some(name), .. } => Err(Error::usage(format!(
            "{name} is no model; to check rules as well, run `idsieve check --validate`"
        ))),
        sorted if sorted.models.is_empty() => {
            Err(Error::usage("no model was found; run `idsieve validate MODEL.ifc`"))
        }
        // The rules that lie in a folder were not asked for.
        sorted => Ok(SortedPaths { rules: Vec::new(), ..sorted }),
    })
}

fn standing_name(rule: &Check<Agreement>) -> &'static str {
    if rule.logic.standing == Standing::Normative { "normative" } else { "practice" }
}

fn releases(rule: &Check<Agreement>) -> Vec<&'static str> {
    rule.logic.releases.iter().map(|release| release.name()).collect()
}

fn list_as_json(rules: &[&Check<Agreement>]) -> serde_json::Value {
    let covered = |rule: &&Check<Agreement>| json!({"id": rule.name, "title": rule.title, "kind": standing_name(rule), "releases": releases(rule), "requires": rule.requires, "why": rule.why});
    let not_covered = |check: uncovered::UncoveredCheck| json!({"id": check.id, "title": check.title, "reason": check.reason});
    json!({
        "rules": Vec::from_iter(rules.iter().map(covered)),
        "not_covered": Vec::from_iter(uncovered::ALL.into_iter().map(not_covered)),
    })
}

fn list_as_text(rules: &[&Check<Agreement>], writer: &mut TextWriter<'_>) -> std::io::Result<()> {
    let introduction = [
        "Besides syntax, schema and schema-rules, these rules of buildingSMART's are checked.",
        "The normative ones run by default, and those of practice with --practice.",
    ];
    introduction.iter().try_for_each(|line| writer.line(0, Style::Plain, line))?;
    for rule in rules {
        writer.blank()?;
        let facts = format!("  ({}; {})", standing_name(rule), releases(rule).join(", "));
        writer.spans(0, &[(Style::Bold, &format!("{} {}", rule.name, rule.title)), (Style::Dim, &facts)])?;
        writer.line(2, Style::Plain, rule.requires)?;
        writer.line(2, Style::Dim, rule.why)?;
    }
    writer.blank()?;
    writer.line(
        0,
        Style::Bold,
        "These are not covered, so a pass is not the validation service's certificate.",
    )?;
    uncovered::ALL.into_iter().try_for_each(|check| {
        writer.line(2, Style::Plain, &format!("{} {}: {}", check.id, check.title, check.reason))
    })
}
