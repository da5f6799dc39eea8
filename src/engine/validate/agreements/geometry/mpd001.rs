//! Mapped representations match.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "MPD001",
    title: "Mapped representations match",
    requires: "What a representation maps has the same identifier as it has, and all that it maps is of one type.",
    why: "A 'Body' that maps an 'Axis' would be shown as a solid.",
    subject: "IfcShapeRepresentation",
    logic: normative(EVERY_RELEASE, Classes(&["IfcShapeRepresentation"]), EachRecord(judge)),
};

const NAME: Requirement =
    requirement("name", "must map only representations with its own RepresentationIdentifier");
const KIND: Requirement = requirement("kind", "must map representations of one RepresentationType");

fn judge(shape: Node<'_>, findings: &mut RecordFindings) {
    let mapped = shape.get("Items").nodes().filter(|item| item.is("IfcMappedItem"));
    let mut first_kind = None;
    for source in mapped.filter_map(|item| item.get("MappingSource").get("MappedRepresentation").node()) {
        if let [Some(name), Some(source_name)] = [shape, source].map(|shape| shape.get(IDENTIFIER).text())
            && name != source_name
        {
            let found =
                format_args!("the identifier {}, but a source with {}", quoted(name), quoted(source_name));
            findings.fail(shape, &NAME, found).detail(source);
        }
        if let Some(kind) = source.get(TYPE).text()
            && let first = *first_kind.get_or_insert(kind)
            && first != kind
        {
            let found = format_args!("sources of both {} and {}", quoted(first), quoted(kind));
            findings.fail(shape, &KIND, found).detail(source);
        }
    }
}
