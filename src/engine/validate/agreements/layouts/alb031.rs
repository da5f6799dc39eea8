//! Layouts of an alignment by itself.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB031",
    title: "Layouts of an alignment by itself",
    requires: "An alignment that is neither parent nor child nests one horizontal layout, at most one vertical, and cant only with a vertical.",
    why: "Each layout is measured along the one before it.",
    subject: "IfcAlignment",
    logic: normative(ONLY_4X3, Classes(&["IfcAlignment"]), EachRecord(judge)),
};

const COUNTS: Requirement = requirement(
    "layouts",
    "must nest 1 horizontal layout, or 1 horizontal and 1 vertical, or 1 of each kind",
)
.hint("for several profiles, make child alignments that share the horizontal layout");

fn judge(alignment: Node<'_>, findings: &mut RecordFindings) {
    if !is_parent(alignment) && !is_child(alignment) {
        expect_layouts(findings, alignment, &[[1, 0, 0], [1, 1, 0], [1, 1, 1]], &COUNTS);
    }
}
