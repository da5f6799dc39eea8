//! The points of a shape, and which of them reach furthest along an axis. Those alone decide the shape's box.
//!
//! A shape that one object uses is searched point by point. One that many share gets a tree, which gives the same answer.

use std::sync::OnceLock;

use glam::{DMat3, DVec3};

const POINTS_PER_LEAF: usize = 32;

/// The furthest point so far: its reach, and its position among the points. Of two that reach as far, the first wins.
#[derive(Clone, Copy)]
struct Furthest {
    reach: f64,
    position: u32,
}

impl Furthest {
    const NONE: Self = Self { reach: f64::NEG_INFINITY, position: 0 };

    #[inline]
    fn beats(self, other: Self) -> bool {
        self.reach > other.reach || self.reach == other.reach && self.position < other.position
    }
}

/// The positions of the points that reach furthest against an axis and along it.
pub(crate) fn ends(points: &[DVec3], axis: DVec3) -> [usize; 2] {
    let [mut back, mut forth] = [Furthest::NONE; 2];
    for (point, position) in points.iter().zip(0..) {
        let reach = point.dot(axis);
        if -reach > back.reach {
            back = Furthest { reach: -reach, position };
        }
        if reach > forth.reach {
            forth = Furthest { reach, position };
        }
    }
    [back, forth].map(|end| end.position as usize)
}

/// Points that many objects share.
pub struct PointCloud {
    /// In the order in which they were read.
    pub points: Vec<DVec3>,
    tree: OnceLock<Tree>,
}

/// A k-d tree. The halves of branch `n` are the branches `2n + 1` and `2n + 2`.
struct Tree {
    /// The positions of the points, so ordered that each branch has a run of them.
    order: Vec<u32>,
    branches: Vec<Branch>,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    bounds: [DVec3; 2],
    /// A turn that lays the points along x and flat, and their bounds after it. On a curved rim or surface, these bounds
    /// are close where the straight ones are not.
    turn: DMat3,
    turned_bounds: [DVec3; 2],
    first_position: u32,
}

fn bounds_of(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points.fold([DVec3::MAX, DVec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

impl Branch {
    fn new(all: &[DVec3], run: &[u32]) -> Self {
        let points = run.iter().map(|&position| all[position as usize]);
        let first_position = run.iter().copied().min().unwrap_or_default();
        let furthest = |measure: &dyn Fn(DVec3) -> f64| {
            points.clone().max_by(|a, b| measure(*a).total_cmp(&measure(*b))).unwrap_or_default()
        };
        let from = furthest(&|point| point.distance_squared(all[first_position as usize]));
        let x = (furthest(&|point| point.distance_squared(from)) - from).normalize_or(DVec3::X);
        let aside = furthest(&|point| x.cross(point - from).length_squared()) - from;
        let z = x.cross(x.cross(aside).cross(x)).normalize_or(x.any_orthonormal_vector());
        let turn = DMat3::from_cols(x, z.cross(x), z).transpose();
        Self {
            bounds: bounds_of(points.clone()),
            turn,
            turned_bounds: bounds_of(points.map(|point| turn * point)),
            first_position,
        }
    }

    /// No point of the branch reaches further. The straight bounds are exact, and the turned ones allow for rounding.
    fn reach(&self, axis: DVec3) -> f64 {
        let reach = |[low, high]: [DVec3; 2], axis: DVec3| {
            DVec3::select(axis.cmplt(DVec3::ZERO), low, high).dot(axis)
        };
        let rounding =
            1e-12 * (self.bounds[0].abs() + self.bounds[1].abs()).element_sum() * axis.abs().element_sum();
        reach(self.bounds, axis).min(reach(self.turned_bounds, self.turn * axis) + rounding)
    }
}

impl PointCloud {
    pub(crate) fn new(points: Vec<DVec3>) -> Self {
        Self { points, tree: OnceLock::new() }
    }

    /// The same as [`ends`].
    pub(crate) fn ends(&self, axis: DVec3) -> [usize; 2] {
        let tree = self.tree.get_or_init(|| {
            let mut order = Vec::from_iter(0..self.points.len() as u32);
            let mut branches = Vec::new();
            split(&self.points, &mut order, 0, &mut branches);
            Tree { order, branches }
        });
        [-axis, axis].map(|axis| {
            let mut best = Furthest::NONE;
            self.search(tree, 0, &tree.order, axis, &mut best);
            best.position as usize
        })
    }

    fn search(&self, tree: &Tree, branch: usize, run: &[u32], axis: DVec3, best: &mut Furthest) {
        if run.len() <= POINTS_PER_LEAF {
            for &position in run {
                let candidate = Furthest { reach: self.points[position as usize].dot(axis), position };
                *best = if candidate.beats(*best) { candidate } else { *best };
            }
            return;
        }
        let (left, right) = run.split_at(run.len() / 2);
        let mut halves = [(2 * branch + 1, left), (2 * branch + 2, right)].map(|(half, run)| {
            let branch = &tree.branches[half];
            (Furthest { reach: branch.reach(axis), position: branch.first_position }, half, run)
        });
        if halves[1].0.beats(halves[0].0) {
            halves.swap(0, 1);
        }
        for (at_best, half, run) in halves {
            if at_best.beats(*best) {
                self.search(tree, half, run, axis, best);
            }
        }
    }
}

fn split(points: &[DVec3], run: &mut [u32], branch: usize, branches: &mut Vec<Branch>) {
    let bounded = Branch::new(points, run);
    branches.resize(branches.len().max(branch + 1), Branch::default());
    branches[branch] = bounded;
    if run.len() > POINTS_PER_LEAF {
        let widest = (bounded.bounds[1] - bounded.bounds[0]).max_position();
        let along = |position: &u32| points[*position as usize][widest];
        let middle = run.len() / 2;
        run.select_nth_unstable_by(middle, |a, b| along(a).total_cmp(&along(b)));
        let (left, right) = run.split_at_mut(middle);
        split(points, left, 2 * branch + 1, branches);
        split(points, right, 2 * branch + 2, branches);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        /// Whole numbers in a small range make many ties.
        #[test]
        fn the_tree_finds_the_same_ends_as_a_plain_search(
            points in prop::collection::vec([-4..4, -4..4, -4..4], 1..300),
            axis in [-2..3, -2..3, -2..3],
        ) {
            let vector = |numbers: [i32; 3]| DVec3::from(numbers.map(f64::from)) * 0.1;
            let cloud = PointCloud::new(points.into_iter().map(vector).collect());
            prop_assert_eq!(cloud.ends(vector(axis)), ends(&cloud.points, vector(axis)));
        }
    }
}
