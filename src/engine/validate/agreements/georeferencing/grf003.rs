//! Facilities are georeferenced.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF003",
    title: "Facilities are georeferenced",
    requires: "A model with a building, bridge, road or other facility has a coordinate reference system.",
    why: "Without one it cannot be put on a map or beside other models.",
    subject: "facility",
    logic: practice(FROM_IFC4, Classes(&["IfcBuilding", "IfcFacility"]), EachRecord(judge)),
};

const SYSTEM: Requirement = requirement("system", "must be in a model with a coordinate reference system")
    .hint("add an IfcProjectedCRS and an IfcMapConversion");

fn judge(facility: Node<'_>, findings: &mut RecordFindings) {
    if count_records(facility.reader, "IFCCOORDINATEREFERENCESYSTEM") == 0 {
        findings.fail(facility, &SYSTEM, "no such system in the model");
    }
}
