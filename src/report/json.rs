//! The JSON report, written as it is made. docs/report.schema.json describes it.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::listing::{self, ListedCause};
use crate::history::key;
use crate::outcome::{
    CheckResult, Failure, Location, NoLocation, Report, RequirementResult, SpecificationResult,
};

/// The `format` field of every JSON output. Fields may be added without changing it.
pub(crate) const FORMAT: u32 = 1;

/// A list that is written item by item.
pub(crate) struct Streamed<F>(pub F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Streamed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((self.0)())
    }
}

/// Writes a JSON object from `"key": value` pairs, in order.
macro_rules! object {
    ($serializer:expr, { $($key:literal: $value:expr,)* }) => {{
        let mut map = $serializer.serialize_map(None)?;
        $(map.serialize_entry($key, &$value)?;)*
        map.end()
    }};
}
#[cfg(feature = "reports")]
pub(super) use object;

pub(crate) fn pretty(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let mut buffered = io::BufWriter::new(out);
    serde_json::to_writer_pretty(&mut buffered, value)?;
    writeln!(buffered)?;
    buffered.flush()
}

/// A part of the report, and how many failures to list for each requirement.
struct Limited<T>(T, u64);

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    pretty(&Limited(report, limit), out)
}

impl Serialize for Limited<&Report> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "format": FORMAT,
            "status": self.0.status(),
            "results": Streamed(|| self.0.results.iter().map(|result| Limited(result, self.1))),
        })
    }
}

impl Serialize for Limited<&CheckResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Limited(result, limit) = *self;
        object!(serializer, {
            "model": result.model,
            "ids": result.ids,
            "title": result.info("title"),
            "schema": result.schema(),
            "status": result.status(),
            "error": result.error,
            "warnings": result.warnings,
            "specifications": Streamed(|| result.specifications.iter().map(|specification| Limited(specification, limit))),
        })
    }
}

impl Serialize for Limited<&SpecificationResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Limited(specification, limit) = *self;
        object!(serializer, {
            "name": specification.name,
            "identifier": specification.source().and_then(|source| source.identifier.as_ref()),
            "description": specification.description,
            "instructions": specification.instructions(),
            "builtin": specification.origin.is_none(),
            "cardinality": specification.cardinality().name(),
            "applicability": specification.subject,
            "key": key::applicability(specification),
            "status": specification.status(),
            "reason": specification.reason(),
            "notes": specification.notes(),
            "applicable": specification.applicable(),
            "passed": specification.passed(),
            "failed": specification.failed(),
            "waived": specification.waived,
            "unknown": specification.unknown(),
            "changes": specification.changes,
            "requirements": Streamed(|| specification.requirements.iter().enumerate().map(|numbered| Limited(numbered, limit))),
        })
    }
}

impl Serialize for Limited<(usize, &RequirementResult)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Limited((position, requirement), limit) = *self;
        let clause = requirement.clause();
        let comparison = requirement.comparison.as_ref();
        let failing = listing::failing(requirement, limit);
        let waived = listing::waived(requirement, limit);
        let cause = |ListedCause { cause, .. }: &ListedCause| json!({"kind": cause.kind(), "count": cause.count(), "found": cause.found(), "hint": cause.hint()});
        let fixed = comparison.map_or(&[][..], |comparison| &comparison.fixed);
        object!(serializer, {
            "description": requirement.description,
            "facet": clause.map(|clause| clause.facet.kind()),
            "cardinality": clause.map(|clause| clause.cardinality.name()),
            "instructions": requirement.instructions(),
            "uri": requirement.uri(),
            "key": key::requirement(requirement, position),
            "status": requirement.status(),
            "passed": requirement.passed(),
            "failed": requirement.failed(),
            "waived": requirement.waived(),
            "changes": comparison.map(|comparison| comparison.changes),
            "causes": Streamed(|| failing.iter().map(cause)),
            "failures": Streamed(|| rows(requirement, &failing, comparison.is_some())),
            "omitted": failing.iter().map(ListedCause::omitted).sum::<u64>(),
            "waived_failures": Streamed(|| rows(requirement, &waived, false)),
            "waived_omitted": waived.iter().map(ListedCause::omitted).sum::<u64>(),
            "fixed": fixed[..fixed.len().min(limit as usize)],
        })
    }
}

#[derive(serde::Serialize)]
struct FailureRow<'a> {
    class: &'a str,
    name: Option<&'a str>,
    global_id: Option<&'a str>,
    id: u64,
    #[serde(rename = "type")]
    type_name: Option<&'a str>,
    place: Option<&'a str>,
    found: std::borrow::Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Option<Location>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    why_no_location: Option<NoLocation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

fn rows<'a>(
    requirement: &'a RequirementResult,
    listed: &'a [ListedCause],
    is_compared: bool,
) -> impl Iterator<Item = FailureRow<'a>> {
    listed.iter().enumerate().flat_map(move |(position, listed)| {
        listed.failures().map(move |(Failure { object, found, location, why_no_location }, is_new)| {
            FailureRow {
                class: object.class(),
                name: object.name(),
                global_id: object.global_id(),
                id: object.id(),
                type_name: object.type_name(),
                place: object.place(),
                found,
                location: listed.cause.locator.is_some().then_some(location),
                value: requirement.wrong_value.as_deref(),
                why_no_location,
                cause: listed.waiver.is_none().then_some(position),
                new: is_compared.then_some(is_new),
                reason: listed.waiver.as_deref(),
            }
        })
    })
}
