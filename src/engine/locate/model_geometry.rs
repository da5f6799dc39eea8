//! A model's units, map and alignments, which are read once, and from those the location of any object.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};
use hashbrown::HashMap;
use idsieve_index::meaning::alignments::{Alignment, AlignmentCurves, Alignments, Nesting};
use idsieve_index::meaning::{Geometry, SharedGeometry};
use idsieve_index::records::{Directory, ModelText, Node, ParseCache, Records};
use idsieve_index::{Index, Relation, Row};
use rayon::prelude::*;

use super::map::ModelMap;
use super::referents;
use crate::outcome::{Located, Location, MapSystem, StationUnit, millimetres};

/// These span the whole line, so the station of their centre would say nothing.
const WITHOUT_STATION: [&str; 5] =
    ["IfcProject", "IfcAlignment", "IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"];

/// What is read once of a model, so that any of its objects can be located.
pub(super) struct ModelGeometry {
    pub index: Arc<Index>,
    directory: Arc<Directory>,
    pub shared: Arc<SharedGeometry>,
    pub map: ModelMap,
    pub alignments: Alignments,
    /// The row of each object that has parts, by id.
    pub wholes: OnceLock<HashMap<u64, Row>>,
}

/// Visits the records with some ids in parallel. Neighbours share a reader, since they share much of their geometry.
/// The result is empty if the text cannot be read.
pub(super) fn map_records<R: Send>(
    records: &Records<'_>,
    ids: &[u64],
    visit: impl for<'a> Fn(Node<'a>) -> Option<R> + Sync,
) -> Vec<Option<R>> {
    let visit_chunk = |ids: &[u64]| {
        let mut results = Vec::new();
        let each =
            ParseCache::new(records).each(ids, |reader, &id| results.push(reader.find(id).and_then(&visit)));
        each.ok().map(|()| results)
    };
    let size = ids.len().div_ceil(8 * rayon::current_num_threads()).clamp(1, 512);
    let chunks: Option<Vec<_>> = ids.par_chunks(size).with_max_len(1).map(visit_chunk).collect();
    chunks.into_iter().flatten().flatten().collect()
}

fn ids_of(index: &Index, class: &str) -> Vec<u64> {
    index.rows_of(index.release.subtypes(&[class])).iter().map(|row| index.instance_id(row)).collect()
}

/// Reads every alignment, with the station equations of its referents.
fn read_alignments(index: &Index, records: &Records<'_>, shared: &Arc<SharedGeometry>) -> Alignments {
    let ids = ids_of(index, "IFCALIGNMENT");
    if ids.is_empty() {
        return Alignments::new(Vec::new());
    }
    let mut nesting = Nesting::new(
        map_records(records, &ids_of(index, "IFCRELNESTS"), Nesting::read).into_iter().flatten(),
    );
    for parent in &index.rows_of(index.release.subtypes(&["IFCALIGNMENT"])) {
        for child in &index.relation(Relation::Aggregates).get(parent) {
            nesting.add_part(index.instance_id(parent), index.instance_id(child));
        }
    }
    let curves = map_records(records, &ids, |record| Some(AlignmentCurves::read(record, &nesting)));
    shared.set_alignment_curves(curves.into_iter().flatten());
    let all = map_records(records, &ids, |record| {
        Alignment::read(record, &Geometry::new(record.reader, shared), &nesting)
    });
    let mut alignments = Alignments::new(all.into_iter().flatten().collect());
    _ = ParseCache::new(records).each([referents::read(index, shared.length_unit)], |reader, referents| {
        alignments.add_referents(&referents, &nesting, || Geometry::new(reader, shared));
    });
    alignments
}

impl ModelGeometry {
    pub fn new(index: Arc<Index>, directory: Arc<Directory>, text: &ModelText) -> Self {
        let records = &Records::through(&directory, text, index.release);
        let [length_unit, angle_unit] = ["LENGTHUNIT", "PLANEANGLEUNIT"]
            .map(|unit_type| index.project_unit(unit_type).map_or(1.0, |(_, size)| size));
        let mut shared = SharedGeometry::new(text.size(), length_unit, angle_unit);
        let mut cache = ParseCache::new(records);
        // Errors are ignored: a record that cannot be read only leaves objects without a location.
        _ = cache.each(ids_of(&index, "IFCGRID"), |reader, id| {
            reader.find(id).into_iter().for_each(|grid| shared.add_grid(grid))
        });
        let shared = Arc::new(shared);
        let alignments = read_alignments(&index, records, &shared);
        let mut map = ModelMap::default();
        _ = cache.each([()], |reader, ()| map = ModelMap::read(&index, reader, &shared));
        drop(cache);
        Self { index, directory, shared, map, alignments, wholes: OnceLock::new() }
    }

    pub fn records<'a>(&'a self, text: &'a ModelText) -> Records<'a> {
        Records::through(&self.directory, text, self.index.release)
    }

    /// Each object's box, and the map coordinates, station and offset of the box's centre.
    pub fn locate(&self, text: &ModelText, ids: &[u64]) -> Vec<Located> {
        let found = map_records(&self.records(text), ids, |object| Some(self.location(object)));
        found
            .into_iter()
            .map(|located| located.unwrap_or(Err("it is not an object in the model".into())))
            .collect()
    }

    fn location(&self, object: Node<'_>) -> Located {
        Ok(self.location_of_box(self.whole_bounds(object)?, !WITHOUT_STATION.contains(&object.class_name())))
    }

    /// See [`Locate::locate_spots`](crate::outcome::Locate::locate_spots). The result is empty if the text cannot be read.
    pub fn locate_spots(&self, text: &ModelText, spots: &[(u64, [f64; 3])]) -> Vec<Option<Location>> {
        let ids = Vec::from_iter(spots.iter().map(|&(id, _)| id));
        let placements = map_records(&self.records(text), &ids, |object| {
            let placement = object.has_attribute("ObjectPlacement").then(|| object.get("ObjectPlacement"))?;
            Geometry::new(object.reader, &self.shared).placement(placement)
        });
        let location = |(placement, &(_, spot)): (Option<DAffine3>, &(u64, [f64; 3]))| {
            let point = placement?.transform_point3(spot.into()) * self.shared.length_unit;
            Some(self.location_of_box(bounding_box(&[point])?, true))
        };
        placements.into_iter().zip(spots).map(location).collect()
    }

    fn location_of_box(&self, [low, high]: [DVec3; 2], has_station: bool) -> Location {
        let centre = low.midpoint(high);
        let rounded = |point: DVec3| point.to_array().map(millimetres);
        let foot = self.alignments.nearest_foot(centre.truncate());
        let foot = foot.filter(|_| has_station);
        let alignments = &self.alignments.all;
        Location {
            min: rounded(low),
            max: rounded(high),
            map: self.map.transform.map(|transform| rounded(transform.transform_point3(centre))),
            alignment: foot.map(|foot| alignments[foot.alignment].name.clone()),
            station: foot.map(|foot| millimetres(alignments[foot.alignment].station(foot.distance))),
            offset: foot.map(|foot| millimetres(foot.offset)),
            track: foot.and_then(|foot| self.alignments.distinct.binary_search(&foot.alignment).ok()),
            station_unit: self.station_unit(),
        }
    }

    pub fn station_unit(&self) -> StationUnit {
        StationUnit::for_model(self.shared.length_unit)
    }

    pub fn system(&self) -> Option<MapSystem> {
        self.map.transform.map(|_| self.map.system.clone())
    }
}

/// The lowest and highest corner. There is no box without points, or if a coordinate is absurd.
pub(super) fn bounding_box(points: &[DVec3]) -> Option<[DVec3; 2]> {
    let is_sound = points.iter().all(|point| point.is_finite() && point.abs().max_element() < 1e12);
    let first = *points.first().filter(|_| is_sound)?;
    Some(points.iter().fold([first; 2], |[low, high], &point| [low.min(point), high.max(point)]))
}
