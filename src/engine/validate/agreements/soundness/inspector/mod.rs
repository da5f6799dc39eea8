//! What the rules of geometry know of a model, and each thread's way to its points.

mod shell;

use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_index::meaning::units::ProjectUnits;
use idsieve_index::meaning::{Geometry, SharedGeometry};
use idsieve_index::records::Obstacle;

use self::shell::Shell;
use super::crossing::Contact;
use super::*;

/// Neighbouring faces share their corners, and are near each other in the file.
const CACHED_POINTS: usize = 1 << 12;

/// A model's units and precisions.
pub(crate) struct Measures {
    /// Reads geometry as the standard has it, for verdicts.
    pub shared: Arc<SharedGeometry>,
    /// Reads it as exporters mean it, for the stations of defects.
    pub as_exported: Arc<SharedGeometry>,
    /// The least and the greatest precision that any record can have.
    pub precisions: [f64; 2],
    /// The greatest precision that a context has.
    pub greatest_stated: f64,
    /// The attributes by which faceted breps hold their shells.
    pub shell_roles: Vec<ReferenceRole>,
}

impl Measures {
    /// A unit that cannot be read is NaN, which leaves whatever needs that unit unjudged.
    pub fn read<'a>(model: &'a RecordReader<'a>) -> Self {
        let earlier_obstacle = model.take_obstacle();
        let mut owners = model.all("IfcProject").chain(model.all("IfcProjectLibrary"));
        let units = owners.find_map(ProjectUnits::read).unwrap_or_default();
        let stated =
            Vec::from_iter(model.all("IfcGeometricRepresentationContext").filter_map(precision::of_context));
        let precisions =
            [f64::min, f64::max].map(|pick| stated.iter().copied().fold(precision::DEFAULT, pick));
        let greatest_stated = stated.into_iter().fold(0.0, f64::max);
        model.take_obstacle();
        earlier_obstacle.and_then(|obstacle| model.meet::<()>(obstacle));
        let geometry = |is_literal| {
            let mut shared =
                SharedGeometry::new(model.records.size(), units.length(), units.size("PLANEANGLEUNIT"));
            shared.takes_parameters_literally = is_literal;
            Arc::new(shared)
        };
        Self {
            shared: geometry(true),
            as_exported: geometry(false),
            precisions,
            greatest_stated,
            shell_roles: gem001::shell_roles(model.records.release),
        }
    }
}

/// An IfcCartesianPoint that has been read.
#[derive(Clone, Copy, Default)]
pub(super) struct CachedPoint {
    id: u64,
    pub point: DVec3,
    /// The number of the last shell that has used the point, and its vertex there.
    pub vertex: (u32, u32),
}

/// The latest points that one thread has read.
pub(super) struct PointCache(Vec<CachedPoint>);

impl PointCache {
    /// The point with an id. Anything but an IfcCartesianPoint is an obstacle.
    #[inline(always)]
    pub fn get<'a>(&mut self, reader: &'a RecordReader<'a>, id: u64) -> Option<&mut CachedPoint> {
        let slot = &mut self.0[id as usize % CACHED_POINTS];
        if slot.id != id || id == 0 {
            let point = reader.find(id)?.point("Coordinates").or_else(|| reader.meet(Obstacle::WrongType))?;
            *slot = CachedPoint { id, point: point.into(), vertex: (0, 0) };
        }
        Some(slot)
    }
}

/// One thread's tools for the rules of geometry.
pub(crate) struct Inspector<'m> {
    pub(super) measures: &'m Measures,
    /// That of the record in hand, in the model's unit.
    pub(super) precision: f64,
    pub(super) cache: PointCache,
    pub(super) shell: Shell,
    /// What has been found on long curves, by the bits of the precision.
    pub(super) contacts: HashMap<(RecordIndex, u64), Option<Option<Contact>>>,
    /// Buffers that are used again for each record.
    pub(super) ids: Vec<u64>,
    pub(super) points: Vec<DVec3>,
}

impl<'m> Inspector<'m> {
    pub fn new(measures: &'m Measures) -> Self {
        let cache = PointCache(vec![CachedPoint::default(); CACHED_POINTS]);
        Self {
            measures,
            precision: 0.0,
            cache,
            shell: Shell::default(),
            contacts: HashMap::new(),
            ids: Vec::new(),
            points: Vec::new(),
        }
    }

    pub(super) fn geometry<'a>(&self, record: Node<'a>) -> Geometry<'a> {
        Geometry::new(record.reader, &self.measures.shared)
    }

    pub(super) fn length(&self, length: f64) -> String {
        length_in_words(length, self.measures.shared.length_unit)
    }

    /// How near two points are and where, in words that follow their names.
    pub(super) fn nearness(&self, first: DVec3, second: DVec3) -> String {
        let place = coordinates(first.to_array());
        match first.distance(second) {
            0.0 => format!("are both at {place}"),
            distance => format!("are {} apart, at {place}", self.length(distance)),
        }
    }

    /// Replaces `ids` with those in a list of points, and adds those points to `points`.
    #[inline]
    pub(super) fn add_points(&mut self, holder: Node<'_>, list: &'static str) -> Option<()> {
        self.ids.clear();
        holder.add_ids(list, &mut self.ids);
        for &id in &self.ids {
            self.points.push(self.cache.get(holder.reader, id)?.point);
        }
        Some(())
    }
}

/// Leaves the record in hand unjudged if there is no result.
pub(super) fn evaluated<T>(record: Node<'_>, result: Option<T>) -> Option<T> {
    result.or_else(|| record.reader.meet(Obstacle::Unevaluated))
}
