//! Placements at the crossing of two grid axes.

use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    pub(crate) fn on_grid(&self, placement: Node<'a>) -> Option<DAffine3> {
        let (location, towards) =
            (placement.get("PlacementLocation"), placement.get("PlacementRefDirection"));
        let (origin, tangent) = self.crossing(location.node()?)?;
        let reference = match towards.node() {
            None => tangent.extend(0.0),
            Some(other) if other.class_name() == "IfcDirection" => direction(towards)?,
            Some(other) => self.crossing(other)?.0 - origin,
        };
        let grid = self.shared.grids.get(&location.get("IntersectingAxes").members().next()?.id()?)?;
        Some(
            self.placement(self.reader.find(*grid)?.get("ObjectPlacement"))?
                * frame(origin, DVec3::Z, reference),
        )
    }

    /// The pieces of an axis, moved to its left: each a start, and the way to the end.
    fn pieces(&self, axis: Node<'a>, offset: f64) -> Option<Vec<[DVec2; 2]>> {
        let mut points = self.curve_points(axis.get("AxisCurve"))?;
        if axis.get("SameSense").is_word("F") {
            points.reverse();
        }
        let piece = |pair: &[DVec3]| {
            let way = (pair[1] - pair[0]).truncate();
            Some([pair[0].truncate() + offset * way.try_normalize()?.perp(), way])
        };
        Some(points.windows(2).filter_map(piece).collect())
    }

    /// The point, and the direction of the first axis there. An axis that is too short to cross is drawn out.
    fn crossing(&self, intersection: Node<'a>) -> Option<(DVec3, DVec2)> {
        let mut axes = intersection.get("IntersectingAxes").nodes();
        let offsets = DVec3::from(intersection.get("OffsetDistances").point().unwrap_or_default());
        let (first, second) = (self.pieces(axes.next()?, offsets.x)?, self.pieces(axes.next()?, offsets.y)?);
        self.spend(first.len().saturating_mul(second.len()))?;
        let crossing = |([start, way], [other, other_way]): (&[DVec2; 2], &[DVec2; 2])| {
            let [share, other_share] =
                [other_way, way].map(|own| (other - start).perp_dot(*own) / way.perp_dot(*other_way));
            let beyond = |share: f64, way: &DVec2| (share - share.clamp(0.0, 1.0)).abs() * way.length();
            Some((beyond(share, way) + beyond(other_share, other_way), start + share * way, *way))
                .filter(|own| own.0.is_finite())
        };
        let pairs = first.iter().flat_map(|own| second.iter().map(move |other| (own, other)));
        let (_, point, tangent) = pairs.filter_map(crossing).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((point.extend(offsets.z), tangent))
    }
}
