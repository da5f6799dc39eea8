//! The spatial breakdown.

use idsieve_schema::agreements::SPATIAL_COMPOSITION;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS002",
    title: "The spatial breakdown",
    requires: "Each spatial element is part of a whole that suits it, such as a storey of a building or a road part of a road, and has only such parts.",
    why: "Readers show and filter a model by this tree.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "spatial element and project",
    about: About::Classes(&["IfcSpatialElement", "IfcProject"]),
    logic: Logic::Each(judge),
};

const WHOLE: Demand = demand("whole", "must be part of a whole that suits it", "");
const PARTS: Demand = demand(
    "parts",
    "must have only the spatial parts that suit it",
    "elements are contained, not aggregated",
);

fn judge(element: Node<'_>, verdict: &mut Verdict) {
    expect_whole(verdict, element, SPATIAL_COMPOSITION, &WHOLE);
    // As in the service. A spatial part in a later relationship is still judged by its whole.
    let judged = if element.is("IfcProject") { usize::MAX } else { 1 };
    let relationships = element.inverse("IsDecomposedBy").take(judged);
    let parts = relationships.flat_map(|relationship| relationship.get("RelatedObjects").nodes());
    // The drafts have one class for the parts of any facility.
    let is_draft_part = |part: &Node<'_>| part.class_name() == "IfcFacilityPart" && element.is("IfcFacility");
    expect_parts(verdict, element, parts.filter(|part| !is_draft_part(part)), SPATIAL_COMPOSITION, &PARTS);
}
