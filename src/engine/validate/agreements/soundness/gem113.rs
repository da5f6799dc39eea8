//! The points of an arc are not in line.

use super::crossing::turn;
use super::inspector::evaluated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM113",
    title: "The points of an arc are not in line",
    requires: "The middle point of each arc of an IfcIndexedPolyCurve is further than the precision from the line through its ends.",
    why: "No circle passes through three points in a line.",
    subject: "indexed curve",
    logic: normative(
        FROM_IFC4,
        Classes(&["IfcIndexedPolyCurve"]),
        Defects(DefectJudge(judge, Stricter::Greater)),
    ),
};

const BENT: Requirement = requirement(
    "bent",
    "must have no arc whose three points are in line, within the precision of its context",
)
.hint("write a straight segment as an IfcLineIndex, and a whole circle as two arcs");

/// How far the middle point lies from the line through the ends.
fn rise([start, middle, end]: [DVec3; 3]) -> f64 {
    let seen_along = |axis: usize| {
        let flat = |point: DVec3| DVec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3]);
        turn(flat(start), flat(middle), flat(end))
    };
    if start == end { 0.0 } else { DVec3::from([0, 1, 2].map(seen_along)).length() / start.distance(end) }
}

fn judge(curve: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    curve.get("Segments").members().find(|segment| segment.is_typed("IFCARCINDEX"))?;
    let mut first = None;
    let mut are_whole = true;
    let visited = inspector.geometry(curve).each_indexed_segment(curve, |points, is_arc| {
        let arc = <[DVec3; 3]>::try_from(points).ok().filter(|_| is_arc);
        are_whole &= arc.is_some() == is_arc;
        first = first.or(arc.filter(|&arc| is_within(rise(arc), inspector.precision)));
    });
    let arc = evaluated(curve, visited.filter(|()| are_whole)).and(first)?;
    let [start, middle, end] = arc.map(|point| coordinates(point.to_array()));
    let detail = format!("{middle} lies {} from the line from {start} to {end}", inspector.length(rise(arc)));
    Some(Defect { requirement: &BENT, found: "an arc whose points are in line", detail, spot: Some(arc[1]) })
}
