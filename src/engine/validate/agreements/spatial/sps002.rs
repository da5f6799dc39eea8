//! The spatial breakdown.

use idsieve_schema::agreements::SPATIAL_COMPOSITION;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS002",
    title: "The spatial breakdown",
    requires: "Each spatial element is part of a whole that suits it, such as a storey of a building or a road part of a road, and has only such parts.",
    why: "Readers show and filter a model by this tree.",
    subject: "spatial element and project",
    logic: normative(FROM_IFC4, Classes(&["IfcSpatialElement", "IfcProject"]), EachRecord(judge)),
};

const WHOLE: Requirement = requirement("whole", "must be part of a whole that suits it");
const PARTS: Requirement = requirement("parts", "must have only the spatial parts that suit it")
    .hint("elements are contained, not aggregated");

fn judge(element: Node<'_>, findings: &mut RecordFindings) {
    expect_whole(findings, element, wholes(element), &allowed_wholes(SPATIAL_COMPOSITION, element), &WHOLE);
    // Like the service, this takes only the first relationship of a spatial element. A spatial part in a later one is
    // still judged, as a subject of its own.
    let judged_relationships = if element.is("IfcProject") { usize::MAX } else { 1 };
    let relationships = element.inverse("IsDecomposedBy").take(judged_relationships);
    let parts = relationships.flat_map(|relationship| relationship.get("RelatedObjects").nodes());
    // The drafts have one class for the parts of any facility.
    let is_draft_part = |part: &Node<'_>| part.class_name() == "IfcFacilityPart" && element.is("IfcFacility");
    let parts = parts.filter(|part| !is_draft_part(part));
    expect_parts(findings, element, parts, &allowed_parts(SPATIAL_COMPOSITION, element), &PARTS);
}
