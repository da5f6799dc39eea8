//! Bounding boxes.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BBX001",
    title: "Bounding boxes",
    requires: "A representation is named 'Box' if and only if its type is 'BoundingBox'.",
    why: "A viewer would otherwise show the box in place of the body, or miss it.",
    subject: "IfcProduct",
    logic: normative(EVERY_RELEASE, Classes(&["IfcProduct"]), EachRecord(judge)),
};

const KIND: Requirement = requirement("kind", "must have the RepresentationType 'BoundingBox' in a 'Box'");
const NAME: Requirement =
    requirement("name", "must have the RepresentationIdentifier 'Box' in a 'BoundingBox'");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    for shape in representations(product) {
        if shape.get(IDENTIFIER).text() == Some("Box") {
            expect_text(findings, [product, shape], TYPE, &["BoundingBox"], &KIND);
        } else if shape.get(TYPE).text() == Some("BoundingBox") {
            expect_text(findings, [product, shape], IDENTIFIER, &["Box"], &NAME);
        }
    }
}
