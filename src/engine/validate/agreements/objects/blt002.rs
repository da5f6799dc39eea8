//! How windows are divided.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "BLT002",
    title: "How windows are divided",
    requires: "A window or its type has a UserDefinedPartitioningType only where its PartitioningType is USERDEFINED. A window with a type leaves its PartitioningType to that.",
    why: "Otherwise it says two things at once.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "window and window type",
    about: About::Classes(&["IfcWindow", "IfcWindowType"]),
    logic: Logic::Each(judge),
};

const USER_DEFINED: Demand = demand(
    "user-defined",
    "must have the PartitioningType USERDEFINED where it has a UserDefinedPartitioningType",
    "",
);
const BY_TYPE: Demand = demand(
    "by-type",
    "must have no PartitioningType where it has a type",
    "write $ there, and give it in the type",
);

fn judge(window: Node<'_>, verdict: &mut Verdict) {
    expect_one_kind(
        verdict,
        window,
        ["PartitioningType", "UserDefinedPartitioningType"],
        [&USER_DEFINED, &BY_TYPE],
    );
}
