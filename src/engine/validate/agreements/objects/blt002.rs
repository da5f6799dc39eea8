//! How windows are divided.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "BLT002",
    title: "How windows are divided",
    requires: "A window or its type has a UserDefinedPartitioningType only where its PartitioningType is USERDEFINED. A window with a type leaves its PartitioningType to that.",
    why: "Otherwise it says two things at once.",
    subject: "window and window type",
    logic: normative(FROM_IFC4, Classes(&["IfcWindow", "IfcWindowType"]), EachRecord(judge)),
};

const USER_DEFINED: Requirement = requirement(
    "user-defined",
    "must have the PartitioningType USERDEFINED where it has a UserDefinedPartitioningType",
);
const BY_TYPE: Requirement = requirement("by-type", "must have no PartitioningType where it has a type")
    .hint("write $ there, and give it in the type");

fn judge(window: Node<'_>, findings: &mut RecordFindings) {
    let attributes = ["PartitioningType", "UserDefinedPartitioningType"];
    expect_one_kind(findings, window, attributes, [&USER_DEFINED, &BY_TYPE]);
}
