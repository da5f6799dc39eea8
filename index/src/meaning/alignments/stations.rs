//! From a distance along an alignment to a station. A referent that has a station restarts the count where it stands.

use super::Alignment;

/// A referent that is nearer than this to the start of its alignment, in metres, stands at the start.
const AT_START: f64 = 0.001;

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

/// How far from the start the count from the last of `posts` reaches a station, if that is ahead of the post.
pub(super) fn travelled_to(station: f64, posts: &[Post]) -> Option<f64> {
    let last = posts.last()?;
    let is_increasing = posts.iter().rev().find_map(|post| post.stationing.is_increasing).unwrap_or(true);
    let ahead = (station - last.stationing.station?) * if is_increasing { 1.0 } else { -1.0 };
    (ahead >= 0.0).then_some(last.travelled + ahead)
}

impl Alignment {
    /// The station at a distance along the alignment. Without station equations, it is the distance itself.
    pub fn station(&self, distance: f64) -> f64 {
        let passed = self.equations.partition_point(|equation| equation.distance <= distance);
        let equation = self.equations.get(passed.saturating_sub(1));
        equation.map_or(distance, |equation| equation.station_at(distance))
    }
}
