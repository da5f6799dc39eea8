//! Bounding boxes.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "BBX001",
    title: "Bounding boxes",
    requires: "A representation is named 'Box' if and only if its type is 'BoundingBox'.",
    why: "A viewer would otherwise show the box in place of the body, or miss it.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcProduct",
    about: About::Classes(&["IfcProduct"]),
    logic: Logic::Each(judge),
};

const KIND: Demand = demand("kind", "must have the RepresentationType 'BoundingBox' in a 'Box'", "");
const NAME: Demand = demand("name", "must have the RepresentationIdentifier 'Box' in a 'BoundingBox'", "");

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    for shape in representations(product) {
        if shape.get(IDENTIFIER).text() == Some("Box") {
            expect_text(verdict, [product, shape], TYPE, &["BoundingBox"], &KIND);
        } else if shape.get(TYPE).text() == Some("BoundingBox") {
            expect_text(verdict, [product, shape], IDENTIFIER, &["Box"], &NAME);
        }
    }
}
