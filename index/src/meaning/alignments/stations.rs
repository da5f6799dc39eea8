//! From a distance along an alignment to a station. A referent that has a station restarts the count where it stands.

use hashbrown::HashMap;

use super::{Alignment, Alignments, Nesting};
use crate::meaning::geometry::Geometry;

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

/// An IfcReferent, with what its Pset_Stationing says.
pub struct Referent {
    /// The number after its `#`.
    pub id: u64,
    /// In metres.
    pub station: Option<f64>,
    /// HasIncreasingStation.
    pub is_increasing: Option<bool>,
}

impl Alignment {
    /// The station at a distance along the alignment. Without station equations, it is the distance itself.
    pub fn station(&self, distance: f64) -> f64 {
        let passed = self.equations.partition_point(|equation| equation.distance <= distance);
        let Some(equation) = self.equations.get(passed.saturating_sub(1)) else { return distance };
        equation.station + (distance - equation.distance) * if equation.is_increasing { 1.0 } else { -1.0 }
    }
}

impl Alignments {
    /// Gives each alignment the station equations of its referents. `geometry` begins the work on one referent.
    pub fn add_referents<'a>(
        &mut self,
        referents: &[Referent],
        nesting: &Nesting,
        geometry: impl Fn() -> Geometry<'a>,
    ) {
        let mut hosts = HashMap::new();
        for (alignment_index, alignment) in self.all.iter().enumerate() {
            hosts.extend(nesting.members(alignment.id).iter().map(|&member| (member, alignment_index)));
        }
        for referent in referents {
            if let Some((alignment_index, equation)) =
                self.referent_equation(referent, hosts.get(&referent.id).copied(), &geometry())
            {
                self.all[alignment_index].equations.push(equation);
            }
        }
        for alignment in &mut self.all {
            alignment.equations.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        }
    }

    /// The index of a referent's alignment, and the equation that the referent gives it. `host` is the alignment that
    /// nests the referent. Without a host or a distance along, the nearest place on any alignment is taken.
    fn referent_equation(
        &self,
        referent: &Referent,
        host: Option<usize>,
        geometry: &Geometry<'_>,
    ) -> Option<(usize, StationEquation)> {
        let length_unit = geometry.shared.length_unit;
        let record = geometry.reader.find(referent.id)?;
        let station =
            referent.station.or_else(|| Some(record.get("RestartDistance").number()? * length_unit));
        let station = station.filter(|station| station.is_finite())?;
        let placement = record.get("ObjectPlacement");
        let distance_along =
            if placement.is_set() { placement.node().and_then(Geometry::distance_along) } else { Some(0.0) };
        let (alignment_index, distance) = match host.zip(distance_along) {
            Some((host, along)) => (host, self.all[host].layouts.path.start() + along * length_unit),
            None => {
                let point = geometry.placement(placement).filter(|_| placement.is_set())?.translation;
                self.nearest_foot(point.truncate() * length_unit)
                    .map(|foot| (foot.alignment, foot.distance))?
            }
        };
        Some((
            alignment_index,
            StationEquation { distance, station, is_increasing: referent.is_increasing != Some(false) },
        ))
    }
}
