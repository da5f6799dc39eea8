//! A model's alignments for validation, which has the inverse attributes of records but no index.

use super::{Alignment, Alignments, Nesting, Referent, Stationing};
use crate::meaning::geometry::*;
use crate::meaning::units::UnitResolver;
use crate::records::RecordReader;

fn stationing(referent: Node<'_>, length_unit: f64) -> Stationing {
    let sets = referent.across("IsDefinedBy", "RelatingPropertyDefinition");
    let sets = sets.filter(|set| set.get("Name").text() == Some(Stationing::SET));
    let properties = Vec::from_iter(sets.flat_map(|set| set.get("HasProperties").nodes()));
    let [station, incoming, is_increasing] = Stationing::PROPERTIES
        .map(|name| properties.iter().copied().find(|property| property.get("Name").text() == Some(name)));
    let metres = |property: Node<'_>| {
        let own_unit =
            property.get("Unit").node().map(|unit| UnitResolver::default().resolve(Some(unit)).factor());
        Some(property.get("NominalValue").number()? * own_unit.unwrap_or(length_unit))
            .filter(|metres| metres.is_finite())
    };
    Stationing {
        station: station.and_then(metres),
        incoming: incoming.and_then(metres),
        is_increasing: is_increasing.and_then(|property| Some(property.get("NominalValue").word()? == "T")),
    }
}

impl Alignments {
    /// Reads every alignment in a reader's table, with the station equations of its referents.
    pub fn from_table<'a>(reader: &'a RecordReader<'a>, shared: &Arc<SharedGeometry>) -> Self {
        let geometry = || Geometry::new(reader, shared);
        let records = Vec::from_iter(reader.all("IfcAlignment"));
        let mut nesting = Nesting::new(reader.all("IfcRelNests").filter_map(Nesting::read));
        for parent in &records {
            parent
                .across("IsDecomposedBy", "RelatedObjects")
                .for_each(|child| nesting.add_part(parent.id(), child.id()));
        }
        shared.set_alignment_curves(
            records.iter().map(|&record| super::AlignmentCurves::read(record, &nesting)),
        );
        let all = records.iter().filter_map(|&record| Alignment::read(record, &geometry(), &nesting));
        let mut alignments = Self::new(all.collect());
        let referent = |record: Node<'a>| Referent {
            id: record.id(),
            stationing: stationing(record, shared.length_unit),
        };
        alignments.add_referents(
            &Vec::from_iter(reader.all("IfcReferent").map(referent)),
            &nesting,
            geometry,
        );
        alignments
    }

    /// The station at so many metres from the start of the alignment with an id.
    pub fn station_on(&self, id: u64, travelled: f64) -> Option<f64> {
        let alignment = &self.all[self.stretches.get(&id)?.0];
        Some(alignment.station(alignment.layouts.path.start() + travelled))
    }
}
