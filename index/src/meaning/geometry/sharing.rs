//! Geometry that many objects share is worked out once. No result depends on whether it was found or worked out, so
//! none depends on the order in which threads come.
//!
//! To that end each such piece of work has a budget of its own, and remembers how deeply it nests.

use std::f64::consts::TAU;

use super::cloud::{self, PointCloud};
use super::*;

/// Cheaper work is done again for each object, and counts towards that object's budget.
const WORTH_KEEPING: i64 = 256;
/// A shape with more points is stood in for by some of them: those that decide its box, and a sample.
pub(crate) const MOST_SHAPE_POINTS: usize = 4096;
/// A chain keeps the result of one link in this many.
const LINKS_PER_KEPT: usize = 8;

/// What a caller wants a shape's points for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Only their box in the world.
    Box,
    /// Their box, and their outline.
    Outline,
    /// Their box, however they are turned later.
    AnyTurn,
}

/// What is wanted of the points that are being read.
#[derive(Clone, Copy)]
pub(crate) struct View {
    pub purpose: Purpose,
    /// Turns the points to the axes of their box.
    pub turn: DMat3,
}

/// Some forty axes. The points that reach furthest along them have a box within 2% of that of all, however it is turned.
pub(crate) fn axes_for_any_turn() -> impl Iterator<Item = DVec3> {
    let half_turn = (0..8).map(|step| DVec2::from_angle(TAU * f64::from(step) / 16.0));
    half_turn.flat_map(|DVec2 { x, y }| {
        [[x, y, 0.0], [x, 0.0, y], [0.0, x, y], [x, y, 1.0], [x, y, -1.0]].map(DVec3::from)
    })
}

impl View {
    /// At most about `most` of some points, in their order. `ends` is as [`cloud::ends`].
    fn choose(self, points: &[DVec3], most: usize, ends: impl Fn(DVec3) -> [usize; 2]) -> Vec<DVec3> {
        let own_ends = |axis: DVec3| ends(self.turn.transpose_mul_vec3(axis));
        let mut chosen: Vec<usize> = match self.purpose {
            Purpose::AnyTurn => axes_for_any_turn().flat_map(own_ends).collect(),
            _ => DVec3::AXES.into_iter().flat_map(own_ends).collect(),
        };
        if self.purpose == Purpose::Outline {
            chosen.extend((0..points.len()).step_by(2 * points.len() / most).chain([points.len() - 1]));
        }
        chosen.sort_unstable();
        chosen.dedup();
        chosen.into_iter().map(|position| points[position]).collect()
    }
}

/// The result of a piece of work, and the limits that it has met.
#[derive(Clone)]
pub(crate) struct Work<T> {
    result: Option<T>,
    /// How many levels it nests. If it was stopped for its depth, it may nest more.
    levels: u32,
    is_too_deep: bool,
    cost: i64,
}

impl<T> Work<T> {
    fn map<R>(self, change: impl FnOnce(T) -> R) -> Work<R> {
        let Self { result, levels, is_too_deep, cost } = self;
        Work { result: result.map(change), levels, is_too_deep, cost }
    }
}

impl<'a> Geometry<'a> {
    /// Runs `make` on a budget of its own.
    fn apart<T>(&self, make: impl FnOnce() -> Option<T>) -> Work<T> {
        let outer_budget = self.budget.replace(WORK_BUDGET);
        let outer_deepest = self.deepest.replace(self.depth.get());
        let result = make().filter(|_| !self.is_exhausted());
        let deepest = self.deepest.replace(outer_deepest);
        let cost = WORK_BUDGET.saturating_sub(self.budget.replace(outer_budget));
        Work { result, levels: deepest - self.depth.get(), is_too_deep: deepest > MAX_DEPTH, cost }
    }

    /// Earlier work on a record, unless it was stopped for a depth that it need not reach from here.
    fn earlier<T: Clone>(&self, kept: &Kept<Work<T>>, id: u64) -> Option<Work<T>> {
        kept.get(id).filter(|work| !work.is_too_deep || self.depth.get() + work.levels > MAX_DEPTH)
    }

    /// Takes over the result of some work, with any limit that it has met.
    fn take_over<T>(&self, work: Work<T>) -> Option<T> {
        self.reach_depth(self.depth.get() + work.levels)?;
        let is_free = (WORTH_KEEPING..=WORK_BUDGET).contains(&work.cost);
        self.charge(if is_free { 0 } else { usize::try_from(work.cost).unwrap_or(usize::MAX) })?;
        work.result
    }

    /// The result for a record, which is always kept. `bytes` is about what a result holds.
    pub(crate) fn once<T: Clone>(
        &self,
        kept: &Kept<Work<T>>,
        id: u64,
        bytes: impl FnOnce(&T) -> usize,
        make: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        self.charge(0)?;
        let work = self.earlier(kept, id).unwrap_or_else(|| {
            let outer_is_chosen = self.is_chosen.get();
            let outer_view = self.view.replace(View { purpose: Purpose::AnyTurn, turn: DMat3::IDENTITY });
            let work = self.apart(make);
            self.view.set(outer_view);
            self.is_chosen.set(outer_is_chosen);
            kept.keep(id, work.clone(), work.result.as_ref().map_or(0, bytes));
            work
        });
        self.take_over(work)
    }

    /// All points of an IfcCartesianPointList.
    pub fn point_list(&self, list: Field<'a>) -> Option<Arc<PointCloud>> {
        let kept = &self.shared.point_lists;
        let id = list.id()?;
        kept.get(id).unwrap_or_else(|| {
            let cloud = list.get("CoordList").points().map(|points| Arc::new(PointCloud::new(points)));
            let count = cloud.as_ref().map(|cloud| cloud.points.len());
            if count.is_none_or(|count| count as i64 >= WORTH_KEEPING) && kept.is_shared(id) {
                kept.keep(id, cloud.clone(), count.unwrap_or(0) * size_of::<DVec3>());
            }
            cloud
        })
    }

    /// Adds the points of a record, which `fill` gives. If there are more than `most`, only those are added that the view
    /// needs. If `fill` fails, none are.
    pub(crate) fn add_spanning(
        &self,
        id: u64,
        most: usize,
        out: &mut Vec<DVec3>,
        fill: impl FnOnce(&mut Vec<DVec3>) -> Option<()>,
    ) -> Option<()> {
        self.charge(0)?;
        let first = out.len();
        let kept = &self.shared.shapes;
        if let Some(work) = self.earlier(kept, id) {
            let cloud = self.take_over(work)?;
            match cloud.points.len() > most {
                true => out.extend(self.chosen(&cloud.points, most, |axis| cloud.ends(axis))),
                false => out.extend_from_slice(&cloud.points),
            }
            return self.charge(out.len() - first);
        }
        let outer_is_chosen = self.is_chosen.replace(false);
        let work = self.apart(|| fill(out).and_then(|()| self.charge(out.len() - first)));
        // A point that is not finite spoils every box, and would not be found among the furthest.
        if let Some(&spoilt) = out[first..].iter().find(|point| !point.is_finite()) {
            out.truncate(first);
            out.push(spoilt);
        }
        // Points that were chosen for one view will not do for another, so that work is the caller's own.
        let has_chosen = self.is_chosen.get();
        self.is_chosen.set(has_chosen || outer_is_chosen);
        if has_chosen {
            self.charge(usize::try_from(work.cost).unwrap_or(usize::MAX));
        } else if work.cost >= WORTH_KEEPING && kept.is_shared(id) {
            let whole = work.clone().map(|()| Arc::new(PointCloud::new(out[first..].to_vec())));
            kept.keep(id, whole, size_of_val(&out[first..]));
        }
        if self.take_over(work).is_none() {
            out.truncate(first);
            return None;
        }
        if out.len() - first > most {
            let chosen = self.chosen(&out[first..], most, |axis| cloud::ends(&out[first..], axis));
            out.truncate(first);
            out.extend(chosen);
        }
        self.charge(out.len() - first)
    }

    fn chosen(&self, points: &[DVec3], most: usize, ends: impl Fn(DVec3) -> [usize; 2]) -> Vec<DVec3> {
        self.is_chosen.set(true);
        self.view.get().choose(points, most, ends)
    }

    /// Runs `read` for another purpose than the caller's.
    pub(crate) fn for_purpose<T>(&self, purpose: Purpose, read: impl FnOnce() -> T) -> T {
        self.with_view(View { purpose, ..self.view.get() }, read)
    }

    /// Follows a chain of any length to its end, and joins its links from that end back. `step` gives a link's own part
    /// and the next link. Gives `None` for a chain that runs in a circle.
    pub(crate) fn along_chain<Part, T: Clone>(
        &self,
        kept: &Kept<Option<T>>,
        first: Node<'a>,
        step: impl Fn(Node<'a>) -> (Part, Option<Node<'a>>),
        join: impl Fn(Option<T>, Part) -> T,
    ) -> Option<T> {
        let mut links: Vec<(u64, Part)> = Vec::new();
        let mut next = Some(first);
        let mut joined = None;
        let mut is_circle = false;
        while let Some(link) = next {
            // Brent's way to find a circle: each link is compared with the one at the last power of two.
            let earlier = links.len().checked_ilog2().map(|power| links[(1 << power) - 1].0);
            let known = (links.len() >= LINKS_PER_KEPT).then(|| kept.get(link.id())).flatten();
            if earlier == Some(link.id()) || known.is_some() {
                joined = known.flatten();
                is_circle = joined.is_none();
                break;
            }
            let (part, after) = step(link);
            links.push((link.id(), part));
            next = after;
        }
        for (position, (id, part)) in links.into_iter().enumerate().rev() {
            joined = (!is_circle).then(|| join(joined.take(), part));
            if position > 0 && position % LINKS_PER_KEPT == 0 {
                kept.keep(id, joined.clone(), size_of::<T>());
            }
        }
        joined.or_else(|| self.exhaust())
    }
}
