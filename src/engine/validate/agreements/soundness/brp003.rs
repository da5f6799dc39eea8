//! Planar faces are planar.

use idsieve_schema::ClassSet;

use super::inspector::evaluated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BRP003",
    title: "Planar faces are planar",
    requires: "All corners of a face that has no surface of its own lie, within the precision, in the plane of its outer bound.",
    why: "Each reader cuts a warped face into triangles in its own way, or drops it.",
    subject: "face without a surface",
    logic: normative(EVERY_RELEASE, ClassesBy(plain_faces), Defects(DefectJudge(judge, Stricter::Smaller))),
};

const PLANAR: Requirement =
    requirement("planar", "must lie in one plane, within the precision of its context")
        .hint("export the face as triangles, or its coordinates with more digits");

fn plain_faces(release: Release) -> ClassSet {
    release.class_id("IFCFACE").into_iter().collect()
}

/// Twice the area that a polygon spans, as a vector across it.
fn area_vector(corners: &[DVec3]) -> DVec3 {
    corners.array_windows().map(|[a, b]| (a - corners[0]).cross(b - corners[0])).sum()
}

/// The normal of the plane that fits a polygon, unless its corners lie in a line.
fn normal(corners: &[DVec3], precision: f64) -> Option<DVec3> {
    let from_first = corners.iter().map(|corner| corner - corners[0]);
    let longest = |a: &DVec3, b: &DVec3| a.length_squared().total_cmp(&b.length_squared());
    let area = area_vector(corners);
    let extent = from_first.clone().max_by(longest)?;
    if area.length() > 1e-7 * extent.length_squared() {
        return area.try_normalize();
    }
    // The halves of a figure of eight cancel each other, so its widest triangle stands in for it.
    let widest = from_first.map(|corner| extent.cross(corner)).max_by(longest)?;
    (widest.length() > extent.length() * precision.max(1e-9 * extent.length())).then(|| widest.normalize())
}

/// Adds the corners of a loop to the inspector's points.
fn add_corners(boundary: Node<'_>, inspector: &mut Inspector<'_>) -> Option<()> {
    if boundary.is("IfcPolyLoop") {
        return inspector.add_points(boundary, "Polygon");
    }
    let starts = boundary.get("EdgeList").members().map(|oriented| {
        oriented.get("EdgeElement").get(if oriented.get("Orientation").is_word("F") {
            "EdgeEnd"
        } else {
            "EdgeStart"
        })
    });
    for vertex in starts.chain(boundary.get("LoopVertex").members()) {
        inspector
            .points
            .push(inspector.cache.get(boundary.reader, vertex.get("VertexGeometry").id()?)?.point);
    }
    Some(())
}

/// Reads all corners of a face into the inspector's points, and gives the range of those of its outer bound. Where no
/// bound is marked as that, it is the largest. The range is empty for a triangle, which needs no reading.
fn read_corners(face: Node<'_>, inspector: &mut Inspector<'_>) -> Option<std::ops::Range<usize>> {
    let bounds = face.get("Bounds").members();
    let is_alone = bounds.clone().nth(1).is_none();
    let mut outer = None;
    inspector.points.clear();
    for bound in bounds {
        let bound = bound.node()?;
        let boundary = face.reader.find(bound.id_and_flag("Bound", "Orientation")?.0)?;
        let known_size = face.reader.records.first_size(boundary.index);
        let size = || known_size.unwrap_or_else(|| boundary.get("Polygon").members().count());
        if is_alone && boundary.is("IfcPolyLoop") && size() == 3 {
            return Some(0..0);
        }
        let first = inspector.points.len();
        add_corners(boundary, inspector)?;
        let corners = Some(&inspector.points[first..]).filter(|corners| !corners.is_empty())?;
        let rank =
            (bound.is("IfcFaceOuterBound"), if is_alone { 0.0 } else { area_vector(corners).length() });
        if outer.as_ref().is_none_or(|(best, _)| rank > *best) {
            outer = Some((rank, first..inspector.points.len()));
        }
    }
    Some(outer?.1)
}

fn judge(face: Node<'_>, inspector: &mut Inspector<'_>) -> Option<Defect> {
    let outer = evaluated(face, read_corners(face, inspector))?;
    let all = &inspector.points;
    let outer = Some(&all[outer]).filter(|outer| !outer.is_empty())?;
    let normal = normal(outer, inspector.precision).or_else(|| normal(all, inspector.precision))?;
    // Heights are taken from the first corner, so that large coordinates lose no digits.
    let height = |corner: &DVec3| (corner - outer[0]).dot(normal);
    let level = outer.iter().map(height).sum::<f64>() / outer.len() as f64;
    let strays = all.iter().map(|corner| ((height(corner) - level).abs(), *corner));
    let (stray, corner) = strays.reduce(|worst, next| if next.0 > worst.0 { next } else { worst })?;
    let rounding = 8.0 * f64::EPSILON * corner.abs().max_element().max(corner.distance(outer[0]));
    (evaluated(face, stray.is_finite().then_some(stray))? > inspector.precision.max(rounding)).then(|| {
        Defect {
            requirement: &PLANAR,
            found: "corners that are not in one plane",
            detail: format!(
                "{} lies {} from the plane",
                coordinates(corner.to_array()),
                inspector.length(stray)
            ),
            spot: Some(corner),
        }
    })
}
