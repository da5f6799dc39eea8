//! Segments of an alignment's curves.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALS011",
    title: "Segments of an alignment's curves",
    requires: "The segments of each of an alignment's curves are of one class, which in 3D is IfcCurveSegment.",
    why: "The two classes of segment are placed and trimmed in different ways.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    items(alignment)
        .flat_map(with_base_curves)
        .for_each(|curve| expect_consistent_segments(verdict, alignment, curve));
}
