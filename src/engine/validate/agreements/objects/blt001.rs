//! How doors open.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BLT001",
    title: "How doors open",
    requires: "A door or its type has a UserDefinedOperationType only where its OperationType is USERDEFINED. A door with a type leaves its OperationType to that.",
    why: "Otherwise it says two things at once.",
    subject: "door and door type",
    logic: normative(FROM_IFC4, Classes(&["IfcDoor", "IfcDoorType"]), EachRecord(judge)),
};

const USER_DEFINED: Requirement = requirement(
    "user-defined",
    "must have the OperationType USERDEFINED where it has a UserDefinedOperationType",
);
const BY_TYPE: Requirement = requirement("by-type", "must have no OperationType where it has a type")
    .hint("write $ there, and give it in the type");

fn judge(door: Node<'_>, findings: &mut RecordFindings) {
    expect_one_kind(findings, door, ["OperationType", "UserDefinedOperationType"], [&USER_DEFINED, &BY_TYPE]);
}
