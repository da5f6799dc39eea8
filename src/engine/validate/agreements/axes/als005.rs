//! Geometry of alignments.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS005",
    title: "Geometry of alignments",
    requires: "An alignment's representation is an 'Axis' or a flat 'FootPrint', made of the curves that suit its dimensions.",
    why: "Readers look for the line in these forms alone.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const AXIS: Demand = demand("axis", "must have the RepresentationIdentifier 'Axis' or 'FootPrint'", "");
const FOOTPRINT: Demand =
    demand("footprint", "must have the RepresentationType 'Curve2D' in a 'FootPrint'", "");
const ITEMS: Demand = demand(
    "items",
    "must be made of polylines or offset curves, or of an IfcCompositeCurve in 2D, or an IfcGradientCurve or IfcSegmentedReferenceCurve in 3D",
    "",
);
/// First those for 2D alone, and last those for 3D alone.
const CURVES: [&str; 6] = [
    "IfcCompositeCurve",
    "IfcIndexedPolyCurve",
    "IfcPolyline",
    "IfcOffsetCurveByDistances",
    "IfcGradientCurve",
    "IfcSegmentedReferenceCurve",
];

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(alignment) {
        expect_text(verdict, [alignment, shape], IDENTIFIER, &["Axis", "FootPrint"], &AXIS);
        let (identifier, kind) = (shape.get(IDENTIFIER).text(), shape.get(TYPE).text());
        if identifier == Some("FootPrint") {
            expect_text(verdict, [alignment, shape], TYPE, &["Curve2D"], &FOOTPRINT);
        }
        let allowed = match identifier.zip(kind) {
            Some(("Axis", "Curve2D")) => &CURVES[..4],
            Some(("Axis", "Curve3D")) => &CURVES[1..],
            _ => &CURVES,
        };
        expect_items(verdict, [alignment, shape], allowed, &ITEMS);
    }
}
