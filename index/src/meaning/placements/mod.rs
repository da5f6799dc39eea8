//! Points, placements and transformation operators.

mod grid;
mod linear;

use crate::meaning::geometry::*;

/// A direction that may be left out, but not be lost.
fn direction_or(value: Field<'_>, default: DVec3) -> Option<DVec3> {
    if value.is_set() { direction(value) } else { Some(default) }
}

impl<'a> Geometry<'a> {
    pub(crate) fn point(&self, point: Node<'a>) -> Option<DVec3> {
        match point.class_name() {
            "IfcCartesianPoint" => point.get("Coordinates").point().map(DVec3::from),
            "IfcVertexPoint" => self.deeper(|| self.point(point.get("VertexGeometry").node()?)),
            _ => Some(self.along(point, None)?.translation),
        }
    }

    /// An IfcAxis2Placement of any kind. One that is left out moves nothing.
    pub(crate) fn position(&self, value: Field<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        let position = value.node()?;
        let location = position.get("Location").node()?;
        let [axis, reference] = [position.get("Axis"), position.get("RefDirection")];
        if position.class_name() != "IfcAxis2PlacementLinear" {
            return Some(frame(
                self.point(location)?,
                direction_or(axis, DVec3::Z)?,
                direction_or(reference, DVec3::X)?,
            ));
        }
        let on_curve = self.along(location, None)?;
        Some(frame(
            on_curve.translation,
            direction_or(axis, on_curve.z_axis)?,
            direction_or(reference, on_curve.x_axis)?,
        ))
    }

    /// From an object's own coordinates to the world's.
    pub fn placement(&self, value: Field<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        let placement = value.node()?;
        let parent = placement.get("PlacementRelTo");
        self.deeper(|| match placement.class_name() {
            "IfcLocalPlacement" => Some(
                self.placement(parent)?
                    * self.position(Some(placement.get("RelativePlacement")).filter(|own| own.is_set())?)?,
            ),
            "IfcGridPlacement" => self.on_grid(placement),
            // In IFC4X1 that attribute is the curve.
            _ if parent.node().is_some_and(|own| own.is("IfcCurve")) => self.linear_placement(placement),
            _ => Some(self.placement(parent)? * self.linear_placement(placement)?),
        })
    }

    /// An IfcCartesianTransformationOperator of any kind. It may mirror.
    pub(crate) fn operator(&self, value: Field<'a>) -> Option<DAffine3> {
        let operator = value.node()?;
        let (origin, second) = (self.point(operator.get("LocalOrigin").node()?)?, operator.get("Axis2"));
        let implied = direction(second).filter(|_| !operator.is("IfcCartesianTransformationOperator3D"));
        let first = direction_or(operator.get("Axis1"), implied.map_or(DVec3::X, |y| y.cross(DVec3::Z)))?;
        let turned = frame(origin, direction_or(operator.get("Axis3"), DVec3::Z)?, first);
        let side = if direction_or(second, turned.y_axis)?.dot(turned.y_axis) < 0.0 { -1.0 } else { 1.0 };
        let scale = operator.get("Scale").number().unwrap_or(1.0);
        let [y, z] = ["Scale2", "Scale3"].map(|name| operator.get(name).number().unwrap_or(scale));
        Some(turned * DAffine3::from_scale(DVec3::new(scale, side * y, z)))
    }
}
