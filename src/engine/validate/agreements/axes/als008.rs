//! Geometry of cant layouts.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS008",
    title: "Geometry of cant layouts",
    requires: "The representation of a cant layout is an 'Axis' of type 'Curve3D', made of IfcSegmentedReferenceCurve.",
    why: "That curve gives the tilt along the line.",
    subject: "IfcAlignmentCant",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentCant"]), EachRecord(judge)),
};

const KIND: Requirement = requirement("kind", "must have the RepresentationType 'Curve3D'");
const ITEMS: Requirement = requirement("items", "must have only IfcSegmentedReferenceCurve as items");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    expect_axis(findings, product, ("Curve3D", &KIND), (&["IfcSegmentedReferenceCurve"], &ITEMS));
}
