//! From a distance along an alignment to a station. A referent that has a station restarts the count where it stands.

use std::ops::Range;

use super::Alignment;

/// A referent that is nearer than this to the start of its alignment, in metres, stands at the start.
const AT_START: f64 = 0.001;
/// How often to look for the places of equations, of which one may count on from another that is nested after it.
const MAX_ROUNDS: usize = 8;

/// From a distance along an alignment on, stations count up or down from a given one.
#[derive(Clone, Copy)]
pub struct StationEquation {
    /// Along the alignment, in metres.
    pub distance: f64,
    /// The station at that distance, in metres.
    pub station: f64,
    /// Whether stations grow with the distance.
    pub is_increasing: bool,
}

impl StationEquation {
    fn station_at(&self, distance: f64) -> f64 {
        self.station + (distance - self.distance) * if self.is_increasing { 1.0 } else { -1.0 }
    }

    fn distance_at(&self, station: f64) -> f64 {
        self.distance + (station - self.station) * if self.is_increasing { 1.0 } else { -1.0 }
    }
}

/// What a referent's Pset_Stationing says. Stations are in metres.
#[derive(Clone, Copy, Default)]
pub struct Stationing {
    /// The station from the referent on.
    pub station: Option<f64>,
    /// IncomingStation: the station that the stretch before the referent ends with.
    pub incoming: Option<f64>,
    /// HasIncreasingStation.
    pub is_increasing: Option<bool>,
}

/// A referent on its alignment.
#[derive(Clone, Copy)]
pub(super) struct Post {
    /// From the start of the alignment, in metres.
    pub travelled: f64,
    pub stationing: Stationing,
}

/// The equations of an alignment that begins at the distance `start`. Of several posts in one place, the last holds.
pub(super) fn equations(start: f64, mut posts: Vec<Post>) -> Vec<StationEquation> {
    posts.sort_by(|a, b| a.travelled.total_cmp(&b.travelled));
    let mut equations: Vec<StationEquation> = Vec::new();
    let mut is_increasing = true;
    for Post { travelled, stationing } in posts {
        let distance = start + travelled;
        is_increasing = stationing.is_increasing.unwrap_or(is_increasing);
        let reached = equations.last().map(|last| last.station_at(distance));
        // Where no earlier referent gives the stations, they count back from the incoming one.
        if let Some(incoming) = stationing.incoming.filter(|_| reached.is_none() && travelled > AT_START) {
            let before = StationEquation { distance, station: incoming, is_increasing };
            equations.push(StationEquation { distance: start, station: before.station_at(start), ..before });
        }
        let station = stationing.station.or(stationing.incoming).or(reached);
        equations.extend(station.map(|station| StationEquation { distance, station, is_increasing }));
    }
    equations
}

/// A referent that an alignment nests.
pub(super) struct NestedReferent {
    /// From the start of the alignment, in metres, if that is known.
    pub travelled: Option<f64>,
    pub stationing: Stationing,
}

impl NestedReferent {
    fn post(&self) -> Option<Post> {
        Some(Post { travelled: self.travelled?, stationing: self.stationing })
    }
}

/// The posts of the nested referents of an alignment that spans the distances `extent`. A referent without a place
/// stands where the count reaches its incoming station, if possible not before the one that is nested before it.
pub(super) fn nested_posts(extent: &Range<f64>, nested: &mut [NestedReferent], others: &[Post]) -> Vec<Post> {
    for _ in 0..MAX_ROUNDS {
        let mut has_placed = false;
        let mut previous = 0.0;
        for index in 0..nested.len() {
            if let NestedReferent {
                travelled: None,
                stationing: Stationing { incoming: Some(incoming), .. },
            } = nested[index]
            {
                let posts = others.iter().copied().chain(nested.iter().filter_map(NestedReferent::post));
                let places = places_of(incoming, extent, posts.collect());
                let place = places.iter().find(|&&place| place >= previous).or(places.first());
                nested[index].travelled = place.copied();
                has_placed |= place.is_some();
            }
            previous = nested[index].travelled.unwrap_or(previous);
        }
        if !has_placed {
            break;
        }
    }
    nested.iter().filter_map(NestedReferent::post).collect()
}

/// How far from the start the count reaches a station, each time that it does.
fn places_of(station: f64, extent: &Range<f64>, posts: Vec<Post>) -> Vec<f64> {
    let mut equations = equations(extent.start, posts);
    if equations.is_empty() {
        equations.push(StationEquation { distance: 0.0, station: 0.0, is_increasing: true });
    }
    let place_by = |(index, equation): (usize, &StationEquation)| {
        let from = if index == 0 { extent.start } else { equation.distance };
        let to = equations.get(index + 1).map_or(extent.end, |next| next.distance);
        let distance = equation.distance_at(station);
        (from..=to).contains(&distance).then_some(distance - extent.start)
    };
    equations.iter().enumerate().filter_map(place_by).collect()
}

impl Alignment {
    /// The station at a distance along the alignment. Without station equations, it is the distance itself.
    pub fn station(&self, distance: f64) -> f64 {
        let passed = self.equations.partition_point(|equation| equation.distance <= distance);
        let equation = self.equations.get(passed.saturating_sub(1));
        equation.map_or(distance, |equation| equation.station_at(distance))
    }
}
