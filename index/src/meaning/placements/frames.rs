//! The coordinates in which a part of a shape is drawn.

use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    /// The transform from the coordinates of a record to those of one that refers to it. Gives `None` if there is no
    /// single one, as for a profile that is swept along a curve.
    pub fn part_to_whole(&self, part: Node<'a>, whole: Node<'a>) -> Option<DAffine3> {
        let is_in = |attribute| whole.get(attribute).id() == Some(part.id());
        let position = || self.axis_placement(whole.get("Position"));
        match whole.class_name() {
            "IfcRepresentationMap" => self.axis_placement(whole.get("MappingOrigin")),
            "IfcMappedItem" => self.operator(whole.get("MappingTarget")),
            "IfcDerivedProfileDef" => self.operator(whole.get("Operator")),
            "IfcMirroredProfileDef" => Some(DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0))),
            "IfcCurveBoundedPlane" => self.axis_placement(whole.get("BasisSurface").get("Position")),
            "IfcPolygonalBoundedHalfSpace" => position(),
            "IfcCurveSegment" | "IfcPcurve" | "IfcGradientCurve" if !is_in("BaseCurve") => None,
            _ if whole.is("IfcProfileDef") || !part.is("IfcProfileDef") && !is_in("Directrix") => {
                Some(DAffine3::IDENTITY)
            }
            _ if is_in("Directrix") => position(),
            _ if whole.has_attribute("Directrix") => None,
            _ => (is_in("SweptArea") || is_in("SweptCurve")).then(position)?,
        }
    }
}
