//! A model's alignments in the world, with their stations, and the nearest place on them to a point.

use glam::{DAffine3, DVec2, DVec3};
use hashbrown::HashMap;
use idsieve_index::records::Entity;
use idsieve_index::{Datum, Index, Row, Scope, Unit};
use idsieve_schema::{Release, loose_name};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::geometry::{Geometry, Layouts};
use super::path::Stop;
use crate::outcome::location::StationEquation;

const STATIONING: &str = "Pset_Stationing";
const PROPERTIES: [&str; 2] = ["Station", "HasIncreasingStation"];
/// How many stops the tree has in one leaf.
const LEAF: usize = 32;

pub(super) fn extend_scope(release: Release, scope: &mut Scope) {
    let referents = release.subtypes(&["IFCREFERENT"]);
    if !referents.is_empty() {
        // The index has what is nested, but not in which order.
        scope.classes = scope.classes | release.subtypes(&["IFCRELNESTS"]);
        for name in PROPERTIES {
            let owners = scope.property_names.entry(loose_name(name)).or_default();
            *owners = *owners | referents;
        }
    }
}

/// The ids that each object nests, in order.
pub(super) type Nested = HashMap<u64, Vec<u64>>;

/// An alignment in world coordinates and metres.
pub(super) struct Track {
    pub id: u64,
    pub name: String,
    pub layouts: Layouts,
    pub equations: Vec<StationEquation>,
}

impl Track {
    /// From its layouts, which is what stations are reckoned on, or else from its curve.
    pub fn of<'a>(
        alignment: Entity<'a>,
        geometry: &Geometry<'a>,
        nested: &Nested,
        length_unit: f64,
    ) -> Option<Self> {
        let inside = |id: u64| nested.get(&id).into_iter().flatten().map(|&own| geometry.finder.find(own));
        let layout = |class| inside(alignment.id).flatten().find(|own| own.class() == class);
        let segments = |layout: Option<Entity<'a>>| {
            let (listed, id) =
                layout.map(|own| (own.get("Segments").members().map(|own| own.entity()), own.id))?;
            let all = listed.chain(inside(id)).collect::<Option<Vec<_>>>()?;
            Some(Vec::from_iter(all.into_iter().filter(|own| !own.is("IfcReferent"))))
        };
        let [horizontal, vertical, cant] =
            ["IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"].map(layout);
        let designed = || {
            let [vertical, cants] = [vertical, cant].map(|layout| segments(layout).unwrap_or_default());
            let gauge = cant.and_then(|own| own.get("RailHeadDistance").number()).unwrap_or(f64::NAN);
            let start = horizontal?.get("StartDistAlong").number().unwrap_or(0.0);
            geometry.layouts(start, [&segments(horizontal)?, &vertical], (&cants, gauge))
        };
        let drawn = || {
            let items = alignment
                .get("Representation")
                .get("Representations")
                .entities()
                .flat_map(|own| own.get("Items").entities());
            let paths = alignment
                .get("Axis")
                .entity()
                .into_iter()
                .chain(items)
                .filter_map(|curve| geometry.path(curve));
            Some(Layouts {
                path: (*paths.min_by_key(|path| path.heights.is_empty())?).clone(),
                ..Layouts::default()
            })
        };
        let mut layouts = designed()
            .or_else(|| geometry.of_alignment_curve(alignment.get("Axis").entity()?))
            .or_else(drawn)?;
        let whole = [layouts.path.start(), layouts.path.end()];
        let ids = [Some(alignment), horizontal, vertical, cant].into_iter().flatten().map(|own| own.id);
        layouts.stretches.extend(ids.map(|id| (id, whole)));
        into_the_world(&mut layouts, geometry.placement(alignment.get("ObjectPlacement"))?, length_unit)?;
        let name = alignment.get("Name").text().filter(|name| !name.is_empty());
        Some(Self {
            id: alignment.id,
            name: name.map_or_else(|| format!("#{}", alignment.id), String::from),
            layouts,
            equations: Vec::new(),
        })
    }

    pub fn station(&self, distance: f64) -> f64 {
        let last = self.equations.partition_point(|own| own.distance <= distance).saturating_sub(1);
        self.equations.get(last).map_or(distance, |own| {
            own.station + (distance - own.distance) * if own.is_increasing { 1.0 } else { -1.0 }
        })
    }
}

fn into_the_world(layouts: &mut Layouts, placement: DAffine3, unit: f64) -> Option<()> {
    let turn = placement.x_axis.truncate().to_angle();
    for stop in &mut layouts.path.stops {
        let at = placement.transform_point3(stop.at.extend(0.0)).truncate() * unit;
        *stop = Stop { distance: stop.distance * unit, at, heading: stop.heading + turn };
    }
    let heights = &mut layouts.path.heights;
    heights.extend(heights.is_empty().then_some(DVec2::ZERO));
    heights.iter_mut().for_each(|height| *height = (*height + DVec2::Y * placement.translation.z) * unit);
    layouts.stretches.iter_mut().for_each(|(_, ends)| *ends = ends.map(|end| end * unit));
    layouts.gaps.iter_mut().for_each(|(distance, _)| *distance *= unit);
    layouts
        .path
        .stops
        .iter()
        .all(|stop| stop.at.abs().max_element() < 1e12 && stop.at.is_finite())
        .then_some(())
}

/// Some stops that follow each other.
struct Leaf {
    track: usize,
    stops: Vec<Stop>,
}

/// The place on an alignment that is nearest to a point.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub track: usize,
    pub distance: f64,
    pub offset: f64,
    squared: f64,
}

impl Leaf {
    fn foot(&self, point: DVec2) -> Option<Foot> {
        let on_piece = |pair: &[Stop]| {
            let (way, from_start) = (pair[1].at - pair[0].at, point - pair[0].at);
            let share = (from_start.dot(way) / way.length_squared()).clamp(0.0, 1.0);
            let squared = from_start.distance_squared(way * share);
            let distance = pair[0].distance + (pair[1].distance - pair[0].distance) * share;
            let offset = squared.sqrt().copysign(way.perp_dot(from_start));
            (pair[1].distance > pair[0].distance && squared.is_finite()).then_some(Foot {
                track: self.track,
                distance,
                offset,
                squared,
            })
        };
        self.stops.windows(2).filter_map(on_piece).min_by(|a, b| a.squared.total_cmp(&b.squared))
    }
}

impl RTreeObject for Leaf {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        let corner = |pick: fn(DVec2, DVec2) -> DVec2| {
            self.stops.iter().map(|stop| stop.at).reduce(pick).unwrap_or_default().into()
        };
        AABB::from_corners(corner(DVec2::min), corner(DVec2::max))
    }
}

impl PointDistance for Leaf {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        self.foot((*point).into()).map_or(f64::MAX, |foot| foot.squared)
    }
}

pub(super) struct Tracks {
    pub all: Vec<Track>,
    tree: RTree<rstar::primitives::CachedEnvelope<Leaf>>,
    /// By the id of an alignment, a layout or a segment: its track, and the distances that it lies between.
    stretches: HashMap<u64, (usize, [f64; 2])>,
}

impl Tracks {
    pub fn new(all: Vec<Track>) -> Self {
        let (mut leaves, mut stretches, mut lines) = (Vec::new(), HashMap::new(), hashbrown::HashSet::new());
        for (track, Track { layouts, .. }) in all.iter().enumerate() {
            let stops = &layouts.path.stops;
            stretches.extend(layouts.stretches.iter().map(|&(id, ends)| (id, (track, ends))));
            // Of several alignments on one line, as vertical variants are, the first gives the stations.
            let line =
                [0, stops.len() / 2, stops.len() - 1].map(|at| stops[at].at.to_array().map(f64::to_bits));
            let firsts = (0..stops.len()).step_by(LEAF).filter(|_| !lines.contains(&line));
            leaves.extend(
                firsts.map(|first| Leaf {
                    track,
                    stops: stops[first..stops.len().min(first + LEAF + 1)].into(),
                }),
            );
            lines.insert(line);
        }
        Self {
            all,
            tree: RTree::bulk_load(leaves.into_iter().map(rstar::primitives::CachedEnvelope::new).collect()),
            stretches,
        }
    }

    /// Beyond an end, it is on the line that runs straight on.
    pub fn foot(&self, point: DVec2) -> Option<Foot> {
        let foot = self.tree.nearest_neighbor(point.to_array())?.foot(point)?;
        let path = &self.all[foot.track].layouts.path;
        if foot.distance > path.start() && foot.distance < path.end() {
            return Some(foot);
        }
        let end = path.frame(foot.distance)?;
        let (left, from_end) = (end.y_axis.truncate(), point - end.translation.truncate());
        Some(Foot { distance: foot.distance - from_end.dot(left.perp()), offset: from_end.dot(left), ..foot })
    }

    /// The points of an alignment, a layout or a segment.
    pub fn points(&self, id: u64) -> Option<Vec<DVec3>> {
        let &(track, [from, to]) = self.stretches.get(&id)?;
        Some(self.all[track].layouts.path.points(from, to).collect())
    }

    /// Each referent that has a station gives one to its alignment from there on.
    pub fn add_stations<'a>(
        &mut self,
        index: &Index,
        geometry: impl Fn() -> Geometry<'a>,
        nested: &Nested,
        length_unit: f64,
    ) {
        let [stations, senses] = PROPERTIES.map(|name| stationing(index, name));
        let inside = |(position, track): (usize, &Track)| {
            nested.get(&track.id).into_iter().flatten().map(move |&id| (id, position))
        };
        let hosts: HashMap<u64, usize> = self.all.iter().enumerate().flat_map(inside).collect();
        for row in index.rows_of(index.release.subtypes(&["IFCREFERENT"])) {
            let geometry = geometry();
            let Some(referent) = geometry.finder.find(index.instance_id(row)) else { continue };
            let station = match stations.get(&row) {
                Some(Datum::Real(real)) if matches!(real.unit, Unit::Declared(_)) => Some(real.si),
                Some(Datum::Real(real)) => Some(real.stored * length_unit),
                _ => referent.get("RestartDistance").number().map(|own| own * length_unit),
            };
            let Some(station) = station.filter(|own| own.is_finite()) else { continue };
            let placement = referent.get("ObjectPlacement");
            let measured = if placement.is_set() {
                placement.entity().and_then(Geometry::distance_of)
            } else {
                Some(0.0)
            };
            let place = match hosts.get(&referent.id).zip(measured) {
                Some((&track, along)) => {
                    Some((track, self.all[track].layouts.path.start() + along * length_unit))
                }
                None => {
                    let point = geometry.placement(placement).filter(|_| placement.is_set());
                    point
                        .and_then(|own| self.foot(own.translation.truncate() * length_unit))
                        .map(|foot| (foot.track, foot.distance))
                }
            };
            if let Some((track, distance)) = place {
                let is_increasing = senses.get(&row) != Some(&Datum::Boolean(false));
                self.all[track].equations.push(StationEquation { distance, station, is_increasing });
            }
        }
        self.all
            .iter_mut()
            .for_each(|track| track.equations.sort_by(|a, b| a.distance.total_cmp(&b.distance)));
    }
}

/// Each row's own value of a property of stationing.
fn stationing<'a>(index: &'a Index, name: &str) -> HashMap<Row, Datum<'a>> {
    let (properties, mut values) = (&index.properties, HashMap::new());
    let set = properties.sets.names.find(0..properties.sets.names.count(), STATIONING);
    let column = set.and_then(|set| properties.names.find(properties.columns(set), name));
    for entry in column.into_iter().flat_map(|column| properties.entries(column)) {
        let value = properties.value(entry).items().next().map_or(Datum::Null, |item| item.datum);
        properties.for_each_owner(entry, |row| _ = values.insert(row, value));
    }
    values
}
