//! How doors open.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "BLT001",
    title: "How doors open",
    requires: "A door or its type has a UserDefinedOperationType only where its OperationType is USERDEFINED. A door with a type leaves its OperationType to that.",
    why: "Otherwise it says two things at once.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "door and door type",
    about: About::Classes(&["IfcDoor", "IfcDoorType"]),
    logic: Logic::Each(judge),
};

const USER_DEFINED: Demand = demand(
    "user-defined",
    "must have the OperationType USERDEFINED where it has a UserDefinedOperationType",
    "",
);
const BY_TYPE: Demand = demand(
    "by-type",
    "must have no OperationType where it has a type",
    "write $ there, and give it in the type",
);

fn judge(door: Node<'_>, verdict: &mut Verdict) {
    expect_one_kind(verdict, door, ["OperationType", "UserDefinedOperationType"], [&USER_DEFINED, &BY_TYPE]);
}
