//! Geometry of horizontal layouts.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS006",
    title: "Geometry of horizontal layouts",
    requires: "The representation of a horizontal layout is an 'Axis' of type 'Curve2D', made of IfcCompositeCurve, IfcIndexedPolyCurve or IfcPolyline.",
    why: "It is a line in plan.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignmentHorizontal",
    about: About::Classes(&["IfcAlignmentHorizontal"]),
    logic: Logic::Each(judge),
};

const AXIS: Demand = demand("axis", "must have the RepresentationIdentifier 'Axis'", "");
const KIND: Demand = demand("kind", "must have the RepresentationType 'Curve2D'", "");
const ITEMS: Demand =
    demand("items", "must have only IfcCompositeCurve, IfcIndexedPolyCurve or IfcPolyline as items", "");

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(product) {
        expect_text(verdict, [product, shape], IDENTIFIER, &["Axis"], &AXIS);
        expect_text(verdict, [product, shape], TYPE, &["Curve2D"], &KIND);
        expect_items(
            verdict,
            [product, shape],
            &["IfcCompositeCurve", "IfcIndexedPolyCurve", "IfcPolyline"],
            &ITEMS,
        );
    }
}
