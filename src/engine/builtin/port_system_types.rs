//! A connection between two media is usually a pipe snapped to the wrong neighbour.

use super::*;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "port-system-types",
    title: "",
    requires: "Connected ports whose SystemType is set have the same one.",
    why: "",
    subject: "connection between two ports",
    logic: OnIndex {
        classes: &["IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Connects],
        attributes: &["SystemType"],
        judge,
    },
};

const ONE_TYPE: Requirement = requirement("port-system-type", "must join ports of one SystemType");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    ports::judge_connections(index, findings, &ONE_TYPE, "SystemType", |a, b| a == b);
}
