//! A path that runs beside another. Thousands may share one long basis, so each holds only its offsets, and is evaluated
//! where it is asked for. It has the distances of its basis.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::{Path, neighbours};

/// The most points of an offset path that is traced.
const MOST_TRACED: usize = 1 << 16;

/// Where a path lies beside its basis.
#[derive(Clone)]
pub(super) struct Offsets {
    basis: Arc<Path>,
    /// From the start of the basis to its end or beyond. Between two knots, the offset changes linearly.
    knots: Vec<Knot>,
}

#[derive(Clone, Copy)]
struct Knot {
    distance: f64,
    /// Along the basis, to its left, and up.
    offset: DVec3,
    /// The length of the offset path up to here.
    length: f64,
}

/// How far a path has turned to the left at one of its points, and the integral of that angle over the distance.
#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    distance: f64,
    angle: f64,
    integral: f64,
}

impl Path {
    /// The path beside `basis`, from the offsets at some distances. The first and the last offset hold up to the ends.
    pub(crate) fn beside(basis: Arc<Self>, mut offsets: Vec<(f64, DVec3)>) -> Option<Self> {
        let basis = if basis.offsets.is_some() { Arc::new(basis.traced()) } else { basis };
        offsets.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let first = Some((basis.start(), offsets.first()?.1)).filter(|(start, _)| *start < offsets[0].0);
        let last = offsets.last().filter(|last| last.0 < basis.end()).map(|last| (basis.end(), last.1));
        let mut knots: Vec<Knot> = Vec::new();
        for (distance, offset) in first.into_iter().chain(offsets).chain(last) {
            let length = knots.last().map_or(0.0, |before| basis.length_beside(before, distance, offset));
            knots.push(Knot { distance, offset, length });
        }
        let (points, heights) = (basis.points.clone(), basis.heights.clone());
        Some(Self { points, heights, offsets: Some(Offsets { basis, knots }), ..Self::default() })
    }

    /// The same line with points of its own, and distances that are its own lengths.
    pub(crate) fn traced(&self) -> Self {
        if self.offsets.is_none() {
            return self.clone();
        }
        let distances = self.sample_distances(self.start(), self.end(), MOST_TRACED);
        let frames = distances.into_iter().filter_map(|distance| self.frame_at(distance));
        Self::polyline(&Vec::from_iter(frames.map(|frame| frame.translation)))
    }

    fn turn_at(&self, distance: f64) -> Turn {
        let turns = self.turns.get_or_init(|| {
            let mut turn = Turn { distance: self.start(), ..Turn::default() };
            let after_each = self.points.array_windows().map(|[from, to]| {
                let angle =
                    turn.angle + DVec2::from_angle(from.heading).angle_to(DVec2::from_angle(to.heading));
                turn = turn.carried_to(to.distance, angle);
                turn
            });
            [Turn { distance: self.start(), ..Turn::default() }].into_iter().chain(after_each).collect()
        });
        let Some((before, after, share)) = neighbours(turns, distance, |turn| turn.distance) else {
            return Turn::default();
        };
        let from = if share > 1.0 { after } else { before };
        from.carried_to(distance, before.angle + (after.angle - before.angle) * share.clamp(0.0, 1.0))
    }

    /// The length of an offset path at a distance, where it has an offset. A left turn shortens what lies to the left, by
    /// the integral of the offset over the angle, which is taken by parts.
    fn length_beside(&self, before: &Knot, distance: f64, offset: DVec3) -> f64 {
        let span = distance - before.distance;
        let change = offset - before.offset;
        let [from, to] = [before.distance, distance].map(|distance| self.turn_at(distance));
        let mean_angle = if span > 0.0 { (to.integral - from.integral) / span } else { to.angle };
        let shortening = offset.y * to.angle - before.offset.y * from.angle - change.y * mean_angle;
        before.length + (change + DVec3::X * span).length() - shortening
    }
}

impl Turn {
    fn carried_to(self, distance: f64, angle: f64) -> Self {
        Self {
            distance,
            angle,
            integral: self.integral + (distance - self.distance) * self.angle.midpoint(angle),
        }
    }
}

impl Offsets {
    /// The knot before a distance, the offset at that distance, and its change for each unit of distance.
    fn at(&self, distance: f64) -> Option<(Knot, DVec3, DVec3)> {
        let (before, after, share) = neighbours(&self.knots, distance, |knot| knot.distance)?;
        let is_between = (0.0..=1.0).contains(&share) && after.distance > before.distance;
        let slope = (after.offset - before.offset) / (after.distance - before.distance);
        let offset = before.offset.lerp(after.offset, share.clamp(0.0, 1.0));
        Some((before, offset, if is_between { slope } else { DVec3::ZERO }))
    }

    /// Moves a frame of the basis onto the offset path.
    pub fn moved(&self, on_basis: DAffine3, distance: f64) -> Option<DAffine3> {
        let (_, offset, slope) = self.at(distance)?;
        let x = on_basis.transform_vector3(DVec3::X + slope).normalize_or(on_basis.x_axis);
        let y = DVec3::Z.cross(x).normalize_or(on_basis.y_axis);
        Some(DAffine3::from_cols(x, y, x.cross(y), on_basis.transform_point3(offset)))
    }

    /// The distance at which the offset path has a length. It is found by halving.
    pub fn distance_at_length(&self, length: f64) -> Option<f64> {
        let length_at = |distance| {
            self.at(distance).map(|(before, offset, _)| self.basis.length_beside(&before, distance, offset))
        };
        let [mut low, mut high] = [self.basis.start(), self.basis.end()];
        let wanted = length_at(low)? + length;
        let beyond = wanted - length_at(high)?;
        if length <= 0.0 || beyond >= 0.0 {
            return Some(if length <= 0.0 { low + length } else { high + beyond });
        }
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = low.midpoint(high);
            *if length_at(middle)? < wanted { &mut low } else { &mut high } = middle;
        }
        Some(high)
    }

    /// About `most` of the distances between two limits at which the offset changes its course.
    pub fn bends(&self, limits: [f64; 2], most: usize) -> impl Iterator<Item = f64> {
        super::thinned(&self.knots, limits, most, |knot| knot.distance)
    }
}
