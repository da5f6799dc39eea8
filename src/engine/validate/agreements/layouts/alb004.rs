//! Alignments belong to the project.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB004",
    title: "Alignments belong to the project",
    requires: "Each alignment is a part of the project, directly or through the wholes above it.",
    why: "Readers find alignments from the project.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const IN_PROJECT: Demand = demand(
    "in-project",
    "must be aggregated to the IfcProject, directly or indirectly",
    "add it to an IfcRelAggregates of the project",
);
/// A longer way up is a cycle.
const MOST_LEVELS: usize = 1000;

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    let wholes =
        std::iter::successors(Some(alignment), |part| part.across("Decomposes", "RelatingObject").next());
    match wholes.take(MOST_LEVELS).last() {
        Some(top) if top.is("IfcProject") => {}
        Some(top) if top != alignment => {
            _ = verdict
                .fail(alignment, &IN_PROJECT, format_args!("an {} as its topmost whole", top.class_name()))
                .detail(top)
        }
        _ => _ = verdict.fail(alignment, &IN_PROJECT, "no whole that it is part of"),
    }
}
