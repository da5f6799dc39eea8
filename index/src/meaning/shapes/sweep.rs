//! Solids and surfaces that a profile makes as it moves.

use std::f64::consts::TAU;

use super::curve::{ROUND, arc};
use crate::meaning::geometry::*;

impl<'a> Geometry<'a> {
    /// In the coordinates of its position. `None` for what is no sweep.
    pub(crate) fn sweep(&self, solid: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        if solid.is("IfcSweptDiskSolid") {
            let ring: Vec<_> =
                arc(DVec2::splat(solid.get("Radius").number()?), 0.0, TAU).step_by(2).collect();
            return self.swept_along(solid, &ring, |_| DVec3::Z, out);
        } else if solid.get("CrossSections").is_set() {
            return self.sectioned(solid, out);
        }
        let first = self.profile(
            [solid.get("SweptArea"), solid.get("SweptCurve")].into_iter().find(|own| own.is_set())?,
        )?;
        let last = self.profile(solid.get("EndSweptArea"));
        if let Some(depth) = solid.get("Depth").number() {
            let way = direction(solid.get("ExtrudedDirection"))? * depth;
            out.extend(
                last.as_ref().unwrap_or(&first).iter().map(|point| point + way).chain(first.iter().copied()),
            );
        } else if let Some(axis) = solid.get("Axis").node().or_else(|| solid.get("AxisPosition").node()) {
            let (origin, way) =
                (self.point(axis.get("Location").node()?)?, direction(axis.get("Axis")).unwrap_or(DVec3::Z));
            let angle = self.angle(solid.get("Angle")).unwrap_or(TAU);
            let angle = if angle.abs() > 2.0 * TAU { angle.to_radians() } else { angle };
            let steps = (angle.abs() / TAU * ROUND).ceil().clamp(4.0, ROUND);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                let turn = DAffine3::from_axis_angle(way, angle * share);
                let turned = |point: DVec3| origin + turn.transform_vector3(point - origin);
                out.extend(blend(&first, last.as_ref().unwrap_or(&first), share).map(turned));
            }
        } else {
            let surface = solid.get("ReferenceSurface");
            let (fixed, drawn_out) =
                (direction(solid.get("FixedReference")), direction(surface.get("ExtrudedDirection")));
            let placed = self.position(surface.get("Position"))?;
            let across = |tangent: DVec3| {
                drawn_out.map_or(placed.z_axis, |way| tangent.cross(placed.transform_vector3(way)))
            };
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
        self.spend(2 * line.len().saturating_mul(profile.len()))?;
        for pair in line.windows(2) {
            let Some(tangent) = (pair[1] - pair[0]).try_normalize() else { continue };
            let turned = frame(DVec3::ZERO, tangent, reference(tangent));
            out.extend(
                profile
                    .iter()
                    .map(|&point| turned.transform_vector3(point))
                    .flat_map(|own| [pair[0] + own, pair[1] + own]),
            );
        }
        Some(())
    }

    /// The part of its directrix that a sweep follows. Where its parameters have no plain meaning, that is all of it.
    fn directrix(&self, solid: Node<'a>) -> Option<Vec<DVec3>> {
        let (curve, start) = (solid.get("Directrix").node()?, solid.get("StartParam"));
        let Some((from, to)) =
            start.number().zip(solid.get("EndParam").number()).filter(|(from, to)| from < to)
        else {
            return self.curve_points(solid.get("Directrix"));
        };
        let is_length =
            ["IFCLENGTHMEASURE", "IFCNONNEGATIVELENGTHMEASURE"].iter().any(|name| start.is_typed(name));
        match curve.class_name() {
            "IfcLine" => Some(vec![self.on_line(curve, from)?, self.on_line(curve, to)?]),
            _ if is_length || self.is_measured(curve) => {
                Some(self.path(curve)?.points_between(from, to).collect())
            }
            "IfcCircle" | "IfcEllipse" => Some(
                self.conic(curve)?
                    .between(from * self.shared.angle_unit, to * self.shared.angle_unit, true)
                    .collect(),
            ),
            _ => self.curve_points(solid.get("Directrix")),
        }
    }

    /// Cross sections at distances along a curve, or at placements of their own.
    fn sectioned(&self, solid: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let sections = solid.get("CrossSections").members().zip(solid.get("CrossSectionPositions").members());
        let Some(curve) = solid.get("Directrix").node() else {
            return sections.into_iter().try_for_each(|(profile, position)| {
                self.moved(out, self.position(position)?, |out| {
                    self.profile(profile).map(|points| out.extend(points))
                })
            });
        };
        let (path, mut last) = (self.path(curve)?, None::<(f64, Vec<DVec3>)>);
        for (profile, position) in sections {
            let expression = position.get("Location").node().or(position.node())?;
            let distance = path.start() + expression.get("DistanceAlong").number()?;
            let to_curve = path.frame(distance)?.inverse() * self.along(expression, Some(curve))?;
            // The profile stands across the line, with its x to the left and its y up.
            let across = |point: &DVec3| to_curve.transform_point3(DVec3::new(0.0, point.x, point.y));
            let points: Vec<DVec3> = self.profile(profile)?.iter().map(across).collect();
            let (from, before) = last.as_ref().map_or((distance, &points), |(from, before)| (*from, before));
            for between in path.distances(from, distance, 16) {
                let (on_curve, share) = (
                    path.frame(between)?,
                    if from == distance { 1.0 } else { (between - from) / (distance - from) },
                );
                out.extend(blend(before, &points, share).map(|point| on_curve.transform_point3(point)));
                self.spend(points.len() + before.len())?;
            }
            last = Some((distance, points));
        }
        Some(())
    }
}

/// A profile on its way to another. Where their points do not pair up, both span it.
fn blend<'p>(first: &'p [DVec3], last: &'p [DVec3], share: f64) -> impl Iterator<Item = DVec3> + 'p {
    let pairs_up = first.len() == last.len();
    let paired = first.iter().zip(last).filter(move |_| pairs_up).map(move |(a, b)| a.lerp(*b, share));
    paired.chain(first.iter().chain(last).copied().filter(move |_| !pairs_up))
}
