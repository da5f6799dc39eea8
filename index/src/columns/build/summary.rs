//! Counts and warnings about the file as a whole.

use std::collections::BTreeMap;

use super::units::Units;
use crate::columns::index::Summary;
use crate::columns::read::collected::Collected;
use crate::columns::read::flaws::{RecordTally, UnknownName};
use crate::syntax::Header;

/// How many examples a warning names.
const EXAMPLES: usize = 5;
/// What complex instances are counted as.
pub(crate) const COMPLEX: &str = "(complex instance)";

/// A count with its subject in the singular or the plural, and the first examples. `None` if the count is zero.
fn warning(count: u64, one: &str, many: &str, mut examples: impl Iterator<Item = String>) -> Option<String> {
    let shown = Vec::from_iter(examples.by_ref().take(EXAMPLES)).join(", ");
    let more = if examples.next().is_some() { ", …" } else { "" };
    (count > 0).then(|| format!("{count} {}: {shown}{more}", if count == 1 { one } else { many }))
}

pub(super) fn build(header: &Header, collected: &Collected<'_>, units: &Units, dangling: &[u64]) -> Summary {
    let release = collected.layout.release;
    let mut unknown: BTreeMap<String, u64> = BTreeMap::new();
    for (name, records) in &collected.flaws.unknown_classes {
        let name = if let UnknownName::Unknown(name) = name { name } else { COMPLEX };
        *unknown.entry(name.into()).or_default() += records.tally.count;
    }
    let unknown = Vec::from_iter(unknown);
    let known = release.classes().map(|class| (release.class(class).upper, collected.counts[class.index()]));
    let mut counts: Vec<_> = known.filter(|(_, n)| *n > 0).map(|(name, n)| (name.to_owned(), n)).collect();
    counts.extend(unknown.iter().cloned());
    counts.sort();

    let mut warnings = Vec::new();
    let faulty_header = "the header does not parse, perhaps for a lone apostrophe; only its schema was read";
    warnings.extend(header.faulty.then(|| faulty_header.into()));
    if !release.name().eq_ignore_ascii_case(header.schema.trim()) {
        warnings.push(format!("the schema {} is read as {}", header.schema, release.name()));
    }
    if units.projects > 1 {
        let count = units.projects;
        warnings.push(format!("the model has {count} IfcProject records; the units of the first are used"));
    }
    let one = format!("record is of a class unknown in {}", release.name());
    let many = format!("records are of classes unknown in {}", release.name());
    let examples = unknown.iter().map(|(name, count)| format!("{name} ({count})"));
    warnings.extend(warning(unknown.iter().map(|(_, count)| count).sum(), &one, &many, examples));

    let miscounted = &collected.flaws.miscounted;
    let one = "record has the wrong number of attributes";
    let many = "records have the wrong number of attributes";
    let examples = miscounted.iter().map(|(&class, RecordTally { count, first })| {
        format!("{} ({count}, first #{first})", release.class(class).upper)
    });
    warnings.extend(warning(miscounted.values().map(|tally| tally.count).sum(), one, many, examples));

    let one = "dangling reference, to an id that no record has";
    let many = "dangling references, to ids that no record has";
    warnings.extend(warning(dangling.len() as u64, one, many, dangling.iter().map(|id| format!("#{id}"))));
    let non_finite = match collected.flaws.non_finite {
        0 => None,
        1 => Some("1 number is infinite or undefined, such as 1.#INF, and counts as no value".into()),
        n => Some(format!("{n} numbers are infinite or undefined, such as 1.#INF, and count as no value")),
    };
    warnings.extend(non_finite);

    let project_units = units
        .project
        .by_type
        .iter()
        .map(|(name, unit)| (name.clone(), unit.label.to_string(), unit.factor()));
    Summary {
        schema: header.schema.clone(),
        view: header.view.clone(),
        timestamp: header.timestamp.clone(),
        exporter: header.exporter.clone(),
        records: counts.iter().map(|(_, count)| count).sum(),
        counts,
        units: project_units.collect(),
        warnings,
    }
}
