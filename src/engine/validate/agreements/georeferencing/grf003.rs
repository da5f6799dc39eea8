//! Facilities are georeferenced.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF003",
    title: "Facilities are georeferenced",
    requires: "A model with a building, bridge, road or other facility has a coordinate reference system.",
    why: "Without one it cannot be put on a map or beside other models.",
    standing: Standing::Practice,
    releases: FROM_IFC4,
    subject: "facility",
    about: About::Classes(&["IfcBuilding", "IfcFacility"]),
    logic: Logic::Each(judge),
};

const SYSTEM: Demand = demand(
    "system",
    "must be in a model with a coordinate reference system",
    "add an IfcProjectedCRS and an IfcMapConversion",
);

fn judge(facility: Node<'_>, verdict: &mut Verdict) {
    if count(facility.reader, "IFCCOORDINATEREFERENCESYSTEM") == 0 {
        verdict.fail(facility, &SYSTEM, "no such system in the model");
    }
}
