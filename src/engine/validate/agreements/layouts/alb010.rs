//! Alignments have referents.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "ALB010",
    title: "Alignments have referents",
    requires: "An alignment with a horizontal layout nests at least one referent.",
    why: "Referents carry its stationing.",
    standing: Standing::Practice,
    releases: ONLY_4X3,
    subject: "IfcAlignmentHorizontal",
    about: About::Classes(&["IfcAlignmentHorizontal"]),
    logic: Logic::Each(judge),
};

const REFERENT: Demand =
    demand("referent", "must be in an alignment that nests an IfcReferent", "add one for the start station");

fn judge(layout: Node<'_>, verdict: &mut Verdict) {
    if let Some(alignment) = layout
        .across("Nests", "RelatingObject")
        .find(|&whole| !nested(whole).any(|own| own.is("IfcReferent")))
    {
        verdict.fail(layout, &REFERENT, "an alignment without a referent").detail(alignment);
    }
}
