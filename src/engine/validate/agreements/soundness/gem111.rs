//! Polylines and loops repeat no point.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM111",
    title: "Polylines and loops repeat no point",
    requires: "No two points of a polyline or a polygonal loop are within the precision of each other. A closed polyline ends with the very record that it begins with.",
    why: "An edge without a length, or a boundary that touches itself, makes readers fail.",
    subject: "polyline and polygonal loop",
    logic: normative(
        EVERY_RELEASE,
        Classes(&["IfcPolyline", "IfcPolyLoop"]),
        Defects(DefectJudge(judge, Stricter::Greater)),
    ),
};

const DISTINCT: Requirement =
    requirement("distinct", "must have no point twice, within the precision of its context");
const CLOSING: Requirement =
    requirement("closing", "must, if closed, end with the same IfcCartesianPoint that it begins with")
        .hint("refer to the first point again, in place of a copy of it");

/// With more points, sorting is quicker than comparing each pair.
const FEW_POINTS: usize = 24;

/// The positions of two points that are within the precision of each other.
fn near_pair(points: &[DVec3], precision: f64) -> Option<[usize; 2]> {
    let is_near =
        |a: usize, b: usize| is_within(points[a].distance_squared(points[b]), precision * precision);
    if points.len() <= FEW_POINTS {
        return (1..points.len()).find_map(|b| Some([(0..b).find(|&a| is_near(a, b))?, b]));
    }
    // Near points are near along any axis. This one is skew, so that few others are.
    let axis = DVec3::new(0.593_171, 0.711_203, 0.377_279).normalize();
    let mut order = Vec::from_iter(points.iter().map(|point| (point - points[0]).dot(axis)).zip(0..));
    order.sort_unstable_by(|(a, _), (b, _)| a.total_cmp(b));
    order.iter().enumerate().find_map(|(rank, &(along, a))| {
        let mut nearby = order[rank + 1..].iter().take_while(|(later, _)| later - along <= 2.0 * precision);
        nearby.find(|&&(_, b)| is_near(a, b)).map(|&(_, b)| [a.min(b), a.max(b)])
    })
}

fn judge(line: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let is_loop = line.is("IfcPolyLoop");
    inspector.points.clear();
    inspector.add_points(line, if is_loop { "Polygon" } else { "Points" })?;
    let Inspector { points, ids, precision, .. } = &*inspector;
    let last = inspector::evaluated(line, points.len().checked_sub(1))?;
    let is_closed = !is_loop && last > 0 && is_within(points[0].distance(points[last]), *precision);
    let (requirement, found, [a, b]) =
        match near_pair(&points[..points.len() - usize::from(is_closed)], *precision) {
            Some(pair) => (&DISTINCT, "a point twice", pair),
            None if is_closed && ids[0] != ids[last] => {
                (&CLOSING, "a copy of its first point as its last", [0, last])
            }
            None => return None,
        };
    let how = inspector.nearness(points[a], points[b]);
    let detail = format!("its points {} and {} (#{} and #{}) {how}", a + 1, b + 1, ids[a], ids[b]);
    Some(Defect { requirement, found, detail, spot: Some(points[a]) })
}
