//! What placements, alignments and shapes have in common: the limits on one object's work, what all threads have
//! worked out already, and the reading of points and directions. Lengths are in the model's own unit.

pub(super) mod cloud;
pub(super) mod sharing;

use std::cell::Cell;
pub(super) use std::sync::Arc;
use std::sync::OnceLock;

use glam::DMat3;
pub(super) use glam::{DAffine3, DVec2, DVec3};
use hashbrown::HashMap;

pub use self::cloud::PointCloud;
pub use self::sharing::Purpose;
use self::sharing::{View, Work};
use super::path::PathPoint;
pub(super) use super::path::{Path, SegmentStart};
use crate::records::RecordReader;
pub(super) use crate::records::{Field, Node};
use crate::support::Kept;

/// Items, curves and profiles that nest deeper than this are taken for a cycle.
const MAX_DEPTH: u32 = 64;
/// How many steps and points one object may take. Shapes that reuse each other can be far larger than their file.
const WORK_BUDGET: i64 = 30_000_000;

/// The alignment that a curve belongs to.
#[derive(Clone, Copy)]
pub(crate) struct CurveOwner {
    /// The alignment's id.
    pub alignment: u64,
    /// Whether the curve runs beside the alignment, and so has other distances.
    pub is_beside: bool,
}

/// What all threads know of a model's geometry.
pub struct SharedGeometry {
    /// The model's unit of length, in metres.
    pub length_unit: f64,
    /// The model's unit of angle, in radians.
    pub(super) angle_unit: f64,
    /// Exporters write a length along a clothoid as an IfcParameterValue, and so it is read. With this, such a value is
    /// what the standard says: the length over A√π.
    pub takes_parameters_literally: bool,
    /// The id of each grid axis's grid.
    pub(super) grids: HashMap<u64, u64>,
    /// The alignment of each curve, by the id of the curve.
    pub(super) curve_owners: OnceLock<HashMap<u64, CurveOwner>>,
    /// The outermost points of representation maps.
    pub(super) maps: Kept<Work<Arc<[DVec3]>>>,
    /// The points of the shapes, items, profiles and curves that several objects use.
    pub(super) shapes: Kept<Work<Arc<PointCloud>>>,
    pub(super) point_lists: Kept<Option<Arc<PointCloud>>>,
    pub(super) paths: Kept<Work<Arc<Path>>>,
    /// Links of long chains: a placement in the world if it can be read, and the id of a boolean result's first solid.
    pub(super) placements: Kept<Option<Option<DAffine3>>>,
    pub(super) first_solids: Kept<Option<u64>>,
    /// The points and the heights of curves that several alignments have, in the world.
    pub(super) world_points: Kept<Option<Arc<Vec<PathPoint>>>>,
    pub(super) world_heights: Kept<Arc<Vec<DVec2>>>,
}

impl SharedGeometry {
    /// For a model of so many bytes, whose units are so many metres and radians.
    pub fn new(text_size: u64, length_unit: f64, angle_unit: f64) -> Self {
        Self {
            length_unit,
            angle_unit,
            takes_parameters_literally: false,
            grids: HashMap::new(),
            curve_owners: OnceLock::new(),
            maps: Kept::for_text(text_size),
            shapes: Kept::for_text(text_size),
            point_lists: Kept::for_text(text_size),
            paths: Kept::for_text(text_size.saturating_mul(64)),
            placements: Kept::for_text(text_size),
            first_solids: Kept::for_text(text_size),
            world_points: Kept::for_text(text_size),
            world_heights: Kept::for_text(text_size),
        }
    }

    /// Notes the axes of an IfcGrid, so that objects can be placed on them.
    pub fn add_grid(&mut self, grid: Node<'_>) {
        let axes = ["UAxes", "VAxes", "WAxes"].into_iter().flat_map(|name| grid.get(name).members());
        self.grids.extend(axes.filter_map(|axis| Some((axis.id()?, grid.id()))));
    }
}

/// The work on one object's geometry. It is bounded, however the records refer to each other.
pub struct Geometry<'a> {
    pub(super) reader: &'a RecordReader<'a>,
    pub(super) shared: Arc<SharedGeometry>,
    depth: Cell<u32>,
    /// The greatest depth so far.
    deepest: Cell<u32>,
    /// What is left of [`WORK_BUDGET`]. It is negative once a limit is met, and then there is no result.
    budget: Cell<i64>,
    pub(super) view: Cell<View>,
    /// Whether some points have been left out, since the view does not need them.
    is_chosen: Cell<bool>,
}

/// The unit vector of an IfcDirection.
pub(super) fn direction(value: Field<'_>) -> Option<DVec3> {
    DVec3::from(value.node()?.point("DirectionRatios")?).try_normalize()
}

/// The offsets of a distance expression: along its curve, to the left and up.
pub(super) fn linear_offsets(expression: Node<'_>) -> DVec3 {
    ["OffsetLongitudinal", "OffsetLateral", "OffsetVertical"]
        .map(|name| expression.get(name).number().unwrap_or(0.0))
        .into()
}

/// The value, unless it is `$` or its record has no such attribute.
pub(super) fn if_set(value: Field<'_>) -> Option<Field<'_>> {
    value.is_set().then_some(value)
}

pub(super) fn transform(points: &mut [DVec3], matrix: DAffine3) {
    points.iter_mut().for_each(|point| *point = matrix.transform_point3(*point));
}

/// A frame whose z is `axis`, with x as near to `reference` as it can be.
pub(super) fn frame(origin: DVec3, axis: DVec3, reference: DVec3) -> DAffine3 {
    let x = [reference, DVec3::X, DVec3::Y].into_iter().find_map(|candidate| {
        Some(candidate.reject_from_normalized(axis)).filter(|across| across.length() > 1e-9)?.try_normalize()
    });
    let x = x.unwrap_or(DVec3::X);
    DAffine3::from_cols(x, axis.cross(x), axis, origin)
}

impl<'a> Geometry<'a> {
    /// Begins the work on an object.
    pub fn new(reader: &'a RecordReader<'a>, shared: &Arc<SharedGeometry>) -> Self {
        Self {
            reader,
            shared: shared.clone(),
            depth: 0.into(),
            deepest: 0.into(),
            budget: WORK_BUDGET.into(),
            view: View { purpose: Purpose::AnyTurn, turn: DMat3::IDENTITY }.into(),
            is_chosen: false.into(),
        }
    }

    /// Whether a limit has been met, so that no result can be trusted.
    pub fn is_exhausted(&self) -> bool {
        self.budget.get() < 0
    }

    /// Takes `steps` from the budget. Returns `None` once the budget is exhausted.
    pub(super) fn charge(&self, steps: usize) -> Option<()> {
        self.budget.set(self.budget.get().saturating_sub_unsigned(steps as u64));
        (!self.is_exhausted()).then_some(())
    }

    /// Notes that a limit has been met, and gives nothing.
    fn exhaust<T>(&self) -> Option<T> {
        self.budget.set(-1);
        None
    }

    /// Notes a depth. Returns `None` if that is beyond the limit.
    fn reach_depth(&self, depth: u32) -> Option<()> {
        self.deepest.set(self.deepest.get().max(depth));
        if depth > MAX_DEPTH { self.exhaust() } else { Some(()) }
    }

    /// Runs `step` one level deeper. All recursion goes through here, so that a cycle of references exhausts the budget.
    pub(super) fn descend<T>(&self, step: impl FnOnce() -> Option<T>) -> Option<T> {
        self.charge(10)?;
        self.reach_depth(self.depth.get() + 1)?;
        self.depth.set(self.depth.get() + 1);
        let result = step();
        self.depth.set(self.depth.get() - 1);
        result
    }

    pub(super) fn with_view<T>(&self, view: View, read: impl FnOnce() -> T) -> T {
        let outer = self.view.replace(view);
        let result = read();
        self.view.set(outer);
        result
    }

    /// Transforms the points that `fill` adds to `out`. If `fill` fails, its points are removed.
    pub(super) fn add_transformed(
        &self,
        out: &mut Vec<DVec3>,
        matrix: DAffine3,
        fill: impl FnOnce(&mut Vec<DVec3>) -> Option<()>,
    ) -> Option<()> {
        let first = out.len();
        let view = View { turn: self.view.get().turn * matrix.matrix3, ..self.view.get() };
        let filled = self.with_view(view, || fill(out)).and_then(|()| self.charge(out.len() - first));
        out.truncate(if filled.is_some() { out.len() } else { first });
        transform(&mut out[first..], matrix);
        filled
    }

    /// How far a path may stray from its curve: 2 mm.
    pub(super) fn tolerance(&self) -> f64 {
        0.002 / self.shared.length_unit
    }

    pub(super) fn segment_start(&self, position: DVec2, heading: f64) -> SegmentStart {
        SegmentStart { position, heading, tolerance: self.tolerance() }
    }

    /// A plane angle in radians.
    pub(super) fn angle(&self, value: Field<'_>) -> Option<f64> {
        Some(value.number()? * self.shared.angle_unit)
    }
}
