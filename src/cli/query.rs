//! `idsieve query`.

use std::io;
use std::path::PathBuf;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::{console, paths};
use crate::engine::query::facets::QueryFacets;
use crate::outcome::{Located, Result, count, counted, no_location, shorten};
use crate::report::json::{FORMAT, Streamed, pretty};
use crate::report::table::{LOCATION_COLUMNS, location_cells};
use crate::report::text::{Style, TextWriter};
use crate::{Object, Query, Tally};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum TableFormat {
    Text,
    Json,
    Csv,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  idsieve query road.ifc --class IfcCourse --properties\n  idsieve query road.ifc --class IfcCourse --distinct Pset_CourseCommon.NominalThickness\n  idsieve query road.ifc --property 'NominalThickness<0.05' --part-of IfcRoadPart"
)]
pub(super) struct Arguments {
    /// An .ifc or .ifczip model or a stored index; `-` is standard input
    model: PathBuf,
    /// Print only the number of objects
    #[arg(long, group = "mode")]
    count: bool,
    /// Print the distinct values that the objects have for a property, with counts
    #[arg(long, group = "mode", value_name = "SET.NAME")]
    distinct: Option<String>,
    /// Print the properties that the objects have, with data types and counts
    #[arg(long, group = "mode")]
    properties: bool,
    /// Say where each object is: its box, map coordinates and station
    #[arg(long, conflicts_with = "mode")]
    locate: bool,
    /// What to print
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: TableFormat,
    /// Rows to print, or `all` [default: 50 as text, else all]
    #[arg(long, value_name = "N", value_parser = crate::run::options::parse_limit)]
    limit: Option<u64>,
    #[command(flatten, next_help_heading = FACETS_HEADING)]
    facets: QueryFacets,
}

const FACETS_HEADING: &str = "Facets (all must hold; a TEST is =VALUE, ~PATTERN, >=N, <=N, >N or <N, in SI units; * in a name is any text)";

/// What a query prints, in any format.
struct QueryTable<'a> {
    /// The name of the list in JSON.
    name: &'static str,
    columns: Vec<&'static str>,
    rows: Box<dyn Fn() -> Box<dyn Iterator<Item = Vec<Value>> + 'a> + 'a>,
    /// The number of rows before `limit` is applied.
    length: u64,
    /// The number of matching objects.
    matches: u64,
    limit: u64,
}

const OBJECT_COLUMNS: &[&str] = &["class", "name", "global_id", "id", "type", "place"];
const TALLY_COLUMNS: &[&str] = &["count", "set", "property", "data_type"];

fn object_row(object: Object<'_>) -> Vec<Value> {
    let identity =
        [json!(object.class()), json!(object.name()), json!(object.global_id()), json!(object.id())];
    identity.into_iter().chain([json!(object.type_name()), json!(object.place())]).collect()
}

fn located_row((object, located): (Object<'_>, Option<Located>), format: TableFormat) -> Vec<Value> {
    let location = located.as_ref().and_then(|located| located.as_ref().ok());
    let why_not = located.as_ref().and_then(|located| located.as_ref().err()).map(|why| &**why);
    let cells = match format {
        TableFormat::Json => std::iter::once(json!(location)).chain(why_not.map(Value::from)).collect(),
        TableFormat::Text => vec![json!(location.map(ToString::to_string).or(why_not.map(no_location)))],
        TableFormat::Csv => location_cells(location, why_not).map(Value::from).into(),
    };
    [object_row(object), cells].concat()
}

fn tally_row(tally: &Tally) -> Vec<Value> {
    let cells = [json!(tally.count), json!(tally.set), json!(tally.property), json!(tally.data_type)];
    cells.into_iter().chain(tally.value.as_ref().map(|value| json!(value))).collect()
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let input = paths::input(&paths::one(&arguments.model)?);
    let name = input.name.clone();
    let query = Query::with_facets(arguments.facets.clone());
    let query = match &arguments.distinct {
        Some(property) => query.count_values(property),
        None if arguments.properties => query.count_properties(),
        None if arguments.locate => query.with_locations(),
        None => query,
    };
    let selection = query.run_with(input, &console::progress(&name))?;
    selection.warnings().iter().for_each(console::warn);
    selection.reason().into_iter().for_each(|reason| console::tell("note: ", Style::Dim, reason));
    let limit = arguments.limit.unwrap_or(if arguments.format == TableFormat::Text { 50 } else { u64::MAX });
    let matches = selection.count();
    let format = arguments.format;
    let rows = Box::new(|| Box::new(selection.objects().map(object_row)) as _);
    let mut table =
        QueryTable { name: "objects", columns: OBJECT_COLUMNS.into(), rows, length: matches, matches, limit };
    if arguments.distinct.is_some() || arguments.properties {
        table.name = if arguments.properties { "properties" } else { "values" };
        table.columns = [TALLY_COLUMNS, if arguments.properties { &[] } else { &["value"] }].concat();
        table.rows = Box::new(|| Box::new(selection.tallies().iter().map(tally_row)));
        table.length = selection.tallies().len() as u64;
    } else if arguments.locate {
        table.columns.extend(match format {
            TableFormat::Csv => &LOCATION_COLUMNS[..],
            TableFormat::Text => &["location"],
            TableFormat::Json => &["location", "why_no_location"],
        });
        table.rows =
            Box::new(|| Box::new(selection.located_or_why_not().map(move |pair| located_row(pair, format))));
    }
    console::print(|writer| match (format, arguments.count) {
        (TableFormat::Text, true) => writeln!(writer.out, "{matches}"),
        (TableFormat::Csv, true) => writeln!(writer.out, "count\n{matches}"),
        (TableFormat::Json, true) => pretty(&json!({"format": FORMAT, "count": matches}), writer.out),
        (TableFormat::Text, false) => table.write_text(writer),
        (TableFormat::Csv, false) => table.write_csv(writer),
        (TableFormat::Json, false) => pretty(&table, writer.out),
    })?;
    Ok(0)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

impl QueryTable<'_> {
    fn listed(&self) -> impl Iterator<Item = Vec<Value>> {
        (self.rows)().take(self.limit as usize)
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        let header = self.columns.iter().map(|&name| name.into()).collect();
        std::iter::once(header).chain(self.listed().map(|row| row.iter().map(cell).collect()))
    }

    fn write_text(&self, writer: &mut TextWriter<'_>) -> io::Result<()> {
        let mut widths = vec![0; self.columns.len()];
        for line in self.lines().take(1000) {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.chars().count().clamp(*width, 61);
            }
        }
        for (position, line) in self.lines().enumerate().filter(|_| self.length > 0) {
            let last = line.len() - 1;
            let cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                format!("{:width$}", shorten(cell, if column == last { 200 } else { 60 }))
            });
            let style = if position == 0 { Style::Bold } else { Style::Plain };
            writer.line(0, style, Vec::from_iter(cells).join("  ").trim_end())?;
        }
        let left = self.length.saturating_sub(self.limit);
        let more =
            if left > 0 { format!("; {} more rows with --limit all", count(left)) } else { String::new() };
        writer.line(0, Style::Dim, &format!("{} selected{more}", counted(self.matches, "object")))
    }

    fn write_csv(&self, writer: &mut TextWriter<'_>) -> io::Result<()> {
        let mut csv = crate::report::csv::CsvWriter::new(writer.out);
        self.lines().try_for_each(|line| csv.row(line.iter().map(String::as_str)))?;
        csv.finish()
    }
}

impl Serialize for QueryTable<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("count", &self.matches)?;
        let named = |row: Vec<Value>| self.columns.iter().copied().zip(row).collect::<Value>();
        map.serialize_entry(self.name, &Streamed(|| self.listed().map(named)))?;
        map.serialize_entry("omitted", &self.length.saturating_sub(self.limit))?;
        map.end()
    }
}
