//! Layouts of an alignment by itself.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB031",
    title: "Layouts of an alignment by itself",
    requires: "An alignment that is neither parent nor child nests one horizontal layout, at most one vertical, and cant only with a vertical.",
    why: "Each layout is measured along the one before it.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const LAYOUTS: Demand = demand(
    "layouts",
    "must nest 1 horizontal layout, or 1 horizontal and 1 vertical, or 1 of each kind",
    "for several profiles, make child alignments that share the horizontal layout",
);

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    if !is_parent(alignment) && !is_child(alignment) {
        expect_layouts(verdict, alignment, &[[1, 0, 0], [1, 1, 0], [1, 1, 1]], &LAYOUTS);
    }
}
