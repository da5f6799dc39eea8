//! Segments of an alignment's curves.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALS011",
    title: "Segments of an alignment's curves",
    requires: "The segments of each of an alignment's curves are of one class, which in 3D is IfcCurveSegment.",
    why: "The two classes of segment are placed and trimmed in different ways.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let curves = items(alignment).flat_map(with_base_curves);
    curves.for_each(|curve| expect_consistent_segments(findings, alignment, curve));
}
