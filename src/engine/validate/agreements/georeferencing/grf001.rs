//! One georeference for all contexts.

use idsieve_index::records::{Field, Parameter};

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF001",
    title: "One georeference for all contexts",
    requires: "All geometric contexts have the same coordinate operation, or none has any.",
    why: "The plan and the model would otherwise lie in different places on the map.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcGeometricRepresentationContext",
    about: About::Classes(&["IfcGeometricRepresentationContext"]),
    logic: Logic::Once(judge),
};

const SAME: Demand = demand("same", "must have the same coordinate operation as the other contexts", "");
const MOST_LEVELS: usize = 8;

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    let mut contexts = model
        .all("IfcGeometricRepresentationContext")
        .filter(|own| !own.is("IfcGeometricRepresentationSubContext"));
    let operation = |context: Node<'a>| context.inverse("HasCoordinateOperation").next();
    let Some(first) = contexts.next() else { return Ok(()) };
    for context in contexts {
        let found = match (operation(first), operation(context)) {
            (Some(a), Some(b)) if !are_equal(a, b, 0) => "another operation than the first context",
            (Some(_), None) => "no operation, though the first context has one",
            (None, Some(_)) => "an operation, though the first context has none",
            _ => continue,
        };
        verdict.fail(context, &SAME, found).detail(first);
    }
    Ok(())
}

/// By their values, but for an operation's source.
fn are_equal<'a>(a: Node<'a>, b: Node<'a>, level: usize) -> bool {
    let slots = &a.reader.records.release.program().shape(a.class).slots;
    let mut names = slots.iter().map(|slot| slot.text).filter(|&name| name != "SourceCRS");
    let definition = |system: Node<'a>| system.inverse("WellKnownText").next()?.get("WellKnownText").text();
    a == b
        || a.class == b.class
            && definition(a) == definition(b)
            && level < MOST_LEVELS
            && names.all(|name| are_equal_values(a.get(name), b.get(name), level))
}

fn are_equal_values<'a>(a: Field<'a>, b: Field<'a>, level: usize) -> bool {
    if let (Parameter::Reference(_), Parameter::Reference(_)) = (a.value, b.value) {
        return a.node().zip(b.node()).is_some_and(|(a, b)| are_equal(a, b, level + 1));
    }
    let [a, b] = [a, b].map(|field| {
        let mut spelt = Vec::new();
        field.value.spell(&mut spelt);
        spelt
    });
    a == b
}
