//! One model as a place: its units, map and alignments, and from those where any object is.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3};
use hashbrown::HashMap;
use idsieve_index::records::{Directory, Entity, Finder, Text};
use idsieve_index::{Index, Relation, Row};
use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::geometry::{Geometry, Shared};
use super::map::Map;
use super::outline::{footprints, simplified};
use super::tracks::{Nested, Track, Tracks};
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

pub(super) struct Site {
    index: Arc<Index>,
    directory: Arc<Directory>,
    shared: Arc<Shared>,
    map: Option<Map>,
    tracks: Tracks,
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

impl Site {
    pub fn new(index: Arc<Index>, directory: Arc<Directory>, text: &Text) -> Self {
        let unit = |name: &str| index.summary.units.iter().find(|own| own.0 == name).map_or(1.0, |own| own.2);
        let mut shared = Shared::new(unit("LENGTHUNIT"), unit("PLANEANGLEUNIT"));
        let (length_unit, tracks) = (shared.length_unit, Tracks::new(Vec::new()));
        let mut site = Self {
            index: index.clone(),
            directory,
            shared: Arc::default(),
            map: None,
            tracks,
            wholes: OnceLock::new(),
        };
        let ids = |class| {
            Vec::from_iter(
                index.rows_of(index.release.subtypes(&[class])).iter().map(|row| index.instance_id(row)),
            )
        };
        let axes = site.each(text, &ids("IFCGRID"), |finder, id| {
            let grid = finder.find(id)?;
            Some(
                ["UAxes", "VAxes", "WAxes"]
                    .into_iter()
                    .flat_map(|name| grid.get(name).members())
                    .filter_map(|axis| Some((axis.id()?, id)))
                    .collect::<Vec<_>>(),
            )
        });
        shared.grids = axes.into_iter().flatten().flatten().collect();
        site.shared = Arc::new(shared);
        site.map = site.each(text, &[0], |finder, _| Map::of(&index, finder, length_unit)).pop().flatten();
        let alignments = ids("IFCALIGNMENT");
        if alignments.is_empty() {
            return site;
        }
        let mut nested = Nested::new();
        let nests = site.each(text, &ids("IFCRELNESTS"), |finder, id| {
            let nests = finder.find(id)?;
            let host = nests
                .get("RelatingObject")
                .entity()
                .filter(|host| host.class().starts_with("IfcAlignment"))?;
            Some((host.id, Vec::from_iter(nests.get("RelatedObjects").members().filter_map(|own| own.id()))))
        });
        nests.into_iter().flatten().for_each(|(host, own)| nested.entry(host).or_default().extend(own));
        let track = |&id: &u64| {
            site.each(text, &[id], |finder, id| {
                Track::of(finder.find(id)?, &Geometry::new(finder, &site.shared), &nested, length_unit)
            })
        };
        let mut tracks = Tracks::new(alignments.par_iter().flat_map_iter(track).flatten().collect());
        site.directory.map((text, index.release), [()], |finder, ()| {
            tracks.add_stations(&index, || Geometry::new(finder, &site.shared), &nested, length_unit)
        });
        Self { tracks, ..site }
    }

    /// Neighbours share a finder, since they share much of their geometry.
    fn each<R: Send>(
        &self,
        text: &Text,
        ids: &[u64],
        visit: impl for<'a> Fn(&'a Finder<'a>, u64) -> R + Sync,
    ) -> Vec<R> {
        let size = ids.len().div_ceil(8 * rayon::current_num_threads()).clamp(1, 512);
        let of_lot =
            |ids: &[u64]| self.directory.map((text, self.index.release), ids.iter().copied(), &visit);
        ids.par_chunks(size).with_max_len(1).flat_map_iter(of_lot).collect()
    }

    /// The points of a product's own shape, in the world and in metres.
    fn body<'a>(&self, geometry: &Geometry<'a>, product: Entity<'a>) -> Option<Vec<DVec3>> {
        let (placement, mut points) =
            (geometry.placement(product.get("ObjectPlacement"))?, geometry.shape(product));
        points
            .iter_mut()
            .for_each(|point| *point = placement.transform_point3(*point) * self.shared.length_unit);
        (!geometry.is_exhausted()).then_some(points)
    }

    /// `above` are the wholes that led here, and `parts` is how many objects it may still look at.
    fn bounds<'a>(
        &self,
        finder: &'a Finder<'a>,
        id: u64,
        above: &mut Vec<u64>,
        parts: u64,
    ) -> Option<[DVec3; 2]> {
        let (object, geometry) = (finder.find(id)?, Geometry::new(finder, &self.shared));
        // A vertical segment's own shape is drawn over the distance, and not in the world.
        if let Some(points) = self.tracks.points(id) {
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
        own.or_else(|| self.of_parts(finder, object, above, parts)).or_else(placed)
    }

    fn of_parts<'a>(
        &self,
        finder: &'a Finder<'a>,
        whole: Entity<'a>,
        above: &mut Vec<u64>,
        most: u64,
    ) -> Option<[DVec3; 2]> {
        let index = &self.index;
        let rows = || PARTS.map(|relation| index.relation(relation).keys()).union();
        let wholes =
            self.wholes.get_or_init(|| rows().iter().map(|row| (index.instance_id(row), row)).collect());
        let row = *wholes.get(&whole.id).filter(|_| above.len() < 16 && !above.contains(&whole.id))?;
        let is_large = u64::from(index.file_row()) > MOST_PARTS && !whole.is("IfcElement");
        let most = if is_large { most.min(MOST_PARTS_OF_A_PLACE) } else { most };
        let parts = spread(&PARTS.map(|relation| index.relation(relation).get(row)).union(), most);
        // Those that have no parts themselves leave their share to those that do.
        let is_whole = |row: &&Row| wholes.contains_key(&index.instance_id(**row));
        let share = (most - parts.len() as u64) / parts.iter().filter(is_whole).count().max(1) as u64;
        above.push(whole.id);
        let boxes: Vec<_> = parts
            .iter()
            .filter_map(|&part| self.bounds(finder, index.instance_id(part), above, share.max(1)))
            .collect();
        above.pop();
        corners(boxes.as_flattened())
    }

    pub fn locate(&self, text: &Text, ids: &[u64]) -> Vec<Option<Location>> {
        self.each(text, ids, |finder, id| {
            let [low, high] = self.bounds(finder, id, &mut Vec::new(), MOST_PARTS)?;
            let (centre, rounded) = (low.midpoint(high), |point: DVec3| point.to_array().map(millimetres));
            let foot = self.tracks.foot(centre.truncate()).map(|foot| (foot, &self.tracks.all[foot.track]));
            Some(Location {
                min: rounded(low),
                max: rounded(high),
                map: self.map.as_ref().map(|map| rounded(map.conversion.transform_point3(centre))),
                alignment: foot.map(|(_, track)| track.name.clone()),
                station: foot.map(|(foot, track)| millimetres(track.station(foot.distance))),
                offset: foot.map(|(foot, _)| millimetres(foot.offset)),
                track: foot.map(|(foot, _)| foot.track),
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
        let outline = self.each(text, &ids, |finder, id| {
            let points = self.body(&Geometry::new(finder, &self.shared), finder.find(id)?)?;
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
        for track in &self.tracks.all {
            let widest = track.layouts.gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            notes.extend(widest.map(|&(distance, gap)| {
                let (gaps, station) = (track.layouts.gaps.len(), track.station(distance));
                format!("'{}' has gaps between its segments: {gaps}, the widest {gap:.2} m at station {station:.0}.", track.name)
            }));
        }
        let lines = |tolerance| {
            let line = |track: &Track| AlignmentLine {
                name: track.name.clone(),
                points: simplified(&track.layouts.path.stops, tolerance),
                equations: track.equations.clone(),
            };
            Vec::from_iter(self.tracks.all.iter().map(line))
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
