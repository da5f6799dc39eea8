//! The place on any alignment that is nearest to a point, seen from above.

use hashbrown::HashMap;
use rstar::primitives::CachedEnvelope;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::Alignments;
use crate::meaning::geometry::{DVec2, Path};
use crate::meaning::path::PathPoint;

/// How many straight pieces the tree has in one leaf.
const PIECES_PER_LEAF: usize = 32;

/// The foot of the perpendicular from a point to an alignment.
#[derive(Clone, Copy)]
pub struct Foot {
    /// The alignment's index in [`Alignments::all`].
    pub alignment: usize,
    /// The distance along the alignment.
    pub distance: f64,
    /// From the alignment to the point, with left positive.
    pub offset: f64,
    /// The square of the distance to the point from the alignment itself, which ends at its ends.
    pub(super) squared_offset: f64,
}

/// Consecutive points of one alignment.
struct Leaf {
    alignment: usize,
    points: Vec<PathPoint>,
}

/// The nearest place to a point on the pieces between some points of an alignment.
fn foot_among(alignment: usize, points: &[PathPoint], point: DVec2) -> Option<Foot> {
    let on_piece = |[start, end]: &[PathPoint; 2]| {
        let piece = end.position - start.position;
        let from_start = point - start.position;
        let share = (from_start.dot(piece) / piece.length_squared()).clamp(0.0, 1.0);
        let squared_offset = from_start.distance_squared(piece * share);
        (end.distance > start.distance && squared_offset.is_finite()).then(|| Foot {
            alignment,
            distance: start.distance + (end.distance - start.distance) * share,
            offset: squared_offset.sqrt().copysign(piece.perp_dot(from_start)),
            squared_offset,
        })
    };
    points.array_windows().filter_map(on_piece).min_by(|a, b| a.squared_offset.total_cmp(&b.squared_offset))
}

impl Leaf {
    fn foot(&self, point: DVec2) -> Option<Foot> {
        foot_among(self.alignment, &self.points, point)
    }
}

impl RTreeObject for Leaf {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        let corner = |pick: fn(DVec2, DVec2) -> DVec2| {
            self.points.iter().map(|point| point.position).reduce(pick).unwrap_or_default().into()
        };
        AABB::from_corners(corner(DVec2::min), corner(DVec2::max))
    }
}

impl PointDistance for Leaf {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        self.foot((*point).into()).map_or(f64::MAX, |foot| foot.squared_offset)
    }
}

pub(super) struct AlignmentTree {
    leaves: RTree<CachedEnvelope<Leaf>>,
    /// For each alignment, the one that stands for its line in the tree.
    stand_ins: Vec<usize>,
}

impl AlignmentTree {
    /// Of several paths on one line, as the vertical variants of an alignment are, only the first is in the tree.
    pub fn new<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        let mut leaves = Vec::new();
        let mut lines = HashMap::new();
        let mut stand_ins = Vec::new();
        for (alignment, Path { points, .. }) in paths.enumerate() {
            // The first, middle and last points identify a line.
            let line = [0, points.len() / 2, points.len() - 1]
                .map(|index| points[index].position.to_array().map(f64::to_bits));
            stand_ins.push(*lines.entry(line).or_insert(alignment));
            if stand_ins[alignment] == alignment {
                let leaf = |first| Leaf {
                    alignment,
                    points: points[first..points.len().min(first + PIECES_PER_LEAF + 1)].into(),
                };
                leaves.extend((0..points.len()).step_by(PIECES_PER_LEAF).map(leaf).map(CachedEnvelope::new));
            }
        }
        Self { leaves: RTree::bulk_load(leaves), stand_ins }
    }
}

impl Alignments {
    /// The nearest place to a point. Beyond an alignment's end, it is on the line that runs straight on.
    pub fn nearest_foot(&self, point: DVec2) -> Option<Foot> {
        self.carried_on(self.tree.leaves.nearest_neighbor(point.to_array())?.foot(point)?, point)
    }

    /// Like [`Alignments::nearest_foot`], but on one alignment.
    pub(super) fn foot_on(&self, alignment: usize, point: DVec2) -> Option<Foot> {
        let stand_in = self.tree.stand_ins[alignment];
        let nearest_first = self.tree.leaves.nearest_neighbor_iter(point.to_array());
        let foot =
            nearest_first.filter(|leaf| leaf.alignment == stand_in).find_map(|leaf| leaf.foot(point))?;
        let foot = self.carried_on(foot, point)?;
        let [own_start, start] = [alignment, stand_in].map(|index| self.all[index].layouts.path.start());
        Some(Foot { alignment, distance: foot.distance + (own_start - start), ..foot })
    }

    /// Moves a foot that is at an end of its alignment along the line that runs straight on.
    fn carried_on(&self, foot: Foot, point: DVec2) -> Option<Foot> {
        let path = &self.all[foot.alignment].layouts.path;
        if foot.distance > path.start() && foot.distance < path.end() {
            return Some(foot);
        }
        let end = path.frame_at(foot.distance)?;
        let left = end.y_axis.truncate();
        let from_end = point - end.translation.truncate();
        Some(Foot { distance: foot.distance - from_end.dot(left.perp()), offset: from_end.dot(left), ..foot })
    }
}
