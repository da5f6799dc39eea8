//! One model as a place: its units, map and alignments, and from those where any object is.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec2, DVec3};
use hashbrown::HashMap;
use idsieve_index::meaning::alignments::{Alignment, Alignments, Nesting};
use idsieve_index::meaning::georeference::{MapConversion, plane_code};
use idsieve_index::meaning::{Geometry, SharedGeometry};
use idsieve_index::records::{Directory, Node, ParseCache, RecordReader, Records, Text};
use idsieve_index::{Index, Relation, Row};
use idsieve_schema::epsg;
use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::outline::{footprints, simplified};
use super::referents;
use crate::outcome::location::{AlignmentLine, Drawing, Location, MapSystem, millimetres};
use crate::outcome::words::count;

const PARTS: [Relation; 3] = [Relation::Aggregates, Relation::Nests, Relation::Contains];
/// An object without a shape takes the box of at most so many parts, spread evenly. In a large model, a storey or a
/// site takes fewer, since it may hold all of the model.
const MOST_PARTS: u64 = 20_000;
const MOST_PARTS_OF_A_PLACE: u64 = 24;
/// The outline is of at most so many elements, and of about so many bytes of the file.
const OUTLINED: u64 = 5000;
const OUTLINED_BYTES: u64 = 16 << 20;
/// They come from at most so many places in the file, since in a browser or on a share each place costs a millisecond.
const OUTLINED_PLACES: u64 = 500;
/// The most points of all alignments in a plan, roughly.
const LINE_POINTS: usize = 40_000;

/// The way from the model's world to its map.
struct Map {
    /// From metres to metres.
    conversion: DAffine3,
    system: MapSystem,
}

impl Map {
    fn new(conversion: MapConversion, length_unit: f64) -> Option<Self> {
        let unit = plane_code(&conversion.system).and_then(|code| epsg::with_code(code)?.unit).unwrap_or(1.0);
        Some(Self {
            conversion: conversion.transform(length_unit)?,
            system: MapSystem { name: conversion.system, unit },
        })
    }
}

pub(super) struct Site {
    index: Arc<Index>,
    directory: Arc<Directory>,
    shared: Arc<SharedGeometry>,
    map: Option<Map>,
    alignments: Alignments,
    /// The row of each object that has parts.
    wholes: OnceLock<HashMap<u64, Row>>,
}

/// At most so many rows, spread evenly from the first to the last.
fn spread(rows: &RoaringBitmap, most: u64) -> Vec<Row> {
    let (all, most) = (rows.len(), most.max(1));
    if all <= most {
        return rows.iter().collect();
    }
    (0..most).filter_map(|step| rows.select((step * (all - 1) / (most - 1).max(1)) as u32)).collect()
}

/// Like [`spread`], in runs of neighbours.
fn spread_in_runs(rows: &RoaringBitmap, most: u64) -> RoaringBitmap {
    if rows.len() <= most {
        return rows.clone();
    }
    let length = most.div_ceil(OUTLINED_PLACES).max(1);
    let run = |first: Row| rows.range(first..).take(length as usize);
    spread(rows, most / length).into_iter().flat_map(run).collect()
}

fn corners(points: &[DVec3]) -> Option<[DVec3; 2]> {
    let is_sound = points.iter().all(|point| point.is_finite() && point.abs().max_element() < 1e12);
    let first = *points.first().filter(|_| is_sound)?;
    Some(points.iter().fold([first; 2], |[low, high], &point| [low.min(point), high.max(point)]))
}

/// Visits the records with some ids in parallel. Neighbours share a reader, since they share much of their geometry.
/// It gives nothing if the text cannot be read.
fn map_records<R: Send>(
    records: &Records<'_>,
    ids: &[u64],
    visit: impl for<'a> Fn(Node<'a>) -> Option<R> + Sync,
) -> Vec<Option<R>> {
    let of_chunk = |ids: &[u64]| {
        let mut results = Vec::new();
        let each =
            ParseCache::new(records).each(ids, |reader, &id| results.push(reader.find(id).and_then(&visit)));
        each.ok().map(|()| results)
    };
    let size = ids.len().div_ceil(8 * rayon::current_num_threads()).clamp(1, 512);
    let chunks: Option<Vec<_>> = ids.par_chunks(size).with_max_len(1).map(of_chunk).collect();
    chunks.into_iter().flatten().flatten().collect()
}

fn ids_of(index: &Index, class: &str) -> Vec<u64> {
    index.rows_of(index.release.subtypes(&[class])).iter().map(|row| index.instance_id(row)).collect()
}

/// That of the three-dimensional context, if several contexts have one.
fn map_conversion<'a>(index: &Index, reader: &'a RecordReader<'a>) -> Option<MapConversion> {
    let operations =
        ids_of(index, "IFCCOORDINATEOPERATION").into_iter().take(100).filter_map(|id| reader.find(id));
    let is_flat = |operation: &Node<'_>| {
        operation.get("SourceCRS").get("CoordinateSpaceDimension").number() != Some(3.0)
    };
    operations.min_by_key(is_flat).map(MapConversion::read).or_else(|| index.map_conversion_in_sets())
}

fn alignments(index: &Index, records: &Records<'_>, shared: &Arc<SharedGeometry>) -> Alignments {
    let ids = ids_of(index, "IFCALIGNMENT");
    if ids.is_empty() {
        return Alignments::new(Vec::new());
    }
    let nesting = Nesting::new(
        map_records(records, &ids_of(index, "IFCRELNESTS"), Nesting::read).into_iter().flatten(),
    );
    let all = map_records(records, &ids, |record| {
        Alignment::read(record, &Geometry::new(record.reader, shared), &nesting)
    });
    let mut alignments = Alignments::new(all.into_iter().flatten().collect());
    _ = ParseCache::new(records).each([referents::all(index, shared.length_unit)], |reader, referents| {
        alignments.add_referents(&referents, &nesting, || Geometry::new(reader, shared));
    });
    alignments
}

impl Site {
    pub fn new(index: Arc<Index>, directory: Arc<Directory>, text: &Text) -> Self {
        let records = &Records::through(&directory, text, index.release);
        let [length_unit, angle_unit] = ["LENGTHUNIT", "PLANEANGLEUNIT"]
            .map(|unit_type| index.project_unit(unit_type).map_or(1.0, |(_, size)| size));
        let mut shared = SharedGeometry::new(length_unit, angle_unit);
        let mut cache = ParseCache::new(records);
        let mut conversion = None;
        // What cannot be read has no location, and that is all that comes of it.
        _ = cache.each(ids_of(&index, "IFCGRID"), |reader, id| {
            reader.find(id).into_iter().for_each(|grid| shared.add_grid(grid))
        });
        _ = cache.each([()], |reader, ()| conversion = map_conversion(&index, reader));
        let map = conversion.and_then(|conversion| Map::new(conversion, shared.length_unit));
        let shared = Arc::new(shared);
        let alignments = alignments(&index, records, &shared);
        drop(cache);
        Self { index, directory, shared, map, alignments, wholes: OnceLock::new() }
    }

    fn records<'a>(&'a self, text: &'a Text) -> Records<'a> {
        Records::through(&self.directory, text, self.index.release)
    }

    /// The points of a product's own shape, in the world and in metres.
    fn body<'a>(&self, geometry: &Geometry<'a>, product: Node<'a>) -> Option<Vec<DVec3>> {
        let (placement, mut points) =
            (geometry.placement(product.get("ObjectPlacement"))?, geometry.shape(product));
        points
            .iter_mut()
            .for_each(|point| *point = placement.transform_point3(*point) * self.shared.length_unit);
        (!geometry.is_exhausted()).then_some(points)
    }

    /// `above` are the wholes that led here, and `parts` is how many objects it may still look at.
    fn bounds(&self, object: Node<'_>, above: &mut Vec<u64>, parts: u64) -> Option<[DVec3; 2]> {
        let geometry = Geometry::new(object.reader, &self.shared);
        // A vertical segment's own shape is drawn over the distance, and not in the world.
        if let Some(points) = self.alignments.points(object.id()) {
            return corners(&points);
        }
        let has_shape = object.get("Representation").is_set();
        let own = has_shape.then(|| corners(&self.body(&geometry, object)?)).flatten();
        let placed = || {
            let point =
                geometry.placement(object.get("ObjectPlacement"))?.translation * self.shared.length_unit;
            // Exporters leave at the origin whatever they do not place.
            corners(&[point]).filter(|_| !has_shape && point != DVec3::ZERO)
        };
        own.or_else(|| self.of_parts(object, above, parts)).or_else(placed)
    }

    fn of_parts(&self, whole: Node<'_>, above: &mut Vec<u64>, most: u64) -> Option<[DVec3; 2]> {
        let index = &self.index;
        let rows = || PARTS.map(|relation| index.relation(relation).keys()).union();
        let wholes =
            self.wholes.get_or_init(|| rows().iter().map(|row| (index.instance_id(row), row)).collect());
        let row = *wholes.get(&whole.id()).filter(|_| above.len() < 16 && !above.contains(&whole.id()))?;
        let is_large = u64::from(index.file_row()) > MOST_PARTS && !whole.is("IfcElement");
        let most = if is_large { most.min(MOST_PARTS_OF_A_PLACE) } else { most };
        let parts = spread(&PARTS.map(|relation| index.relation(relation).get(row)).union(), most);
        // Those that have no parts themselves leave their share to those that do.
        let is_whole = |row: &&Row| wholes.contains_key(&index.instance_id(**row));
        let share = (most - parts.len() as u64) / parts.iter().filter(is_whole).count().max(1) as u64;
        above.push(whole.id());
        let boxes: Vec<_> = parts
            .iter()
            .filter_map(|&part| self.bounds(whole.reader.find(index.instance_id(part))?, above, share.max(1)))
            .collect();
        above.pop();
        corners(boxes.as_flattened())
    }

    pub fn locate(&self, text: &Text, ids: &[u64]) -> Vec<Option<Location>> {
        map_records(&self.records(text), ids, |object| {
            let [low, high] = self.bounds(object, &mut Vec::new(), MOST_PARTS)?;
            let (centre, rounded) = (low.midpoint(high), |point: DVec3| point.to_array().map(millimetres));
            let foot = self
                .alignments
                .foot(centre.truncate())
                .map(|foot| (foot, &self.alignments.all[foot.alignment]));
            Some(Location {
                min: rounded(low),
                max: rounded(high),
                map: self.map.as_ref().map(|map| rounded(map.conversion.transform_point3(centre))),
                alignment: foot.map(|(_, track)| track.name.clone()),
                station: foot.map(|(foot, track)| millimetres(track.station(foot.distance))),
                offset: foot.map(|(foot, _)| millimetres(foot.offset)),
                track: foot.map(|(foot, _)| foot.alignment),
            })
        })
    }

    pub fn system(&self) -> Option<MapSystem> {
        self.map.as_ref().map(|map| map.system.clone())
    }

    pub fn plan(&self, text: &Text) -> Drawing {
        let (index, release) = (&self.index, self.index.release);
        let elements = index
            .rows_of(release.subtypes(&["IFCELEMENT"]) - release.subtypes(&["IFCFEATUREELEMENTSUBTRACTION"]));
        let affordable =
            u128::from(elements.len()) * u128::from(OUTLINED_BYTES) / u128::from(text.size().max(1));
        let mut ids: Vec<u64> = spread_in_runs(&elements, affordable.min(OUTLINED.into()) as u64)
            .iter()
            .map(|row| index.instance_id(row))
            .collect();
        ids.sort_unstable();
        let outline = map_records(&self.records(text), &ids, |element| {
            let points = self.body(&Geometry::new(element.reader, &self.shared), element)?;
            corners(&points).map(|_| footprints(&points))
        });
        let mut notes = Vec::new();
        if (ids.len() as u64) < elements.len() {
            notes.push(format!(
                "The outline is drawn from {} of the {} elements.",
                count(ids.len() as u64),
                count(elements.len())
            ));
        }
        for track in &self.alignments.all {
            let widest = track.layouts.gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            notes.extend(widest.map(|&(distance, gap)| {
                let (gaps, station) = (track.layouts.gaps.len(), track.station(distance));
                format!("'{}' has gaps between its segments: {gaps}, the widest {gap:.2} m at station {station:.0}.", track.name)
            }));
        }
        let lines = |tolerance| {
            let line = |track: &Alignment| AlignmentLine {
                name: track.name.clone(),
                points: simplified(&track.layouts.path.points, tolerance),
                equations: track
                    .equations
                    .iter()
                    .map(|equation| {
                        (equation.distance, equation.station, if equation.is_increasing { 1 } else { -1 })
                    })
                    .collect(),
            };
            Vec::from_iter(self.alignments.all.iter().map(line))
        };
        let is_small = |lines: &Vec<AlignmentLine>| {
            lines.iter().map(|line| line.points.len()).sum::<usize>() <= LINE_POINTS
        };
        let north =
            |map: &Map| map.conversion.inverse().transform_vector3(DVec3::Y).truncate().try_normalize();
        Drawing {
            alignments: [0.02, 0.3].into_iter().map(lines).find(is_small).unwrap_or_else(|| lines(3.0)),
            outline: outline.into_iter().flatten().flatten().filter(|corners| corners.len() > 1).collect(),
            north: self.map.as_ref().and_then(north).map(DVec2::into),
            notes,
        }
    }
}
