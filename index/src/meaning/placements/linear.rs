//! Placements at a distance along a curve.

use super::Link;
use crate::meaning::geometry::*;
use crate::records::Parameter;

/// The record that has a linear placement's DistanceAlong.
fn distance_expression(placement: Node<'_>) -> Option<Node<'_>> {
    placement.get("Distance").node().or_else(|| placement.get("RelativePlacement").get("Location").node())
}

fn curve_as_parent(placement: Node<'_>) -> Option<Node<'_>> {
    placement.get("PlacementRelTo").node().filter(|parent| parent.is("IfcCurve"))
}

impl<'a> Geometry<'a> {
    /// The frame at an IfcPointByDistanceExpression, with its offsets applied. The IfcDistanceExpression of the drafts
    /// before IFC4X3 names no curve, so the caller passes `curve`.
    pub fn frame_on_curve(&self, expression: Node<'a>, curve: Option<Node<'a>>) -> Option<DAffine3> {
        let path = self.path(expression.get("BasisCurve").node().or(curve)?)?;
        let on_curve = path.frame_at(path.distance_at(expression.get("DistanceAlong"))?)?;
        Some(on_curve * DAffine3::from_translation(linear_offsets(expression)))
    }

    /// The point at a distance from the start of a curve.
    pub fn point_along(&self, curve: Node<'a>, travelled: f64) -> Option<DVec3> {
        let path = self.path(curve)?;
        Some(path.frame_at(path.start() + travelled)?.translation)
    }

    /// The curve that a linear placement is measured along. In IFC4X1 that is its PlacementRelTo.
    pub(crate) fn measured_curve(placement: Node<'a>) -> Option<Node<'a>> {
        let named = distance_expression(placement)?.get("BasisCurve").node();
        named
            .or_else(|| placement.get("PlacementMeasuredAlong").node())
            .or_else(|| curve_as_parent(placement))
    }

    /// How far along its curve a linear placement is.
    pub(crate) fn distance_along(&self, placement: Node<'a>) -> Option<f64> {
        let measure = distance_expression(placement)?.get("DistanceAlong");
        let path = Self::measured_curve(placement).and_then(|curve| self.path(curve));
        path.map_or(measure.number(), |path| path.travelled(measure))
    }

    /// An IfcLinearPlacement. The exporter's CartesianPosition is used only if the curve cannot be evaluated.
    pub(super) fn linear_placement(&self, placement: Node<'a>) -> Option<Link<'a>> {
        let mut parent = placement.get("PlacementRelTo");
        if curve_as_parent(placement).is_some() {
            parent.value = Parameter::Null;
        }
        let Some(local) = self.placement_on_curve(placement) else {
            return Some(Link {
                local: self.axis_placement(if_set(placement.get("CartesianPosition"))?)?,
                parent,
            });
        };
        let parent = if_set(parent).or_else(|| self.alignment_placement(placement)).unwrap_or(parent);
        Some(Link { local, parent })
    }

    /// The placement of the alignment whose curve a linear placement names, unless that is the linear placement itself.
    fn alignment_placement(&self, placement: Node<'a>) -> Option<Field<'a>> {
        let owner = self.curve_owner(Self::measured_curve(placement)?)?;
        Some(self.reader.find(owner.alignment)?.get("ObjectPlacement"))
            .filter(|own| own.id() != Some(placement.id()))
    }

    /// A linear placement in the coordinates of its curve.
    pub fn placement_on_curve(&self, placement: Node<'a>) -> Option<DAffine3> {
        // IFC4X3 has an IfcAxis2PlacementLinear, where the drafts have Distance and Orientation.
        let Some(expression) = placement.get("Distance").node() else {
            return self.axis_placement(if_set(placement.get("RelativePlacement"))?);
        };
        let on_curve = self.frame_on_curve(expression, Self::measured_curve(placement))?;
        let orientation = ["VerticalAxisDirection", "LateralAxisDirection"]
            .map(|name| direction(placement.get("Orientation").get(name)));
        let [Some(up), Some(left)] = orientation else { return Some(on_curve) };
        Some(on_curve * frame(DVec3::ZERO, up, left.cross(up)))
    }
}
