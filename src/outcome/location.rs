//! Where objects are. A location is worked out only for an object that a report lists.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::object::Object;

/// Where an object is. Lengths are metres, and what the model does not give is `None`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The lower corner of the object's box in the model's world coordinates, with openings not cut.
    pub min: [f64; 3],
    /// The upper corner.
    pub max: [f64; 3],
    /// The easting, northing and height of the box's centre.
    pub map: Option<[f64; 3]>,
    /// The name of the alignment that is nearest to the centre.
    pub alignment: Option<String>,
    /// The station on that alignment.
    pub station: Option<f64>,
    /// The distance from that alignment, with left positive.
    pub offset: Option<f64>,
    /// The position of that alignment in [`Drawing::alignments`].
    #[serde(skip)]
    pub(crate) track: Option<usize>,
    #[serde(skip)]
    pub(crate) station_unit: StationUnit,
}

/// Why an object has no location, in plain words.
pub(crate) type NoLocation = Cow<'static, str>;

/// An object's location, or why it has none.
pub(crate) type Located = Result<Location, NoLocation>;

/// What stands in the place of a location in a text or a table.
pub(crate) fn no_location(why: &str) -> String {
    format!("no location: {why}")
}

/// The unit in which stations and offsets are written for people.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum StationUnit {
    #[default]
    Metre,
    /// The international or the US survey foot, with its size in metres.
    Foot(f64),
}

impl StationUnit {
    /// For a model whose unit of length is so many metres.
    pub fn for_model(length_unit: f64) -> Self {
        if (length_unit - 0.3048).abs() < 1e-5 { Self::Foot(length_unit) } else { Self::Metre }
    }

    /// The size in metres.
    pub fn size(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Foot(size) => size,
        }
    }

    /// `km 12+345`, or in hundreds of feet `station 112+50`.
    pub fn station(self, metres: f64) -> String {
        let whole = (metres / self.size()).abs().round() as u64;
        let sign = if metres < 0.0 && whole > 0 { "-" } else { "" };
        match self {
            Self::Metre => format!("km {sign}{}+{:03}", whole / 1000, whole % 1000),
            Self::Foot(_) => format!("station {sign}{}+{:02}", whole / 100, whole % 100),
        }
    }

    /// `3 m left`, `12 ft right` or `on the line`.
    fn offset(self, metres: f64) -> String {
        let length = (metres / self.size()).abs();
        let steps_per_unit = if length < 10.0 { 10.0 } else { 1.0 };
        let symbol = if self == Self::Metre { "m" } else { "ft" };
        match (length * steps_per_unit).round() / steps_per_unit {
            0.0 => "on the line".into(),
            length => format!("{length} {symbol} {}", if metres > 0.0 { "left" } else { "right" }),
        }
    }
}

impl Location {
    pub(crate) fn centre(&self) -> [f64; 3] {
        std::array::from_fn(|axis| millimetres(f64::midpoint(self.min[axis], self.max[axis])))
    }

    /// The station and the offset in words: `km 12+345, 3 m left`.
    pub(crate) fn along(&self) -> Option<String> {
        let (station, offset) = self.station.zip(self.offset)?;
        Some(format!("{}, {}", self.station_unit.station(station), self.station_unit.offset(offset)))
    }

    /// The centre in words: in map coordinates if the model has them, and else in model coordinates.
    pub(crate) fn coordinates(&self) -> String {
        let tenths = |point: [f64; 3]| point.map(|length| (length * 10.0).round() / 10.0 + 0.0);
        // A reader of a model in feet would take bare numbers for feet.
        let unit = if self.station_unit == StationUnit::Metre { "" } else { " (metres)" };
        match (self.map.map(tenths), tenths(self.centre())) {
            (Some([east, north, height]), _) => format!("E {east:.1} N {north:.1} H {height:.1}{unit}"),
            (None, [x, y, z]) => format!("x {x:.1} y {y:.1} z {z:.1}{unit}"),
        }
    }
}

/// `km 12+345, 3 m left of 'Track 1', E 674000.5 N 6580001.0 H 1.5`.
impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((along, alignment)) = self.along().zip(self.alignment.as_ref()) {
            write!(out, "{along} of '{}', ", super::words::shorten(alignment, 40))?;
        }
        out.write_str(&self.coordinates())
    }
}

/// Rounds a length in metres to whole millimetres.
pub(crate) fn millimetres(metres: f64) -> f64 {
    (metres * 1e3).round() / 1e3 + 0.0
}

/// An alignment seen from above.
pub(crate) struct AlignmentLine {
    pub name: String,
    /// For each point: x, y and the distance along the alignment.
    pub points: Vec<[f64; 3]>,
    /// For each station equation, in order: the distance from which it holds, the station there, and 1 if stations count
    /// up or -1 if they count down. The first equation also holds before its own distance.
    pub equations: Vec<(f64, f64, i8)>,
}

/// The model seen from above, on which failures are marked.
#[derive(Default)]
pub(crate) struct Drawing {
    pub alignments: Vec<AlignmentLine>,
    /// Footprints, as convex polygons.
    pub outline: Vec<Vec<[f64; 2]>>,
    /// The direction of the map's north in the model.
    pub north: Option<[f64; 2]>,
    pub station_unit: StationUnit,
    /// What a reader should know about the drawing.
    pub notes: Vec<String>,
}

/// The coordinate system of [`Location::map`].
#[derive(Clone, Default)]
pub(crate) struct MapSystem {
    pub name: String,
    /// The EPSG code of the plane system that the name holds.
    pub code: Option<u32>,
    /// The size of that system's unit in metres.
    pub unit: Option<f64>,
}

/// Two names are one plane system if their codes are, whether or not heights are part of them.
impl PartialEq for MapSystem {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
            && (self.code.is_some() || self.name.to_lowercase() == other.name.to_lowercase())
    }
}

/// The places of defects, by the failing row. Each is in the coordinates of the object that the row belongs to.
pub(crate) type Spots = Arc<hashbrown::HashMap<super::Row, [f64; 3]>>;

/// Reads one model's geometry when a report asks for it. The engine implements this trait.
pub(crate) trait Locate: Send + Sync {
    /// The location of each object, given by its instance id.
    fn locate(&self, ids: &[u64]) -> Vec<Located>;
    /// The location of a point in each object, which is given in the object's own coordinates and the model's unit.
    fn locate_spots(&self, spots: &[(u64, [f64; 3])]) -> Vec<Option<Location>>;
    /// The drawing, unless there is a [`Locate::fault`].
    fn drawing(&self) -> Option<&Drawing>;
    fn system(&self) -> Option<MapSystem>;
    /// Why nothing has a location, once locating has been tried.
    fn fault(&self) -> Option<&str>;
}

pub(crate) type SharedLocator = Arc<dyn Locate>;

/// The location of each object's defect, or else that of the object which it is or belongs to.
fn locate_all(locator: &SharedLocator, objects: &[Object<'_>], spots: Option<&Spots>) -> Vec<Located> {
    let spot_of = |object: &Object<'_>| Some((object.owner().id(), *spots?.get(&object.row)?));
    let wanted = Vec::from_iter(objects.iter().filter_map(spot_of));
    let mut at_spots = if wanted.is_empty() { Vec::new() } else { locator.locate_spots(&wanted) }.into_iter();
    let at_spots =
        Vec::from_iter(objects.iter().map(|object| spot_of(object).and_then(|_| at_spots.next()?)));
    let others = objects.iter().zip(&at_spots).filter(|(_, at_spot)| at_spot.is_none());
    let ids = Vec::from_iter(others.map(|(object, _)| object.owner().id()));
    let mut whole = if ids.is_empty() { Vec::new() } else { locator.locate(&ids) }.into_iter();
    at_spots.into_iter().filter_map(|at_spot| at_spot.map(Ok).or_else(|| whole.next())).collect()
}

/// Pairs objects with their locations, if there is a locator.
/// The batches grow from a small one, since a caller may take only the first few.
pub(crate) fn located<'a>(
    locator: Option<&'a SharedLocator>,
    spots: Option<&'a Spots>,
    mut objects: impl Iterator<Item = Object<'a>> + 'a,
) -> impl Iterator<Item = (Object<'a>, Option<Located>)> + 'a {
    let mut batch_size = 1;
    let mut ready = Vec::new().into_iter().zip(Vec::new());
    std::iter::from_fn(move || {
        let Some(locator) = locator else { return Some((objects.next()?, None)) };
        if ready.len() == 0 {
            batch_size = (batch_size * 4).min(1 << 14);
            let batch: Vec<_> = objects.by_ref().take(batch_size).collect();
            let locations = locate_all(locator, &batch, spots);
            ready = batch.into_iter().zip(locations);
        }
        ready.next().map(|(object, located)| (object, Some(located)))
    })
}
