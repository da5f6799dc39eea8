//! What a model holds.

use idsieve_compiler::class_name;
use idsieve_index::{Index, SourceFile};
use serde::Serialize;

use crate::outcome::count;

/// A summary of a model, for `idsieve info` and the page. Each list has a label and a value for each line.
#[derive(Serialize)]
pub(crate) struct ModelContents {
    pub facts: Vec<[String; 2]>,
    pub units: Vec<[String; 2]>,
    /// Classes and their counts, the commonest first.
    pub objects: Vec<[String; 2]>,
    pub others: Vec<[String; 2]>,
}

impl ModelContents {
    pub fn new(index: &Index, source: Option<&SourceFile>) -> Self {
        let summary = &index.summary;
        let release = index.release;
        let schema = match release.name() {
            name if name == summary.schema => name.into(),
            name => format!("{}, read as {name}", summary.schema),
        };
        let source = source.map(|source| format!("{} ({} bytes)", source.path, count(source.stamp.size)));
        let facts = [
            ("Schema", schema),
            ("Exporter", summary.exporter.clone()),
            ("View", summary.view.clone()),
            ("Written", summary.timestamp.clone()),
            ("Records", count(summary.records)),
            ("Index of", source.unwrap_or_default()),
        ];
        let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
        let units = summary.units.iter().map(|(kind, label, factor)| {
            [kind.clone(), if *factor == 1.0 { label.clone() } else { format!("{label} (× {factor} in SI)") }]
        });
        let mut counts = Vec::from_iter(&summary.counts);
        counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let is_object = |name: &str| {
            release.class_id(name).is_some_and(|class| release.is_a(class, "IFCOBJECTDEFINITION"))
        };
        let [objects, others] = [true, false].map(|wanted| {
            let classes = counts.iter().filter(|(name, _)| is_object(name) == wanted);
            classes.map(|(name, number)| [class_name(name).to_string(), count(*number)]).collect()
        });
        let facts = facts.map(|(label, value)| [label.into(), value]).collect();
        Self { facts, units: units.collect(), objects, others }
    }
}
