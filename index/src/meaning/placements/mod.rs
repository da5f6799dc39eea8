//! Points, placements and transformation operators.

mod frames;
mod grid;
mod linear;

use crate::meaning::geometry::*;

/// An IfcObjectPlacement in the coordinates of its parent, which is unset for the world.
struct Link<'a> {
    local: DAffine3,
    parent: Field<'a>,
}

/// An optional direction: `default` if it is unset, but `None` if it is set and cannot be read.
fn direction_or(value: Field<'_>, default: DVec3) -> Option<DVec3> {
    if value.is_set() { direction(value) } else { Some(default) }
}

impl<'a> Geometry<'a> {
    /// An IfcCartesianPoint, an IfcVertexPoint, or a point at a distance along a curve.
    pub(crate) fn point(&self, point: Node<'a>) -> Option<DVec3> {
        match point.class_name() {
            "IfcCartesianPoint" => point.point("Coordinates").map(DVec3::from),
            "IfcVertexPoint" => self.descend(|| self.point(point.get("VertexGeometry").node()?)),
            _ => Some(self.frame_on_curve(point, None)?.translation),
        }
    }

    /// An IfcAxis2Placement of any kind. An unset one is the identity.
    pub fn axis_placement(&self, value: Field<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        let position = value.node()?;
        let location = position.get("Location").node()?;
        let [axis, reference] = [position.get("Axis"), position.get("RefDirection")];
        let default = match position.class_name() {
            "IfcAxis2PlacementLinear" => self.frame_on_curve(location, None)?,
            _ => DAffine3::from_translation(self.point(location)?),
        };
        let axis = direction_or(axis, default.z_axis)?;
        Some(frame(default.translation, axis, direction_or(reference, default.x_axis)?))
    }

    /// An IfcObjectPlacement, as the transform from the object's coordinates to the world's.
    pub fn placement(&self, value: Field<'a>) -> Option<DAffine3> {
        if !value.is_set() {
            return Some(DAffine3::IDENTITY);
        }
        // Each link has a budget of its own, since only some links of a long chain are read for any one object.
        let step = |placement| match Geometry::new(self.reader, &self.shared).link(placement) {
            Some(Link { local, parent }) if !parent.is_set() => (Some(local), None),
            Some(Link { local, parent }) if let Some(parent) = parent.node() => (Some(local), Some(parent)),
            _ => (None, None),
        };
        let join = |parent: Option<Option<DAffine3>>, local: Option<DAffine3>| {
            parent.map_or(local, |parent| Some(parent? * local?))
        };
        self.along_chain(&self.shared.placements, value.node()?, step, join)?
    }

    fn link(&self, placement: Node<'a>) -> Option<Link<'a>> {
        match placement.class_name() {
            "IfcLocalPlacement" => Some(Link {
                local: self.axis_placement(if_set(placement.get("RelativePlacement"))?)?,
                parent: placement.get("PlacementRelTo"),
            }),
            "IfcGridPlacement" => self.grid_placement(placement),
            _ => self.linear_placement(placement),
        }
    }

    /// An IfcCartesianTransformationOperator of any kind. It may mirror.
    pub(crate) fn operator(&self, value: Field<'a>) -> Option<DAffine3> {
        let operator = value.node()?;
        let origin = self.point(operator.get("LocalOrigin").node()?)?;
        let y_axis = operator.get("Axis2");
        let y_in_2d = direction(y_axis).filter(|_| !operator.is("IfcCartesianTransformationOperator3D"));
        let x_axis = direction_or(operator.get("Axis1"), y_in_2d.map_or(DVec3::X, |y| y.cross(DVec3::Z)))?;
        let axes = frame(origin, direction_or(operator.get("Axis3"), DVec3::Z)?, x_axis);
        let mirror = if direction_or(y_axis, axes.y_axis)?.dot(axes.y_axis) < 0.0 { -1.0 } else { 1.0 };
        let scale = operator.get("Scale").number().unwrap_or(1.0);
        let [y, z] = ["Scale2", "Scale3"].map(|name| operator.get(name).number().unwrap_or(scale));
        Some(axes * DAffine3::from_scale(DVec3::new(scale, mirror * y, z)))
    }
}
