//! The structure of IfcTester's JSON reporter, for pipelines that are built on it.

use std::io::{self, Write};

use hashbrown::HashMap;
use idsieve_compiler::{
    BOUNDS, Cardinality, Clause, Constraint, Entity, Facet, FacetParameter, LENGTHS, Wording,
};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value, json};

use super::json::{Streamed, object, pretty};
use super::listing::{self, ListedCause};
use crate::outcome::{
    CheckResult, Evidence, Failure, Object, Report, RequirementResult, Row, SpecificationResult, Status,
};

/// One document for one result, as IfcTester writes; a list of them for several.
pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let document = |result| ResultDocument(result, limit);
    match report.results.as_slice() {
        [only] => pretty(&document(only), out),
        several => pretty(&Streamed(|| several.iter().map(document)), out),
    }
}

fn percent(part: u64, whole: u64) -> Value {
    (part * 100).checked_div(whole).map_or("N/A".into(), Value::from)
}

/// IfcTester knows only true and false, and a check that a fault has stopped must not read as true.
fn has_passed(result: &SpecificationResult) -> bool {
    result.status() <= Status::Pass && !result.is_blocked()
}

/// IfcTester has no requirement for a prohibited specification.
fn requirements(specification: &SpecificationResult) -> &[RequirementResult] {
    if specification.cardinality() == Cardinality::Prohibited { &[] } else { &specification.requirements }
}

/// IfcTester counts one check for each pair of a requirement and an applicable object. Returns the number of
/// checks, and how many of them failed.
fn checks<'a>(requirements: impl IntoIterator<Item = &'a RequirementResult>) -> (u64, u64) {
    let add =
        |(all, failed), result: &RequirementResult| (all + result.applicable.len(), failed + result.failed());
    requirements.into_iter().fold((0, 0), add)
}

/// One result, and how many objects to list for each of its requirements.
struct ResultDocument<'a>(&'a CheckResult, u64);

/// What all parts of one document need in order to list objects.
struct EntityLister<'a> {
    evidence: Option<&'a dyn Evidence>,
    predefined_types: HashMap<Row, &'a str>,
    limit: u64,
}

impl Serialize for ResultDocument<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ResultDocument(result, limit) = *self;
        let specifications = &result.specifications;
        let evidence = result.evidence.as_deref();
        let predefined_types = evidence.map(Evidence::predefined_types).unwrap_or_default();
        let context = EntityLister { evidence, predefined_types, limit };
        let total = specifications.len() as u64;
        let passed = specifications.iter().filter(|result| has_passed(result)).count() as u64;
        let requirements = specifications.iter().flat_map(requirements);
        let demanded = requirements.clone().count() as u64;
        let held = requirements.clone().filter(|requirement| requirement.failed() == 0).count() as u64;
        let (checked, failed) = checks(requirements);
        object!(serializer, {
            "hide_skipped": false,
            "title": result.info("title").unwrap_or("Untitled"),
            "date": super::clock::now().strftime("%Y-%m-%d %H:%M:%S").to_string(),
            "filepath": result.model,
            "filename": super::topics::file_name(&result.model),
            "specifications": Streamed(|| specifications.iter().map(|result| InContext(result, &context))),
            "status": result.status() <= Status::Pass,
            "total_specifications": total,
            "total_specifications_pass": passed,
            "total_specifications_fail": total - passed,
            "percent_specifications_pass": percent(passed, total),
            "total_requirements": demanded,
            "total_requirements_pass": held,
            "total_requirements_fail": demanded - held,
            "percent_requirements_pass": percent(held, demanded),
            "total_checks": checked,
            "total_checks_pass": checked - failed,
            "total_checks_fail": failed,
            "percent_checks_pass": percent(checked - failed, checked),
        })
    }
}

/// A part of the document, with the means to list its objects.
struct InContext<'a, T>(T, &'a EntityLister<'a>);

impl EntityLister<'_> {
    fn entity(&self, object: Object<'_>, reason: Option<String>) -> Value {
        let record = |object: Object<'_>| {
            format!("#{}={}('{}')", object.id(), object.class(), object.global_id().unwrap_or_default())
        };
        let mut entity = Map::from_iter(reason.map(|reason| ("reason".to_owned(), reason.into())));
        let fields = json!({
            "element": record(object),
            "element_type": object.type_object().map(record),
            "class": object.class(),
            "predefined_type": self.predefined_types.get(&object.row),
            "name": object.name(),
            "description": object.text("Description"),
            "id": object.id(),
            "global_id": object.global_id(),
            "tag": object.text("Tag"),
        });
        entity.extend(fields.as_object().cloned().unwrap_or_default());
        entity.into()
    }

    fn entities(&self, rows: impl Iterator<Item = Row>) -> impl Iterator<Item = Value> {
        rows.take(self.limit as usize)
            .filter_map(|row| Some(self.entity(Object { evidence: self.evidence?, row }, None)))
    }
}

impl Serialize for InContext<'_, &SpecificationResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let InContext(result, context) = *self;
        let applicable = result.applicable();
        let (checked, failed_checks) = checks(requirements(result));
        // IfcTester fails a prohibited specification without failing its objects.
        let failed = if result.cardinality() == Cardinality::Prohibited { 0 } else { result.failed() };
        let passed = applicable - failed - result.undecided.intersection_len(&result.applicable);
        let clauses = result.source().into_iter().flat_map(|source| &source.applicability);
        let conditions = clauses.map(|clause| Wording::SHORT.condition(&clause.facet));
        let obstacle = result.reason().filter(|_| !result.is_decided());
        let description =
            obstacle.map(|reason| format!("Not checked: {reason}")).or(result.description.clone());
        object!(serializer, {
            "name": result.name,
            "description": description.unwrap_or_default(),
            "instructions": result.instructions().unwrap_or_default(),
            "status": has_passed(result),
            "is_skipped": has_passed(result) && result.cardinality() == Cardinality::Optional && checked == 0,
            "is_ifc_version": result.source().zip(context.evidence).is_none_or(|(source, evidence)| source.is_written_for(evidence.release())),
            "total_applicable": applicable,
            "total_applicable_pass": passed,
            "total_applicable_fail": failed,
            "applicable_entities": Streamed(|| context.entities(result.applicable.iter())),
            "percent_applicable_pass": percent(passed, applicable),
            "total_checks": checked,
            "total_checks_pass": checked - failed_checks,
            "total_checks_fail": failed_checks,
            "percent_checks_pass": percent(checked - failed_checks, checked),
            "cardinality": result.cardinality().name(),
            "applicability": conditions.map(|condition| format!("Each object that {condition}")).collect::<Vec<_>>(),
            "requirements": Streamed(|| requirements(result).iter().map(|requirement| InContext(requirement, context))),
        })
    }
}

impl Serialize for InContext<'_, &RequirementResult> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let InContext(result, context) = *self;
        let applicable = result.applicable.len();
        let failed = result.failed();
        let names = result.clause().map(|clause| facet_names(&clause.facet));
        let (facet_type, label, value) = names.unwrap_or(("Builtin", String::new(), String::new()));
        let listed = listing::failing(result, context.limit);
        let entity =
            |failure: Failure<'_>| context.entity(failure.object, Some(format!("It has {}", failure.found)));
        let failures = || listed.iter().flat_map(ListedCause::failures).map(|(failure, _)| entity(failure));
        let passing = &*result.applicable - &*result.failed;
        let mut map = serializer.serialize_map(None)?;
        let head = json!({
            "facet_type": facet_type,
            "metadata": result.clause().map_or(json!({}), metadata),
            "label": label,
            "value": value,
            "description": format!("It {}", result.description),
            "status": failed == 0,
            "total_applicable": applicable,
            "total_pass": applicable - failed,
            "total_fail": failed,
            "percent_pass": percent(applicable - failed, applicable),
        });
        for (key, value) in head.as_object().into_iter().flatten() {
            map.serialize_entry(key, value)?;
        }
        map.serialize_entry("passed_entities", &Streamed(|| context.entities(passing.iter())))?;
        map.serialize_entry("failed_entities", &Streamed(failures))?;
        if passing.len().max(failed) > context.limit {
            map.serialize_entry("total_omitted_passes", &passing.len().saturating_sub(context.limit))?;
            map.serialize_entry("total_omitted_failures", &failed.saturating_sub(context.limit))?;
        }
        map.end()
    }
}

/// A facet's `facet_type`, `label` and `value`.
fn facet_names(facet: &Facet) -> (&'static str, String, String) {
    let text = |FacetParameter { constraint, .. }: &FacetParameter| {
        constraint.single().map_or_else(|| Wording::SHORT.values(constraint), String::from)
    };
    let dotted = |entity: &Entity| match &entity.predefined_type {
        Some(predefined) => format!("{}.{}", text(&entity.name), text(predefined)),
        None => text(&entity.name),
    };
    let value = facet.value().map(text).unwrap_or_default();
    match facet {
        Facet::Entity(entity) if entity.predefined_type.is_some() => {
            ("Entity", "IFC Class / Predefined Type".into(), dotted(entity))
        }
        Facet::Entity(entity) => ("Entity", "IFC Class".into(), dotted(entity)),
        Facet::Demand(_) => ("Project rule", facet.kind().into(), value),
        Facet::PartOf { whole, relations, .. } => {
            ("PartOf", relations.first().map_or("", |relation| relation.name()).into(), dotted(whole))
        }
        Facet::Classification { system, .. } => {
            let (label, value) = match (system.as_ref().map(text), facet.value()) {
                (Some(system), Some(_)) => ("System / Reference", format!("{system} / {value}")),
                (Some(system), None) => ("System", system),
                (None, _) => ("Reference", value),
            };
            ("Classification", label.into(), value)
        }
        Facet::Attribute { name, .. } => ("Attribute", text(name), value),
        Facet::Property { set, name, .. } => ("Property", format!("{}.{}", text(set), text(name)), value),
        Facet::Material { .. } => ("Material", "Name / Category".into(), value),
    }
}

/// The facet's XML as JSON.
fn metadata(clause: &Clause) -> Value {
    let present = |fields: Vec<(&str, Option<Value>)>| -> Value {
        fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    };
    let entity = |entity: &Entity| {
        let predefined_type = entity.predefined_type.as_ref().map(restriction);
        vec![("name", Some(restriction(&entity.name))), ("predefinedType", predefined_type)]
    };
    let mut fields = match &clause.facet {
        Facet::Entity(class) => entity(class),
        Facet::PartOf { whole, relations, .. } => vec![
            ("@relation", relations.first().map(|relation| relation.name().into())),
            ("entity", Some(present(entity(whole)))),
        ],
        Facet::Classification { system, .. } => vec![("system", system.as_ref().map(restriction))],
        Facet::Attribute { name, .. } => vec![("name", Some(restriction(name)))],
        Facet::Property { set, name, data_type, .. } => vec![
            ("propertySet", Some(restriction(set))),
            ("baseName", Some(restriction(name))),
            ("@dataType", data_type.clone().map(Value::from)),
        ],
        Facet::Material { .. } | Facet::Demand(_) => Vec::new(),
    };
    let has_cardinality = !matches!(clause.facet, Facet::Entity(_));
    fields.extend([
        ("value", clause.facet.value().map(restriction)),
        ("@cardinality", has_cardinality.then(|| clause.cardinality.name().into())),
        ("@uri", clause.uri.clone().map(Value::from)),
        ("@instructions", clause.instructions.clone().map(Value::from)),
    ]);
    present(fields)
}

fn restriction(parameter: &FacetParameter) -> Value {
    let Constraint { values, patterns, bounds, lengths, .. } = &parameter.constraint;
    let Some(base) = &parameter.base else { return json!({"simpleValue": values.first()}) };
    let mut kinds = vec![
        ("enumeration", values.clone()),
        ("pattern", patterns.iter().map(|pattern| pattern.source().into()).collect()),
    ];
    kinds.extend(BOUNDS.into_iter().zip(bounds.clone().map(Vec::from_iter)));
    kinds.extend(LENGTHS.into_iter().zip(lengths.map(|length| length.iter().map(u64::to_string).collect())));
    let mut restriction = Map::from_iter([("@base".to_owned(), format!("xs:{base}").into())]);
    for (kind, values) in kinds.into_iter().filter(|(_, values)| !values.is_empty()) {
        restriction
            .insert(format!("xs:{kind}"), values.iter().map(|value| json!({"@value": value})).collect());
    }
    json!({"xs:restriction": [restriction]})
}
