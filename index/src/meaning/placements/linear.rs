//! Placements at a distance along a curve.

use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    /// The frame at an IfcPointByDistanceExpression, with its offsets applied. The IfcDistanceExpression of the drafts
    /// before IFC4X3 names no curve, so the caller passes `curve`.
    pub(crate) fn frame_on_curve(&self, expression: Node<'a>, curve: Option<Node<'a>>) -> Option<DAffine3> {
        let path = self.path(expression.get("BasisCurve").node().or(curve)?)?;
        let on_curve = path.frame_at(path.start() + expression.get("DistanceAlong").number()?)?;
        Some(on_curve * DAffine3::from_translation(linear_offsets(expression)))
    }

    /// How far along its curve a linear placement is.
    pub(crate) fn distance_along(placement: Node<'a>) -> Option<f64> {
        let expression = placement
            .get("Distance")
            .node()
            .or_else(|| placement.get("RelativePlacement").get("Location").node());
        expression?.get("DistanceAlong").number()
    }

    /// An IfcLinearPlacement. The exporter's CartesianPosition is used only if the curve cannot be evaluated.
    pub(crate) fn linear_placement(&self, placement: Node<'a>) -> Option<DAffine3> {
        let attribute = |name| if_set(placement.get(name));
        let from_curve = || {
            // IFC4X3 has an IfcAxis2PlacementLinear, where the drafts have Distance and Orientation.
            let Some(expression) = placement.get("Distance").node() else {
                return self.axis_placement(attribute("RelativePlacement")?);
            };
            let on_curve = self.frame_on_curve(
                expression,
                attribute("PlacementMeasuredAlong").or(attribute("PlacementRelTo")).and_then(Field::node),
            )?;
            let orientation = ["VerticalAxisDirection", "LateralAxisDirection"]
                .map(|name| direction(placement.get("Orientation").get(name)));
            let [Some(up), Some(left)] = orientation else { return Some(on_curve) };
            Some(on_curve * frame(DVec3::ZERO, up, left.cross(up)))
        };
        from_curve().or_else(|| self.axis_placement(attribute("CartesianPosition")?))
    }
}
