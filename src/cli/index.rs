//! `idsieve index`.

use std::path::PathBuf;

use super::{console, paths};
use crate::Model;
use crate::files::output;
use crate::outcome::{Error, Result, words};
use crate::report::text::Style;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An .ifc or .ifczip model; `-` is standard input
    model: PathBuf,
    /// Where to store the index, by custom ending in .idx
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also keep these geometry classes and their subclasses, or `all`
    #[arg(long, value_delimiter = ',', value_name = "CLASS")]
    keep: Vec<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let path = paths::one(&arguments.model)?;
    output::probe(&arguments.output, std::slice::from_ref(&path))?;
    let keep: Vec<&str> = arguments.keep.iter().map(String::as_str).collect();
    let (input, content) = paths::input(&path).sniff()?;
    let name = input.name.clone();
    if content == idsieve_index::Content::Index {
        let advice = format!("{name}: this is an index already; give the model that it was made from");
        return Err(Error::usage(advice));
    }
    let model = Model::open_with(input, &keep, &console::progress(&name))?;
    model.warnings().iter().for_each(console::warn);
    model.store(&arguments.output)?;
    let megabytes = std::fs::metadata(&arguments.output).map_or(0.0, |metadata| metadata.len() as f64 / 1e6);
    let records = words::counted(model.records(), "record");
    let line = format!("Indexed {records} of {name} into {} ({megabytes:.1} MB)", arguments.output.display());
    console::print(|writer| writer.line(0, Style::Plain, &line))?;
    Ok(0)
}
