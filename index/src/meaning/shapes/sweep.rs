//! Solids and surfaces that a profile makes as it moves.

use std::f64::consts::TAU;

use super::curve::{arc, arc_steps};
use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    /// Adds the points of a sweep, in the coordinates of its Position. Returns `None` for an item that is not a sweep.
    pub(crate) fn sweep(&self, solid: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        if solid.is("IfcSweptDiskSolid") {
            let ring: Vec<_> =
                arc(DVec2::splat(solid.get("Radius").number()?), 0.0, TAU).step_by(2).collect();
            return self.swept_along(solid, &ring, |_| DVec3::Z, out);
        } else if solid.get("CrossSections").is_set() {
            return self.for_purpose(Purpose::AnyTurn, || self.sectioned(solid, out));
        }
        // Only an extrusion leaves its profile facing one way.
        let purpose = if solid.get("Depth").is_set() { self.view.get().purpose } else { Purpose::AnyTurn };
        let profile = |value| self.for_purpose(purpose, || self.profile(value));
        let first = profile(if_set(solid.get("SweptArea")).or(if_set(solid.get("SweptCurve")))?)?;
        let end_profile = profile(solid.get("EndSweptArea"));
        let last = end_profile.as_ref().unwrap_or(&first);
        if let Some(depth) = solid.get("Depth").number() {
            let vector = direction(solid.get("ExtrudedDirection"))? * depth;
            out.extend(last.iter().map(|point| point + vector).chain(first.iter().copied()));
        } else if let Some(axis) = solid.get("Axis").node().or_else(|| solid.get("AxisPosition").node()) {
            let origin = self.point(axis.get("Location").node()?)?;
            let vector = direction(axis.get("Axis")).unwrap_or(DVec3::Z);
            let angle = self.angle(solid.get("Angle")).unwrap_or(TAU);
            // An angle of more than two turns is in degrees, whatever unit the model declares.
            let angle = if angle.abs() > 2.0 * TAU { angle.to_radians() } else { angle };
            let steps = arc_steps(angle);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                let turn = DAffine3::from_axis_angle(vector, angle * share);
                let turned = |point: DVec3| origin + turn.transform_vector3(point - origin);
                out.extend(blend(&first, last, share).map(turned));
            }
        } else {
            let surface = solid.get("ReferenceSurface");
            let fixed = direction(solid.get("FixedReference"));
            let extrusion = direction(surface.get("ExtrudedDirection"));
            let surface_frame = self.axis_placement(surface.get("Position"))?;
            let extrusion = extrusion.map(|vector| surface_frame.transform_vector3(vector));
            let across = |tangent: DVec3| extrusion.map_or(surface_frame.z_axis, |axis| tangent.cross(axis));
            self.swept_along(solid, &first, |tangent| fixed.unwrap_or_else(|| across(tangent)), out)?;
        }
        Some(())
    }

    /// `reference` gives the profile's x axis for a tangent.
    fn swept_along(
        &self,
        solid: Node<'a>,
        profile: &[DVec3],
        reference: impl Fn(DVec3) -> DVec3,
        out: &mut Vec<DVec3>,
    ) -> Option<()> {
        let line = self.directrix(solid)?;
        self.charge(2 * line.len().saturating_mul(profile.len()))?;
        for pair in line.windows(2) {
            let Some(tangent) = (pair[1] - pair[0]).try_normalize() else { continue };
            let turned = frame(DVec3::ZERO, tangent, reference(tangent));
            let offsets = profile.iter().map(|&point| turned.transform_vector3(point));
            out.extend(offsets.flat_map(|offset| [pair[0] + offset, pair[1] + offset]));
        }
        Some(())
    }

    /// The part of its directrix that a sweep follows. Where its parameters have no plain meaning, that is all of it.
    fn directrix(&self, solid: Node<'a>) -> Option<Vec<DVec3>> {
        let curve = solid.get("Directrix").node()?;
        let start = solid.get("StartParam");
        let end = solid.get("EndParam");
        let Some((from, to)) = start.number().zip(end.number()).filter(|(from, to)| from < to) else {
            return self.course(solid.get("Directrix"));
        };
        let is_length =
            ["IFCLENGTHMEASURE", "IFCNONNEGATIVELENGTHMEASURE"].iter().any(|name| start.is_typed(name));
        match curve.class_name() {
            "IfcLine" => Some(vec![self.point_on_line(curve, from)?, self.point_on_line(curve, to)?]),
            _ if is_length => {
                let path = self.path(curve)?;
                Some(path.points_between(path.distance_at(start)?, path.distance_at(end)?).collect())
            }
            _ if self.is_alignment_curve(curve) => Some(self.path(curve)?.points_between(from, to).collect()),
            "IfcCircle" | "IfcEllipse" => Some(
                self.conic(curve)?
                    .between(from * self.shared.angle_unit, to * self.shared.angle_unit, true)
                    .collect(),
            ),
            // Before IFC4X3 the parameters have no mark, and exporters write 0 and 1, or lengths, for the whole curve.
            "IfcPolyline" | "IfcIndexedPolyCurve" if start.is_typed("IFCPARAMETERVALUE") => {
                let path = self.path(curve)?;
                let [from, to] =
                    [start, end].map(|measure| Some(path.travelled(measure)?.max(0.0).min(path.end())));
                Some(path.points_between(from?, to?).collect())
            }
            _ => self.course(solid.get("Directrix")),
        }
    }

    /// Cross sections at distances along a curve, or at placements of their own.
    fn sectioned(&self, solid: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let sections = solid.get("CrossSections").members().zip(solid.get("CrossSectionPositions").members());
        let Some(curve) = solid.get("Directrix").node() else {
            return sections.into_iter().try_for_each(|(profile, position)| {
                self.add_transformed(out, self.axis_placement(position)?, |out| {
                    self.profile(profile).map(|points| out.extend(points))
                })
            });
        };
        let path = self.path(curve)?;
        let mut previous = None::<(f64, Vec<DVec3>)>;
        for (profile, position) in sections {
            let expression = position.get("Location").node().or(position.node())?;
            let distance = path.distance_at(expression.get("DistanceAlong"))?;
            let to_curve =
                path.frame_at(distance)?.inverse() * self.frame_on_curve(expression, Some(curve))?;
            // The profile stands across the line, with its x to the left and its y up.
            let across = |point: &DVec3| to_curve.transform_point3(DVec3::new(0.0, point.x, point.y));
            let points: Vec<DVec3> = self.profile(profile)?.iter().map(across).collect();
            let (from, before) =
                previous.as_ref().map_or((distance, &points), |(from, before)| (*from, before));
            for step_distance in path.sample_distances(from, distance, 16) {
                let on_curve = path.frame_at(step_distance)?;
                let share = if from == distance { 1.0 } else { (step_distance - from) / (distance - from) };
                out.extend(blend(before, &points, share).map(|point| on_curve.transform_point3(point)));
                self.charge(points.len() + before.len())?;
            }
            previous = Some((distance, points));
        }
        Some(())
    }
}

/// The profile at a share of the way from `first` to `last`. If their points do not pair up, it is the points of both.
fn blend<'p>(first: &'p [DVec3], last: &'p [DVec3], share: f64) -> impl Iterator<Item = DVec3> + 'p {
    let pairs_up = first.len() == last.len();
    let paired = first.iter().zip(last).filter(move |_| pairs_up).map(move |(a, b)| a.lerp(*b, share));
    paired.chain(first.iter().chain(last).copied().filter(move |_| !pairs_up))
}
