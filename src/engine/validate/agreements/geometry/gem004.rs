//! Names and types of representations.

use idsieve_schema::agreements::{SHAPE_IDENTIFIERS, SHAPE_TYPES, TOPOLOGY_TYPES};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM004",
    title: "Names and types of representations",
    requires: "The identifier and the type of a representation are among those that the standard lists.",
    why: "Readers choose what to show by these words.",
    subject: "IfcProduct",
    logic: normative(EVERY_RELEASE, Classes(&["IfcProduct"]), EachRecord(judge)),
};

const IDENTIFIER_KNOWN: Requirement =
    requirement("identifier-known", "must have a standard RepresentationIdentifier");
const TYPE_KNOWN: Requirement = requirement("type-known", "must have a standard RepresentationType");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    let release = product.reader.records.release;
    for shape in representations(product) {
        let types = match shape.class_name() {
            "IfcShapeRepresentation" => SHAPE_TYPES.for_release(release),
            "IfcTopologyRepresentation" => TOPOLOGY_TYPES.for_release(release),
            _ => &[],
        };
        for (attribute, known, requirement) in [
            (IDENTIFIER, SHAPE_IDENTIFIERS.for_release(release), &IDENTIFIER_KNOWN),
            (TYPE, types, &TYPE_KNOWN),
        ] {
            let is_unknown = |text: &&str| !text.is_empty() && !known.is_empty() && !known.contains(text);
            if let Some(text) = shape.get(attribute).text().filter(is_unknown) {
                findings
                    .fail(product, requirement, describe_text(shape, attribute))
                    .detail(shape)
                    .near_miss(|| closest(text, known.iter().copied()));
            }
        }
    }
}
