//! Alignments have referents.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "ALB010",
    title: "Alignments have referents",
    requires: "An alignment with a horizontal layout nests at least one referent.",
    why: "Referents carry its stationing.",
    subject: "IfcAlignmentHorizontal",
    logic: practice(ONLY_4X3, Classes(&["IfcAlignmentHorizontal"]), EachRecord(judge)),
};

const REFERENT: Requirement = requirement("referent", "must be in an alignment that nests an IfcReferent")
    .hint("add one for the start station");

fn judge(layout: Node<'_>, findings: &mut RecordFindings) {
    let has_referent = |alignment| nested(alignment).any(|child| child.is("IfcReferent"));
    if let Some(alignment) = layout.across("Nests", "RelatingObject").find(|&host| !has_referent(host)) {
        findings.fail(layout, &REFERENT, "an alignment without a referent").detail(alignment);
    }
}
