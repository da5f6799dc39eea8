//! Layouts of alignments that share a horizontal.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB032",
    title: "Layouts of alignments that share a horizontal",
    requires: "A parent alignment nests just one horizontal layout. Each child nests one vertical layout, with or without cant, and has no children.",
    why: "That is how several profiles share one line in plan.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const PARENT: Demand = demand("parent", "must as a parent nest just 1 horizontal layout", "");
const CHILD: Demand = demand("child", "must as a child nest 1 vertical layout, or 1 vertical and 1 cant", "");
const DEPTH: Demand = demand("depth", "must as a child have no children", "");

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    let (is_parent, is_child) = (is_parent(alignment), is_child(alignment));
    if is_parent {
        expect_layouts(verdict, alignment, &[[1, 0, 0]], &PARENT);
    }
    if is_child {
        expect_layouts(verdict, alignment, &[[0, 1, 0], [0, 1, 1]], &CHILD);
    }
    if is_parent && is_child {
        verdict.fail(alignment, &DEPTH, "both a parent and a child");
    }
}
