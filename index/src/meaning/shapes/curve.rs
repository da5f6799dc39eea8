//! Curves as points in order.

use std::f64::consts::TAU;

use super::spline::Spline;
use crate::meaning::geometry::*;

/// The number of points round a whole circle. Its box is then at most half a percent too small.
const POINTS_PER_CIRCLE: f64 = 32.0;

/// How many straight pieces stand in for an arc.
pub(crate) fn arc_steps(angle: f64) -> f64 {
    (angle.abs() / TAU * POINTS_PER_CIRCLE).ceil().clamp(4.0, POINTS_PER_CIRCLE)
}

/// The points of an ellipse round the origin, from an angle on.
pub(crate) fn arc(radii: DVec2, from: f64, sweep_angle: f64) -> impl Iterator<Item = DVec3> {
    let steps = arc_steps(sweep_angle);
    (0..=steps as u32).map(move |step| {
        (DVec2::from_angle(from + sweep_angle * f64::from(step) / steps) * radii).extend(0.0)
    })
}

/// The signed angle from `from` to `to`, counterclockwise if `is_forward`. Equal angles make a whole turn.
fn sweep_angle(from: f64, to: f64, is_forward: bool) -> f64 {
    let sign = if is_forward { 1.0 } else { -1.0 };
    sign * Some((sign * (to - from)).rem_euclid(TAU)).filter(|&angle| angle > 1e-9).unwrap_or(TAU)
}

/// The circle through three points, on which the first is at the angle 0, and the angle up to the third.
pub(super) fn arc_through_points([a, b, c]: [DVec3; 3]) -> Option<(Conic, f64)> {
    let [to_b, to_c] = [b - a, c - a];
    let normal = to_b.cross(to_c);
    // From `a` to the centre of the circle through the three points.
    let to_centre = (to_c.length_squared() * normal.cross(to_b) + to_b.length_squared() * to_c.cross(normal))
        / (2.0 * normal.length_squared());
    // Points in a line have no centre.
    if !to_centre.is_finite() || to_centre.length() > 1e6 * to_c.length().max(to_b.length()) {
        return None;
    }
    let plane = frame(a + to_centre, normal.normalize(), -to_centre);
    let end = plane.inverse().transform_point3(c).truncate().to_angle();
    Some((Conic { position: plane, radii: DVec2::splat(to_centre.length()) }, sweep_angle(0.0, end, true)))
}

/// A circle or an ellipse.
pub(crate) struct Conic {
    position: DAffine3,
    pub radii: DVec2,
}

impl Conic {
    pub fn angle_of(&self, point: DVec3) -> f64 {
        (self.position.inverse().transform_point3(point).truncate() / self.radii).to_angle()
    }

    pub fn point_at(&self, angle: f64) -> DVec3 {
        self.position.transform_point3((DVec2::from_angle(angle) * self.radii).extend(0.0))
    }

    pub fn between(&self, from: f64, to: f64, is_forward: bool) -> impl Iterator<Item = DVec3> {
        arc(self.radii, from, sweep_angle(from, to, is_forward))
            .map(|point| self.position.transform_point3(point))
    }
}

/// The point that an index counted from 1 names.
pub(crate) fn indexed(points: &[DVec3], index: f64) -> Option<DVec3> {
    points.get((index as usize).checked_sub(1)?).copied()
}

impl<'a> Geometry<'a> {
    pub(crate) fn curve_points(&self, curve: Field<'a>) -> Option<Vec<DVec3>> {
        let mut points = Vec::new();
        self.curve(curve.node()?, &mut points).map(|()| points)
    }

    /// Adds points that span a curve: all of them, unless there are more than `most`.
    pub(super) fn add_spanning_curve(
        &self,
        curve: Field<'a>,
        most: usize,
        out: &mut Vec<DVec3>,
    ) -> Option<()> {
        self.add_spanning(curve.id()?, most, out, |out| self.curve(curve.node()?, out))
    }

    /// The points of a curve that something is swept along. A long one is thinned out, but keeps its box.
    pub(super) fn course(&self, curve: Field<'a>) -> Option<Vec<DVec3>> {
        const MOST_POINTS: usize = 256;
        let mut points = Vec::new();
        self.for_purpose(Purpose::Outline, || self.add_spanning_curve(curve, MOST_POINTS, &mut points))?;
        Some(points)
    }

    pub(crate) fn conic(&self, curve: Node<'a>) -> Option<Conic> {
        let radius = |name| curve.get(name).number().or_else(|| curve.get("Radius").number());
        Some(Conic {
            radii: DVec2::new(radius("SemiAxis1")?, radius("SemiAxis2")?),
            position: self.axis_placement(curve.get("Position"))?,
        })
    }

    pub(crate) fn point_on_line(&self, line: Node<'a>, parameter: f64) -> Option<DVec3> {
        let along = line.get("Dir");
        let vector = direction(along.get("Orientation"))? * along.get("Magnitude").number()?;
        Some(self.point(line.get("Pnt").node()?)? + parameter * vector)
    }

    /// Adds the points of any curve to `out`.
    pub(crate) fn curve(&self, curve: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let first = out.len();
        self.descend(|| self.curve_by_class(curve, out))?;
        self.charge(out.len() - first)
    }

    fn curve_by_class(&self, curve: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        match curve.class_name() {
            "IfcPolyline" => {
                for point in curve.get("Points").members() {
                    out.push(self.point(point.node()?)?);
                }
            }
            "IfcIndexedPolyCurve" => self.indexed_curve(curve, out)?,
            "IfcCircle" | "IfcEllipse" => out.extend(self.conic(curve)?.between(0.0, 0.0, true)),
            "IfcLine" => out.extend([self.point_on_line(curve, 0.0)?, self.point_on_line(curve, 1.0)?]),
            "IfcTrimmedCurve" => self.trimmed(curve, out)?,
            "IfcOffsetCurve2D" | "IfcOffsetCurve3D" => self.curve(curve.get("BasisCurve").node()?, out)?,
            _ if curve.is("IfcBSplineCurve") => self.spline(curve, out)?,
            _ if self.is_alignment_curve(curve) => {
                let path = self.path(curve)?;
                out.extend(path.points_between(path.start(), path.end()));
            }
            _ => {
                for segment in curve.is("IfcCompositeCurve").then(|| curve.get("Segments"))?.members() {
                    let segment = segment.node()?;
                    let first = out.len();
                    self.curve(segment.get("ParentCurve").node()?, out)?;
                    if segment.get("SameSense").is_word("F") {
                        out[first..].reverse();
                    }
                }
            }
        }
        Some(())
    }

    fn indexed_curve(&self, curve: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let list = self.point_list(curve.get("Points"))?;
        let points = &list.points;
        if !curve.get("Segments").is_set() {
            out.extend(points);
        }
        for segment in curve.get("Segments").members() {
            Self::indexed_segment(points, segment, out)?;
        }
        Some(())
    }

    /// Adds the points of an IfcLineIndex or an IfcArcIndex.
    pub(crate) fn indexed_segment(list: &[DVec3], segment: Field<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let points =
            segment.members().map(|index| indexed(list, index.number()?)).collect::<Option<Vec<_>>>()?;
        match points[..]
            .try_into()
            .ok()
            .filter(|_| segment.is_typed("IFCARCINDEX"))
            .and_then(arc_through_points)
        {
            Some((circle, sweep)) => out.extend(circle.between(0.0, sweep, true)),
            None => out.extend(points),
        }
        Some(())
    }

    /// The point and the parameter of each end of an IfcTrimmedCurve. A point is safer than a parameter, whose unit
    /// exporters get wrong.
    pub(crate) fn trims(&self, curve: Node<'a>) -> [(Option<DVec3>, Option<f64>); 2] {
        ["Trim1", "Trim2"].map(|name| {
            let trims = curve.get(name).members();
            let point =
                trims.clone().filter(|trim| trim.id().is_some()).find_map(|point| self.point(point.node()?));
            (point, trims.filter(|trim| trim.id().is_none()).find_map(Field::number))
        })
    }

    /// The conic that an IfcTrimmedCurve is a part of, the angle at which the part begins, and the signed angle it spans.
    pub(crate) fn trimmed_conic(&self, curve: Node<'a>) -> Option<(Conic, f64, f64)> {
        let conic = self.conic(curve.get("BasisCurve").node()?)?;
        let ends = self.trims(curve);
        // An angle of more than two turns is in degrees, whatever unit the model declares.
        let is_in_degrees = ends.iter().any(|(_, parameter)| {
            parameter.is_some_and(|angle| (angle * self.shared.angle_unit).abs() > 2.0 * TAU)
        });
        let unit = if is_in_degrees { TAU / 360.0 } else { self.shared.angle_unit };
        let [from, to] = ends.map(|(point, parameter)| {
            point.map(|point| conic.angle_of(point)).or(parameter.map(|angle| angle * unit))
        });
        Some((conic, from?, sweep_angle(from?, to?, !curve.get("SenseAgreement").is_word("F"))))
    }

    fn trimmed(&self, curve: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let basis = curve.get("BasisCurve").node()?;
        if basis.class_name() == "IfcLine" {
            let [from, to] = self
                .trims(curve)
                .map(|(point, parameter)| point.or_else(|| self.point_on_line(basis, parameter?)));
            out.extend([from?, to?]);
        } else if basis.is("IfcConic") {
            let (conic, from, sweep) = self.trimmed_conic(curve)?;
            out.extend(arc(conic.radii, from, sweep).map(|point| conic.position.transform_point3(point)));
        } else if let Some(steps) = self.trimmed_steps(curve) {
            out.extend(steps.into_iter().map(|(point, _)| point));
        } else {
            self.curve(basis, out)?;
        }
        Some(())
    }

    pub(super) fn control_points(&self, spline: Node<'a>) -> Option<Vec<DVec3>> {
        spline.get("ControlPointsList").members().map(|point| self.point(point.node()?)).collect()
    }

    /// If the knots of a B-spline are unsound, its control points stand in for it.
    fn spline(&self, curve: Node<'a>, out: &mut Vec<DVec3>) -> Option<()> {
        let controls = self.control_points(curve)?;
        let Some(spline) = Spline::new(curve, &controls) else {
            out.extend(controls);
            return Some(());
        };
        for span in spline.spans() {
            out.extend([0.0, 0.25, 0.5, 0.75, 1.0].map(|share| spline.point_at(span, share)));
        }
        Some(())
    }
}
