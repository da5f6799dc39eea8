//! A network whose flow meets itself cannot be traced or calculated.

use super::*;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "port-directions",
    title: "",
    requires: "Each connection joins a SOURCE to a SINK; SOURCEANDSINK fits either.",
    why: "",
    subject: "connection between two ports",
    logic: OnIndex {
        classes: &["IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Connects],
        attributes: &["FlowDirection"],
        judge,
    },
};

const DIRECTION: Requirement = requirement("port-direction", "must join a SOURCE to a SINK");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    ports::judge_connections(index, findings, &DIRECTION, "FlowDirection", |a, b| {
        a != b || a == "SOURCEANDSINK"
    });
}
