//! Geometry of cant layouts.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS008",
    title: "Geometry of cant layouts",
    requires: "The representation of a cant layout is an 'Axis' of type 'Curve3D', made of IfcSegmentedReferenceCurve.",
    why: "That curve gives the tilt along the line.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignmentCant",
    about: About::Classes(&["IfcAlignmentCant"]),
    logic: Logic::Each(judge),
};

const AXIS: Demand = demand("axis", "must have the RepresentationIdentifier 'Axis'", "");
const KIND: Demand = demand("kind", "must have the RepresentationType 'Curve3D'", "");
const ITEMS: Demand = demand("items", "must have only IfcSegmentedReferenceCurve as items", "");

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(product) {
        expect_text(verdict, [product, shape], IDENTIFIER, &["Axis"], &AXIS);
        expect_text(verdict, [product, shape], TYPE, &["Curve3D"], &KIND);
        expect_items(verdict, [product, shape], &["IfcSegmentedReferenceCurve"], &ITEMS);
    }
}
