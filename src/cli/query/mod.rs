//! `idsieve query`.

mod facets;

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use idsieve_compiler::{Code, Compiled, Facet, Node, PropertyQuery, Test};
use roaring::RoaringBitmap;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::{console, files};
use crate::diagnose::empty_selection;
use crate::diagnose::unknown::describe;
use crate::diagnose::value::{joined, plain};
use crate::error::{Error, Result};
use crate::execute::Execution;
use crate::execute::property::{columns, slot};
use crate::execute::truth::Truth;
use crate::object::Object;
use crate::report::json::{FORMAT, Streamed, pretty};
use crate::report::text::{Page, Style};
use crate::words::{count, counted, shorten};
use crate::{Checker, Rules};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Printed {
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
    /// What to print
    #[arg(long, default_value = "text", value_name = "NAME")]
    format: Printed,
    /// Rows to print, or `all` [default: 50 as text, else all]
    #[arg(long, value_name = "N", value_parser = super::check::limit)]
    limit: Option<u64>,
    #[command(flatten)]
    facets: facets::Facets,
}

/// What a query prints, in any format.
struct Table<'a> {
    /// The name of the list in JSON.
    name: &'static str,
    columns: &'static [&'static str],
    rows: Box<dyn Fn() -> Box<dyn Iterator<Item = Vec<Value>> + 'a> + 'a>,
    length: u64,
    /// The number of matching objects.
    matches: u64,
    limit: u64,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    // The query is a specification: facets select, and the property to tabulate is its one requirement.
    let tabulated = arguments
        .distinct
        .as_deref()
        .or(arguments.properties.then_some("*"))
        .map(facets::property_names)
        .transpose()?;
    let compiled = Compiled::of(
        arguments.facets.parse()?,
        tabulated
            .into_iter()
            .map(|(set, name)| Facet::Property { set, name, data_type: None, value: None })
            .collect(),
    );
    for finding in &compiled.diagnostics {
        match finding.code {
            _ if finding.is_error => return Err(Error::usage(compiled.sentence(finding))),
            Code::AbstractClass | Code::UnknownClass => console::warn(compiled.sentence(finding)),
            _ => {}
        }
    }
    let checker = Checker::new([Rules { name: "query".into(), compiled: Arc::new(compiled) }]);
    let input = files::input(&arguments.model);
    let model = console::reading(&input.name.clone(), |progress| checker.read(input, progress))?;
    model.warnings().iter().for_each(console::warn);
    let execution = checker.execution(&model);
    let Some(Some(plan)) = execution.plan.specifications.first() else { return Ok(2) };
    if let Some(cause) = model.out_of_scope(plan.classes) {
        return Err(Error::usage(format!("{}: {cause}", model.name)));
    }
    let mut selected = Truth::from(model.index.rows_of(plan.classes));
    for condition in &plan.conditions {
        // A rule wants every matching set to have the property; a search wants any.
        selected = selected.and(&execution.evaluate(&match condition.clone() {
            Node::Property(query, _) => Node::Property(query, Test::Matches),
            Node::Attribute(query, _) => Node::Attribute(query, Test::Matches),
            other => other,
        }));
    }
    let unread = execution.rows(plan.applicable).unknown.map(|rows| rows - model.index.rows_of(plan.classes));
    let (rows, unknown) = (selected.known, selected.unknown.and(unread));
    if !unknown.is_empty() {
        console::warn(format_args!("{}: more may match: {}", model.name, describe(&model.index, &unknown)));
    }

    if let Some(specification) =
        checker.specifications().next().filter(|_| rows.is_empty() && unknown.is_empty())
    {
        console::tell("note: ", Style::Dim, empty_selection(&execution, specification, plan));
    }
    let limit = arguments.limit.unwrap_or(if arguments.format == Printed::Text { 50 } else { u64::MAX });
    let values = match plan.requirements.first().map(|requirement| &requirement.facet) {
        Some(Node::Property(query, _)) => Some(tabulate(&execution, query, &rows, !arguments.properties)),
        _ => None,
    };
    let object = |row| {
        let object = Object { index: &model.index, row };
        vec![
            json!(object.class()),
            json!(object.name()),
            json!(object.global_id()),
            json!(object.id()),
            json!(object.type_name()),
            json!(object.place()),
        ]
    };
    let matches = rows.len();
    let table = match &values {
        Some(values) => Table {
            name: if arguments.properties { "properties" } else { "values" },
            columns: if arguments.properties {
                &["count", "set", "property", "data_type"]
            } else {
                &["count", "set", "property", "data_type", "value"]
            },
            rows: Box::new(|| Box::new(values.iter().cloned())),
            length: values.len() as u64,
            matches,
            limit,
        },
        None => Table {
            name: "objects",
            columns: &["class", "name", "global_id", "id", "type", "place"],
            rows: Box::new(|| Box::new(rows.iter().map(object))),
            length: matches,
            matches,
            limit,
        },
    };
    console::print(|page| match (arguments.format, arguments.count) {
        (Printed::Text, true) => writeln!(page.out, "{matches}"),
        (Printed::Csv, true) => writeln!(page.out, "count\n{matches}"),
        (Printed::Json, true) => pretty(&json!({"format": FORMAT, "count": matches}), page.out),
        (Printed::Text, false) => table.text(page),
        (Printed::Csv, false) => table.csv(page),
        (Printed::Json, false) => pretty(&table, page.out),
    })?;
    Ok(0)
}

/// How many of `rows` have each property, or each value of it. Most common values first.
fn tabulate(
    execution: &Execution,
    query: &PropertyQuery,
    rows: &RoaringBitmap,
    by_value: bool,
) -> Vec<Vec<Value>> {
    let (index, properties) = (&*execution.index, &execution.index.properties);
    let mut table = Vec::new();
    for (set, column) in columns(execution, query) {
        let mut groups: BTreeMap<(&str, Option<String>), Vec<u32>> = BTreeMap::new();
        for entry in properties.entries(column) {
            let value = properties.value(entry);
            let data_type =
                value.items().map(|item| item.data_type).find(|name| !name.is_empty()).unwrap_or_default();
            groups
                .entry((data_type, by_value.then(|| joined(value, |datum, _| plain(datum)))))
                .or_default()
                .push(entry);
        }
        let slot = slot(index, set, column);
        for ((data_type, value), entries) in groups {
            let number = slot.rows(properties.owners(entries)).known.intersection_len(rows);
            let cells = [
                json!(number),
                json!(properties.sets.names.text(set)),
                json!(properties.names.text(column)),
                json!(data_type),
            ];
            table.extend(
                (number > 0).then(|| cells.into_iter().chain(value.map(Value::from)).collect::<Vec<_>>()),
            );
        }
    }
    if by_value {
        table.sort_by_key(|row| std::cmp::Reverse(row[0].as_u64()));
    }
    table
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

impl Table<'_> {
    fn listed(&self) -> impl Iterator<Item = Vec<Value>> {
        (self.rows)().take(self.limit as usize)
    }

    fn lines(&self) -> impl Iterator<Item = Vec<String>> {
        let header = self.columns.iter().map(|&name| name.into()).collect();
        std::iter::once(header).chain(self.listed().map(|row| row.iter().map(cell).collect()))
    }

    fn text(&self, page: &mut Page<'_>) -> io::Result<()> {
        let mut widths = vec![0; self.columns.len()];
        for line in self.lines().take(1000) {
            widths
                .iter_mut()
                .zip(line)
                .for_each(|(width, cell)| *width = cell.chars().count().clamp(*width, 61));
        }
        for (position, line) in self.lines().enumerate().filter(|_| self.length > 0) {
            let last = line.len() - 1;
            let cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                format!("{:width$}", shorten(cell, if column == last { 200 } else { 60 }))
            });
            page.line(
                0,
                if position == 0 { Style::Bold } else { Style::Plain },
                cells.collect::<Vec<_>>().join("  ").trim_end(),
            )?;
        }
        let left = self.length.saturating_sub(self.limit);
        let more =
            if left > 0 { format!("; {} more rows with --limit all", count(left)) } else { String::new() };
        page.line(0, Style::Dim, &format!("{} selected{more}", counted(self.matches, "object")))
    }

    fn csv(&self, page: &mut Page<'_>) -> io::Result<()> {
        let mut writer = crate::report::CsvWriter::new(page.out);
        self.lines().try_for_each(|line| writer.row(line.iter().map(String::as_str)))?;
        writer.finish()
    }
}

impl Serialize for Table<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("count", &self.matches)?;
        map.serialize_entry(
            self.name,
            &Streamed(|| self.listed().map(|row| self.columns.iter().copied().zip(row).collect::<Value>())),
        )?;
        map.serialize_entry("omitted", &self.length.saturating_sub(self.limit))?;
        map.end()
    }
}
