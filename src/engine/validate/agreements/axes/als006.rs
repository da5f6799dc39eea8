//! Geometry of horizontal layouts.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS006",
    title: "Geometry of horizontal layouts",
    requires: "The representation of a horizontal layout is an 'Axis' of type 'Curve2D', made of IfcCompositeCurve, IfcIndexedPolyCurve or IfcPolyline.",
    why: "It is a line in plan.",
    subject: "IfcAlignmentHorizontal",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentHorizontal"]), EachRecord(judge)),
};

const KIND: Requirement = requirement("kind", "must have the RepresentationType 'Curve2D'");
const ITEMS: Requirement =
    requirement("items", "must have only IfcCompositeCurve, IfcIndexedPolyCurve or IfcPolyline as items");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    let curves = ["IfcCompositeCurve", "IfcIndexedPolyCurve", "IfcPolyline"];
    expect_axis(findings, product, ("Curve2D", &KIND), (&curves, &ITEMS));
}
