//! Parts of stairs.

use idsieve_schema::agreements::STAIR_COMPOSITION;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BLT003",
    title: "Parts of stairs",
    requires: "The parts of a stair are flights, slabs and railings.",
    why: "Those are what readers expect to find in one.",
    subject: "IfcStair",
    logic: practice(EVERY_RELEASE, Classes(&["IfcStair"]), EachRecord(judge)),
};

const PARTS: Requirement =
    requirement("parts", "must have only IfcStairFlight, IfcSlab and IfcRailing as parts");

fn judge(stair: Node<'_>, findings: &mut RecordFindings) {
    expect_parts(findings, stair, parts(stair), &allowed_parts(STAIR_COMPOSITION, stair), &PARTS);
}
