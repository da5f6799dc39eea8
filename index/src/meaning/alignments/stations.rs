//! From a distance along an alignment to a station. A referent that has a station restarts the count where it stands.

use std::collections::BTreeMap;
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

impl Stationing {
    /// The name of the property set.
    pub const SET: &str = "Pset_Stationing";
    /// The names of its properties, in the order of the fields.
    pub const PROPERTIES: [&str; 3] = ["Station", "IncomingStation", "HasIncreasingStation"];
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
    count_through(start, posts.into_iter(), true).collect()
}

/// The equations of some posts, which are in order. `is_increasing` is the direction before the first.
fn count_through(
    start: f64,
    posts: impl Iterator<Item = Post>,
    mut is_increasing: bool,
) -> impl Iterator<Item = StationEquation> {
    let mut last = None::<StationEquation>;
    let equations = posts.map(move |Post { travelled, stationing }| {
        let distance = start + travelled;
        is_increasing = stationing.is_increasing.unwrap_or(is_increasing);
        let reached = last.map(|last| last.station_at(distance));
        // Where no earlier referent gives the stations, they count back from the incoming one.
        let incoming = stationing.incoming.filter(|_| reached.is_none() && travelled > AT_START);
        let before = incoming.map(|incoming| {
            let before = StationEquation { distance, station: incoming, is_increasing };
            StationEquation { distance: start, station: before.station_at(start), ..before }
        });
        let station = stationing.station.or(stationing.incoming).or(reached);
        let own = station.map(|station| StationEquation { distance, station, is_increasing });
        last = own.or(last);
        [before, own]
    });
    equations.flatten().flatten()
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
    let mut placed = PlacedPosts::default();
    let all = others.iter().copied().map(Some).chain(nested.iter().map(NestedReferent::post));
    all.enumerate().for_each(|(rank, post)| post.into_iter().for_each(|post| placed.add(rank, post)));
    for _ in 0..MAX_ROUNDS {
        let placed_before = placed.all.len();
        let mut previous = 0.0;
        for (index, referent) in nested.iter_mut().enumerate() {
            if let (None, Some(incoming)) = (referent.travelled, referent.stationing.incoming) {
                let from_previous = placed.first_place(incoming, extent, previous);
                referent.travelled = from_previous.or_else(|| placed.first_place(incoming, extent, f64::MIN));
                referent.post().into_iter().for_each(|post| placed.add(others.len() + index, post));
            }
            previous = referent.travelled.unwrap_or(previous);
        }
        if placed.all.len() == placed_before {
            break;
        }
    }
    nested.iter().filter_map(NestedReferent::post).collect()
}

/// Orders posts by their place, and then by their rank.
type PostKey = (i64, usize);

fn post_key(travelled: f64, rank: usize) -> PostKey {
    // The bits of a negative number are turned over, so that they ascend as the numbers do.
    let bits = travelled.to_bits() as i64;
    (if bits < 0 { bits ^ i64::MAX } else { bits }, rank)
}

/// The posts whose place is known.
#[derive(Default)]
struct PlacedPosts {
    all: BTreeMap<PostKey, Post>,
    /// HasIncreasingStation of those that have it.
    directions: BTreeMap<PostKey, bool>,
}

impl PlacedPosts {
    fn add(&mut self, rank: usize, post: Post) {
        let key = post_key(post.travelled, rank);
        self.all.insert(key, post);
        self.directions.extend(post.stationing.is_increasing.map(|is_increasing| (key, is_increasing)));
    }

    /// How far from the start the count first reaches a station, but not before `least`.
    fn first_place(&self, station: f64, extent: &Range<f64>, least: f64) -> Option<f64> {
        // The count is taken up at the last post before `least` that has a station.
        let mut earlier = self.all.range(..post_key(least, 0)).rev();
        let first = earlier
            .find(|(_, post)| post.stationing.station.is_some())
            .map_or((i64::MIN, 0), |(key, _)| *key);
        let is_increasing =
            self.directions.range(..first).next_back().is_none_or(|(_, direction)| *direction);
        let posts = self.all.range(first..).map(|(_, post)| *post);
        let mut equations = count_through(extent.start, posts, is_increasing);
        let mut equation =
            equations.next().unwrap_or(StationEquation { distance: 0.0, station: 0.0, is_increasing: true });
        let mut from = extent.start;
        loop {
            let next = equations.next();
            let to = next.map_or(extent.end, |next| next.distance);
            let distance = equation.distance_at(station);
            if (from..=to).contains(&distance) && distance - extent.start >= least {
                return Some(distance - extent.start);
            }
            equation = next?;
            from = to;
        }
    }
}

impl Alignment {
    /// The station at a distance along the alignment. Without station equations, it is the distance itself.
    pub fn station(&self, distance: f64) -> f64 {
        let passed = self.equations.partition_point(|equation| equation.distance <= distance);
        let equation = self.equations.get(passed.saturating_sub(1));
        equation.map_or(distance, |equation| equation.station_at(distance))
    }
}
