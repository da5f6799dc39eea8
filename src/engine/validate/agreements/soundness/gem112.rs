//! Indexed curves repeat no point.

use super::inspector::evaluated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM112",
    title: "Indexed curves repeat no point",
    requires: "No point of an IfcIndexedPolyCurve is within the precision of the point before it.",
    why: "A segment without a length has no direction.",
    subject: "indexed curve",
    logic: normative(
        FROM_IFC4,
        Classes(&["IfcIndexedPolyCurve"]),
        Defects(DefectJudge(judge, Stricter::Greater)),
    ),
};

const DISTINCT: Requirement =
    requirement("distinct", "must have no point twice in a row, within the precision of its context");

fn judge(curve: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let mut first = None;
    let visited = inspector.geometry(curve).each_indexed_segment(curve, |points, _| {
        let is_near = |[a, b]: &[DVec3; 2]| is_within(a.distance(*b), inspector.precision);
        first = first.or_else(|| points.array_windows().copied().find(is_near));
    });
    let [a, b] = evaluated(curve, visited).and(first)?;
    let detail = format!("two {}", inspector.nearness(a, b));
    Some(Defect { requirement: &DISTINCT, found: "a point twice in a row", detail, spot: Some(a) })
}
