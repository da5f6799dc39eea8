//! Counts and warnings about the file as a whole.

use super::units::Units;
use crate::index::Summary;
use crate::read::collector::Collector;
use crate::step::header::Header;

/// How many examples a warning names.
const EXAMPLES: usize = 5;

pub(super) fn build(header: &Header, collected: &Collector<'_>, units: &Units) -> Summary {
    let release = collected.layout.release;
    let name_of = |keyword: &[u8]| match keyword {
        [] => "(complex instance)".into(),
        _ => format!("{:.80}", String::from_utf8_lossy(keyword)),
    };
    let unknown: Vec<(String, u64)> =
        collected.unknown_classes.iter().map(|(name, &n)| (name_of(name), n)).collect();
    let known = release.classes().map(|class| (release.class(class).upper, collected.counts[class.index()]));
    let mut counts: Vec<_> = known.filter(|(_, n)| *n > 0).map(|(name, n)| (name.to_owned(), n)).collect();
    counts.extend(unknown.iter().cloned());
    counts.sort();

    let mut warnings = Vec::new();
    if header.faulty {
        warnings.push(
            "the header does not parse, perhaps for a lone apostrophe; only its schema was read".into(),
        );
    }
    if ![release.name(), "IFC4X3"].iter().any(|name| name.eq_ignore_ascii_case(header.schema.trim())) {
        warnings.push(format!("the schema {} is read as {}", header.schema, release.name()));
    }
    if units.projects > 1 {
        warnings.push(format!(
            "the model has {} IfcProject records; the units of the first are used",
            units.projects
        ));
    }
    let mut warn = |count: u64, one: &str, many: &str, kinds: usize, examples: Vec<String>| {
        if count > 0 {
            let more = if kinds > examples.len() { ", …" } else { "" };
            warnings.push(format!(
                "{count} {}: {}{more}",
                if count == 1 { one } else { many },
                examples.join(", ")
            ));
        }
    };
    warn(
        unknown.iter().map(|(_, count)| count).sum(),
        &format!("record is of a class unknown in {}", release.name()),
        &format!("records are of classes unknown in {}", release.name()),
        unknown.len(),
        unknown.iter().take(EXAMPLES).map(|(name, count)| format!("{name} ({count})")).collect(),
    );
    let miscounted = &collected.miscounted;
    warn(
        miscounted.values().map(|(count, _)| count).sum(),
        "record has the wrong number of attributes",
        "records have the wrong number of attributes",
        miscounted.len(),
        miscounted
            .iter()
            .take(EXAMPLES)
            .map(|(&class, (n, id))| format!("{} ({n}, first #{id})", release.class(class).upper))
            .collect(),
    );
    let (dangling, examples) = collected.referenced.missing_from(&collected.defined, EXAMPLES);
    warn(
        dangling,
        "dangling reference, to an id that no record has",
        "dangling references, to ids that no record has",
        dangling as usize,
        examples.iter().map(|id| format!("#{id}")).collect(),
    );

    Summary {
        schema: header.schema.clone(),
        view: header.view.clone(),
        timestamp: header.timestamp.clone(),
        exporter: header.exporter.clone(),
        records: counts.iter().map(|(_, count)| count).sum(),
        counts,
        units: units
            .project
            .iter()
            .map(|(name, unit)| (name.clone(), unit.label.clone(), unit.factor()))
            .collect(),
        warnings,
    }
}
