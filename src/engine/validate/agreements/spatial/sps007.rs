//! Spatial containment.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS007",
    title: "Spatial containment",
    requires: "Grids, annotations and elements are in a spatial container, unless they are features or are aggregated into or nested in another. Nothing else is in one.",
    why: "What is in no container is missed by readers that go by storey or by facility part.",
    subject: "IfcProduct",
    logic: normative(EVERY_RELEASE, Classes(&["IfcProduct"]), EachRecord(judge)),
};

const CONTAINED: Requirement = requirement("contained", "must be in a spatial container")
    .hint("add it to the IfcRelContainedInSpatialStructure of a storey, a site or a facility part");
const PART: Requirement = requirement("part", "must as a part of an element be in no spatial container")
    .hint("it is where its whole is");
const OTHER: Requirement =
    requirement("other", "must be in no spatial container unless it is an element, a grid or an annotation")
        .hint("aggregate it, or use IfcRelReferencedInSpatialStructure");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    let container = container(product);
    let lacks_container = if product.is("IfcElement") {
        if let Some(whole) =
            container.and_then(|_| aggregating_wholes(product).find(|whole| whole.is("IfcElement")))
        {
            findings
                .fail(product, &PART, "both a whole and a container")
                .detail(format_args!("it is part of {whole}"));
        }
        let needs_place = container.is_none()
            && !product.is("IfcFeatureElement")
            && product.inverse("Decomposes").next().is_none();
        if needs_place && is_hosted(product) {
            return findings.note_difference("a nested element is where its host is, as in the IFC manual");
        }
        needs_place
    } else if product.is_any(&["IfcGrid", "IfcAnnotation"]) {
        let is_nested =
            product.is("IfcAnnotation") && nesting_hosts(product).any(|host| host.is("IfcAnnotation"));
        !is_nested && !container.is_some_and(|container| container.is("IfcSpatialStructureElement"))
    } else {
        if let Some(container) = container {
            findings.fail(product, &OTHER, "a spatial container").detail(container);
        }
        false
    };
    if lacks_container {
        let found = if container.is_some() { "only a zone as container" } else { "no spatial container" };
        findings.fail(product, &CONTAINED, found);
    }
}

/// Whether an element is nested in an element or an element type, and not in a circle. The host is judged in its turn.
fn is_hosted(element: Node<'_>) -> bool {
    nesting_hosts(element).any(|host| host.is_any(&["IfcElement", "IfcElementType"]))
        && !leads_to_circle(element)
}
