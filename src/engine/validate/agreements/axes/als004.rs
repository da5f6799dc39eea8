//! Geometry of alignment segments.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS004",
    title: "Geometry of alignment segments",
    requires: "The representation of an alignment segment is an 'Axis' of type 'Segment', made of IfcCurveSegment.",
    why: "Readers look for it in this form alone.",
    subject: "IfcAlignmentSegment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentSegment"]), EachRecord(judge)),
};

const KIND: Requirement = requirement("kind", "must have the RepresentationType 'Segment'");
const ITEMS: Requirement = requirement("items", "must have only IfcCurveSegment as items");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    expect_axis(findings, product, ("Segment", &KIND), (&["IfcCurveSegment"], &ITEMS));
}
