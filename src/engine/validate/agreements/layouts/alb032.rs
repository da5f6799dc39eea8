//! Layouts of alignments that share a horizontal.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB032",
    title: "Layouts of alignments that share a horizontal",
    requires: "A parent alignment nests just one horizontal layout. Each child nests one vertical layout, with or without cant, and has no children.",
    why: "That is how several profiles share one line in plan.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const PARENT: Requirement = requirement("parent", "must as a parent nest just 1 horizontal layout");
const CHILD: Requirement =
    requirement("child", "must as a child nest 1 vertical layout, or 1 vertical and 1 cant");
const DEPTH: Requirement = requirement("depth", "must as a child have no children");

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    let is_parent = is_parent(alignment);
    let is_child = is_child(alignment);
    if is_parent {
        expect_layouts(findings, alignment, &[[1, 0, 0]], &PARENT);
    }
    if is_child {
        expect_layouts(findings, alignment, &[[0, 1, 0], [0, 1, 1]], &CHILD);
    }
    if is_parent && is_child {
        findings.fail(alignment, &DEPTH, "both a parent and a child");
    }
}
