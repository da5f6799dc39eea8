//! Parts of stairs.

use idsieve_schema::agreements::STAIR_COMPOSITION;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "BLT003",
    title: "Parts of stairs",
    requires: "The parts of a stair are flights, slabs and railings.",
    why: "Those are what readers expect to find in one.",
    standing: Standing::Practice,
    releases: EVERY_RELEASE,
    subject: "IfcStair",
    about: About::Classes(&["IfcStair"]),
    logic: Logic::Each(judge),
};

const PARTS: Demand = demand("parts", "must have only IfcStairFlight, IfcSlab and IfcRailing as parts", "");

fn judge(stair: Node<'_>, verdict: &mut Verdict) {
    expect_parts(verdict, stair, stair.across("IsDecomposedBy", "RelatedObjects"), STAIR_COMPOSITION, &PARTS);
}
