//! Linear placements agree with their coordinates.

use std::rc::Rc;

use idsieve_index::meaning::Geometry;
use idsieve_index::meaning::alignments::is_traced_exactly;

use super::inspector::evaluated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "LIP002",
    title: "Linear placements agree with their coordinates",
    requires: "Each linear placement has a CartesianPosition, which in plan is within 0.1 mm of its place along its curve.",
    why: "A reader that knows no alignments uses those coordinates instead.",
    subject: "linear placement",
    logic: practice(ONLY_4X3, Classes(&["IfcLinearPlacement"]), Once(judge)),
};

const PRESENT: Requirement = requirement("present", "must have a CartesianPosition");
const AGREES: Requirement =
    requirement("agrees", "must have a CartesianPosition at its place along its curve");
/// In metres.
const TOLERANCE: f64 = 1e-4;

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let measures = Measures::read(model);
    let placements = model.records.of_classes(model.records.release.subtypes(&["IFCLINEARPLACEMENT"]));
    ParseCache::new(model.records).each(placements, |reader, index| {
        if let Some(placement) = reader.node(index) {
            defect_of(placement, &measures).into_iter().for_each(|defect| defect.report(placement, findings));
        }
        findings.note_obstacle(reader, index);
    })
}

fn defect_of(placement: Node<'_>, measures: &Measures) -> Option<Defect> {
    let position = placement.get("CartesianPosition");
    if !position.is_set() {
        return Some(Defect { requirement: &PRESENT, found: "none", detail: String::new(), spot: None });
    }
    let unit = measures.shared.length_unit;
    let geometry = Geometry::new(placement.reader, &measures.shared);
    let given = evaluated(placement, geometry.axis_placement(position))?.translation.truncate();
    let [least, most] = evaluated(placement, places_by_cant(placement, &geometry).filter(|_| unit > 0.0))?;
    let spread = least.distance(most) / 2.0;
    let due = least.midpoint(most);
    let distance = given.distance(due);
    if (distance - spread) * unit <= TOLERANCE {
        return evaluated(placement, ((distance + spread) * unit <= TOLERANCE).then_some(None))?;
    }
    let [given, due] = [given, due].map(|point| coordinates(((point * 1e6).round() / 1e6).to_array()));
    let detail = format!("it is at {given}, {} from {due}", length_in_words(distance, unit));
    Some(Defect { requirement: &AGREES, found: "a CartesianPosition in another place", detail, spot: None })
}

/// Where a placement lies in plan, at the cant of the start and of the end of its cant segment. The cant between is
/// not worked out.
fn places_by_cant<'a>(placement: Node<'a>, geometry: &Geometry<'a>) -> Option<[DVec2; 2]> {
    let level = geometry.placement_on_curve(placement)?.translation.truncate();
    let point = placement.get("RelativePlacement").get("Location");
    let [left, up] = ["OffsetLateral", "OffsetVertical"].map(|name| point.get(name).number().unwrap_or(0.0));
    let curve = point.get("BasisCurve").node();
    curve.is_none_or(|curve| curve.ask_once(is_traced_exactly)).then_some(())?;
    let curve = curve.filter(|curve| curve.is("IfcSegmentedReferenceCurve"));
    let Some(curve) = curve.filter(|_| left != 0.0 || up != 0.0) else { return Some([level; 2]) };
    let distance = point.get("DistanceAlong").number()?;
    let rolls = curve.ask_once(rolls)?;
    let next = rolls.partition_point(|&(start, _)| start <= distance);
    let leftwards = geometry.frame_on_curve(point.node()?, None)?.y_axis.truncate();
    let place = |position: usize| {
        let (sine, cosine) = rolls.get(position).or(rolls.last()).map_or(0.0, |&(_, roll)| roll).sin_cos();
        level + leftwards * (left * (cosine - 1.0) + up * sine)
    };
    Some([place(next.saturating_sub(1)), place(next)])
}

/// The distance at which each cant segment begins, and the angle by which its Axis leans to the left.
fn rolls(curve: Node<'_>) -> Option<Rc<[(f64, f64)]>> {
    let roll = |segment: Node<'_>| {
        let placement = segment.get("Placement");
        let [distance, ..] = placement.get("Location").get("Coordinates").point()?;
        let [_, left, up] = placement.get("Axis").get("DirectionRatios").point().unwrap_or([0.0, 0.0, 1.0]);
        Some((distance, left.atan2(up)))
    };
    curve.get("Segments").nodes().map(roll).collect()
}
