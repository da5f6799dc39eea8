//! Geometry of alignment segments.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS004",
    title: "Geometry of alignment segments",
    requires: "The representation of an alignment segment is an 'Axis' of type 'Segment', made of IfcCurveSegment.",
    why: "Readers look for it in this form alone.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignmentSegment",
    about: About::Classes(&["IfcAlignmentSegment"]),
    logic: Logic::Each(judge),
};

const AXIS: Demand = demand("axis", "must have the RepresentationIdentifier 'Axis'", "");
const KIND: Demand = demand("kind", "must have the RepresentationType 'Segment'", "");
const ITEMS: Demand = demand("items", "must have only IfcCurveSegment as items", "");

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(product) {
        expect_text(verdict, [product, shape], IDENTIFIER, &["Axis"], &AXIS);
        expect_text(verdict, [product, shape], TYPE, &["Segment"], &KIND);
        expect_items(verdict, [product, shape], &["IfcCurveSegment"], &ITEMS);
    }
}
