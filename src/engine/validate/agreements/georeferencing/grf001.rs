//! One georeference for all contexts.

use idsieve_index::records::{Field, Parameter};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF001",
    title: "One georeference for all contexts",
    requires: "All geometric contexts have the same coordinate operation, or none has any.",
    why: "The plan and the model would otherwise lie in different places on the map.",
    subject: "IfcGeometricRepresentationContext",
    logic: normative(ONLY_4X3, Classes(&["IfcGeometricRepresentationContext"]), Once(judge)),
};

const SAME: Requirement =
    requirement("same", "must have the same coordinate operation as the other contexts");
/// Records that are nested more deeply count as different, so that a cycle ends.
const MAX_LEVELS: usize = 8;

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let contexts = model.all("IfcGeometricRepresentationContext");
    let mut contexts = contexts.filter(|context| !context.is("IfcGeometricRepresentationSubContext"));
    let operation = |context: Node<'a>| context.inverse("HasCoordinateOperation").next();
    let Some(first) = contexts.next() else { return Ok(()) };
    for context in contexts {
        let found = match (operation(first), operation(context)) {
            (Some(a), Some(b)) if !are_equal(a, b, 0) => "another operation than the first context",
            (Some(_), None) => "no operation, though the first context has one",
            (None, Some(_)) => "an operation, though the first context has none",
            _ => continue,
        };
        findings.fail(context, &SAME, found).detail(first);
    }
    Ok(())
}

/// Compares two records by their values. The source of an operation is its context, and so is left out.
fn are_equal<'a>(a: Node<'a>, b: Node<'a>, level: usize) -> bool {
    let slots = &a.reader.records.release.program().shape(a.class).slots;
    let mut names = slots.iter().map(|slot| slot.text).filter(|&name| name != "SourceCRS");
    let definition = |system: Node<'a>| system.inverse("WellKnownText").next()?.get("WellKnownText").text();
    a == b
        || a.class == b.class
            && definition(a) == definition(b)
            && level < MAX_LEVELS
            && names.all(|name| are_equal_values(a.get(name), b.get(name), level))
}

fn are_equal_values<'a>(a: Field<'a>, b: Field<'a>, level: usize) -> bool {
    if let (Parameter::Reference(_), Parameter::Reference(_)) = (a.value, b.value) {
        return a.node().zip(b.node()).is_some_and(|(a, b)| are_equal(a, b, level + 1));
    }
    let [a, b] = [a, b].map(|field| {
        let mut bytes = Vec::new();
        field.value.spell(&mut bytes);
        bytes
    });
    a == b
}
