//! Curves whose parameter has a plain meaning. That of a polyline counts its pieces, that of a line its vectors, and that
//! of a circle is an angle. A trimmed curve counts from its first trim, and a composite curve adds up its segments.

use std::f64::consts::TAU;

use crate::meaning::geometry::*;
use crate::meaning::path::neighbours;
use crate::meaning::shapes::curve::Conic;

/// The most pieces that stand in for an arc.
const MOST_ARC_PIECES: f64 = 2048.0;

/// A point of a curve, and by how much the parameter has grown since the point before.
type Step = (DVec3, f64);

/// Points that divide a span of the parameter evenly.
fn evenly(points: &[DVec3], span: f64) -> impl Iterator<Item = Step> {
    let step = span / points.len().saturating_sub(1).max(1) as f64;
    points.iter().enumerate().map(move |(index, &point)| (point, if index == 0 { 0.0 } else { step }))
}

/// Points between which the parameter grows by one.
fn counted(points: &[DVec3]) -> impl Iterator<Item = Step> {
    evenly(points, points.len().saturating_sub(1) as f64)
}

impl<'a> Geometry<'a> {
    /// The path of a curve, with the distance at each parameter. Returns `None` if the parameter has no plain meaning.
    pub(super) fn path_with_parameters(&self, curve: Node<'a>) -> Option<Path> {
        let steps = self.steps(curve)?;
        let mut path = Path::polyline(&Vec::from_iter(steps.iter().map(|&(point, _)| point)));
        let mut reached = DVec2::ZERO;
        let mut parameters = vec![reached];
        for [(from, _), (to, span)] in steps.array_windows() {
            reached += DVec2::new(*span, from.distance(*to));
            parameters.push(reached);
        }
        // A line has no end.
        parameters.extend(curve.is("IfcLine").then_some(reached * 1e12));
        path.parameters = parameters.into();
        Some(path)
    }

    fn steps(&self, curve: Node<'a>) -> Option<Vec<Step>> {
        let steps = self.descend(|| self.steps_by_class(curve))?;
        self.charge(steps.len()).map(|()| steps)
    }

    fn steps_by_class(&self, curve: Node<'a>) -> Option<Vec<Step>> {
        let points = || {
            let mut points = Vec::new();
            self.curve(curve, &mut points).map(|()| points)
        };
        let basis = curve.get("BasisCurve");
        Some(match curve.class_name() {
            "IfcIndexedPolyCurve" if curve.get("Segments").is_set() => self.indexed_steps(curve)?,
            "IfcPolyline" | "IfcIndexedPolyCurve" | "IfcLine" => counted(&points()?).collect(),
            "IfcCircle" | "IfcEllipse" => self.arc_steps(&self.conic(curve)?, 0.0, TAU),
            "IfcTrimmedCurve" if basis.node()?.is("IfcConic") => {
                let (conic, from, sweep) = self.trimmed_conic(curve)?;
                self.arc_steps(&conic, from, sweep)
            }
            "IfcTrimmedCurve" if !basis.node()?.is("IfcLine") => self.trimmed_steps(curve)?,
            "IfcTrimmedCurve" => {
                let magnitude = basis.get("Dir").get("Magnitude").number()?;
                let ends = points()?;
                evenly(&ends, ends.first()?.distance(*ends.last()?) / magnitude).collect()
            }
            "IfcCompositeCurve" => {
                let segments =
                    curve.get("Segments").members().map(|segment| self.segment_steps(segment.node()?));
                segments.collect::<Option<Vec<_>>>()?.concat()
            }
            _ => return None,
        })
    }

    /// The part of a bounded curve that an IfcTrimmedCurve leaves. The schema forbids that, but exporters write it.
    pub(crate) fn trimmed_steps(&self, curve: Node<'a>) -> Option<Vec<Step>> {
        let basis = self.steps(curve.get("BasisCurve").node()?)?;
        let mut reached = 0.0;
        let along = Vec::from_iter(basis.iter().map(|&(point, span)| {
            reached += span;
            (point, reached)
        }));
        let nearest = |target: DVec3| {
            let on_piece = |&[(from, first), (to, last)]: &[Step; 2]| {
                let share = (target - from).dot(to - from) / from.distance_squared(to);
                let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
                (target.distance(from.lerp(to, share)), first + (last - first) * share)
            };
            Some(along.array_windows().map(on_piece).min_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        let [from, to] = self.trims(curve).map(|(point, parameter)| point.and_then(nearest).or(parameter));
        let (from, to) = from.zip(to)?;
        let end_at = |parameter: f64| {
            let (before, after, share) = neighbours(&along, parameter, |&(_, parameter)| parameter)?;
            Some((before.0.lerp(after.0, share), parameter))
        };
        let [low, high] = [from.min(to), from.max(to)].map(|parameter| parameter.max(0.0).min(reached));
        let inner = along.iter().copied().filter(|&(_, parameter)| low < parameter && parameter < high);
        let mut part = Vec::from_iter([end_at(low)?].into_iter().chain(inner).chain([end_at(high)?]));
        if from > to {
            part.reverse();
        }
        let mut before = part[0].1;
        part.iter_mut().for_each(|(_, at)| *at = (*at - std::mem::replace(&mut before, *at)).abs());
        Some(part)
    }

    /// Each straight piece counts one, and so does each arc.
    fn indexed_steps(&self, curve: Node<'a>) -> Option<Vec<Step>> {
        let list = self.point_list(curve.get("Points"))?;
        let mut steps = Vec::new();
        for segment in curve.get("Segments").members() {
            let mut points = Vec::new();
            Self::indexed_segment(&list.points, segment, &mut points)?;
            match segment.is_typed("IFCARCINDEX") {
                true => steps.extend(evenly(&points, 1.0)),
                false => steps.extend(counted(&points)),
            }
        }
        Some(steps)
    }

    /// An IfcCompositeCurveSegment, in the direction of the composite curve.
    fn segment_steps(&self, segment: Node<'a>) -> Option<Vec<Step>> {
        let mut steps = self.steps(segment.get("ParentCurve").node()?)?;
        if let Some(length) = segment.get("ParamLength").number() {
            let own_length: f64 = steps.iter().map(|&(_, span)| span).sum();
            steps.iter_mut().for_each(|(_, span)| *span *= length / own_length);
        }
        if segment.get("SameSense").is_word("F") {
            steps.reverse();
            // Each span moves to the other end of its piece.
            let mut before = 0.0;
            steps.iter_mut().for_each(|(_, span)| std::mem::swap(span, &mut before));
        }
        Some(steps)
    }

    /// An arc in as many pieces as a path needs.
    fn arc_steps(&self, conic: &Conic, from: f64, sweep: f64) -> Vec<Step> {
        // A chord over the angle a strays from an arc of radius r by r a² / 8.
        let pieces = sweep.abs() * (conic.radii.max_element() / (8.0 * self.tolerance())).sqrt();
        let pieces = pieces.ceil().clamp(8.0, MOST_ARC_PIECES) as u32;
        let angles = (0..=pieces).map(|piece| from + sweep * f64::from(piece) / f64::from(pieces));
        let points = Vec::from_iter(angles.map(|angle| conic.point_at(angle)));
        evenly(&points, sweep.abs() / self.shared.angle_unit).collect()
    }
}
