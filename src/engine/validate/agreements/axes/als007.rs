//! Geometry of vertical layouts.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS007",
    title: "Geometry of vertical layouts",
    requires: "The representation of a vertical layout is an 'Axis' of type 'Curve3D', made of IfcGradientCurve.",
    why: "That curve gives heights along the line in plan.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignmentVertical",
    about: About::Classes(&["IfcAlignmentVertical"]),
    logic: Logic::Each(judge),
};

const AXIS: Demand = demand("axis", "must have the RepresentationIdentifier 'Axis'", "");
const KIND: Demand = demand("kind", "must have the RepresentationType 'Curve3D'", "");
const ITEMS: Demand = demand("items", "must have only IfcGradientCurve as items", "");

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(product) {
        expect_text(verdict, [product, shape], IDENTIFIER, &["Axis"], &AXIS);
        expect_text(verdict, [product, shape], TYPE, &["Curve3D"], &KIND);
        expect_items(verdict, [product, shape], &["IfcGradientCurve"], &ITEMS);
    }
}
