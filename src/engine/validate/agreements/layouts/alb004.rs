//! Alignments belong to the project.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB004",
    title: "Alignments belong to the project",
    requires: "Each alignment is a part of the project, directly or through the wholes above it.",
    why: "Readers find alignments from the project.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const IN_PROJECT: Requirement =
    requirement("in-project", "must be aggregated to the IfcProject, directly or indirectly")
        .hint("add it to an IfcRelAggregates of the project");
/// A longer chain of wholes is taken for a cycle.
const MAX_LEVELS: usize = 1000;

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let ancestors = std::iter::successors(Some(alignment), |&part| wholes(part).next());
    match ancestors.take(MAX_LEVELS).last() {
        Some(top) if top.is("IfcProject") => {}
        Some(top) if top != alignment => {
            let found = format_args!("an {} as its topmost whole", top.class_name());
            findings.fail(alignment, &IN_PROJECT, found).detail(top);
        }
        _ => _ = findings.fail(alignment, &IN_PROJECT, "no whole that it is part of"),
    }
}
