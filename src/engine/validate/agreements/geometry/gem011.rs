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
        let curves = representations(product).flat_map(|shape| shape.ask_once(faulty_curves));
        for curve in curves.filter_map(|curve| product.reader.node(curve)) {
            expect_consistent_segments(findings, product, curve);
        }
    }
}

/// The first few composite curves among a representation's items that have odd segments.
fn faulty_curves(shape: Node<'_>) -> Vec<RecordIndex> {
    let is_faulty =
        |item: &Node<'_>| item.is("IfcCompositeCurve") && odd_segments(*item) != OddSegments::default();
    shape.get("Items").nodes().filter(is_faulty).take(16).map(|curve| curve.index).collect()
}
