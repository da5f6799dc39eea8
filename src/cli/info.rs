//! `idsieve info`.

use std::io;
use std::path::PathBuf;

use idsieve_index::Scope;
use serde_json::{Value, json};

use super::{TextOrJson, console, paths};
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
    format: TextOrJson,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let input = paths::input(&paths::one(&arguments.model)?);
    let name = input.name.clone();
    let model = Model::read(input, &|_| Scope::default(), false, &console::progress(&name))?;
    model.warnings().iter().for_each(console::warn);
    console::print(|writer| match arguments.format {
        TextOrJson::Text => write_text(&model, writer),
        TextOrJson::Json => pretty(&as_json(&model), writer.out),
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

fn write_text(model: &Model, writer: &mut TextWriter<'_>) -> io::Result<()> {
    let ModelContents { facts, units, objects, others } =
        ModelContents::new(&model.index, model.source.as_ref());
    writer.line(0, Style::Bold, &model.name)?;
    for [label, value] in facts {
        writer.line(2, Style::Plain, &format!("{label:9} {value}"))?;
    }
    writer.blank()?;
    writer.line(0, Style::Bold, if units.is_empty() { "Units: none declared" } else { "Units" })?;
    let width = units.iter().map(|[kind, _]| kind.len()).max().unwrap_or(0);
    for [kind, unit] in units {
        writer.line(2, Style::Plain, &format!("{kind:width$}  {unit}"))?;
    }
    let width = count(model.records()).len();
    for (title, counts) in [("Objects and types", objects), ("Other records", others)] {
        writer.blank()?;
        writer.line(0, Style::Bold, title)?;
        for [class, number] in counts {
            writer.line(2, Style::Plain, &format!("{number:>width$}  {class}"))?;
        }
    }
    Ok(())
}
