//! A line that distances are measured along: closely spaced points seen from above, and heights over the distance.

mod offsets;

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec2, DVec3};

use self::offsets::{Offsets, Turn};
use crate::records::Field;

/// The most points of one segment.
const MOST_STEPS: f64 = 2048.0;

/// A point of a path, seen from above.
#[derive(Clone, Copy)]
pub struct PathPoint {
    /// The distance along the path.
    pub distance: f64,
    /// Its x and y.
    pub position: DVec2,
    /// Counterclockwise from the x axis, in radians.
    pub heading: f64,
}

/// Each segment begins where the file says, so where two meet there are two points at one distance.
#[derive(Clone, Default)]
pub struct Path {
    /// In the order of their distances. Paths on one line share them.
    pub points: Arc<Vec<PathPoint>>,
    /// The vertical profile: x is the distance along the path, and y the height there.
    pub heights: Arc<Vec<DVec2>>,
    /// Where the curve's parameter has a plain meaning: x is the parameter, and y the distance from the start.
    pub(crate) parameters: Arc<Vec<DVec2>>,
    /// The ids of the curves that the points and the heights were traced from.
    pub(crate) sources: Option<[u64; 2]>,
    /// If there are offsets, the path lies beside its points and heights.
    offsets: Option<Offsets>,
    /// For each point. They are worked out for the first path that runs beside this one.
    turns: OnceLock<Arc<[Turn]>>,
}

/// Where a segment begins, and how far its chords may stray from it.
#[derive(Clone, Copy)]
pub(crate) struct SegmentStart {
    pub position: DVec2,
    pub heading: f64,
    pub tolerance: f64,
}

/// The two items that a distance lies between, or beyond an end the first or last two. The number says where the
/// distance lies: 0 at the first of the two, and 1 at the second.
pub(super) fn neighbours<T: Copy>(
    all: &[T],
    distance: f64,
    distance_of: impl Fn(&T) -> f64,
) -> Option<(T, T, f64)> {
    let next = all.partition_point(|item| distance_of(item) <= distance).clamp(1, all.len().max(2) - 1);
    let before = *all.get(next - 1)?;
    let after = *all.get(next).or(all.first())?;
    let span = distance_of(&after) - distance_of(&before);
    Some((before, after, if span > 0.0 { (distance - distance_of(&before)) / span } else { 0.0 }))
}

/// The position and the direction at a share of the way between two points, on the cubic that has their headings.
fn between_points(before: PathPoint, after: PathPoint, share: f64) -> (DVec2, DVec2) {
    let on_chord = before.position.lerp(after.position, share);
    let span = after.distance - before.distance;
    if before.heading == after.heading || !(0.0..=1.0).contains(&share) || span <= 0.0 {
        return (on_chord, DVec2::from_angle(if share > 1.0 { after.heading } else { before.heading }));
    }
    let chord = after.position - before.position;
    let [first, last] = [before, after].map(|point| DVec2::from_angle(point.heading) * span - chord);
    let rest = 1.0 - share;
    let direction = chord + first * rest * (1.0 - 3.0 * share) + last * share * (3.0 * share - 2.0);
    (
        on_chord + (first * rest - last * share) * share * rest,
        direction.normalize_or(DVec2::from_angle(before.heading)),
    )
}

/// The distances of about half of `most` items, spread over those that lie between two limits.
fn thinned<T>(
    all: &[T],
    limits: [f64; 2],
    most: usize,
    distance_of: fn(&T) -> f64,
) -> impl Iterator<Item = f64> {
    let [first, end] = limits.map(|limit| all.partition_point(|item| distance_of(item) < limit));
    let between = &all[first..end.max(first)];
    between.iter().step_by(1 + 2 * between.len() / most).map(distance_of)
}

impl Path {
    pub(crate) fn start(&self) -> f64 {
        self.points.first().map_or(0.0, |point| point.distance)
    }

    pub(crate) fn end(&self) -> f64 {
        self.points.last().map_or(0.0, |point| point.distance)
    }

    /// How far from the start a length or an IfcParameterValue lies. Exporters also mark lengths as parameters, so a
    /// parameter is a length if it has no plain meaning, or lies beyond the end of the curve.
    pub(crate) fn travelled(&self, measure: Field<'_>) -> Option<f64> {
        let value = measure.number()?;
        let is_on_curve = self.parameters.last().is_some_and(|end| value <= end.x * 1.001);
        let is_parameter = is_on_curve && measure.is_typed("IFCPARAMETERVALUE");
        let between = neighbours(&self.parameters, value, |known| known.x).filter(|_| is_parameter);
        Some(between.map_or(value, |(before, after, share)| before.lerp(after, share).y))
    }

    /// The distance at a length or an IfcParameterValue. Beside a basis, a length is the path's own, and a parameter is
    /// the basis's.
    pub(crate) fn distance_at(&self, measure: Field<'_>) -> Option<f64> {
        let travelled = self.travelled(measure)?;
        match &self.offsets {
            Some(offsets) if !measure.is_typed("IFCPARAMETERVALUE") => offsets.distance_at_length(travelled),
            _ => Some(self.start() + travelled),
        }
    }

    /// Adds a segment from its curvature at each distance from its start, where left is positive.
    pub(crate) fn add_by_curvature(
        &mut self,
        SegmentStart { mut position, mut heading, tolerance }: SegmentStart,
        length: f64,
        curvature: impl Fn(f64) -> f64,
    ) {
        let sharpest =
            (0..=8).map(|eighth| curvature(length * f64::from(eighth) / 8.0).abs()).fold(0.0, f64::max);
        // A chord of length s strays from an arc of curvature k by s² k / 8, which must stay within the tolerance.
        let steps = (length * (sharpest / (8.0 * tolerance)).sqrt()).ceil();
        let steps = if sharpest == 0.0 { 1.0 } else { steps.clamp(8.0, MOST_STEPS) };
        if !(length > 0.0 && (length * steps).is_finite()) {
            return;
        }
        let start_distance = self.end();
        let step = length / steps;
        let mut tangent = DVec2::from_angle(heading);
        let points = Arc::make_mut(&mut self.points);
        points.push(PathPoint { distance: start_distance, position, heading });
        // Simpson's rule integrates curvature to heading, and heading to position. The heading at the middle of a step
        // is the integral over half the step of the parabola through the three curvatures.
        for travelled in (0..steps as u32).map(|number| f64::from(number) * step) {
            let [before, middle, after] = [0.0, 0.5, 1.0].map(|share| curvature(travelled + share * step));
            let halfway = DVec2::from_angle(heading + step / 24.0 * (5.0 * before + 8.0 * middle - after));
            heading += step / 6.0 * (before + 4.0 * middle + after);
            position += step / 6.0 * (tangent + 4.0 * halfway + DVec2::from_angle(heading));
            tangent = DVec2::from_angle(heading);
            points.push(PathPoint { distance: start_distance + travelled + step, position, heading });
        }
    }

    /// Adds a curve from the parameter `from` to `from + span`, moved so that it begins at the start.
    pub(crate) fn add_parametric(
        &mut self,
        start: SegmentStart,
        from: f64,
        span: f64,
        curve: impl Fn(f64) -> DVec2,
    ) {
        const STEPS: u32 = 64;
        let tangent = |parameter: f64| curve(parameter + span * 1e-6) - curve(parameter - span * 1e-6);
        let origin = curve(from);
        let first_tangent = tangent(from);
        let turn = DVec2::from_angle(start.heading - first_tangent.to_angle());
        let mut distance = self.end();
        let mut last = start.position;
        let mut last_heading = start.heading;
        let points = Arc::make_mut(&mut self.points);
        for step in (0..=STEPS).filter(|_| first_tangent.length() > 0.0) {
            let parameter = from + span * f64::from(step) / f64::from(STEPS);
            let position = start.position + turn.rotate(curve(parameter) - origin);
            let heading = start.heading + first_tangent.angle_to(tangent(parameter));
            // An arc that turns by the angle a is longer than its chord by a² / 24.
            let turned = heading - std::mem::replace(&mut last_heading, heading);
            distance +=
                position.distance(std::mem::replace(&mut last, position)) * (1.0 + turned * turned / 24.0);
            points.extend(distance.is_finite().then_some(PathPoint { distance, position, heading }));
        }
    }

    /// Like [`Path::add_parametric`], but for a given arc length. The span is found by scaling it until the length fits.
    pub(crate) fn add_parametric_of_length(
        &mut self,
        start: SegmentStart,
        from: f64,
        length: f64,
        curve: impl Fn(f64) -> DVec2,
    ) {
        let mut span = length;
        for _ in 0..16 {
            let mut trial = Self::default();
            trial.add_parametric(start, from, span, &curve);
            let ratio = length.abs() / trial.end();
            span *= ratio;
            if (ratio - 1.0).abs() < 1e-13 {
                break;
            }
        }
        self.add_parametric(start, from, span, curve);
    }

    /// Straight pieces between points.
    pub(crate) fn polyline(points: &[DVec3]) -> Self {
        let mut flat: Vec<PathPoint> = Vec::new();
        let mut heights = Vec::new();
        for pair in points.windows(2).filter(|pair| pair[0] != pair[1]) {
            let first = flat.last().map_or(0.0, |point| point.distance);
            let heading = (pair[1] - pair[0]).truncate().to_angle();
            for (distance, point) in [(first, pair[0]), (first + pair[0].distance(pair[1]), pair[1])] {
                flat.push(PathPoint { distance, position: point.truncate(), heading });
                heights.push(DVec2::new(distance, point.z));
            }
        }
        Self { points: flat.into(), heights: heights.into(), ..Self::default() }
    }

    /// The height and the slope at a distance. Where a segment goes on beside the two nearest heights, a parabola joins them.
    fn height_at(&self, distance: f64) -> (f64, f64) {
        let Some((before, after, share)) = neighbours(&self.heights, distance, |height| height.x) else {
            return (0.0, 0.0);
        };
        let span = after.x - before.x;
        let slope_between = |a: DVec2, b: DVec2| (b.y - a.y) / (b.x - a.x);
        let slope = if span > 0.0 { slope_between(before, after) } else { 0.0 };
        let next = self.heights.partition_point(|height| height.x <= distance);
        let beside =
            [next + 1, next.wrapping_sub(2)].into_iter().filter_map(|position| self.heights.get(position));
        // The steps within a segment are about even, and at a joint there are two heights at one distance.
        let is_next_step =
            |third: &&DVec2| (0.5..2.0).contains(&((third.x - after.x).max(before.x - third.x) / span));
        let third = beside.filter(|_| share > 0.0 && share < 1.0).find(is_next_step);
        let bend = third.map_or(0.0, |&third| (slope_between(after, third) - slope) / (third.x - before.x));
        let height =
            before.lerp(after, share.clamp(0.0, 1.0)).y + bend * (distance - before.x) * (distance - after.x);
        (height, slope + bend * (2.0 * distance - before.x - after.x))
    }

    /// The frame at a distance: x along the line and its slope, y level and to the left, z up. Beyond an end it runs straight on.
    pub(crate) fn frame_at(&self, distance: f64) -> Option<DAffine3> {
        let (before, after, share) = neighbours(&self.points, distance, |point| point.distance)?;
        let (position, tangent) = between_points(before, after, share);
        let (height, slope) = self.height_at(distance);
        let x = tangent.extend(slope).normalize();
        let y = tangent.perp().extend(0.0);
        let origin = position.extend(height);
        let frame = DAffine3::from_cols(x, y, x.cross(y), origin);
        self.offsets.as_ref().map_or(Some(frame), |offsets| offsets.moved(frame, distance))
    }

    /// `from`, `to`, and about `most` of the distances between them at which the path bends, in ascending order.
    pub(crate) fn sample_distances(&self, from: f64, to: f64, most: usize) -> Vec<f64> {
        let limits = [from.min(to), from.max(to)];
        let points = thinned(&self.points, limits, most, |point| point.distance);
        let heights = thinned(&self.heights, limits, most, |height| height.x);
        let offsets = self.offsets.iter().flat_map(|offsets| offsets.bends(limits, most));
        let mut all: Vec<f64> = points.chain(heights).chain(offsets).chain([from, to]).collect();
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        all
    }

    pub(crate) fn points_between(&self, from: f64, to: f64) -> impl Iterator<Item = DVec3> {
        let distances = self.sample_distances(from, to, 512);
        distances.into_iter().filter_map(|distance| Some(self.frame_at(distance)?.translation))
    }
}
