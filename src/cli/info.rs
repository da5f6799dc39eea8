//! `idsieve info`.

use std::io;
use std::path::PathBuf;

use idsieve_compiler::class_name;
use idsieve_index::Scope;
use serde_json::{Value, json};

use super::{Plain, console};
use crate::Model;
use crate::files::sort;
use crate::outcome::error::Result;
use crate::outcome::words::count;
use crate::report::json::{FORMAT, pretty};
use crate::report::text::{Page, Style};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An .ifc or .ifczip model or a stored index; `-` is standard input
    model: PathBuf,
    /// What to print
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: Plain,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let input = sort::input(&arguments.model);
    let model = console::reading(&input.name.clone(), |progress| {
        Model::read(input, &|_| Scope::default(), progress)
    })?;
    model.warnings().iter().for_each(console::warn);
    console::print(|page| match arguments.format {
        Plain::Text => text(&model, page),
        Plain::Json => pretty(&as_json(&model), page.out),
    })?;
    Ok(0)
}

fn as_json(model: &Model) -> Value {
    let summary = &model.index.summary;
    json!({
        "format": FORMAT,
        "model": model.name,
        "schema": summary.schema,
        "release": model.index.release.name(),
        "records": summary.records,
        "exporter": summary.exporter,
        "view": summary.view,
        "timestamp": summary.timestamp,
        "source": model.source.as_ref().map(|source| json!({"path": source.path, "size": source.stamp.size, "hash": format!("{:032x}", source.hash)})),
        "warnings": model.warnings(),
        "units": summary.units.iter().map(|(kind, label, factor)| json!({"type": kind, "unit": label, "to_si": factor})).collect::<Value>(),
        "classes": summary.counts.iter().cloned().collect::<Value>(),
    })
}

fn text(model: &Model, page: &mut Page<'_>) -> io::Result<()> {
    let (summary, release) = (&model.index.summary, model.index.release.name());
    page.line(0, Style::Bold, &model.name)?;
    let facts = [
        (
            "Schema",
            if summary.schema == release {
                release.into()
            } else {
                format!("{}, read as {release}", summary.schema)
            },
        ),
        ("Exporter", summary.exporter.clone()),
        ("View", summary.view.clone()),
        ("Written", summary.timestamp.clone()),
        ("Records", count(summary.records)),
        (
            "Index of",
            model
                .source
                .as_ref()
                .map(|source| format!("{} ({} bytes)", source.path, count(source.stamp.size)))
                .unwrap_or_default(),
        ),
    ];
    for (label, value) in facts.iter().filter(|(_, value)| !value.is_empty()) {
        page.line(2, Style::Plain, &format!("{label:9} {value}"))?;
    }
    page.blank()?;
    page.line(0, Style::Bold, if summary.units.is_empty() { "Units: none declared" } else { "Units" })?;
    let width = summary.units.iter().map(|(kind, ..)| kind.len()).max().unwrap_or(0);
    for (kind, label, factor) in &summary.units {
        let factor = if *factor == 1.0 { String::new() } else { format!(" (× {factor} in SI)") };
        page.line(2, Style::Plain, &format!("{kind:width$}  {label}{factor}"))?;
    }
    let mut counts: Vec<_> = summary.counts.iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let release = model.index.release;
    let (objects, others): (Vec<_>, Vec<_>) = counts.into_iter().partition(|(name, _)| {
        release.class_id(name).is_some_and(|class| release.is_a(class, "IFCOBJECTDEFINITION"))
    });
    let width = count(summary.records).len();
    for (title, counts) in [("Objects and types", objects), ("Other records", others)] {
        page.blank()?;
        page.line(0, Style::Bold, title)?;
        for (name, number) in counts {
            page.line(2, Style::Plain, &format!("{:>width$}  {}", count(*number), class_name(name)))?;
        }
    }
    Ok(())
}
