//! Segments of composite curves.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM011",
    title: "Segments of composite curves",
    requires: "The segments of a composite curve are of one class, which in a gradient or reference curve is IfcCurveSegment.",
    why: "The two classes of segment are placed and trimmed in different ways.",
    subject: "IfcProduct",
    logic: normative(ONLY_4X3, Classes(&["IfcProduct"]), EachRecord(judge)),
};

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    // ALS011 demands the same of alignments.
    if !product.is("IfcAlignment") {
        let curves = items(product).filter(|item| item.is("IfcCompositeCurve"));
        curves.for_each(|curve| expect_consistent_segments(findings, product, curve));
    }
}
