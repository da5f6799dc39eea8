//! Segments of composite curves.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GEM011",
    title: "Segments of composite curves",
    requires: "The segments of a composite curve are of one class, which in a gradient or reference curve is IfcCurveSegment.",
    why: "The two classes of segment are placed and trimmed in different ways.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcProduct",
    about: About::Classes(&["IfcProduct"]),
    logic: Logic::Each(judge),
};

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    // ALS011 is the same for alignments.
    if !product.is("IfcAlignment") {
        items(product)
            .filter(|item| item.is("IfcCompositeCurve"))
            .for_each(|curve| expect_consistent_segments(verdict, product, curve));
    }
}
