//! `idsieve info`.

use std::io;
use std::path::PathBuf;

use idsieve_index::Scope;
use serde_json::{Value, json};

use super::paths;
use super::{Plain, console};
use crate::Model;
use crate::engine::contents::ModelContents;
use crate::outcome::{Result, count};
use crate::report::json::{FORMAT, pretty};
use crate::report::text::{Style, TextWriter};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An .ifc or .ifczip model or a stored index; `-` is standard input
    model: PathBuf,
    /// What to print
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: Plain,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let input = paths::input(&paths::one(&arguments.model)?);
    let model = console::reading(&input.name.clone(), |progress| {
        Model::read(input, &|_| Scope::default(), false, progress)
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

fn text(model: &Model, page: &mut TextWriter<'_>) -> io::Result<()> {
    let ModelContents { facts, units, objects, others } =
        ModelContents::new(&model.index, model.source.as_ref());
    page.line(0, Style::Bold, &model.name)?;
    for [label, value] in facts {
        page.line(2, Style::Plain, &format!("{label:9} {value}"))?;
    }
    page.blank()?;
    page.line(0, Style::Bold, if units.is_empty() { "Units: none declared" } else { "Units" })?;
    let width = units.iter().map(|[kind, _]| kind.len()).max().unwrap_or(0);
    for [kind, unit] in units {
        page.line(2, Style::Plain, &format!("{kind:width$}  {unit}"))?;
    }
    let width = count(model.records()).len();
    for (title, counts) in [("Objects and types", objects), ("Other records", others)] {
        page.blank()?;
        page.line(0, Style::Bold, title)?;
        for [class, number] in counts {
            page.line(2, Style::Plain, &format!("{number:>width$}  {class}"))?;
        }
    }
    Ok(())
}
