//! Geometry of vertical layouts.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS007",
    title: "Geometry of vertical layouts",
    requires: "The representation of a vertical layout is an 'Axis' of type 'Curve3D', made of IfcGradientCurve.",
    why: "That curve gives heights along the line in plan.",
    subject: "IfcAlignmentVertical",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignmentVertical"]), EachRecord(judge)),
};

const KIND: Requirement = requirement("kind", "must have the RepresentationType 'Curve3D'");
const ITEMS: Requirement = requirement("items", "must have only IfcGradientCurve as items");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    expect_axis(findings, product, ("Curve3D", &KIND), (&["IfcGradientCurve"], &ITEMS));
}
