//! Points, placements and transformation operators.

use super::*;

/// A frame whose z is `axis`, with x as near to `reference` as it can be.
pub(super) fn frame(origin: DVec3, axis: DVec3, reference: DVec3) -> DAffine3 {
    let x = [reference, DVec3::X, DVec3::Y].into_iter().find_map(|own| {
        Some(own.reject_from_normalized(axis)).filter(|across| across.length() > 1e-9)?.try_normalize()
    });
    let x = x.unwrap_or(DVec3::X);
    DAffine3::from_cols(x, axis.cross(x), axis, origin)
}

/// A direction that may be left out, but not be lost.
fn direction_or(value: Value<'_>, default: DVec3) -> Option<DVec3> {
    if value.is_set() { direction(value) } else { Some(default) }
}

impl<'a> Geometry<'a> {
    pub(super) fn point(&self, point: Entity<'a>) -> Option<DVec3> {
        match point.class() {
            "IfcCartesianPoint" => triple(point.get("Coordinates")),
            "IfcVertexPoint" => self.deeper(|| self.point(point.get("VertexGeometry").entity()?)),
            _ => Some(self.along(point, None)?.translation),
        }
    }

    /// An IfcAxis2Placement of any kind. One that is left out moves nothing.
    pub(super) fn position(&self, value: Value<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        let position = value.entity()?;
        let location = position.get("Location").entity()?;
        let [axis, reference] = [position.get("Axis"), position.get("RefDirection")];
        if position.class() != "IfcAxis2PlacementLinear" {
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
    pub fn placement(&self, value: Value<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        let placement = value.entity()?;
        let parent = placement.get("PlacementRelTo");
        self.deeper(|| match placement.class() {
            "IfcLocalPlacement" => Some(
                self.placement(parent)?
                    * self.position(Some(placement.get("RelativePlacement")).filter(|own| own.is_set())?)?,
            ),
            "IfcGridPlacement" => self.on_grid(placement),
            // In IFC4X1 that attribute is the curve.
            _ if parent.entity().is_some_and(|own| own.is("IfcCurve")) => self.linear_placement(placement),
            _ => Some(self.placement(parent)? * self.linear_placement(placement)?),
        })
    }

    /// An IfcCartesianTransformationOperator of any kind. It may mirror.
    pub(super) fn operator(&self, value: Value<'a>) -> Option<DAffine3> {
        let operator = value.entity()?;
        let (origin, second) = (self.point(operator.get("LocalOrigin").entity()?)?, operator.get("Axis2"));
        let implied = direction(second).filter(|_| !operator.is("IfcCartesianTransformationOperator3D"));
        let first = direction_or(operator.get("Axis1"), implied.map_or(DVec3::X, |y| y.cross(DVec3::Z)))?;
        let turned = frame(origin, direction_or(operator.get("Axis3"), DVec3::Z)?, first);
        let side = if direction_or(second, turned.y_axis)?.dot(turned.y_axis) < 0.0 { -1.0 } else { 1.0 };
        let scale = operator.get("Scale").number().unwrap_or(1.0);
        let [y, z] = ["Scale2", "Scale3"].map(|name| operator.get(name).number().unwrap_or(scale));
        Some(turned * DAffine3::from_scale(DVec3::new(scale, side * y, z)))
    }
}
