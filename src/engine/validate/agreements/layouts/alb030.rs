//! Alignments have a local placement.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB030",
    title: "Alignments have a local placement",
    requires: "The placement of an alignment is an IfcLocalPlacement.",
    why: "Linear and grid placements depend on other lines, and an alignment is what others depend on.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const PLACEMENT: Demand = demand("placement", "must be placed by an IfcLocalPlacement", "");

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    if let Some(other) = alignment.get("ObjectPlacement").node().filter(|own| !own.is("IfcLocalPlacement")) {
        verdict.fail(alignment, &PLACEMENT, format_args!("an {}", other.class_name())).detail(other);
    }
}
