//! Mapped representations match.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "MPD001",
    title: "Mapped representations match",
    requires: "What a representation maps has the same identifier as it has, and all that it maps is of one type.",
    why: "A 'Body' that maps an 'Axis' would be shown as a solid.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcShapeRepresentation",
    about: About::Classes(&["IfcShapeRepresentation"]),
    logic: Logic::Each(judge),
};

const NAME: Demand =
    demand("name", "must map only representations with its own RepresentationIdentifier", "");
const KIND: Demand = demand("kind", "must map representations of one RepresentationType", "");

fn judge(shape: Node<'_>, verdict: &mut Verdict) {
    let mapped = shape.get("Items").nodes().filter(|item| item.is("IfcMappedItem"));
    let mut first = None;
    for source in mapped.filter_map(|item| item.get("MappingSource").get("MappedRepresentation").node()) {
        if let [Some(own), Some(other)] = [shape, source].map(|shape| shape.get(IDENTIFIER).text())
            && own != other
        {
            verdict
                .fail(
                    shape,
                    &NAME,
                    format_args!("the identifier {}, but a source with {}", quoted(own), quoted(other)),
                )
                .detail(source);
        }
        if let Some(kind) = source.get(TYPE).text()
            && *first.get_or_insert(kind) != kind
        {
            verdict
                .fail(
                    shape,
                    &KIND,
                    format_args!(
                        "sources of both {} and {}",
                        quoted(first.unwrap_or_default()),
                        quoted(kind)
                    ),
                )
                .detail(source);
        }
    }
}
