//! A line that distances are measured along: a plan of close points, and heights over the distance.

use glam::{DAffine3, DVec2, DVec3};

/// The most points of one segment.
const MOST_STEPS: f64 = 2048.0;

/// A point of a path, seen from above.
#[derive(Clone, Copy)]
pub struct PathPoint {
    /// Along the path.
    pub distance: f64,
    /// Its x and y.
    pub at: DVec2,
    /// Counterclockwise from the x axis, in radians.
    pub heading: f64,
}

/// Each segment begins where the file says, so where two meet there are two points at one distance.
#[derive(Clone, Default)]
pub struct Path {
    /// In the order of their distances.
    pub points: Vec<PathPoint>,
    /// Each a distance and a height.
    pub heights: Vec<DVec2>,
}

/// Where a segment begins, and how far its chords may stray from it.
#[derive(Clone, Copy)]
pub(crate) struct SegmentStart {
    pub at: DVec2,
    pub heading: f64,
    pub tolerance: f64,
}

/// The two neighbours that a distance lies between, or else the first or last two, and how far from one to the other it is.
fn between<T: Copy>(all: &[T], distance: f64, of: impl Fn(&T) -> f64) -> Option<(T, T, f64)> {
    let next = all.partition_point(|own| of(own) <= distance).clamp(1, all.len().max(2) - 1);
    let (before, after) = (*all.get(next - 1)?, *all.get(next).or(all.first())?);
    let span = of(&after) - of(&before);
    Some((before, after, if span > 0.0 { (distance - of(&before)) / span } else { 0.0 }))
}

impl Path {
    pub(crate) fn start(&self) -> f64 {
        self.points.first().map_or(0.0, |point| point.distance)
    }

    pub(crate) fn end(&self) -> f64 {
        self.points.last().map_or(0.0, |point| point.distance)
    }

    /// Adds a segment from its curvature at each distance from its start, where left is positive.
    pub(crate) fn trace(
        &mut self,
        SegmentStart { mut at, mut heading, tolerance }: SegmentStart,
        length: f64,
        curvature: impl Fn(f64) -> f64,
    ) {
        let sharpest =
            (0..=8).map(|eighth| curvature(length * f64::from(eighth) / 8.0).abs()).fold(0.0, f64::max);
        let steps = (length * (sharpest / (8.0 * tolerance)).sqrt()).ceil();
        let steps = if sharpest == 0.0 { 1.0 } else { steps.clamp(8.0, MOST_STEPS) };
        if !(length > 0.0 && (length * steps).is_finite()) {
            return;
        }
        let (first, step, mut towards) = (self.end(), length / steps, DVec2::from_angle(heading));
        self.points.push(PathPoint { distance: first, at, heading });
        // Simpson's rule, for the heading and then for the position.
        for done in (0..steps as u32).map(|number| f64::from(number) * step) {
            let [before, middle, after] = [0.0, 0.5, 1.0].map(|share| curvature(done + share * step));
            let halfway = DVec2::from_angle(heading + step / 24.0 * (5.0 * before + 8.0 * middle - after));
            heading += step / 6.0 * (before + 4.0 * middle + after);
            at += step / 6.0 * (towards + 4.0 * halfway + DVec2::from_angle(heading));
            towards = DVec2::from_angle(heading);
            self.points.push(PathPoint { distance: first + done + step, at, heading });
        }
    }

    /// Adds a curve from the parameter `from` to `from + span`, moved so that it begins at the start.
    pub(crate) fn follow(&mut self, start: SegmentStart, from: f64, span: f64, curve: impl Fn(f64) -> DVec2) {
        const STEPS: u32 = 64;
        let tangent = |parameter: f64| curve(parameter + span * 1e-6) - curve(parameter - span * 1e-6);
        let (origin, first) = (curve(from), tangent(from));
        let turn = DVec2::from_angle(start.heading - first.to_angle());
        let (mut distance, mut last) = (self.end(), start.at);
        for parameter in (0..=STEPS)
            .filter(|_| first.length() > 0.0)
            .map(|step| from + span * f64::from(step) / f64::from(STEPS))
        {
            let at = start.at + turn.rotate(curve(parameter) - origin);
            distance += at.distance(std::mem::replace(&mut last, at));
            let heading = start.heading + first.angle_to(tangent(parameter));
            self.points.extend(distance.is_finite().then_some(PathPoint { distance, at, heading }));
        }
    }

    /// The same, for as far as gives a length.
    pub(crate) fn follow_for(
        &mut self,
        start: SegmentStart,
        from: f64,
        length: f64,
        curve: impl Fn(f64) -> DVec2,
    ) {
        let mut span = length;
        for _ in 0..6 {
            let mut trial = Self::default();
            trial.follow(start, from, span, &curve);
            span *= length.abs() / trial.end();
        }
        self.follow(start, from, span, curve);
    }

    /// Straight pieces between points.
    pub(crate) fn through(points: &[DVec3]) -> Self {
        let mut path = Self::default();
        for pair in points.windows(2).filter(|pair| pair[0] != pair[1]) {
            let (first, heading) = (path.end(), (pair[1] - pair[0]).truncate().to_angle());
            for (distance, point) in [(first, pair[0]), (first + pair[0].distance(pair[1]), pair[1])] {
                path.points.push(PathPoint { distance, at: point.truncate(), heading });
                path.heights.push(DVec2::new(distance, point.z));
            }
        }
        path
    }

    /// At a distance: x along the line and its slope, y level and to the left, z up. Beyond an end it runs straight on.
    pub(crate) fn frame(&self, distance: f64) -> Option<DAffine3> {
        let (before, after, share) = between(&self.points, distance, |point| point.distance)?;
        let along =
            DVec2::from_angle(before.heading + (after.heading - before.heading) * share.clamp(0.0, 1.0));
        let (height, slope) =
            between(&self.heights, distance, |own| own.x).map_or((0.0, 0.0), |(before, after, share)| {
                let slope =
                    if after.x > before.x { (after.y - before.y) / (after.x - before.x) } else { 0.0 };
                (before.lerp(after, share.clamp(0.0, 1.0)).y, slope)
            });
        let (x, y) = (along.extend(slope).normalize(), along.perp().extend(0.0));
        Some(DAffine3::from_cols(x, y, x.cross(y), before.at.lerp(after.at, share).extend(height)))
    }

    /// The two distances, and at most so many between them at which the line bends.
    pub(crate) fn distances(&self, from: f64, to: f64, most: usize) -> Vec<f64> {
        let [first, end] =
            [from.min(to), from.max(to)].map(|own| self.points.partition_point(|point| point.distance < own));
        let [low, high] =
            [from.min(to), from.max(to)].map(|own| self.heights.partition_point(|height| height.x < own));
        let (points, heights) = (&self.points[first..end.max(first)], &self.heights[low..high.max(low)]);
        let points = points.iter().step_by(1 + 2 * points.len() / most).map(|point| point.distance);
        let heights = heights.iter().step_by(1 + 2 * heights.len() / most).map(|height| height.x);
        let mut all: Vec<f64> = points.chain(heights).chain([from, to]).collect();
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        all
    }

    pub(crate) fn points_between(&self, from: f64, to: f64) -> impl Iterator<Item = DVec3> {
        self.distances(from, to, 512)
            .into_iter()
            .filter_map(|distance| Some(self.frame(distance)?.translation))
    }
}
