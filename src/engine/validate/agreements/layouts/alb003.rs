//! What an alignment nests.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB003",
    title: "What an alignment nests",
    requires: "An alignment nests only its horizontal, vertical and cant layouts, and referents.",
    why: "Anything else there is taken for a part of the line, or lost.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcAlignment",
    about: About::Classes(&["IfcAlignment"]),
    logic: Logic::Each(judge),
};

const NESTED: Demand = demand(
    "nested",
    "must nest only layouts and IfcReferent",
    "relate other objects to it with IfcRelPositions",
);

fn judge(alignment: Node<'_>, verdict: &mut Verdict) {
    if let Some(other) = nested(alignment).find(|&own| Layout::of(own).is_none() && !own.is("IfcReferent")) {
        verdict.fail(alignment, &NESTED, format_args!("a nested {}", other.class_name())).detail(other);
    }
}
