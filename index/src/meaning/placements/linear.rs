//! Placements at a distance along a curve.

use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    /// The frame at a distance expression. In the drafts that names no curve, and is given one.
    pub(crate) fn along(&self, expression: Node<'a>, curve: Option<Node<'a>>) -> Option<DAffine3> {
        let path = self.path(expression.get("BasisCurve").node().or(curve)?)?;
        let on_curve = path.frame(path.start() + expression.get("DistanceAlong").number()?)?;
        Some(on_curve * DAffine3::from_translation(linear_offsets(expression)))
    }

    /// How far along its curve a linear placement is.
    pub(crate) fn distance_of(placement: Node<'a>) -> Option<f64> {
        let expression = placement
            .get("Distance")
            .node()
            .or_else(|| placement.get("RelativePlacement").get("Location").node());
        expression?.get("DistanceAlong").number()
    }

    /// The position that the exporter has worked out serves only where the curve cannot be followed.
    pub(crate) fn linear_placement(&self, placement: Node<'a>) -> Option<DAffine3> {
        let given = |name| Some(placement.get(name)).filter(|own| own.is_set());
        let measured = || {
            let Some(expression) = placement.get("Distance").node() else {
                return self.position(given("RelativePlacement")?);
            };
            let on_curve = self.along(
                expression,
                given("PlacementMeasuredAlong").or(given("PlacementRelTo")).and_then(Field::node),
            )?;
            let turn = ["VerticalAxisDirection", "LateralAxisDirection"]
                .map(|name| direction(placement.get("Orientation").get(name)));
            let [Some(up), Some(left)] = turn else { return Some(on_curve) };
            Some(on_curve * frame(DVec3::ZERO, up, left.cross(up)))
        };
        measured().or_else(|| self.position(given("CartesianPosition")?))
    }
}
