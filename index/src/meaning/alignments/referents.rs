//! Which alignment each referent belongs to, and where on that alignment it stands.

use hashbrown::{HashMap, HashSet};

use super::stations::{self, NestedReferent, Post, Stationing};
use super::{Alignments, Nesting};
use crate::meaning::geometry::*;

/// Two alignments are one line if their ends and lengths differ by less than this, in metres.
const SAME_LINE: f64 = 0.05;

/// An IfcReferent.
pub struct Referent {
    /// The number after its `#`.
    pub id: u64,
    /// What its Pset_Stationing says.
    pub stationing: Stationing,
}

/// What a referent's placement says. Lengths are metres.
#[derive(Default)]
struct ReferentPlace {
    /// The DistanceAlong of a linear placement, unless it is measured along a curve beside an alignment.
    travelled: Option<f64>,
    /// The index of the alignment whose curve a linear placement names.
    alignment: Option<usize>,
    is_linear: bool,
    /// In the world, seen from above.
    point: Option<DVec2>,
}

impl ReferentPlace {
    /// Exporters leave at the origin whatever they do not place.
    fn is_given(&self) -> bool {
        self.travelled.is_some() || self.point.is_some_and(|point| self.is_linear || point != DVec2::ZERO)
    }
}

/// The posts of one alignment.
#[derive(Default)]
struct Posts {
    nested: Vec<Post>,
    others: Vec<Post>,
}

impl Alignments {
    /// Gives each alignment the station equations of its referents. `geometry` begins the work on one referent.
    pub fn add_referents<'a>(
        &mut self,
        referents: &[Referent],
        nesting: &Nesting,
        geometry: impl Fn() -> Geometry<'a>,
    ) {
        let mut in_order = Vec::from_iter(referents);
        in_order.sort_by_key(|referent| nesting.order(referent.id));
        let mut posts = Vec::from_iter(self.all.iter().map(|_| Posts::default()));
        let mut nested = Vec::from_iter(self.all.iter().map(|_| Vec::new()));
        let mut hosts = HashSet::new();
        for referent in in_order {
            let geometry = geometry();
            let Some(record) = geometry.reader.find(referent.id) else { continue };
            let host = self.enclosing(referent.id, nesting);
            let is_first = hosts.insert(host);
            let restart = || Some(record.get("RestartDistance").number()? * geometry.shared.length_unit);
            let stationing =
                Stationing { station: referent.stationing.station.or_else(restart), ..referent.stationing };
            if stationing.station.or(stationing.incoming).is_none() && stationing.is_increasing.is_none() {
                continue;
            }
            let place = self.referent_place(record, nesting, &geometry);
            if let Some(host) = host {
                let is_equation = stationing.incoming.is_some() && stationing.incoming != stationing.station;
                // A DistanceAlong stands even for the first referent, since exporters nest the start anywhere in the list.
                let travelled = match place.is_given() {
                    true if is_first && !place.is_linear && !is_equation => Some(0.0),
                    true => self.travelled_on(host, &place),
                    false => is_first.then_some(0.0),
                };
                nested[host].push(NestedReferent { travelled, stationing });
            } else if let Some(owner) = place.alignment.or_else(|| self.nearest_to_referent(&place)) {
                // The start of a curve that no alignment has need not be the start of the nearest alignment.
                let place = ReferentPlace { travelled: place.alignment.and(place.travelled), ..place };
                let travelled = self.travelled_on(owner, &place);
                posts[owner].others.extend(travelled.map(|travelled| Post { travelled, stationing }));
            }
        }
        for ((alignment, posts), nested) in self.all.iter().zip(&mut posts).zip(&mut nested) {
            let path = &alignment.layouts.path;
            let extent = path.start()..path.points.last().map_or(path.start(), |end| end.distance);
            posts.nested = stations::nested_posts(&extent, nested, &posts.others);
        }
        self.set_equations(&posts, nesting);
    }

    /// The index of the alignment that a record is, or else is a part of.
    fn enclosing(&self, id: u64, nesting: &Nesting) -> Option<usize> {
        nesting.with_wholes(id).find_map(|id| Some(self.stretches.get(&id)?.0))
    }

    fn referent_place<'a>(
        &self,
        referent: Node<'a>,
        nesting: &Nesting,
        geometry: &Geometry<'a>,
    ) -> ReferentPlace {
        let length_unit = geometry.shared.length_unit;
        let value = referent.get("ObjectPlacement");
        let Some(placement) = value.node() else { return ReferentPlace::default() };
        let owner = Geometry::measured_curve(placement).and_then(|curve| geometry.curve_owner(curve));
        let distance = geometry.distance_along(placement);
        ReferentPlace {
            travelled: distance
                .filter(|_| !owner.is_some_and(|owner| owner.is_beside))
                .map(|distance| distance * length_unit),
            alignment: owner.and_then(|owner| self.enclosing(owner.alignment, nesting)),
            is_linear: distance.is_some(),
            point: geometry.placement(value).map(|frame| frame.translation.truncate() * length_unit),
        }
    }

    /// The index of the nearest alignment. A referent that is left at the origin has one only if that passes there.
    fn nearest_to_referent(&self, place: &ReferentPlace) -> Option<usize> {
        let foot = self.nearest_foot(place.point?)?;
        (place.is_given() || foot.squared_offset < 1.0).then_some(foot.alignment)
    }

    /// How far from the start of an alignment a referent stands.
    fn travelled_on(&self, alignment: usize, place: &ReferentPlace) -> Option<f64> {
        let is_on_own_line = place.alignment.is_none_or(|other| self.is_same_line(alignment, other));
        place.travelled.filter(|_| is_on_own_line).or_else(|| {
            Some(self.foot_on(alignment, place.point?)?.distance - self.all[alignment].layouts.path.start())
        })
    }

    fn is_same_line(&self, first: usize, second: usize) -> bool {
        let ends = |alignment: usize| {
            let path = &self.all[alignment].layouts.path;
            [path.points.first(), path.points.last()]
                .into_iter()
                .flatten()
                .map(|end| end.position.extend(end.distance - path.start()))
        };
        ends(first).zip(ends(second)).all(|(a, b)| a.distance(b) < SAME_LINE)
    }

    /// The index of the alignment whose line an alignment reuses, as a child with another vertical layout does.
    /// For any other alignment, it is that alignment's own index.
    fn line_owner(&self, alignment_index: usize, nesting: &Nesting) -> usize {
        let alignment = &self.all[alignment_index];
        let relatives = nesting.with_wholes(alignment.id).skip(1).chain(alignment.base_curve_owner);
        relatives
            .filter_map(|id| Some(self.stretches.get(&id)?.0))
            .find(|&other| self.is_same_line(alignment_index, other))
            .unwrap_or(alignment_index)
    }

    /// Alignments that reuse a line share its stations, except those that nest referents of their own.
    fn set_equations(&mut self, posts: &[Posts], nesting: &Nesting) {
        let mut lines: HashMap<usize, Vec<usize>> = HashMap::new();
        for alignment in 0..self.all.len() {
            lines.entry(self.line_owner(alignment, nesting)).or_default().push(alignment);
        }
        for (owner, members) in lines {
            let has_own = |alignment: &usize| !posts[*alignment].nested.is_empty();
            let lender = Some(owner).filter(has_own).or_else(|| members.iter().copied().find(has_own));
            let shares = |alignment: &usize| Some(*alignment) == lender || !has_own(alignment);
            let all_of =
                |alignment: usize| posts[alignment].others.iter().chain(&posts[alignment].nested).copied();
            let shared = Vec::from_iter(members.iter().copied().filter(shares).flat_map(all_of));
            let mut shared_by_start = HashMap::new();
            for member in members {
                let start = self.all[member].layouts.path.start();
                let equations = |posts| Arc::<[_]>::from(stations::equations(start, posts));
                self.all[member].equations = match shares(&member) {
                    true => shared_by_start
                        .entry(start.to_bits())
                        .or_insert_with(|| equations(shared.clone()))
                        .clone(),
                    false => equations(all_of(member).collect()),
                };
            }
        }
    }
}
