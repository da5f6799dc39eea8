//! Shapes and lines seen from above, with few enough points for a page.

use glam::{DVec2, DVec3};
use idsieve_index::meaning::PathPoint;

/// In metres. A longer shape is drawn in slices, since it may be a road in a bend.
const SLICE_LENGTH: f64 = 30.0;
const MOST_SLICES: usize = 24;
const MOST_CORNERS: usize = 16;

/// The convex hull, by Andrew's monotone chain. Corners that span the least area are then dropped until few remain.
fn convex_hull(points: &mut [DVec2]) -> Vec<[f64; 2]> {
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half = |points: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain: Vec<DVec2> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - b) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    let mut corners = [half(&mut points.iter()), half(&mut points.iter().rev())].concat();
    if corners.len() > 16 * MOST_CORNERS {
        corners = corners.iter().copied().step_by(corners.len() / (8 * MOST_CORNERS)).collect();
    }
    loop {
        let count = corners.len();
        let area = |corner: usize| {
            (corners[corner] - corners[(corner + count - 1) % count])
                .perp_dot(corners[(corner + 1) % count] - corners[corner])
        };
        match (0..count).map(|corner| (area(corner), corner)).min_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((area, corner)) if count > MOST_CORNERS || count > 4 && area < 1e-3 => {
                corners.remove(corner)
            }
            _ => return corners.into_iter().map(Into::into).collect(),
        };
    }
}

/// Convex polygons that cover a shape from above: one for each slice across its longer axis.
pub(super) fn footprints(points: &[DVec3]) -> Vec<Vec<[f64; 2]>> {
    let mut flat: Vec<DVec2> = points.iter().map(|point| point.truncate()).collect();
    let [low, high] =
        [DVec2::min, DVec2::max].map(|pick| flat.iter().copied().reduce(pick).unwrap_or_default());
    let axis = (high - low).max_position();
    flat.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]).then(a[1 - axis].total_cmp(&b[1 - axis])));
    flat.dedup();
    let slices =
        (((high - low).max_element() / SLICE_LENGTH) as usize).min(flat.len() / 6).clamp(1, MOST_SLICES);
    let size = flat.len().div_ceil(slices).max(1);
    let count = flat.len();
    // The slices overlap, so that no gap shows between them.
    let slice =
        |first: usize| convex_hull(&mut flat[first..count.min(first + size + (size / 4).max(4))].to_vec());
    (0..count).step_by(size).map(slice).collect()
}

/// The points without those that lie within a tolerance of the line between their neighbours, as x, y and distance.
pub(super) fn simplified(points: &[PathPoint], tolerance: f64) -> Vec<[f64; 3]> {
    let mut kept: Vec<&PathPoint> = Vec::from_iter(points.first());
    for (point, next) in points.iter().zip(points.iter().skip(1)).skip(1) {
        let Some(last) = kept.last() else { break };
        // An arc strays from its chord by an eighth of its length times its angle.
        let angle = DVec2::from_angle(last.heading).angle_to(DVec2::from_angle(next.heading)).abs();
        if (next.distance - last.distance) * angle / 8.0 > tolerance
            || next.distance == point.distance && point.position.distance(next.position) > tolerance
        {
            kept.push(point);
        }
    }
    kept.extend(points.last());
    kept.iter().map(|point| [point.position.x, point.position.y, point.distance]).collect()
}
