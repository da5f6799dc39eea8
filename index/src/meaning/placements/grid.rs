//! Placements at the crossing of two grid axes.

use super::Link;
use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    pub(super) fn grid_placement(&self, placement: Node<'a>) -> Option<Link<'a>> {
        let location = placement.get("PlacementLocation");
        let towards = placement.get("PlacementRefDirection");
        let (origin, tangent) = self.crossing(location.node()?)?;
        let reference = match towards.node() {
            None => tangent.extend(0.0),
            Some(other) if other.class_name() == "IfcDirection" => direction(towards)?,
            Some(other) => self.crossing(other).map(|(target, _)| target - origin)?,
        };
        let grid = self.shared.grids.get(&location.get("IntersectingAxes").members().next()?.id()?)?;
        let parent = self.reader.find(*grid)?.get("ObjectPlacement");
        Some(Link { local: frame(origin, DVec3::Z, reference), parent })
    }

    /// The pieces of an axis, moved to its left: each a start, and the vector to its end.
    fn axis_pieces(&self, axis: Node<'a>, offset: f64) -> Option<Vec<[DVec2; 2]>> {
        let mut points = self.curve_points(axis.get("AxisCurve"))?;
        if axis.get("SameSense").is_word("F") {
            points.reverse();
        }
        let piece = |pair: &[DVec3]| {
            let vector = (pair[1] - pair[0]).truncate();
            Some([pair[0].truncate() + offset * vector.try_normalize()?.perp(), vector])
        };
        Some(points.windows(2).filter_map(piece).collect())
    }

    /// Where two axes cross, and the direction of the first axis there. An axis that is too short is extended.
    fn crossing(&self, intersection: Node<'a>) -> Option<(DVec3, DVec2)> {
        let mut axes = intersection.get("IntersectingAxes").nodes();
        let offsets = DVec3::from(intersection.get("OffsetDistances").point().unwrap_or_default());
        let first = self.axis_pieces(axes.next()?, offsets.x)?;
        let second = self.axis_pieces(axes.next()?, offsets.y)?;
        self.charge(first.len().saturating_mul(second.len()))?;
        let crossing = |([start, vector], [other_start, other_vector]): (&[DVec2; 2], &[DVec2; 2])| {
            // Where the two lines cross, as a share of each piece.
            let [share, other_share] = [other_vector, vector]
                .map(|side| (other_start - start).perp_dot(*side) / vector.perp_dot(*other_vector));
            let beyond = |share: f64, vector: &DVec2| (share - share.clamp(0.0, 1.0)).abs() * vector.length();
            let overshoot = beyond(share, vector) + beyond(other_share, other_vector);
            overshoot.is_finite().then_some((overshoot, start + share * vector, *vector))
        };
        let pairs = first.iter().flat_map(|piece| second.iter().map(move |other| (piece, other)));
        let (_, point, tangent) = pairs.filter_map(crossing).min_by(|(a, ..), (b, ..)| a.total_cmp(b))?;
        Some((point.extend(offsets.z), tangent))
    }
}
