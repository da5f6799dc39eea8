//! IFC's placements and shapes as transforms and points, in the model's own unit.

mod curve;
mod grid;
mod item;
mod layout;
mod linear;
mod placement;
mod profile;
mod sweep;

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DAffine3, DVec2, DVec3};
use hashbrown::HashMap;
use idsieve_index::records::{Entity, Finder, Value};

pub(super) use self::layout::Layouts;
use super::path::{Path, Start};

/// Deeper nesting is a cycle.
const DEEPEST: u32 = 64;
/// How many steps and points one object may take. Shapes that reuse each other can be far larger than their file.
const EFFORT: i64 = 30_000_000;

type Cache<T> = Mutex<HashMap<u64, T>>;

/// What all threads know of a model's geometry.
#[derive(Default)]
pub(super) struct Shared {
    /// Its units, in metres and radians.
    pub length_unit: f64,
    pub angle_unit: f64,
    /// The grid of each axis.
    pub grids: HashMap<u64, u64>,
    /// The points of representation maps, and of lists that several meshes use.
    clouds: Cache<Arc<[DVec3]>>,
    paths: Cache<Arc<Path>>,
}

impl Shared {
    pub fn new(length_unit: f64, angle_unit: f64) -> Self {
        Self { length_unit, angle_unit, ..Self::default() }
    }
}

/// The work on one object.
pub(super) struct Geometry<'a> {
    pub finder: &'a Finder<'a>,
    shared: Arc<Shared>,
    depth: Cell<u32>,
    /// Below zero once a limit is met, and then there is no result.
    effort: Cell<i64>,
}

fn triple(list: Value<'_>) -> Option<DVec3> {
    let mut found = None;
    list.triples(|own| found = Some(own.into()))?;
    found
}

fn direction(value: Value<'_>) -> Option<DVec3> {
    triple(value.get("DirectionRatios"))?.try_normalize()
}

fn transform(points: &mut [DVec3], by: DAffine3) {
    points.iter_mut().for_each(|point| *point = by.transform_point3(*point));
}

impl<'a> Geometry<'a> {
    pub fn new(finder: &'a Finder<'a>, shared: &Arc<Shared>) -> Self {
        Self { finder, shared: shared.clone(), depth: 0.into(), effort: EFFORT.into() }
    }

    pub fn is_exhausted(&self) -> bool {
        self.effort.get() < 0
    }

    fn spend(&self, steps: usize) -> Option<()> {
        self.effort.set(self.effort.get().saturating_sub(steps as i64));
        (!self.is_exhausted()).then_some(())
    }

    /// Every step that may come back to itself goes through here.
    pub fn deeper<T>(&self, step: impl FnOnce() -> Option<T>) -> Option<T> {
        self.spend(if self.depth.get() < DEEPEST { 10 } else { EFFORT as usize })?;
        self.depth.set(self.depth.get() + 1);
        let result = step();
        self.depth.set(self.depth.get() - 1);
        result
    }

    fn cached<T: Clone>(&self, cache: &Cache<T>, id: u64, make: impl FnOnce() -> Option<T>) -> Option<T> {
        let locked = || cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = locked().get(&id).cloned();
        known.or_else(|| {
            let made = self.deeper(make).filter(|_| !self.is_exhausted())?;
            locked().insert(id, made.clone());
            Some(made)
        })
    }

    /// Adds what `fill` gives, moved.
    fn moved(
        &self,
        out: &mut Vec<DVec3>,
        by: DAffine3,
        fill: impl FnOnce(&mut Vec<DVec3>) -> Option<()>,
    ) -> Option<()> {
        let first = out.len();
        let filled = fill(out).and_then(|()| self.spend(out.len() - first));
        out.truncate(if filled.is_some() { out.len() } else { first });
        transform(&mut out[first..], by);
        filled
    }

    fn start(&self, at: DVec2, heading: f64) -> Start {
        Start { at, heading, tolerance: 0.002 / self.shared.length_unit }
    }

    fn angle(&self, value: Value<'_>) -> Option<f64> {
        Some(value.number()? * self.shared.angle_unit)
    }
}
