//! Geometry of alignments.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS005",
    title: "Geometry of alignments",
    requires: "An alignment's representation is an 'Axis' or a flat 'FootPrint', made of the curves that suit its dimensions.",
    why: "Readers look for the line in these forms alone.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const AXIS: Requirement = requirement("axis", "must have the RepresentationIdentifier 'Axis' or 'FootPrint'");
const FOOTPRINT: Requirement =
    requirement("footprint", "must have the RepresentationType 'Curve2D' in a 'FootPrint'");
const ITEMS: Requirement = requirement(
    "items",
    "must be made of polylines or offset curves, or of an IfcCompositeCurve in 2D, or an IfcGradientCurve or IfcSegmentedReferenceCurve in 3D",
);
/// The first curve is for 2D alone, and the last two are for 3D alone.
const CURVES: [&str; 6] = [
    "IfcCompositeCurve",
    "IfcIndexedPolyCurve",
    "IfcPolyline",
    "IfcOffsetCurveByDistances",
    "IfcGradientCurve",
    "IfcSegmentedReferenceCurve",
];

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    for shape in representations(alignment) {
        expect_text(findings, [alignment, shape], IDENTIFIER, &["Axis", "FootPrint"], &AXIS);
        let identifier = shape.get(IDENTIFIER).text();
        let kind = shape.get(TYPE).text();
        if identifier == Some("FootPrint") {
            expect_text(findings, [alignment, shape], TYPE, &["Curve2D"], &FOOTPRINT);
        }
        let allowed = match identifier.zip(kind) {
            Some(("Axis", "Curve2D")) => &CURVES[..4],
            Some(("Axis", "Curve3D")) => &CURVES[1..],
            _ => &CURVES,
        };
        expect_items(findings, [alignment, shape], allowed, &ITEMS);
    }
}
