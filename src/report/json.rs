//! The JSON report, written as it is made. docs/report.schema.json describes it.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::listing::{self, Listed};
use crate::history::key;
use crate::outcome::cause::Failure;
use crate::outcome::location::Location;
use crate::outcome::{CheckResult, Report, RequirementResult, SpecificationResult};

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
struct Part<T>(T, u64);

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    pretty(&Part(report, limit), out)
}

impl Serialize for Part<&Report> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        object!(serializer, {
            "format": FORMAT,
            "status": self.0.status(),
            "results": Streamed(|| self.0.results.iter().map(|result| Part(result, self.1))),
        })
    }
}

impl Serialize for Part<&CheckResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let result = self.0;
        object!(serializer, {
            "model": result.model,
            "ids": result.ids,
            "title": result.info("title"),
            "schema": result.schema(),
            "status": result.status(),
            "error": result.error,
            "warnings": result.warnings,
            "specifications": Streamed(|| result.specifications.iter().map(|found| Part(found, self.1))),
        })
    }
}

impl Serialize for Part<&SpecificationResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let found = self.0;
        object!(serializer, {
            "name": found.name,
            "identifier": found.source().and_then(|source| source.identifier.as_ref()),
            "description": found.description,
            "instructions": found.instructions(),
            "builtin": found.origin.is_none(),
            "cardinality": found.cardinality().name(),
            "applicability": found.subject,
            "key": key::applicability(found),
            "status": found.status(),
            "reason": found.reason(),
            "notes": found.notes(),
            "applicable": found.applicable(),
            "passed": found.passed(),
            "failed": found.failed(),
            "waived": found.waived,
            "unknown": found.unknown(),
            "changes": found.changes,
            "requirements": Streamed(|| found.requirements.iter().enumerate().map(|numbered| Part(numbered, self.1))),
        })
    }
}

impl Serialize for Part<(usize, &RequirementResult)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Part((position, requirement), limit) = *self;
        let (clause, comparison) = (requirement.clause(), requirement.comparison.as_ref());
        let (failing, waived) = (listing::failing(requirement, limit), listing::waived(requirement, limit));
        let cause = |Listed { cause, .. }: &Listed| json!({"kind": cause.kind(), "count": cause.count(), "found": cause.found(), "hint": cause.hint()});
        let fixed = comparison.map_or(&[][..], |comparison| &comparison.fixed);
        object!(serializer, {
            "description": requirement.description,
            "facet": clause.map(|clause| clause.facet.kind()),
            "cardinality": clause.map(|clause| clause.cardinality.name()),
            "instructions": clause.and_then(|clause| clause.instructions.as_ref()),
            "uri": clause.and_then(|clause| clause.uri.as_ref()),
            "key": key::requirement(requirement, position),
            "status": requirement.status(),
            "passed": requirement.passed(),
            "failed": requirement.failed(),
            "waived": requirement.waived(),
            "changes": comparison.map(|comparison| comparison.changes),
            "causes": Streamed(|| failing.iter().map(cause)),
            "failures": Streamed(|| rows(&failing, comparison.is_some())),
            "omitted": failing.iter().map(Listed::omitted).sum::<u64>(),
            "waived_failures": Streamed(|| rows(&waived, false)),
            "waived_omitted": waived.iter().map(Listed::omitted).sum::<u64>(),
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
    location: Option<Option<Location>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

fn rows(listed: &[Listed], is_compared: bool) -> impl Iterator<Item = FailureRow<'_>> {
    listed.iter().enumerate().flat_map(move |(position, listed)| {
        listed.failures().map(move |(Failure { object, found, location }, is_new)| FailureRow {
            class: object.class(),
            name: object.name(),
            global_id: object.global_id(),
            id: object.id(),
            type_name: object.type_name(),
            place: object.place(),
            found,
            location: listed.cause.locator.is_some().then_some(location),
            cause: listed.waiver.is_none().then_some(position),
            new: is_compared.then_some(is_new),
            reason: listed.waiver.as_deref(),
        })
    })
}
